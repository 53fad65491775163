import type { Scenario } from "#model/scenario";
import { shopOf, type Shop } from "#model/shop";
import type { Site } from "#simulation/state";
import type { PlantState } from "./state.js";

/** A plant's state with the shop of its scenario. */
export interface Plant extends Site {
  shop: Shop;
  readonly state: PlantState;
}

export function plantOf(state: PlantState): Plant {
  return { shop: shopOf(state.scenario), state };
}

export function useScenario(plant: Plant, scenario: Scenario): void {
  plant.state.scenario = scenario;
  plant.state.revisedAt = plant.state.time;
  plant.shop = plantOf(plant.state).shop;
}
