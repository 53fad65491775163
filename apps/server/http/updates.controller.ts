import { FileError, type ColumnOffer, type Fault } from "#formats/file-error";
import { placeInBook } from "#formats/tables/book-places";
import { fieldName } from "#model/input-error";
import { closedObject, parse } from "#model/parse";
import { MISSING_RULES, type Book, type RowFault, type Verdict } from "#twin/book/sync";
import { begunAlternatives } from "#twin/orders/routing";
import type { Update } from "#twin/revision/update";
import type { Effect } from "#twin/what-if/effects";
import { Controller, HttpCode, Param, Post, Put, Query, Req } from "@nestjs/common";
import type { Request } from "express";
import { z } from "zod";
import { WhatIfsService } from "../analysis/what-ifs.service.js";
import { PlantsService } from "../plants/plants.service.js";
import type { ReadBook, Upload } from "../uploads/updates.js";
import { UploadsService } from "../uploads/uploads.service.js";
import { unreadEvents, unreadFile } from "./body.js";
import { flag, notationSchema } from "./table-requests.js";

const common = { ...notationSchema.shape, dryRun: flag, effects: flag, partial: flag };
const scenarioQuery = closedObject({ ...common, orders: z.enum(MISSING_RULES).optional() });
const ordersQuery = closedObject({ ...common, missing: z.enum(MISSING_RULES).default("keep") });

interface How {
  dryRun: boolean;
  effects: boolean;
  partial: boolean;
  missing?: Book["missing"];
}

type BookIds = Record<Verdict, string[]> & { refused: Fault[] };

interface Answer {
  changes: string[];
  notes: string[];
  columns: ColumnOffer[];
  effects?: Effect[];
}

/** New master data and new order books for a plant that is running. */
@Controller("api/plants/:id")
export class UpdatesController {
  constructor(
    private readonly plants: PlantsService,
    private readonly uploads: UploadsService,
    private readonly whatIfs: WhatIfsService,
  ) {}

  @Put("scenario")
  async revise(
    @Param("id") id: string,
    @Req() request: Request,
    @Query() query: object,
  ): Promise<Answer & { orders?: BookIds }> {
    const { dryRun, effects, partial, orders: missing, ...options } = parse(scenarioQuery, { ...query });
    const upload = await this.uploadOf(id, request, "scenario", options);
    const read = await this.uploads.run("scenarioUpload", { ...upload, hasOrders: missing !== undefined });
    const { ids, notes, ...answer } = await this.apply(
      id,
      { scenario: read.scenario, isFromTables: read.isFromTables },
      read.orders,
      {
        dryRun,
        effects,
        partial,
        missing,
      },
    );
    return { ...answer, notes: [...read.notes, ...notes], columns: read.columns, orders: ids };
  }

  @Put("orders")
  async sync(
    @Param("id") id: string,
    @Req() request: Request,
    @Query() query: object,
  ): Promise<Answer & Partial<BookIds>> {
    const { dryRun, effects, partial, missing, ...options } = parse(ordersQuery, { ...query });
    const read = await this.uploads.run("bookUpload", await this.uploadOf(id, request, "orders", options));
    const { ids, notes, ...answer } = await this.apply(id, { revision: read.revision }, read, {
      dryRun,
      effects,
      partial,
      missing,
    });
    return { ...ids, ...answer, notes: [...read.notes, ...notes], columns: read.columns };
  }

  @Post("previews")
  @HttpCode(200)
  async preview(@Param("id") id: string, @Req() request: Request): Promise<{ effects: Effect[] }> {
    const { events } = await this.uploads.read("events", unreadEvents(request));
    return { effects: await this.whatIfs.effects(id, [...events]) };
  }

  private uploadOf(id: string, request: Request, name: string, options: Upload["options"]): Promise<Upload> {
    const body = unreadFile(request, name);
    return this.plants.get(id).read(({ state, time }) => {
      const coming = state.pending.flatMap(({ command }) =>
        command.type === "order.created" ? [command.data.id] : [],
      );
      const known = [...state.orders.keys(), ...state.closed.keys(), ...state.forgotten, ...coming];
      return {
        body,
        scenario: state.scenario,
        options: { ...options, known, begunBy: begunAlternatives(state), now: time },
      };
    });
  }

  private async apply(
    id: string,
    given: Update,
    read: ReadBook | undefined,
    how: How,
  ): Promise<Omit<Answer, "columns"> & { ids?: BookIds }> {
    // A row whose order is not known could be that of any order that seems to be missing.
    const isWhole = read?.faults.every(({ order }) => order !== undefined) ?? true;
    const missing = isWhole ? (how.missing ?? "keep") : "keep";
    const update: Update = { ...given, isPartial: how.partial, ...(read && { book: { ...read.book, missing } }) };
    // The plant's own objections are listed too, even where nothing can be taken.
    const isRefused = !how.partial && (read?.faultCount ?? 0) > 0;
    const { ids, faults, changes, notes } = await this.plants.get(id).update(update, how.dryRun || isRefused);
    const refused = read ? [...read.faults, ...faults.map((fault) => placed(read, fault))] : [];
    if (!how.partial && refused.length > 0) throw new FileError(refused, (read?.faultCount ?? 0) + faults.length);
    if (missing !== (how.missing ?? "keep"))
      notes.push("the missing orders are kept, since a row's order could not be read");
    const effects = how.dryRun && how.effects ? await this.whatIfs.effects(id, update) : undefined;
    return { changes, notes, effects, ids: ids && { ...ids, refused } };
  }
}

function placed({ book, table, positions = [] }: ReadBook, { row, path, reason }: RowFault): Fault {
  const { id } = book.rows[row];
  if (table) return { ...placeInBook(table, { id, row: table.rows[row] }, path[0]), message: reason };
  return { file: "orders", order: id, message: `${fieldName([positions[row], ...path])}: ${reason}` };
}
