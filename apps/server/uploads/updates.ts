import { inDocument, type Document } from "#formats/document";
import { FileError, type ColumnOffer, type Fault } from "#formats/file-error";
import { documentOf, scenarioDocument } from "#formats/intake";
import { hasTableEnding, isWorkbook, type Source } from "#formats/source";
import type { BookOptions, OrderBook } from "#formats/tables/order-book";
import { fieldName, InputError } from "#model/input-error";
import { closedObject, parse } from "#model/parse";
import { isSame, requireSameClock, revisionSchema, type Revision } from "#model/revision";
import { orderSchema, type OrderSpec, type Scenario } from "#model/scenario";
import { buildShop, shopOf } from "#model/shop";
import type { Book, Row } from "#twin/book/sync";
import { z } from "zod";
import { importSchema } from "../http/table-requests.js";
import { requireAtMost, requireModest, requireScenarioInLimits } from "../security/limits.js";
import { dataOf, type Body } from "./bodies.js";
import { faultsIn } from "./scenario-faults.js";

/** A request's body for a running plant: a table or workbook as it is, or JSON or YAML. */
export interface Upload {
  body: Body | Source;
  scenario: Scenario;
  options: BookOptions;
}

export interface ReadBook {
  book: Omit<Book, "missing">;
  /** The machines that it brings, and how its tables were read. */
  revision: Revision;
  /** Where its rows are, if it came as tables. */
  table?: Pick<OrderBook, "sheet"> & { rows: number[] };
  /** For a list: the position of each row in it. */
  positions?: number[];
  faults: Fault[];
  faultCount: number;
  notes: string[];
  columns: ColumnOffer[];
}

export interface ReadScenario extends Pick<ReadBook, "notes" | "columns"> {
  scenario: Scenario;
  isFromTables: boolean;
  orders?: ReadBook;
}

const filesSchema = importSchema.pick({ files: true });
const STATUSES = {
  open: "open",
  cancelled: "cancelled",
  closed: "closed",
  finished: "closed",
  completed: "closed",
} as const;
const rowSchema = closedObject({
  ...orderSchema.partial({ quantity: true }).shape,
  due: orderSchema.shape.due.nullable(),
  deadline: orderSchema.shape.deadline.nullable(),
  routing: orderSchema.shape.routing.nullable(),
  status: z.enum(Object.keys(STATUSES) as (keyof typeof STATUSES)[]).default("open"),
});

/** Tables, or else the data of a JSON or YAML text. */
export async function contentOf({ body, options }: Upload): Promise<Source[] | Document> {
  if ("name" in body) return (requireModest([body]), [body]);
  const data = dataOf(body);
  if (typeof data !== "object" || data === null || !("files" in data))
    return { file: "", data, locate: () => undefined };
  const sources = parse(filesSchema, data).files.map(({ name, base64 }) => ({
    name,
    bytes: Buffer.from(base64, "base64"),
  }));
  requireModest(sources);
  const isText =
    sources.length === 1 &&
    !hasTableEnding(sources[0].name) &&
    !isWorkbook(sources[0]) &&
    !/\.txt$/i.test(sources[0].name);
  return isText ? documentOf(sources[0], { encoding: options.encoding, uploaded: true }) : sources;
}

