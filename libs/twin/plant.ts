import { lookUp } from "#model/collections";
import type { Scenario } from "#model/scenario";
import { shopOf, type Shop } from "#model/shop";
import { doneBy } from "#simulation/progress";
import { modeAt, type Site } from "#simulation/state";
import type { PlantState } from "./state.js";

/** A plant's state with the shop of its scenario. */
export interface Plant extends Site {
  shop: Shop;
  readonly state: PlantState;
}

export function plantOf(state: PlantState): Plant {
  return { shop: shopOf(state.scenario, state.overtime), state };
}

export function useScenario(plant: Plant, scenario: Scenario): void {
  plant.state.scenario = scenario;
  plant.state.revisedAt = plant.state.time;
  plant.shop = plantOf(plant.state).shop;
}

/** Does something that changes when lots have working time. Their work up to now was done by the former times. */
export function keepingProgress(plant: Plant, change: () => void): void {
  const { state } = plant;
  const working = [...state.machines.values()].flatMap(({ active, outage }) => (outage ? [] : active));
  const done = working.map((id) => doneBy(lookUp(state.lots, id), modeAt(plant, lookUp(state.lots, id)), state.time));
  change();
  working.forEach((id, at) => {
    const lot = state.lots.get(id);
    if (lot) [lot.done, lot.since] = [done[at], Math.max(lot.since, state.time)];
  });
}
