import { interpret } from "#formats/document";
import { FileError } from "#formats/file-error";
import type { FloorPlan } from "#formats/floor/lists";
import { planCsv } from "#formats/floor/plan-csv";
import { scenarioDocument } from "#formats/intake";
import { obstacleWarnings } from "#formats/obstacles";
import { hasTableEnding, type Source } from "#formats/source";
import { ganttSvg } from "#formats/svg/gantt";
import { importOrders } from "#formats/tables/import";
import type { OrderRow } from "#formats/tables/orders";
import { sum } from "#model/collections";
import type { IncomingEvent } from "#model/events";
import { InputError } from "#model/input-error";
import { buildOrder, type Order } from "#model/order";
import { parse } from "#model/parse";
import { buildShop } from "#model/shop";
import type { Plant } from "#twin/plant";
import { planView } from "#twin/views";
import { Controller, Get, HttpCode, Param, Post, Query, Req, StreamableFile } from "@nestjs/common";
import type { Request } from "express";
import { createHash } from "node:crypto";
import { PlantsService } from "../plants/plants.service.js";
import { LIMITS, requireAtMost, requireScenarioInLimits, TooLargeError } from "../security/limits.js";
import { bodyOf } from "./body.js";
import { importSchema, notationSchema, XLSX } from "./table-requests.js";

/** Spreadsheets in, and lists for the floor out. */
@Controller("api")
export class TablesController {
  constructor(private readonly plants: PlantsService) {}

  @Post("imports")
  @HttpCode(200)
  async import(@Req() request: Request): Promise<{ scenario: unknown; notes: string[] }> {
    const { files, ...options } = parse(importSchema, bodyOf(request));
    const sources = files.map(({ name, base64 }) => ({ name, bytes: Buffer.from(base64, "base64") }));
    requireModest(sources);
    const notes: string[] = [];
    const label = sources.map(({ name }) => name).join(", ");
    const given = sources.length === 1 && !hasTableEnding(label) ? sources[0] : sources;
    const document = await scenarioDocument(given, label, {
      ...options,
      uploaded: true,
      onNote: (note) => notes.push(note),
    });
    requireScenarioInLimits(document.data);
    const shop = interpret(document, buildShop);
    return { scenario: document.data, notes: [...notes, ...obstacleWarnings(document, shop)] };
  }

  @Post("plants/:id/orders")
  @HttpCode(202)
  async addOrders(
    @Param("id") id: string,
    @Req() request: Request,
    @Query() query: object,
  ): Promise<{ accepted: number; duplicates: number; notes: string[] }> {
    const runner = this.plants.get(id);
    const source = { name: "orders", bytes: Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0) };
    requireModest([source]);
    const shop = await runner.read(({ plant }) => plant.shop);
    const { orders, notes } = await importOrders(source, shop, {
      ...parse(notationSchema, { ...query }),
      uploaded: true,
    });
    requireAtMost("events", orders.length, []);
    let fresh = orders;
    try {
      fresh = await runner.read(({ plant }) => unknownTo(plant, orders));
      const { accepted } = await runner.submit(fresh.map(eventOf), (index) => [index]);
      return { accepted, duplicates: orders.length - accepted, notes };
    } catch (error) {
      throw inItsRow(error, fresh);
    }
  }

  @Get("plants/:id/plan.csv")
  async csv(@Param("id") id: string, @Query() query: object): Promise<StreamableFile> {
    const content = planCsv(
      await this.floorOf(id),
      parse(notationSchema.pick({ decimal: true }).strip(), { ...query }).decimal,
    );
    return download(content, "text/csv; charset=utf-8", "plan.csv");
  }

  @Get("plants/:id/plan.xlsx")
  async workbook(@Param("id") id: string): Promise<StreamableFile> {
    const { planWorkbook } = await import("#formats/floor/plan-workbook");
    return download(await planWorkbook(await this.floorOf(id)), XLSX, "plan.xlsx");
  }

  @Get("plants/:id/plan.svg")
  async gantt(@Param("id") id: string): Promise<StreamableFile> {
    return new StreamableFile(Buffer.from(ganttSvg(await this.floorOf(id))), { type: "image/svg+xml" });
  }

  private floorOf(id: string): Promise<FloorPlan> {
    return this.plants.get(id).read(({ plant }) => {
      const plan = planView(plant);
      return { shop: plant.shop, orders: plan.orders, plan };
    });
  }
}

/** Reading happens on the thread that serves every plant. Only JSON is quick enough for a body of the full size. */
function requireModest(sources: readonly Source[]): void {
  if (sum(sources, ({ name, bytes }) => (/\.json$/i.test(name) ? 0 : bytes.length)) <= LIMITS.yamlBytes) return;
  const way = "turn larger ones into JSON with shoptwin import";
  throw new TooLargeError([], `tables and YAML may have at most ${LIMITS.yamlBytes} bytes; ${way}`);
}

function download(content: string | Uint8Array, type: string, name: string): StreamableFile {
  return new StreamableFile(Buffer.from(content), { type, disposition: `attachment; filename="${name}"` });
}

/** A row's event is named after its content, so that a repeat has no effect even once the order has changed or is gone. */
function eventOf({ order }: OrderRow): IncomingEvent {
  const id = createHash("sha256").update(JSON.stringify(order)).digest("base64url");
  return { source: "shoptwin:orders-table", id, type: "order.created", data: order };
}

/** Planners add rows to the table that the plant was founded on. The rows that it has, just as they are, are no news. */
function unknownTo({ shop, state }: Plant, rows: readonly OrderRow[]): OrderRow[] {
  const ahead = state.pending.flatMap(({ command }) => (command.type === "order.created" ? [command.data] : []));
  const held = [...state.orders.values(), ...state.closed.values()].map(({ order }) => order);
  const gist = ({ id, product, quantity, release, due, deadline, weight }: Order): string =>
    JSON.stringify([id, product, quantity, release, due, deadline, weight]);
  const known = new Set([...ahead, ...held].map(gist));
  return rows.filter(({ order }) => !known.has(gist(buildOrder(order, shop, []))));
}

/** The twin names a refused event by its position. The planner knows it by its row. */
function inItsRow(error: unknown, rows: readonly OrderRow[]): unknown {
  if (!(error instanceof InputError) || typeof error.path[0] !== "number") return error;
  const column = (["quantity", "release", "due", "deadline"] as const).find((key) => key === error.path.at(-1));
  const fault = new FileError([{ ...rows[error.path[0]].row.place(column ?? "order"), message: error.reason }]);
  return Object.assign(fault, { cause: error });
}
