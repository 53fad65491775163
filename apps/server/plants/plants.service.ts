import type { InputError } from "#model/input-error";
import { requireSameClock } from "#model/revision";
import type { Shop } from "#model/shop";
import { requireStorable } from "#store/keys";
import { Store } from "#store/store";
import { ConflictError } from "#twin/intake/conflict-error";
import type { Message } from "#twin/views/messages";
import { fileChanges, updateFromFile } from "#twin/revision/file";
import { Inject, Injectable, NotFoundException, Optional } from "@nestjs/common";
import { EventEmitter } from "node:events";
import type { Logger } from "pino";
import { Peers } from "../cluster/peers.js";
import { Metrics } from "../operations/metrics.js";
import { LOG, SETTINGS, type Settings } from "../settings.js";
import { ChangedScenarioError, filesOf, firstEntries, type Opening } from "./founding.js";
import { PlanningThreads } from "./planning-threads.js";
import { RetiredError } from "./retired-error.js";
import { ServedPlant } from "./served-plant.js";

/** The plants of the store. It emits each plant's messages once their entries are stored. */
@Injectable()
export class PlantsService extends EventEmitter<{
  messages: [plant: string, messages: readonly Message[]];
  retired: [plant: ServedPlant];
}> {
  private readonly plants = new Map<string, ServedPlant>();
  private readonly resuming = new Map<string, Promise<ServedPlant>>();
  private openings: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: Store,
    private readonly threads: PlanningThreads,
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

  /** Every plant in the store that is not retired, the oldest first. */
  async findAll(): Promise<ServedPlant[]> {
    const found: ServedPlant[] = [];
    for (const id of await this.store.plants()) {
      const plant = await this.find(id);
      if (plant) found.push(plant);
    }
    return found;
  }

  /** Also finds a plant that another server has just created. */
  async find(id: string): Promise<ServedPlant | undefined> {
    const known = this.plants.get(id);
    if (known) return known;
    const last = (await this.store.logsOf(id)).at(-1);
    return last && !last.isRetired ? this.resume(id, last.logId).catch(unlessRetired) : undefined;
  }

  /** Whether the last plant with this id has been retired. */
  async isRetired(id: string): Promise<boolean> {
    return (await this.store.logsOf(id)).at(-1)?.isRetired ?? false;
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
      // Another server may have retired it a moment ago.
      await this.plants
        .get(id)
        ?.read(() => undefined)
        .catch(unlessRetired);
      const isNew = !(await this.find(id)) && (await this.create(shop, opening));
      await this.find(id);
      if (!isNew) await this.reopen(this.get(id), shop, opening);
      return isNew;
    });
    this.openings = result.catch(() => undefined);
    return result;
  }

  async stop(): Promise<void> {
    await Promise.allSettled(this.resuming.values());
    await Promise.allSettled(this.all().map((plant) => plant.stop()));
  }

  /** A ConflictError if the scenario has changed since the plant last took it, unless that is to be revised. */
  private async reopen(served: ServedPlant, shop: Shop, { mode, revise }: Opening): Promise<void> {
    const { fileSeq, mode: running } = await served.read(({ state }) => state);
    if (mode && mode !== running)
      throw new ConflictError([], `the plant "${served.id}" was created in ${running} mode`);
    const { before, after } = filesOf((await this.store.read(served.logId, fileSeq - 1, 1))[0], shop, running);
    try {
      requireSameClock(before.scenario, after.scenario);
    } catch (error) {
      throw new ConflictError((error as InputError).path, (error as InputError).reason);
    }
    const changes = await served.read(({ plant }) => fileChanges(plant, before, after));
    if (changes.length === 0) return;
    if (!revise) throw new ChangedScenarioError(served.id, changes);
    const update = await served.read(({ plant, time }) => updateFromFile(plant, before, after, time));
    const { faults, notes } = await served.update(update);
    const reasons = faults.map(({ row, reason }) => `order ${update.book?.rows[row].id}: ${reason}`);
    if (reasons.length > 0) throw new ConflictError([], reasons.join("\n  "));
    this.log.info({ plant: served.id, changes, notes }, `Revised ${served.id}: ${changes.join("; ").slice(0, 500)}`);
  }

  /** False if another server got there first. */
  private async create(shop: Shop, opening: Opening): Promise<boolean> {
    const { id } = shop.scenario;
    const { mode = this.settings.mode, speed = this.settings.speed, method = this.settings.method } = opening;
    const planning = { pool: this.threads.news, replanTimeout: this.settings.replanTimeout };
    const entries = await firstEntries(shop, { ...opening, mode, speed, method }, planning);
    try {
      await this.store.create(id, entries);
    } catch (error) {
      if (await this.find(id)) return false;
      throw error;
    }
    this.peers?.presence.announce({ kind: "seats" });
    return true;
  }

  private resume(id: string, logId: string): Promise<ServedPlant> {
    const { store, threads, metrics, peers } = this;
    let resumed = this.resuming.get(logId);
    if (resumed) return resumed;
    const dependencies = {
      store,
      logId,
      threads,
      metrics,
      replanTimeout: this.settings.replanTimeout,
      log: this.log.child({ plant: id }),
      publish: (messages: readonly Message[]) => void this.emit("messages", id, messages),
      onRetired: () => {
        const plant = this.plants.get(id);
        this.resuming.delete(logId);
        if (plant?.logId !== logId) return;
        this.plants.delete(id);
        this.log.info({ plant: id }, "the plant is retired");
        this.emit("retired", plant);
      },
    };
    resumed = ServedPlant.resume(id, dependencies, peers && ((plant, instruction) => peers.ask(plant, instruction)));
    this.resuming.set(logId, resumed);
    resumed.then(
      (plant) => this.plants.set(id, plant),
      () => this.resuming.delete(logId),
    );
    return resumed;
  }
}

function unlessRetired(error: unknown): undefined {
  if (!(error instanceof RetiredError)) throw error;
}
