import { parse as parsePath } from "node:path";
import { isWorkbook, type Source } from "../source.js";
import type { Findings } from "./findings.js";
import { findHeader } from "./header.js";
import { chosenHeaders, chosenSheets, type TableOptions } from "./options.js";
import { readCsv } from "./read-csv.js";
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
  options: TableOptions,
  findings: Findings,
): Promise<Tables> {
  const chosen = chosenSheets(options);
  const rankOf = (candidate: Candidate, table: TableName): number => rankAs(candidate.names, table, chosen);
  const candidates = await candidatesIn(sources, wanted, chosen, findings);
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
        findings.fault({ file: label }, missing(name, candidates));
      continue;
    }
    if (second && rankOf(second, name) === rankOf(best, name)) {
      const message = `could be the ${name}, and so could "${titleOf(best)}"; remove one, or add --table ${name}=NAME`;
      findings.fault({ file: second.source.name, sheet: second.sheet?.name }, message);
    }
    free.delete(best);
    const headers = chosenHeaders(options, name);
    const rate = (rows: Sheet["rows"]): number => findHeader(rows, name, headers).positions.size;
    const sheet = best.sheet ?? findings.attempt(() => readCsv(best.source, rate, options.encoding));
    const table = sheet && Table.of(name, sheet, headers, findings);
    if (table) tables.set(name, table);
    if (sheet?.rows.length !== 0) listed.add(name);
  }
  for (const { source, sheet } of free)
    if (sheet?.rows.length !== 0 && sheet?.name !== HELP_SHEET)
      findings.note({ file: source.name, sheet: sheet?.name }, NOT_READ);
  return { ...Object.fromEntries(tables), listed };
}

const NOT_READ = "not read; if it holds one of the tables, say so as in --table orders=NAME";

function titleOf({ source, sheet }: Candidate): string {
  return sheet?.name ?? parsePath(source.name).base;
}

function missing(table: TableName, candidates: readonly Candidate[]): string {
  const found = candidates.length > 0 ? ` among ${candidates.slice(0, 12).map(titleOf).join(", ")}` : "";
  return `there is no ${table} table${found}; name a file or sheet "${table}", or add --table ${table}=NAME`;
}

async function candidatesIn(
  sources: readonly Source[],
  wanted: readonly TableName[],
  chosen: ReadonlyMap<TableName, string>,
  findings: Findings,
): Promise<Candidate[]> {
  const namesOfFile = ({ name }: Source): string[] => [parsePath(name).name, parsePath(name).base];
  const holds = (source: Source, table: TableName): boolean => rankAs(namesOfFile(source), table, chosen) < Infinity;
  // A folder that has its tables may hold other workbooks too, such as last week's plan.
  const isComplete = wanted.every(
    (table) => !(specOf(table).required || chosen.has(table)) || sources.some((source) => holds(source, table)),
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
function rankAs(names: readonly string[], table: TableName, chosen: ReadonlyMap<TableName, string>): number {
  const wanted = chosen.get(table);
  if (wanted !== undefined) return names.some((name) => folded(name) === folded(wanted)) ? -1 : Infinity;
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
