import type { Consumer, EachBatchPayload, KafkaMessage } from "kafkajs";
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Broker } from "./broker.js";
import type { Topic } from "./settings.js";

const RETRY_MS = 500;

export interface Membership {
  group: string;
  topic: Topic;
  /** How many messages `handle` gets at most. The offset is committed after each call. */
  batchSize: number;
  /** How many partitions are worked on at once. */
  concurrency: number;
  /** Must be safe to repeat: it is called again until it succeeds, or the partition moves and `signal` aborts. */
  handle(messages: KafkaMessage[], from: { partition: number; signal: AbortSignal }): Promise<void>;
  onAssigned?(): void;
}

/** A member of a consumer group that commits only what has been handled, and rejoins after any failure. */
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
    // Each partition in work listens for the stop.
    setMaxListeners(0, this.stopping.signal);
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
    for (let complaint = ""; !signal.aborted; await pause(signal)) {
      const sessionTimeout = this.broker.settings.sessionSeconds * 1000;
      const consumer = this.broker.kafka.consumer({
        groupId: group,
        sessionTimeout,
        rebalanceTimeout: sessionTimeout,
        heartbeatInterval: this.heartbeatMs,
        // An idle consumer only beats between fetches.
        maxWaitTimeInMs: this.heartbeatMs,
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
    const { group, concurrency } = this.membership;
    const topic = this.broker.nameOf(this.membership.topic);
    consumer.on(consumer.events.REBALANCING, () => (this.partitions = undefined));
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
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
        eachBatchAutoResolve: false,
        partitionsConsumedConcurrently: concurrency,
        eachBatch: (payload) => this.work(payload),
      });
      const error = await ended;
      if (error) throw error;
    } finally {
      signal.removeEventListener("abort", onStop);
    }
  }

  private async work(payload: EachBatchPayload): Promise<void> {
    const { batch, heartbeat, resolveOffset, commitOffsetsIfNecessary, uncommittedOffsets } = payload;
    const { batchSize } = this.membership;
    // The broker drops a member that does not beat, however busy it is. A failed beat means that the partition moves.
    const leaving = new AbortController();
    const { signal } = leaving;
    const leave = (): void => leaving.abort();
    const beating = setInterval(() => void heartbeat().catch(leave), this.heartbeatMs);
    this.stopping.signal.addEventListener("abort", leave);
    try {
      for (let at = 0; at < batch.messages.length && !this.stopping.signal.aborted; at += batchSize) {
        const messages = batch.messages.slice(at, at + batchSize);
        if (!(await this.insist(messages, batch.partition, signal))) return;
        resolveOffset(messages[messages.length - 1].offset);
        await commitOffsetsIfNecessary(uncommittedOffsets());
      }
    } finally {
      clearInterval(beating);
      this.stopping.signal.removeEventListener("abort", leave);
    }
  }

  private async insist(messages: KafkaMessage[], partition: number, signal: AbortSignal): Promise<boolean> {
    for (let attempt = 0; !signal.aborted; attempt++) {
      try {
        await this.membership.handle(messages, { partition, signal });
        return true;
      } catch (error) {
        if (attempt === 0 && !signal.aborted)
          this.broker.log.warn({ err: error, partition }, "cannot handle messages just now; they stay in Kafka");
        await pause(signal);
      }
    }
    return false;
  }
}

function pause(signal: AbortSignal): Promise<void> {
  return sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
}
