import { parse as parsePath } from "node:path";
import { isWorkbook, type Source } from "../source.js";
import { findHeader } from "./header.js";
import type { Mapping } from "./mapping.js";
import { readCsv } from "./read-csv.js";
import type { Reading } from "./reading.js";
import { folded, type Sheet } from "./sheet.js";
import { Table } from "./table.js";
import { HELP_SHEET, namesOf, specOf, type TableName } from "./vocabulary.js";

/** The tables that could be read. `listed` also has those that were found but could not. */
export type Tables = { [Name in TableName]?: Table<Name> } & { listed: ReadonlySet<TableName> };

/** A CSV file or a sheet that may hold a table. */
interface Candidate {
  source: Source;
  sheet?: Sheet;
  /** What it is called, the most telling name first. */
  names: string[];
}

/** Finds the wanted tables among the files and their sheets, and reads their headers. `label` names the files as a whole. */
export async function gatherTables(
  sources: readonly Source[],
  wanted: readonly TableName[],
  label: string,
  reading: Reading,
): Promise<Tables> {
  const { findings, mapping, wording } = reading;
  const chosen = { has: (table: TableName): boolean => mapping.sheetOf(table)?.isDemanded ?? false };
  const rankOf = (candidate: Candidate, table: TableName): number => rankAs(candidate.names, table, mapping);
  const candidates = await candidatesIn(sources, wanted, reading);
  const couldOpenAll = findings.faultCount === 0;
  const free = new Set(candidates);
  const [tables, listed] = [new Map<TableName, Table>(), new Set<TableName>()];
  for (const name of wanted) {
    const fitting = [...free]
      .filter((own) => rankOf(own, name) < Infinity && wanted.every((other) => rankOf(own, other) >= rankOf(own, name)))
      .sort((a, b) => rankOf(a, name) - rankOf(b, name));
    const [best = wanted.length === 1 && free.size === 1 && !chosen.has(name) ? candidates[0] : undefined, second] =
      fitting;
    if (!best) {
      if (couldOpenAll && (specOf(name).required || chosen.has(name)))
        findings.fault(
          { file: label, sheets: { table: name, names: candidates.map(titleOf) } },
          missing(name, candidates, reading),
        );
      continue;
    }
    if (second && rankOf(second, name) === rankOf(best, name)) {
      const message = `could be the ${name}, and so could "${titleOf(best)}"; remove one, or ${wording.sheet(name)}`;
      const sheets = { table: name, names: fitting.map(titleOf) };
      findings.fault({ file: second.source.name, sheet: second.sheet?.name, sheets }, message);
    }
    free.delete(best);
    const choices = mapping.choicesFor(name);
    const rate = (rows: Sheet["rows"]): number => findHeader(rows, name, choices).positions.size;
    const sheet = best.sheet ?? findings.attempt(() => readCsv(best.source, rate, reading));
    const table = sheet && Table.of(name, sheet, reading);
    if (table) tables.set(name, table);
    if (sheet?.rows.length !== 0) listed.add(name);
  }
  for (const { source, sheet } of free)
    if (sheet?.rows.length !== 0 && sheet?.name !== HELP_SHEET)
      findings.note(
        { file: source.name, sheet: sheet?.name },
        `not read; if it holds one of the tables, such as the orders, ${wording.sheet("orders")}`,
      );
  return { ...Object.fromEntries(tables), listed };
}

function titleOf({ source, sheet }: Candidate): string {
  return sheet?.name ?? parsePath(source.name).base;
}

function missing(table: TableName, candidates: readonly Candidate[], { wording }: Reading): string {
  const found = candidates.length > 0 ? ` among ${candidates.slice(0, 12).map(titleOf).join(", ")}` : "";
  return `there is no ${table} table${found}; name a file or sheet "${table}", or ${wording.sheet(table)}`;
}

async function candidatesIn(
  sources: readonly Source[],
  wanted: readonly TableName[],
  { mapping, findings }: Reading,
): Promise<Candidate[]> {
  const namesOfFile = ({ name }: Source): string[] => [parsePath(name).name, parsePath(name).base];
  const holds = (source: Source, table: TableName): boolean => rankAs(namesOfFile(source), table, mapping) < Infinity;
  // A folder that has its tables may hold other workbooks too, such as last week's plan.
  const isComplete = wanted.every(
    (table) => !(specOf(table).required || mapping.sheetOf(table)) || sources.some((source) => holds(source, table)),
  );
  const candidates: Candidate[] = [];
  for (const source of sources) {
    if (!isWorkbook(source) || (isComplete && !wanted.some((table) => holds(source, table)))) {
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
  return wanted.length === 1 ? candidates.filter(({ sheet }) => sheet?.rows.length !== 0) : candidates;
}

/** 0 for the table's own name, more for an alias or for one among other words ("Orders March"), Infinity for none. */
function rankAs(names: readonly string[], table: TableName, mapping: Mapping): number {
  const wanted = mapping.sheetOf(table);
  if (wanted && names.some((name) => folded(name) === folded(wanted.name))) return -1;
  if (wanted?.isDemanded) return Infinity;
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
