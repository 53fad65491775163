import type { ScenarioInput } from "#model/scenario";
import { orderIdsOf } from "./order-ids.js";
import { doneIn, isDoneText, type Done } from "./progress.js";
import { agreedValue, rowsOf, type Row } from "./row.js";
import type { Routing } from "./steps.js";
import type { OtherColumn, Table } from "./table.js";
import { timeColumn, type Time } from "./times.js";

export type OrderInput = NonNullable<ScenarioInput["orders"]>[number];
export type OrderStatus = "open" | "cancelled" | "closed";
type OrderRow = Row<"operations">;

/** An order as the tables give it, while it is being read. */
export interface Entry {
  readonly id: string;
  /** One, or in a list of operations one for each. */
  readonly rows: OrderRow[];
  status: OrderStatus;
  /** Only of an open order whose own cells could be read. */
  spec?: OrderInput;
  /** Its own steps. */
  routing?: Routing;
  readonly done: Done[];
}

// The states in which Odoo, ERPNext, SAP and German sheets have nothing left to make.
const CANCELLED = /^(cancel(l?ed)?|deleted|void(ed)?|storniert|storno|abgebrochen|gelöscht)$|\b(DLFL|LÖVM)\b/i;
const CLOSED =
  /^(done|completed?|finished|closed|shipped|delivered|erledigt|fertig(gemeldet)?|abgeschlossen|beendet|geliefert)$|\b(TECO|TABG|CLSD|ABGS|CNF|RÜCK)(?![\p{L}\d])/iu;
const DATES = ["release", "due", "deadline"] as const;
const LONGEST_LABEL = 1000;

export function statusIn(text: string): OrderStatus {
  return text === "" ? "open" : CANCELLED.test(text) ? "cancelled" : CLOSED.test(text) ? "closed" : "open";
}

/** Lists a table's orders with their states. `known` has the ids that the plant has already. */
export function listOrders(table: Table<"operations">, known: ReadonlySet<string>): Map<string, Entry> {
  const idOf = orderIdsOf(table, known);
  const entries = new Map<string, Entry>();
  for (const row of rowsOf(table)) {
    const status = statusIn(row.cell("status")?.text ?? "");
    if (status !== "open" && row.isBlank("order")) continue;
    const id = idOf(row);
    const earlier = id === undefined ? undefined : entries.get(id);
    if (id === undefined || (earlier && status !== "open")) continue;
    if (earlier?.status !== "open") entries.set(id, { id, rows: [row], status, done: [] });
    // A repeated id is a fault of the order, so that neither row is taken.
    else earlier.rows.push(row);
  }
  return entries;
}

/** Reads the cells that belong to an order as a whole. */
export class OrderReader {
  /** The table's other columns. In a list of operations, only those that mostly stay the same within an order. */
  readonly labels: OtherColumn[];
  private readonly dates: ((row: OrderRow) => Time | undefined)[];

