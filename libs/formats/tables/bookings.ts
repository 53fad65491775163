import type { Booking, BookingKind } from "#model/booking";
import { Clock, DAY_MS } from "#model/clock";
import { groupBy } from "#model/collections";
import { InputError } from "#model/input-error";
import type { Scenario } from "#model/scenario";
import type { TableMapping } from "#model/table-mapping";
import { IANAZone } from "luxon";
import { FileError, type ColumnOffer, type Fault } from "../file-error.js";
import type { Source } from "../source.js";
import { candidatesIn, peek, rankAs, sheetOf } from "./candidates.js";
import { looksLikeClock, secondsIn } from "./clock-times.js";
import { noteColumns } from "./column-notes.js";
import { isoText } from "./dates.js";
import type { Place } from "./findings.js";
import { findHeader } from "./header.js";
import { settleNotation } from "./notation.js";
import { openTable } from "./open-table.js";
import type { TableOptions } from "./options.js";
import { beginReading, type Reading } from "./reading.js";
import { rowsOf, type Row } from "./row.js";
import { startDayOf } from "./settings.js";
import { folded, quoted } from "./sheet.js";
import type { Table } from "./table.js";
import { timeColumn, type Time } from "./times.js";

export type BookingOptions = Omit<TableOptions, "id" | "origin">;

/** A table of bookings as it was read. Plain data. */
export interface BookingTable {
  /** Those without a fault, and the row of each. */
  bookings: Booking[];
  rows: number[];
  sheet: Pick<Place, "file" | "sheet">;
  /** The plant's, or else one that begins on the day of the first booking. */
  clock: Scenario["clock"];
  /** Each lies in a row, which is left out. */
  faults: Fault[];
  faultCount: number;
  /** The plant's mapping, with what this reading adds to it. */
  mapping?: TableMapping;
  notes: string[];
  columns: ColumnOffer[];
}

/** Folded. */
const KINDS: [BookingKind, RegExp][] = [
  ["setup", /^(setup|setting|changeover|prep|teardown|(um|ab)?rust|einricht)/],
  ["down", /^(down|breakdown|failure|fault|outage|repair|stor|ausfall|stillstand|reparatur)/],
  ["run", /^(run|prod|work|direct|process|machining|operat|rework|fertig|bearbeit|lauf|ausfuhr|nacharbeit)/],
];
/** A letter is an initial in the header's language. As in labour reporting, D is direct work. */
const INITIALS: Record<"english" | "german", Record<string, BookingKind | undefined>> = {
  english: { s: "setup", b: "down", r: "run", p: "run", d: "run" },
  german: { r: "setup", s: "down", p: "run", f: "run", b: "run" },
};

