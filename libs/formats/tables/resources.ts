import { groupBy } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import type { Tables } from "./gather.js";
import { calendarIn, spanColumns } from "./calendars.js";
import { agreedValue, rowsOf, type Row } from "./row.js";
import { folded, quoted } from "./sheet.js";
import { Spellings } from "./spellings.js";
import type { Table } from "./table.js";
import { skillsIn } from "./terms.js";

export type ResourceInput = NonNullable<ScenarioInput["resources"]>[number];
type ResourceRow = Row<"resources">;
type Kind = "crew" | "tool" | "machine";

const KINDS: [Kind, string][] = [
  [
    "crew",
    "crew team person people staff labor labour human humanresources operator worker employee Personal Mitarbeiter Mensch Werker Bediener",
  ],
  ["tool", "tool tools tooling fixture jig mould mold die gauge PRT Werkzeug Vorrichtung Form Prüfmittel FHM"],
  ["machine", "machine workcenter workcentre Maschine Arbeitsplatz"],
];
const KIND_NAMED = new Map(KINDS.flatMap(([kind, names]) => names.split(" ").map((name) => [folded(name), kind])));

/** Crews and tools with their absences. A resource may take a row for each of its skills. */
export function readResources(
  { resources, tools, absences }: Tables,
  calendars: ReadonlyMap<string, unknown> | undefined,
): ResourceInput[] {
  resources?.keepIf("kind", (text) => KIND_NAMED.has(folded(text)));
  const spellings = new Spellings();
  const rows = [...rowsOf(resources), ...rowsOf(tools as Table as Table<"resources"> | undefined)].filter((row) => {
    const isMachine = KIND_NAMED.get(folded(row.table.cell(row.own, "kind").text)) === "machine";
    if (isMachine) row.note("kind", "left out, being a machine");
    return !isMachine;
  });
  const groups = groupBy(rows, (row) => spellings.of(row, "resource", row.id("resource")));
  const read = [...groups].flatMap(([id, own]) => {
    const resource = resourceIn(id ?? "", id === undefined ? own.slice(0, 1) : own, calendars);
    const skills = new Set<string>();
    for (const row of own)
      for (const text of skillsIn(row.cell("skills")?.text ?? "")) {
        if (resource.kind === "tool") row.fault("skills", "only a crew has skills; count like tools in one row");
        else if (text !== id && groups.has(text))
          row.fault("skills", `"${text}" is a resource already; give the skill another name`);
        else if (text !== id) skills.add(spellings.of(row, "skills", row.asId("skills", text)) ?? id ?? "");
      }
    return id === undefined ? [] : [own[0].gives({ ...resource, ...(skills.size > 0 && { skills: [...skills] }) })];
  });
  if (absences) addAbsences(absences, new Map(read.map((own) => [own.id, own])));
  return read;
}

function resourceIn(
  id: string,
  rows: readonly ResourceRow[],
  calendars: ReadonlyMap<string, unknown> | undefined,
): ResourceInput {
  const [first] = rows;
  const byRow = new Set<string>();
  for (const row of rows) {
    const { text } = row.table.cell(row.own, "skills");
    if (row !== first && (text === "" || byRow.has(text)))
      row.fault(
        "resource",
        `"${id}" is in ${row.table === first.table ? `row ${first.number}` : first.table.title} already; give each shift or group a name of its own, and a skill that they share`,
      );
    byRow.add(text);
  }
  const value = <T>(column: "kind" | "count" | "calendar", read: (row: ResourceRow) => T | undefined): T | undefined =>
    agreedValue(rows, column, read, "a resource has one value for all of its skills");
  const isTool = (first.table as Table).name === "tools" || value("kind", kindIn) === "tool";
  const count = value("count", (row) => row.amount("count"));
  const calendar = value("calendar", (row) => calendarIn(row, calendars));
  if (isTool && calendar) first.fault("calendar", "only a crew works in shifts; list a tool's time away in absences");
  const name = first.cell("name")?.text;
  return {
    id,
    ...(name && name !== id && { name }),
    ...(isTool && { kind: "tool" as const }),
    ...(count !== undefined && { count }),
    ...(calendar && { calendar }),
  };
}

function kindIn(row: ResourceRow): Kind | undefined {
  const text = row.id("kind");
  if (text === undefined) return undefined;
  return KIND_NAMED.get(folded(text)) ?? row.fault("kind", `expected crew or tool, found ${quoted(text)}`);
}

function addAbsences(table: Table<"absences">, resources: ReadonlyMap<string, ResourceInput>): void {
  const spanIn = spanColumns(table);
  for (const row of rowsOf(table)) {
    const resource = resources.get(row.reference("resource", "resource", resources) ?? "");
    const [span, count] = [spanIn(row), row.positive("count")];
    if (!resource || !span) continue;
    if (count && count > (resource.count ?? 1))
      row.fault("count", `${count} cannot be away, since "${resource.id}" has only ${resource.count ?? 1}`);
    (resource.absent ??= []).push(row.gives({ ...span, ...(count && { count }) }));
  }
}
