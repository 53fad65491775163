import { ALWAYS, workBetween, type Calendar } from "#model/calendar";
import { lookUp, sum } from "#model/collections";
import { isSteady, runTime, type Mode } from "#model/product";
import { isResetBetween } from "#planner/capacity/placement";
import type { FloorLot, FloorMachine, Site } from "./state.js";

/** Times this close to the planned ones are the planned ones; the rest is rounding. */
export const ON_TIME = 1e-6;

export function snap(time: number, planned: number): number {
  return Math.abs(time - planned) < ON_TIME ? planned : time;
}

/** The clock on which a lot's current phase advances. A run that may not pause goes on past the end of its shift. */
export function paceOf(mode: Mode, phase: FloorLot["phase"]): Calendar {
  return phase === "setup" ? mode.setupCalendar : mode.pausable ? mode.calendar : ALWAYS;
}

/** When this much more work is done, beginning at `from`. */
export function afterWork(calendar: Calendar, from: number, work: number): number {
  return work <= 0 ? from : Math.max(from, calendar.endOf(calendar.workAt(from) + work));
}

/** The working time that a lot's run should take. In a batch machine it may be planned to stay longer than it needs. */
export function plannedLength(lot: FloorLot, mode: Mode): number {
  const run = runTime(mode, lot.quantity);
  return mode.maxTime <= run
    ? run
    : Math.max(run, Math.min(mode.maxTime, workBetween(mode.calendar, lot.start, lot.end)));
}

/** The work that a lot in a working machine has done in its current phase by then. */
export function doneBy(lot: FloorLot, mode: Mode, time: number): number {
  return lot.done + Math.max(0, workBetween(paceOf(mode, lot.phase), lot.since, time));
}

/** When a running lot has really done this share of its run. */
export function reaches(lot: FloorLot, mode: Mode, factor: number, share: number): number {
  return afterWork(paceOf(mode, "running"), lot.since, lot.work * factor * share - lot.done);
}

/** The share of a lot's run after which this many units are made. */
export function shareForUnits(lot: FloorLot, mode: Mode, units: number): number {
  if (!isSteady(mode)) return 1;
  return Math.min(
    1,
    (mode.timePerLot + mode.timePerUnit * units) / (mode.timePerLot + mode.timePerUnit * lot.quantity),
  );
}

/** The units that a lot works through for each that it sends on. A yield's scrap is spread evenly over the run. */
export function unitsPerGood({ state }: Site, lot: FloorLot, { step }: Mode): number {
  if (step.yield === 1) return 1;
  const inflows = lookUp(state.orders, lot.order).lots.flatMap((other) => other.inflows);
  return lot.quantity / sum(inflows, ({ from, quantity }) => (from === lot.id ? quantity : 0));
}

/** The family that a setup at this time finds the machine prepared for. */
export function preparedAt(
  { machine }: Mode,
  { family, lastEnd }: Pick<FloorMachine, "family" | "lastEnd">,
  time: number,
): string | undefined {
  return isResetBetween(machine, lastEnd, time) ? undefined : family;
}

/** Whether a lot takes no time, and so no place in a multi-order machine. */
export function isInstant({ start, end }: FloorLot): boolean {
  return end - start < ON_TIME;
}

/** Whether two lots of a batch machine are planned as one load. */
export function shareLoad(a: FloorLot, b: FloorLot): boolean {
  return !isInstant(a) && !isInstant(b) && Math.abs(a.start - b.start) < ON_TIME;
}
