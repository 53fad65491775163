import { sum } from "#model/collections";
import type { Consumer, KafkaMessage } from "kafkajs";
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";

const RETRY_MS = 500;
/** With more than this waiting, the partition is paused. It has to last until the fetch after the pause is in. */
const READ_AHEAD_BYTES = 4 * 1024 * 1024;
/** Roughly what a message takes in memory beside its value. */
const MESSAGE_BYTES = 200;

export interface Handling {
  /** How many messages `handle` gets at most. The offset is committed after each call. */
  batchSize: number;
  /** How many calls for one partition may be under way. With 1, its messages are handled in order. */
  concurrency: number;
  /** Must be safe to repeat: it is called again until it succeeds, or the partition moves and `signal` aborts. */
  handle(messages: KafkaMessage[], from: { partition: number; signal: AbortSignal }): Promise<void>;
}

/** The messages of one call, and the offset to commit once it and all before it are done. */
interface Portion {
  messages: KafkaMessage[];
  next: string;
  isDone?: boolean;
}

/** Works through one partition's messages at its own pace, so that its trouble holds up no other partition. */
export class Lane {
  private readonly waiting: Portion[] = [];
  private readonly begun: Portion[] = [];
  private readonly calls = new Set<Promise<void>>();
  private readonly closing = new AbortController();
  private waitingBytes = 0;
  private isPaused = false;
  private uncommitted?: string;
  private committing?: Promise<void>;

  constructor(
    private readonly source: { consumer: Consumer; topic: string; partition: number },
    private readonly handling: Handling,
    private readonly log: Logger,
  ) {
    // Each call under way may listen.
    setMaxListeners(0, this.closing.signal);
  }

  /** `lastOffset` is where the fetch ended, which is beyond the last message if a transaction's marker follows it. */
  add(messages: readonly KafkaMessage[], lastOffset: string): void {
    if (this.closing.signal.aborted) return;
    const { waiting, handling } = this;
    let last = waiting.at(-1);
    for (const message of messages) {
      if (!last || last.messages.length >= handling.batchSize) waiting.push((last = { messages: [], next: "" }));
      last.messages.push(message);
      last.next = after(message.offset);
    }
    if (last) last.next = after(lastOffset);
    else waiting.push({ messages: [], next: after(lastOffset) });
    this.waitingBytes += bytesOf(messages);
    this.goOn();
  }

  /** Begins nothing more, and returns once the calls under way have ended and been committed. */
  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all(this.calls);
    await this.committing;
  }

  private goOn(): void {
    if (this.closing.signal.aborted) return;
    while (this.calls.size < this.handling.concurrency && this.waiting.length > 0) {
      const [portion] = this.waiting.splice(0, 1);
      this.waitingBytes -= bytesOf(portion.messages);
      this.begun.push(portion);
      const call = this.work(portion).then(() => {
        this.calls.delete(call);
        this.goOn();
      });
      this.calls.add(call);
    }
    if (this.isPaused === this.waitingBytes > READ_AHEAD_BYTES) return;
    this.isPaused = !this.isPaused;
    const { consumer, topic, partition } = this.source;
    try {
      consumer[this.isPaused ? "pause" : "resume"]([{ topic, partitions: [partition] }]);
    } catch {
      // The consumer has just crashed, and this lane is about to be closed.
    }
  }

  private async work(portion: Portion): Promise<void> {
    const { partition } = this.source;
    const { signal } = this.closing;
    for (let attempt = 0; !portion.isDone; attempt++) {
      if (signal.aborted) return;
      try {
        if (portion.messages.length > 0) await this.handling.handle(portion.messages, { partition, signal });
        portion.isDone = true;
      } catch (error) {
        if (attempt === 0 && !signal.aborted)
          this.log.warn({ err: error, partition }, "cannot handle messages just now; they stay in Kafka");
        await rest(signal);
      }
    }
    portion.messages = [];
    while (this.begun[0]?.isDone) this.uncommitted = this.begun.shift()?.next;
    if (this.uncommitted !== undefined) this.committing ??= this.commit();
    // The embedded database never yields to the network, so a backlog would shut out requests and heartbeats.
    if (this.waiting.length > 0) await sleep(1);
  }

  /** Beside the work, which need not wait for it: a commit that is lost only means that messages come again. */
  private async commit(): Promise<void> {
    const { consumer, topic, partition } = this.source;
    const { signal } = this.closing;
    for (let offset = this.uncommitted; offset !== undefined; offset = this.uncommitted) {
      try {
        await consumer.commitOffsets([{ topic, partition, offset }]);
        if (this.uncommitted === offset) this.uncommitted = undefined;
      } catch {
        if (signal.aborted) break;
        await rest(signal);
      }
    }
    this.committing = undefined;
  }
}

/** The wait before trying again. */
export function rest(signal: AbortSignal): Promise<void> {
  return sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
}

function after(offset: string): string {
  return String(BigInt(offset) + 1n);
}

function bytesOf(messages: readonly KafkaMessage[]): number {
  return sum(messages, ({ value }) => MESSAGE_BYTES + (value?.length ?? 0));
}
