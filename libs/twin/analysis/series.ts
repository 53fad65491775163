import { sum } from "#model/collections";
import type { Entry } from "../events.js";
import { evolve } from "../evolve.js";
import { kpisOf, type Kpis } from "../kpis.js";
import type { Plant } from "../plant.js";
import { plantFrom } from "../twin.js";

/** The KPIs from the plant's start up to `time`, except `utilisation`, which is over the time since the point before. */
export interface KpiPoint extends Omit<Kpis, "machines" | "fleet"> {
  time: number;
  utilisation: number | null;
}

/** Folds a whole log, and takes the KPIs at even steps from its start to `now`. */
export async function kpiSeries(log: AsyncIterable<Entry>, now: number, points: number): Promise<KpiPoint[]> {
  const series: KpiPoint[] = [];
  let plant: Plant | undefined;
  let [origin, busyBefore, plannedBefore] = [0, 0, 0];
  const sampleBefore = (limit: number): void => {
    while (plant && series.length < points) {
      const time = origin + ((now - origin) * (series.length + 1)) / points;
      if (time >= limit) return;
      const { machines, fleet, ...kpis } = kpisOf(plant, time);
      const busy = sum(machines, ({ timeIn }) => timeIn.setup + timeIn.running);
      const planned = busy + sum(machines, ({ timeIn }) => timeIn.idle + timeIn.down);
      series.push({
        time,
        ...kpis,
        utilisation: planned > plannedBefore + 1e-6 ? (busy - busyBefore) / (planned - plannedBefore) : null,
      });
      [busyBefore, plannedBefore] = [busy, planned];
    }
  };
  for await (const entry of log) {
    if (plant && entry.time > now) break;
    sampleBefore(entry.time);
    if (plant) evolve(plant, entry);
    else [plant, origin] = [plantFrom(entry), entry.time];
  }
  sampleBefore(Infinity);
  return series;
}
