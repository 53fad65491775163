import { InputError } from "#model/input-error";
import { UnavailableError } from "#store/errors";
import { SNAPSHOT_EVERY } from "#store/snapshots";
import type { Store } from "#store/store";
import type { Entry } from "#twin/events";
import type { Message } from "#twin/views/messages";
import { Twin } from "#twin/twin";
import { Follower } from "./follower.js";
import { PlantClock } from "./plant-clock.js";
import { MESSAGES_KEPT, RecentMessages } from "./recent-messages.js";
import { Replanner, type ReplanDependencies, type ReplanHost } from "./replanner.js";
import { RetiredError } from "./retired-error.js";

/** A clock so fast that more entries than this fall due at once is slowed down to what can be stored. */
const ENTRIES_PER_TURN = 2000;
/** An appended order waits this many real seconds, so that the replans under way can still move it. */
const APPEND_LEAD_SECONDS = 5;
/** Real seconds between turns. */
const PAUSE = { least: 0.01, most: 1 };
/** A turn that has queued this long behind one that the database failed gives up, rather than wait as long again. */
const QUEUE_MS = 2000;

export interface RunnerDependencies extends ReplanDependencies {
  store: Store;
  logId: string;
  /** Told of what has been stored, in order, whichever server stored it. */
  publish(messages: readonly Message[]): void;
  onRetired(): void;
}

/**
 * One plant on one server. Everything happens in turns. The plant's writer lets time pass, does the work, stores the
 * new entries, and only then answers and broadcasts, so nobody sees what a crash could take back. On any other server
 * a turn begins by reading what the writer has stored.
 */
export class PlantRunner implements ReplanHost {
  twin!: Twin;
  private clock!: PlantClock;
  /** Only the writer has one. */
  private replanner?: Replanner;
  private unsaved: { entry: Entry; messages: Message[] }[] = [];
  private readonly recent: RecentMessages;
  /** The last entry that is stored and has been broadcast. */
  private told: number;
  private snapshotSeq?: number;
  /** Whether the twin may differ from the log, because a turn failed. */
  private isSpoilt = false;
  /** Why the last turn failed, if it was for want of the database. */
  private outage?: UnavailableError;
  private turns: Promise<unknown> = Promise.resolve();
  private timer?: NodeJS.Timeout;
  private isStopped = false;

  protected constructor(
    readonly id: string,
    private follower: Follower,
    protected readonly dependencies: RunnerDependencies,
  ) {
    this.told = follower.seq;
    this.recent = new RecentMessages(follower.seq);
    this.takeOver();
  }

  /** It begins a little before the log's end, so that clients of a server that has died can still catch up. */
  protected static async followerOf({ store, logId }: RunnerDependencies): Promise<Follower> {
    return Follower.after(store, logId, (await store.lastSeq(logId)) - MESSAGES_KEPT);
  }

  /** What the store knows the plant by. It differs from `id` if a retired plant has had that. */
  get logId(): string {
    return this.dependencies.logId;
  }

  get isRetired(): boolean {
    return this.follower.isRetired;
  }

  get isWriter(): boolean {
    return this.replanner !== undefined;
  }

  get rate(): number {
    return this.clock.rate;
  }

  async setWriter(isWriter: boolean): Promise<void> {
    // Stepping down cannot wait for a turn, which would begin by writing.
    this.replanner?.stop();
    this.replanner = undefined;
    await this.read(({ time }) => {
      if (!isWriter || this.isStopped) return;
      this.clock.restartAt(time);
      this.replanner = new Replanner(this, this.dependencies);
      this.replanner.poll();
    });
  }

  /** Reads the plant as it is now. */
  read<T>(view: (twin: Twin) => T): Promise<T> {
    return this.inTurn(
      () => undefined,
      () => view(this.twin),
    );
  }

  /** Catches up with the writer, whose clock showed this time just now. */
  follow(time: number): Promise<void> {
    return this.read(({ state }) => {
      if (!this.isWriter) this.clock.restartAt(Math.max(time, state.time));
    });
  }

