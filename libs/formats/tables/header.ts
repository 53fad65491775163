import { cached } from "#model/collections";
import { folded, MAX_COLUMNS, type SheetRow } from "./sheet.js";
import { minutesIn } from "./units.js";
import { namesOf, specOf, type TableName } from "./vocabulary.js";

/** Titles and export details can push the header down, but not further than this. */
const ROWS_SEARCHED = 50;
const LONGEST_HEADER = 120;

export interface Header {
  /** Its position among the sheet's rows. */
  readonly index: number;
  /** By column name, from 0. */
  readonly positions: Map<string, number>;
}

/** The row that names most of the table's columns. `chosen` has the headers that the user has named. */
export function findHeader(rows: readonly SheetRow[], table: TableName, chosen: ReadonlyMap<string, string>): Header {
  let best: Header = { index: 0, positions: new Map() };
  const required = Object.entries(specOf(table).columns).filter(([, spec]) => spec.required);
  for (const [index, row] of rows.slice(0, ROWS_SEARCHED).entries()) {
    const positions = columnsIn(row, rows.at(index + 1), table, chosen);
    if (positions.size > best.positions.size) best = { index, positions };
    // A title can name a column or two by chance, but not all that the table needs and more.
    if (positions.size > 2 && required.every(([column]) => positions.has(column))) break;
  }
  return best;
}

/** Gives each column the header that fits it best, and no header to two columns. */
function columnsIn(
  { cells }: SheetRow,
  below: SheetRow | undefined,
  table: TableName,
  chosen: ReadonlyMap<string, string>,
): Map<string, number> {
  const matches: { column: string; position: number; rank: number }[] = [];
  const columns = Object.entries(specOf(table).columns);
  cells.slice(0, MAX_COLUMNS).forEach((cell, position) => {
    if (!cell?.text || cell.text.length > LONGEST_HEADER) return;
    const readings = readingsOf(cell.text);
    columns.forEach(([column, { kind }], order) => {
      const wanted = chosen.get(column);
      if (wanted !== undefined) {
        if (wanted && (folded(wanted) || wanted) === (readings[0] || cell.text))
          matches.push({ column, position, rank: -1 });
        return;
      }
      // Odoo's "id" is a key of its database, which no other table refers to.
      if (below?.cells[position]?.text.startsWith("__export__.")) return;
      // An order's weight says how much it matters, not what it weighs.
      if (column === "weight" && /\b(kg|g|t|lbs?)\b/i.test(cell.text)) return;
      const ranks = ranksOf(table, column);
      const tried = kind === "duration" ? [...readings, withoutUnit(cell.text)] : readings;
      const at = tried.findIndex((reading) => ranks.has(reading));
      if (at < 0) return;
      const rank = ranks.get(tried[at]) ?? 0;
      // A column's own name goes first. But a lone "deadline" is the due date, and a lone "sequence" the step.
      const isOwnName = rank === 0 && column !== "deadline" && column !== "sequence";
      matches.push({ column, position, rank: (isOwnName ? 0 : (order + 1) * 1000) + rank + at / 10 });
    });
  });
  const positions = new Map<string, number>();
  const taken = new Set<number>();
  for (const { column, position } of matches.sort((a, b) => a.rank - b.rank)) {
    if (positions.has(column) || taken.has(position)) continue;
    positions.set(column, position);
    taken.add(position);
  }
  return positions;
}

const rankings = new Map<string, Map<string, number>>();

function ranksOf(table: TableName, column: string): Map<string, number> {
  return cached(rankings, `${table}.${column}`, () => {
    const names = namesOf(column, specOf(table).columns[column]);
    return new Map(names.map((name, rank): [string, number] => [folded(name), rank]).reverse());
  });
}

/**
 * What a header may stand for, most literal first. ERPNext adds the child table in brackets, Odoo writes paths such as
 * "Operations/Work Center/Name", and SAP puts the database table in front.
 */
function readingsOf(header: string): string[] {
  const bare = header.replace(/\(.*?\)|\[.*?\]/g, "").replace(/^[A-Z]{4,5}[-~.](?=[A-Z\d]{5,6}$)/, "");
  const path = bare.replace(/\/(external id|display name|name|id)$/i, "").split("/");
  return [header, bare, path.length > 1 && !/^op|^work|^attend/i.test(path[0]) ? bare : (path.at(-1) ?? "")].map(
    folded,
  );
}

/** "Setup in hours" and "setup_min" are "setup". */
function withoutUnit(header: string): string {
  const words = header.split(/[^\p{L}\p{N}]+/u);
  const unit = words.findIndex((word, at) => at > 0 && minutesIn(word));
  return unit < 0 ? "" : folded(words.slice(0, words[unit - 1].toLowerCase() === "in" ? unit - 1 : unit).join(""));
}
