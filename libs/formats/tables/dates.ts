import { DAY_MS } from "#model/clock";
import type { DateOrder } from "./options.js";
import { folded } from "./sheet.js";
import { weekdayNamed } from "./weekdays.js";

/** A date, perhaps with a time and that time's offset from UTC. */
export interface Moment {
  /** Days since 1970. */
  day: number;
  /** Since midnight. */
  seconds?: number;
  /** In minutes. */
  offset?: number;
}

/** What a text means under each order of day, month and year in which it is a real date. */
export type DateReadings = Partial<Record<DateOrder, Moment>>;

const MONTHS = [
  "january januar janner",
  "february februar",
  "march marz mrz",
  "april",
  "may mai",
  "june juni",
  "july juli",
  "august",
  "september",
  "october oktober",
  "november",
  "december dezember",
].map((names) => names.split(" "));
const TIME =
  /(?:T|,? (?:at |um )?)(\d{1,2}(?::\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?|(?:\.\d\d)? Uhr))/;
const TIME_AND_ZONE = new RegExp(`${TIME.source}(?: Uhr)? ?(Z|UTC|GMT)?([+-]\\d\\d(?::?\\d\\d)?)?$`, "i");
/** 1 January 1970, as spreadsheets count days. */
const SERIAL_OF_1970 = 25_569;

export function dateReadings(given: string): DateReadings {
  if (given.length > 60) return {};
  const text = given
    .normalize("NFKC")
    .replace(/^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?(?=Z?$)/, (_, date, hour, minute, second = "00") =>
      [`${date} ${hour}`, minute, second].join(":"),
    );
  const time = TIME_AND_ZONE.exec(text);
  const seconds = time ? secondsOfDay(time[1]) : undefined;
  if (time && seconds === undefined) return {};
  const offset = time && (time[2] || time[3]) ? minutesOfOffset(time[3] ?? "+00") : undefined;
  const days = dayReadings(text.slice(0, time?.index));
  return Object.fromEntries(
    Object.entries(days).flatMap(([order, day]) => (day === undefined ? [] : [[order, { day, seconds, offset }]])),
  );
}

function dayReadings(text: string): Partial<Record<DateOrder, number | undefined>> {
  const parts = (/^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1) ?? text.split(/[\s.,/-]+/)).filter(Boolean);
  if (parts.length === 4 && weekdayNamed(parts[0]) !== undefined) parts.shift();
  if (parts.length !== 3) return {};
  const [a, b, c] = parts.map((part) => part.replace(/(?<=\d)(st|nd|rd|th)$/i, ""));
  const certain = (day: number | undefined): Record<DateOrder, number | undefined> => ({
    dmy: day,
    mdy: day,
    ymd: day,
  });
  if (/^\d{4}$/.test(a)) return certain(dayOf(a, b, c));
  if (monthNamed(a)) return certain(dayOf(c, a, b));
  if (monthNamed(b)) return certain(dayOf(c, b, a));
  const [dmy, mdy] = [dayOf(c, b, a), dayOf(c, a, b)];
  // Nobody who writes dates with dots puts the month first, and only with dashes can a short year lead.
  if (text.includes(".")) return { dmy };
  return { dmy, mdy, ymd: text.includes("-") && a.length === 2 ? dayOf(a, b, c) : undefined };
}

function monthNamed(word: string): number {
  const name = folded(word);
  return name.length < 3 ? 0 : 1 + MONTHS.findIndex((names) => names.some((full) => full.startsWith(name)));
}

function dayOf(yearText: string, monthText: string, dayText: string): number | undefined {
  if (!/^(\d\d){1,2}$/.test(yearText) || !/^\d\d?$/.test(dayText)) return undefined;
  const year = Number(yearText) + (yearText.length === 2 ? 2000 : 0);
  const month = /^\d\d?$/.test(monthText) ? Number(monthText) : monthNamed(monthText);
  const date = new Date(Date.UTC(year, month - 1, Number(dayText)));
  return year >= 1900 && year < 9999 && date.getUTCMonth() === month - 1 ? date.getTime() / DAY_MS : undefined;
}

function minutesOfOffset(text: string): number {
  const digits = text.slice(1).replace(":", "");
  return (text[0] === "-" ? -1 : 1) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2)));
}

/** 6:00, 06:00:00, 6, 6 pm, 6.30 Uhr, 0630 or 063000, up to 24:00. */
export function secondsOfDay(text: string): number | undefined {
  const match =
    /^(\d{1,2})(?:[:.h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?|Uhr|h)?$/i.exec(text) ??
    /^(\d\d?)(\d\d)$/.exec(text) ??
    /^(\d\d?)(\d\d)(\d\d)$/.exec(text);
  if (!match) return undefined;
  const [hour, minute, second] = [1, 2, 3].map((at) => Number((match[at] ?? "0").replace(",", ".")));
  const half = match[4]?.toLowerCase();
  if (minute > 59 || second >= 60 || (half && hour > 12)) return undefined;
  const seconds = (half ? (hour % 12) + (half === "p" ? 12 : 0) : hour) * 3600 + minute * 60 + Math.round(second);
  return seconds <= 86_400 ? seconds : undefined;
}

/** A spreadsheet's count of days. It cannot tell a date from that date's midnight. */
export function momentOfSerial(serial: number): Moment {
  const total = Math.round((serial - SERIAL_OF_1970) * 86_400);
  const day = Math.floor(total / 86_400);
  return { day, seconds: total - day * 86_400 || undefined };
}

/** ISO 8601, as short as it can be. */
export function isoText({ day, seconds }: Moment): string {
  const text = new Date(day * DAY_MS + (seconds ?? 0) * 1000).toISOString();
  return text.slice(0, seconds === undefined ? 10 : seconds % 60 === 0 ? 16 : 19);
}
