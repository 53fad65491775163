import type { Shop } from "#model/shop";
import { requireStorable } from "#store/keys";
import { Store } from "#store/store";
import type { Message } from "#twin/messages";
import { WorkerPool } from "#workers/pool";
import { Inject, Injectable, NotFoundException, Optional } from "@nestjs/common";
import { EventEmitter } from "node:events";
import type { Logger } from "pino";
import { Peers } from "../cluster/peers.js";
import { Metrics } from "../operations/metrics.js";
import { LOG, SETTINGS, type Settings } from "../settings.js";
import { firstEntries, requireFoundedOn, type Opening } from "./founding.js";
import { ServedPlant } from "./served-plant.js";

/** The plants of the store. It emits each plant's messages once their entries are stored. */
@Injectable()
export class PlantsService extends EventEmitter<{ messages: [plant: string, messages: readonly Message[]] }> {
  private readonly plants = new Map<string, ServedPlant>();
  private readonly resuming = new Map<string, Promise<ServedPlant>>();
  private openings: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: Store,
    private readonly pool: WorkerPool,
    private readonly metrics: Metrics,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOG) private readonly log: Logger,
    @Optional() private readonly peers?: Peers,
  ) {
    super();
  }

  /** Those that this server has resumed so far. */
  all(): ServedPlant[] {
    return [...this.plants.values()];
  }

  /** Every plant in the store, the oldest first. */
  async findAll(): Promise<ServedPlant[]> {
    const found: ServedPlant[] = [];
    for (const id of await this.store.plants()) found.push(await this.resume(id));
    return found;
  }

  /** Also finds a plant that another server has just created. */
  async find(id: string): Promise<ServedPlant | undefined> {
    return this.plants.get(id) ?? ((await this.store.lastSeq(id)) > 0 ? this.resume(id) : undefined);
  }

  /** For a plant that `find` has been asked for, as happens before every route that names one. */
  get(id: string): ServedPlant {
    const plant = this.plants.get(id);
    if (!plant) throw new NotFoundException(`there is no plant "${id}"`);
    return plant;
  }

  /** Creates the scenario's plant, unless it exists with this very scenario. Says whether it is new. */
  open(shop: Shop, opening: Opening = {}): Promise<boolean> {
    const { id } = shop.scenario;
    const result = this.openings.then(async () => {
      requireStorable(id, ["id"]);
      const isNew = !(await this.find(id)) && (await this.create(shop, opening));
      if (!isNew) requireFoundedOn((await this.store.read(id, 0, 1))[0], shop, opening);
      await this.resume(id);
      return isNew;
    });
    this.openings = result.catch(() => undefined);
    return result;
  }

  async stop(): Promise<void> {
    await Promise.allSettled(this.resuming.values());
    await Promise.allSettled(this.all().map((plant) => plant.stop()));
  }

  /** False if another server got there first. */
  private async create(shop: Shop, opening: Opening): Promise<boolean> {
    const { id } = shop.scenario;
    const { mode = this.settings.mode, speed = this.settings.speed } = opening;
    const planning = { pool: this.pool, replanTimeout: this.settings.replanTimeout };
    const entries = await firstEntries(shop, { ...opening, mode, speed }, planning);
    try {
      await this.store.append(id, entries);
    } catch (error) {
      if (await this.find(id)) return false;
      throw error;
    }
    this.peers?.presence.announce({ kind: "seats" });
    return true;
  }

  private resume(id: string): Promise<ServedPlant> {
    const { store, pool, metrics, peers } = this;
    let resumed = this.resuming.get(id);
    if (resumed) return resumed;
    const dependencies = {
      store,
      pool,
      metrics,
      replanTimeout: this.settings.replanTimeout,
      log: this.log.child({ plant: id }),
      publish: (messages: readonly Message[]) => void this.emit("messages", id, messages),
    };
    resumed = ServedPlant.resume(id, dependencies, peers && ((instruction) => peers.ask(id, instruction)));
    this.resuming.set(id, resumed);
    resumed.then(
      (plant) => this.plants.set(id, plant),
      () => this.resuming.delete(id),
    );
    return resumed;
  }
}
