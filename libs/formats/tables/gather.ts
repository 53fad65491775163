import { parse as parsePath } from "node:path";
import { FileError } from "../file-error.js";
import { isWorkbook, type Source } from "../source.js";
import { looksFlat } from "./flat-list.js";
import { findHeader } from "./header.js";
import type { Mapping } from "./mapping.js";
import { readCsv } from "./read-csv.js";
import type { Reading } from "./reading.js";
import { folded, type Sheet } from "./sheet.js";
import { openTable } from "./open-table.js";
import type { Table } from "./table.js";
import { HELP_SHEET, namesOf, specOf, TABLE_NAMES, type TableName } from "./vocabulary.js";

/** The tables that could be read, by name and as a list. `listed` also has those that were found but could not. */
export type Tables = { [Name in TableName]?: Table<Name> } & { all: Table[]; listed: ReadonlySet<TableName> };

/** A CSV file or a sheet that may hold a table. */
interface Candidate {
  source: Source;
  sheet?: Sheet;
  /** What it is called, the most telling name first. */
  names: string[];
}

const NAMED_TABLES = TABLE_NAMES.filter((name) => name !== "operations");
/** All that a running plant takes from an order book. */
const BOOK_TABLES: readonly TableName[] = ["routings", "orders", "progress"];

/** Finds the tables among the files and their sheets, and reads their headers. `label` names the files as a whole. */
export async function gatherTables(sources: readonly Source[], label: string, reading: Reading): Promise<Tables> {
  const { findings, mapping, wording, isRunning } = reading;
  const candidates = await candidatesIn(sources, reading);
  const couldOpenAll = findings.faultCount === 0;
  const rankOf = (candidate: Candidate, table: TableName): number => rankAs(candidate.names, table, mapping);
  const fits = (candidate: Candidate, table: TableName): boolean =>
    rankOf(candidate, table) < Infinity &&
    NAMED_TABLES.every((other) => rankOf(candidate, other) >= rankOf(candidate, table));
  const free = new Set(candidates);
  const [tables, listed] = [new Map<TableName, Table>(), new Set<TableName>()];
  const take = (name: TableName, [best, second]: Candidate[]): void => {
    if (second && rankOf(second, name) === rankOf(best, name)) {
      const message = `could be the ${name}, and so could "${titleOf(best)}"; remove one, or ${wording.sheet(name)}`;
      const sheets = { table: name, names: [best, second].map(titleOf) };
      findings.fault({ file: second.source.name, sheet: second.sheet?.name, sheets }, message);
    }
    free.delete(best);
    const sheet = findings.attempt(() => sheetOf(best, name, reading));
    if (
      sheet &&
      isRunning &&
      name === "routings" &&
      !findHeader(sheet.rows, name, mapping.choicesFor(name)).positions.has("order")
    )
      return findings.note({ file: sheet.file, sheet: sheet.name }, NOT_IN_BOOK);
    const hasOwnSteps = name === "orders" && (tables.get("routings")?.columns.includes("order") ?? false);
    const table = sheet && openTable(name, sheet, reading, hasOwnSteps);
    if (table) tables.set(name, table);
    if (sheet?.rows.length !== 0) listed.add(name);
  };

  const lists = flatLists(candidates, fits, reading);
  if (lists.length > 0) take("operations", lists);
  for (const name of NAMED_TABLES.filter((own) => !isRunning || BOOK_TABLES.includes(own))) {
    const isWanted = lists.length === 0 && specOf(name).required && (!isRunning || name === "orders");
    const fitting = [...free].filter((own) => fits(own, name)).sort((a, b) => rankOf(a, name) - rankOf(b, name));
    const isDemanded = mapping.sheetOf(name)?.isDemanded;
    const unnamed = [...free].filter((own) => free.size === 1 || !NAMED_TABLES.some((table) => fits(own, table)));
    if (isRunning && name === "routings" && candidates.length === 1) continue;
    if (lists.length > 0 && (name === "orders" || name === "routings")) continue;
    if (fitting.length > 0) take(name, fitting);
    else if (isRunning && isWanted && !isDemanded && unnamed.length === 1) take(name, unnamed);
    else if (couldOpenAll && (isWanted || isDemanded))
      findings.fault(
        { file: label, sheets: { table: name, names: candidates.map(titleOf) } },
        missing(name, candidates, reading),
      );
  }
  for (const candidate of free) {
    const { source, sheet } = candidate;
    const isPlants = isRunning && NAMED_TABLES.some((table) => fits(candidate, table));
    if (sheet?.rows.length !== 0 && sheet?.name !== HELP_SHEET)
      findings.note(
        { file: source.name, sheet: sheet?.name },
        isPlants
          ? NOT_IN_BOOK
          : `not read; if it holds one of the tables, such as the orders, ${wording.sheet("orders")}`,
      );
  }
  return { ...Object.fromEntries(tables), all: [...tables.values()], listed };
}

const NOT_IN_BOOK = "not read, being no part of an order book";

function sheetOf(candidate: Candidate, table: TableName, reading: Reading): Sheet {
  const choices = reading.mapping.choicesFor(table);
  const rate = (rows: Sheet["rows"]): number => findHeader(rows, table, choices).positions.size;
  return (candidate.sheet ??= readCsv(candidate.source, rate, reading));
}

/** The files or sheets that are flat lists of operations. Beside an orders table, such a list is the orders' routings. */
function flatLists(
  candidates: readonly Candidate[],
  fits: (candidate: Candidate, table: TableName) => boolean,
  reading: Reading,
): Candidate[] {
  const { mapping, isRunning, findings } = reading;
  const chosen = candidates.filter(({ names }) => rankAs(names, "operations", mapping) < 0);
  if (chosen.length > 0) return chosen;
  const [orders, routings] = (["orders", "routings"] as const).map((table) =>
    candidates.filter((own) => fits(own, table)),
  );
  if (orders.some((own) => routings.some((other) => other !== own))) return [];
  const isUnnamed = (own: Candidate): boolean => !NAMED_TABLES.some((table) => fits(own, table));
  const pool =
    orders.length > 0
      ? orders
      : candidates.filter((own) => routings.includes(own) || isUnnamed(own) || candidates.length === 1);
  const looks = pool.map((own) => {
    try {
      return looksFlat(sheetOf(own, "operations", reading), mapping);
    } catch (error) {
      // Its fault is told once it is known to be wanted.
      if (error instanceof FileError) return "unreadable";
      throw error;
    }
  });
  const sure = pool.filter((_, at) => looks[at] === "yes");
  if (sure.length > 0 || pool.length !== 1) return sure;
  if (looks[0] === "perhaps") return pool;
  if (isRunning || candidates.length > 1 || findings.faultCount > 0) return [];
  // A lone table can be nothing else, so it is told which columns it lacks, unless it is plainly one of several.
  if (isUnnamed(pool[0]) || looks[0] === "unreadable") return pool;
  const whole = "a plant needs its machines, routings and orders together, or one list of its orders' operations";
  const sheets = { table: "operations", names: [titleOf(pool[0])] };
  throw new FileError([{ file: pool[0].source.name, message: `is a single table; ${whole}`, sheets }]);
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
    if (!isWorkbook(source) || (isComplete && !NAMED_TABLES.some((table) => holds(source, table)))) {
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
function rankAs(names: readonly string[], table: TableName, mapping: Mapping): number {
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
