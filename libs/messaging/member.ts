import type { Consumer } from "kafkajs";
import type { Broker } from "./broker.js";
import { Lane, rest, type Handling } from "./lane.js";
import type { Topic } from "./settings.js";

/** How soon a partition that was offline is seen to be back. */
const METADATA_AGE_MS = 5000;

export interface Membership extends Handling {
  group: string;
  topic: Topic;
  onAssigned?(): void;
}

/**
 * A member of a consumer group that commits only what has been handled, and rejoins after any failure. kafkajs fetches
 * nothing while any of its handlers waits, so its handler only passes each batch on to the lane of its partition.
 */
export class Member {
  /** Undefined while it is not in the group, or the group is rebalancing. */
  partitions?: readonly number[];
  /** Whether it has joined the group and not lost the broker since. */
  isConnected = false;
  private readonly stopping = new AbortController();
  private readonly life: Promise<void>;

  constructor(
    private readonly broker: Broker,
    private readonly membership: Membership,
  ) {
    this.life = this.live();
  }

  /** Leaves the group, so that the others take over without waiting for its session to end. */
  stop(): Promise<void> {
    this.stopping.abort();
    return this.life;
  }

  private async live(): Promise<void> {
    const { signal } = this.stopping;
    const { group } = this.membership;
    for (let complaint = ""; !signal.aborted; await rest(signal)) {
      const sessionTimeout = this.broker.settings.sessionSeconds * 1000;
      const consumer = this.broker.kafka.consumer({
        groupId: group,
        sessionTimeout,
        rebalanceTimeout: sessionTimeout,
        heartbeatInterval: this.heartbeatMs,
        // An idle consumer only beats between fetches.
        maxWaitTimeInMs: this.heartbeatMs,
        metadataMaxAge: METADATA_AGE_MS,
        allowAutoTopicCreation: false,
        retry: { retries: 2, initialRetryTime: 100, restartOnFailure: () => Promise.resolve(false) },
      });
      try {
        await this.consume(consumer);
      } catch (error) {
        const { message } = error as Error;
        if (this.isConnected || message !== complaint)
          this.broker.log.error({ group, reason: message }, "cannot consume from Kafka; trying again");
        complaint = message;
        this.broker.reset();
      }
      this.isConnected = false;
      this.partitions = undefined;
      await consumer.disconnect().catch(() => undefined);
    }
  }

  private get heartbeatMs(): number {
    return Math.min(1000, this.broker.settings.sessionSeconds * 100);
  }

  /** Returns when it is told to stop, and throws when the consumer gives up. */
  private async consume(consumer: Consumer): Promise<void> {
    const { signal } = this.stopping;
    const { group } = this.membership;
    const topic = this.broker.nameOf(this.membership.topic);
    const lanes = new Map<number, Lane>();
    const laneOf = (partition: number): Lane => {
      const lane = lanes.get(partition) ?? new Lane({ consumer, topic, partition }, this.membership, this.broker.log);
      lanes.set(partition, lane);
      return lane;
    };
    const closeLanes = (): Promise<unknown> => Promise.all([...lanes.values()].map((lane) => lane.close()));
    consumer.on(consumer.events.REBALANCING, () => {
      this.partitions = undefined;
      void closeLanes();
    });
    // A batch of only aborted records and their markers never reaches the handler, but its offsets need committing too.
    consumer.on(consumer.events.START_BATCH_PROCESS, ({ payload: { partition, batchSize, lastOffset } }) => {
      if (batchSize === 0) laneOf(partition).add([], lastOffset);
    });
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
      // kafkajs fetches again from the committed offsets.
      void closeLanes();
      lanes.clear();
      consumer.resume([{ topic }]);
      this.isConnected = true;
      this.partitions = payload.memberAssignment[topic] ?? [];
      this.broker.log.info({ group, partitions: this.partitions }, "joined the consumer group");
      this.membership.onAssigned?.();
    });
    let end: (error?: Error) => void = () => undefined;
    const ended = new Promise<Error | undefined>((resolve) => (end = resolve));
    const onStop = (): void => end();
    consumer.on(consumer.events.CRASH, ({ payload }) => end(payload.error));
    signal.addEventListener("abort", onStop);
    try {
      await this.broker.connect();
      await consumer.connect();
      await consumer.subscribe({ topic, fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        eachBatch: async ({ batch }) => laneOf(batch.partition).add(batch.messages, batch.lastOffset()),
      });
      const error = signal.aborted ? undefined : await ended;
      if (error) throw error;
      // What is in hand is committed before the others take over.
      await closeLanes();
    } finally {
      signal.removeEventListener("abort", onStop);
      void closeLanes();
    }
  }
}
