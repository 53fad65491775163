import { cached, least } from "#model/collections";
import { awaitedFirst } from "#model/links";
import type { Random } from "#model/random";
import { justAfter } from "../capacity/sequence.js";
import { Inserter } from "../construct/inserter.js";
import { findRouting } from "../milp/routing.js";
import { fittingRoutings } from "../misfits.js";
import { latestSourceKey } from "../schedule/keys.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { isMovable, type Focus } from "./focus.js";

/** How many lots are drawn to find one whose order has a choice, before any such order will do. */
const DRAWS = 8;
/** The most orders that are taken out beside the one that changes its routing. */
const RELATED = 3;
/** What solving a puzzle of routes costs, in ticks. */
const PUZZLE_TICKS = 5000;

/** Moves that put an order on another of its product's routings. */
export class RoutingMoves {
  private readonly schedule: Schedule;
  private readonly inserter: Inserter;
  /** By job index. */
  private readonly fitting = new Map<number, readonly Job[]>();
  /** For the routings whose lots and flows only the MILP finds. */
  private readonly puzzles = new Map<Job, ReturnType<typeof findRouting>>();

  constructor(
    private readonly timing: Timing,
    private readonly focus: Focus,
    private readonly random: Random,
  ) {
    this.schedule = timing.schedule;
    this.inserter = new Inserter(timing);
  }

  /**
   * An order goes into the gaps by another routing. A few that hold its new machines make way, and follow it; some of
   * them by another routing too, as they may have use for the machines that it leaves.
   */
  intoGaps(): boolean {
    const { schedule, random, inserter } = this;
    const former = this.chooser();
    const job = former && this.otherThan(former);
    if (!job) return false;
    const until = schedule.completion[job.index];
    const related = new Set<Job>();
    for (let count = random.below(RELATED + 1); count > 0; count--) {
      const { machine } = random.pick(random.pick(job.tasks).choices).option;
      let lot = schedule.lastUpTo(machine.index, random.chance(0.5) ? until : Infinity);
      while (lot >= 0 && random.chance(0.5)) lot = schedule.before[lot];
      if (lot >= 0 && isMovable(schedule, lot) && schedule.jobOf[lot] !== job.index)
        related.add(schedule.network.taskOf[lot].job);
    }
    const jobs = [job, ...[...related].map((own) => (random.chance(0.3) && this.otherThan(own)) || own)];
    for (const own of jobs) {
      schedule.take(own);
      inserter.remove(own);
    }
    if (random.chance(0.5)) this.timing.settle();
    inserter.thrift = 3 * random.next();
    const turns = random.chance(0.5) ? jobs : random.shuffled(jobs);
    return awaitedFirst(turns, ({ order }) => order).every((own) => this.insert(own));
  }

  /**
   * An order takes another routing over about the time that it had, and the lots in its way fall back. In a busy shop
   * the first gaps lie too far ahead.
   */
  inPlace(): boolean {
    const { schedule, random, inserter } = this;
    const { key, run } = schedule;
    const former = this.chooser();
    const job = former && this.otherThan(former);
    if (!job) return false;
    const lotsOf = ({ tasks }: Job): number[] => tasks.flatMap((task) => schedule.freeLotsOf(task));
    const first = least(lotsOf(former), (lot) => key[lot]);
    const from = random.chance(0.7) ? first : job.earliest + random.next() * (first - job.earliest);
    const until = schedule.completion[job.index];
    schedule.take(job);
    inserter.thrift = 3 * random.next();
    if (!this.insert(job)) return false;
    const lots = lotsOf(job);
    const steps = job.tasks.length;
    for (const lot of lots) {
      const turn = from + ((until - from) * (schedule.network.taskOf[lot].step.index + 1)) / steps - run[lot];
      const wanted = Math.max(turn, from, justAfter(this.readyKey(lot)));
      if (wanted >= key[lot]) continue;
      schedule.setWait(lot, 0);
      schedule.link(lot, wanted);
    }
    return true;
  }

  /** When the lot's sources would be done, if their keys were times. */
  private readyKey(lot: number): number {
    const { network, flowQuantity, key, run } = this.schedule;
    let ready = latestSourceKey(this.schedule, lot);
    for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
      const source = network.flowSource[flow];
      if (flowQuantity[flow] > 0) ready = Math.max(ready, key[source] + run[source]);
    }
    return ready;
  }

  /** An order within the horizon whose routing is open, and mostly one whose delay costs much. */
  private chooser(): Job | undefined {
    const { schedule, focus, random } = this;
    const { taskOf, jobs, choosers } = schedule.network;
    for (let draw = 0; draw < DRAWS; draw++) {
      const { index, routings } = taskOf[focus.lot()].job;
      if (routings.length > 0) return jobs[index];
    }
    const job = jobs[random.pick(choosers)];
    return schedule.freeLotsOf(job.tasks[0]).some((lot) => isMovable(schedule, lot)) ? job : undefined;
  }

  private otherThan(job: Job): Job | undefined {
    const fitting = cached(this.fitting, job.index, () => fittingRoutings(job, this.schedule.network.problem));
    const others = fitting.filter((own) => own !== job && typeof this.puzzles.get(own) !== "string");
    return others.length > 0 ? this.random.pick(others) : undefined;
  }

  private insert(job: Job): boolean {
    const { inserter, timing } = this;
    if (inserter.insert(job)) return true;
    if (job.routings.length === 0) return false;
    inserter.remove(job);
    const solution = cached(this.puzzles, job, () => ((timing.ticks += PUZZLE_TICKS), findRouting(timing, job)));
    return typeof solution !== "string" && inserter.insert(job, solution);
  }
}
