import { readingsOf } from "./numbers.js";
import type { Cell, SheetRow } from "./sheet.js";
import type { Table } from "./table.js";
import { specOf } from "./vocabulary.js";

type Sums = Record<"point" | "comma", number>;

/**
 * The rows that hold totals without saying so. Such a row names no order, step or machine, and has the sum of a
 * column: of the rows since the last total, or of all the others.
 */
export function bareTotals(table: Table, rows: readonly SheetRow[]): Set<SheetRow> {
  const { columns, identity = [] } = specOf(table.name);
  const named = identity.filter((column) => table.columns.includes(column));
  const isNameless = (row: SheetRow): boolean =>
    named.length > 0 &&
    // Whoever adds up the quantities may count the orders too.
    named.every(
      (column) => ["", "-"].includes(table.cell(row, column).text) || (row === rows.at(-1) && isCount(row, column)),
    );
  const isCount = (row: SheetRow, column: string): boolean =>
    table.cell(row, column).text === String(rows.length - 1) &&
    table.columns.every((other) => other === column || columns[other].kind !== "text" || !table.cell(row, other).text);
  const nameless = new Set(rows.filter(isNameless));
  const totals = new Set<SheetRow>();
  if (nameless.size === 0) return totals;
  for (const column of table.columns.filter((own) => !["text", "date"].includes(columns[own].kind))) {
    const [all, group] = [
      { point: 0, comma: 0 },
      { point: 0, comma: 0 },
    ];
    for (const row of rows) if (!nameless.has(row)) add(all, table.cell(row, column));
    for (const row of rows) {
      if (!nameless.has(row)) add(group, table.cell(row, column));
      else if (isSum(table.cell(row, column), group) || isSum(table.cell(row, column), all)) {
        totals.add(row);
        Object.assign(group, { point: 0, comma: 0 });
      }
    }
  }
  return totals;
}

function valuesOf({ text, number }: Cell): Sums {
  if (number !== undefined) return { point: number, comma: number };
  const { point, comma } = readingsOf(text);
  return { point: point ?? comma ?? 0, comma: comma ?? point ?? 0 };
}

function add(sums: Sums, cell: Cell): void {
  const { point, comma } = valuesOf(cell);
  sums.point += point;
  sums.comma += comma;
}

function isSum(cell: Cell, sums: Sums): boolean {
  const values = valuesOf(cell);
  return (["point", "comma"] as const).some((mark) => sums[mark] > 0 && Math.abs(values[mark] - sums[mark]) < 0.006);
}
