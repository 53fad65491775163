import type { Kpis } from "#twin/analysis/kpis";
import { csvText, type Cell } from "./csv.js";

/** One figure a row, so that a pivot table can arrange them. */
export function kpisCsv(plant: string, { machines, fleet, crews, ...overall }: Kpis): string {
  const rows = (scope: string, id: string, figures: Record<string, Cell>): Cell[][] =>
    Object.entries(figures).map(([name, value]) => [scope, id, name, value]);
  return csvText([
    ["scope", "id", "kpi", "value"],
    ...rows("plant", plant, overall),
    ...rows("fleet", plant, fleet ?? {}),
    ...machines.flatMap(({ id, timeIn, booked, ...figures }) => [
      ...rows("machine", id, figures),
      ...Object.entries(timeIn).map(([state, time]) => ["machine", id, `time ${state}`, time]),
      ...Object.entries(booked ?? {}).map(([name, value]) => ["machine", id, `booked ${name}`, value]),
    ]),
    ...crews.flatMap(({ id, kind, ...figures }) => rows(kind, id, figures)),
  ]);
}
