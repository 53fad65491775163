import { cached, lookUp } from "#model/collections";
import { recountSent, replaceLots } from "#simulation/apply";
import { copyOf } from "#simulation/forecast";
import { modeAt, type FloorLot } from "#simulation/state";
import { driftOf, tell } from "../alerts.js";
import { closeIfDone, reopen } from "../closing.js";
import type { Observation } from "../events.js";
import type { Plant } from "../plant.js";
import type { ClosedOrder } from "../state.js";

/** Folds a real floor's report into the plant. */
export function applyObservation(plant: Plant, { report, lots, freed }: Observation): ClosedOrder | undefined {
  const { state } = plant;
  if (!state.orders.has(report.order)) reopen(state, report.order);
  const own = lookUp(state.orders, report.order);
  cached(state.reports, report.order, () => []).push(report);
  const reason = freed?.reason ?? lots.map((lot) => surpriseIn(plant, lot)).find(Boolean);
  if (reason) tell(state, reason, true);
  own.amended ||= freed !== undefined;
  for (const lot of freed?.lots ?? []) state.pins.delete(lot);
  replaceLots(plant, freed?.lots ?? [], lots.map(copyOf));
  recountSent(state, report.order);
  for (const lot of lots) {
    const machine = lookUp(state.machines, lot.machine);
    if (lot.phase !== "finished" || lot.end < machine.lastEnd) continue;
    machine.lastEnd = lot.end;
    machine.family = modeAt(plant, lot).step.family;
  }
  return closeIfDone(plant, own);
}

/** Why a lot that ran on its planned machine, in its planned size, is still news. */
function surpriseIn({ state }: Plant, lot: FloorLot): string | undefined {
  const former = lookUp(state.lots, lot.id);
  const [next] = lookUp(state.machines, lot.machine).queue;
  if (former.phase === "planned" && lookUp(state.lots, next).start < former.start)
    return `lot ${lot.id} started ahead of ${next}`;
  return (
    driftOf(state, lot.id, "started", lot.start - former.start) ?? driftOf(state, lot.id, "ended", lot.end - former.end)
  );
}