  constructor(
    table: Table<"operations">,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {
    // "After" may be anything, unless it names orders.
    table.keepIf("after", (text) => linksIn(text, entries).some(({ order }) => entries.has(order)));
    // In a table of orders, "Fertig" or "Complete" above dates may be when they are due.
    if (table.name !== "operations") table.keepIf("done", isDoneText);
    this.dates = DATES.map((column) => timeColumn(table, column, column === "release" ? "start" : "end"));
    const isOrders = ({ position }: OtherColumn): boolean =>
      table.name !== "operations" || isOfOrders(entries.values(), position);
    const named = table
      .otherColumns()
      .filter(({ header, isIgnored }) => header && header !== "__proto__" && !isIgnored);
    this.labels = named.filter(
      (own) => (own.isMapped || isOrders(own)) && named.find(({ header }) => header === own.header) === own,
    );
  }

  /** `products` has the ids that the rows may name, unless any will do. */
  read(
    id: string,
    rows: readonly OrderRow[],
    products: ReadonlyMap<string, unknown> | undefined,
    hasSteps: boolean,
  ): OrderInput | undefined {
    const [first] = rows;
    const value = <T>(
      column: "product" | "quantity" | "weight" | "revenue" | "after",
      read: (row: OrderRow) => T | undefined,
    ): T | undefined => agreedValue(rows, column, read, "an order has one value for all of its operations");
    const product = value("product", (row) =>
      hasSteps ? row.id("product") : row.reference("product", "product", products),
    );
    if (!hasSteps && first.isBlank("product"))
      first.fault("product", "is empty, and the order has no steps of its own");
    const quantity = value("quantity", (row) => row.positive("quantity"));
    if (rows.every((row) => row.isBlank("quantity"))) first.fault("quantity", "is empty");
    const weight = value("weight", (row) => row.amount("weight"));
    const revenue = value("revenue", (row) => row.amount("revenue"));
    const [release, due, deadline] = DATES.map((column, at) => outermost(rows, this.dates[at], column));
    const after = value("after", (row) => linksIn(row.id("after") ?? "", this.entries));
    if (quantity === undefined || (product === undefined && !hasSteps)) return undefined;
    if (typeof due === "string" && due.endsWith("T00:00"))
      first.note("due", "00:00 is the start of the day; a date without a time is due at its end");
    if (typeof due === "string" && typeof release === "string" && due.slice(0, 10) < release.slice(0, 10))
      first.note("due", "lies before the release");
    const spec: OrderInput = product === undefined ? { id, quantity } : { id, product, quantity };
    const labels = this.labelsIn(rows);
    if (release !== undefined) spec.release = release;
    if (due !== undefined) spec.due = due;
    if (deadline !== undefined) spec.deadline = deadline;
    if (weight !== undefined) spec.weight = weight;
    if (revenue) spec.revenue = revenue;
    if (after?.length) spec.after = after;
    if (labels) spec.labels = labels;
    return first.gives(spec);
  }

  private labelsIn(rows: readonly OrderRow[]): Record<string, string> | undefined {
    let labels: Record<string, string> | undefined;
    for (const { header, position } of this.labels) {
      const cell = rows.find(({ own }) => own.cells[position]?.text)?.own.cells[position];
      if (cell && !cell.broken && cell.text !== "NULL") (labels ??= {})[header] = cell.text.slice(0, LONGEST_LABEL);
    }
    return labels;
  }

  /** What the columns step and done say of how far the order is. */
  progressIn(row: OrderRow): Done | undefined {
    const [step, good] = [row.id("step"), doneIn(row, "done")];
    return step === undefined && !good ? undefined : { row, step, good: good ?? 0, isReached: step !== undefined };
  }
}

/** Whether a column of a list of operations mostly stays the same within an order. */
export function isOfOrders(entries: Iterable<Entry>, position: number): boolean {
  const lists = [...entries].filter(({ rows }) => rows.length > 1);
  return 2 * lists.filter(({ rows }) => isUniform(rows, position)).length >= lists.length;
}

/** Whether the rows agree on a column, as far as they fill it. */
function isUniform(rows: readonly OrderRow[], position: number): boolean {
  let first = "";
  return rows.every(({ own }) => {
    const text = own.cells[position]?.text ?? "";
    return text === "" || text === (first ||= text);
  });
}

/** Where each operation has dates of its own, the order is released with the first and due with the last. */
function outermost(
  rows: readonly OrderRow[],
  read: (row: OrderRow) => Time | undefined,
  column: (typeof DATES)[number],
): Time | undefined {
  const isLast = column !== "release";
  const key = (time: Time): Time => (isLast && typeof time === "string" && !time.includes("T") ? `${time}T24` : time);
  let best: Time | undefined;
  for (const row of rows) {
    const time = read(row);
    if (time === undefined || time === best) continue;
    if (best !== undefined)
      row.note(column, `differs within its order, which takes the ${isLast ? "latest" : "earliest"}`);
    if (best === undefined || key(time) > key(best) === isLast) best = time;
  }
  return best;
}

/** "A1, A2" or "A1 + A2". In "A1 > assemble" only that step waits. */
function linksIn(text: string, orders: ReadonlyMap<string, unknown>): NonNullable<OrderInput["after"]> {
  return (orders.has(text) ? [text] : text.split(/[,;+&]| (?:and|und) /)).flatMap((term) => {
    const [order, step] = orders.has(term.trim()) ? [term.trim()] : term.split(/-?>/, 2).map((part) => part.trim());
    return order ? [{ order, ...(step && { step }) }] : [];
  });
}
