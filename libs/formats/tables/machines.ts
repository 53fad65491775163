import type { ScenarioInput } from "#model/scenario";
import { calendarIn, spanColumns } from "./calendars.js";
import type { Findings, Place } from "./findings.js";
import { isSingle, machineIdsOf, Places, type Machine, type WorkCentre } from "./places.js";
import { agreedValue, rowsOf, type Row } from "./row.js";
import { folded, quoted } from "./sheet.js";
import { Spellings } from "./spellings.js";
import { OUTSIDE } from "./steps.js";
import type { Stores } from "./stores.js";
import type { Table } from "./table.js";
import { isMeasure } from "./units.js";
import type { ColumnName } from "./vocabulary.js";

type Route = NonNullable<NonNullable<ScenarioInput["transport"]>["routes"]>[number];
type MachineRow = Row<"operations">;
type Kind = NonNullable<Machine["kind"]> | "outside";
type Calendars = ReadonlyMap<string, unknown> | undefined;

const MOST_MACHINES_A_ROW = 1000;
/** A bare efficiency above this is in percent. */
const LARGEST_FACTOR = 5;
const KINDS: [Kind, RegExp][] = [
  ["single", /^(single|einzel|einzeln|einzelmaschine|einzelplatz)$/],
  ["shared", /^(shared|geteilt|gemeinsam|parallel)$/],
  ["batch", /^(batch|charge|chargen|chargenweise)$/],
  ["outside", OUTSIDE],
];

function kindNamed(text: string): Kind | undefined {
  return KINDS.find(([, names]) => names.test(folded(text)))?.[0];
}

export function readMachines(table: Table<"machines">, calendars: Calendars, stores: Stores): Places {
  const groups = new Map<string, { id?: string; rows: MachineRow[] }>();
  const faulty: { id?: string; rows: MachineRow[] }[] = [];
  for (const row of rowsOf(table.widened())) {
    const id = row.id("machine");
    const earlier = id === undefined ? undefined : groups.get(id);
    if (earlier) row.fault("machine", `the machine "${id}" is in row ${earlier.rows[0].number} already`);
    if (id === undefined || earlier) faulty.push({ rows: [row] });
    else groups.set(id, { id, rows: [row] });
  }
  if (table.rows.length === 0) table.findings.fault(table.place(), "lists no machines");
  const places = new Places();
  readWorkCentres([...groups.values(), ...faulty], places, calendars);
  for (const {
    id = "",
    rows: [row],
  } of [...groups.values(), ...faulty]) {
    const needs = stores.needsIn(row);
    if (needs.length === 0) continue;
    const column = (["needs", "setup_needs", "run_needs"] as const).find((own) => !row.isBlank(own)) ?? "tools";
    if (!places.get(id).every(isSingle))
      row.fault(column, "on a machine that holds several lots, each lot has its own needs; give them in the routings");
    else for (const machine of places.get(id)) machine.needs = needs;
  }
  return places;
}

/**
 * Adds machines from the rows that describe them: one in a machines table, or all that name the work centre in a list of
 * operations. Rows without an id are only checked. `usual` is the calendar of single machines whose rows name none.
 */
export function readWorkCentres(
  groups: readonly { id?: string; rows: readonly MachineRow[] }[],
  places: Places,
  calendars: Calendars,
  usual?: string,
): void {
  const table = groups.at(0)?.rows[0].table;
  if (!table) return;
  const isList = table.name === "operations";
  table.keepIf("kind", kindNamed);
  table.keepIf("count", (text) => /^\d+([.,]0+)?$/.test(text));
  table.keepIf("efficiency", (text) => /^[\d.,]+ ?%?$/.test(text));
  const [workshops, names] = [new Spellings(), new Spellings(isList ? places.keys() : [])];
  const ids = new Set(groups.map(({ id }) => id));
  const centres = groups.flatMap(({ id, rows }): WorkCentre[] => {
    const [row] = rows;
    const workshop = centreValue(rows, "workshop", (own) => workshops.of(own, "workshop", own.id("workshop")));
    const count = centreValue(rows, "count", countIn);
    const { isOutside, ...details } = detailsOf(rows, calendars, usual);
    // In a list, a slip of the pen would quietly be one more machine.
    if (id === undefined || (isList && !row.isBlank("machine") && names.of(row, "machine", row.id("machine")) !== id))
      return [];
    const clash = machineIdsOf({ id, count }).find((own) => own !== id && (ids.has(own) || places.has(own)));
    if (clash) row.fault("count", `gives a machine "${clash}", which there is already`);
    if (table.has("workshop") && !workshop && (count ?? 1) === 1) row.note("workshop", 'is empty, and taken as "shop"');
    return [
      { id, workshop, count: clash ? 1 : count, isOutside, machine: (own) => row.gives({ id: own, ...details }) },
    ];
  });
  for (const { id, name } of places.add(centres))
    table.findings.note(table.place(), `"${name}" is a machine, so the workshop becomes "${id}"`);
}

