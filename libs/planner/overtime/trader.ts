import { least } from "#model/collections";
import type { Budget } from "../budget.js";
import { Incumbent } from "../incumbent.js";
import { isBetter, type Score } from "../schedule/ledger.js";
import type { Timing } from "../schedule/timing.js";
import { anneal } from "../search/anneal.js";
import { Baskets, keyOf, type Trade } from "./baskets.js";
import { carried } from "./carry.js";
import { costOf, type Basket, type Purchases } from "./purchases.js";

/** The annealing that a trade gets before it is judged: for all of them, or for those that nearly pay without. */
export interface Polish {
  readonly ticks: number;
  readonly isForAll: boolean;
}

const NO_POLISH: Polish = { ticks: 0, isForAll: false };
/** A trade nearly pays if it loses less than this share of its price. A schedule is fitted to the time that it has. */
const NEAR = { buying: 0.5, dropping: 2 };

/** Local search on what is bought. The incumbent always holds the best basket, with its best schedule. */
export class Trader {
  /** No plan costs less, even with all open offers for nothing. */
  readonly floor: number;

  constructor(
    private readonly purchases: Purchases,
    private readonly incumbent: Incumbent,
  ) {
    this.floor = incumbent.bound;
  }

  get basket(): Basket {
    return this.purchases.basketOf(this.incumbent.timing.schedule.network);
  }

  /**
   * Makes each trade that pays, until none does. A trade is judged by the schedule in hand, timed anew and polished.
   * Says whether it made any.
   */
  trade(budget: Budget, polish = NO_POLISH): boolean {
    const { incumbent } = this;
    const tried = new Set<string>();
    let [hasTraded, hasGained] = [this.dropUnused(budget), false];
    for (let isOver = false; !isOver && !budget.isSpent;) {
      const baskets = new Baskets(this.purchases, incumbent.timing);
      const mostGain = incumbent.isValid ? incumbent.score.cost - this.floor : Infinity;
      const made = baskets.trades(mostGain, polish.isForAll || !incumbent.isValid).some((trade) => {
        const isNew = !budget.isSpent && tried.size < tried.add(keyOf(trade)).size;
        return isNew && this.attempt(trade, budget, polish);
      });
      budget.spend(incumbent.timing.takeTicks());
      if (made) this.dropUnused(budget);
      else tried.clear();
      isOver = !made && !hasGained;
      [hasTraded, hasGained] = [hasTraded || made, made];
    }
    return hasTraded;
  }

  /** Gives up what no lot uses. That takes one try, and is done even when the budget is spent. */
  dropUnused(budget: Budget): boolean {
    const { incumbent } = this;
    incumbent.returnToBest();
    if (this.basket.length === 0) return false;
    const { unused } = new Baskets(this.purchases, incumbent.timing);
    return unused.length > 0 && this.attempt({ bought: [], dropped: unused }, budget, NO_POLISH);
  }

  private attempt({ bought, dropped }: Trade, budget: Budget, polish: Polish): boolean {
    const { incumbent, purchases } = this;
    const basket = [...this.basket.filter((offer) => !dropped.includes(offer)), ...bought];
    const whole = this.moved(incumbent.timing, basket, budget);
    if (!whole) return false;
    const price = purchases.weight * (costOf(bought) - costOf(dropped));
    const margin = price > 0 ? NEAR.buying * price : -NEAR.dropping * price;
    const improve = (trial: Incumbent): void => {
      const loss = trial.score.cost - incumbent.score.cost;
      const isNear = (loss > 0 && loss < margin) || (trial.score.fault > 0 && loss < 0);
      if (polish.ticks > 0 && (polish.isForAll || isNear)) anneal(trial, budget.part(1, polish.ticks));
    };
    if (this.judge(whole, improve)) return true;
    const thinned = bought.length > 2 ? this.thinned(whole, bought, budget) : whole;
    return thinned !== whole && this.judge(thinned, improve);
  }

  /** A set that helps, but costs too much, may hold a smaller one that pays. */
  private thinned(whole: Timing, bought: Basket, budget: Budget): Timing {
    const { weight } = this.purchases;
    const { score } = this.incumbent;
    const atLeast = whole.ledger.cost - weight * (costOf(bought) - least(bought, ({ cost }) => cost));
    if (score.fault === 0 && atLeast >= score.cost) return whole;
    let best = whole;
    const baskets = new Baskets(this.purchases, whole);
    for (const offer of bought.toSorted((a, b) => baskets.netGain([a]) - baskets.netGain([b]))) {
      if (budget.isSpent) break;
      const basket = this.purchases.basketOf(best.schedule.network).filter((own) => own !== offer);
      const fewer = this.moved(best, basket, budget);
      if (fewer && !isBetter(best.ledger, fewer.ledger)) best = fewer;
    }
    return best;
  }

  /** The schedule carried over to a basket. */
  moved(from: Timing, basket: Basket, budget: Budget): Timing | undefined {
    const timing = this.purchases.allows(basket) ? carried(from, this.purchases.with(basket)) : undefined;
    budget.spend(from.takeTicks());
    return timing;
  }

  /** Takes the settled schedule of another basket if it beats the one in hand, once `improve` has worked on it. */
  judge(timing: Timing, improve?: (trial: Incumbent) => void, by?: "milp"): boolean {
    const { purchases, incumbent, basket: held } = this;
    const basket = purchases.basketOf(timing.schedule.network);
    const isFewer = basket.length < held.length && basket.every((offer) => held.includes(offer));
    // A running plant may miss a limit, but only one that is out of its reach.
    if (!purchases.keepsLimit(basket) && !isFewer && incumbent.isComplete) return false;
    const trial = new Incumbent(timing, incumbent.random);
    trial.raiseBound(this.floor + this.priceOf(timing));
    trial.offer();
    improve?.(trial);
    trial.returnToBest();
    const isHarmful =
      purchases.problem.hedging === "harmless" && isBetter(plainScore(incumbent.timing), plainScore(timing));
    const isTaken =
      isBetter(this.withChanges(trial.score, basket), this.withChanges(incumbent.score, held)) ||
      (isFewer && !isBetter(incumbent.score, trial.score));
    if (isHarmful || !isTaken) return false;
    this.take(timing, by);
    return true;
  }

  /** Goes on with the settled schedule of another basket, for better or worse. */
  take(timing: Timing, by?: "milp"): void {
    const { purchases, incumbent } = this;
    if (purchases.problem.hedging === "harmless") timing.ledger.holdObjective();
    if (incumbent.boundOfAll !== undefined)
      incumbent.bound = Math.max(incumbent.boundOfAll, this.floor + this.priceOf(timing));
    incumbent.moveTo(timing, by);
  }

  /** What a schedule's basket adds to its cost. */
  priceOf({ schedule }: Timing): number {
    return this.purchases.weight * costOf(this.purchases.basketOf(schedule.network));
  }

  /** People notice a purchase that comes or goes as they do a lot that moves. */
  private withChanges({ fault, cost }: Score, basket: Basket): Score {
    const { open, start, problem } = this.purchases;
    const changes = open.filter((offer) => basket.includes(offer) !== start.includes(offer)).length;
    return { fault, cost: cost + (problem.previous.lots.length > 0 ? problem.stability * changes : 0) };
  }
}

function plainScore({ ledger, schedule }: Timing): Score {
  return { fault: ledger.fault, cost: ledger.objective.weigh(schedule.totals) };
}
