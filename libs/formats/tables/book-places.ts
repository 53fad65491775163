import type { Place } from "./findings.js";
import type { BookOrder, OrderBook } from "./order-book.js";

// Apart from the reader, so that a server can place a fault without loading that.

/** The place of one of an order's keys, for a fault that is found later. */
export function placeInBook(
  { sheet: { columns, ...sheet } }: Pick<OrderBook, "sheet">,
  { id, row }: Pick<BookOrder, "id" | "row">,
  key?: string | number,
): Place {
  const column = columns[typeof key === "string" && Object.hasOwn(columns, key) ? key : "id"];
  return { ...sheet, row, ...(column && { column: column.header, cell: `${column.letter}${row}` }), order: id };
}