  offer(change: (twin: Twin) => void): Promise<void> {
    return this.inTurn(() => {
      if (this.isWriter) change(this.twin);
      return this.save();
    });
  }

  noteFailedReplan(reason: string): Promise<void> {
    return this.write((twin) => twin.noteFailedReplan(reason));
  }

  /** The messages after a seq; undefined if they are not all at hand. Ask within `read`. */
  messagesAfter(seq: number): Message[] | undefined {
    return seq > this.told ? undefined : this.recent.after(seq);
  }

  wake(seconds = 0): void {
    clearTimeout(this.timer);
    if (this.isStopped) return;
    const turn = (): void => {
      const wasSpoilt = this.isSpoilt;
      this.read(() => undefined).catch((error: unknown) => {
        if (!wasSpoilt && !this.isRetired)
          this.dependencies.log.error({ err: error }, "the plant could not go on; trying again");
      });
    };
    this.timer = setTimeout(turn, seconds * 1000);
  }

  /** Notes how far the clock got, so that a restart goes on from there. */
  async stop(): Promise<void> {
    this.halt();
    await this.inTurn(() => {
      const { time, state } = this.twin;
      if (this.isWriter && time > state.time && state.mode === "simulate") this.twin.setSpeed(state.speed);
    });
    this.replanner = undefined;
  }

