import { parse as parsePath } from "node:path";
import { FileError } from "../file-error.js";
import { isWorkbook, type Source } from "../source.js";
import { findHeader } from "./header.js";
import type { Mapping } from "./mapping.js";
import { readCsv } from "./read-csv.js";
import type { Reading } from "./reading.js";
import { folded, type Sheet } from "./sheet.js";
import { namesOf, specOf, TABLE_NAMES, type TableName } from "./vocabulary.js";

/** A CSV file or a sheet that may hold a table. */
export interface Candidate {
  source: Source;
  sheet?: Sheet;
  /** What it is called, the most telling name first. */
  names: string[];
}

export const NAMED_TABLES = TABLE_NAMES.filter((name) => name !== "operations" && !specOf(name).isSupply);

export async function candidatesIn(
  sources: readonly Source[],
  { mapping, findings, isRunning }: Reading,
): Promise<Candidate[]> {
  const namesOfFile = ({ name }: Source): string[] => [parsePath(name).name, parsePath(name).base];
  const holds = (source: Source, table: TableName): boolean => rankAs(namesOfFile(source), table, mapping) < Infinity;
  // A folder that has its tables may hold other workbooks too, such as last week's plan.
  const isComplete = NAMED_TABLES.every(
    (table) => !(specOf(table).required || mapping.sheetOf(table)) || sources.some((source) => holds(source, table)),
  );
  const candidates: Candidate[] = [];
  for (const source of sources) {
    if (!isWorkbook(source) || (isComplete && !TABLE_NAMES.some((table) => holds(source, table)))) {
      candidates.push({ source, names: namesOfFile(source) });
      continue;
    }
    // The workbook library takes a while to load.
    const { readWorkbook } = await import("./read-workbook.js");
    const sheets = findings.attempt(() => readWorkbook(source)) ?? [];
    const filled = sheets.filter(({ rows }) => rows.length > 0);
    for (const sheet of sheets) {
      const isOnly = filled.length === 1 && sheet === filled[0];
      if (isOnly || filled.length !== 1 || sources.length === 1)
        candidates.push({ source, sheet, names: [sheet.name ?? "", ...(isOnly ? namesOfFile(source) : [])] });
    }
  }
  return candidates.filter(
    ({ sheet, names }) =>
      sheet?.rows.length !== 0 ||
      (!isRunning && NAMED_TABLES.some((table) => rankAs(names, table, mapping) < Infinity)),
  );
}

/** 0 for the table's own name, more for an alias or for one among other words ("Orders March"), Infinity for none. */
export function rankAs(names: readonly string[], table: TableName, mapping: Mapping): number {
  const wanted = mapping.sheetOf(table);
  if (wanted && names.some((name) => folded(name) === folded(wanted.name))) return -1;
  if (wanted?.isDemanded) return Infinity;
  if (table === "operations") return Infinity;
  const known = namesOf(table, specOf(table)).map(folded);
  if (names.some((name) => folded(name) === known[0])) return 0;
  if (names.some((name) => known.includes(folded(name)))) return 1;
  const lengths = names.flatMap((name) => {
    const words = name
      .normalize("NFC")
      .split(/[^\p{L}]+/u, 20)
      .filter(Boolean)
      .map(folded);
    // A sheet such as "Shift notes" must not become a table by chance, so the optional ones are found less readily.
    const runs = specOf(table).required
      ? words.flatMap((_, from) => [1, 2, 3].map((length) => words.slice(from, from + length).join("")))
      : [words.join(""), words.at(-1) === known[0] ? known[0] : ""];
    return runs.filter((run) => known.includes(run)).map(({ length }) => length);
  });
  // The longest match counts: "Work Center Usage" is not the work centers.
  return lengths.length > 0 ? 2 + 1 / Math.max(...lengths) : Infinity;
}

export function sheetOf(candidate: Candidate, table: TableName, reading: Reading): Sheet {
  const choices = reading.mapping.choicesFor(table);
  const rate = (rows: Sheet["rows"]): number => findHeader(rows, table, choices).positions.size;
  return (candidate.sheet ??= readCsv(candidate.source, rate, reading));
}

/** Its fault is told once it is known to be wanted. */
export function peek(candidate: Candidate, table: TableName, reading: Reading): Sheet | undefined {
  try {
    return sheetOf(candidate, table, reading);
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}
