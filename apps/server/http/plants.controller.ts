import { InputError } from "#model/input-error";
import { parse } from "#model/parse";
import { shopOf } from "#model/shop";
import { restorePlant } from "#store/restore";
import { Store } from "#store/store";
import type { Entry } from "#twin/events";
import type { Plant } from "#twin/plant";
import type { Twin } from "#twin/twin";
import { planView, stateView, type PlanView, type StateView } from "#twin/views/present";
import { Controller, Delete, Get, HttpCode, Param, Post, Put, Query, Req, Res } from "@nestjs/common";
import type { Request, Response } from "express";
import { z } from "zod";
import type { Receipt } from "../plants/intake.js";
import { liveView } from "../plants/plant-clock.js";
import { PlantsService } from "../plants/plants.service.js";
import { requireMaySend } from "../security/http-guards.js";
import { UploadsService } from "../uploads/uploads.service.js";
import { unreadBody, unreadEvents } from "./body.js";

type PlantSummary = Pick<StateView, "id" | "name" | "mode" | "speed" | "seq" | "time">;

const wholeNumber = z
  .string()
  .regex(/^\d{1,9}$/, "expected a whole number")
  .transform(Number);
const pageSchema = z.object({
  after: wholeNumber.default(0),
  before: wholeNumber.optional(),
  until: z.string().optional(),
  type: z.union([z.string(), z.array(z.string())]).optional(),
  limit: wholeNumber.pipe(z.number().min(1).max(5000)).default(500),
});
const modeSchema = z.object({ mode: z.enum(["simulate", "shadow"]).optional() });

@Controller("api/plants")
export class PlantsController {
  constructor(
    private readonly plants: PlantsService,
    private readonly store: Store,
    private readonly uploads: UploadsService,
  ) {}

  @Get()
  async list(): Promise<PlantSummary[]> {
    return Promise.all((await this.plants.findAll()).map((runner) => runner.read(summaryOf)));
  }

  @Put(":id")
  async create(
    @Param("id") id: string,
    @Req() request: Request,
    @Res({ passthrough: true }) response: Response,
    @Query() query: unknown,
  ): Promise<PlantSummary> {
    const { mode } = parse(modeSchema, query);
    const shop = shopOf(await this.uploads.run("scenario", unreadBody(request)));
    if (id.length > 200) throw new InputError(["id"], "may have at most 200 characters");
    // The address names the plant, so one scenario can found several.
    const isNew = await this.plants.open({ ...shop, scenario: { ...shop.scenario, id } }, { mode });
    response.status(isNew ? 201 : 200);
    return this.plants.get(id).read(summaryOf);
  }

  @Delete(":id")
  async retire(@Param("id") id: string): Promise<{ id: string; seq: number; time: number; replayAs: string }> {
    const plant = this.plants.get(id);
    await plant.retire();
    const { seq, time } = plant.twin.state;
    const count = (await this.store.logsOf(id)).findIndex(({ logId }) => logId === plant.logId) + 1;
    return { id, seq, time, replayAs: `${id}~${count}` };
  }

  @Post(":id/events")
  @HttpCode(202)
  async submit(@Param("id") id: string, @Req() request: Request): Promise<Receipt> {
    const runner = this.plants.get(id);
    const { events, paths } = await this.uploads.read("events", unreadEvents(request));
    requireMaySend(request, events);
    return runner.submit(events, (index) => paths[index]);
  }

  @Get(":id/events")
  async log(@Param("id") id: string, @Query() query: unknown): Promise<{ events: Entry[]; next: number | null }> {
    const { after, before, until, type, limit } = parse(pageSchema, query);
    const runner = this.plants.get(id);
    const entries = await this.store.read(runner.logId, after, limit + 1, {
      before,
      until:
        until === undefined ? until : await runner.read(({ plant }) => plant.shop.clock.readTime(until, ["until"])),
      types: type === undefined ? type : [type].flat().map((own) => own.replace(/^shoptwin\./, "")),
    });
    const events = entries
      .slice(0, limit)
      .map((entry) => ({ ...entry, type: `shoptwin.${entry.type}` }) as unknown as Entry);
    return { events, next: entries.length > limit ? entries[limit - 1].seq : null };
  }

  @Get(":id/state")
  async state(@Param("id") id: string, @Query("at") at?: unknown): Promise<StateView> {
    const runner = this.plants.get(id);
    if (at === undefined) return runner.read((twin) => liveView(twin));
    const time = await runner.read(({ plant, time: now }) =>
      Math.min(now, plant.shop.clock.readTime(String(at), ["at"])),
    );
    return stateView((await restorePlant(this.store, runner.logId, time)) as Plant, time);
  }

  @Get(":id/plan")
  plan(@Param("id") id: string): Promise<PlanView> {
    return this.plants.get(id).read(({ plant }) => planView(plant));
  }

  @Post(":id/clock")
  @HttpCode(200)
  async clock(@Param("id") id: string, @Req() request: Request): Promise<{ speed: number; time: number }> {
    return this.plants.get(id).setSpeed(await this.uploads.read("speed", unreadBody(request)));
  }
}

function summaryOf({ state: { scenario, mode, speed, seq }, time }: Twin): PlantSummary {
  return { id: scenario.id, name: scenario.name ?? scenario.id, mode, speed, seq, time };
}
