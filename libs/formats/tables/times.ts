import { DAY_MS } from "#model/clock";
import { DateTime } from "luxon";
import { dateReadings, isoText, momentOfSerial, type Moment } from "./dates.js";
import { readingsOf } from "./numbers.js";
import type { DateOrder } from "./options.js";
import type { Row } from "./row.js";
import { quoted, type Cell } from "./sheet.js";
import type { Table } from "./table.js";
import { specOf, type ColumnName, type TableName } from "./vocabulary.js";

/** A bare number in this range is a date from 2009 to 2064 that has lost its format. */
const SERIALS = { from: 40_000, to: 60_000 };
/** From here on a bare number is a date such as 20270304, however a program has dressed it up, or else a mistake. */
const COMPACT_DATES_FROM = 1e7;
/** 31 December 9999. */
const LAST_SERIAL = 2_958_465;
/** How SAP and others write that there is no date: with zeros, or as the last day there is. */
const NO_DATE = /^(0{8}|00\W00\W0000|0000-00-00|9999\W?12\W?31|(31\W12|12\W31)\W9999)([T ]|$)/;

/** A point in time as a scenario takes it: local ISO 8601 text, or clock units since the origin. */
export type Time = string | number;

/** A reader for one column of dates. What a bare number or a midnight means depends on the rest of the column. */
export function timeColumn<Name extends TableName>(
  table: Table<Name>,
  column: ColumnName<Name>,
  timeZone: string | undefined,
): (row: Row<Name>) => Time | undefined {
  const cells = table.rows.map((row) => table.cell(row, column)).filter(({ text }) => /\d/.test(text));
  const isElapsed = (cell: Cell): boolean => {
    const value = bareNumber(cell);
    return (
      value !== undefined && value >= 0 && value < COMPACT_DATES_FROM && !/^\d\d[0-3]\d[0-3]\d$/.test(String(value))
    );
  };
  const countsUnits = cells.every(isElapsed) && !cells.every((cell) => isSerial(bareNumber(cell)));
  const hasTimes = cells.some(({ shows, number = 0 }) => shows && !Number.isInteger(number));
  return (row) => {
    const cell = row.cell(column);
    if (!cell) return undefined;
    if (NO_DATE.test(cell.text) || (cell.shows && (cell.number ?? 0) >= LAST_SERIAL)) {
      if (specOf(table.name).columns[column].required)
        return row.fault(column, `needs a real date, found ${cell.text}`);
      row.note(column, `${cell.text} is read as no date`);
      return undefined;
    }
    const number = bareNumber(cell);
    if (countsUnits && number !== undefined) {
      row.note(column, "bare numbers are read as time since the origin");
      return number;
    }
    if (isSerial(number)) row.note(column, "bare numbers are read as a spreadsheet's day numbers");
    const serial = isSerial(number) ? number : cell.shows && cell.shows !== "time" ? cell.number : undefined;
    if (serial !== undefined && serial >= 2) {
      const { day, seconds = hasTimes && cell.shows === "date and time" ? 0 : undefined } = momentOfSerial(serial);
      return isoText({ day, seconds });
    }
    const moment = momentIn(number === undefined ? cell.text : String(number), table.dateOrder);
    if (typeof moment === "string") return row.fault(column, moment);
    if (moment.offset !== undefined && timeZone === undefined)
      row.note(column, "has times with an offset, while the rest is taken as UTC; --time-zone names the plant's zone");
    return localText(moment, timeZone ?? "UTC");
  };
}

function isSerial(value: number | undefined): boolean {
  return value !== undefined && value >= SERIALS.from && value < SERIALS.to;
}

function bareNumber({ text, number, shows }: Cell): number | undefined {
  if (number !== undefined) return shows ? undefined : number;
  const { point, comma, unit } = readingsOf(text);
  return unit || (point !== undefined && comma !== undefined && point !== comma) ? undefined : (point ?? comma);
}

/** The moment, or why the text gives none. */
export function momentIn(text: string, order: DateOrder | undefined): Moment | string {
  const readings = Object.entries(dateReadings(text));
  if (readings.length === 0) return `expected a date such as 2027-03-04 or 2027-03-04 14:30, found ${quoted(text)}`;
  const moment = readings.find(([own]) => own === order)?.[1];
  if (moment) return moment;
  if (readings.every(([, { day }]) => day === readings[0][1].day)) return readings[0][1];
  const ways = readings.map(([own, { day }]) => `${isoText({ day })} (--date-order ${own})`);
  return `${text} is ambiguous: it can be ${ways.join(" or ")}`;
}

export function localText(moment: Moment, zone: string): string {
  if (moment.offset === undefined) return isoText(moment);
  const local = DateTime.fromMillis(moment.day * DAY_MS + (moment.seconds ?? 0) * 1000 - moment.offset * 60_000, {
    zone,
  });
  const text = isoText({ day: 0, seconds: local.toSeconds() + local.offset * 60 });
  // In the hour that repeats when the clocks go back, only the offset says which one is meant.
  return local.getPossibleOffsets().length > 1 ? text + local.toFormat("ZZ") : text;
}
