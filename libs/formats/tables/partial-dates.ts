// Dates that leave something out: a calendar week, or a day and month without their year.
import { DAY_MS } from "#model/clock";
import { dateReadings, type DateReadings } from "./dates.js";

const WEEK_WORD = "(?:kw|cw|wk|w|week|woche|kalenderwoche|calendar week)";
const WEEK_FORMS = [
  `^(?<year>\\d{4}|\\d\\d)[-/ ]?${WEEK_WORD}\\.? ?(?<week>\\d\\d?)(?:-(?<weekday>[1-7]))?$`,
  `^${WEEK_WORD}[.:]? ?(?<year>\\d{4})[-/. ]?(?<week>\\d\\d)$`,
  `^${WEEK_WORD}[-.:]? ?(?<week>\\d\\d?)(?:(?: ?[-/.,] ?| | of | ')(?<year>\\d{4}|\\d\\d))?$`,
  `^(?<week>\\d\\d?)\\.? ?${WEEK_WORD}(?:[-/ ](?<year>\\d{4}|\\d\\d))?$`,
].map((source) => new RegExp(source, "i"));

/** A date without a year is the one that lies at most this many days before the plan's start. */
const DAYS_BACK = { start: 183, end: 92 };

/** Whether a time stands for the beginning of what it names, or for its end. */
export type Edge = "start" | "end";

/**
 * The Monday or Sunday of an ISO week such as "KW 12", "12. KW 2027" or "2027-W12", in days since 1970. NaN for a week
 * that the year does not have, and undefined for other text.
 */
export function dayOfWeekIn(text: string, edge: Edge, near: number): number | undefined {
  // "2 w" is a span of two weeks.
  if (/^\d+ ?(w|wk|week|woche)$/i.test(text)) return undefined;
  const parts = WEEK_FORMS.map((form) => form.exec(text)?.groups).find(Boolean);
  if (!parts) return undefined;
  const week = Number(parts.week);
  const dayIn = (year: number): number => {
    const monday = firstMonday(year) + 7 * (week - 1);
    const weekday = Number(parts.weekday ?? (edge === "end" ? 7 : 1));
    return week >= 1 && monday < firstMonday(year + 1) ? monday + weekday - 1 : NaN;
  };
  if (parts.year) return dayIn(Number(parts.year) + (parts.year.length === 2 ? 2000 : 0));
  return (
    yearsAround(near)
      .map(dayIn)
      .find((day) => isNear(day, edge, near)) ?? NaN
  );
}

/** Such as 15.03., 15/03, "15 Mar" or "March 15", perhaps with a time. */
export function readingsWithoutYear(text: string, edge: Edge, near: number): DateReadings {
  const [, date, time = ""] =
    /^((?:\p{L}{2,10}\.?,? )?(?:\d\d?[./-]\d\d?|\d\d?(?:\.|st|nd|rd|th)?[ -]?\p{L}{3,9}|\p{L}{3,9}\.?[ -]?\d\d?(?:st|nd|rd|th)?))\.?(,? .*\d.*)?$/u.exec(
      text,
    ) ?? [];
  if (date === undefined) return {};
  const spaced = date.replace(/(?<=\d)(?=\p{L}{3})|(?<=\p{L})(?=\d)/u, " ");
  const readings = yearsAround(near).flatMap((year) => Object.entries(dateReadings(`${spaced}/${year}${time}`)));
  return Object.fromEntries(readings.filter(([, { day }]) => isNear(day, edge, near)).reverse());
}

/** A start from which every date without a year falls in this one. */
export function dayNearAllOf(year: number, edge: Edge): number {
  return Date.UTC(year, 0, 1) / DAY_MS + DAYS_BACK[edge];
}

function isNear(day: number, edge: Edge, near: number): boolean {
  return day >= near - DAYS_BACK[edge] && day < near - DAYS_BACK[edge] + 371;
}

function yearsAround(day: number): number[] {
  const year = new Date(day * DAY_MS).getUTCFullYear();
  return [year - 1, year, year + 1];
}

/** Week 1 is the one with the 4th of January. 1 January 1970 was a Thursday. */
function firstMonday(year: number): number {
  const fourth = Date.UTC(year, 0, 4) / DAY_MS;
  return fourth - ((((fourth + 3) % 7) + 7) % 7);
}
