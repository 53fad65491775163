// What a bare number in a column of dates can mean.
import { readingsOf } from "./numbers.js";
import type { Cell } from "./sheet.js";
import type { Table } from "./table.js";
import { specOf } from "./vocabulary.js";
import { minutesIn, roleOf, wordsOf } from "./words.js";

/** A bare number in this range is a date from 2009 to 2064 that has lost its format. */
const SERIALS = { from: 40_000, to: 60_000 };
/** From here on a bare number is a date such as 20270304, however a program has dressed it up, or else a mistake. */
const COMPACT_DATES_FROM = 1e7;
/** Up to here it can be a week, a number of days, or a day and month such as 15.03. */
const MOST_DAYS = 366;
const [DAY, MONTH, WEEK] = ["(0[1-9]|[12]\\d|3[01])", "(0[1-9]|1[0-2])", "(0[1-9]|[1-4]\\d|5[0-3])"];
/** 1503, 503, 1215, the week 2712 or 202712, and 270304. */
const RUN_TOGETHER = new RegExp(
  `^((${DAY}|[1-9])${MONTH}|${MONTH}${DAY}|(2[5-9]|20[2-4]\\d)${WEEK}|\\d\\d?[0-3]\\d[0-3]\\d)$`,
);

/** The numbers are calendar weeks, or count this many minutes since the origin, or a span of no fixed length. */
export type DateUnit = "week" | number | "unclear";

/** What a header such as "due (KW)", "Lieferwoche" or "due in days" says of its bare numbers. */
export function dateUnitIn(caption: string): DateUnit | undefined {
  const words = wordsOf(caption);
  if (words.some((word) => /(^c|k)w$|woche$|week$|^wk$/.test(word))) return "week";
  if (words.some((word) => roleOf(word) === "span")) return "unclear";
  // "Due day" may be the day of the month, and "due (weeks)" either a count or a calendar week.
  const unit = words.find(
    (word, at) => minutesIn(word) && (words[at - 1] === "in" || !/^(day|tag|hour|w|m)$/.test(word)),
  );
  if (unit === undefined) return undefined;
  return minutesIn(unit) === 10_080 && !words.includes("in") ? undefined : minutesIn(unit);
}

export function isSerial(value: number | undefined): boolean {
  return value !== undefined && value >= SERIALS.from && value < SERIALS.to;
}

export function bareNumber({ text, number, shows }: Cell): number | undefined {
  if (number !== undefined) return shows ? undefined : number;
  // 15.03. is a date.
  if (/^\d\d?\.\d\d?\.$/.test(text)) return undefined;
  const { point, comma, unit } = readingsOf(text);
  return unit || (point !== undefined && comma !== undefined && point !== comma) ? undefined : (point ?? comma);
}

/**
 * Whether a column's numbers are time since the origin: it has nothing else, and one of them can be nothing else. So can
 * one in another such column of the table, since people do not mix the two.
 */
export function countsMinutes(table: Table, column: string): boolean {
  const numbersIn = (own: string): number[] | undefined => {
    const numbers: number[] = [];
    for (const row of table.rows) {
      const cell = table.cell(row, own);
      if (!/\d/.test(cell.text)) continue;
      const value = bareNumber(cell);
      if (value === undefined || value < 0 || value >= COMPACT_DATES_FROM) return undefined;
      if (/^\d\d[0-3]\d[0-3]\d$/.test(String(value))) return undefined;
      if (value > 0) numbers.push(value);
    }
    return numbers;
  };
  const isPlain = (value: number): boolean =>
    value > MOST_DAYS &&
    !isSerial(value) &&
    !(value < 10_000 || value >= 100_000 ? RUN_TOGETHER.test(String(value)) : false);
  const own = numbersIn(column);
  if (!own || own.length === 0) return own !== undefined;
  if (own.some(isSerial)) return own.some(isPlain);
  const { columns } = specOf(table.name);
  return table.columns.some((other) => columns[other].kind === "date" && numbersIn(other)?.some(isPlain));
}

export function whyAmbiguous(text: string): string {
  if (/^\d\d?\.1$/.test(text)) return ", which can be in January or October; add the year";
  return `, which can be a week, a day and month, days or minutes; write a date, or add "(week)", "(days)" or "(min)" to the header`;
}
