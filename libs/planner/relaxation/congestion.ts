import { greatest, sum } from "#model/collections";
import type { Budget } from "../budget.js";
import { Objective } from "../objective.js";
import type { Network } from "../schedule/network.js";
import { demandOf, type Demand, type Load } from "./demand.js";
import { book, LAST_POSITION, PERIODS, STEPS, tableFor } from "./periods.js";

/** With time for fewer rounds the prices would be worth nothing, and more add next to nothing. */
const ROUNDS = { least: 10, most: 120 };
/** Setting out, and valuing the prices in the end, take about as long as this many rounds. */
const ROUNDS_TO_VALUE = 15;
/** So many prices are looked up in a tick. */
const LOOKUPS_PER_TICK = 100;
/** How far a round changes prices at first. Work flees from one machine to the next at once, so these differ slowly. */
const PACE = { workshop: 1, machine: 0.2 };
const MOST_EXCESS = 2;
/** After this many rounds a machine's pace has halved, and orders are twice as choosy. */
const SETTLING_ROUNDS = 20;
/** In a round, machines that are nearly as cheap as the best get some of a load, which keeps prices from swinging. */
const CHOOSINESS = 12;
/** In a round, an order tries this many positions in each period. */
const TRIES = 16;
const STRIDE = STEPS / TRIES;
/** An order's least outlay is narrowed down to this share. */
const PRECISION = 1e-3;

/**
 * What the orders must lose by waiting for one another, beyond the cost of the `completions` that each could reach alone.
 *
 * The relaxation is indexed by time: by each moment, a machine has done no more than its shifts allow, and an order's
 * work is done by its completion less the steps that follow. Its Lagrangian dual puts a price on each machine's time,
 * which falls to 0. For any such prices, no plan loses less than
 *
 *   Σ over orders of the least (cost of completing at C + price of its work, done as late as C allows) − price of all time
 *
 * So the result is a true bound however early the budget ends the search for good prices.
 */
export function congestionCost(network: Network, completions: readonly number[], budget: Budget): number {
  const objective = new Objective(network.problem.shop.scenario);
  const losers = network.jobs.filter(
    ({ order, wanted }) => wanted && objective.leastCostFrom(order, Number.MAX_SAFE_INTEGER) > 0,
  );
  if (losers.length < 2) return 0;
  const lookups = PERIODS * sum(network.tasks, ({ choices }) => choices.length + 1);
  const roundTicks = lookups / LOOKUPS_PER_TICK + network.problem.shop.machines.length;
  const rounds = Math.min(ROUNDS.most, Math.floor(budget.size / roundTicks) - ROUNDS_TO_VALUE);
  const demand = rounds >= ROUNDS.least ? demandOf(network) : undefined;
  if (!demand) return 0;
  const dual = new Dual(demand, objective, completions);
  if (dual.isIdle) return 0;
  budget.spend(ROUNDS_TO_VALUE * roundTicks);
  for (let round = 0; round < rounds && !budget.isSpent; round++) {
    dual.adjust(round);
    budget.spend(roundTicks);
  }
  return Math.max(0, dual.value());
}

/** An order that chooses its completion, between two positions. After the last, its work is free. */
interface Buyer {
  readonly loads: readonly Load[];
  readonly first: number;
  readonly last: number;
  /** What it loses by completing no sooner than a position. It never falls. */
  lossAt(position: number): number;
  /** That at each position that it tries. */
  readonly losses: Float64Array;
}

class Dual {
  private readonly buyers: readonly Buyer[];
  private readonly supply: Float64Array;
  private readonly workshops: Demand["workshops"];
  // Tables by machine and border.
  private readonly prices: Float64Array;
  /** How far the price falls to the next border; and the mean of that over the rounds, the later ones counting more. */
  private readonly falls: Float64Array;
  private readonly meanFalls: Float64Array;
  private readonly bought: Float64Array;
  private readonly shares: Float64Array;

  constructor({ periods, orders, supply, workshops }: Demand, objective: Objective, completions: readonly number[]) {
    this.supply = supply;
    this.workshops = workshops;
    this.buyers = orders.map(({ job, loads }) => {
      const soonest = completions[job.index];
      const base = objective.leastCostFrom(job.order, soonest);
      const first = Math.max(0, Math.floor(periods.positionOf(soonest)));
      const last = Math.max(first, LAST_POSITION + greatest(loads, ({ tail }) => tail));
      const lossAt = (position: number): number =>
        position > first ? objective.leastCostFrom(job.order, Math.max(soonest, periods.timeAt(position))) - base : 0;
      const losses = new Float64Array(Math.ceil((last - first) / STEPS) * TRIES + 1);
      for (let at = 0; at < losses.length; at++) losses[at] = lossAt(first + at * STRIDE);
      return { loads, first, last, lossAt, losses };
    });
    const table = (): Float64Array => tableFor(supply.length / (PERIODS + 1));
    [this.prices, this.falls, this.meanFalls, this.bought] = [table(), table(), table(), table()];
    const loads = this.buyers.flatMap((buyer) => buyer.loads);
    this.shares = new Float64Array(
      Math.max(
        0,
        greatest(loads, ({ times }) => times.length),
      ),
    );
    // At first a period's delay saves the orders a tenth of what it costs them.
    const loss = sum(this.buyers, ({ last, lossAt }) => lossAt(last + STEPS) - lossAt(last));
    const meanLoss = sum(this.buyers, ({ last, lossAt }) => lossAt(last)) / PERIODS;
    this.falls.fill(Math.min(loss || meanLoss, meanLoss) / 10 / sum(loads, ({ times }) => times[0]));
  }

