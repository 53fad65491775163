import { least, sum } from "#model/collections";
import type { Entry } from "../events.js";
import { evolve } from "../evolve.js";
import { kpisOf, type Kpis, type MachineKpis } from "./kpis.js";
import type { Plant } from "../plant.js";
import { plantFrom } from "../twin.js";

/** The KPIs from the plant's start up to `time`, except `utilisation`, which is over the time since the point before. */
export interface KpiPoint extends Omit<Kpis, "machines" | "fleet" | "crews"> {
  time: number;
  utilisation: number | null;
}

/** Folds a whole log, and takes the KPIs at even steps from its start to `now`. */
export async function kpiSeries(log: AsyncIterable<Entry>, now: number, points: number): Promise<KpiPoint[]> {
  const series: KpiPoint[] = [];
  const accounts: Account[] = [];
  let plant: Plant | undefined;
  let origin = 0;
  const sampleBefore = (limit: number): void => {
    while (plant && series.length < points) {
      const time = origin + ((now - origin) * (series.length + 1)) / points;
      if (time >= limit) return;
      const { machines, fleet, crews, ...kpis } = kpisOf(plant, time);
      accounts.push(accountOf(machines));
      series.push({ time, ...kpis, utilisation: utilisationBetween(accounts.at(-2), accounts[accounts.length - 1]) });
    }
  };
  for await (const entry of log) {
    if (plant && entry.time > now) break;
    sampleBefore(entry.time);
    if (plant) evolve(plant, entry);
    else [plant, origin] = [plantFrom(entry), entry.time];
  }
  sampleBefore(Infinity);
  if (plant?.state.books.isOpen) rebook(plant, origin, series);
  return series;
}

interface Account {
  busy: number;
  planned: number;
}

function accountOf(machines: readonly MachineKpis[]): Account {
  const busy = sum(machines, ({ timeIn }) => timeIn.setup + timeIn.running);
  return { busy, planned: busy + sum(machines, ({ timeIn }) => timeIn.idle + timeIn.down) };
}

function utilisationBetween(before: Account = { busy: 0, planned: 0 }, after: Account): number | null {
  const planned = after.planned - before.planned;
  return planned > 1e-6 ? Math.min(1, Math.max(0, (after.busy - before.busy) / planned)) : null;
}

/** A real floor's time belongs where it was worked, not where it was reported, as far back as the state still has its lots. */
function rebook(plant: Plant, origin: number, series: KpiPoint[]): void {
  const { closed, forgotten } = plant.state;
  const since = forgotten.size > 0 ? least(closed.values(), ({ at }) => at) : origin;
  let before = since > origin ? undefined : accountOf(kpisOf(plant, origin).machines);
  for (const point of series.filter(({ time }) => time >= since)) {
    const after = accountOf(kpisOf(plant, point.time).machines);
    if (before) point.utilisation = utilisationBetween(before, after);
    before = after;
  }
}
