import type { OrderSpec } from "#model/scenario";
import type { Shop } from "#model/shop";
import type { TableMapping } from "#model/table-mapping";
import type { ColumnOffer, Fault } from "../file-error.js";
import type { Source } from "../source.js";
import { readBook, type Book } from "./book.js";
import { labelNames, noteColumns } from "./column-notes.js";
import { counterpartsIn } from "./counterparts.js";
import type { Place } from "./findings.js";
import { gatherTables, type Tables } from "./gather.js";
import { settleNotation } from "./notation.js";
import { stepsIn } from "./objective.js";
import type { TableOptions } from "./options.js";
import type { OrderStatus } from "./orders.js";
import { isSingle, Places, type Workshop } from "./places.js";
import { beginReading } from "./reading.js";
import { startDayOf } from "./settings.js";
import { columnLetter } from "./sheet.js";
import { Stores } from "./stores.js";
import { questionUnused } from "./unused.js";

/** The keys of an order that a column gives, under the same name. */
const COLUMN_KEYS = [
  "product",
  "quantity",
  "release",
  "due",
  "deadline",
  "weight",
  "revenue",
  "after",
  "routing",
] as const;

export interface BookOptions extends Pick<
  TableOptions,
  "dateOrder" | "decimal" | "encoding" | "column" | "table" | "mapping"
> {
  /** The ids of the plant's orders, open or not; by default the scenario's. `after` may name them. */
  known?: Iterable<string>;
  /** By order id: the routing that it has begun by, where that is not the main one. */
  begunBy?: Iterable<readonly [string, string]>;
  /** The plant's time. Dates without a year lie near it. */
  now?: number;
}

export interface BookOrder {
  id: string;
  status: OrderStatus;
  /** Of an open order, or one that is closed since all of it is done: the keys whose cells are filled. Times are in the plant's units, and dates local to it. */
  spec?: OrderSpec;
  /** Its first row. */
  row: number;
}

/** An order book as its tables give it. Plain data. */
export interface OrderBook {
  /** Those without a fault, in the table's order. */
  orders: BookOrder[];
  /** The keys that the tables speak of. One that is missing from a `spec` is blank, and so taken away. */
  keys: (keyof OrderSpec)[];
  /** Likewise the names of the labels. */
  labels: string[];
  /** Where the orders are, and the header and letter of each key's column. */
  sheet: Pick<Place, "file" | "sheet"> & { columns: Record<string, { header: string; letter: string }> };
  /** The first 200, and the first of each further order. One without `order` is in a row whose order is not known. */
  faults: Fault[];
  faultCount: number;
  /** The ids of the orders that have faults. */
  refused: string[];
  /** Whether a fault lies outside the rows, as in a header. Then any order may be misread, and none should be taken. */
  isBroken: boolean;
  /** What the orders need and the plant lacks. Each workshop lists only its new machines. */
  workshops: Workshop[];
  /** The plant's mapping, with what this reading adds to it. */
  mapping?: TableMapping;
  notes: string[];
  /** How each table's headers were read. */
  columns: ColumnOffer[];
}

