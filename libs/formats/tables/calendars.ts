import { dayOf } from "#model/clock";
import { cached } from "#model/collections";
import type { CalendarSpec } from "#model/scenario";
import { secondsIn } from "./clock-times.js";
import { isoText } from "./dates.js";
import type { Edge } from "./partial-dates.js";
import { rowsOf, type Row } from "./row.js";
import { quoted } from "./sheet.js";
import { Spellings } from "./spellings.js";
import type { Table } from "./table.js";
import { timeColumn, type Time } from "./times.js";
import type { ColumnName, TableName } from "./vocabulary.js";
import { weekdaysIn } from "./weekdays.js";

const LONGEST_HOLIDAY = 366;

/** A row with a date in place of its days is extra working time on that date. */
export function readShifts(table: Table<"shifts"> | undefined): Map<string, CalendarSpec> {
  const calendars = new Map<string, CalendarSpec>();
  if (!table) return calendars;
  const spellings = new Spellings();
  const [dateIn, dayIn] = [dayColumn(table, "date", "start"), dayColumn(table, "days", "start")];
  const [firstIn, lastIn] = [dayColumn(table, "valid_from", "start"), dayColumn(table, "valid_to", "end")];
  let above: string | undefined;
  for (const row of rowsOf(table)) {
    const id = above && row.isBlank("calendar") ? above : spellings.of(row, "calendar", row.id("calendar"));
    // Beside a date, a single weekday only repeats it.
    const isWeekly = row.isBlank("date") || (weekdaysIn(table.cell(row.own, "days").text)?.length ?? 0) > 1;
    const text = isWeekly ? row.cell("days")?.text : undefined;
    if (!table.has("days") && isWeekly) row.fault("date", "is empty");
    const days = text ? weekdaysIn(text) : undefined;
    const isDated =
      !days &&
      text !== undefined &&
      /\d\d.*\d|\d\.\d|\p{L}{3}.*\d\d|\d+\W*\p{L}{3}/u.test(text) &&
      !/^(kw|cw|w)/i.test(text);
    if (text && !days && !isDated)
      row.fault("days", `expected days such as mon-fri or "mon, wed", or a date, found ${quoted(text)}`);
    const date = isDated ? dayIn(row) : isWeekly ? undefined : dateIn(row);
    const [from, to] = [timeOfDay(row, "from"), timeOfDay(row, "to")];
    const [validFrom, validTo] = [firstIn(row), lastIn(row)].map((day) => (day === undefined ? day : isoText({ day })));
    if (validFrom && validTo && validTo < validFrom) row.fault("valid_to", "must not be before the first day");
    above = id;
    if (id === undefined) continue;
    const calendar = cached(calendars, id, (): CalendarSpec => row.gives({ id, shifts: [] }));
    if (!from || !to) continue;
    if (days)
      calendar.shifts.push(row.gives({ days, from, to, ...(validFrom && { validFrom }), ...(validTo && { validTo }) }));
    if (date === undefined) continue;
    (calendar.extra ??= []).push(row.gives(spanOn(date, from, to)));
  }
  return calendars;
}

/** Between two times of day. A span that ends before it starts runs overnight. */
export function spanOn(day: number, from: string, to: string): { from: string; to: string } {
  return { from: `${isoText({ day })}T${from}`, to: `${isoText({ day: to > from ? day : day + 1 })}T${to}` };
}

/** The calendar that a machine or a crew works by. */
export function calendarIn(
  given: Row<"operations"> | Row<"resources">,
  calendars: ReadonlyMap<string, unknown> | undefined,
): string | undefined {
  const row = given as Row<"resources">;
  const [id, { table }] = [row.id("calendar"), row];
  if (calendars?.size !== 0 || !id) return row.reference("calendar", "calendar", calendars);
  const way = table.reading.wording.without(table.name, "calendar", table.heading("calendar"));
  return row.fault("calendar", `the calendar "${id}" needs rows in a shifts table; to plan without shifts, ${way}`);
}

/** A reader for the time that a machine or a resource is away, or works on. "From Monday to Tuesday" includes Tuesday. */
export function spanColumns<Name extends "maintenance" | "absences" | "overtime">(
  given: Table<Name>,
): (row: Row<Name>) => { from: Time; to: Time } | undefined {
  const table = given as Table as Table<"absences">;
  const [readFrom, readTo] = [timeColumn(table, "from", "start"), timeColumn(table, "to", "end")];
  return (own) => {
    const row = own as Row<TableName> as Row<"absences">;
    const [from, last] = [readFrom(row), readTo(row)];
    if (from === undefined || last === undefined) return undefined;
    const to = typeof last === "string" && !last.includes("T") ? `${last}T24:00` : last;
    return typeof from !== typeof to || to <= from ? row.fault("to", "must be after the start") : { from, to };
  };
}

/** A reader for a column of whole days, which it gives as days since 1970. */
export function dayColumn<Name extends TableName>(
  table: Table<Name>,
  column: ColumnName<Name>,
  edge: Edge,
): (row: Row<Name>) => number | undefined {
  const read = timeColumn(table, column, edge);
  return (row) => {
    const time = read(row);
    if (typeof time === "number") return row.fault(column, `expected a date such as 2027-03-26, found ${time}`);
    return time === undefined ? undefined : dayOf(time.slice(0, 10), []);
  };
}

export function timeOfDay(given: Row<"shifts"> | Row<"overtime">, column: "from" | "to"): string | undefined {
  const row = given as Row<"shifts">;
  const cell = row.cell(column);
  if (!cell) return undefined;
  const seconds = secondsIn(cell);
  if (typeof seconds === "string") return row.fault(column, seconds);
  return seconds === 86_400 ? "24:00" : isoText({ day: 0, seconds }).slice(11);
}

/** Closes the calendars on their holidays. A holiday that names no calendar closes all. */
export function addHolidays(table: Table<"holidays"> | undefined, calendars: ReadonlyMap<string, CalendarSpec>): void {
  if (!table) return;
  const [first, last, ownLast] = [
    dayColumn(table, "date", "start"),
    dayColumn(table, "to", "end"),
    dayColumn(table, "date", "end"),
  ];
  for (const row of rowsOf(table)) {
    const from = first(row);
    // A week is closed to its end.
    const to = last(row) ?? (from === undefined ? undefined : ownLast(row));
    const id = row.reference("calendar", "calendar", calendars);
    if (from === undefined || to === undefined) continue;
    if (to < from || to > from + LONGEST_HOLIDAY) {
      row.fault("to", "must lie within a year after the first day");
      continue;
    }
    if (calendars.size === 0) row.note("date", "has no effect, since no machine works in shifts");
    for (const calendar of calendars.values()) {
      if (id !== undefined && calendar.id !== id) continue;
      for (let day = from; day <= to; day++) (calendar.closed ??= []).push(isoText({ day }));
    }
  }
}
