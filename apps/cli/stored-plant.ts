import { FileError } from "#formats/file-error";
import { unknownName } from "#model/input-error";
import { restorePlant } from "#store/restore";
import { Store } from "#store/store";
import type { Plant } from "#twin/plant";
import { plantFrom } from "#twin/twin";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "./exit.js";

export interface StoredOptions {
  data: string;
  plant: string;
  at?: string;
}

/** A plant as its log has it at some time, by default at its end. A server may go on writing meanwhile. */
export async function storedPlant({ data, plant: id, at }: StoredOptions): Promise<{ plant: Plant; time: number }> {
  if (!existsSync(join(data, "shoptwin.db"))) throw new FileError(data, "holds no shoptwin data");
  const store = await Store.open(data);
  try {
    const logId = await logNamed(store, id);
    const [first] = await store.read(logId, 0, 1);
    const { clock } = plantFrom(first).shop;
    const until = at === undefined ? undefined : clock.readTime(at, ["--at"]);
    const plant = (await restorePlant(store, logId, until)) as Plant;
    // The log knows nothing of the time after its last entry.
    const isWithinLog = until !== undefined && (await store.read(logId, plant.state.seq, 1)).length > 0;
    return { plant, time: isWithinLog ? Math.max(until, plant.state.time) : plant.state.time };
  } finally {
    await store.close();
  }
}

/** The latest plant with this id, retired or not. "press~1" is the first that was called "press". */
async function logNamed(store: Store, id: string): Promise<string> {
  const [, name = id, count = 0] = /^(.*)~(\d+)$/s.exec(id) ?? [];
  const found = (await store.logsOf(id)).at(-1) ?? (await store.logsOf(name))[Number(count) - 1];
  if (!found) throw new UsageError(unknownName("plant", id, await store.plants()));
  return found.logId;
}
