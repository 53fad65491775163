import { lookUp } from "#model/collections";
import { recountSent, updateState } from "#simulation/apply";
import { copyOf } from "#simulation/forecast";
import { modeAt, type FloorLot } from "#simulation/state";
import { driftOf, driftOnRealFloor, raiseDown, replaceDoubts, tell } from "../alerts.js";
import { closeIfDone, reopen } from "../orders/closing.js";
import type { Observation, OutagesRestated, Restatement } from "../events.js";
import type { EventKey } from "../commands.js";
import { endPins, freeLots } from "../pins/keeping.js";
import type { Plant } from "../plant.js";
import type { ClosedOrder } from "../state.js";
import { note } from "./journal.js";
import { keepingStock } from "../supplies/counts.js";
import { noticeStart } from "../supplies/shortfalls.js";

/** Folds a real floor's report into the plant. */
export function applyObservation(
  plant: Plant,
  { report, ...rest }: Observation,
  event: EventKey | undefined,
): ClosedOrder | undefined {
  if (!report.assumed) note(plant.state, report.machine, { ...report, event });
  const closed = applyRestatement(plant, { order: report.order, ...rest });
  if (report.kind === "started" && !report.stated) noticeStart(plant, report);
  return closed;
}

/** Entries of release 0.1 have no `findings`. */
export function applyRestatement(
  plant: Plant,
  { order, lots, freed, findings }: Omit<Restatement, "findings"> & Partial<Pick<Restatement, "findings">>,
): ClosedOrder | undefined {
  const { state } = plant;
  if (!state.orders.has(order)) reopen(state, order);
  const own = lookUp(state.orders, order);
  const atMost = findings ? driftOnRealFloor(plant) : Infinity;
  const reason = freed?.reason ?? lots.map((lot) => surpriseIn(plant, lot, atMost)).find(Boolean);
  if (reason) tell(state, reason, true);
  own.amended ||= freed !== undefined;
  keepingStock(plant, own, () => {
    freeLots(plant, freed, lots.map(copyOf));
    if (findings) own.past = findings.past;
  });
  recountSent(state, order);
  for (const id of freed?.lots ?? []) state.alerts.delete(`unstaffed:${id}`);
  for (const lot of lots) {
    const machine = lookUp(state.machines, lot.machine);
    if (lot.phase !== "finished" || lot.end < machine.lastEnd) continue;
    machine.lastEnd = lot.end;
    machine.family = modeAt(plant, lot).step.family;
  }
  if (findings) {
    state.books.isOpen = true;
    endPins(plant, lots);
    replaceDoubts(plant, order, findings.alerts);
  }
  return closeIfDone(plant, own);
}

export function applyOutages(plant: Plant, { machine, from, downtimes, outage }: OutagesRestated): void {
  const { state } = plant;
  const own = lookUp(state.machines, machine);
  const [wasDown, before] = [own.outage !== undefined, own.downtimes.length];
  own.downtimes = [...own.downtimes.filter(({ to }) => to < from), ...downtimes];
  own.outage = outage && { ...outage };
  own.failures += own.downtimes.length - before + Number(outage !== undefined) - Number(wasDown);
  state.books.isOpen = true;
  updateState(plant, own);
  if (outage) raiseDown(plant, machine, outage.expectedUntil);
  else state.alerts.delete(`machine-down:${machine}`);
  if (wasDown || outage) tell(state, `${machine} is ${outage ? "down" : "working again"}`, true);
}

/** Why a lot that ran on its planned machine, in its planned size, is still news. */
function surpriseIn({ state }: Plant, lot: FloorLot, atMost: number): string | undefined {
  const former = lookUp(state.lots, lot.id);
  const [next] = lookUp(state.machines, lot.machine).queue;
  if (former.phase === "planned" && lookUp(state.lots, next).start < former.start)
    return `lot ${lot.id} started ahead of ${next}`;
  return (
    driftOf(state, lot.id, "started", lot.start - former.start, atMost) ??
    driftOf(state, lot.id, "ended", lot.end - former.end, atMost)
  );
}
