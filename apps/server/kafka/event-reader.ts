import type { Broker } from "#messaging/broker";
import { cloudEventIn, rejection } from "#messaging/cloud-events";
import { groupBy } from "#model/collections";
import type { KafkaMessage } from "kafkajs";
import type { Metrics } from "../operations/metrics.js";
import { errorOf, submissionOf, type Submission } from "../plants/intake.js";
import type { PlantsService } from "../plants/plants.service.js";

/** Takes messages of the events topic to their plants. */
export class EventReader {
  constructor(
    private readonly plants: PlantsService,
    private readonly broker: Broker,
    private readonly metrics: Metrics,
  ) {}

  /** When it returns, each message is in its plant's log or in the rejected topic. Only an outage makes it fail. */
  async handle(messages: readonly KafkaMessage[], partition: number): Promise<void> {
    const reasons = new Map<KafkaMessage, string>();
    for (const [id, own] of groupBy(messages, ({ key }) => key?.toString() ?? "")) {
      const plant = await this.plants.find(id);
      const isRetired = !plant && (await this.plants.isRetired(id));
      const readable = new Map<KafkaMessage, Submission>();
      for (const message of own) {
        try {
          if (id === "") throw new Error("the message has no key; it must be the plant's id");
          if (isRetired) throw new Error(`key: the plant ${JSON.stringify(id)} has been retired`);
          if (!plant) throw new Error(`key: there is no plant ${JSON.stringify(id)}`);
          readable.set(message, submissionOf(cloudEventIn(message)));
        } catch (error) {
          reasons.set(message, (error as Error).message);
        }
      }
      if (!plant || readable.size === 0) continue;
      const outcomes = await plant.submitEach([...readable.values()]);
      [...readable.keys()].forEach((message, index) => {
        const outcome = outcomes[index];
        if ("refused" in outcome) reasons.set(message, errorOf(outcome).message);
      });
    }
    if (reasons.size === 0) return;
    const rejected = messages.filter((message) => reasons.has(message));
    await this.broker.send(
      "rejected",
      rejected.map((message) => rejection(message, partition, reasons.get(message) ?? "")),
    );
    this.metrics.rejected.inc(rejected.length);
    const [first] = rejected;
    const detail = { count: rejected.length, partition, offset: first.offset, reason: reasons.get(first) };
    this.broker.log.warn(detail, "rejected messages");
  }
}
