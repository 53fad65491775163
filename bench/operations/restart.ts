import { SNAPSHOT_EVERY } from "#store/snapshots";
import { Store } from "#store/store";
import type { Entry } from "#twin/events";
import { foundingEntry, plantFrom, Twin } from "#twin/twin";
import type { StateView } from "#twin/views/present";
import { demo, PLANT, serve, whole, type Figure } from "./rig.js";

/** Just past a snapshot, where a restart has the most to fold: it goes back for the messages that clients may want. */
const ENTRIES = 1_001_500;

/** From starting the command until it serves the state at the end of a long log. */
export async function restart(place: string, database: string): Promise<Figure[]> {
  const seq = await writeLog(place);
  const times: number[] = [];
  for (let run = 0; run < 3; run++) {
    const began = performance.now();
    const server = await serve(place, []);
    const state = await server.get<StateView>(`${PLANT}/state`);
    times.push((performance.now() - began) / 1000);
    if (state.seq !== seq) throw new Error(`the server resumed at entry ${state.seq}, not ${seq}`);
    await server.stop("SIGKILL");
  }
  const slowest = Math.max(...times);
  const what = `Restart on a log of ${whole(seq)} events, ${database} (the slowest of 3)`;
  return [{ what, measured: `${slowest.toFixed(1)} s`, target: "5 s", isMet: slowest <= 5 }];
}

/** Years of the demo's floor, stored as a server would. It runs under a priority rule, since planning them takes long. */
async function writeLog(place: string): Promise<number> {
  const store = await Store.open(place);
  const entries: Entry[] = [foundingEntry(demo, { policy: "edd" })];
  const twin = new Twin(plantFrom(structuredClone(entries[0])), (entry) => entries.push(entry));
  for (let goal = SNAPSHOT_EVERY; twin.state.seq < ENTRIES; goal += SNAPSHOT_EVERY) {
    while (twin.state.seq < Math.min(goal, ENTRIES)) twin.step();
    twin.advance(twin.time);
    await store.append(demo.scenario.id, entries.splice(0));
    if (goal <= ENTRIES && ENTRIES - goal < 3 * SNAPSHOT_EVERY) await store.snapshots.save(twin.state);
  }
  await store.close();
  return twin.state.seq;
}
