import { lookUp } from "#model/collections";
import { revised } from "#model/revision";
import { emptyMachine } from "#simulation/state";
import { tellOfSupplies } from "../alerts.js";
import { keepClosedModes, keepThePast } from "../analysis/former.js";
import type { DataOf } from "../events.js";
import { applyRefits } from "../orders/lifecycle.js";
import { revisePurchases } from "../overtime/purchases.js";
import { keepingProgress, useScenario, type Plant } from "../plant.js";
import { keepingBooks } from "../shadow/books.js";
import { keepingCrewTime } from "../supplies/crew-time.js";
import { restock } from "../supplies/counts.js";

/** Folds a revision into the plant. One that no event has brought `isFromFile`. */
export function revise(
  plant: Plant,
  { revision, changes, refits, sealed, rolling }: DataOf<"plant.revised">,
  isFromFile: boolean,
): void {
  const { state } = plant;
  if (changes.length === 0) return;
  const reason = `the plant was revised: ${changes[0]}${changes.length > 1 ? `, and ${changes.length - 1} more` : ""}`;
  const [scenario, former] = [revised(state.scenario, revision), plant.shop];
  keepThePast(plant, scenario);
  const change = (): void => {
    revisePurchases(plant, scenario);
    useScenario(plant, scenario);
    keepClosedModes(plant, former);
    restock(plant, former, isFromFile);
    applyRefits(plant, refits, reason);
    useMachines(plant);
  };
  keepingProgress(plant, () => keepingBooks(plant, () => keepingCrewTime(plant, change)));
  for (const id of sealed) lookUp(state.closed, id).isSealed = true;
  if (rolling) state.rolling = rolling;
  const vehicles = state.mode === "simulate" ? (scenario.transport.vehicles ?? 0) : 0;
  while (state.vehicles.length > vehicles && state.vehicles.at(-1)?.busySince === undefined) state.vehicles.pop();
  while (state.vehicles.length < vehicles) state.vehicles.push({ freeSince: state.time, loadedTime: 0, emptyTime: 0 });
  const gains = [...(revision.resources ?? []), ...(revision.materials ?? [])].map(({ id }) => id);
  const losses = plant.shop.supplies.resources.length > 0 && [{ from: state.time, to: Infinity }];
  tellOfSupplies(state, reason, { ...(losses && { losses }), ...(gains.length > 0 && { gains }) });
  for (const id of revision.removed?.resources ?? []) state.ledgers.absentByEvents.delete(id);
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
