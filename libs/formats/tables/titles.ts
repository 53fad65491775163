import { quoted, type SheetRow } from "./sheet.js";
import type { Table } from "./table.js";
import { isPlain, measureIn, namesUnit, type Measure } from "./units.js";
import { isNumeral, roleOf, wordsOf } from "./words.js";

const LONGEST_TITLE = 300;
const CLAUSE_END = /[,;|]|\. (?=\p{Lu}\p{Ll}{3})|(?<=\bin \S+) (?:and|und|-|–|\/) (?=.*\bin\b)/u;

/** What a clause of a title says of some of a table's times. */
interface Remark {
  measure: Measure;
  columns: readonly string[];
  /** Whether it names its columns, or stands above them. */
  isSpecific: boolean;
}

/**
 * What titles, footers and the sheet's name say of each of these time columns, as in "Times in hours" or "Rüstzeit in
 * Minuten, Stückzeit in Sekunden". One that speaks of a unit in words that are not understood is a fault.
 */
export function unitsInTitles(
  table: Table,
  columns: readonly string[],
  rows: readonly SheetRow[],
): Map<string, Measure> {
  const open = columns.filter((column) => !table.measuresOf(column).some(namesUnit));
  const phrases = [
    ...rows.flatMap((row) => phrasesIn(table, row, columns).map((phrase) => ({ ...phrase, row }))),
    { text: table.title, below: undefined, row: undefined },
  ];
  const remarks: Remark[] = [];
  for (const { text, below, row } of columns.length > 0 ? phrases : [])
    for (const clause of text.slice(0, LONGEST_TITLE).split(CLAUSE_END)) {
      const said = remarksIn(clause, columns, below);
      if (said !== "doubtful") remarks.push(...said);
      else if (row && open.length > 0) {
        const way = `add "(h)", "(min)" or "(s)" to ${open.map((column) => quoted(table.heading(column))).join(" and ")}`;
        table.findings.fault(table.place(row), `${quoted(clause.trim())} may give the unit of the times; ${way}`);
      }
    }
  const units = new Map<string, Measure>();
  for (const column of columns) {
    const own = remarks.filter((remark) => remark.columns.includes(column));
    const named = own.filter(({ measure }) => open.includes(column) && namesUnit(measure));
    const [first, ...rest] = named.some(({ isSpecific }) => isSpecific)
      ? named.filter(({ isSpecific }) => isSpecific)
      : named;
    if (rest.some(({ measure }) => measure.minutes !== first.measure.minutes))
      table.findings.fault(
        table.place(table.header, column),
        'the titles name several units; add "(h)" or "(min)" here',
      );
    const per = own.find(({ measure }) => measure.per)?.measure.per;
    units.set(column, { ...first?.measure, ...(per && { per }) });
  }
  return units;
}

/** A cell that stands above time columns speaks of those up to the next cell. Otherwise the row is one phrase. */
function phrasesIn(table: Table, row: SheetRow, columns: readonly string[]): { text: string; below?: string[] }[] {
  const filled = row.cells.flatMap((cell, at) => (cell?.text ? [{ text: cell.text, at }] : []));
  const isAbove = row.number < table.header.number;
  const phrases = filled.map(({ text, at }, index) => {
    const end = filled.at(index + 1)?.at ?? Infinity;
    const below = columns.filter((column) => table.positionOf(column) >= at && table.positionOf(column) < end);
    const isOwn =
      isAbove && at > 0 && below.some((column) => table.positionOf(column) === at) && !/\balle?\b/i.test(text);
    return { text, below: isOwn ? below : undefined };
  });
  const rest = phrases.filter(({ below }) => !below).map(({ text }) => text);
  // In a CSV file, a title with commas falls into several cells.
  const text = rest.reduce(
    (all, own) => (/(:|=|\bin|units?|einheit)$/i.test(all.slice(-10)) ? `${all} ${own}` : `${all}, ${own}`),
    "",
  );
  return [{ text }, ...phrases.filter(({ below }) => below)];
}

function remarksIn(
  clause: string,
  columns: readonly string[],
  below: readonly string[] | undefined,
): Remark[] | "doubtful" {
  const words = wordsOf(clause);
  const at = words.findIndex((_, index) => isUnitAt(words, index));
  if (at < 0) {
    const { per } = measureIn(clause);
    const isOfTimes = per && words.some((word) => roleOf(word) === "time");
    return isOfTimes ? [{ measure: { per }, columns: ["time_per_unit"], isSpecific: true }] : [];
  }
  const subject = words.slice(0, at);
  // "Lead times in days" speaks of none of these columns.
  if (subject.some((word) => /^(lead|liefer|durchlauf|du$|date|termin)/.test(word))) return [];
  const isIntroduced =
    subject.slice(-3).includes("in") ||
    /[:=]\s*\p{L}+\W*$/u.test(clause) ||
    namesUnit(measureIn(/[([][^)\]]+/.exec(clause)?.[0] ?? ""));
  if (!isPlain(words) && !isIntroduced) return /^(hrs|.{3,}(s|en))$/.test(words[at]) ? "doubtful" : [];
  const from = subject.lastIndexOf("in");
  const measure = measureIn(isPlain(words) ? clause : words.slice(from >= 0 ? from : Math.max(0, at - 2)).join(" "));
  const named = timesNamedIn(subject);
  if (named.length > 0) {
    const own = named.filter((column) => !measure.basis || column === `time_per_${measure.basis}`);
    return [{ measure, columns: own.length > 0 ? own : named, isSpecific: true }];
  }
  if (!measure.basis) return [{ measure, columns: below ?? columns, isSpecific: below !== undefined }];
  // "Times in hours per piece" cannot be meant for a setup as it stands, but its hours may be.
  const isOpen = !measure.isRate && !below && measure.minutes !== 1;
  return [
    { measure, columns: [`time_per_${measure.basis}`], isSpecific: true },
    ...(isOpen ? [{ measure: { unclear: clause.trim() }, columns, isSpecific: false }] : []),
  ];
}

/** "8 hours" and "week 12" are amounts and dates, and "day" or a lone "M" is seldom a unit. */
function isUnitAt(words: readonly string[], at: number): boolean {
  if (roleOf(words[at]) === "span") return words[at - 1] === "in" && roleOf(words[at - 2]) === "time";
  return (
    roleOf(words[at]) === "unit" &&
    !/^(w|wk|week|woche|day|tag|m|d)$/.test(words[at]) &&
    !isNumeral(words[at + 1]) &&
    (!isNumeral(words[at - 1]) || words[at - 2] === "/")
  );
}

/** None for "times", "operation times" and "time unit", which are said of the whole table. */
function timesNamedIn(subject: readonly string[]): string[] {
  return subject.flatMap((word, at) => {
    const role = roleOf(word);
    if (role === "setup") return ["setup"];
    if (role === "wait") return ["wait_after"];
    if (role === "lot" && roleOf(subject[at + 1]) === "time") return ["time_per_lot"];
    if (role === "piece" && roleOf(subject[at + 1]) === "time") return ["time_per_unit"];
    const isRun = role === "run" && !/^(op|vorgang|prod|fertigung)/.test(word);
    return isRun ? ["time_per_unit", "time_per_lot", "total_time"] : [];
  });
}
