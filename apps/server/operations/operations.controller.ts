import { UnavailableError } from "#store/errors";
import { Store } from "#store/store";
import { whyReplansFail } from "#twin/alerts";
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
    const troubles = await this.troubles();
    const services = Object.fromEntries(Object.entries(troubles).map(([name, own]) => [name, own ? "down" : "up"]));
    const detail = Object.values(troubles).filter(Boolean).join(", and ");
    if (detail) sendProblem(response, { status: 503, detail, ...services });
    else response.json({ status: "ok", ...services, ...this.planning() });
  }

  @Get("metrics")
  async scrape(@Res() response: Response): Promise<void> {
    const { registry, gap, seq, writer, up } = this.metrics;
    for (const [service, trouble] of Object.entries(await this.troubles())) up.set({ service }, Number(!trouble));
    for (const gauge of [gap, seq, writer]) gauge.reset();
    for (const { id: plant, twin, isWriter } of this.plants.all()) {
      const { objective = 0, bound = null } = twin.state.plan ?? {};
      if (bound !== null) gap.set({ plant }, objective > 0 ? Math.max(0, 1 - bound / objective) : 0);
      seq.set({ plant }, twin.state.seq);
      this.metrics.setAside.set(
        { plant },
        [...twin.state.alerts.values()].filter(({ kind }) => kind === "unplannable").length,
      );
      writer.set({ plant }, Number(isWriter));
    }
    response.type(registry.contentType).send(await registry.metrics());
  }

  /** A plant whose replans fail still takes events, so the server stays ready. */
  private planning(): { status?: "degraded"; planning?: "failing"; detail?: string } {
    const failing = this.plants.all().filter(({ twin }) => whyReplansFail(twin.state));
    if (failing.length === 0) return {};
    const detail = `replans fail for ${failing.map(({ id }) => `"${id}"`).join(", ")}; the alerts there say why`;
    return { status: "degraded", planning: "failing", detail };
  }

  /** For each service in use, what is wrong with it; empty if nothing is. */
  private async troubles(): Promise<{ database: string; broker?: string }> {
    const database = await within(PING_SECONDS, this.store.ping()).then(
      () => "",
      (error: unknown) => (error instanceof UnavailableError ? error.message : "the database did not answer in time"),
    );
    return { database, ...(this.kafka && { broker: this.kafka.isUp ? "" : "cannot reach the broker" }) };
  }
}
