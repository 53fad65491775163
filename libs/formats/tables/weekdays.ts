import { WEEKDAYS } from "#model/scenario";
import { folded } from "./sheet.js";

type Weekday = (typeof WEEKDAYS)[number];

const NAMES = [
  "mondays montags",
  "tuesdays dienstags",
  "wednesdays weds mittwochs",
  "thursdays donnerstags",
  "fridays freitags",
  "saturdays samstags sonnabend",
  "sundays sonntags",
].map((names) => names.split(" ").map(folded));
const GROUPS: [names: RegExp, days: string][] = [
  [/\b(daily|every day|all days|all|alle tage|alle)\b|t(ä|ae)glich/g, "mon-sun"],
  [/\b(weekdays|workdays|wochentags)\b/g, "mon-fri"],
  [/\b(weekends?|wochenende)\b/g, "sat-sun"],
];

/** From 0 for Monday. Any beginning of an English or German name will do. */
export function weekdayNamed(word: string): number | undefined {
  const name = folded(word);
  const day = NAMES.findIndex((names) => names.some((full) => full.startsWith(name)));
  return name.length >= 2 && day >= 0 ? day : undefined;
}

/** "mon-fri", "Mo, Mi, Fr", "Friday to Monday", "1-5" or "daily"; undefined if any part is none of these. */
export function weekdaysIn(given: string): Weekday[] | undefined {
  const text = GROUPS.reduce((own, [names, days]) => own.replace(names, days), given.normalize("NFKC").toLowerCase());
  const days = new Set<number>();
  const ranges = text.replace(/ ?([-–—]|\.\.) ?| (to|through|thru|bis) /g, "-").split(/ and | und |[\s,;+/&|]+/);
  for (const range of ranges.filter(Boolean)) {
    const ends = range.split("-").map((word) => (/^[1-7]$/.test(word) ? Number(word) - 1 : weekdayNamed(word)));
    const [first, last] = [ends[0], ends.at(-1)];
    if (first === undefined || last === undefined || ends.length > 2) return undefined;
    for (let step = 0; step <= (last - first + 7) % 7; step++) days.add((first + step) % 7);
  }
  return days.size > 0 ? WEEKDAYS.filter((_, day) => days.has(day)) : undefined;
}
