import { cached } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import { rowsOf, type Row } from "./row.js";
import { folded, quoted } from "./sheet.js";
import { Spellings } from "./spellings.js";
import type { Table } from "./table.js";
import { timeColumn } from "./times.js";
import { isMeasure } from "./units.js";
import type { Findings, Place } from "./findings.js";

type Workshop = ScenarioInput["workshops"][number];
type Machine = Workshop["machines"][number];
type Route = NonNullable<NonNullable<ScenarioInput["transport"]>["routes"]>[number];

/** The machines that each machine or workshop id stands for. */
export type Places = ReadonlyMap<string, readonly Machine[]>;

const DEFAULT_WORKSHOP = "shop";
const KINDS: [NonNullable<Machine["kind"]>, RegExp][] = [
  ["single", /^(single|einzel|einzeln|einzelmaschine|einzelplatz)$/],
  ["shared", /^(shared|geteilt|gemeinsam|parallel)$/],
  ["batch", /^(batch|charge|chargen|chargenweise)$/],
];

function kindNamed(text: string): Machine["kind"] {
  return KINDS.find(([, names]) => names.test(folded(text)))?.[0];
}

export function readMachines(
  table: Table<"machines">,
  calendars: ReadonlyMap<string, unknown> | undefined,
): { workshops: Workshop[]; places: Places } {
  table.keepIf("kind", kindNamed);
  const workshops = new Map<string, Workshop>();
  const places = new Map<string, Machine[]>();
  const firstRows = new Map<string, number>();
  const spellings = new Spellings();
  for (const row of rowsOf(table)) {
    const id = row.id("machine");
    const workshop = spellings.of(row, "workshop", row.id("workshop")) ?? DEFAULT_WORKSHOP;
    const details = detailsOf(row, calendars);
    if (id === undefined) continue;
    if (firstRows.has(id)) {
      row.fault("machine", `the machine "${id}" is in row ${firstRows.get(id)} already`);
      continue;
    }
    if (table.has("workshop") && row.isBlank("workshop")) row.note("workshop", `is empty, and taken as "${workshop}"`);
    const machine = row.gives({ id, ...details });
    firstRows.set(id, row.number);
    places.set(id, [machine]);
    cached(workshops, workshop, () => ({ id: workshop, machines: [] })).machines.push(machine);
  }
  if (table.rows.length === 0) table.findings.fault(table.place(), "lists no machines");
  for (const workshop of workshops.values()) {
    // Machines and workshops share their ids, but a workshop is often called after its only machine.
    if (places.has(workshop.id)) {
      workshop.name = workshop.id;
      while (places.has(workshop.id) || workshops.has(workshop.id)) workshop.id += " (workshop)";
      table.findings.note(table.place(), `"${workshop.name}" is a machine, so the workshop becomes "${workshop.id}"`);
    }
    places.set(workshop.id, workshop.machines);
  }
  return { workshops: [...workshops.values()], places };
}

function detailsOf(row: Row<"machines">, calendars: ReadonlyMap<string, unknown> | undefined): Omit<Machine, "id"> {
  const text = row.id("kind");
  const kind =
    text && (kindNamed(text) ?? row.fault("kind", `expected single, shared or batch, found ${quoted(text)}`));
  const capacity = row.positive("capacity");
  const isSingle = !kind || kind === "single";
  const without = (column: "capacity" | "calendar"): string =>
    row.table.reading.wording.without("machines", column, row.table.heading(column));
  if (capacity === 1 && isSingle)
    row.note("capacity", `1 limits a lot to one unit; to leave it out, ${without("capacity")}`);
  const calendar =
    calendars?.size === 0 && row.id("calendar")
      ? row.fault(
          "calendar",
          `the calendar "${row.id("calendar")}" needs rows in a shifts table; to plan without shifts, ${without("calendar")}`,
        )
      : row.reference("calendar", "calendar", calendars);
  return { ...(!isSingle && { kind }), ...(capacity && { capacity }), ...(calendar && { calendar }) };
}

export function addChangeovers(
  table: Table<"changeovers"> | undefined,
  places: Places | undefined,
  families: ReadonlySet<string> | undefined,
): void {
  table?.keepIf("time_unit", isMeasure);
  const repeats = new Repeats(table?.findings);
  for (const row of rowsOf(table)) {
    const place = row.reference("machine", "machine or workshop", places);
    const [from, to] = (["from", "to"] as const).map((column) => {
      const family = row.id(column);
      if (family && families && !families.has(family)) row.note(column, `no step has the family "${family}"`);
      return family;
    });
    const [time, cost] = [timeIn(row), row.amount("cost")];
    if (!place || !from || !to || time === undefined) continue;
    if (!repeats.isNew(row.place("machine"), [place, from, to], [time, cost])) continue;
    const machines = places?.get(place)?.filter(({ kind }) => !kind);
    if (machines?.length === 0) row.fault("machine", `"${place}" is shared or batch, and so has no setups`);
    const entry = row.gives({ from, to, time, ...(cost !== undefined && { cost }) });
    for (const machine of machines ?? []) (machine.changeovers ??= []).push(entry);
  }
}

export function addMaintenance(table: Table<"maintenance"> | undefined, places: Places | undefined): void {
  if (!table) return;
  const [readFrom, readTo] = [timeColumn(table, "from", "start"), timeColumn(table, "to", "end")];
  for (const row of rowsOf(table)) {
    const place = row.reference("machine", "machine or workshop", places);
    const [from, last] = [readFrom(row), readTo(row)];
    if (!place || from === undefined || last === undefined) continue;
    // "From Monday to Tuesday" includes Tuesday.
    const to = typeof last === "string" && !last.includes("T") ? `${last}T24:00` : last;
    if (typeof from !== typeof to || to <= from) row.fault("to", "must be after the start");
    else for (const machine of places?.get(place) ?? []) (machine.blocked ??= []).push(row.gives({ from, to }));
  }
}

export function readRoutes(table: Table<"routes"> | undefined, places: Places | undefined): Route[] {
  table?.keepIf("time_unit", isMeasure);
  const repeats = new Repeats(table?.findings);
  return rowsOf(table).flatMap((row) => {
    const [from, to] = (["from", "to"] as const).map((end) => row.reference(end, "machine or workshop", places));
    const time = timeIn(row);
    return from && to && time !== undefined && repeats.isNew(row.place("time"), [from, to], [time])
      ? [row.gives({ from, to, time })]
      : [];
  });
}

function timeIn(row: Row<"changeovers"> | Row<"routes">): number | undefined {
  const own = row as Row<"routes">;
  return own.duration("time", [own.measure("time_unit"), ...own.table.measuresOf("time")]);
}

/** Two rows for the same thing must agree, since one would override the other. */
class Repeats {
  private readonly seen = new Map<string, { row?: number; values: string }>();

  constructor(private readonly findings: Findings | undefined) {}

  isNew(place: Place, key: readonly string[], values: readonly unknown[]): boolean {
    const earlier = this.seen.get(key.join("\n"));
    if (!earlier) this.seen.set(key.join("\n"), { row: place.row, values: values.join() });
    else if (earlier.values !== values.join())
      this.findings?.fault(place, `row ${earlier.row} gives other values for ${key.map(quoted).join(", ")}`);
    return !earlier;
  }
}
