import { workBetween } from "#model/calendar";
import { isIn } from "#model/machine";
import type { Lag, Moment } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { startToEndAt } from "../capacity/placement.js";
import type { Schedule } from "./schedule.js";
import type { Job } from "./task.js";

export function timeOf(schedule: Schedule, lot: number, moment: Moment): number {
  return moment === "start" ? schedule.start[lot] : schedule.end[lot];
}

export function joins(schedule: Schedule, lag: Lag, source: number, target: number): boolean {
  return (
    isIn(schedule.optionOf(source).machine, lag.fromMachine) && isIn(schedule.optionOf(target).machine, lag.toMachine)
  );
}

/** The start with which the lot's start or end comes no earlier than `time`. */
export function startFor(schedule: Schedule, lot: number, moment: Moment, time: number): number {
  if (moment === "start") return time;
  const { mode } = schedule.optionOf(lot);
  const run = schedule.run[lot];
  const stay = mode.maxTime > run ? workBetween(mode.calendar, schedule.start[lot], schedule.end[lot]) : 0;
  return startToEndAt(mode, Math.max(run, stay), time);
}

/**
 * How far a job misses its lags. A missed lag is mended by starting one side later:
 * `delay` is told each free lot that this applies to, and its new start.
 */
export function lagMiss(
  schedule: Schedule,
  job: Job,
  delay?: (lot: number, start: number) => void,
  lags: readonly Lag[] = job.lags,
): number {
  const { inflowStart, flowSource, taskOf, moves } = schedule.network;
  let total = 0;
  const postpone = (lots: number[], moment: Moment, time: number): void => {
    for (const lot of lots) if (schedule.isFree(lot)) delay?.(lot, startFor(schedule, lot, moment, time));
  };
  // Each side lists the lots that must all move for its moment to move; the first of them marks the moment.
  const compare = (lag: Lag, from: number[], to: number[]): void => {
    if (from.length === 0 || to.length === 0) return;
    const [first, second] = [timeOf(schedule, from[0], lag.fromMoment), timeOf(schedule, to[0], lag.toMoment)];
    const miss = Math.max(lag.min - (second - first), second - first - lag.max);
    if (miss <= TOLERANCE / 10) return;
    total += miss;
    if (second - first < lag.min) postpone(to, lag.toMoment, first + lag.min);
    else postpone(from, lag.fromMoment, second - lag.max);
  };
  const side = (step: Lag["from"], moment: Moment): number[] => {
    const lots = schedule.lotsOf(job.tasks[step.index]);
    if (moment === "start") return lots.sort((a, b) => schedule.start[a] - schedule.start[b]);
    return lots.sort((a, b) => schedule.end[b] - schedule.end[a]).slice(0, 1);
  };
  for (const lag of lags) {
    if (lag.level === "step") {
      compare(lag, side(lag.from, lag.fromMoment), side(lag.to, lag.toMoment));
      continue;
    }
    for (const target of schedule.lotsOf(job.tasks[lag.to.index])) {
      for (let flow = inflowStart[target]; flow < inflowStart[target + 1]; flow++) {
        const source = flowSource[flow];
        if (
          schedule.flowQuantity[flow] > 0 &&
          moves[flow] &&
          taskOf[source].step === lag.from &&
          joins(schedule, lag, source, target)
        ) {
          compare(lag, [source], [target]);
        }
      }
    }
  }
  return total;
}
