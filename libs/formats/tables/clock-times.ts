import { secondsOfDay } from "./dates.js";
import { readingsOf } from "./numbers.js";
import { folded, quoted, type Cell } from "./sheet.js";
import type { Table } from "./table.js";
import { namesOf, specOf } from "./vocabulary.js";

/** Seconds since midnight, or why the cell holds no time of day. */
export function secondsIn({ text, number, shows }: Cell): number | string {
  const hours = number ?? readingsOf(text.replace(",", ".")).point;
  let seconds: number | undefined;
  if (number !== undefined && number >= 0 && (shows || number < 1))
    seconds = Math.round((number === 1 ? 1 : number % 1) * 86_400);
  // Odoo counts hours, as in 14.5, and people type 14.30. Of 14.25 and 14.50 nobody can tell.
  else if (/^\d\d?[.,](5|75)$/.test(text) || /^\d\d?[.,]0$/.test(text)) seconds = (hours ?? 0) * 3600;
  else if (/^\d\d?[.,](25|50)$/.test(text)) return `${text} is ambiguous; write it with a colon`;
  else
    seconds = secondsOfDay(
      (number === undefined || Number.isInteger(number) ? text : number.toFixed(2)).replace(",", "."),
    );
  return seconds === undefined || seconds > 86_400
    ? `expected a time of day such as 06:00, found ${quoted(text)}`
    : seconds;
}

export function looksLikeClock({ text, shows }: Cell): boolean {
  return shows === "time" || /^\d\d?(:\d\d(:\d\d)?( ?[ap]\.?m\.?| Uhr| ?h)?|(\.\d\d)? ?([ap]\.?m\.?|Uhr))$/i.test(text);
}

/** SAP's fields for the time of each date. */
const SAP_TIMES = new Map([
  ["gluzp", "gltrp"],
  ["gsuzp", "gstrp"],
]);
const TIME_WORD = /timeofday|time|uhrzeit|zeit|uhr|hour|hhmm|^at$|^um$/g;

/** By date column, the position of a column that holds its time of day, as "due time" does beside "due date". */
export function clockColumns(table: Table): Map<string, number> {
  const { columns } = specOf(table.name);
  const dates = table.columns.filter((column) => columns[column].kind === "date");
  const stemOf = (header: string): string =>
    (SAP_TIMES.get(folded(header)) ?? folded(header))
      .replace(TIME_WORD, "")
      .replace(/date|datum|termin|day$|tag$/g, "");
  const clocks = new Map<string, number>(
    table.columns.includes("due_time") ? [["due", table.positionOf("due_time")]] : [],
  );
  for (const { position, header, cells } of dates.length > 0 ? table.otherColumns() : []) {
    const stem = stemOf(header);
    // A bare 14 under "Lieferzeit" or "delivery time" is a number of days.
    const isDigits = ({ text }: Cell): boolean =>
      /uhr|hour$|^du.?time$|^time$/.test(folded(header))
        ? /^[\d.,]+$/.test(text)
        : /^(\d{4}|\d{6}|\d\d?\.[0-5]\d)$/.test(text);
    const saysTime = folded(header).search(TIME_WORD) >= 0 || SAP_TIMES.has(folded(header));
    if (!cells.some(looksLikeClock) && !(saysTime && cells.every(isDigits))) continue;
    const column = dates.find((own) =>
      stem
        ? [table.heading(own), ...namesOf(own, columns[own])].some((name) => stemOf(name) === stem)
        : table.positionOf(own) === position - 1,
    );
    if (column && !clocks.has(column)) clocks.set(column, position);
  }
  return clocks;
}
