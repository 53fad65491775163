import { awaitedFirst } from "#model/links";
import { NOISE } from "#model/tolerance";
import { PRODUCTION_COST, TRANSPORT_COST } from "../objective.js";
import { BROKEN, SHORT } from "../schedule/columns.js";
import { connect } from "../schedule/flows.js";
import { latestSourceKey, pushTargets } from "../schedule/keys.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Choice, Job, Task } from "../schedule/task.js";
import { tieMiss } from "../schedule/ties.js";
import type { Timing } from "../schedule/timing.js";
import { Gaps } from "./gaps.js";
import { isPiece, isTight, Pieces } from "./piece.js";
import { isPulled, Pulls, type Spot } from "./pull.js";
import { fewestLots, type Share } from "./split.js";

/** Machines, sizes and flows for a job's free lots that keep every rule about quantities. */
export interface Routing {
  readonly lots: ReadonlyMap<number, Share>;
  readonly flows: ReadonlyMap<number, number>;
}

/** How often a job is laid out again to keep its lags and buffers. */
const LAG_ATTEMPTS = 40;

/** Puts whole jobs into the gaps of a schedule, step by step, each on the machine that serves it best. */
export class Inserter {
  /** How much a unit of machine time counts against a unit of delay. More suits a busier shop. */
  thrift = 1;
  private readonly schedule: Schedule;
  private readonly gaps: Gaps;
  private readonly pieces: Pieces;
  private readonly pulls: Pulls;

  constructor(private readonly timing: Timing) {
    this.schedule = timing.schedule;
    this.gaps = new Gaps(timing);
    this.pieces = new Pieces(timing);
    this.pulls = new Pulls(timing);
  }

  /** False if some step could not be divided into lots, or some flow breaks its route's limits. Needs a settle. */
  insert(job: Job, routing?: Routing): boolean {
    const { schedule } = this;
    if (!routing && this.insertPiece(job)) return true;
    const pulled = new Map<number, number>();
    let waits = new Map<number, number>();
    let chosen = routing;
    for (let attempt = 0; ; attempt++) {
      const broken = schedule.totals[BROKEN];
      const given = chosen;
      const isPlaced = given
        ? job.tasks.every((task) => task.open <= 0 || this.follow(task, given, waits))
        : this.chooseAll(job, pulled);
      if (!isPlaced) return false;
      if (attempt === 0) waits = new Map(pulled);
      if (schedule.totals[BROKEN] > broken + NOISE) return false;
      let delayed = false;
      tieMiss(schedule, job, (lot, start) => {
        delayed ||= start > (waits.get(lot) ?? 0) + NOISE;
        waits.set(lot, Math.max(start, waits.get(lot) ?? 0));
      });
      if (!delayed || attempt > LAG_ATTEMPTS) break;
      // Lags that waiting cannot meet would only push the job ever further out.
      if (attempt === LAG_ATTEMPTS) waits = new Map(pulled);
      chosen ??= routingOf(schedule, job);
      this.remove(job);
    }
    const final = job.tasks[job.tasks.length - 1];
    if (final.waiters.length > 0) for (const lot of schedule.freeLotsOf(final)) pushTargets(schedule, lot);
    return true;
  }

  /**
   * Places one task whose inputs are placed: as these lots, to run no earlier than `from`, if their routes and the budgets allow it and
   * they end before `until`; otherwise as serves it best.
   * False if it cannot be divided into lots. Follow the last one with `keepLags`.
   */
  place(task: Task, shares?: readonly Share[], from: number = 0, until: number = Infinity): boolean {
    const { schedule } = this;
    if (!shares) return this.choose(task);
    const broken = schedule.totals[BROKEN] + schedule.totals[SHORT];
    this.placeShares(task, shares, from);
    const isInTime = shares.every((_, at) => schedule.end[task.firstFree + at] < until);
    if (isInTime && schedule.totals[BROKEN] + schedule.totals[SHORT] <= broken + NOISE) return true;
    for (let lot = task.firstFree; lot < task.endLot; lot++) schedule.remove(lot);
    return this.choose(task);
  }

