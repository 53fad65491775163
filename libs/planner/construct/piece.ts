import type { Lag, Moment } from "#model/product";
import { NOISE } from "#model/tolerance";
import type { Option } from "../capacity/bookings.js";
import { connect } from "../schedule/flows.js";
import type { Job, Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { Gaps } from "./gaps.js";

/** How often a piece is put off before it is given up: this many times, and as often again for each job. */
const DELAYS = { least: 40, perJob: 4 };

/** Where one step of the piece would run. */
interface Spot {
  option: Option;
  start: number;
  end: number;
  /** Its lags let it start no earlier. */
  floor: number;
  readonly lags: readonly Lag[];
}

/** Whether maximum lags or small buffers keep a job's steps from drifting apart. */
export function isTight({ lags, mayOverflow }: Job): boolean {
  return mayOverflow || lags.some(({ max }) => max < Infinity);
}

/** Whether a job's steps are tied together by maximum lags, and each can be one new lot. */
export function isPiece({ lags, tasks }: Job): boolean {
  return (
    lags.some(({ max }) => max < Infinity) &&
    tasks.every(
      ({ open, minLots, maxLots, firstFree, firstLot, waits, waiters, choices }) =>
        minLots === 1 &&
        maxLots > 0 &&
        firstFree === firstLot &&
        waits.length + waiters.length === 0 &&
        choices.some(({ most }) => most >= open - NOISE),
    )
  );
}

/** Puts a job with tight lags into the gaps as one piece: a step that comes too late puts off all that it is tied to. */
export class Pieces {
  private readonly gaps: Gaps;
  private readonly spots = new Map<Job, Spot[]>();

  constructor(private readonly timing: Timing) {
    this.gaps = new Gaps(timing);
  }

  /** No earlier than `from`. False, with nothing written, if no place is found. The caller checks the lags afterwards. */
  insert(job: Job, thrift: number, from: number): boolean {
    const { schedule } = this.timing;
    const spots = this.spotsOf(job);
    for (const spot of spots) spot.floor = from;
    let delays = DELAYS.least + DELAYS.perJob * schedule.network.jobs.length;
    for (let step = 0; step < spots.length;) {
      this.find(job.tasks[step], spots, thrift);
      const again = putOff(spots, step, 0);
      if (again < step && --delays < 0) return false;
      step = again < step ? again : step + 1;
    }
    for (const { step, firstFree: lot, open, inputs } of job.tasks) {
      schedule.assign(lot, spots[step.index].option, open);
      for (const edge of inputs) connect(schedule, edge);
      if (spots[step.index].floor > this.timing.ready(lot)) schedule.setWait(lot, spots[step.index].floor);
      this.gaps.find(lot);
      this.gaps.keep();
      this.gaps.put(lot);
    }
    return true;
  }

  private spotsOf(job: Job): Spot[] {
    let spots = this.spots.get(job);
    if (!spots) {
      spots = job.tasks.map(({ step, choices }) => {
        const lags = job.lags.filter(({ from, to }) => to === step && from.index < step.index);
        return { option: choices[0].option, start: 0.5, end: 0.5, floor: 0.5, lags };
      });
      this.spots.set(job, spots);
    }
    return spots;
  }

  private find({ job, step, choices, inputs, open, firstFree }: Task, spots: readonly Spot[], thrift: number): void {
    const { gaps } = this;
    const { transport } = this.timing.schedule.network.problem.shop;
    const spot = spots[step.index];
    let earliest = Math.max(spot.floor, job.earliest);
    for (const { from, fromMoment, toMoment, min } of spot.lags)
      if (toMoment === "start") earliest = Math.max(earliest, timeOf(spots[from.index], fromMoment) + min);
    let best = Infinity;
    for (const { option, most } of choices) {
      if (most < open - NOISE) continue;
      let ready = earliest;
      for (const { from } of inputs) {
        const source = spots[from.step.index];
        const { time } = transport.route(job.order.product, source.option.machine, option.machine);
        ready = Math.max(ready, source.end + time);
      }
      gaps.try(firstFree, option, open, ready, -Infinity);
      const rating = choices.length > 1 ? gaps.end + thrift * gaps.busy : 0;
      if (rating > best) continue;
      best = rating;
      spot.option = option;
      spot.start = gaps.start;
      spot.end = gaps.end;
    }
  }
}

function timeOf({ start, end }: Spot, moment: Moment): number {
  return moment === "start" ? start : end;
}

/** Raises the floors of the steps that would be too far ahead of this one, were it so much later. Returns the first. */
function putOff(spots: readonly Spot[], step: number, by: number): number {
  let first = step;
  for (const { from, fromMoment, toMoment, max } of spots[step].lags) {
    const spot = spots[from.index];
    const excess = timeOf(spots[step], toMoment) + by - timeOf(spot, fromMoment) - max;
    if (excess <= NOISE || spot.start + excess <= spot.floor) continue;
    spot.floor = spot.start + excess;
    first = Math.min(first, putOff(spots, from.index, excess));
  }
  return first;
}
