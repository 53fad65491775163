import { buildShop, type Shop } from "#model/shop";
import { restorePlant } from "#store/restore";
import { Store } from "#store/store";
import { ConflictError } from "#twin/decide";
import type { Entry } from "#twin/events";
import type { Message } from "#twin/messages";
import type { Plant } from "#twin/plant";
import type { Mode } from "#twin/state";
import { foundingEntry, plantFrom, Twin } from "#twin/twin";
import { WorkerPool } from "#workers/pool";
import {
  Inject,
  Injectable,
  NotFoundException,
  type BeforeApplicationShutdown,
  type OnModuleInit,
} from "@nestjs/common";
import { isDeepStrictEqual } from "node:util";
import type { Logger } from "pino";
import { LOG, SETTINGS, type Settings } from "../settings.js";
import { PlantRunner } from "./plant-runner.js";

/** Real seconds for a new plant's first plan. Its first lots freeze at once, so it is worth a moment. */
const FIRST_PLAN_SECONDS = 1;
const DEFAULT_SPEED = 60;

export interface Opening {
  mode?: Mode;
  speed?: number;
  /** Plant time that is simulated before anyone looks. */
  headStart?: number;
}

/** The plants that this server runs. */
@Injectable()
export class PlantsService implements OnModuleInit, BeforeApplicationShutdown {
  /** Told of each plant's messages once their entries are stored. */
  onMessages: (plant: string, messages: readonly Message[]) => void = () => undefined;
  private readonly runners = new Map<string, PlantRunner>();
  private openings: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: Store,
    private readonly pool: WorkerPool,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOG) private readonly log: Logger,
  ) {}

  async onModuleInit(): Promise<void> {
    for (const id of await this.store.plants()) this.run(id, (await restorePlant(this.store, id)) as Plant);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.allSettled(this.all().map((runner) => runner.stop()));
  }

  all(): PlantRunner[] {
    return [...this.runners.values()];
  }

  get(id: string): PlantRunner {
    const runner = this.runners.get(id);
    if (!runner) throw new NotFoundException(`there is no plant "${id}"`);
    return runner;
  }

  /** Creates the scenario's plant, unless it exists with this very scenario. Says whether it is new. */
  open(shop: Shop, opening: Opening = {}): Promise<boolean> {
    const result = this.openings.then(async () => {
      const exists = this.runners.has(shop.scenario.id);
      await (exists ? this.requireSame(shop, opening) : this.create(shop, opening));
      return !exists;
    });
    this.openings = result.catch(() => undefined);
    return result;
  }

  private async create(
    given: Shop,
    { mode = this.settings.mode ?? "simulate", speed = this.settings.speed, headStart = 0 }: Opening,
  ): Promise<void> {
    const isShadow = mode === "shadow";
    const shop = isShadow ? withOrigin(given, new Date().toISOString()) : given;
    const time = isShadow ? Math.max(0, shop.clock.timeOfInstant(Date.now())) : 0;
    const entries: Entry[] = [foundingEntry(shop, { mode, speed: isShadow ? 1 : (speed ?? DEFAULT_SPEED), time })];
    const twin = new Twin(plantFrom(entries[0]), (entry) => entries.push(entry));
    twin.advance(time);
    for (let seconds = FIRST_PLAN_SECONDS; ; seconds = 0) {
      const request = twin.replanRequest();
      twin.adopt(request, await this.pool.run("replan", { request, limit: { seconds } }));
      while (twin.time < time + headStart && twin.state.news.length === 0)
        twin.advance(Math.min(twin.nextTime, time + headStart));
      if (twin.time >= time + headStart) break;
    }
    if (headStart > 0) twin.setSpeed(twin.state.speed);
    await this.store.append(shop.scenario.id, entries);
    this.run(shop.scenario.id, twin.plant);
  }

  private async requireSame(shop: Shop, { mode }: Opening): Promise<void> {
    const { id } = shop.scenario;
    const [stored] = await this.store.read(id, 0, 1);
    if (stored.type !== "plant.created") return;
    const { scenario, orders } = stored.data;
    const given = stored.data.mode === "shadow" ? withOrigin(shop, scenario.clock.origin) : shop;
    const plain = (value: unknown): unknown => JSON.parse(JSON.stringify(value));
    const [before, now] = [
      { ...buildShop(scenario).scenario, orders },
      { ...given.scenario, orders: given.orders },
    ].map(plain) as Record<string, unknown>[];
    const differing = Object.keys({ ...before, ...now }).filter(
      (key) => key !== "$schema" && !isDeepStrictEqual(before[key], now[key]),
    );
    if (differing.length > 0) {
      throw new ConflictError(
        [],
        `the scenario has changed since the plant "${id}" was created from it (in ${differing.join(", ")})`,
      );
    }
    if (mode && mode !== stored.data.mode)
      throw new ConflictError([], `the plant "${id}" was created in ${stored.data.mode} mode`);
  }

  private run(id: string, plant: Plant): void {
    const { store, pool } = this;
    const publish = (messages: readonly Message[]): void => this.onMessages(id, messages);
    this.runners.set(id, new PlantRunner(id, plant, { store, pool, log: this.log.child({ plant: id }), publish }));
  }
}

/** A shadow follows the real clock, so it needs an origin. */
function withOrigin(shop: Shop, origin: string | undefined): Shop {
  return shop.clock.hasOrigin ? shop : buildShop({ ...shop.scenario, clock: { ...shop.scenario.clock, origin } });
}
