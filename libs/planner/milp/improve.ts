import { cached } from "#model/collections";
import type { Mode } from "#model/product";
import type { Budget } from "../budget.js";
import { poolsFor, type Pool } from "../capacity/pool.js";
import { mayRunShort } from "../capacity/staff.js";
import type { Incumbent } from "../incumbent.js";
import { isBetter } from "../schedule/ledger.js";
import type { Network } from "../schedule/network.js";
import type { Formulation } from "./formulation.js";
import { formulate, formulateLeniently } from "./formulate.js";
import { solveModel, type Outcome } from "./highs.js";
import { adopt } from "./proposal.js";
import { wholeWindow, windowAround, type Window } from "./window.js";

/** The effort of one window, in ticks. The window grows while HiGHS finishes within it, and shrinks when it does not. */
const WINDOW_TICKS = 5e5;
const WINDOW_LOTS = { least: 4, first: 10, most: 60 };
/** Below this, a budget begins with smaller windows. */
const AMPLE_TICKS = 4 * WINDOW_TICKS;
/** In a row, before the rest of the budget goes to the search. */
const MOST_FAILURES = 3;

/** The pairs of candidate lots that could meet on a machine, or want the same people or tools. A model's size, and its difficulty, follow this. */
export function conflictCount({ allTasks, problem }: Network): number {
  const counts = problem.shop.machines.map(() => 0);
  const users = new Map<Pool, { modes: Mode[]; lots: number }>();
  for (const { choices, maxLots } of allTasks) {
    for (const choice of choices) {
      const [{ mode }, lots] = [choice.option, Math.min(choice.maxLots, maxLots)];
      counts[mode.machine.index] += lots;
      if (mode.setupNeeds.length + mode.runNeeds.length === 0) continue;
      for (const pool of poolsFor(mode.supplies, [...mode.setupNeeds, ...mode.runNeeds])) {
        const own = cached(users, pool, () => ({ modes: [], lots: 0 }));
        own.modes.push(mode);
        own.lots += lots;
      }
    }
  }
  for (const [pool, { modes, lots }] of users) if (mayRunShort(pool, modes)) counts.push(lots);
  return counts.reduce((pairs, count) => pairs + (count * (count + 1)) / 2, 0);
}

/** Solves all that is open as one MILP. Where that model is exact, what it proves goes to the incumbent. */
export function solveWhole(incumbent: Incumbent, budget: Budget, { mayGiveUp = false } = {}): Outcome["status"] {
  const { timing } = incumbent;
  const { mayMiss } = timing.schedule.network.problem;
  const window = wholeWindow(timing.schedule);
  incumbent.onSolver();
  incumbent.credits.noteModel();
  const model = formulate(timing, window, { warm: incumbent.isValid });
  const outcome = solveModel(model.lp, { budget, gap: 1e-7, mayGiveUp: mayGiveUp && incumbent.isValid });
  if (outcome.values) tryOut(incumbent, model, outcome.values);
  const isExact = model.approximations.size === 0;
  if (isExact && outcome.status !== "infeasible") incumbent.raiseBound(outcome.bound);
  if (outcome.status === "infeasible" && !incumbent.isValid) {
    if (isExact && !mayMiss) incumbent.isImpossible = true;
    else improveWindow(incumbent, window, budget);
  }
  return outcome.status;
}

/** Re-optimises one window after another, each with the rest of the schedule fixed. False if HiGHS keeps failing. */
export function improveWindows(incumbent: Incumbent, budget: Budget): boolean {
  const { timing, random } = incumbent;
  const { schedule } = timing;
  // A small budget would be gone before HiGHS had read a larger window.
  let size = Math.max(
    WINDOW_LOTS.least,
    Math.round(WINDOW_LOTS.first * Math.sqrt(Math.min(1, budget.size / AMPLE_TICKS))),
  );
  const ticks = Math.max(WINDOW_TICKS / 5, budget.size / 4);
  let failures = 0;
  const patience = (schedule.network.isFromScratch ? 5 : 1) * schedule.freeLots().length;
  // Once every lot has been in many windows to no avail, more of them will not help.
  for (let fruitless = 0; fruitless < patience && !budget.isSpent && !incumbent.isSettled; fruitless++) {
    const before = incumbent.score;
    const lots = schedule.freeLots().filter((lot) => schedule.start[lot] <= schedule.network.problem.horizonEnd);
    if (lots.length === 0) break;
    const window = windowAround(schedule, random.pick(lots), size, random);
    const status = improveWindow(incumbent, window, budget.part(1, Math.min(WINDOW_TICKS, ticks)));
    failures = status === "failed" ? failures + 1 : 0;
    if (failures === MOST_FAILURES) return false;
    const finished = status === "optimal" || status === "infeasible";
    size = Math.min(WINDOW_LOTS.most, Math.max(WINDOW_LOTS.least, size + (finished ? 1 : -3)));
    if (isBetter(incumbent.score, before)) fruitless = 0;
    budget.spend(timing.takeTicks() + 10 * schedule.network.lotCount);
  }
  return true;
}

function improveWindow(incumbent: Incumbent, window: Window, budget: Budget): Outcome["status"] {
  const { timing } = incumbent;
  incumbent.onSolver();
  incumbent.credits.noteModel();
  const model = formulateLeniently(timing, window, { warm: incumbent.isComplete, isValid: incumbent.isValid });
  const { status, values } = solveModel(model.lp, { budget, gap: 1e-5, isWindow: !window.isWhole });
  if (values) tryOut(incumbent, model, values);
  return status;
}

/** The MILP only proposes. The exact times decide whether its solution is kept. */
function tryOut(incumbent: Incumbent, model: Formulation, values: Float64Array): void {
  adopt(model, values);
  incumbent.offer({ onTies: true, by: "milp" });
  incumbent.returnToBest();
}
