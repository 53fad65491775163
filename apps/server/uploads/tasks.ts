import { interpret } from "#formats/document";
import { FileError } from "#formats/file-error";
import type { ColumnOffer } from "#formats/file-error";
import { floorPlan, type FloorPlan } from "#formats/floor/floor-plan";
import { planCsv } from "#formats/floor/plan-csv";
import { scenarioDocument } from "#formats/intake";
import { obstacleWarnings } from "#formats/obstacles";
import { hasTableEnding, type Source } from "#formats/source";
import { ganttSvg } from "#formats/svg/gantt";
import { placeInBook } from "#formats/tables/book-places";
import type { Place } from "#formats/tables/findings";
import type { DecimalMark } from "#formats/tables/options";
import type { BookOptions } from "#formats/tables/order-book";
import type { Order } from "#model/order";
import { parse } from "#model/parse";
import type { Decisions } from "#model/plan";
import type { OrderSpec, Scenario } from "#model/scenario";
import { buildShop, shopOf } from "#model/shop";
import type { ModelFormat } from "#planner/milp/export";
import type { ReplanRequest } from "#twin/rolling/situation";
import type { Proposal } from "#twin/adoption/proposal";
import type { Changes } from "#twin/what-if/changes";
import type { Fork } from "#twin/what-if/fork";
import { importSchema } from "../http/table-requests.js";
import { requireAtMost, requireModest, requireScenarioInLimits } from "../security/limits.js";
import { bodies, dataOf, type Body } from "./bodies.js";
import { readBookingsUpload } from "./booking-rows.js";
import { readBookUpload, readScenarioUpload } from "./updates.js";

const PLACED = ["order", "quantity", "release", "due", "deadline"] as const;

/** An order of a table, with the cells in which a later refusal is shown. */
export interface PlacedOrder {
  order: OrderSpec;
  places: Record<string, Place>;
}

export interface PlanFile {
  scenario: Scenario;
  orders: readonly Order[];
  plan: Decisions;
  past: FloorPlan["past"];
  format: "csv" | "xlsx" | "svg";
  decimal?: DecimalMark;
}

/** What a request needs done that may be slow, however small its body. Each takes and gives plain data. */
export const tasks = {
  ...bodies,
  scenarioUpload: readScenarioUpload,
  bookUpload: readBookUpload,
  bookingsUpload: readBookingsUpload,

  /** A valid scenario, for `shopOf`. */
  scenario(body: Body): Scenario {
    const data = dataOf(body);
    requireScenarioInLimits(data);
    return buildShop(data).scenario;
  },

  async imports(body: Body): Promise<{ scenario: unknown; notes: string[]; columns: ColumnOffer[] }> {
    const { files, ...options } = parse(importSchema, dataOf(body));
    const sources = files.map(({ name, base64 }) => ({ name, bytes: Buffer.from(base64, "base64") }));
    requireModest(sources);
    const notes: string[] = [];
    const columns: ColumnOffer[] = [];
    const label = sources.map(({ name }) => name).join(", ");
    const given = sources.length === 1 && !hasTableEnding(label) ? sources[0] : sources;
    const document = await scenarioDocument(given, label, {
      ...options,
      uploaded: true,
      onNote: (note) => notes.push(note),
      onColumns: (read) => columns.push(...read),
    });
    requireScenarioInLimits(document.data);
    const shop = interpret(document, buildShop);
    return { scenario: document.data, notes: [...notes, ...obstacleWarnings(document, shop)], columns };
  },

  /** A table of orders for the plant that has this scenario. */
  async ordersTable(upload: {
    source: Source;
    scenario: Scenario;
    options: BookOptions;
  }): Promise<{ orders: PlacedOrder[]; notes: string[] }> {
    requireModest([upload.source]);
    const { readOrderBook } = await import("#formats/tables/order-book");
    const book = await readOrderBook([upload.source], shopOf(upload.scenario), upload.options);
    if (book.faultCount > 0) throw new FileError(book.faults, book.faultCount);
    const lacking = book.workshops.flatMap(({ machines }) => machines.map(({ id }) => `"${id}"`));
    if (lacking.length > 0) throw new FileError(book.sheet.file, `the plant has no machine ${lacking.join(", ")}`);
    const orders = book.orders.flatMap((own) => {
      const places = Object.fromEntries(PLACED.map((key) => [key, placeInBook(book, own, key)]));
      return own.spec && own.status === "open" ? [{ order: own.spec, places }] : [];
    });
    requireAtMost("events", orders.length, []);
    const closed = book.orders.length - orders.length;
    return {
      orders,
      notes: [...book.notes, ...(closed > 0 ? [`left out, being closed or cancelled: ${closed}`] : [])],
    };
  },

  /** Refuses a what-if whose changes do not fit the plant. Gives what its patch comes to, if it has one. */
  async tryChanges({ fork, changes }: { fork: Fork; changes: Changes }): Promise<Proposal | undefined> {
    (await import("#twin/what-if/run")).requireApplicable(fork, changes);
    if (changes.patch.length === 0) return undefined;
    const [{ patchAsEvents }, { plantOf }] = await Promise.all([import("#twin/what-if/patch"), import("#twin/plant")]);
    return patchAsEvents(plantOf(fork.state), fork.orders, changes.patch);
  },

  async replanModel({ request, format }: { request: ReplanRequest; format: ModelFormat }): Promise<string> {
    return (await import("#twin/rolling/replan-model")).replanModel(request, format).text;
  },

  async planFile({ scenario, format, decimal, ...rest }: PlanFile): Promise<string | Uint8Array> {
    const floor = floorPlan({ shop: shopOf(scenario), ...rest });
    if (format === "xlsx") return (await import("#formats/floor/plan-workbook")).planWorkbook(floor);
    return format === "csv" ? planCsv(floor, decimal) : ganttSvg(floor);
  },
};
