import { Store } from "#store/store";
import { Controller, Get, Optional, Res } from "@nestjs/common";
import type { Response } from "express";
import { sendProblem } from "../http/problem.filter.js";
import { KafkaLink } from "../kafka/kafka-link.js";
import { within } from "../patience.js";
import { PlantsService } from "../plants/plants.service.js";
import { Metrics } from "./metrics.js";

const PING_SECONDS = 2;

/** What monitoring asks. It needs no token. */
@Controller()
export class OperationsController {
  constructor(
    private readonly store: Store,
    private readonly plants: PlantsService,
    private readonly metrics: Metrics,
    @Optional() private readonly kafka?: KafkaLink,
  ) {}

  @Get("health")
  async health(@Res() response: Response): Promise<void> {
    const services = await this.services();
    const lost = Object.entries(services).flatMap(([name, state]) => (state === "down" ? [`the ${name}`] : []));
    if (lost.length === 0) response.json({ status: "ok", ...services });
    else sendProblem(response, { status: 503, detail: `cannot reach ${lost.join(" or ")}`, ...services });
  }

  @Get("metrics")
  async scrape(@Res() response: Response): Promise<void> {
    const { registry, gap, seq, writer, up } = this.metrics;
    for (const [service, state] of Object.entries(await this.services())) up.set({ service }, Number(state === "up"));
    gap.reset();
    for (const { id: plant, twin, isWriter } of this.plants.all()) {
      const { objective = 0, bound = null } = twin.state.plan ?? {};
      if (bound !== null) gap.set({ plant }, objective > 0 ? Math.max(0, 1 - bound / objective) : 0);
      seq.set({ plant }, twin.state.seq);
      writer.set({ plant }, Number(isWriter));
    }
    response.type(registry.contentType).send(await registry.metrics());
  }

  private async services(): Promise<{ database: "up" | "down"; broker?: "up" | "down" }> {
    const database = await within(PING_SECONDS, this.store.ping()).then(
      () => "up" as const,
      () => "down" as const,
    );
    return { database, ...(this.kafka && { broker: this.kafka.isUp ? "up" : "down" }) };
  }
}
