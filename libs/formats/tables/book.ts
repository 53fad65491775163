import { InputError } from "#model/input-error";
import { requireLinks } from "#model/links";
import type { Product } from "#model/product";
import { withAlternatives } from "#model/routings";
import { MAIN_ROUTING } from "#model/scenario";
import { workOf } from "#model/work";
import { routingNamedIn, routingOfWork } from "./alternatives.js";
import type { Tables } from "./gather.js";
import { Judge, type Judged } from "./judge.js";
import { addWorkCentres, listOperations, readOperations, settleTimeBasis } from "./operations.js";
import { orderNamedIn } from "./order-ids.js";
import { listOrders, OrderReader, type Entry } from "./orders.js";
import type { Places } from "./places.js";
import { progressOf, readProgress } from "./progress.js";
import { readRoutings } from "./routings.js";
import { unknownId } from "./row.js";
import type { Routing } from "./steps.js";
import type { Stores } from "./stores.js";
import type { OtherColumn, Table } from "./table.js";

/** What the orders are read against. A part is undefined if its table could not be read, and then goes unchecked. */
export interface Background {
  places: Places | undefined;
  stores: Stores;
  /** Where a list of operations may bring work centres of its own: the calendars, and the one that they work by. */
  newCentres?: { calendars: ReadonlyMap<string, unknown> | undefined; calendar?: string };
  /** Of a running plant: its products, and the ids of its orders. */
  products?: ReadonlyMap<string, Product>;
  orders?: ReadonlySet<string>;
  /** By product id: what its routings table called the main routing. By order id: the routing that it has begun by. */
  mainRoutings?: Readonly<Record<string, string>>;
  begunBy?: ReadonlyMap<string, string>;
}

export interface Book {
  /** The orders table, or the list of operations. */
  table: Table<"operations"> | undefined;
  entries: (Entry & { judged?: Judged })[];
  products: ReadonlyMap<string, Routing> | undefined;
  labels: OtherColumn[];
}

/** Reads the orders and the routings, from an orders table or a list of operations, and what is done of them. */
export function readBook(tables: Tables, background: Background): Book {
  const { places, stores, newCentres, orders: known = new Set() } = background;
  const { operations } = tables;
  const table = operations ?? tables.orders?.widened();
  const entries = operations ? listOperations(operations, known) : table && listOrders(table, known);
  const routings = routingsIn(tables, entries, background);
  for (const [id, routing] of routings?.byOrder ?? []) Object.assign(entries?.get(id) ?? {}, { routing });
  const open = [...(entries?.values() ?? [])].filter(({ status }) => status === "open");

  if (operations) settleTimeBasis(operations, open);
  else if (table) keepProgressColumns(table, open, routings?.byProduct, background.products);
  // Where there is nothing to choose, the column is a label like any other.
  if (operations ?? !hasAlternatives(tables, routings?.byProduct, background.products)) table?.drop("routing");
  const reader = table && entries && new OrderReader(table, entries);
  const products = background.products ?? routings?.byProduct;
  for (const entry of open) {
    const { id, rows } = entry;
    const hasSteps = Boolean(operations ?? entry.routing) || (tables.listed.has("routings") && !tables.routings);
    if (operations) entry.spec = reader?.read(id, rows, undefined, true);
    else [entry.spec] = rows.map((row) => reader?.read(id, [row], products, hasSteps));
    for (const row of operations ? [] : rows.slice(1))
      row.fault("order", `the order "${id}" is in row ${rows[0].number} already; each row needs an id of its own`);
    const done = operations ? undefined : reader?.progressIn(rows[0]);
    if (done) entry.done.push(done);
  }
  if (operations && places && newCentres) addWorkCentres(open, places, newCentres.calendars, newCentres.calendar);
  if (operations) readOperations(operations, open, places, stores);
  if (tables.progress) readProgress(tables.progress, entries, places);

  if (places && table) stores.requireOwnNames(places, table.reading);
  const judge = new Judge(places, stores);
  const built = new Map([...(routings?.byProduct ?? [])].map(([id, own]) => [id, judge.product(id, own)]));
  const mainNames = new Map(Object.entries(background.mainRoutings ?? mainRoutingsIn(routings?.byProduct)));
  const judged = [...(entries?.values() ?? [])].map((entry) => {
    const own = entry.routing && judge.routing(entry.id, entry.routing);
    const product = entry.routing ? own?.product : (background.products ?? built).get(entry.spec?.product ?? "");
    const taken = product && routingTaken(entry, product, mainNames.get(product.id), background.begunBy?.get(entry.id));
    if (product && taken) complete(entry, product, taken, judge);
    return Object.assign(entry, { judged: own });
  });
  checkLinks(judged, known);
  return { table, entries: judged, products: routings?.byProduct, labels: reader?.labels ?? [] };
}