  /** Whether no order loses anything within the periods. */
  get isIdle(): boolean {
    return !(this.falls[0] > 0 && this.falls[0] < Infinity);
  }

  /** Lets every order buy what is cheapest, and raises the prices up to each moment by which time is overbooked. */
  adjust(round: number): void {
    const { falls, meanFalls } = this;
    const age = 1 + round / SETTLING_ROUNDS;
    this.setPrices(falls);
    this.bought.fill(0);
    for (const buyer of this.buyers) {
      const position = this.cheapest(buyer);
      for (const load of buyer.loads) this.buy(load, position - load.tail, CHOOSINESS * age);
    }
    for (const workshop of this.workshops) {
      this.follow(workshop, PACE.workshop / Math.sqrt(age));
      for (const machine of workshop) this.follow([machine], PACE.machine / age);
    }
    for (let cell = 0; cell < falls.length; cell++)
      meanFalls[cell] += ((falls[cell] - meanFalls[cell]) * 6) / (round + 6);
  }

  /** The bound that the mean prices give. */
  value(): number {
    this.setPrices(this.meanFalls);
    const outlay = sum(this.buyers, (buyer) => this.leastOutlay(buyer));
    const worth = this.prices.reduce((total, price, cell) => total + price * this.supply[cell], 0);
    // The difference of two large sums is only as exact as they are.
    return outlay - worth - 1e-9 * outlay;
  }

  /** Changes these machines' prices by the share by which their work up to each border exceeds their time. */
  private follow(machines: readonly number[], pace: number): void {
    const { bought, supply, falls } = this;
    let [work, time] = [0, 0];
    for (let border = 0; border < PERIODS; border++) {
      for (const machine of machines) {
        work += bought[machine * (PERIODS + 1) + border];
        time += supply[machine * (PERIODS + 1) + border];
      }
      const factor = Math.exp(pace * (time > 0 ? Math.min(MOST_EXCESS, work / time - 1) : Math.sign(work)));
      for (const machine of machines) falls[machine * (PERIODS + 1) + border] *= factor;
    }
  }

  private setPrices(falls: Float64Array): void {
    const { prices } = this;
    for (let row = 0; row < prices.length; row += PERIODS + 1)
      for (let cell = row + PERIODS - 1; cell >= row; cell--) prices[cell] = prices[cell + 1] + falls[cell];
  }

  /** What a load costs on its cheapest machine if it is done by then. `shares` is left with its cost on each. */
  private priceOf({ machines, times }: Load, position: number): number {
    if (position >= LAST_POSITION) return 0;
    const { prices, shares } = this;
    const period = position > 0 ? position / STEPS : 0;
    const border = Math.floor(period);
    const part = period - border;
    let cheapest = Infinity;
    for (let at = 0; at < machines.length; at++) {
      const cell = machines[at] * (PERIODS + 1) + border;
      const cost = (shares[at] = times[at] * (prices[cell] + part * (prices[cell + 1] - prices[cell])));
      if (cost < cheapest) cheapest = cost;
    }
    return cheapest;
  }

  /** It never rises with the position. */
  private billAt({ loads }: Buyer, position: number): number {
    let bill = 0;
    for (const load of loads) bill += this.priceOf(load, position - load.tail);
    return bill;
  }

  /** About the best position. Losses jump at the ends of shifts, but the bill is nearly straight within a period. */
  private cheapest(buyer: Buyer): number {
    const { losses, first } = buyer;
    let bill = this.billAt(buyer, first);
    let [best, least] = [0, bill];
    for (let at = 0; at + TRIES < losses.length && losses[at] < least; at += TRIES) {
      const next = this.billAt(buyer, first + (at + TRIES) * STRIDE);
      for (let ahead = 1; ahead <= TRIES; ahead++) {
        const outlay = losses[at + ahead] + bill + ((next - bill) * ahead) / TRIES;
        if (outlay >= least) continue;
        best = at + ahead;
        least = outlay;
      }
      bill = next;
    }
    return first + best * STRIDE;
  }

  private buy(load: Load, position: number, choosiness: number): void {
    const { shares, bought } = this;
    const { machines, times } = load;
    const cheapest = this.priceOf(load, position);
    if (!(cheapest > 0)) return;
    let total = 0;
    for (let at = 0; at < times.length; at++) total += shares[at] = (cheapest / shares[at]) ** choosiness;
    for (let at = 0; at < times.length; at++) book(bought, machines[at], position, (times[at] * shares[at]) / total);
  }

  /** No more than the least that a buyer can lose and pay. Between two positions, that is the loss at one and the bill at the other. */
  private leastOutlay(buyer: Buyer): number {
    const guess = this.cheapest(buyer);
    const good = (buyer.lossAt(guess) + this.billAt(buyer, guess)) * (1 - PRECISION);
    let least = buyer.lossAt(buyer.last);
    const narrow = (from: number, to: number, bill: number): void => {
      const outlay = buyer.lossAt(from) + bill;
      if (outlay >= Math.min(good, least) || to - from <= 1) return void (least = Math.min(least, outlay));
      const middle = Math.floor((from + to) / 2);
      narrow(from, middle, this.billAt(buyer, middle));
      narrow(middle, to, bill);
    };
    narrow(buyer.first, buyer.last, 0);
    return least;
  }
}
