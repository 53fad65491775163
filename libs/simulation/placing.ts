import { lookUp } from "#model/collections";
import { releaseOf } from "#model/order";
import type { Lot } from "#model/plan";
import { runTime, setupTime, type Mode } from "#model/product";
import { Placement } from "#planner/schedule/place";
import { ON_TIME, plannedLength, snap } from "./progress.js";
import type { FloorLot, FloorMachine, FloorState } from "./state.js";

export type Times = Pick<Lot, "setupStart" | "start" | "end">;

const placement = new Placement();

/** The earliest times of a run of this length on a machine that last ran `previous`. */
export function earliestTimes(
  mode: Mode,
  length: number,
  pausable: boolean,
  previous: Pick<FloorMachine, "family" | "lastEnd">,
  earliest: number,
  ready: number,
): Times {
  const fits = pausable || length <= mode.machine.calendar.longestStretch + ON_TIME;
  const free = mode.machine.kind === "single" ? previous.lastEnd : 0;
  placement.find(
    mode.machine,
    length,
    pausable || !fits,
    free,
    earliest,
    ready,
    setupTime(mode, previous.family),
    mode.setup,
  );
  return { setupStart: placement.setupStart, start: placement.start, end: placement.end };
}

/**
 * When a planned lot, or a load, really runs: at its planned times if it can, and never before them.
 * `earliest` is when the machine can turn to it, and `ready` when its material is there.
 */
export function followPlan(
  { orders }: FloorState,
  load: readonly { lot: FloorLot; mode: Mode }[],
  previous: Pick<FloorMachine, "family" | "lastEnd">,
  earliest: number,
  ready: number,
): Times {
  const [{ lot, mode }] = load;
  const length = plannedLength(lot, mode);
  const pausable = load.every((member) => member.mode.pausable);
  // An order's release can have been put off after material left for its lot.
  for (const member of load) earliest = Math.max(earliest, releaseOf(lookUp(orders, member.lot.order).order));
  const from = earliest < lot.setupStart + ON_TIME ? lot.setupStart : earliest;
  const times = earliestTimes(mode, length, pausable, previous, from, ready < lot.start + ON_TIME ? lot.start : ready);
  return {
    setupStart: snap(times.setupStart, lot.setupStart),
    start: snap(times.start, lot.start),
    end: snap(times.end, lot.end),
  };
}

/** When the run of a lot whose setup has begun can start, given that it is free to from `time` on. */
export function startAfterSetup(lot: FloorLot, mode: Mode, time: number): number {
  const { calendar } = mode.machine;
  const run = runTime(mode, lot.quantity);
  if (time < lot.start + ON_TIME) return lot.start;
  if (run === 0) return time;
  const start = Math.max(time, calendar.startOf(calendar.workAt(time)));
  return mode.pausable || run > calendar.longestStretch ? start : calendar.unbrokenFrom(start, run);
}
