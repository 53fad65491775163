import { workBetween } from "#model/calendar";
import { greatest, least, lookUp, sum } from "#model/collections";
import { awaitedFirst } from "#model/links";
import type { Budget } from "../../budget.js";
import { holdsOne } from "../../capacity/kinds.js";
import { Inserter, mayPlaceByTask } from "../../construct/inserter.js";
import type { Incumbent } from "../../incumbent.js";
import { fittingRoutings } from "../../misfits.js";
import { MAKESPAN, MAX_TARDINESS } from "../../objective.js";
import { dropIdleWaits } from "../../schedule/decisions.js";
import { commonCalendar } from "../../schedule/options.js";
import type { Job, Task } from "../../schedule/task.js";
import type { Timing } from "../../schedule/timing.js";
import { Bidding } from "./bidding.js";
import { BidLot, Intent, type Buyer } from "./intent.js";
import { Market, type Grid } from "./market.js";

/**
 * The share of the budget that it takes, what of that opens the market, and its least and most ticks for each task.
 * Among few orders, annealing soon gains more; so the most rises with the orders.
 */
const EFFORT = { share: 0.65, opening: 0.4, least: 100, most: 1800, mostByJob: 20 };
/** Prices mean little among fewer orders than this. */
const LEAST_JOBS = 16;
/** Beyond this many machines times periods, or periods for each task, the orders are too few for their time. */
const MOST = { cells: 4e6, periodsPerTask: 20, roundsPerStep: 8, position: 1e9 };
/**
 * In typical lot times: a period; how far a task looks; the wait that it allows for after each step, and its order at
 * the end; a step of the sweep; and how far ahead of the sweep orders bid in every round.
 */
const TIMES = { period: 1 / 3, reach: 4, slack: 0.3, margin: 0.7, step: 0.3, near: 4 };
/** Now and then an order looks this many times as far: so often at the opening, and so often later. */
const WIDE = { factor: 5, opening: 0.25, sweep: 0.12 };
/**
 * What overlapping costs, against being late. It follows the late orders for each machine, as the prices will. A soft
 * penalty finds better plans but takes more rounds, so it falls with the ticks for each task.
 */
const STIFFNESS = { factor: 60, least: 0.08, most: 1.2 };
/** How often an order that has not been placed bids by another of its routings too. */
const RIVALRY = 0.3;
/** How fast the multipliers move, at first and from the sweep on. */
const STEP = { first: 0.9, last: 0.27 };

/**
 * Plans a book of many orders by prices for machine time. Each order bids for the machines and times at which it pays
 * least, its lateness included, and prices rise where bids collide. So orders that can wait give way, slow machines and
 * split lots are used where they pay, and families gather, all at a cost that is linear in the plant.
 *
 * Bids may overlap, so a sweep then goes through time and places the lots whose turn has come into the schedule.
 * Between its steps the orders bid again, around what has really come about.
 *
 * False, with nothing spent, if this does not suit the problem or the budget.
 */
export function negotiate(incumbent: Incumbent, jobs: readonly Job[], budget: Budget): boolean {
  const { timing } = incumbent;
  const { schedule, ledger } = timing;
  const { problem, pins, options, typicalTime } = schedule.network;
  const tasks = sum(jobs, (job) => job.tasks.length);
  const own = budget.part(EFFORT.share, Math.max(EFFORT.most, EFFORT.mostByJob * jobs.length) * tasks);
  const isAfresh = problem.previous.lots.length + pins.size === 0 && incumbent.isComplete;
  if (!isAfresh || jobs.length < LEAST_JOBS || own.size < EFFORT.least * tasks || !mayPlaceByTask(jobs)) return false;
  const end = greatest(schedule.completion, (time) => time);
  const rate = sum(jobs, (job) => {
    const [from, span] = [Math.max(job.earliest, job.order.due ?? 0), end - problem.now];
    return (ledger.costAt(job, from + span) - ledger.costAt(job, from)) / span;
  });
  // An order cannot bid against a maximum over all of them.
  if (!(rate > ledger.weights[MAKESPAN] + ledger.weights[MAX_TARDINESS])) return false;
  const axis = commonCalendar(options.all);
  const period = TIMES.period * typicalTime;
  const periods = Math.ceil((1.1 * workBetween(axis, problem.now, end) + TIMES.reach * typicalTime) / period);
  if (!(periods <= Math.min(MOST.cells / problem.shop.machines.length, MOST.periodsPerTask * tasks))) return false;

  const pressure = sum(jobs, (job) => Math.abs(ledger.rateOf(job, { last: -1, tardiest: -1 })));
  const crowding = (pressure * jobs.length) / rate / problem.shop.machines.length;
  const stiffness = Math.min(
    STIFFNESS.most,
    Math.max(STIFFNESS.least, (STIFFNESS.factor * crowding) / (own.size / tasks) ** 0.75),
  );
  const negotiation = new Negotiation(incumbent, jobs, { axis, period, periods }, rate / jobs.length, stiffness);
  negotiation.open(own.part(EFFORT.opening));
  if (negotiation.sweep(own.part(1))) {
    timing.settle();
    schedule.commit();
    dropIdleWaits(timing, schedule.freeLots());
    incumbent.offer();
  }
  incumbent.returnToBest();
  budget.spend(timing.takeTicks());
  return true;
}

