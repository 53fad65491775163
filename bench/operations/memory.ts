import type { Kpis } from "#twin/analysis/kpis";
import type { StateView } from "#twin/views/present";
import { quantile } from "#twin/what-if/statistics";
import { setTimeout as sleep } from "node:timers/promises";
import { io } from "socket.io-client";
import { DEMO, demo, newFolder, PLANT, serve, whole, type Figure } from "./rig.js";

const YEAR = (365 * 86_400) / demo.clock.secondsPerUnit;
/** At full speed a slow machine's planner falls behind, and the pile of open orders would pass for a leak. */
const SPEED = { full: 600_000, catchingUp: 200_000 };
const MOST_OPEN_ORDERS = 80;
/** A machine too slow for a year in this time reports the part that it managed, as a miss. */
const MOST_SECONDS = 110;
/** V8 may go a whole quarter without a full collection, and the garbage would pass for a leak. */
const COLLECT = "--expose-gc --import=data:text/javascript,setInterval(gc,3000).unref()";
const MB = 1024 * 1024;
/** Growth from the second quarter to the fourth that still counts as flat. The first fills the caches. */
const FLAT = 1.15;

/** A served plant with a subscriber, through a simulated year, with a full garbage collection every three seconds. */
export async function memory(): Promise<Figure[]> {
  const server = await serve(newFolder(), [DEMO, "--speed", String(SPEED.full)], { NODE_OPTIONS: COLLECT });
  const client = io(server.url, { transports: ["websocket"] }).emit("subscribe", { plant: demo.scenario.id });
  const samples: { time: number; heap: number; resident: number }[] = [];
  let time = 0;
  for (const deadline = Date.now() + MOST_SECONDS * 1000; time < YEAR && Date.now() < deadline; await sleep(200)) {
    [{ time }] = await server.get<StateView[]>("/api/plants");
    const { workInProgress } = await server.get<Kpis>(`${PLANT}/kpis`);
    await server.post(`${PLANT}/clock`, { speed: workInProgress > MOST_OPEN_ORDERS ? SPEED.catchingUp : SPEED.full });
    const heap = await server.metric("nodejs_heap_size_used_bytes");
    const resident = await server.metric("process_resident_memory_bytes");
    samples.push({ time, heap, resident });
  }
  const { seq, kpis } = await server.get<StateView>(`${PLANT}/state`);
  client.close();
  await server.stop();
  // The heap saws up and down with each collection; its low points are what is really held.
  return (
    [
      ["heap", "Heap in use", 0],
      ["resident", "Resident memory", 0.5],
    ] as const
  ).map(([key, name, share]) => {
    const byQuarter = [0, 1, 2, 3].map((own) =>
      quantile(
        samples.filter((sample) => Math.floor((4 * sample.time) / time) === own).map((sample) => sample[key]),
        share,
      ),
    );
    return {
      what: `${name} by quarter of ${whole((365 * time) / YEAR)} simulated days (${whole(kpis.ordersCompleted)} orders, ${whole(seq)} events)`,
      measured: `${byQuarter.map((bytes) => whole(bytes / MB)).join(", ")} MB`,
      target: `flat (at most ${whole(100 * (FLAT - 1))} % from the second quarter to the fourth)`,
      isMet: time >= YEAR && byQuarter[3] <= FLAT * byQuarter[1],
    };
  });
}
