import { greatest } from "#model/collections";
import { productionCost } from "#model/product";
import type { Random } from "#model/random";
import { PRODUCTION_COST, SETUP_COST } from "../../objective.js";
import type { Timing } from "../../schedule/timing.js";
import { Bid, type Buyer, type Intent } from "./intent.js";
import type { Market } from "./market.js";

/** What it costs to weigh a task, one of its lots, and that at one position. */
const TICKS = { task: 1, lot: 0.35, position: 0.015 };
/** How many other bids a task weighs beside its own, and by how many periods one may reach back into placed lots. */
const BIDS = { others: 2, overlap: 0.5 };
const UNREACHABLE = 1e300;

/** The cheapest way for one task and all that feeds it to be done by each of the positions `origin + k`. */
class Table {
  origin = 0.5;
  count = 0;
  readonly cost: Float64Array;
  /** Which bid that is, and the k at which it ends. */
  readonly winner: Int32Array;
  readonly endsAt: Int32Array;
  /** Those beside the task's own, which counts as -1. */
  readonly bids = Array.from({ length: BIDS.others }, () => new Bid());

  constructor(size: number) {
    this.cost = new Float64Array(size);
    this.winner = new Int32Array(size);
    this.endsAt = new Int32Array(size);
  }
}

/**
 * Finds the machines and times at which one order pays least, for machine time and for its completion together. That
 * is a dynamic programme along its steps, over positions near those that it has. So its cost does not grow with the plant.
 */
export class Bidding {
  /** By step. */
  private readonly tables: Table[];
  private readonly costs: Float64Array;
  /** What the order that bid last pays in all. */
  private price = 0.5;

  /** `widest` is the greatest reach that will be asked for. A deadline's miss costs `missRate` for each unit of time. An order counts on completing up to `margin` periods later than it means to. */
  constructor(
    private readonly timing: Timing,
    private readonly market: Market,
    private readonly random: Random,
    widest: number,
    private readonly missRate: number,
    private readonly margin: number,
  ) {
    const steps = greatest(timing.schedule.network.allTasks, ({ step }) => step.index + 1);
    this.tables = Array.from({ length: steps }, () => new Table(2 * widest + 2));
    this.costs = new Float64Array(2 * widest + 2);
  }

  /** Lets the order choose again for all that is not placed, each task within `reach` periods of where it is. */
  rebid(buyer: Buyer, reach: number): void {
    this.withdraw(buyer);
    this.bid(buyer, reach);
  }

  /**
   * Lets an order of which nothing is placed bid by its routing and by another, over the same stretch of time. Returns the
   * one that pays less, which is then in the market.
   */
  compare(buyer: Buyer, rival: Buyer, reach: number): Buyer {
    this.rebid(buyer, reach);
    const { price } = this;
    const { start, intents } = buyer;
    const span = intents[intents.length - 1].end - start;
    rival.intents.forEach((intent, step) => (intent.end = start + (span * (step + 1)) / rival.intents.length));
    this.withdraw(buyer);
    this.bid(rival, reach);
    if (this.price < price - 1e-9) return rival;
    this.withdraw(rival);
    for (const { bid } of intents) for (let at = 0; at < bid.count; at++) this.market.book(bid.lots[at]);
    return buyer;
  }

  private withdraw({ intents }: Buyer): void {
    for (let step = 0; step < intents.length; step++) {
      const { isPlaced, bid } = intents[step];
      if (!isPlaced) for (let at = 0; at < bid.count; at++) this.market.release(bid.lots[at]);
    }
  }

  private bid(buyer: Buyer, reach: number): void {
    const { intents } = buyer;
    this.price = Infinity;
    for (let step = 0; step < intents.length; step++)
      if (!intents[step].isPlaced) this.tabulate(buyer, intents[step], this.tables[step], reach);
    buyer.start = Infinity;
    for (let step = intents.length - 1; step >= 0; step--) {
      if (intents[step].isPlaced) continue;
      this.choose(buyer, intents[step], this.tables[step]);
      buyer.start = Math.min(buyer.start, intents[step].start);
    }
  }

