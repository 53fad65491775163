import { lookUp } from "#model/collections";
import { revised } from "#model/revision";
import { doneBy } from "#simulation/progress";
import { emptyMachine, modeAt } from "#simulation/state";
import { tell } from "../alerts.js";
import { keepThePast } from "../analysis/former.js";
import type { DataOf } from "../events.js";
import { applyRefits } from "../orders/lifecycle.js";
import { useScenario, type Plant } from "../plant.js";
import { keepingBooks } from "../shadow/books.js";

/** Folds a revision into the plant. */
export function revise(plant: Plant, { revision, changes, refits, sealed, rolling }: DataOf<"plant.revised">): void {
  const { state } = plant;
  if (changes.length === 0) return;
  const reason = `the plant was revised: ${changes[0]}${changes.length > 1 ? `, and ${changes.length - 1} more` : ""}`;
  const working = [...state.machines.values()].flatMap(({ active, outage }) => (outage ? [] : active));
  const done = working.map((id) => doneBy(lookUp(state.lots, id), modeAt(plant, lookUp(state.lots, id)), state.time));
  const scenario = revised(state.scenario, revision);
  keepThePast(plant, scenario);
  keepingBooks(plant, () => {
    useScenario(plant, scenario);
    applyRefits(plant, refits, reason);
    useMachines(plant);
  });
  // Work up to now was done by the former shifts.
  working.forEach((id, at) => {
    const lot = state.lots.get(id);
    if (lot) [lot.done, lot.since] = [done[at], Math.max(lot.since, state.time)];
  });
  for (const id of sealed) lookUp(state.closed, id).isSealed = true;
  if (rolling) state.rolling = rolling;
  const vehicles = state.mode === "simulate" ? (scenario.transport.vehicles ?? 0) : 0;
  while (state.vehicles.length > vehicles && state.vehicles.at(-1)?.busySince === undefined) state.vehicles.pop();
  while (state.vehicles.length < vehicles) state.vehicles.push({ freeSince: state.time, loadedTime: 0, emptyTime: 0 });
  tell(state, reason, true);
}

function useMachines({ shop, state }: Plant): void {
  const former = state.machines;
  state.machines = new Map(shop.machines.map(({ id }) => [id, former.get(id) ?? emptyMachine(id, state.time)]));
  for (const id of former.keys()) {
    if (state.machines.has(id)) continue;
    state.journals.delete(id);
    for (const kind of ["machine-down", "overrun"]) state.alerts.delete(`${kind}:${id}`);
  }
}
