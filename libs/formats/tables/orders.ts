import { fractionalStep } from "#model/order";
import type { Product } from "#model/product";
import type { OrderSpec } from "#model/scenario";
import { shown } from "#model/tolerance";
import { readingsOf } from "./numbers.js";
import { rowsOf, type Row } from "./row.js";
import type { Table } from "./table.js";
import { timeColumn } from "./times.js";

export interface OrderRow {
  order: OrderSpec;
  row: Row<"orders">;
}

/** The states in which Odoo, ERPNext, SAP and German sheets have nothing left to make. */
const CLOSED =
  /^(done|completed?|finished|closed|cancel(l?ed)?|erledigt|fertig|abgeschlossen|storniert|abgebrochen)$|\b(TECO|TABG|CLSD|ABGS|DLFL)\b/i;

/** `products` has every known id, with undefined for those whose routing is faulty. */
export function readOrders(
  table: Table<"orders">,
  products: ReadonlyMap<string, Product | undefined> | undefined,
): OrderRow[] {
  const dates = (["release", "due", "deadline"] as const).map((column) =>
    timeColumn(table, column, column === "release" ? "start" : "end"),
  );
  const idOf = orderIds(table);
  const firstRows = new Map<string, number>();
  return rowsOf(table).flatMap((row) => {
    const status = row.cell("status")?.text ?? "";
    if (CLOSED.test(status)) {
      row.note("status", `left out, being "${status}"`);
      return [];
    }
    const [id, product] = [idOf(row), row.reference("product", "product", products)];
    const [quantity, weight] = [row.positive("quantity"), row.amount("weight")];
    const [release, due, deadline] = dates.map((read) => read(row));
    if (id !== undefined && firstRows.has(id))
      row.fault("order", `the order "${id}" is in row ${firstRows.get(id)} already; each row needs an id of its own`);
    else if (id !== undefined) firstRows.set(id, row.number);
    if (id === undefined || product === undefined || quantity === undefined) return [];
    requireWholeUnits(row, products?.get(product), quantity);
    if (typeof due === "string" && due.endsWith("T00:00"))
      row.note("due", "00:00 is the start of the day; a date without a time is due at its end");
    if (typeof due === "string" && typeof release === "string" && due.slice(0, 10) < release.slice(0, 10))
      row.note("due", "lies before the release");
    const optional = Object.entries({ release, due, deadline, weight }).filter(([, value]) => value !== undefined);
    return [{ row, order: row.gives({ id, product, quantity, ...Object.fromEntries(optional) }) }];
  });
}

/** The lines of one sales order are told apart by their positions, as in 4711/10. */
function orderIds(table: Table<"orders">): (row: Row<"orders">) => string | undefined {
  const numbers = table.rows.map((row) => table.cell(row, "order").text);
  if (new Set(numbers).size === numbers.length && !table.isMapped("position")) table.drop("position");
  return (row) => {
    const [id, position] = [row.id("order"), row.id("position")];
    return id !== undefined && position !== undefined ? `${id}/${position}` : id;
  };
}

function requireWholeUnits(row: Row<"orders">, product: Product | undefined, quantity: number): void {
  const step = product && fractionalStep(product, quantity);
  if (!step) return;
  const demand = `${quantity} gives step "${step.id}" a fractional demand of ${shown(quantity * step.perProduct)}`;
  const { point = 0, comma = 0 } = readingsOf(row.cell("quantity")?.text ?? "");
  const other =
    Math.max(point, comma) > quantity
      ? `${row.table.reading.wording.setDecimal(comma > point ? "comma" : "point")} if it means ${Math.max(point, comma)}, `
      : "";
  row.fault("quantity", `${demand}; ${other}change the quantity, or mark the step as divisible in the routings`);
}