/** Reads one table of bookings. A fault outside its rows is a FileError. */
export async function readBookings(source: Source, options: BookingOptions = {}): Promise<BookingTable> {
  const { plant } = options;
  const timeZone = plant?.clock.timeZone ?? options.timeZone;
  const column = options.column?.map((pair) => (/^\w+\./.test(pair) ? pair : `bookings.${pair}`));
  const reading = { ...beginReading({ ...options, column }), isRunning: true, timeZone, startDay: startDayOf({}) };
  const { findings, wording } = reading;
  if (timeZone !== undefined && !IANAZone.isValidZone(timeZone))
    throw new InputError(
      [wording.option("timeZone")],
      `unknown time zone "${timeZone}"; use a name such as Europe/Berlin`,
    );
  const table = await tableIn(source, reading);
  findings.throwFaults();
  if (!table) throw new FileError(source.name, "is empty");
  settleColumns(table);
  findings.throwFaults();

  const spanOf = spanReader(table);
  const dated = rowsOf(table).flatMap((row) => {
    const before = findings.faultCount;
    const [span, rest] = [spanOf(row), detailsIn(row)];
    return span && rest && findings.faultCount === before ? [{ row, ...span, rest }] : [];
  });
  const spec = plant?.clock ?? { unit: "minute", ...originOf(dated), timeZone: timeZone ?? "UTC" };
  const clock = new Clock(spec);
  const timed = dated.flatMap(({ row, rest, ...span }) => {
    if (!clock.hasOrigin && (typeof span.start === "string" || typeof span.end === "string"))
      return (
        row.fault("start", `is a date, but this plant has no calendar and counts ${spec.unit}s from its start`) ?? []
      );
    const start = clock.time(span.start, []);
    const end = span.end === undefined ? span.duration && start + span.duration : clock.time(span.end, []);
    if (span.end !== undefined && (end ?? start) < start)
      return row.fault("end", `is before the start at ${clock.show(start)}`) ?? [];
    const isOpen = span.end === undefined && span.duration === undefined;
    return [
      { row: row.number, booking: { ...rest, start, ...(!isOpen && { end: span.duration === 0 ? start : end }) } },
    ];
  });
  const bookings = timed.map(({ booking }) => booking);
  requireSteadyQuantities(table, bookings);
  noteColumns(table);
  const { faults, isBroken } = findings.byOrder(table.rows.map((row) => [table.place(row), undefined]));
  if (isBroken) throw new FileError(faults, findings.faultCount);
  return {
    bookings,
    rows: timed.map(({ row }) => row),
    sheet: table.place(),
    clock: spec,
    faults,
    faultCount: findings.faultCount,
    mapping: reading.mapping.toData(plant?.tables?.outside),
    notes: findings.notes,
    columns: [table.offer()],
  };
}

/** In a workbook: the sheet of that name, or else the one with most of the columns. */
async function tableIn(source: Source, reading: Reading): Promise<Table<"bookings"> | undefined> {
  const { mapping, findings } = reading;
  const candidates = await candidatesIn([source], reading);
  const rated = candidates.map((own) => {
    const rows = peek(own, "bookings", reading)?.rows ?? [];
    const columns = findHeader(rows, "bookings", mapping.choicesFor("bookings")).positions.size;
    return { own, rank: Math.min(9, rankAs(own.names, "bookings", mapping)), columns };
  });
  const [best, ...others] = rated.sort((a, b) => a.rank - b.rank || b.columns - a.columns);
  if (!best) return undefined;
  const wanted = mapping.sheetOf("bookings");
  if (wanted?.isDemanded && best.rank >= 0) {
    const sheets = { table: "bookings", names: candidates.map(({ names }) => names[0]) };
    return findings.fault({ file: source.name, sheets }, `has no sheet ${quoted(wanted.name)}`);
  }
  for (const { own } of others)
    findings.note(
      { file: source.name, sheet: own.sheet?.name },
      `not read; if it holds the bookings, ${reading.wording.sheet("bookings")}`,
    );
  const sheet = findings.attempt(() => sheetOf(best.own, "bookings", reading));
  return sheet && openTable("bookings", sheet, reading);
}

function settleColumns(table: Table<"bookings">): void {
  const { findings, wording } = table.reading;
  table.keepIf("kind", (text) => kindOf(table, text));
  // "Completed" can be a time or a count.
  const isCount = (text: string): boolean => /^\d{0,4}$/.test(text);
  const hasDates = table.rows.some((row) => !isCount(table.cell(row, "start").text.replace(/\.\d*$/, "")));
  const isVague = /^(completed?|finished)$/.test(folded(table.heading("end"))) && !table.isMapped("end");
  if (isVague && hasDates && table.rows.every((row) => isCount(table.cell(row, "end").text)) && !table.has("good"))
    table.rename("end", "good");
  if (table.has("end")) table.drop("duration");
  if (!table.rows.some((row) => looksLikeClock(table.cell(row, "start")))) table.drop("date");
  settleNotation([table], table.reading.mapping.decimal !== undefined);
  for (const [column, what] of [
    ["end", "all of its work is taken to go on"],
    ["good", "each step is taken to have made what its order asks"],
  ] as const) {
    if (table.has(column) || table.isWithout(column) || (column === "end" && table.has("duration"))) continue;
    const way = `if it has one under another name, ${wording.column("bookings", column)}`;
    findings.warn(table.place(), `has no column ${column}, so ${what}; ${way}`);
  }
}