/** The scenario that a plant is to have, with its orders as a book if they are asked for. */
export async function readScenarioUpload(upload: Upload & { hasOrders: boolean }): Promise<ReadScenario> {
  const { scenario: plant, options } = upload;
  const content = await contentOf(upload);
  const read: Pick<ReadBook, "notes" | "columns"> = { notes: [], columns: [] };
  const document = Array.isArray(content)
    ? await scenarioDocument(content, content.map(({ name }) => name).join(", "), {
        ...options,
        plant,
        uploaded: true,
        onNote: (note) => read.notes.push(note),
        onColumns: (columns) => (read.columns = columns),
      })
    : content;
  requireScenarioInLimits(document.data);
  const build = (data: unknown): Scenario => {
    if (typeof data !== "object" || data === null || Array.isArray(data)) return buildShop(data).scenario;
    const { clock = {} } = data as { clock?: object };
    const shop = buildShop({ id: plant.id, ...data, clock: { ...plant.clock, ...clock }, orders: undefined });
    requireSameClock(plant, shop.scenario);
    return shop.scenario;
  };
  const scenario = builtFrom(document, build);
  const isFromTables = Array.isArray(content);
  if (!upload.hasOrders) return { scenario, isFromTables, ...read };
  const orders = Array.isArray(content)
    ? await bookOfTables(content, scenario, options)
    : bookOfList((document.data as { orders?: unknown }).orders ?? [], document.file);
  return { scenario, isFromTables, orders, ...read };
}

function builtFrom(document: Document, build: (data: unknown) => Scenario): Scenario {
  try {
    return build(document.data);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const faults = faultsIn(document.data, build);
    if (!document.file && faults.length === 1) throw error;
    throw new FileError(
      faults.flatMap((fault) => inDocument({ ...document, file: document.file || "scenario" }, fault).errors),
    );
  }
}

export async function readBookUpload(upload: Upload): Promise<ReadBook> {
  const content = await contentOf(upload);
  if (Array.isArray(content)) return bookOfTables(content, upload.scenario, upload.options);
  const { data, file } = content;
  return bookOfList(Array.isArray(data) ? data : (data as { orders?: unknown } | null)?.orders, file);
}

async function bookOfTables(sources: Source[], scenario: Scenario, options: BookOptions): Promise<ReadBook> {
  const { readOrderBook } = await import("#formats/tables/order-book");
  const read = await readOrderBook(sources, shopOf(scenario), options);
  const { orders, faults, faultCount, notes, columns, workshops, mapping } = read;
  if (read.isBroken) throw new FileError(faults, faultCount);
  requireAtMost("orders", orders.length, []);
  const rows = orders.map(({ id, status, spec }): Row => ({ id, status, spec }));
  return {
    book: { rows, blank: read.keys, labels: read.labels, unread: read.refused },
    revision: {
      ...(workshops.length > 0 && parse(revisionSchema.pick({ workshops: true }), { workshops })),
      ...(mapping && !isSame(mapping, scenario.tables) && { tables: mapping }),
    },
    table: { sheet: read.sheet, rows: orders.map(({ row }) => row) },
    faults,
    faultCount,
    notes,
    columns,
  };
}

/** A key that an order leaves out stays as it is. */
function bookOfList(list: unknown, file: string): ReadBook {
  if (!Array.isArray(list)) throw new InputError(["orders"], "expected a list of orders, or a table");
  requireScenarioInLimits({ orders: list });
  const [rows, positions, faults]: [Row[], number[], Fault[]] = [[], [], []];
  list.forEach((item: unknown, at) => {
    try {
      const { status, due, deadline, routing, ...rest } = parse(rowSchema, item, [at]);
      const spec: Partial<OrderSpec> = {
        ...rest,
        due: due ?? undefined,
        deadline: deadline ?? undefined,
        routing: routing ?? undefined,
      };
      const blank = [
        ...(due === null ? ["due"] : []),
        ...(deadline === null ? ["deadline"] : []),
        ...(routing === null ? ["routing"] : []),
        ...(rest.labels ? ["labels"] : []),
      ];
      rows.push({ id: rest.id, status: STATUSES[status], spec, blank: blank as (keyof OrderSpec)[] });
      positions.push(at);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { id } = (item ?? {}) as { id?: unknown };
      const message = `${fieldName(error.path)}: ${error.reason}`;
      faults.push({ file: file || "orders", message, ...(typeof id === "string" && { order: id }) });
    }
  });
  const book = { rows, blank: [], labels: [], unread: faults.flatMap(({ order }) => order ?? []) };
  return { book, revision: {}, positions, faults, faultCount: faults.length, notes: [], columns: [] };
}