/** Reads an orders table or a list of operations, with any progress and orders' own routings, for a running plant. */
export async function readOrderBook(
  sources: readonly Source[],
  shop: Shop,
  options: BookOptions = {},
): Promise<OrderBook> {
  const { scenario, clock } = shop;
  const { known = shop.orders.map(({ id }) => id), now = 0 } = options;
  const { timeZone } = scenario.clock;
  const startDay = startDayOf({ origin: clock.hasOrigin ? clock.show(now) : undefined, timeZone });
  const reading = {
    ...beginReading({ ...options, plant: scenario, uploaded: true }),
    isRunning: true,
    counterparts: counterpartsIn(scenario),
    timeZone,
    startDay,
  };
  const { findings } = reading;
  findings.keepsAll = true;
  const tables = await gatherTables(sources, sources.map(({ name }) => name).join(", "), reading);
  const isDivisible = stepsIn({ products: scenario.products }).some(({ divisible }) => divisible);
  settleNotation(tables.all, isDivisible);
  const places = Places.of(scenario);
  const calendars = new Map(scenario.calendars?.map((calendar) => [calendar.id, calendar]));
  const used = new Set(
    scenario.workshops.flatMap(({ machines }) => machines.filter(isSingle).map((own) => own.calendar)),
  );
  const newCentres = { calendars, calendar: used.size === 1 ? [...used][0] : undefined };
  const book = readBook(tables, {
    places,
    stores: Stores.of(scenario),
    newCentres,
    products: shop.products,
    orders: new Set(known),
    mainRoutings: scenario.tables?.mainRoutings ?? {},
    begunBy: new Map(options.begunBy),
  });
  for (const { spec, rows } of clock.hasOrigin ? [] : book.entries)
    for (const key of ["release", "due", "deadline"] as const)
      if (typeof spec?.[key] === "string")
        rows[0].fault(
          key,
          `is a date, but this plant has no calendar and counts ${scenario.clock.unit}s from its start`,
        );
  tables.all.forEach(questionUnused);
  for (const table of tables.all) noteColumns(table, table === book.table ? book.labels : []);

  const { faults, refused, isBroken } = findings.byOrder(ownersIn(tables, book));
  const orders = book.entries.flatMap(({ id, status, spec, judged, rows: [{ number: row }] }): BookOrder[] => {
    if (refused.has(id)) return [];
    if (!spec || status === "cancelled") return status === "open" ? [] : [{ id, status, row }];
    const own = judged && { steps: judged.spec.steps, ...(judged.spec.lags && { lags: judged.spec.lags }) };
    return [{ id, status, spec: { ...spec, ...own } as OrderSpec, row }];
  });
  const workshops = neededBy(orders, places.added);
  for (const { id, calendar, kind } of workshops.flatMap(({ machines }) => machines))
    if (!calendar && !kind && calendars.size > 0)
      findings.note(
        book.table?.place() ?? { file: "" },
        `the new machine "${id}" has no shifts yet, so it always works`,
      );
  const isThere = (id: string): boolean =>
    shop.machineById.has(id) || workshops.some((own) => own.machines.some((machine) => machine.id === id));
  return {
    orders,
    keys: keysIn(tables, book),
    labels: book.table ? labelNames(book.table, book.labels) : [],
    sheet: sheetOf(book, sources),
    faults,
    faultCount: findings.faultCount,
    refused: [...refused],
    isBroken,
    workshops,
    mapping: reading.mapping.toData([...places.outside].filter(isThere), scenario.tables?.mainRoutings),
    notes: findings.notes,
    columns: tables.all.map((table) => table.offer()),
  };
}

function* ownersIn({ all }: Tables, { entries }: Book): Iterable<[Place, string | undefined]> {
  for (const table of all) for (const row of table.rows) yield [table.place(row), undefined];
  for (const { id, rows, routing, done } of entries)
    for (const row of [...rows, ...(routing?.sources ?? []), ...done.map((own) => own.row)]) yield [row.place(), id];
}

function keysIn({ operations, progress }: Tables, { table }: Book): (keyof OrderSpec)[] {
  const columns = table?.columns ?? [];
  const hasProgress =
    progress ?? (operations ? ["done", "open", "status"] : ["done", "step"]).some((own) => columns.includes(own));
  return [
    ...COLUMN_KEYS.filter((key) => columns.includes(key)),
    ...(hasProgress ? (["progress"] as const) : []),
    ...(operations ? (["steps", "lags"] as const) : []),
  ];
}

function sheetOf({ table }: Book, sources: readonly Source[]): OrderBook["sheet"] {
  if (!table) return { file: sources[0]?.name ?? "", columns: {} };
  const named = {
    ...Object.fromEntries(COLUMN_KEYS.map((key) => [key, key])),
    id: "order",
    steps: "step",
    progress: "done",
  };
  const columns = Object.entries(named)
    .filter(([, column]) => table.positionOf(column) >= 0)
    .map(
      ([key, column]) =>
        [key, { header: table.heading(column), letter: columnLetter(table.positionOf(column)) }] as const,
    );
  return { ...table.place(), columns: Object.fromEntries(columns) };
}

/** A refused order brings no machines. */
function neededBy(orders: readonly BookOrder[], added: readonly Workshop[]): Workshop[] {
  if (added.length === 0) return [];
  const named = new Set(
    orders.flatMap(({ spec }) => spec?.steps?.flatMap(({ machines }) => Object.keys(machines)) ?? []),
  );
  return added
    .map((own) => ({ ...own, machines: own.machines.filter(({ id }) => named.has(own.id) || named.has(id)) }))
    .filter(({ machines }) => machines.length > 0);
}
