import { cached } from "#model/collections";
import { ProductRows } from "./alternatives.js";
import type { Places } from "./places.js";
import { rowsOf } from "./row.js";
import { Spellings } from "./spellings.js";
import { StepReader, StepRows, type Routing, type StepRow } from "./steps.js";
import type { Stores } from "./stores.js";
import type { Table } from "./table.js";

export interface Routings {
  byProduct: Map<string, Routing>;
  /** The steps that orders have of their own. */
  byOrder: Map<string, Routing>;
}

/** What the orders table says, as far as it matters here. */
export interface Ordered {
  products: ReadonlySet<string>;
  /** The id of the order that a row names. It records a fault for one that is unknown. */
  orderIn(row: StepRow): string | undefined;
  isOpen(order: string): boolean;
}

/** A blank product or order repeats the row above. A running plant takes only the orders' own steps from the table. */
export function readRoutings(
  given: Table<"routings">,
  places: Places | undefined,
  stores: Stores,
  ordered: Ordered,
): Routings {
  const table = given.widened();
  const reader = new StepReader(table, places, stores);
  const [products, orders] = [new Map<string, ProductRows>(), new Map<string, StepRows>()];
  const spellings = new Spellings();
  let above: StepRows | undefined;
  let product: ProductRows | undefined;
  for (const row of rowsOf(table)) {
    const former = product;
    let own = above;
    if (!row.isBlank("order") || (!above && !table.has("product"))) {
      const id = row.isBlank("order") ? row.fault("order", "is empty") : ordered.orderIn(row);
      own = id === undefined ? new StepRows() : cached(orders, id, () => new StepRows());
      product = undefined;
    } else if (!row.isBlank("product") || !above) {
      const id = spellings.of(row, "product", row.id("product"), (known) => ordered.products.has(known));
      product = id === undefined ? undefined : cached(products, id, () => new ProductRows());
      own = undefined;
    }
    if (product) own = product.routingOf(row, product === former ? above : undefined);
    own?.add(row, own === above);
    above = own;
  }
  const read = (id: string, { steps, rows }: StepRows): Routing => {
    if (steps.size === 0) table.findings.fault(table.place(), `"${id}" has no steps`);
    return { ...reader.read(steps), sources: rows };
  };
  const readProduct = (id: string, { routings }: ProductRows): Routing => {
    const [[name, main], ...others] = routings;
    if (others.length === 0) return read(id, main);
    for (const [other, { rows }] of others) rows[0].note("routing", `"${other}" is another way to make "${id}"`);
    return { ...read(id, main), name, alternatives: new Map(others.map(([other, rows]) => [other, read(id, rows)])) };
  };
  if (table.reading.isRunning && products.size > 0)
    table.findings.note(
      table.place(),
      "the products' routings are not read; they change with the plant's other tables",
    );
  return {
    byProduct: new Map([...(table.reading.isRunning ? [] : products)].map(([id, rows]) => [id, readProduct(id, rows)])),
    byOrder: new Map([...orders].filter(([id]) => ordered.isOpen(id)).map(([id, rows]) => [id, read(id, rows)])),
  };
}
