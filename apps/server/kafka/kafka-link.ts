import { partitionOf, type Broker } from "#messaging/broker";
import { Member } from "#messaging/member";
import type { Store } from "#store/store";
import type { Writers } from "../cluster/writers.js";
import type { Metrics } from "../operations/metrics.js";
import { Chore, within } from "../patience.js";
import type { PlantsService } from "../plants/plants.service.js";
import type { ServedPlant } from "../plants/served-plant.js";
import { EventReader } from "./event-reader.js";
import { Publisher } from "./publisher.js";

/** Messages in one commit. More would keep HTTP and the sockets waiting. */
const BATCH = 500;
const PROBE_SECONDS = 5;

/** All that a server does with Kafka: events in, states out, and keeping an eye on the broker. */
export class KafkaLink {
  private member?: Member;
  private watch?: Chore;
  private readonly publishers = new Map<ServedPlant, Publisher>();
  /** Undefined while the broker does not answer. */
  private partitionCount?: number;

  constructor(
    private readonly broker: Broker,
    private readonly store: Store,
    private readonly metrics: Metrics,
  ) {}

  get isUp(): boolean {
    return this.partitionCount !== undefined && this.member?.isConnected === true;
  }

  /** Call it once the plants named at start-up exist, or their first events would be rejected. */
  start(plants: PlantsService, writers?: Writers): void {
    const { broker, store, metrics } = this;
    const reader = new EventReader(plants, broker, metrics);
    const member = (this.member = new Member(broker, {
      group: broker.nameOf("servers"),
      topic: "events",
      batchSize: BATCH,
      // A plant's events keep their order.
      concurrency: 1,
      handle: (messages, { partition }) => reader.handle(messages, partition),
      onAssigned: () => writers?.review(),
    }));
    if (writers) {
      writers.isAssigned = (plant) =>
        this.partitionCount !== undefined && !!member.partitions?.includes(partitionOf(plant, this.partitionCount));
    }
    plants.on("messages", (id) => this.publishers.forEach((publisher, plant) => plant.id === id && publisher.ring()));
    const watch = async (): Promise<void> => {
      for (const plant of plants.all())
        if (!this.publishers.has(plant)) this.publishers.set(plant, new Publisher(plant, store, broker, metrics));
      for (const [plant, publisher] of this.publishers) {
        if (!publisher.isFinished) continue;
        this.publishers.delete(plant);
        publisher.stop().catch(() => undefined);
      }
      await this.probe();
    };
    this.watch = new Chore(watch, (error) =>
      broker.log.error({ reason: (error as Error).message }, "cannot reach Kafka; trying again"),
    );
  }

  async stop(): Promise<void> {
    await Promise.all([this.member?.stop(), this.watch?.stop()]);
    await Promise.allSettled([...this.publishers.values()].map((publisher) => publisher.stop()));
  }

  private async probe(): Promise<void> {
    try {
      const lags = await within(PROBE_SECONDS, this.broker.lag("servers", "events"));
      lags.forEach((lag, partition) => this.metrics.consumerLag.set({ partition }, lag ?? NaN));
      this.partitionCount = lags.length;
    } catch (error) {
      this.partitionCount = undefined;
      throw error;
    }
  }
}
