import { Broker } from "#messaging/broker";
import { JobClient } from "#messaging/jobs";
import { restorePlant } from "#store/restore";
import { Store } from "#store/store";
import type { Entry } from "#twin/events";
import { plantOf, type Plant } from "#twin/plant";
import type { Changes, WhatIfSettings } from "#twin/what-if/changes";
import type { Effect, EffectsRequest } from "#twin/what-if/effects";
import { forkPlant, type Fork } from "#twin/what-if/fork";
import type { StoredQuote } from "#twin/what-if/quote";
import type { WhatIfRecord } from "#twin/what-if/record";
import { withVerdict } from "#twin/what-if/report";
import type { RunPair, WhatIfJob } from "#twin/what-if/run";
import type { OrderSpec } from "#model/scenario";
import { WorkerPool } from "#workers/pool";
import { runWhatIf, threadExecutor, type RunExecutor } from "#workers/what-if";
import {
  HttpException,
  HttpStatus,
  Inject,
  Injectable,
  NotFoundException,
  Optional,
  type BeforeApplicationShutdown,
} from "@nestjs/common";
import { randomUUID } from "node:crypto";
import { availableParallelism } from "node:os";
import type { Logger } from "pino";
import { Peers } from "../cluster/peers.js";
import { PlantsService } from "../plants/plants.service.js";
import { LOG } from "../settings.js";
import { UploadsService } from "../uploads/uploads.service.js";
import { workerExecutor } from "./worker-executor.js";

const MOST_AT_ONCE = 10;
const QUOTE_HUNG_AFTER_SECONDS = 60;
/** A running what-if is stored this often. One that has not been for far longer has lost its server. */
const ALIVE_MS = { every: 1000, atMost: 20_000 };

/** Runs what-ifs and quotes on copies of the plants, on threads of their own, so that the live twin never waits for them. */
@Injectable()
export class WhatIfsService implements BeforeApplicationShutdown {
  /** One core is left to the live plants. */
  private readonly runThreads = new WorkerPool(Math.max(1, availableParallelism() - 1), { isBackground: true });
  /** A quote is wanted at once, so it does not queue behind runs. */
  private readonly quoteThread = new WorkerPool(1).warmUp();
  private readonly jobs?: JobClient<WhatIfJob, RunPair>;
  private readonly executor: RunExecutor;
  private readonly running = new Map<
    string,
    { plant: string; record: WhatIfRecord; cancel: AbortController; ended: Promise<void> }
  >();

  constructor(
    private readonly plants: PlantsService,
    private readonly store: Store,
    private readonly uploads: UploadsService,
    @Inject(LOG) private readonly log: Logger,
    @Optional() broker?: Broker,
    @Optional() private readonly peers?: Peers,
  ) {
    const local = threadExecutor(this.runThreads);
    this.jobs = broker && new JobClient(broker);
    this.executor = this.jobs ? workerExecutor(this.jobs, local, log) : local;
  }

  async beforeApplicationShutdown(): Promise<void> {
    const running = [...this.running.values()];
    for (const { cancel } of running) cancel.abort();
    await Promise.all(running.map(({ ended }) => ended));
    await Promise.all([this.runThreads.close(), this.quoteThread.close(), this.jobs?.stop()]);
  }

  /** What an update would do to the orders' completions. */
  async effects(plant: string, update: EffectsRequest["update"]): Promise<Effect[]> {
    const request = await this.plants
      .get(plant)
      .read(({ state, time }) => ({ state: structuredClone(state), time, update }));
    return this.quoteThread.run("effects", request, { timeoutSeconds: QUOTE_HUNG_AFTER_SECONDS });
  }

