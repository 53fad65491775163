import { dayOf } from "#model/clock";
import { cached } from "#model/collections";
import type { CalendarSpec } from "#model/scenario";
import { isoText, secondsOfDay } from "./dates.js";
import { readingsOf } from "./numbers.js";
import { rowsOf, type Row } from "./row.js";
import { quoted } from "./sheet.js";
import { Spellings } from "./spellings.js";
import type { Table } from "./table.js";
import { timeColumn } from "./times.js";
import { weekdaysIn } from "./weekdays.js";

const LONGEST_HOLIDAY = 366;

export function readShifts(table: Table<"shifts"> | undefined): Map<string, CalendarSpec> {
  const calendars = new Map<string, CalendarSpec>();
  const spellings = new Spellings();
  let above: string | undefined;
  for (const row of rowsOf(table)) {
    const id = above && row.isBlank("calendar") ? above : spellings.of(row, "calendar", row.id("calendar"));
    const text = row.cell("days")?.text;
    const days =
      text &&
      (weekdaysIn(text) ?? row.fault("days", `expected days such as mon-fri or "mon, wed", found ${quoted(text)}`));
    const [from, to] = [timeOfDay(row, "from"), timeOfDay(row, "to")];
    above = id;
    if (id === undefined) continue;
    const { shifts } = cached(calendars, id, () => ({ id, shifts: [] }));
    if (days && from && to) shifts.push({ days, from, to });
  }
  return calendars;
}

function timeOfDay(row: Row<"shifts">, column: "from" | "to"): string | undefined {
  const cell = row.cell(column);
  if (!cell) return undefined;
  const { text, number, shows } = cell;
  const hours = number ?? readingsOf(text.replace(",", ".")).point;
  let seconds: number | undefined;
  if (number !== undefined && number >= 0 && (shows || number < 1))
    seconds = Math.round((number === 1 ? 1 : number % 1) * 86_400);
  // Odoo counts hours, as in 14.5, and people type 14.30. Of 14.25 and 14.50 nobody can tell.
  else if (/^\d\d?[.,](5|75)$/.test(text) || /^\d\d?[.,]0$/.test(text)) seconds = (hours ?? 0) * 3600;
  else if (/^\d\d?[.,](25|50)$/.test(text)) return row.fault(column, `${text} is ambiguous; write it with a colon`);
  else
    seconds = secondsOfDay(
      (number === undefined || Number.isInteger(number) ? text : number.toFixed(2)).replace(",", "."),
    );
  if (seconds === undefined || seconds > 86_400)
    return row.fault(column, `expected a time of day such as 06:00, found ${quoted(text)}`);
  return seconds === 86_400 ? "24:00" : isoText({ day: 0, seconds }).slice(11);
}

/** Closes the calendars on their holidays. A holiday that names no calendar closes all. */
export function addHolidays(table: Table<"holidays"> | undefined, calendars: ReadonlyMap<string, CalendarSpec>): void {
  if (!table) return;
  const [first, last] = (["date", "to"] as const).map((column) => {
    const read = timeColumn(table, column, "UTC");
    return (row: Row<"holidays">): number | undefined => {
      const time = read(row);
      if (typeof time === "number") return row.fault(column, `expected a date such as 2027-03-26, found ${time}`);
      return time === undefined ? undefined : dayOf(time.slice(0, 10), []);
    };
  });
  for (const row of rowsOf(table)) {
    const from = first(row);
    const to = last(row) ?? from;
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
