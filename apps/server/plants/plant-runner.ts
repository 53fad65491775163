import type { IncomingEvent } from "#model/events";
import { InputError, type Path } from "#model/input-error";
import { restorePlant } from "#store/restore";
import { keyText } from "#store/keys";
import type { Store } from "#store/store";
import { ConflictError } from "#twin/decide";
import type { Entry } from "#twin/events";
import { Narrator, type Message } from "#twin/messages";
import type { Plant } from "#twin/plant";
import type { Replanned } from "#twin/rolling/replan";
import type { ReplanRequest } from "#twin/rolling/situation";
import { Twin } from "#twin/twin";
import type { WorkerPool } from "#workers/pool";
import type { Logger } from "pino";
import { PlantClock } from "./plant-clock.js";
import { Replanner, type ReplanHost } from "./replanner.js";

/** How many messages a client can have missed and still catch up without a new snapshot. */
const MESSAGES_KEPT = 2000;
/** A clock so fast that more entries than this fall due at once is slowed down to what can be stored. */
const ENTRIES_PER_TURN = 2000;
/** Real seconds between turns. */
const PAUSE = { least: 0.01, most: 1 };

export interface RunnerDependencies {
  store: Store;
  pool: WorkerPool;
  log: Logger;
  /** Told of what has been stored, in order. */
  publish(messages: readonly Message[]): void;
}

/**
 * The one writer of a plant. Everything happens in turns, and each turn has the same steps: let time pass, do the
 * work, store the new entries, and only then answer and broadcast. So nobody sees what a crash could take back.
 */
export class PlantRunner implements ReplanHost {
  twin!: Twin;
  private clock!: PlantClock;
  private readonly replanner: Replanner;
  private unsaved: { entry: Entry; messages: Message[] }[] = [];
  private recent: Message[] = [];
  /** `recent` holds every message after this seq. */
  private recentAfter = 0;
  /** Whether the twin is ahead of the log because a write failed. */
  private isSpoilt = false;
  private turns: Promise<unknown> = Promise.resolve();
  private timer?: NodeJS.Timeout;
  private isStopped = false;

  constructor(
    readonly id: string,
    plant: Plant,
    private readonly dependencies: RunnerDependencies,
  ) {
    this.take(plant);
    this.replanner = new Replanner(this, dependencies.pool, dependencies.log);
    this.wake();
  }

  get rate(): number {
    return this.clock.rate;
  }

  /** Reads the plant as it is now. */
  read<T>(view: (twin: Twin) => T): Promise<T> {
    return this.inTurn(
      () => undefined,
      () => view(this.twin),
    );
  }

  submit(
    events: readonly IncomingEvent[],
    pathOf: (index: number) => Path,
  ): Promise<{ accepted: number; duplicates: number }> {
    return this.inTurn(async () => {
      const seen = await this.dependencies.store.known(this.id, events);
      const fresh = [...events.keys()].filter(
        (index) => !seen.has(keyText(events[index])) && seen.add(keyText(events[index])),
      );
      this.twin.submit(
        fresh.map((index) => events[index]),
        (at) => pathOf(fresh[at]),
      );
      return { accepted: fresh.length, duplicates: events.length - fresh.length };
    });
  }

  setSpeed(speed: number): Promise<{ speed: number; time: number }> {
    return this.inTurn(() => {
      if (this.twin.state.mode === "shadow")
        throw new ConflictError(["speed"], "a plant in shadow mode follows the real clock");
      if (speed !== this.twin.state.speed) this.twin.setSpeed(speed);
      this.clock.restartAt(this.twin.time);
      return { speed, time: this.twin.time };
    });
  }

  adopt(request: ReplanRequest, replanned: Replanned): Promise<boolean> {
    return this.inTurn(() => this.twin.adopt(request, replanned));
  }

  /** The messages after a seq; undefined if they are not all at hand. Ask within `read`. */
  messagesAfter(seq: number): Message[] | undefined {
    return seq < this.recentAfter || seq > this.twin.state.seq
      ? undefined
      : this.recent.filter(({ body }) => body.seq > seq);
  }

  wake(seconds = 0): void {
    clearTimeout(this.timer);
    if (this.isStopped) return;
    const turn = (): void =>
      void this.inTurn(() => undefined).catch((error: unknown) =>
        this.dependencies.log.error({ err: error }, "the plant could not go on"),
      );
    this.timer = setTimeout(turn, seconds * 1000);
  }

  /** Notes how far the clock got, so that a restart goes on from there. */
  async stop(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.replanner.stop();
    await this.inTurn(() => {
      const { time, state } = this.twin;
      if (time > state.time && state.mode === "simulate") this.twin.setSpeed(state.speed);
    });
  }

  private take(plant: Plant): void {
    const narrator = new Narrator(plant);
    this.twin = new Twin(plant, (entry, closed) =>
      this.unsaved.push({ entry, messages: narrator.messagesOf(entry, closed) }),
    );
    this.clock = new PlantClock(plant, plant.state.time);
    this.unsaved = [];
    this.recent = [];
    this.recentAfter = plant.state.seq;
    this.isSpoilt = false;
  }

  private inTurn<T>(work: () => T | Promise<T>): Promise<T>;
  private inTurn<T>(work: () => unknown, answer: () => T): Promise<T>;
  private inTurn(work: () => unknown, answer?: () => unknown): Promise<unknown> {
    const result = this.turns.then(async () => {
      try {
        if (this.isSpoilt) this.take((await restorePlant(this.dependencies.store, this.id)) as Plant);
        this.passTime();
        await this.save();
        const done = await work();
        this.twin.advance(this.twin.time);
        await this.save();
        this.replanner.poll();
        return answer ? answer() : done;
      } catch (error) {
        // A refusal changes nothing. After anything else, only the log can be trusted.
        if (!(error instanceof InputError) || this.unsaved.length > 0) this.isSpoilt = true;
        throw error;
      } finally {
        this.wake(this.secondsToNextTurn());
      }
    });
    this.turns = result.catch(() => undefined);
    return result;
  }

  private passTime(): void {
    const { twin, clock } = this;
    const now = clock.now();
    while (twin.nextTime <= now && (this.unsaved.length < ENTRIES_PER_TURN || twin.nextTime === twin.time)) twin.step();
    if (twin.nextTime <= now) clock.restartAt(twin.time);
    else twin.advance(now);
  }

  private async save(): Promise<void> {
    if (this.unsaved.length === 0) return;
    await this.dependencies.store.append(
      this.id,
      this.unsaved.map(({ entry }) => entry),
    );
    const messages = this.unsaved.flatMap((own) => own.messages);
    this.unsaved = [];
    this.recent = this.recent.concat(messages);
    if (this.recent.length > 2 * MESSAGES_KEPT) {
      this.recentAfter = this.recent[this.recent.length - MESSAGES_KEPT].body.seq;
      this.recent = this.recent.slice(-MESSAGES_KEPT);
    }
    this.dependencies.publish(messages);
  }

  private secondsToNextTurn(): number {
    if (this.isSpoilt) return PAUSE.most;
    const next = Math.min(this.twin.nextTime, this.replanner.isBusy ? Infinity : this.twin.nextReplan);
    return Math.min(PAUSE.most, Math.max(PAUSE.least, this.clock.secondsUntil(next)));
  }
}
