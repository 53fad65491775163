import "reflect-metadata";
import { Broker } from "#messaging/broker";
import { Store } from "#store/store";
import type { Provider } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import type { NestExpressApplication } from "@nestjs/platform-express";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import type { Logger } from "pino";
import { AppModule } from "./app.module.js";
import { Peers } from "./cluster/peers.js";
import { Writers } from "./cluster/writers.js";
import { Draining } from "./http/draining.js";
import { KnownPlantGuard } from "./http/known-plant.guard.js";
import { ProblemFilter } from "./http/problem.filter.js";
import { KafkaLink } from "./kafka/kafka-link.js";
import { createLog } from "./log.js";
import { Metrics } from "./operations/metrics.js";
import { within } from "./patience.js";
import { PlanningThreads } from "./plants/planning-threads.js";
import { PlantsService } from "./plants/plants.service.js";
import { Access } from "./security/access.js";
import { guardHttp } from "./security/http-guards.js";
import { GuardedSockets } from "./security/socket-guards.js";
import { LOG, SETTINGS, type Settings } from "./settings.js";
import { UploadsService } from "./uploads/uploads.service.js";

const WEB_ROOT = fileURLToPath(new URL("dist/web", import.meta.resolve("shoptwin/package.json")));
/** What each step of a stop may take. Cutting one short loses nothing, since all that was acknowledged is stored. */
const STOP_STEP_SECONDS = 4;
/** Longer than proxies and clients keep an idle connection, or they would send on one that is just being closed. */
const KEEP_ALIVE_MS = 75_000;

export interface RunningServer {
  readonly plants: PlantsService;
  readonly log: Logger;
  /** Starts taking requests and Kafka's events, and returns the address. */
  listen(): Promise<string>;
  close(): Promise<void>;
}

/** Opens the store and resumes the plants in it. */
export async function createServer(settings: Settings): Promise<RunningServer> {
  const access = new Access(settings);
  const log = createLog(settings.logLevel);
  const store = await Store.open(settings.databaseUrl ?? settings.data, {
    asServer: true,
    timeoutSeconds: settings.databaseTimeout,
  });
  const threads = new PlanningThreads();
  const metrics = new Metrics();
  const peers = settings.databaseUrl === undefined ? undefined : new Peers(store);
  const broker = settings.kafka && new Broker(settings.kafka, log);
  const kafka = broker && new KafkaLink(broker, store, metrics);
  const app = await createApp([
    { provide: SETTINGS, useValue: settings },
    { provide: LOG, useValue: log },
    { provide: Store, useValue: store },
    { provide: PlanningThreads, useValue: threads },
    { provide: Metrics, useValue: metrics },
    ...(peers ? [{ provide: Peers, useValue: peers }] : []),
    ...(broker ? [{ provide: Broker, useValue: broker }] : []),
    ...(kafka ? [{ provide: KafkaLink, useValue: kafka }] : []),
  ]);
  const plants = app.get(PlantsService);
  const writers = peers && new Writers(plants, peers, log);
  const draining = new Draining();
  app.use(draining.middleware);
  guardHttp(app, access, settings);
  app.useWebSocketAdapter(new GuardedSockets(app, access, settings));
  app.useGlobalGuards(new KnownPlantGuard(plants));
  app.useGlobalFilters(new ProblemFilter(log));
  app.useStaticAssets(WEB_ROOT);

  const close = async (): Promise<void> => {
    const steps = {
      "finish requests": () => draining.drain(STOP_STEP_SECONDS - 1),
      "leave Kafka": () => kafka?.stop(),
      "stop the plants": () => writers?.stop().then(() => plants.stop()) ?? plants.stop(),
      "hand over the plants": () => peers?.presence.close(),
      "close connections": () => app.close(),
      "let go": () => Promise.all([threads.close(), broker?.close(), store.close()]),
    };
    for (const [step, take] of Object.entries(steps)) {
      await within<unknown>(STOP_STEP_SECONDS, Promise.resolve(take())).catch((error: unknown) =>
        log.warn({ err: error }, `could not ${step} in good order`),
      );
    }
  };
  try {
    await app.init();
    await plants.findAll();
  } catch (error) {
    await close();
    throw error;
  }
  let url: string | undefined;
  return {
    plants,
    log,
    async listen() {
      const http = app.getHttpServer() as Server;
      http.keepAliveTimeout = KEEP_ALIVE_MS;
      await app.listen(settings.port, settings.host);
      kafka?.start(plants, writers);
      // Only now, so that loading the solver does not slow down a restart.
      threads.warmUp();
      app.get(UploadsService).warmUp();
      const { port } = http.address() as AddressInfo;
      url = `http://${settings.host.includes(":") ? `[${settings.host}]` : settings.host}:${port}`;
      // Someone at a terminal has the command's own line.
      if (!process.stderr.isTTY) log.info({ url }, "listening");
      return url;
    },
    async close() {
      await close();
      if (url && !process.stderr.isTTY) log.info("stopped");
    },
  };
}

function createApp(providers: Provider[]): Promise<NestExpressApplication> {
  const options = { logger: false as const, bodyParser: false, forceCloseConnections: true, abortOnError: false };
  return NestFactory.create<NestExpressApplication>({ module: AppModule, providers }, options);
}
