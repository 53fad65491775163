import { InputError, unknownName } from "#model/input-error";
import { specOf, TABLE_NAMES, type TableName } from "./vocabulary.js";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export const DECIMAL_MARKS = ["point", "comma"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** What tables cannot say themselves. Each is a flag of the command line, too. */
export interface TableOptions {
  /** The scenario's id. */
  id?: string;
  /** When the plan starts, in ISO 8601. */
  origin?: string;
  /** An IANA name such as Europe/Berlin. */
  timeZone?: string;
  /** Settles dates such as 03/04/2027. */
  dateOrder?: DateOrder;
  /** Settles numbers such as 1.500. */
  decimal?: DecimalMark;
  /** For text that is neither Unicode nor Windows-1252. */
  encoding?: string;
  /** Headers of your own, each as "orders.due=Ship by". "orders.due=" leaves the column out. */
  column?: readonly string[];
  /** Files or sheets with names of your own, each as "orders=Backlog". */
  table?: readonly string[];
}

/** The headers that the user has named for one table's columns. A column without a table applies to all that have it. */
export function chosenHeaders({ column: entries = [] }: TableOptions, table: TableName): Map<string, string> {
  const chosen = new Map<string, string>();
  for (const entry of entries) {
    const [key, header] = split(entry, "--column", 'orders.due="Ship by"');
    const [column, prefix] = key.split(".").reverse() as [string, string?];
    const tables = prefix === undefined ? TABLE_NAMES : [tableNamed(prefix, "--column")];
    const known = new Set(tables.flatMap((name) => Object.keys(specOf(name).columns)));
    if (!known.has(column)) throw new InputError(["--column"], unknownName("column", column, known));
    if (tables.includes(table) && Object.hasOwn(specOf(table).columns, column)) chosen.set(column, header);
  }
  return chosen;
}

export function chosenSheets({ table: entries = [] }: TableOptions): Map<TableName, string> {
  return new Map(
    entries
      .map((entry) => split(entry, "--table", "orders=Backlog"))
      .map(([table, name]) => [tableNamed(table, "--table"), name]),
  );
}

function split(entry: string, flag: string, example: string): [key: string, value: string] {
  const at = entry.indexOf("=");
  if (at < 1) throw new InputError([flag], `expected a pair such as ${example}, found "${entry}"`);
  return [entry.slice(0, at).trim().toLowerCase(), entry.slice(at + 1).trim()];
}

function tableNamed(name: string, flag: string): TableName {
  const table = TABLE_NAMES.find((known) => known === name);
  if (!table) throw new InputError([flag], unknownName("table", name, TABLE_NAMES));
  return table;
}
