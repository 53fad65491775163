import { least } from "#model/collections";
import type { Method } from "#model/plan";
import { Budget } from "../budget.js";
import { Incumbent } from "../incumbent.js";
import { meetsBound } from "../optimality.js";
import { isBetter, type Score } from "../schedule/ledger.js";
import { anneal, coolingTicks } from "../search/anneal.js";
import { improve } from "../strategy.js";
import type { Purchases } from "./purchases.js";
import { carryingTicks } from "./carry.js";
import { prove } from "./prove.js";
import { Trader, type Polish } from "./trader.js";

/** Shares of what is left of the budget. */
const SHARE = {
  trades: 0.06,
  mostTrades: 0.25,
  scouting: 0.12,
  polish: 0.025,
  polished: 0.3,
  proof: 0.6,
  main: 0.7,
  undisturbed: 0.98,
};
/** A small budget gives trades a larger share, so that it can try this many. */
const LEAST_TRADES = 5;
/** Fewer ticks than this for each lot polish nothing. */
const LEAST_POLISH = 100;
/** Short searches differ by this share for no reason. Where buying wins by less, every second lane goes on without. */
const SCATTER = 0.05;
/** A long search saves about this share of what a short one leaves. */
const STILL_TO_GAIN = 0.12;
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
  incumbent.credits.noteSearch();
  const isOpen = (): boolean =>
    !budget.isSpent && !(incumbent.isValid && meetsBound(incumbent.score.cost, incumbent.provenBound, incumbent.noise));
  const search = (part: Budget): void => {
    improve(incumbent, part, method, lane);
    incumbent.returnToBest();
    if (trader.basket.length === 0) incumbent.raiseBoundOfAll(Math.min(incumbent.bound, cheapest));
    incumbent.isImpossible = false;
  };
  const first = incumbent.timing;
  const polish = polishFor(first.schedule.freeLots().length, budget, method);

  const forFew = (LEAST_TRADES * carryingTicks(first.schedule.network)) / budget.size;
  const hasTraded = trader.trade(budget.part(Math.max(SHARE.trades, Math.min(SHARE.mostTrades, forFew))));
  if (polish.isForAll) {
    anneal(incumbent, budget.part(SHARE.scouting, polish.ticks));
    trader.trade(budget.part(SHARE.polished), polish);
  } else if (hasTraded && purchases.problem.previous.lots.length === 0) {
    // A first schedule is later than a good one, and so overrates overtime. A short search each way shows what it is worth.
    search(budget.part(SHARE.scouting));
    const rival = new Incumbent(first, incumbent.random);
    rival.offer();
    improve(rival, budget.part(SHARE.scouting / (1 - SHARE.scouting)), method, lane);
    rival.returnToBest();
    const margin = lane % 2 === 1 ? SCATTER * Math.abs(incumbent.score.cost) : 0;
    const [without, bought] = [rival, incumbent].map((own) => prospectOf(own, trader));
    if (!isBetter({ ...bought, cost: bought.cost + margin }, without)) trader.take(first);
    else trader.trade(budget.part(SHARE.trades));
  }
  if (isOpen() && lane === 0 && method !== "search") prove(purchases, trader, incumbent, budget.part(SHARE.proof));
  if (incumbent.isImpossible) return;
  const isInPlay = polish.isForAll || hasTraded || trader.basket.length > 0 || !incumbent.isValid;
  if (isOpen()) search(budget.part(isInPlay ? SHARE.main : SHARE.undisturbed));
  for (let isFirst = true; isOpen(); isFirst = false) {
    const isChanged = trader.trade(budget.part(0.5), polish);
    if (!isChanged && (!isFirst || polish.isForAll)) break;
    if (method === "milp" || polish.isForAll) search(budget.part(0.8));
    else anneal(incumbent, budget.part(isChanged ? 0.8 : 1));
  }
  trader.dropUnused(budget);
}

/** What a long search will make of a short one's result. It saves nothing of the price of overtime. */
function prospectOf({ score, timing }: Incumbent, trader: Trader): Score {
  return { ...score, cost: score.cost - STILL_TO_GAIN * (score.cost - trader.priceOf(timing)) };
}

function polishFor(lots: number, { size }: Budget, method: Method): Polish {
  if (method === "milp") return { ticks: 0, isForAll: false };
  const cooling = coolingTicks(lots);
  if (size >= AMPLE_COOLINGS * cooling) return { ticks: cooling, isForAll: true };
  return { ticks: SHARE.polish * size >= LEAST_POLISH * lots ? SHARE.polish * size : 0, isForAll: false };
}