  private tabulate({ release }: Buyer, intent: Intent, table: Table, reach: number): void {
    const { market, tables, costs } = this;
    const { inputs, awaited } = intent;
    const { bids, cost, winner, endsAt } = table;
    let ready = release;
    for (let at = 0; at < inputs.length; at++) {
      const input = inputs[at];
      const end = input.isPlaced ? input.end : tables[input.task.step.index].origin;
      ready = Math.max(ready, Math.max(end, input.fixedEnd) + input.lag);
    }
    for (let at = 0; at < awaited.length; at++) ready = Math.max(ready, awaited[at].end);
    const own = intent.bid;
    const count = intent.draw(market, this.random, bids);
    let head = Infinity;
    for (let index = own.count > 0 ? -1 : 0; index < count; index++) {
      const bid = index < 0 ? own : bids[index];
      let start = ready;
      for (let at = 0; at < bid.count; at++) {
        const { machine, setup } = bid.lots[at];
        start = Math.max(start, Math.max(release, market.front[machine] - BIDS.overlap) + setup);
      }
      head = Math.min(head, (bid.earliestEnd = start + bid.length));
    }
    const origin = (table.origin = Math.max(head, intent.end - reach));
    const size = (table.count = (Math.ceil(Math.max(intent.end, origin) - origin - 1e-9) + reach + 1) | 0);
    for (let k = 0; k < size; k++) cost[k] = UNREACHABLE;
    const setupWeight = this.timing.ledger.weights[SETUP_COST];
    const productionWeight = this.timing.ledger.weights[PRODUCTION_COST];
    let lots = 0;
    for (let index = own.count > 0 ? -1 : 0; index < count; index++) {
      const bid = index < 0 ? own : bids[index];
      if (bid.earliestEnd - origin > size - 1) continue;
      const first = Math.max(0, Math.ceil(bid.earliestEnd - origin - 1e-9)) | 0;
      let fixed = 0;
      if (setupWeight > 0)
        for (let at = 0; at < bid.count; at++) fixed += setupWeight * bid.lots[at].option.setupCosts[0];
      if (productionWeight > 0)
        for (let at = 0; at < bid.count; at++)
          fixed += productionWeight * productionCost(bid.lots[at].option.mode, bid.lots[at].quantity);
      for (let k = first; k < size; k++) costs[k] = fixed;
      for (let at = 0; at < inputs.length; at++) {
        const input = inputs[at];
        if (input.isPlaced) continue;
        const fed = tables[input.task.step.index];
        const offset = Math.max(-first, origin - bid.length - input.lag - fed.origin);
        const whole = Math.floor(Math.min(offset, fed.count)) | 0;
        const part = offset - whole;
        const before = fed.cost;
        const within = Math.min(size, fed.count - 1 - whole) | 0;
        let k = first;
        for (let low = k < within ? before[whole + k] : 0; k < within; k++) {
          const high = before[whole + k + 1];
          costs[k] += low + part * (high - low);
          low = high;
        }
        for (const least = before[fed.count - 1]; k < size; k++) costs[k] += least;
      }
      for (let at = 0; at < bid.count; at++) market.charge(bid.lots[at], origin, first, size, costs);
      for (let k = first; k < size; k++) {
        if (costs[k] >= cost[k]) continue;
        cost[k] = costs[k];
        winner[k] = index;
      }
      lots += bid.count;
    }
    endsAt[0] = 0;
    for (let k = 1; k < size; k++) {
      const isNoGain = cost[k] >= cost[k - 1] - 1e-9;
      if (isNoGain) cost[k] = cost[k - 1];
      endsAt[k] = isNoGain ? endsAt[k - 1] : k;
    }
    // Each of several consumers bears its part.
    if (intent.outputs.length > 1) for (let k = 0; k < size; k++) cost[k] /= intent.outputs.length;
    this.timing.ticks += TICKS.task + lots * (TICKS.lot + TICKS.position * size);
  }

  /** Takes the best bid that ends in time for the tasks that it feeds, and books it. */
  private choose(buyer: Buyer, intent: Intent, { origin, count, cost, winner, endsAt, bids }: Table): void {
    const { market } = this;
    const { outputs } = intent;
    let latest = Infinity;
    for (let at = 0; at < outputs.length; at++) latest = Math.min(latest, outputs[at].start - intent.lag - origin);
    if (outputs.length === 0) {
      for (let k = 0, least = Infinity; k < count; k++) {
        const total = cost[k] + this.completionCost(buyer, origin + k);
        if (total >= least) continue;
        least = this.price = total;
        latest = k;
      }
    }
    const nearest = Math.max(0, Math.min(count - 1, Math.round(latest))) | 0;
    const k = endsAt[nearest];
    // While later is cheaper, it ends just in time, between two positions.
    intent.end = origin + (k === nearest && latest < count - 1 ? Math.max(0, latest) : k);
    const { bid, end } = intent;
    if (winner[k] >= 0) {
      const { lots, count } = bids[winner[k]];
      bid.clear();
      for (let at = 0; at < count; at++) bid.add(market, lots[at].choice, lots[at].quantity);
    }
    for (let at = 0; at < bid.count; at++) {
      const lot = bid.lots[at];
      lot.from = end - lot.run - market.setupOf(lot, end - lot.run);
      lot.to = end;
      market.book(lot);
    }
  }

  private completionCost(buyer: Buyer, position: number): number {
    let cost = 0.5 * (this.ownCost(buyer, position) + this.ownCost(buyer, position + this.margin));
    for (const waiter of buyer.waiters) {
      const { intents } = waiter;
      cost += this.ownCost(waiter, position + intents[intents.length - 1].end - intents[0].start);
    }
    return cost;
  }

  /** Waiting is always to be had, so being early costs nothing here. */
  private ownCost({ job }: Buyer, position: number): number {
    const completion = this.market.timeAt(position);
    const { ledger } = this.timing;
    const { due = completion, deadline = completion } = job.order;
    const cost = ledger.costAt(job, completion);
    const own = completion < due ? Math.min(cost, ledger.costAt(job, due)) : cost;
    return completion > deadline ? own + this.missRate * (completion - deadline) : own;
  }
}