function centreValue<T>(
  rows: readonly MachineRow[],
  column: ColumnName<"operations">,
  read: (row: MachineRow) => T | undefined,
): T | undefined {
  return agreedValue(rows, column, read, "a work centre has one value for all of its operations");
}

function countIn(row: MachineRow): number | undefined {
  const count = row.positive("count");
  if (count === undefined || (Number.isInteger(count) && count <= MOST_MACHINES_A_ROW)) return count;
  return row.fault("count", `expected a whole number of machines up to ${MOST_MACHINES_A_ROW}, found ${count}`);
}

function efficiencyIn(row: MachineRow): number | undefined {
  const share = row.share("efficiency", LARGEST_FACTOR);
  if (share === undefined || (share >= 0.001 && share <= 1000)) return share;
  return row.fault("efficiency", `expected a factor such as 0.8 or 80 %, found ${row.cell("efficiency")?.text}`);
}

function detailsOf(
  rows: readonly MachineRow[],
  calendars: Calendars,
  usual: string | undefined,
): Omit<Machine, "id"> & { isOutside: boolean } {
  const [{ table }] = rows;
  const kind =
    centreValue(rows, "kind", (row) => {
      const text = row.id("kind");
      return text === undefined
        ? undefined
        : (kindNamed(text) ?? row.fault("kind", `expected single, shared or batch, found ${quoted(text)}`));
    }) ?? "single";
  const capacity = centreValue(rows, "capacity", (row) => row.positive("capacity"));
  if (capacity === 1 && kind === "single")
    rows[0].note(
      "capacity",
      `1 limits a lot to one unit; to leave it out, ${table.reading.wording.without(table.name, "capacity", table.heading("capacity"))}`,
    );
  if (capacity && kind === "outside") rows[0].note("capacity", "has no effect, since outside work has no limit");
  const named = centreValue(rows, "calendar", (row) => calendarIn(row, calendars));
  const calendar = named ?? (kind === "single" && !table.has("calendar") ? usual : undefined);
  if (calendar !== named) table.findings.note(table.place(), `new machines work the shifts of "${calendar}"`);
  const efficiency = centreValue(rows, "efficiency", efficiencyIn) ?? 1;
  return {
    isOutside: kind === "outside",
    ...(kind !== "single" && { kind: kind === "outside" ? "shared" : kind }),
    ...(capacity && kind !== "outside" && { capacity }),
    ...(calendar && { calendar }),
    ...(efficiency !== 1 && { efficiency }),
  };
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
    const machines = places?.get(place).filter(isSingle);
    if (machines?.length === 0) row.fault("machine", `"${place}" is shared or batch, and so has no setups`);
    const entry = row.gives({ from, to, time, ...(cost !== undefined && { cost }) });
    for (const machine of machines ?? []) (machine.changeovers ??= []).push(entry);
  }
}

export function addMaintenance(table: Table<"maintenance"> | undefined, places: Places | undefined): void {
  if (!table) return;
  const spanIn = spanColumns(table);
  for (const row of rowsOf(table)) {
    const [place, span] = [row.reference("machine", "machine or workshop", places), spanIn(row)];
    if (!place || !span) continue;
    const block = { ...span, ...(row.flag("pauses") && { pauses: true }) };
    for (const machine of places?.get(place) ?? []) (machine.blocked ??= []).push(row.gives(block));
  }
}

export function readRoutes(table: Table<"routes"> | undefined, places: Places | undefined): Route[] {
  table?.keepIf("time_unit", isMeasure);
  const repeats = new Repeats(table?.findings);
  return rowsOf(table).flatMap((row) => {
    const [from, to] = (["from", "to"] as const).map((end) => row.reference(end, "machine or workshop", places));
    const time = timeIn(row);
    if (!from || !to || time === undefined || !repeats.isNew(row.place("time"), [from, to], [time])) return [];
    const [sources, targets] = [from, to].map((end) => places?.idsOf(end) ?? [end]);
    return sources.flatMap((source) => targets.map((target) => row.gives({ from: source, to: target, time })));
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
