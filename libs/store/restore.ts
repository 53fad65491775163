import { evolve } from "#twin/evolve";
import type { Plant } from "#twin/plant";
import { plantFrom } from "#twin/twin";
import type { Store } from "./store.js";

/** Folds a plant's log, or the part of it up to a plant time. Undefined if there is no such plant. */
export async function restorePlant(store: Store, id: string, until = Infinity): Promise<Plant | undefined> {
  let plant: Plant | undefined;
  for await (const entry of store.readAll(id)) {
    if (plant && entry.time > until) break;
    if (plant) evolve(plant, entry);
    else plant = plantFrom(entry);
  }
  return plant;
}
