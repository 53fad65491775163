import { kpisCsv } from "#formats/kpis";
import { parse } from "#model/parse";
import type { Scenario } from "#model/scenario";
import { Store } from "#store/store";
import type { Bottleneck } from "#twin/analysis/bottlenecks";
import { kpiSeries, type KpiPoint } from "#twin/analysis/series";
import { orderDetail, plantBottlenecks, scheduleView, type OrderDetail, type ScheduleView } from "#twin/views/details";
import { kpisOf, type Kpis } from "#twin/analysis/kpis";
import { latestReports, type ReportView } from "#twin/shadow/journal";
import { loadView, PERIODS, type LoadView } from "#twin/views/load";
import { stockView, type StockView } from "#twin/views/stock";
import { Controller, Get, NotFoundException, Param, Query, Res } from "@nestjs/common";
import type { Response } from "express";
import { z } from "zod";
import { PlantsService } from "../plants/plants.service.js";
import { HistoryService } from "./history.service.js";

const seriesSchema = z.object({ points: z.coerce.number().int().min(1).max(1000).default(100) });
const loadSchema = z.object({ by: z.enum(PERIODS).default("day"), of: z.string().optional() });
const reportsSchema = z.object({
  order: z.string().optional(),
  machine: z.string().optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(50),
});

/** Views of a plant for people. Each can be had for a past time with `?at=`. */
@Controller("api/plants/:id")
export class AnalysisController {
  constructor(
    private readonly history: HistoryService,
    private readonly plants: PlantsService,
    private readonly store: Store,
  ) {}

  /** Without orders; with the rolling settings in force, and the blocks, absences and counts that events have added. */
  @Get("scenario")
  scenario(@Param("id") id: string, @Query("at") at?: unknown): Promise<Scenario> {
    return this.history.view(id, at, ({ state }) => ({ ...state.scenario, rolling: state.rolling }));
  }

  @Get("schedule")
  schedule(@Param("id") id: string, @Query("at") at?: unknown): Promise<ScheduleView> {
    return this.history.view(id, at, scheduleView);
  }

  @Get("orders/:order")
  async order(@Param("id") id: string, @Param("order") order: string, @Query("at") at?: unknown): Promise<OrderDetail> {
    const detail = await this.history.view(id, at, (plant, time) => orderDetail(plant, order, time));
    if (detail) return detail;
    // The state forgets old orders, but the log says when each was last worked on.
    const finishedAt = at === undefined ? await this.lastFinish(id, order) : undefined;
    if (finishedAt === undefined) throw new NotFoundException(`the plant has no order "${order}"`);
    return this.order(id, order, finishedAt);
  }

  @Get("reports")
  reports(@Param("id") id: string, @Query() query: unknown): Promise<ReportView[]> {
    return this.history.view(id, undefined, ({ state }) => latestReports(state, parse(reportsSchema, query)));
  }

  @Get("load")
  load(@Param("id") id: string, @Query() query: unknown, @Query("at") at?: unknown): Promise<LoadView> {
    const { by, of } = parse(loadSchema, query);
    return this.history.view(id, at, (plant, time) => loadView(plant, time, by, of));
  }

  @Get("stock")
  stock(@Param("id") id: string, @Query("at") at?: unknown): Promise<StockView> {
    return this.history.view(id, at, stockView);
  }

  @Get("bottlenecks")
  bottlenecks(@Param("id") id: string, @Query("at") at?: unknown): Promise<Bottleneck[]> {
    return this.history.view(id, at, plantBottlenecks);
  }

  @Get("kpis")
  kpis(@Param("id") id: string, @Query("at") at?: unknown): Promise<Kpis> {
    return this.history.view(id, at, kpisOf);
  }

  @Get("kpis.csv")
  async kpisAsCsv(
    @Param("id") id: string,
    @Res({ passthrough: true }) response: Response,
    @Query("at") at?: unknown,
  ): Promise<string> {
    const text = kpisCsv(id, await this.kpis(id, at));
    response.attachment("kpis.csv");
    return text;
  }

  @Get("kpis/series")
  async series(@Param("id") id: string, @Query() query: unknown): Promise<KpiPoint[]> {
    const { points } = parse(seriesSchema, query);
    const now = await this.history.view(id, undefined, (_plant, time) => time);
    return kpiSeries(this.store.readAll(this.plants.get(id).logId), now, points);
  }

  private async lastFinish(id: string, order: string): Promise<number | undefined> {
    let time: number | undefined;
    for await (const entry of this.store.readAll(this.plants.get(id).logId)) {
      const own =
        entry.type === "lot.finished"
          ? entry.data.order
          : entry.type === "lot.reported"
            ? entry.data.report.order
            : undefined;
      if (
        own === order ||
        ((entry.type === "order.cancelled" || entry.type === "order.closed") && entry.data.id === order)
      )
        time = entry.time;
    }
    return time;
  }
}
