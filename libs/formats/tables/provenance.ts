import type { Path } from "#model/input-error";
import type { Place } from "./findings.js";
import { specOf, type TableName } from "./vocabulary.js";
import type { SheetRow } from "./sheet.js";

/** The column that gives a scenario's key, where the two differ in more than their spelling. */
const COLUMNS: Record<string, string> = {
  machines: "machine",
  lots: "max_lots",
  lags: "wait_after",
  steps: "step",
  progress: "done",
  good: "done",
  blocked: "from",
  at: "date",
};

interface Source {
  table: { name: TableName; place(row: SheetRow, column?: string): Place };
  own: SheetRow;
}

/** The row that each part of a scenario was read from, so that what is found wrong later can be shown there. */
export class Provenance {
  private readonly rows = new Map<unknown, Source>();

  add<Part extends object>(part: Part, row: Source): Part {
    this.rows.set(part, row);
    return part;
  }

  /** The row of the innermost part on the path that has one, and the column of the key that follows it. */
  placeOf(data: unknown, path: Path): Place | undefined {
    let [node, row, keys] = [data, this.rows.get(data), path];
    for (const [at, key] of path.entries()) {
      node = (node as Record<string | number, unknown> | undefined)?.[key];
      if (this.rows.has(node)) [row, keys] = [this.rows.get(node), path.slice(at + 1)];
    }
    if (!row) return undefined;
    const { columns } = specOf(row.table.name);
    const names = keys.flatMap((key) => (typeof key === "string" ? [spelledAsColumn(key), COLUMNS[key]] : []));
    return row.table.place(
      row.own,
      names.find((name) => Object.hasOwn(columns, name)),
    );
  }
}

function spelledAsColumn(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

const KEYS: [key: RegExp, words: string | ((key: string) => string)][] = [
  [/mark them with "pauses"/g, 'write "yes" in a column "pauses" of the maintenance table'],
  [/\bclock\.origin\b/g, "the plan's start"],
  [/\blots\.(max|perMachine)\b/g, "max_lots"],
  [/\b(timePer(Unit|Lot)|transferLots|valid(From|To)|costPer(Unit|Lot))\b/g, spelledAsColumn],
];

/** A message of the model or the planner, with columns where it names a scenario's keys. */
export function inTableWords(message: string): string {
  return KEYS.reduce(
    (text, [key, words]) => text.replace(key, (found) => (typeof words === "string" ? words : words(found))),
    message,
  );
}
