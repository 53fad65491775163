import { least } from "#model/collections";
import type { Method } from "#model/plan";
import { Budget } from "../budget.js";
import type { Incumbent } from "../incumbent.js";
import { meetsBound } from "../optimality.js";
import { anneal, coolingTicks } from "../search/anneal.js";
import { improve } from "../strategy.js";
import type { Purchases } from "./purchases.js";
import { Trader } from "./trader.js";

/** Shares of what is left of the budget: for a pass of trades, for a first search that shows what they are worth, and for the main one. */
const SHARE = { trades: 0.06, scouting: 0.15, polished: 0.3, main: 0.85, undisturbed: 0.98 };
/** A budget of so many coolings lets each trade have an annealing of its own. */
const AMPLE_COOLINGS = 20;
/** The effort of giving up what a plan that had to start with all offers can do without. It is spent even with no budget. */
const THINNING_EFFORT = 30;

/** A first schedule that had to take all offers keeps only what it needs, or what pays. */
export function thinOut(purchases: Purchases, incumbent: Incumbent): void {
  new Trader(purchases, incumbent).trade(Budget.ofEffort(THINNING_EFFORT));
}

/**
 * Spends a budget on the overtime and the schedule in turn. Where no offer pays, nearly all of it goes to one undisturbed
 * search, as if there were none.
 */
export function improveWithOffers(
  purchases: Purchases,
  incumbent: Incumbent,
  budget: Budget,
  method: Method,
  lane: number,
): void {
  const trader = new Trader(purchases, incumbent);
  const { floor } = trader;
  const cheapest = floor + purchases.weight * least(purchases.open, ({ cost }) => cost);
  incumbent.boundOfAll = floor;
  const isOpen = (): boolean =>
    !budget.isSpent && !(incumbent.isValid && meetsBound(incumbent.score.cost, incumbent.provenBound, incumbent.noise));
  const search = (part: Budget): void => {
    improve(incumbent, part, method, lane);
    incumbent.returnToBest();
    if (trader.basket.length === 0 && purchases.problem.previous.lots.length === 0)
      incumbent.boundOfAll = Math.max(incumbent.provenBound, Math.min(incumbent.bound, cheapest));
    incumbent.isImpossible = false;
  };
  const cooling = coolingTicks(incumbent.timing.schedule.freeLots().length);
  const polish = method !== "milp" && budget.size >= AMPLE_COOLINGS * cooling ? cooling : 0;

  const hasTraded = trader.trade(budget.part(SHARE.trades));
  if (polish > 0) {
    anneal(incumbent, budget.part(SHARE.scouting, polish));
    trader.trade(budget.part(SHARE.polished), polish);
  } else if (hasTraded && purchases.problem.previous.lots.length === 0) {
    // A first schedule is later than a good one, and so overrates overtime.
    search(budget.part(SHARE.scouting));
    trader.trade(budget.part(SHARE.trades));
  }
  const isInPlay = polish > 0 || hasTraded || trader.basket.length > 0 || !incumbent.isValid;
  if (isOpen()) search(budget.part(isInPlay ? SHARE.main : SHARE.undisturbed));
  for (let isFirst = true; isOpen(); isFirst = false) {
    const isChanged = trader.trade(budget.part(0.5), polish);
    if (!isChanged && (!isFirst || polish > 0)) break;
    if (method === "milp" || polish > 0) search(budget.part(0.8));
    else anneal(incumbent, budget.part(0.9));
  }
  trader.dropUnused(budget);
}
