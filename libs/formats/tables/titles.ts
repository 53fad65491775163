import { quoted, type SheetRow } from "./sheet.js";
import type { Table } from "./table.js";
import { isPlain, measureIn, namesUnit, type Measure } from "./units.js";
import { isNumeral, roleOf, wordsOf } from "./words.js";

const LONGEST_TITLE = 300;

/** A remark that names a unit for some of a table's times. */
interface Remark {
  measure: Measure;
  columns: readonly string[];
  /** Whether it names its columns, or stands above them. */
  isSpecific: boolean;
}

/**
 * The unit that titles, footers and the sheet's name give each of these time columns, as in "Times in hours" or
 * "Rüstzeit in Minuten, Stückzeit in Sekunden". One that speaks of a unit in words that are not understood is a fault.
 */
export function unitsInTitles(
  table: Table,
  columns: readonly string[],
  rows: readonly SheetRow[],
): Map<string, Measure> {
  const remarks: Remark[] = [];
  const open = columns.filter((column) => !table.measuresOf(column).some(namesUnit));
  if (open.length === 0) return new Map();
  const read = (text: string, below: readonly string[] | undefined, row?: SheetRow): void => {
    for (const clause of text
      .slice(0, LONGEST_TITLE)
      .split(/[,;|]|\. (?=\p{Lu}\p{Ll}{3})|(?<=\bin \S+) (?:and|und|-|–|\/) (?=.*\bin\b)/u)) {
      const remark = remarkIn(clause, columns, below);
      if (remark !== "doubtful") remarks.push(...(remark ? [remark] : []));
      else if (row) {
        const way = `add "(h)", "(min)" or "(s)" to ${open.map((column) => quoted(table.heading(column))).join(" and ")}`;
        table.findings.fault(table.place(row), `${quoted(clause.trim())} may give the unit of the times; ${way}`);
      }
    }
  };
  for (const row of rows) for (const { text, below } of phrasesIn(table, row, columns)) read(text, below, row);
  read(table.title, undefined);
  const units = new Map<string, Measure>();
  for (const column of open) {
    const own = remarks.filter((remark) => remark.columns.includes(column));
    const [first, ...rest] = own.some(({ isSpecific }) => isSpecific)
      ? own.filter(({ isSpecific }) => isSpecific)
      : own;
    if (rest.some(({ measure }) => measure.minutes !== first.measure.minutes))
      table.findings.fault(
        table.place(table.header, column),
        'the titles name several units; add "(h)" or "(min)" here',
      );
    else if (first) units.set(column, first.measure);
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
    (all, own) => (/(:|=|\bin|units?|einheit)$/i.test(all) ? `${all} ${own}` : `${all}, ${own}`),
    "",
  );
  return [{ text }, ...phrases.filter(({ below }) => below)];
}

function remarkIn(
  clause: string,
  columns: readonly string[],
  below: readonly string[] | undefined,
): Remark | "doubtful" | undefined {
  const words = wordsOf(clause);
  // "8 hours" and "week 12" are amounts and dates, and a lone letter is an initial or a plant's code.
  const at = words.findIndex(
    (word, index) =>
      roleOf(word) === "unit" &&
      !/^(w|wk|week|woche|day|tag|m|d)$/.test(word) &&
      !isNumeral(words[index + 1]) &&
      (!isNumeral(words[index - 1]) || words[index - 2] === "/"),
  );
  if (at < 0) return undefined;
  const isBracketed = /[([][^)\]]+[)\]]/.test(clause) && namesUnit(measureIn(/[([][^)\]]+/.exec(clause)?.[0] ?? ""));
  const isIntroduced = words.slice(Math.max(0, at - 2), at).includes("in") || /[:=]\s*\p{L}+\W*$/u.test(clause);
  if (!isPlain(words) && !isBracketed && !isIntroduced) return words[at].length > 3 ? "doubtful" : undefined;
  const from = words.lastIndexOf("in", at);
  const measure = measureIn(isPlain(words) ? clause : words.slice(from >= 0 ? from : Math.max(0, at - 2)).join(" "));
  const subject = words.slice(0, at);
  // "Lead times in days" speaks of none of these columns.
  if (subject.some((word) => /^(lead|liefer|durchlauf|du$|date|termin)/.test(word))) return undefined;
  const named = [...timesNamedIn(subject), ...(measure.basis ? [`time_per_${measure.basis}`] : [])];
  if (named.length > 0) return { measure, columns: named, isSpecific: true };
  return { measure, columns: below ?? columns, isSpecific: below !== undefined };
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
