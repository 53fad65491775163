import "reflect-metadata";
import { Store } from "#store/store";
import { WorkerPool } from "#workers/pool";
import { Module, type DynamicModule } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import type { NestExpressApplication } from "@nestjs/platform-express";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { destination, pino, type Logger } from "pino";
import { AnalysisController } from "./analysis/analysis.controller.js";
import { HistoryService } from "./analysis/history.service.js";
import { WhatIfsController } from "./analysis/what-ifs.controller.js";
import { WhatIfsService } from "./analysis/what-ifs.service.js";
import { HealthController } from "./http/health.controller.js";
import { PlantsController } from "./http/plants.controller.js";
import { ProblemFilter } from "./http/problem.filter.js";
import { PlantsService } from "./plants/plants.service.js";
import { StreamGateway } from "./plants/stream.gateway.js";
import { LOG, SETTINGS, type Settings } from "./settings.js";

const WEB_ROOT = fileURLToPath(new URL("dist/web", import.meta.resolve("shoptwin/package.json")));
/** One thread for a thorough plan, and one for a quick plan that cannot wait for it. */
const PLANNING_THREADS = 2;

export interface RunningServer {
  readonly plants: PlantsService;
  /** Starts taking requests, and returns the address. */
  listen(): Promise<string>;
  close(): Promise<void>;
}

@Module({
  controllers: [PlantsController, AnalysisController, WhatIfsController, HealthController],
  providers: [PlantsService, HistoryService, WhatIfsService, StreamGateway],
})
class AppModule {
  static with(settings: Settings, store: Store, pool: WorkerPool, log: Logger): DynamicModule {
    const providers = [
      { provide: SETTINGS, useValue: settings },
      { provide: Store, useValue: store },
      { provide: WorkerPool, useValue: pool },
      { provide: LOG, useValue: log },
    ];
    return { module: AppModule, providers };
  }
}

/** Opens the store and resumes the plants in it. */
export async function createServer(settings: Settings): Promise<RunningServer> {
  const log = pino({ level: process.env.SHOPTWIN_LOG_LEVEL ?? "info", base: undefined }, destination(2));
  const store = await Store.open(settings.data);
  const pool = new WorkerPool(PLANNING_THREADS).warmUp();
  const options = { logger: false as const, bodyParser: false, forceCloseConnections: true, abortOnError: false };
  const app = await NestFactory.create<NestExpressApplication>(AppModule.with(settings, store, pool, log), options);
  app.disable("x-powered-by");
  app.useBodyParser("raw", { type: () => true, limit: "20mb" });
  app.useGlobalFilters(new ProblemFilter(log));
  app.useStaticAssets(WEB_ROOT);
  await app.init();
  return {
    plants: app.get(PlantsService),
    async listen() {
      await app.listen(settings.port, settings.host);
      const { port } = (app.getHttpServer() as Server).address() as AddressInfo;
      return `http://${settings.host.includes(":") ? `[${settings.host}]` : settings.host}:${port}`;
    },
    async close() {
      await app.close();
      await pool.close();
      await store.close();
    },
  };
}
