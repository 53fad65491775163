import type { Budget } from "../budget.js";
import type { Incumbent } from "../incumbent.js";
import { solveModel } from "../milp/highs.js";
import { conflictCount, solveWhole } from "../milp/improve.js";
import { formulateWithOffers } from "../milp/with-offers.js";
import { meetsBound } from "../optimality.js";
import { isProvable } from "../strategy.js";
import { isRelaxation, type Purchases } from "./purchases.js";
import type { Trader } from "./trader.js";

/**
 * Has the MILP decide purchases and schedule together, where it states both exactly. What it proves holds over all
 * purchases. The times of its basket are then found by the model of that basket alone.
 */
export function prove(purchases: Purchases, trader: Trader, incumbent: Incumbent, budget: Budget): void {
  const { problem } = purchases;
  const plan = incumbent.timing;
  const isFromScratch = problem.fixed.lots.length + problem.previous.lots.length === 0;
  if (!isFromScratch || !isProvable(conflictCount(plan.schedule.network), budget)) return;
  if (!isRelaxation(purchases.atBest)) return;
  const { lp, buying, approximations } = formulateWithOffers(purchases, plan);
  if (approximations.size > 0) return;
  incumbent.onSolver();
  incumbent.credits.noteModel();
  const { status, values, bound } = solveModel(lp, { budget: budget.part(0.8), gap: 1e-7 });
  if (status === "infeasible") {
    incumbent.isImpossible = !incumbent.isValid && !problem.mayMiss;
    return;
  }
  const isBeaten = values && !(incumbent.isValid && meetsBound(incumbent.score.cost, lp.objective.valueIn(values)));
  const basket = (values && buying?.boughtIn(values)) ?? [];
  const timing = isBeaten && !purchases.isHeldBy(plan.schedule.network, basket) && trader.moved(plan, basket, budget);
  if (timing) trader.judge(timing, (trial) => solveWhole(trial, budget), "milp");
  else if (isBeaten) solveWhole(incumbent, budget);
  incumbent.isImpossible = false;
  incumbent.raiseBoundOfAll(bound);
}
