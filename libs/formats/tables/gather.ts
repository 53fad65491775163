import { parse as parsePath } from "node:path";
import { FileError } from "../file-error.js";
import type { Source } from "../source.js";
import { candidatesIn, NAMED_TABLES, peek, rankAs, sheetOf, type Candidate } from "./candidates.js";
import { looksFlat } from "./flat-list.js";
import { findHeader } from "./header.js";
import type { Reading } from "./reading.js";
import { openTable } from "./open-table.js";
import { isMeant, SUPPLY_TABLES, supplySheets } from "./supply-sheets.js";
import type { Table } from "./table.js";
import { HELP_SHEET, specOf, TABLE_NAMES, type TableName } from "./vocabulary.js";

/** The tables that could be read, by name and as a list. `listed` also has those that were found but could not. */
export type Tables = { [Name in TableName]?: Table<Name> } & { all: Table[]; listed: ReadonlySet<TableName> };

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
  const supplies = isRunning ? new Map<TableName, Candidate[]>() : supplySheets(candidates, lists, fits, reading);
  for (const own of [...supplies.values()].flat()) free.delete(own);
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
  for (const name of isRunning ? [] : SUPPLY_TABLES) {
    const found = supplies.get(name) ?? [];
    if (found.length > 0 && isMeant(found[0], name, [...tables.values()], reading)) take(name, found);
    else if (couldOpenAll && mapping.sheetOf(name)?.isDemanded)
      findings.fault(
        { file: label, sheets: { table: name, names: candidates.map(titleOf) } },
        missing(name, candidates, reading),
      );
    else if (found.length > 0) {
      const place = { file: found[0].source.name, sheet: found[0].sheet?.name };
      const unnamed = `no column ${name === "materials" ? "uses" : "needs"} names any of it`;
      findings.note(
        place,
        `not read, since ${name === "overtime" ? "it lacks the columns for, from and to" : unnamed}`,
      );
    }
    for (const other of found.slice(1)) free.add(other);
  }
  for (const candidate of free) {
    const { source, sheet } = candidate;
    const isPlants = isRunning && TABLE_NAMES.some((table) => rankOf(candidate, table) < Infinity);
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
    const sheet = peek(own, "operations", reading);
    return sheet ? looksFlat(sheet, mapping) : "unreadable";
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
