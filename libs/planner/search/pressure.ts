import type { Calendar } from "#model/calendar";
import { isWalkIn } from "../capacity/kinds.js";
import { PRODUCTION_COST, SETUP_COST, TRANSPORT_COST } from "../objective.js";
import { CHANGES } from "../schedule/columns.js";
import { commonCalendar } from "../schedule/options.js";
import type { Schedule } from "../schedule/schedule.js";
import { IndexSet } from "../schedule/stale-lots.js";
import type { Job } from "../schedule/task.js";
import type { Lookout, Timing } from "../schedule/timing.js";

/**
 * What it costs to delay each lot by one unit of time, and from that an early verdict on a move.
 *
 * Every lot waits last for one other lot, its cause. A delay passes from cause to effect, so a lot's `rate` is the
 * sum of the rates of the completions that depend on it. While a move is timed, each shift is taken to pass on in
 * full along these links and along no others. That is optimistic, because it overlooks the slack that runs out, so a
 * move that looks too costly on the way can be given up long before its last effect is known.
 */
export class Pressure implements Lookout {
  /** The estimate above which the current move is hopeless. */
  allowance = 0.5;
  readonly rate: Float64Array;
  private readonly cause: Int32Array;
  private readonly effects: Int32Array;
  private readonly schedule: Schedule;
  /** Shifts are measured on this calendar's work clock, on which a night does not count as a delay. */
  readonly axis: Calendar;
  private readonly committedEnd: Float64Array;
  // For the current move: each lot's shift, and the rate of its effects that have been timed already.
  private readonly shift: Float64Array;
  private readonly accounted: Float64Array;
  private readonly isTimed: Uint8Array;
  private readonly touched: IndexSet;
  private estimate = 0.5;

  constructor(private readonly timing: Timing) {
    this.schedule = timing.schedule;
    const { lotCount, tasks } = this.schedule.network;
    this.rate = new Float64Array(lotCount);
    this.cause = new Int32Array(lotCount);
    this.effects = new Int32Array(lotCount);
    this.axis = commonCalendar(tasks.flatMap(({ choices }) => choices.map(({ option }) => option)));
    this.committedEnd = new Float64Array(lotCount);
    this.shift = new Float64Array(lotCount);
    this.accounted = new Float64Array(lotCount);
    this.isTimed = new Uint8Array(lotCount);
    this.touched = new IndexSet(lotCount);
  }

  /** Works the rates out afresh from the committed schedule. */
  refresh(): void {
    const { schedule, rate, cause, effects } = this;
    const { lotCount, jobs } = schedule.network;
    this.committedEnd.set(schedule.end);
    rate.fill(0);
    effects.fill(0);
    for (let lot = 0; lot < lotCount; lot++) {
      cause[lot] = schedule.option[lot] >= 0 && schedule.isFree(lot) ? this.causeOf(lot) : -1;
      if (cause[lot] >= 0) effects[cause[lot]]++;
    }
    const latest = this.timing.ledger.latestJobs();
    for (const job of jobs) {
      const lot = this.lastLotOf(job);
      if (lot >= 0) rate[lot] = this.timing.ledger.rateOf(job, latest);
    }
    const { hedge } = this.timing.ledger;
    for (let lot = 0; hedge && lot < lotCount; lot++) {
      if (schedule.backlog[lot] === 0) continue;
      const { machine } = schedule.optionOf(lot);
      rate[lot] += hedge.backlogRate(machine, schedule.run[lot], machine.calendar.workAt(schedule.end[lot]));
    }
    // The causes form a forest. Each lot hands its rate on once all its effects have handed on theirs.
    for (let leaf = 0; leaf < lotCount; leaf++) {
      for (let lot = leaf; effects[lot] === 0 && cause[lot] >= 0; lot = cause[lot]) {
        rate[cause[lot]] += rate[lot];
        effects[cause[lot]]--;
        effects[lot] = -1;
      }
    }
    this.timing.ticks += lotCount / 4;
  }

  /** Starts a move that may cost this much. Call it before the move edits the schedule. */
  begin(allowance: number): void {
    const { items, size } = this.touched;
    for (let at = 0; at < size; at++) this.shift[items[at]] = this.accounted[items[at]] = this.isTimed[items[at]] = 0;
    this.touched.clear();
    this.estimate = 0;
    this.allowance = allowance + this.directCost();
  }

  /** The move has been kept. */
  commit(): void {
    const { items, size } = this.touched;
    for (let at = 0; at < size; at++) this.committedEnd[items[at]] = this.schedule.end[items[at]];
  }

  timed(lot: number): void {
    const { shift, rate, accounted, schedule } = this;
    const cause = this.cause[lot];
    this.touched.add(lot);
    if (!this.isTimed[lot] && cause >= 0 && rate[lot] !== 0) {
      this.touched.add(cause);
      this.estimate -= shift[cause] * rate[lot];
      accounted[cause] += rate[lot];
    }
    this.isTimed[lot] = 1;
    if (rate[lot] === 0 || schedule.option[lot] < 0) return;
    const own = this.axis.workAt(schedule.end[lot]) - this.axis.workAt(this.committedEnd[lot]);
    this.estimate += (own - shift[lot]) * (rate[lot] - accounted[lot]);
    shift[lot] = own;
  }

  isHopeless(): boolean {
    return this.estimate + this.directCost() > this.allowance;
  }

  /** The costs that do not depend on completions. They are known as soon as the lots concerned are timed. */
  private directCost(): number {
    const { totals } = this.schedule;
    const { weights } = this.timing.ledger;
    return (
      weights[SETUP_COST] * totals[SETUP_COST] +
      weights[TRANSPORT_COST] * totals[TRANSPORT_COST] +
      weights[PRODUCTION_COST] * totals[PRODUCTION_COST] +
      totals[CHANGES]
    );
  }

  private lastLotOf({ tasks, wanted }: Job): number {
    const { option, end } = this.schedule;
    const { firstFree, endLot } = tasks[tasks.length - 1];
    let last = -1;
    for (let lot = firstFree; wanted && lot < endLot; lot++)
      if (option[lot] >= 0 && (last < 0 || end[lot] > end[last])) last = lot;
    return last;
  }

  private causeOf(lot: number): number {
    const { network, flowQuantity, transit, start, end, key, capacities } = this.schedule;
    let cause = capacities.hasOthers ? capacities.causeOf(lot) : -1;
    if (cause >= 0) return cause;
    let ready = Math.max(network.taskOf[lot].job.earliest, this.schedule.wait[lot]);
    for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
      const source = network.flowSource[flow];
      if (flowQuantity[flow] <= 0 || end[source] + transit[flow] <= ready) continue;
      cause = source;
      ready = end[source] + transit[flow];
    }
    const before = this.schedule.before[lot];
    if (before < 0 || start[lot] <= ready) return cause;
    const { machine, setupTimes } = this.schedule.optionOf(lot);
    const isBeside = isWalkIn(machine) || key[before] === key[lot];
    const free =
      machine.calendar.workAt(isBeside ? start[lot] : end[before]) + setupTimes[this.schedule.optionOf(before).family];
    return free > machine.calendar.workAt(ready) ? before : cause;
  }
}
