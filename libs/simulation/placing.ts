import { hasSupplies, runTime, type Mode } from "#model/product";
import { startInShift } from "#planner/capacity/alone";
import type { Part } from "#planner/capacity/company";
import type { Occupancy } from "#planner/capacity/occupancy";
import type { Times } from "#planner/capacity/placement";
import { plannedLength, snap } from "./progress.js";
import type { FloorLot } from "./state.js";

/**
 * When a planned lot, or a load, really runs: as soon as it can if it `isPrompt`, and otherwise not before its planned
 * times. `earliest` is when the machine can turn to it, and `ready` when its material is there. Read the times at once.
 */
export function timesByPlan(
  occupancy: Occupancy,
  load: readonly (Part & { readonly lot: FloorLot })[],
  earliest: number,
  ready: number,
  isPrompt: boolean,
): Times {
  if (ready === Infinity) return { setupStart: ready, start: ready, end: ready };
  const { lot, mode } = load[0];
  const times = occupancy.earliest(
    load,
    plannedLength(lot, mode),
    keptTo(earliest, lot.setupStart, isPrompt),
    keptTo(ready, lot.start, isPrompt),
  );
  times.setupStart = snap(times.setupStart, lot.setupStart);
  times.start = snap(times.start, lot.start);
  times.end = snap(times.end, lot.end);
  return times;
}

/** When the run of a lot whose setup has begun can start, given that it is free to from `time` on. */
export function startAfterSetup(
  occupancy: Occupancy,
  lot: FloorLot,
  mode: Mode,
  time: number,
  isPrompt: boolean,
): number {
  if (time === Infinity) return time;
  const from = keptTo(time, lot.start, isPrompt);
  if (hasSupplies(mode)) return snap(occupancy.earliestRun({ mode, quantity: lot.quantity }, from).start, lot.start);
  return from === lot.start ? from : snap(startInShift(mode, runTime(mode, lot.quantity), from), lot.start);
}

function keptTo(time: number, planned: number, isPrompt: boolean): number {
  return !isPrompt && time < planned ? planned : snap(time, planned);
}
