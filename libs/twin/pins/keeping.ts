import { lookUp } from "#model/collections";
import type { Mode } from "#model/product";
import { exceedsPlant } from "#model/resource";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { takesLot } from "#planner/schedule/options";
import { replaceLots } from "#simulation/apply";
import { hasBegun, modeAt, type FloorLot } from "#simulation/state";
import { notify, whySetAside } from "../alerts.js";
import type { Freed } from "../events.js";
import type { Plant } from "../plant.js";
import type { PlantState } from "../state.js";

/** Takes lots off the floor and puts others on it. A pin stays with its step's work, and waits for a new lot. */
export function freeLots(plant: Plant, freed: Freed | undefined, added: readonly FloorLot[] = []): void {
  const { state } = plant;
  for (const id of freed?.lots ?? []) {
    if (freed?.keepsPins) loosen(state, id);
    else state.pins.delete(id);
  }
  replaceLots(plant, freed?.lots ?? [], added);
}

/** A lot on another machine, in the first of its step's modes there that takes it. */
export function movedTo(plant: Plant, lot: FloorLot, machine: string): FloorLot {
  if (machine === lot.machine) return lot;
  const { step } = modeAt(plant, lot);
  const fits = (mode: Mode): boolean =>
    takesLot(mode, lot.quantity) &&
    lot.quantity >=
      Math.min(mode.minQuantity, workOf(lookUp(plant.state.orders, lot.order).order, step).rest) - TOLERANCE &&
    ![...mode.setupNeeds, ...mode.runNeeds].some(exceedsPlant);
  return { ...lot, machine, mode: step.modesOn.get(machine)?.find(fits)?.index };
}

/** Call it while the lot is still there. */
export function loosen(state: PlantState, id: string): void {
  const [pin, lot] = [state.pins.get(id), state.lots.get(id)];
  if (pin && lot && !hasBegun(lot)) state.pins.set(id, { ...pin, loose: { order: lot.order, step: lot.step } });
}

/** After a new plan: a loose pin takes its new lot, and waits on while its order is set aside. Other pins without a planned lot end. */
export function settlePins(state: PlantState): void {
  for (const [id, { loose, ...pin }] of state.pins) {
    const lot = state.lots.get(id);
    if (lot?.phase === "planned") state.pins.set(id, loose ? { ...pin, quantity: lot.quantity } : pin);
    else if (!loose || !whySetAside(state, loose.order)) state.pins.delete(id);
  }
}

/** The pins of lots that a real floor has begun are over. Somebody should know if the floor went against one. */
export function endPins(plant: Plant, lots: readonly FloorLot[]): void {
  const { shop, state } = plant;
  for (const { id, machine, start } of state.pins.size > 0 ? lots : []) {
    const pin = state.pins.get(id);
    if (!pin) continue;
    state.pins.delete(id);
    if (pin.machine === machine && start >= (pin.start ?? 0) - state.rolling.frozen) continue;
    const wanted = pin.machine + (pin.start === undefined ? "" : ` at ${shop.clock.show(pin.start)}`);
    notify(plant, "pin", id, `lot ${id} was pinned to ${wanted}, but began on ${machine} at ${shop.clock.show(start)}`);
  }
}
