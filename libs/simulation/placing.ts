import { lookUp } from "#model/collections";
import { releaseOf } from "#model/order";
import { runTime, setupTime, type Mode } from "#model/product";
import { LooseOption, startInShift } from "#planner/capacity/alone";
import type { Part } from "#planner/capacity/company";
import { holdsOne } from "#planner/capacity/kinds";
import type { Occupancy } from "#planner/capacity/occupancy";
import { Placement, type Times } from "#planner/capacity/placement";
import { ON_TIME, plannedLength, snap } from "./progress.js";
import type { FloorLot, FloorMachine, FloorState } from "./state.js";

export type { Times };

const placement = new Placement();
const option = new LooseOption(-1);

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
  placement.of(-1, option.of(mode, mode.setup, setupTime(mode, previous.family)), 0, length);
  placement.pausable = pausable || !fits;
  placement.from = earliest;
  placement.ready = ready;
  placement.follow(holdsOne(mode.machine) ? previous.lastEnd : 0, 1);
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

/**
 * When a planned lot, or a load, really runs: at its planned times if it can, and never before them. `earliest` is
 * when the machine can turn to it, and `ready` when its material is there. Read the times at once.
 */
export function timesByPlan(
  occupancy: Occupancy,
  load: readonly (Part & { readonly lot: FloorLot })[],
  earliest: number,
  ready: number,
): Times {
  const { lot, mode } = load[0];
  const times = occupancy.earliest(
    load,
    plannedLength(lot, mode),
    earliest < lot.setupStart + ON_TIME ? lot.setupStart : earliest,
    ready < lot.start + ON_TIME ? lot.start : ready,
  );
  times.setupStart = snap(times.setupStart, lot.setupStart);
  times.start = snap(times.start, lot.start);
  times.end = snap(times.end, lot.end);
  return times;
}

/** When the run of a lot whose setup has begun can start, given that it is free to from `time` on. */
export function startAfterSetup(lot: FloorLot, mode: Mode, time: number): number {
  if (time < lot.start + ON_TIME) return lot.start;
  return startInShift(mode, runTime(mode, lot.quantity), time);
}
