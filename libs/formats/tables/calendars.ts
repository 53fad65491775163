import { dayOf } from "#model/clock";
import { cached } from "#model/collections";
import type { CalendarSpec } from "#model/scenario";
import { secondsIn } from "./clock-times.js";
import { isoText } from "./dates.js";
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
    const { shifts } = cached(calendars, id, () => row.gives({ id, shifts: [] }));
    if (days && from && to) shifts.push(row.gives({ days, from, to }));
  }
  return calendars;
}

function timeOfDay(row: Row<"shifts">, column: "from" | "to"): string | undefined {
  const cell = row.cell(column);
  if (!cell) return undefined;
  const seconds = secondsIn(cell);
  if (typeof seconds === "string") return row.fault(column, seconds);
  return seconds === 86_400 ? "24:00" : isoText({ day: 0, seconds }).slice(11);
}

/** Closes the calendars on their holidays. A holiday that names no calendar closes all. */
export function addHolidays(table: Table<"holidays"> | undefined, calendars: ReadonlyMap<string, CalendarSpec>): void {
  if (!table) return;
  const columns = [
    ["date", "start"],
    ["to", "end"],
    ["date", "end"],
  ] as const;
  const [first, last, ownLast] = columns.map(([column, edge]) => {
    const read = timeColumn(table, column, edge);
    return (row: Row<"holidays">): number | undefined => {
      const time = read(row);
      if (typeof time === "number") return row.fault(column, `expected a date such as 2027-03-26, found ${time}`);
      return time === undefined ? undefined : dayOf(time.slice(0, 10), []);
    };
  });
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