/** A length in typical lot times, as periods. */
function inPeriods(length: number): number {
  return length / TIMES.period;
}

class Negotiation {
  private readonly timing: Timing;
  private readonly market: Market;
  private readonly bidding: Bidding;
  private readonly inserter: Inserter;
  /** Each order on the routing that it bids for now. */
  private readonly buyers: Buyer[];
  /** The tasks that the sweep has to place. */
  private total = 0;
  private readonly reach: number;

  /** `rate` is what a unit of lateness costs a typical order. */
  constructor(
    private readonly incumbent: Incumbent,
    private readonly jobs: readonly Job[],
    grid: Grid,
    rate: number,
    stiffness: number,
  ) {
    const timing = (this.timing = incumbent.timing);
    this.reach = Math.ceil(inPeriods(TIMES.reach));
    this.market = new Market(timing.schedule.network, grid, stiffness * rate * grid.period);
    const [widest, margin] = [WIDE.factor * this.reach, inPeriods(TIMES.margin)];
    this.bidding = new Bidding(timing, this.market, incumbent.random, widest, 100 * rate, margin);
    this.inserter = new Inserter(timing);
    this.inserter.thrift = 0.5;
    this.buyers = this.enterBuyers();
  }

  /** Lets the prices find their level before anything is placed. */
  open(budget: Budget): void {
    while (!budget.isSpent) {
      this.round(Infinity, STEP.first + (STEP.last - STEP.first) * budget.used, WIDE.opening);
      budget.spend(this.timing.takeTicks());
    }
  }

  /** Replaces the jobs' lots in the schedule. False if it has to give up. Needs a settle. */
  sweep(budget: Budget): boolean {
    for (const job of this.jobs) this.inserter.remove(job);
    this.total = sum(this.buyers, ({ intents }) => intents.filter((intent) => !intent.isPlaced).length);
    for (let now = 0, rounds = 0, placed = 0; placed < this.total;) {
      now =
        Math.max(
          now,
          least(this.buyers, ({ start }) => start),
        ) + inPeriods(TIMES.step);
      // No bid was found for some task.
      if (!(now < MOST.position)) return false;
      const buyers = this.buyers.filter(({ start }) => start < now);
      const due = buyers.flatMap(({ intents }) => intents.filter((intent) => !intent.isPlaced && intent.start < now));
      for (const intent of due.sort((a, b) => a.start - b.start)) {
        if (!intent.inputs.every(isPlaced) || !intent.awaited.every(isPlaced)) continue;
        if (!this.place(intent)) return false;
        placed++;
      }
      for (const buyer of buyers) buyer.start = least(buyer.intents, (own) => (own.isPlaced ? Infinity : own.start));
      // The budget is spent in step with the placing. Every second round looks twice as far, every fourth four times.
      for (let turns = 0; turns < MOST.roundsPerStep && budget.used < placed / this.total; turns++) {
        rounds++;
        this.round(now + inPeriods(TIMES.near) * (rounds & -rounds), STEP.last, WIDE.sweep);
        budget.spend(this.timing.takeTicks());
      }
    }
    return this.inserter.keepLags(this.jobs.map(({ index }) => this.timing.schedule.network.jobs[index]));
  }

  /** The orders that have something to start before `until` bid again, and the prices up to there follow. */
  private round(until: number, step: number, wide: number): void {
    const { random } = this.incumbent;
    const buyers = this.buyers.filter(({ start }) => start < until);
    // In turn from a random one on. Neighbours lie together in memory, which a shuffle would pay for in a large shop.
    for (let turn = 0, first = random.below(buyers.length); turn < buyers.length; turn++) {
      const buyer = buyers[(first + turn) % buyers.length];
      const reach = random.chance(wide) ? WIDE.factor * this.reach : this.reach;
      if (buyer.rivals.length > 0 && random.chance(RIVALRY) && !buyer.intents.some(isPlaced))
        this.reroute(buyer, reach);
      else this.bidding.rebid(buyer, reach);
    }
    this.timing.ticks += 0.01 * this.market.adjust(until + this.reach, step);
  }

