import { FileError } from "#formats/file-error";
import type { IncomingEvent } from "#model/events";
import { InputError } from "#model/input-error";
import { buildOrder, type Order } from "#model/order";
import { parse } from "#model/parse";
import type { Plant } from "#twin/plant";
import type { ModelFormat } from "#planner/milp/export";
import { planView } from "#twin/views/present";
import { Controller, Get, HttpCode, Param, Post, Query, Req, StreamableFile } from "@nestjs/common";
import type { Request } from "express";
import { createHash } from "node:crypto";
import { PlantsService } from "../plants/plants.service.js";
import type { PlacedOrder, PlanFile } from "../uploads/tasks.js";
import { UploadsService } from "../uploads/uploads.service.js";
import { bytesOf, unreadBody } from "./body.js";
import { notationSchema, XLSX } from "./table-requests.js";

/** Spreadsheets in, and lists for the floor out. */
@Controller("api")
export class TablesController {
  constructor(
    private readonly plants: PlantsService,
    private readonly uploads: UploadsService,
  ) {}

  @Post("imports")
  @HttpCode(200)
  import(@Req() request: Request): Promise<{ scenario: unknown; notes: string[] }> {
    return this.uploads.run("imports", unreadBody(request));
  }

  @Post("plants/:id/orders")
  @HttpCode(202)
  async addOrders(
    @Param("id") id: string,
    @Req() request: Request,
    @Query() query: object,
  ): Promise<{ accepted: number; duplicates: number; notes: string[] }> {
    const runner = this.plants.get(id);
    const { scenario, known, now } = await runner.read(({ plant: { shop, state } }) => ({
      scenario: shop.scenario,
      known: [...state.orders.keys(), ...state.closed.keys()],
      now: state.time,
    }));
    const { orders, notes } = await this.uploads.run("ordersTable", {
      source: { name: "orders", bytes: bytesOf(request) },
      scenario,
      options: { ...parse(notationSchema, { ...query }), known, now },
    });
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
    const { decimal } = parse(notationSchema.pick({ decimal: true }).strip(), { ...query });
    const content = await this.planFile(id, { format: "csv", decimal });
    return download(content, "text/csv; charset=utf-8", "plan.csv");
  }

  @Get("plants/:id/plan.xlsx")
  async workbook(@Param("id") id: string): Promise<StreamableFile> {
    return download(await this.planFile(id, { format: "xlsx" }), XLSX, "plan.xlsx");
  }

  @Get("plants/:id/plan.svg")
  async gantt(@Param("id") id: string): Promise<StreamableFile> {
    return new StreamableFile(Buffer.from(await this.planFile(id, { format: "svg" })), { type: "image/svg+xml" });
  }

  @Get("plants/:id/model.lp")
  lp(@Param("id") id: string): Promise<StreamableFile> {
    return this.model(id, "lp");
  }

  @Get("plants/:id/model.mps")
  mps(@Param("id") id: string): Promise<StreamableFile> {
    return this.model(id, "mps");
  }

  private async model(id: string, format: ModelFormat): Promise<StreamableFile> {
    const request = await this.plants.get(id).read((twin) => structuredClone(twin.replanRequest()));
    return download(
      await this.uploads.run("replanModel", { request, format }),
      "text/plain; charset=utf-8",
      `model.${format}`,
    );
  }

  private async planFile(id: string, how: Pick<PlanFile, "format" | "decimal">): Promise<string | Uint8Array> {
    const floor = await this.plants.get(id).read(({ plant }) => {
      const plan = planView(plant);
      const { time, taken } = plant.state;
      // A copy, since the plant moves on while this waits for the thread.
      return structuredClone({ scenario: plant.shop.scenario, orders: plan.orders, plan, past: { time, taken } });
    });
    return this.uploads.run("planFile", { ...floor, ...how });
  }
}

function download(content: string | Uint8Array, type: string, name: string): StreamableFile {
  return new StreamableFile(Buffer.from(content), { type, disposition: `attachment; filename="${name}"` });
}

/** A row's event is named after its content, so that a repeat has no effect even once the order has changed or is gone. */
function eventOf({ order }: PlacedOrder): IncomingEvent {
  const { labels, progress, after, ...named } = order;
  const id = createHash("sha256").update(JSON.stringify(named)).digest("base64url");
  return { source: "shoptwin:orders-table", id, type: "order.created", data: order };
}

/** Planners add rows to the table that the plant was founded on. The rows that it has, just as they are, are no news. */
function unknownTo({ shop, state }: Plant, rows: readonly PlacedOrder[]): PlacedOrder[] {
  const ahead = state.pending.flatMap(({ command }) => (command.type === "order.created" ? [command.data] : []));
  const held = [...state.orders.values(), ...state.closed.values()].map(({ order }) => order);
  const gist = ({ id, product, quantity, release, due, deadline, weight }: Order): string =>
    JSON.stringify([id, product, quantity, release, due, deadline, weight]);
  const known = new Set([...ahead, ...held].map(gist));
  return rows.filter(({ order }) => !known.has(gist(buildOrder(order, shop, []))));
}

/** The twin names a refused event by its position. The planner knows it by its row. */
function inItsRow(error: unknown, rows: readonly PlacedOrder[]): unknown {
  if (!(error instanceof InputError) || typeof error.path[0] !== "number") return error;
  const { places } = rows[error.path[0]];
  const fault = new FileError([{ ...(places[error.path.at(-1) ?? ""] ?? places.order), message: error.reason }]);
  return Object.assign(fault, { cause: error });
}
