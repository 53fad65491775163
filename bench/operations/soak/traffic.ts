import kafkajs, { type Producer } from "kafkajs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Kafka } from "../../../test/services/support/kafka.js";

export const PLANT = "soak";
export const WAYS = ["http", "kafka"] as const;
export type Way = (typeof WAYS)[number];

/** Every so many batches, one is so large that storing it takes a transaction of several statements. */
const BATCH = { usual: 5, large: 520, every: 50 };
const REST_MS = 100;

/**
 * Sends numbered events without end, over HTTP and through Kafka. Like any careful client, it repeats a batch until
 * that is acknowledged, and never again.
 */
export class Traffic {
  /** Each way's events are numbered from 1, so these counts also say which ones. */
  readonly acknowledged: Record<Way, number> = { http: 0, kafka: 0 };
  /** Answers that were neither 202 nor 503. */
  readonly wrongAnswers: string[] = [];
  private readonly producer: Producer;
  private readonly loops: Promise<void>[];
  private isStopped = false;

  /** `urls` gives the servers that run just now. Requests go to each in turn. */
  constructor(kafka: Kafka, topic: string, urls: () => string[]) {
    this.producer = kafka.client.producer({
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      retry: { retries: 1 },
    });
    let requests = 0;
    this.loops = [
      this.pour("http", (events) => this.post(urls()[requests++ % urls().length], events)),
      this.pour("kafka", async (events) => {
        await this.producer.connect();
        await this.producer.send({
          topic,
          messages: events.map((own) => ({ key: PLANT, value: JSON.stringify(own) })),
        });
      }),
    ];
  }

  /** Returns once the batches under way are acknowledged. */
  async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all(this.loops);
    await this.producer.disconnect();
  }

  private async post(url: string, events: object[]): Promise<void> {
    const response = await fetch(`${url}/api/plants/${PLANT}/events`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(events),
      signal: AbortSignal.timeout(5000),
    });
    const text = await response.text();
    if (response.status === 202) return;
    if (response.status !== 503) this.wrongAnswers.push(text);
    throw new Error(text);
  }

  private async pour(way: Way, deliver: (events: object[]) => Promise<void>): Promise<void> {
    for (let batch = 1; !this.isStopped; batch++, await sleep(REST_MS)) {
      // The twin would take a change any number of times, so only its id keeps it from counting twice.
      const events = Array.from({ length: batch % BATCH.every === 0 ? BATCH.large : BATCH.usual }, (_, at) => ({
        specversion: "1.0",
        source: way,
        id: String(this.acknowledged[way] + at + 1),
        type: "shoptwin.order.changed",
        data: { id: "far", weight: at + 1 },
      }));
      while (
        await deliver(events).then(
          () => false,
          () => true,
        )
      )
        await sleep(REST_MS);
      this.acknowledged[way] += events.length;
    }
  }
}
