import { shopOf, type Shop } from "#model/shop";
import type { Site } from "#simulation/state";
import type { PlantState } from "./state.js";

/** A plant's state with the shop of its scenario. Whoever changes the scenario builds the shop anew. */
export interface Plant extends Site {
  shop: Shop;
  readonly state: PlantState;
}

export function plantOf(state: PlantState): Plant {
  return { shop: shopOf(state.scenario), state };
}