  /** Inserts those of the jobs afresh that miss a lag or a buffer. False if one of them cannot be. */
  keepLags(jobs: readonly Job[]): boolean {
    const missing = jobs.filter((job) => job.isTied && tieMiss(this.schedule, job) > 0);
    for (const job of missing) this.remove(job);
    return awaitedFirst(missing, ({ order }) => order).every((job) => this.insert(job));
  }

  /** Inserts a job with tight lags as one piece, no earlier than `from`. False, with the job left out, if that misses a rule. */
  insertPiece(job: Job, from: number = 0): boolean {
    const { schedule } = this;
    const broken = schedule.totals[BROKEN];
    if (!isPiece(job) || !this.pieces.insert(job, this.thrift, from)) return false;
    if (schedule.totals[BROKEN] <= broken + NOISE && tieMiss(schedule, job) === 0) return true;
    this.remove(job);
    return false;
  }

  remove(job: Job): void {
    for (const { firstFree, endLot } of job.tasks)
      for (let lot = firstFree; lot < endLot; lot++) this.schedule.remove(lot);
  }

  /** Gives each of a job's open tasks its lots. `starts` is told when those that are pulled must start. */
  private chooseAll(job: Job, starts: Map<number, number>): boolean {
    const { totals } = this.schedule;
    if (job.mayOverflow) {
      const [short, broken] = [totals[SHORT], totals[BROKEN]];
      const isPlaced = job.tasks.every((task) => task.open <= 0 || isPulled(task) || this.pull(task, starts));
      // Pulling goes by time alone, and may have taken a mode or a route that cannot be had.
      if (isPlaced && totals[SHORT] <= short + NOISE && totals[BROKEN] <= broken + NOISE) return true;
      this.remove(job);
      starts.clear();
    }
    return job.tasks.every((task) => task.open <= 0 || this.choose(task));
  }

  /** Places a task with all that it pulls, and notes their starts. */
  private pull(task: Task, starts: Map<number, number>): boolean {
    const spots = this.spotsFor(task, starts);
    if (!spots) {
      // It counts as placed, and waits for nothing.
      starts.set(task.firstFree, 0);
      return this.pulls.inputsOf(task).length === 0 && this.choose(task);
    }
    for (const [own, { choice, start }] of [...spots].reverse()) {
      starts.set(own.firstFree, start);
      this.schedule.setWait(own.firstFree, start);
      this.placeShares(own, [{ choice, quantity: own.open }]);
    }
    return true;
  }

  /**
   * Where the lots find no place together, some buffer is missed. It is one as far up the line as can be: the inputs
   * there are placed first, and the rest is pulled without them. Undefined if that leaves the task by itself.
   */
  private spotsFor(task: Task, starts: Map<number, number>): ReadonlyMap<Task, Spot> | undefined {
    const { pulls, thrift } = this;
    const inputs = pulls.inputsOf(task);
    if (inputs.length === 0) return undefined;
    const spots = pulls.find(task, thrift);
    if (spots) return spots;
    const placed = starts.size;
    for (const input of inputs) this.spotsFor(input, starts);
    const without = starts.size > placed ? pulls.find(task, thrift) : undefined;
    if (!without) for (const input of inputs) this.pull(input, starts);
    return without;
  }

  private choose(task: Task): boolean {
    if (task.maxLots < task.minLots) return false;
    return (task.minLots === 1 && this.placeWhole(task)) || this.placeInParts(task);
  }

  /** False if no machine takes the task as one lot. */
  private placeWhole(task: Task): boolean {
    const { schedule, gaps } = this;
    const lot = task.firstFree;
    let best: Choice | undefined;
    let bestRating = Infinity;
    for (const choice of task.choices) {
      if (choice.most < task.open - NOISE) continue;
      const rating = this.rate(task, choice, task.open);
      if (best && rating >= bestRating) continue;
      best = choice;
      bestRating = rating;
      gaps.keep();
    }
    if (!best) return false;
    if (schedule.option[lot] !== best.option.index) schedule.assign(lot, best.option, task.open);
    gaps.put(lot);
    return true;
  }

