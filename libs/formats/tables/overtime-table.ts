import type { ScenarioInput } from "#model/scenario";
import { dayColumn, spanColumns, spanOn, timeOfDay } from "./calendars.js";
import type { Places } from "./places.js";
import type { ResourceInput } from "./resources.js";
import { rowsOf, unknownId, type Row } from "./row.js";
import type { Table } from "./table.js";
import { termsIn } from "./terms.js";
import type { Time } from "./times.js";

type OfferInput = NonNullable<ScenarioInput["overtime"]>[number];
type OfferRow = Row<"overtime">;

/** Room in an id for the time and a number. */
const LONGEST_NAMES = 160;

/**
 * A row is an offer, and one without a cost is agreed. Unless it has an id, it is named by whom it is for and when it
 * begins, so that a running plant knows it again. Without `places`, the names go unchecked.
 */
export function readOvertime(
  table: Table<"overtime"> | undefined,
  places: Places | undefined,
  resources: readonly ResourceInput[],
): OfferInput[] {
  if (!table) return [];
  const spanIn = spanReader(table);
  const rowById = new Map<string, OfferRow>();
  return rowsOf(table).flatMap((row) => {
    const [names, span, cost] = [namesIn(row, places, resources), spanIn(row), row.amount("cost")];
    const isAgreed = row.flag("agreed") ?? cost === undefined;
    if (!names || !span) return [];
    const given = row.id("id");
    const taken = rowById.get(given ?? "");
    if (taken) row.fault("id", `"${given}" is in row ${taken.number} already; list all whom it is for in one row`);
    const usual = `${names.join(" + ").slice(0, LONGEST_NAMES)} ${String(span.from).replace("T", " ")}`;
    let id = given ?? usual;
    for (let number = 2; given === undefined && rowById.has(id); number++) id = `${usual} (${number})`;
    rowById.set(id, row);
    const workers = names.flatMap((name) => (places?.has(name) ? places.idsOf(name) : name));
    return row.gives({ id, for: workers, ...span, cost: cost ?? 0, ...(isAgreed && { agreed: true }) });
  });
}

/** Beside a date, `from` and `to` are times of day. */
function spanReader(table: Table<"overtime">): (row: OfferRow) => { from: Time; to: Time } | undefined {
  const [dayIn, datedIn] = [dayColumn(table, "date", "start"), spanColumns(table)];
  return (row) => {
    if (!table.has("date") || row.isBlank("date")) return datedIn(row);
    const [day, from, to] = [dayIn(row), timeOfDay(row, "from"), timeOfDay(row, "to")];
    return day === undefined || !from || !to ? undefined : spanOn(day, from, to);
  };
}

function namesIn(row: OfferRow, places: Places | undefined, resources: readonly ResourceInput[]): string[] | undefined {
  const text = row.cell("for")?.text;
  if (text === undefined || !places) return text === undefined ? undefined : [text];
  const known = new Set([...places.keys(), ...resources.map(({ id }) => id)]);
  const terms = termsIn(text, known);
  const stray = terms.find(({ id, text: own }) => id !== own)?.text ?? (terms.length === 0 ? text : undefined);
  if (stray !== undefined) {
    const having = resources.filter(({ skills }) => skills?.includes(stray)).map(({ id }) => id);
    const skill = `"${stray}" is a skill; say who is meant: ${having.join(", ")}`;
    return row.fault("for", having.length > 0 ? skill : unknownId("machine, workshop or crew", stray, known));
  }
  const names = [...new Set(terms.map((term) => term.text))];
  for (const name of names) {
    const workers = [...places.get(name), ...resources.filter(({ id }) => id === name)];
    if (workers.every(({ calendar }) => !calendar)) row.note("for", `adds no time for "${name}", which has no shifts`);
  }
  return names;
}
