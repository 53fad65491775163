import { cached } from "#model/collections";
import type { Row } from "./row.js";
import type { SheetRow } from "./sheet.js";
import type { Table } from "./table.js";

/**
 * Decides whether positions are part of the orders' ids, as in 4711/10. They are once an order number has several
 * lines, and the plant remembers that, since tomorrow's export may by chance have none such.
 */
export function orderIdsOf(
  table: Table<"operations">,
  known: ReadonlySet<string>,
): (row: Row<"operations">) => string | undefined {
  if (table.has("position") && !table.isMapped("position")) {
    if (hasLines(table)) table.reading.mapping.remember(table.name, table.heading("position"), "position");
    else table.drop("position");
  }
  const firstPositions = new Map<string, string>();
  return (row) => {
    const [id, position] = [row.id("order"), row.id("position")];
    if (id === undefined || position === undefined) return id;
    // An order that the plant took before there were lines keeps its id.
    const isKept = known.has(id) && cached(firstPositions, id, () => position) === position;
    return isKept && !known.has(`${id}/${position}`) ? id : `${id}/${position}`;
  };
}

/** In a list of operations, a position that merely counts an order's rows does not tell lines apart. */
function hasLines(table: Table): boolean {
  const text = (row: SheetRow, column: string): string => table.cell(row, column).text;
  const differ = (key: (row: SheetRow) => string, column: string): boolean => {
    const first = new Map<string, string>();
    return table.rows.some(
      (row) => text(row, column) && cached(first, key(row), () => text(row, column)) !== text(row, column),
    );
  };
  const order = (row: SheetRow): string => text(row, "order");
  if (table.name !== "operations") return differ(order, "position");
  const operation = (row: SheetRow): string =>
    ["order", "step", "sequence", "machine"].map((own) => text(row, own)).join("\n");
  return differ(operation, "position") || (differ(order, "position") && differ(order, "product"));
}

/** The order that a row of another table names, by its number and perhaps its position. */
export function orderNamedIn(
  given: Row<"progress"> | Row<"operations">,
  known: ReadonlyMap<string, unknown> | undefined,
): string | undefined {
  const row = given as Row<"progress">;
  const line = row.isBlank("position") ? undefined : `${row.id("order")}/${row.id("position")}`;
  return line !== undefined && known?.has(line) ? line : row.reference("order", "order", known);
}
