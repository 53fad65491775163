import type { Broker } from "#messaging/broker";
import { stateEvents } from "#messaging/cloud-events";
import type { Store } from "#store/store";
import type { Message } from "#twin/views/messages";
import type { Metrics } from "../operations/metrics.js";
import { Chore } from "../patience.js";
import { Follower } from "../plants/follower.js";
import type { ServedPlant } from "../plants/served-plant.js";

/** The position is stored at most this often. After a crash, what lies beyond it is sent again. */
const NOTE_EVERY_MS = 1000;

/**
 * Sends a plant's messages to the states topic while this server writes it. It reads the stored log at its own pace,
 * so a crash skips nothing, and an absent broker holds up nothing and fills no memory.
 */
export class Publisher {
  private readonly chore: Chore;
  private follower?: Follower;
  private unsent: Message[] = [];
  private sent = 0;
  private noted = { seq: 0, at: 0 };

  constructor(
    private readonly plant: ServedPlant,
    private readonly store: Store,
    private readonly broker: Broker,
    private readonly metrics: Metrics,
  ) {
    this.chore = new Chore(
      () => this.publish(),
      (error) => broker.log.warn({ err: error, plant: plant.id }, "cannot publish to Kafka; the log keeps it all"),
    );
  }

  /** Whether the plant is retired, and this server has nothing of it left to send. */
  get isFinished(): boolean {
    return this.plant.isRetired && !this.follower;
  }

  ring(): void {
    this.chore.ring();
  }

  async stop(): Promise<void> {
    await this.chore.stop();
    await this.note();
  }

  private async publish(): Promise<void> {
    const { plant, store } = this;
    const hasRest = plant.isRetired && this.follower && this.sent < plant.twin.state.seq;
    if (!plant.isWriter && !hasRest) {
      this.follower = undefined;
      this.unsent = [];
      this.metrics.publishLag.remove({ plant: plant.id });
      return this.note();
    }
    if (!this.follower) {
      this.follower = await Follower.after(store, plant.logId, await store.published(plant.logId));
      this.sent = this.noted.seq = this.follower.seq;
    }
    const lag = (): number => Math.max(0, plant.twin.state.seq - this.sent);
    this.metrics.publishLag.set({ plant: plant.id }, lag());
    if (this.follower.seq === this.sent && lag() > 0) {
      const { messages, isLast } = await this.follower.next();
      this.unsent = messages;
      if (!isLast) this.ring();
    }
    await this.broker.send("states", stateEvents(this.unsent, plant.logId));
    this.unsent = [];
    this.sent = this.follower.seq;
    this.metrics.publishLag.set({ plant: plant.id }, lag());
    if (performance.now() - this.noted.at > NOTE_EVERY_MS) await this.note();
  }

  private async note(): Promise<void> {
    const seq = this.sent;
    if (seq === this.noted.seq) return;
    await this.store.notePublished(this.plant.logId, seq);
    this.noted = { seq, at: performance.now() };
  }
}
