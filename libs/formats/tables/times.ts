import { DAY_MS } from "#model/clock";
import { DateTime } from "luxon";
import { bareNumber, countsMinutes, dateUnitIn, isSerial, whyAmbiguous, type DateUnit } from "./bare-dates.js";
import { secondsIn } from "./clock-times.js";
import { dateReadings, isoText, momentOfSerial, type DateReadings, type Moment } from "./dates.js";
import type { DateOrder } from "./options.js";
import { dayNearAllOf, dayOfWeekIn, readingsWithoutYear, type Edge } from "./partial-dates.js";
import { tidy, type Row } from "./row.js";
import { quoted, type Cell } from "./sheet.js";
import type { Table } from "./table.js";
import { specOf, type ColumnName, type TableName } from "./vocabulary.js";
import type { Wording } from "./wording.js";

/** 31 December 9999. */
const LAST_SERIAL = 2_958_465;
/** How SAP and others write that there is no date: with zeros, or as the last day there is. */
const NO_DATE = /^(0{8}|00\W00\W0000|0000-00-00|9999\W?12\W?31|(31\W12|12\W31)\W9999)([T ]|$)/;
const FAR_DAYS = 3 * 366;
const HAS_YEAR = /^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d\d|\d{8}$)/;
const COUNT_AND_UNIT = /^(?:in |\+ ?)?(\d+(?:[.,]\d\d?)?) ?(\p{L}[\p{L} ]*)\.?$/u;

/** A point in time as a scenario takes it: local ISO 8601 text, or clock units since the origin. */
export type Time = string | number;

/** A reader for one column of dates. What a bare number or a midnight means depends on the rest of the column. */
export function timeColumn<Name extends TableName>(
  table: Table<Name>,
  column: ColumnName<Name>,
  edge: Edge,
): (row: Row<Name>) => Time | undefined {
  if (!table.has(column)) return () => undefined;
  const reader = new TimeReader(table, column, edge);
  return (row) => reader.read(row);
}

class TimeReader<Name extends TableName> {
  private readonly unit?: DateUnit;
  private readonly countsMinutes: boolean;
  private readonly hasTimes: boolean;
  /** The position of a column with the year of weeks, or of days and months. */
  private readonly yearAt?: number;
  /** Whether some date shows that numbers such as 15.3 are days and months. */
  private readonly hasDaysAndMonths: boolean;
  /** The texts that are plain dates. Few differ, and reading one takes its time. */
  private readonly plain = new Map<string, Time>();

  constructor(
    private readonly table: Table<Name>,
    private readonly column: ColumnName<Name>,
    private readonly edge: Edge,
  ) {
    const cells = table.rows.map((row) => table.cell(row, column));
    this.unit = table.captionsOf(column).map(dateUnitIn).find(Boolean);
    this.yearAt = table
      .otherColumns()
      .find(({ header }) => /^(due ?|delivery ?|liefer)?(year|jahr)$/i.test(header))?.position;
    this.countsMinutes = countsMinutes(table, column);
    this.hasTimes = cells.some(({ shows, number = 0 }) => shows && !Number.isInteger(number));
    this.hasDaysAndMonths = cells.some(({ text }) => /^\d\d?\.(0[1-9]|1[0-2]|\d\d?\.)/.test(text));
  }

  read(row: Row<Name>): Time | undefined {
    const { table, column } = this;
    const cell = row.cell(column);
    if (!cell) return undefined;
    const known = cell.number === undefined ? this.plain.get(cell.text) : undefined;
    if (known !== undefined) return known;
    const isZero = !this.countsMinutes && typeof this.unit !== "number" && (cell.number ?? bareNumber(cell)) === 0;
    if (isZero || NO_DATE.test(cell.text) || (cell.shows && (cell.number ?? 0) >= LAST_SERIAL)) {
      if (specOf(table.name).columns[column].required)
        return row.fault(column, `needs a real date, found ${cell.text}`);
      row.note(column, `${cell.text} is read as no date`);
      return undefined;
    }
    const value = this.valueOf(cell, row);
    if (typeof value !== "object") return typeof value === "string" ? row.fault(column, value) : value;
    const moment = this.withClock(value, row);
    const { timeZone, wording } = table.reading;
    if (moment?.offset !== undefined && timeZone === undefined) {
      const way = `${wording.option("timeZone")} names the plant's zone`;
      row.note(column, `has times with an offset, while the rest is taken as UTC; ${way}`);
    }
    const text = moment && localText(moment, timeZone ?? "UTC");
    if (text && moment.offset === undefined && !table.clocks.has(column) && HAS_YEAR.test(cell.text))
      this.plain.set(cell.text, text);
    return text;
  }