  private placeInParts(task: Task): boolean {
    const { schedule } = this;
    const lot = task.firstFree;
    const rated = task.choices.map((choice) => ({ choice, rating: this.rate(task, choice, choice.most) }));
    schedule.remove(lot);
    const shares = fewestLots(
      task,
      rated.sort((a, b) => a.rating - b.rating).map(({ choice }) => choice),
    );
    this.placeShares(task, shares ?? []);
    return shares !== undefined;
  }

  private placeShares(task: Task, shares: readonly Share[], from: number = 0): void {
    const { schedule } = this;
    shares.forEach(({ choice, quantity }, index) => {
      schedule.assign(task.firstFree + index, choice.option, quantity);
      schedule.set(schedule.key, task.firstFree + index, index);
    });
    for (const edge of task.inputs) connect(schedule, edge);
    this.placeAll(task, from);
  }

  /** Tries the task's first lot on a machine. Lower is better: its end, its machine time, and what it and its flows cost or break. */
  private rate({ firstFree: lot, inputs }: Task, { option }: Choice, quantity: number): number {
    const { gaps, schedule } = this;
    const isFirst = schedule.option[lot] < 0;
    schedule.assign(lot, option, quantity);
    if (isFirst) for (const edge of inputs) connect(schedule, edge);
    gaps.find(lot);
    const { weights } = this.timing.ledger;
    const flows = weights[TRANSPORT_COST] * schedule.totals[TRANSPORT_COST] + 1e9 * schedule.totals[BROKEN];
    const supplies = weights[PRODUCTION_COST] * schedule.totals[PRODUCTION_COST] + 1e8 * schedule.totals[SHORT];
    return gaps.end + this.thrift * gaps.busy + flows + supplies;
  }

  private follow(task: Task, routing: Routing, waits: ReadonlyMap<number, number>): boolean {
    const { schedule } = this;
    const { inflowStart, edgeOf } = schedule.network;
    for (let lot = task.firstFree; lot < task.endLot; lot++) {
      const share = routing.lots.get(lot);
      if (!share) continue;
      schedule.assign(lot, share.choice.option, share.quantity);
      schedule.setWait(lot, waits.get(lot) ?? 0);
      for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++)
        if (!edgeOf[flow].isWait) schedule.setFlow(flow, routing.flows.get(flow) ?? 0);
    }
    this.placeAll(task);
    return true;
  }

  private placeAll({ firstFree, endLot }: Task, from: number = 0): void {
    const { gaps, schedule } = this;
    for (let lot = firstFree; lot < endLot; lot++) {
      if (schedule.option[lot] < 0) continue;
      const ready = Math.max(from, this.timing.ready(lot));
      gaps.try(lot, schedule.optionOf(lot), schedule.quantity[lot], ready, latestSourceKey(schedule, lot));
      gaps.keep();
      gaps.put(lot);
    }
  }
}

/** Whether so few of the jobs are tight that placing them task by task, and then mending their ties, is worth a try. */
export function mayPlaceByTask(jobs: readonly Job[]): boolean {
  return jobs.length > 1 && 3 * jobs.filter(isTight).length <= jobs.length;
}

export function choiceOf(schedule: Schedule, lot: number): Choice {
  return schedule.network.taskOf[lot].choices.find(({ option }) => option.index === schedule.option[lot]) as Choice;
}

/** The routing that a job has in the schedule. */
function routingOf(schedule: Schedule, job: Job): Routing {
  const { inflowStart } = schedule.network;
  const [lots, flows] = [new Map<number, Share>(), new Map<number, number>()];
  for (const lot of job.tasks.flatMap((task) => schedule.freeLotsOf(task))) {
    lots.set(lot, { choice: choiceOf(schedule, lot), quantity: schedule.quantity[lot] });
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) flows.set(flow, schedule.flowQuantity[flow]);
  }
  return { lots, flows };
}
