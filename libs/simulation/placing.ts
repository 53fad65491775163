import { hasSupplies, runTime, type Mode } from "#model/product";
import { startInShift } from "#planner/capacity/alone";
import type { Part } from "#planner/capacity/company";
import type { Occupancy } from "#planner/capacity/occupancy";
import type { Times } from "#planner/capacity/placement";
import { ON_TIME, plannedLength, snap } from "./progress.js";
import type { FloorLot } from "./state.js";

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
  if (ready === Infinity) return { setupStart: ready, start: ready, end: ready };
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
export function startAfterSetup(occupancy: Occupancy, lot: FloorLot, mode: Mode, time: number): number {
  if (time === Infinity) return time;
  if (hasSupplies(mode)) {
    const from = time < lot.start + ON_TIME ? lot.start : time;
    return snap(occupancy.earliestRun({ mode, quantity: lot.quantity }, from).start, lot.start);
  }
  if (time < lot.start + ON_TIME) return lot.start;
  return startInShift(mode, runTime(mode, lot.quantity), time);
}