  async start(plant: string, changes: Changes, settings: WhatIfSettings): Promise<WhatIfRecord> {
    const fork = await this.fork(plant, changes);
    const patched = await this.uploads.run("tryChanges", { fork, changes });
    if (this.running.size >= MOST_AT_ONCE) {
      throw new HttpException(
        `${MOST_AT_ONCE} what-ifs are running; wait for one, or cancel it`,
        HttpStatus.TOO_MANY_REQUESTS,
      );
    }
    const record: WhatIfRecord = {
      id: randomUUID(),
      name: changes.name,
      createdAt: new Date().toISOString(),
      status: "running",
      from: fork.from,
      progress: { done: 0, runs: settings.runs },
      changes: { ...changes, events: changes.events.map(({ type, data }) => ({ type: `shoptwin.${type}`, data })) },
    };
    const { logId } = this.plants.get(plant);
    if (patched) await this.store.proposals.add(logId, "what-if", new Map([[record.id, patched]]));
    await this.store.whatIfs.add(logId, record);
    const cancel = new AbortController();
    // That is also how other servers learn of its progress, and how this one learns that they have cancelled it.
    const showAlive = async (): Promise<void> => {
      if (!(await this.store.whatIfs.update(record).catch(() => true))) cancel.abort();
    };
    const alive = setInterval(() => void showAlive(), ALIVE_MS.every);
    const ended = runWhatIf(
      this.executor,
      { fork, changes, settings },
      { signal: cancel.signal, onProgress: (done) => (record.progress.done = done) },
    )
      .then(
        (report): Partial<WhatIfRecord> => ({ status: "done", report }),
        ({ message }: Error): Partial<WhatIfRecord> =>
          cancel.signal.aborted ? { status: "cancelled" } : { status: "failed", error: message },
      )
      .finally(() => clearInterval(alive))
      .then(async (outcome) => void (await this.store.whatIfs.update({ ...record, ...outcome })))
      .catch((error: unknown) => this.log.error({ err: error, plant }, "a what-if could not be stored"))
      .finally(() => this.running.delete(record.id));
    this.running.set(record.id, { plant, record, cancel, ended });
    return record;
  }

  /** The newest first, without their reports. */
  async list(plant: string): Promise<WhatIfRecord[]> {
    return (await this.records(plant)).map(({ report, ...rest }) => rest);
  }

  async get(plant: string, id: string): Promise<WhatIfRecord> {
    const [record] = await this.records(plant, id);
    if (!record) throw new NotFoundException(`the plant has no what-if "${id}"`);
    return record;
  }

  /** Cancels a what-if that is running, and deletes one that is over. */
  async remove(plant: string, id: string): Promise<WhatIfRecord> {
    const record = await this.get(plant, id);
    const running = this.running.get(id);
    if (record.status !== "running") {
      const { logId } = this.plants.get(plant);
      await this.store.whatIfs.remove(logId, id);
      await this.store.proposals.remove(logId, "what-if", id);
      return { ...record, report: undefined };
    }
    running?.cancel.abort();
    await (running?.ended ?? this.store.whatIfs.update({ ...record, status: "cancelled" }));
    return this.get(plant, id);
  }

  async quote(plant: string, order: OrderSpec): Promise<StoredQuote> {
    const copy = await this.plants.get(plant).read(({ state, time }) => {
      const forgotten = new Set([...state.forgotten, ...state.closed.keys()]);
      return { state: structuredClone({ ...state, closed: new Map(), journals: new Map(), forgotten }), time };
    });
    const { proposal, ...quote } = await this.quoteThread.run(
      "quote",
      { ...copy, order },
      { timeoutSeconds: QUOTE_HUNG_AFTER_SECONDS },
    );
    const id = randomUUID();
    await this.store.proposals.add(this.plants.get(plant).logId, "quote", new Map([[id, proposal]]));
    return { id, ...quote };
  }

  private async records(plant: string, id?: string): Promise<WhatIfRecord[]> {
    const live = new Map(this.running);
    const stored = await this.store.whatIfs.find(this.plants.get(plant).logId, id);
    return stored.map(({ record, aliveAt }) => {
      if (record.report) return { ...record, report: withVerdict(record.report) };
      if (record.status !== "running") return record;
      const own = live.get(record.id) ?? this.running.get(record.id);
      if (own) return own.record;
      const runsElsewhere = this.peers && Date.now() - Number(aliveAt) < ALIVE_MS.atMost;
      return runsElsewhere ? record : { ...record, status: "failed", error: "the server stopped before it was done" };
    });
  }

  private async fork(id: string, changes: Changes): Promise<Fork> {
    const { present, now, from } = await this.plants.get(id).read(({ state, time, plant }) => ({
      present: structuredClone({ ...state, closed: new Map() }),
      now: time,
      from: changes.from === undefined ? time : plant.shop.clock.time(changes.from, ["from"]),
    }));
    if (from >= now) return forkPlant(plantOf(present), from, [], present, now, changes);
    const { logId } = this.plants.get(id);
    const then = (await restorePlant(this.store, logId, from)) as Plant;
    const since: Entry[] = [];
    for await (const entry of this.store.readAll(logId, then.state.seq)) {
      if (entry.seq > present.seq) break;
      if (entry.type !== "plan.adopted") since.push(entry);
    }
    return forkPlant(then, Math.max(from, then.state.time), since, present, now, changes);
  }
}