function kindOf(table: Table<"bookings">, text: string): BookingKind | undefined {
  const word = folded(text);
  const language = /art$|typ$/.test(folded(table.heading("kind"))) ? "german" : "english";
  return word.length === 1 ? INITIALS[language][word] : KINDS.find(([, names]) => names.test(word))?.[0];
}

interface Span {
  start: Time;
  end?: Time;
  duration?: number;
}

/** Beside a column of dates, the start and the end may be times of day. An end before its start is on the next day. */
function spanReader(table: Table<"bookings">): (row: Row<"bookings">) => Span | undefined {
  const [startOf, endOf, dateOf] = (["start", "end", "date"] as const).map((own) => timeColumn(table, own, "start"));
  const secondsOf = (row: Row<"bookings">, column: "start" | "end"): number | undefined => {
    const cell = row.cell(column);
    const seconds = cell && secondsIn(cell);
    return typeof seconds === "string" ? row.fault(column, seconds) : seconds;
  };
  const dayOf = (text: string): number => Date.parse(text.slice(0, 10)) / DAY_MS;
  return (row) => {
    const duration = row.duration("duration");
    if (!table.has("date")) {
      const start = startOf(row);
      return start === undefined ? undefined : { start, end: endOf(row), duration };
    }
    const [date, from, to] = [dateOf(row), secondsOf(row, "start"), secondsOf(row, "end")];
    if (typeof date !== "string") return row.isBlank("date") ? row.fault("date", "is empty") : undefined;
    if (from === undefined) return undefined;
    const day = dayOf(date);
    const end = to === undefined ? undefined : isoText({ day: day + Number(to < from), seconds: to });
    return { start: isoText({ day, seconds: from }), end, duration };
  };
}

function detailsIn(row: Row<"bookings">): Omit<Booking, "start" | "end"> | undefined {
  const { table } = row;
  const text = row.id("kind");
  const kind = text === undefined ? "run" : kindOf(table, text);
  if (!kind) {
    const way = `to read all rows as runs, ${table.reading.wording.without("bookings", "kind", table.heading("kind"))}`;
    return row.fault("kind", `expected setup, run or down, found ${quoted(text ?? "")}; ${way}`);
  }
  const hasWork = kind !== "down" || !(row.isBlank("order") || row.isBlank("step"));
  const [order, step] = hasWork ? [row.id("order"), row.id("step")] : [];
  const [machine, product] = [row.id("machine"), row.id("product")];
  const [good, scrap, quantity] = [row.amount("good") ?? 0, row.amount("scrap"), row.amount("quantity")];
  if (machine === undefined) return undefined;
  return {
    ...(hasWork && { order, step }),
    machine,
    kind,
    ...(table.has("good") && { good }),
    ...(scrap && { scrap }),
    ...(product && { product }),
    ...(quantity && { quantity }),
  };
}

function originOf(spans: readonly Span[]): { origin?: string } {
  const first = spans.flatMap(({ start }) => (typeof start === "string" ? [start] : [])).sort()[0];
  return first ? { origin: `${first.slice(0, 10)}T00:00` } : {};
}

/** A lone "quantity" that changes from row to row is what was made, and would be lost in silence. */
function requireSteadyQuantities(table: Table<"bookings">, bookings: readonly Booking[]): void {
  if (!table.has("quantity") || table.has("good") || table.isMapped("quantity")) return;
  const orders = [...groupBy(bookings, ({ order }) => order).values()];
  if (orders.every((own) => new Set(own.map(({ quantity }) => quantity)).size === 1)) return;
  const way = table.reading.wording.column("bookings", "good", table.heading("quantity"));
  table.findings.fault(
    { ...table.place(table.header, "quantity"), columns: table.offer() },
    `is the order's quantity, but differs between its rows; if it is what was made, ${way}`,
  );
}