  /** A moment, clock units since the origin, or why the cell gives neither. */
  private valueOf(cell: Cell, row: Row<Name>): Moment | number | string {
    const { table, column, edge } = this;
    const { wording } = table.reading;
    const year = this.yearAt === undefined ? undefined : /^20\d\d$/.exec(row.own.cells[this.yearAt]?.text ?? "")?.[0];
    const startDay = year ? dayNearAllOf(Number(year), edge) : table.reading.startDay;
    if (cell.shows && cell.shows !== "time" && (cell.number ?? 0) >= 2) {
      const { day, seconds = this.hasTimes && cell.shows === "date and time" ? 0 : undefined } = momentOfSerial(
        cell.number ?? 0,
      );
      return { day, seconds };
    }
    const number = bareNumber(cell);
    const unit = dateUnitIn(cell.unit ?? "") ?? this.unit;
    if (isSerial(number) && !this.countsMinutes && unit !== 1) {
      const moment = momentOfSerial(number ?? 0);
      // 43200 is a day in 2018, and thirty days in minutes.
      if ((number ?? 0) % 60 === 0 && Math.abs(moment.day - startDay) > FAR_DAYS)
        return `${cell.text} can be ${isoText(moment)} or minutes; write a date, or add "(min)" to the header`;
      row.note(column, "bare numbers are read as a spreadsheet's day numbers");
      return moment;
    }
    const weekText = unit === "week" && !/\p{L}/u.test(cell.text) ? `KW ${cell.text}` : cell.text;
    const week =
      (year ? dayOfWeekIn(`${weekText}/${year}`, edge, startDay) : undefined) ?? dayOfWeekIn(weekText, edge, startDay);
    if (Number.isNaN(week)) return `the year has no such week: ${quoted(cell.text)}`;
    if (week !== undefined) {
      row.note(column, `calendar weeks are read as their ${edge === "end" ? "Sunday" : "Monday"}`);
      return { day: week };
    }
    const [, count, word] = COUNT_AND_UNIT.exec(cell.text) ?? [];
    const own = word === undefined ? undefined : dateUnitIn(`in ${word}`);
    if (own !== undefined && own !== "week") return this.elapsed(Number(count.replace(",", ".")), own, row);
    if (number !== undefined && number >= 0 && number < 1e7 && unit !== "week" && (unit || this.countsMinutes))
      return this.elapsed(number, unit ?? table.reading.minutesPerUnit, row);
    const full = dateReadings(number === undefined ? cell.text : String(number));
    if (Object.keys(full).length > 0) return chosenAmong(full, cell.text, table.dateOrder, wording);
    // A spreadsheet drops the last zero of 15.10, and 1.5 may be a number of days.
    const isDoubtful = /^\d\d?\.1$/.test(cell.text) || (/^\d\d?\.\d$/.test(cell.text) && !this.hasDaysAndMonths);
    const partial = isDoubtful ? {} : readingsWithoutYear(cell.text, edge, startDay);
    if (Object.keys(partial).length > 0) {
      row.note(
        column,
        `dates without a year are taken to lie ${year ? `in ${year}` : `around ${isoText({ day: startDay })}`}`,
      );
      return chosenAmong(partial, cell.text, table.dateOrder, wording);
    }
    return noDate(cell.text) + (number === undefined ? "" : whyAmbiguous(cell.text));
  }

  private elapsed(count: number, minutes: number | "unclear", row: Row<Name>): number | string {
    const { minutesPerUnit, isRunning } = this.table.reading;
    if (minutes === "unclear") return `${count} cannot be turned into a date; write one, such as 2027-03-04`;
    if (isRunning && minutes >= 1440) return "does not say from which day it counts; write a date, such as 2027-03-04";
    row.note(this.column, "bare numbers are read as time since the origin");
    return tidy((count * minutes) / minutesPerUnit);
  }

  /** Adds the time of day from a column of its own. */
  private withClock(moment: Moment, row: Row<Name>): Moment | undefined {
    const position = this.table.clocks.get(this.column);
    const cell = position === undefined ? undefined : row.own.cells[position];
    if (position === undefined || !cell?.text || /^([-–—]|NULL)$/.test(cell.text)) return moment;
    const seconds = secondsIn(cell);
    const fault = (message: string): undefined =>
      this.table.findings.fault(this.table.placeAt(position, row.own), message);
    if (typeof seconds === "string") return fault(seconds);
    if (moment.seconds && moment.seconds !== seconds)
      return fault(`differs from the time in ${quoted(this.table.heading(this.column))}`);
    return { ...moment, seconds };
  }
}

/** The moment, or why the text gives none. */
export function momentIn(text: string, order: DateOrder | undefined, wording: Wording): Moment | string {
  return chosenAmong(dateReadings(text), text, order, wording);
}

function noDate(text: string): string {
  return `expected a date such as 2027-03-04 or 2027-03-04 14:30, found ${quoted(text)}`;
}

function chosenAmong(
  given: DateReadings,
  text: string,
  order: DateOrder | undefined,
  wording: Wording,
): Moment | string {
  const readings = Object.entries(given);
  if (readings.length === 0) return noDate(text);
  const moment = readings.find(([own]) => own === order)?.[1];
  if (moment) return moment;
  if (readings.every(([, { day }]) => day === readings[0][1].day)) return readings[0][1];
  const ways = readings
    .toSorted(([a], [b]) => a.localeCompare(b))
    .map(([own, { day }]) => `${isoText({ day })} (${wording.dateOrder(own)})`);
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
