import { evolve } from "#twin/evolve";
import { plantOf, type Plant } from "#twin/plant";
import { plantFrom } from "#twin/twin";
import { SNAPSHOT_EVERY, type Until } from "./snapshots.js";
import type { Store } from "./store.js";

/** A plant as it is now, or as it was at a plant time. Undefined if there is no such plant. */
export async function restorePlant(store: Store, id: string, until = Infinity): Promise<Plant | undefined> {
  return (await fold(store, id, until < Infinity ? { time: until } : {})).plant;
}

/** A plant right after one of its entries. If that took a long fold, as after an upgrade, it leaves a snapshot. */
export async function restorePlantAt(store: Store, id: string, seq: number): Promise<Plant> {
  const { plant, folded } = await fold(store, id, { seq });
  if (plant?.state.seq !== seq) throw new Error(`the log of ${id} has no entry ${seq}`);
  if (folded > 2 * SNAPSHOT_EVERY) await store.snapshots.save(plant.state, id);
  return plant;
}

async function fold(store: Store, id: string, until: Until): Promise<{ plant?: Plant; folded: number }> {
  const { seq = Infinity, time = Infinity } = until;
  const snapshot = await store.snapshots.load(id, until);
  let plant = snapshot && plantOf(snapshot);
  let folded = 0;
  for await (const entry of store.readAll(id, snapshot?.seq)) {
    if (plant && (entry.time > time || entry.seq > seq)) break;
    if (plant) evolve(plant, entry);
    else plant = plantFrom(entry);
    folded++;
  }
  return { plant, folded };
}