function routingsIn(
  { routings: table, orders }: Tables,
  entries: ReadonlyMap<string, Entry> | undefined,
  { places, stores }: Background,
): ReturnType<typeof readRoutings> | undefined {
  if (!table) return undefined;
  // Beside a product, "order" may be the order of its steps.
  const numbers = new Set(orders?.rows.map((row) => orders.cell(row, "order").text));
  const namesOrders = table.isMapped("order") || table.rows.some((row) => numbers.has(table.cell(row, "order").text));
  if (table.has("product") && orders && !namesOrders) table.drop("order");
  if (!table.has("order")) table.drop("position");
  return readRoutings(table, places, stores, {
    products: new Set(orders?.rows.map((row) => orders.cell(row, "product").text)),
    orderIn: (row) => orderNamedIn(row, entries),
    isOpen: (id) => (entries?.get(id)?.status ?? "open") === "open",
  });
}

/** By product id, where it has alternatives and the table gives its main routing a name. */
export function mainRoutingsIn(products: Book["products"]): Record<string, string> {
  const named = [...(products ?? [])].flatMap(([id, { name = MAIN_ROUTING }]) =>
    name === MAIN_ROUTING ? [] : [[id, name]],
  );
  return Object.fromEntries(named) as Record<string, string>;
}

/** True also if the routings could not be read. */
function hasAlternatives(tables: Tables, read: Book["products"], products: Background["products"]): boolean {
  if (products) return [...products.values()].some(({ alternatives }) => alternatives.length > 0);
  return read ? [...read.values()].some(({ alternatives }) => alternatives) : tables.listed.has("routings");
}

/** The routing that the order's row names, or else the one that its progress is of. Undefined after a fault. */
function routingTaken(
  { spec, rows: [row], done, routing: ownSteps }: Entry,
  main: Product,
  mainName: string | undefined,
  begunBy: string | undefined,
): Product | undefined {
  if (!spec || ownSteps) return main;
  const named = routingNamedIn(row, main, mainName);
  if (named === null) return undefined;
  const usual = main.alternatives.find(({ routing }) => routing === begunBy) ?? main;
  // An export may not know that the floor has begun the order another way.
  const taken = named && begunBy === undefined ? named : routingOfWork(done, main, usual);
  if (named ?? taken !== usual) spec.routing = (named ?? taken).routing;
  if (!named && taken !== usual) row.note("order", `takes the routing "${taken.routing}", which its progress is of`);
  return taken;
}

/** A header such as "Operation" says how far an order is only if it names steps. */
function keepProgressColumns(
  table: Table<"operations">,
  open: readonly Entry[],
  routings: ReadonlyMap<string, Routing> | undefined,
  products: ReadonlyMap<string, Product> | undefined,
): void {
  if (!table.has("step")) return;
  const all = [
    ...[...(routings?.values() ?? [])].flatMap((own) => [own, ...(own.alternatives?.values() ?? [])]),
    ...[...(products?.values() ?? [])].flatMap(withAlternatives),
    ...open.flatMap(({ routing }) => routing ?? []),
  ];
  const steps = new Set(all.flatMap((own) => own.steps.map(({ id }) => id)));
  table.keepIf("step", (text) => steps.has(text));
}

/** Adds an order's own steps and its progress. One that is done as a whole is closed. */
function complete(entry: Entry, main: Product, product: Product, judge: Judge): void {
  const { spec, routing, done, rows } = entry;
  if (!spec || !judge.quantity(rows[0], product, spec.quantity)) return;
  if (routing) Object.assign(spec, { steps: routing.steps }, routing.lags && { lags: routing.lags });
  const progress = done.length > 0 ? progressOf(done, product, spec.quantity) : [];
  if (progress.length > 0) spec.progress = progress;
  if (spec.progress || spec.after) judge.references(rows[0], main, spec, product.routing);
  const final = product.steps.at(-1);
  const isWhole = rows[0].table.name === "operations" || done.some(({ step }) => step === undefined);
  if (final && isWhole && spec.progress && workOf({ quantity: spec.quantity, progress }, final).rest === 0)
    entry.status = "closed";
}

function checkLinks(entries: readonly Entry[], known: ReadonlySet<string>): void {
  const linked = entries.filter(({ spec }) => spec?.after);
  if (linked.length === 0) return;
  const states = new Map(entries.map(({ id, status }) => [id, status]));
  const ids = new Set([...known, ...states.keys()]);
  const orders = new Map([...ids].map((id): [string, { id: string; after?: { order: string }[] }] => [id, { id }]));
  for (const { id, spec, rows } of linked) {
    for (const { order } of spec?.after ?? [])
      if (!ids.has(order)) rows[0].fault("after", () => unknownId("order", order, ids));
    const after = spec?.after?.filter(({ order }) => ids.has(order) && (states.get(order) ?? "open") === "open") ?? [];
    if (after.length < (spec?.after?.length ?? 0))
      rows[0].note("after", "does not wait for an order that is closed or cancelled");
    if (after.length > 0) orders.set(id, Object.assign(spec ?? { id }, { after }));
    else delete spec?.after;
  }
  // Each try finds one circle, which is then cut.
  for (let rest = linked; rest.length > 0;) {
    try {
      return requireLinks(
        rest.map(({ id }) => orders.get(id) ?? { id }),
        orders,
        (index) => [index],
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const at = Number(error.path[0]);
      rest[at].rows[0].fault("after", error.reason);
      orders.set(rest[at].id, { id: rest[at].id });
      rest = rest.slice(at + 1);
    }
  }
}
