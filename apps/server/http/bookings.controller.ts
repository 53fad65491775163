import { FileError, type ColumnOffer, type Fault } from "#formats/file-error";
import { FAULTS_LISTED } from "#formats/tables/findings";
import { closedObject, parse } from "#model/parse";
import { isSame } from "#model/revision";
import { standardTimes, type StandardTimes } from "#twin/learning/standard-times";
import type { BookingsTaken } from "#twin/learning/taking";
import { requireShadow } from "#twin/shadow/admit";
import { Controller, Get, HttpCode, Param, Post, Query, Req } from "@nestjs/common";
import type { Request } from "express";
import { z } from "zod";
import { PlantsService } from "../plants/plants.service.js";
import { UploadsService } from "../uploads/uploads.service.js";
import { unreadFile } from "./body.js";
import { flag, notationSchema } from "./table-requests.js";

const bookingsQuery = closedObject({
  ...notationSchema.shape,
  dryRun: flag,
  partial: flag,
  unknown: z.enum(["add", "ignore"]).default("add"),
});

/** What a real floor has booked, and what that says of the plant's times. */
@Controller("api/plants/:id")
export class BookingsController {
  constructor(
    private readonly plants: PlantsService,
    private readonly uploads: UploadsService,
  ) {}

  @Post("bookings")
  @HttpCode(200)
  async take(
    @Param("id") id: string,
    @Req() request: Request,
    @Query() query: object,
  ): Promise<Omit<BookingsTaken, "faults"> & { refused: Fault[]; columns: ColumnOffer[] }> {
    const { dryRun, partial, unknown, ...options } = parse(bookingsQuery, { ...query });
    const [plant, body] = [this.plants.get(id), unreadFile(request, "bookings")];
    const scenario = await plant.read((twin) => (requireShadow(twin.plant, []), twin.state.scenario));
    const read = await this.uploads.run("bookingsUpload", { body, scenario, options });
    const upload = {
      rows: read.keyed,
      isPartial: partial,
      addsNoOrders: unknown === "ignore",
      ...(read.mapping && !isSame(read.mapping, scenario.tables) && { tables: read.mapping }),
    };
    // The plant's own objections are listed too, even where nothing can be taken.
    const { faults, notes, ...taken } = await plant.book(upload, dryRun || (!partial && read.faultCount > 0));
    const { headers } = read.columns[0];
    const placed = faults.slice(0, FAULTS_LISTED).map(({ row, column, reason }): Fault => {
      const header = headers.find(({ meaning }) => meaning === column)?.header;
      return { ...read.sheet, row: read.rows[row], ...(column && { column: header ?? column }), message: reason };
    });
    const refused = [...read.faults, ...placed].sort((a, b) => (a.row ?? 0) - (b.row ?? 0));
    if (!partial && refused.length > 0) throw new FileError(refused, read.faultCount + faults.length);
    const unlisted = read.faultCount + faults.length - refused.length;
    const more = unlisted > 0 ? [`${unlisted} more faults are not listed`] : [];
    return { ...taken, refused, notes: [...read.notes, ...notes, ...more], columns: read.columns };
  }

  @Get("standard-times")
  standardTimes(@Param("id") id: string): Promise<StandardTimes> {
    return this.plants.get(id).read(({ plant }) => standardTimes(plant));
  }
}