  private reroute(buyer: Buyer, reach: number): void {
    const winner = this.bidding.compare(buyer, this.incumbent.random.pick(buyer.rivals), reach);
    if (winner === buyer) return;
    this.buyers[this.buyers.indexOf(buyer)] = winner;
    this.total += winner.intents.length - buyer.intents.length;
  }

  private place(intent: Intent): boolean {
    const { market } = this;
    const { task, bid } = intent;
    const lots = bid.lots.slice(0, bid.count);
    this.timing.schedule.take(task.job);
    for (const lot of lots) market.release(lot);
    lots.sort((a, b) => market.front[a.machine] - market.front[b.machine]);
    // Which oven or bath has room is better seen in the schedule than in the prices.
    const isOpen =
      lots.length === 1 && !lots[0].isAlone && task.choices.every(({ option }) => !holdsOne(option.machine));
    if (!this.inserter.place(task, isOpen ? undefined : lots, 0, market.timeAt(intent.end + this.reach))) return false;
    intent.end = this.enterLots(task, task.firstFree, task.endLot);
    return (intent.isPlaced = true);
  }

  /** Books some of a task's lots where the schedule has them, and returns their latest end. */
  private enterLots(task: Task, from: number, to: number): number {
    const { market } = this;
    const { schedule } = this.timing;
    let latest = -Infinity;
    for (let slot = from; slot < to; slot++) {
      if (schedule.option[slot] < 0) continue;
      const end = market.positionOf(schedule.end[slot]);
      latest = Math.max(latest, end);
      if (end <= 0) continue;
      const choice = { option: schedule.optionOf(slot), least: 0, most: 0, maxLots: 0 };
      const lot = new BidLot(choice);
      lot.fill(market, choice, schedule.quantity[slot]);
      const start = market.positionOf(schedule.start[slot]);
      lot.from = start - market.setupOf(lot, start);
      lot.to = end;
      market.book(lot);
      if (lot.isAlone) market.front[lot.machine] = Math.max(market.front[lot.machine], end);
    }
    return latest;
  }

  private enterBuyers(): Buyer[] {
    const { market } = this;
    const { tasks, typicalTime, problem } = this.timing.schedule.network;
    const rivals = new Map(this.jobs.map((job) => [job, this.rivalsOf(job)]));
    const all = tasks.concat([...rivals.values()].flat().flatMap((job) => job.tasks));
    const intents = new Map(all.map((task) => [task, new Intent(task, typicalTime)]));
    for (const [task, intent] of intents) {
      intent.end = intent.fixedEnd = this.enterLots(task, task.firstLot, task.firstFree);
      intent.lag = inPeriods(TIMES.slack);
      intent.isPlaced = task.open <= 0;
      if (intent.isPlaced) continue;
      intent.end = market.positionOf(this.timing.schedule.end[task.firstFree]);
      for (const { from } of task.waits) intent.awaited.push(lookUp(intents, from));
      for (const { from } of task.inputs) {
        const input = lookUp(intents, from);
        intent.inputs.push(input);
        input.outputs.push(intent);
        if (input.isPlaced) continue;
        const [source, target] = [from.choices[0].option.machine, task.choices[task.choices.length - 1].option.machine];
        const { time } = problem.shop.transport.route(task.job.order.product, source, target);
        input.lag = inPeriods(TIMES.slack + time / typicalTime);
      }
    }
    const buyers = new Map<Job, Buyer>();
    for (const job of awaitedFirst(this.jobs, ({ order }) => order)) {
      const release = market.positionOf(job.earliest);
      const routings = [job, ...lookUp(rivals, job)].map((own): Buyer => ({
        job: own,
        intents: own.tasks.map((task) => lookUp(intents, task)),
        release,
        start: release,
        waiters: [],
        rivals: [],
      }));
      for (const own of routings) own.rivals.push(...routings.filter((other) => other !== own));
      const [buyer] = routings;
      for (const awaited of new Set(job.tasks.flatMap(({ waits }) => waits.map(({ from }) => from.job))))
        buyers.get(awaited)?.waiters.push(buyer);
      buyers.set(job, buyer);
    }
    for (const buyer of buyers.values()) this.bidding.rebid(buyer, this.reach);
    return [...buyers.values()];
  }

  /** The prices know neither links between orders nor materials, so where those matter the choice is left to the annealing. */
  private rivalsOf(job: Job): Job[] {
    const { network, budgets } = this.timing.schedule;
    if (job.routings.length === 0 || job.order.after || job.tasks[job.tasks.length - 1].waiters.length > 0) return [];
    return fittingRoutings(job, network.problem).filter(
      (other) => other !== job && (budgets?.allows(job, other, network.choosers.length) ?? true),
    );
  }
}

function isPlaced(intent: Intent): boolean {
  return intent.isPlaced;
}