  /** Lets the writer change the plant. The result comes once the change is stored. */
  protected write<T>(work: (twin: Twin, clock: PlantClock, replanner: Replanner) => T | Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      if (!this.replanner) throw new UnavailableError(`the plant "${this.id}" is moving to another server`);
      const result = await work(this.twin, this.clock, this.replanner);
      if (this.unsaved.length === 0) await this.requireCurrent();
      return result;
    });
  }

  /** Ends the log, and learns of that as any follower does. Like all that comes after it, it ends in a RetiredError. */
  protected endLog(): Promise<void> {
    return this.write(async ({ state, time }) => {
      // Whatever becomes of the write, only the log can say.
      this.isSpoilt = true;
      await this.dependencies.store.retire(this.logId, { seq: state.seq + 1, time });
      await this.catchUp();
    });
  }

  /**
   * Storing an entry proves that the twin was up to date. A refusal or a repeat stores none, and may have been judged by
   * a twin that another server has overtaken, or that lacks a write which seemed to fail.
   */
  private async requireCurrent(): Promise<void> {
    if ((await this.dependencies.store.lastSeq(this.logId)) === this.twin.state.seq) return;
    this.isSpoilt = true;
    throw new UnavailableError(`the log of the plant "${this.id}" has moved on`);
  }

  private inTurn<T>(work: () => T | Promise<T>): Promise<T>;
  private inTurn<T>(work: () => unknown, answer: () => T): Promise<T>;
  private inTurn(work: () => unknown, answer?: () => unknown): Promise<unknown> {
    const askedAt = performance.now();
    const result = this.turns.then(async () => {
      if (this.isRetired) throw new RetiredError(this.id);
      if (this.outage && performance.now() - askedAt > QUEUE_MS) {
        this.wake(PAUSE.most);
        throw this.outage;
      }
      this.outage = undefined;
      let done: unknown;
      let hasAppended: boolean;
      try {
        if (this.isSpoilt || !this.isWriter) await this.catchUp();
        this.passTime();
        await this.save();
        done = await work();
        // A thread can fit the news in while it is being stored.
        if (this.twin.state.upsetSeq > this.twin.state.planSeq) this.replanner?.poll();
        if (this.isWriter) this.twin.advance(this.twin.time);
        hasAppended = this.isWriter && this.twin.appendOrders(this.rate * APPEND_LEAD_SECONDS);
        await this.save();
        // The plan is valid again, so the answer goes first. The replan and the floor, which look at every lot, get the next turn.
        if (!hasAppended) this.replanner?.poll();
      } catch (error) {
        // A refusal changes nothing, and nor does a failed read. After anything else, only the log can be trusted.
        const isHarmless = error instanceof InputError || error instanceof UnavailableError;
        if (!isHarmless || this.unsaved.length > 0) this.isSpoilt = true;
        if (error instanceof UnavailableError && error.cause) this.outage = error;
        this.wake(PAUSE.most);
        throw error;
      }
      try {
        return answer ? answer() : done;
      } finally {
        this.wake(hasAppended ? 0 : this.secondsToNextTurn());
      }
    });
    this.turns = result.catch(() => undefined);
    return result;
  }

  /** A write that seemed to fail may have been stored after all, so this starts from what clients were last told. */
  private async catchUp(): Promise<void> {
    if (this.isSpoilt) {
      this.follower = await Follower.after(this.dependencies.store, this.logId, this.told);
      this.takeOver();
    }
    for (let isDone = false; !isDone;) {
      const { messages, isLast } = await this.follower.next();
      isDone = isLast;
      if (this.follower.seq === this.told) break;
      this.takeOver();
      this.tell(messages);
    }
    this.isSpoilt = false;
    if (!this.isRetired) return;
    this.halt();
    this.replanner = undefined;
    this.dependencies.onRetired();
    throw new RetiredError(this.id);
  }

  private halt(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.replanner?.stop();
  }

  /** Goes on from the follower's plant, and forgets all that was derived from an earlier state. */
  private takeOver(): void {
    const { plant, narrator } = this.follower;
    this.twin = new Twin(plant, (entry, closed) =>
      this.unsaved.push({ entry, messages: narrator.messagesOf(entry, closed) }),
    );
    this.clock = new PlantClock(plant, plant.state.time);
    this.unsaved = [];
  }

  private passTime(): void {
    const { twin, clock } = this;
    const now = clock.now();
    // Only the writer may pass the next thing that happens.
    if (!this.isWriter) return void (twin.time = Math.max(twin.time, Math.min(now, twin.nextTime)));
    while (twin.nextTime <= now && (this.unsaved.length < ENTRIES_PER_TURN || twin.nextTime === twin.time)) twin.step();
    if (twin.nextTime <= now) clock.restartAt(twin.time);
    else twin.advance(now);
  }

  private async save(): Promise<void> {
    if (this.unsaved.length === 0) return;
    const { store, log } = this.dependencies;
    const { state } = this.twin;
    // Asked of the store, because a crash can come between an entry and its snapshot.
    this.snapshotSeq ??= await store.snapshots.lastSeq(this.logId);
    await store.append(
      this.logId,
      this.unsaved.map(({ entry }) => entry),
    );
    const isSnapshotDue = Math.floor(state.seq / SNAPSHOT_EVERY) > Math.floor(this.snapshotSeq / SNAPSHOT_EVERY);
    const saved = this.unsaved.splice(0);
    this.tell(saved.flatMap(({ messages }) => messages));
    // The floor has to look at every lot of a new plan. The sockets get to send it first.
    if (saved.some(({ entry }) => entry.type === "plan.adopted")) await new Promise(setImmediate);
    if (!isSnapshotDue) return;
    this.snapshotSeq = state.seq;
    store.snapshots
      .save(state, this.logId)
      .catch((error: unknown) => log.warn({ err: error }, "could not store a snapshot"));
  }

  private tell(messages: readonly Message[]): void {
    this.told = this.twin.state.seq;
    this.recent.add(messages);
    this.dependencies.publish(messages);
  }

  private secondsToNextTurn(): number {
    if (!this.replanner) return PAUSE.most;
    const next = Math.min(this.twin.nextTime, this.replanner.isBusy ? Infinity : this.twin.nextReplan);
    return Math.min(PAUSE.most, Math.max(PAUSE.least, this.clock.secondsUntil(next)));
  }
}
