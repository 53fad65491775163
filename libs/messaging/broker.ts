import kafkajs, { type Admin, type Kafka, type Message, type Producer } from "kafkajs";
import type { Logger } from "pino";
import { registerCodecs } from "./codecs.js";
import { fixIdleTimer } from "./idle-fix.js";
import { TOPICS, type KafkaSettings, type Topic } from "./settings.js";

const { CompressionTypes, logLevel, Partitioners } = kafkajs;

/** For the topics that do not exist yet. It bounds how many servers, or workers, can share the load. */
export const PARTITIONS = 12;
/** Jobs and their results are of no use once their what-if is over. */
const SHORT_LIVED = [
  { name: "retention.ms", value: "3600000" },
  { name: "segment.ms", value: "3600000" },
];
const partitioner = Partitioners.DefaultPartitioner();

export interface Outgoing extends Message {
  /** What to send instead if the broker finds it too large. */
  abridged?: () => Message;
}

/** The connection to a Kafka cluster. It connects when first needed, and again after every failure. */
export class Broker {
  readonly kafka: Kafka;
  private readonly admin: Admin;
  private readonly producer: Producer;
  private connection?: Promise<void>;

  constructor(
    readonly settings: KafkaSettings,
    readonly log: Logger,
  ) {
    registerCodecs();
    fixIdleTimer();
    this.kafka = new kafkajs.Kafka({
      clientId: "shoptwin",
      brokers: settings.brokers,
      ssl: settings.tls,
      sasl: settings.sasl,
      connectionTimeout: 5000,
      // Our callers retry without end, and say so in the log. Long retries in here would only hide an outage.
      retry: { retries: 2, initialRetryTime: 100 },
      logLevel: logLevel.WARN,
      logCreator:
        () =>
        ({ log: { message, ...detail } }) =>
          log.debug({ kafkajs: detail }, message),
    });
    this.admin = this.kafka.admin();
    this.producer = this.kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  }

  nameOf(name: Topic | "servers" | "workers"): string {
    return `${this.settings.prefix}.${name}`;
  }

  /** Also creates the topics that are missing. */
  connect(): Promise<void> {
    return (this.connection ??= this.prepare().catch((error: unknown) => {
      this.connection = undefined;
      throw error;
    }));
  }

  /** Returns once all in-sync replicas have the messages. Those with the same key keep their order. */
  async send(topic: Topic, messages: readonly Outgoing[]): Promise<void> {
    if (messages.length === 0) return;
    await this.connect();
    try {
      await this.producer.connect();
      const record = { topic: this.nameOf(topic), messages: [...messages] };
      await this.producer.send({ ...record, acks: -1, compression: CompressionTypes.GZIP });
    } catch (error) {
      if (!isTooLarge(error)) throw error;
      const [{ abridged }] = messages;
      if (messages.length === 1 && !abridged) throw error;
      const half = Math.ceil(messages.length / 2);
      await this.send(topic, messages.length === 1 && abridged ? [abridged()] : messages.slice(0, half));
      await this.send(topic, messages.slice(half));
    }
  }

  /** How many messages the group has yet to commit, by partition. */
  async lag(group: "servers", topic: Topic): Promise<number[]> {
    await this.connect();
    const ends = await this.admin.fetchTopicOffsets(this.nameOf(topic));
    const [{ partitions }] = await this.admin.fetchOffsets({
      groupId: this.nameOf(group),
      topics: [this.nameOf(topic)],
    });
    const committed = new Map(partitions.map(({ partition, offset }) => [partition, Number(offset)]));
    return ends
      .sort((a, b) => a.partition - b.partition)
      .map(({ partition, low, high }) =>
        Math.max(0, Number(high) - Math.max(Number(low), committed.get(partition) ?? 0)),
      );
  }

  async hasMembers(group: "workers"): Promise<boolean> {
    await this.connect();
    const { groups } = await this.admin.describeGroups([this.nameOf(group)]);
    return groups.some(({ members }) => members.length > 0);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.producer.disconnect(), this.admin.disconnect()]);
  }

  private async prepare(): Promise<void> {
    await this.admin.connect();
    const existing = await this.admin.listTopics();
    // One by one, since another process may be creating them too. -1 leaves replication to the cluster's default.
    for (const topic of TOPICS.filter((own) => !existing.includes(this.nameOf(own)))) {
      const configEntries = topic === "jobs" || topic === "results" ? SHORT_LIVED : [];
      const topics = [{ topic: this.nameOf(topic), numPartitions: PARTITIONS, replicationFactor: -1, configEntries }];
      await this.admin.createTopics({ topics, waitForLeaders: false });
    }
  }
}

/** The partition that the Java client and kafkajs give a key. */
export function partitionOf(key: string, count: number): number {
  const partitionMetadata = Array.from({ length: count }, (_, partitionId) => ({
    partitionId,
    partitionErrorCode: 0,
    leader: 0,
    replicas: [],
    isr: [],
  }));
  return partitioner({ topic: "", partitionMetadata, message: { key, value: null } });
}

export function isTooLarge(error: unknown): boolean {
  const { type, cause } = error as { type?: string; cause?: unknown };
  return type === "MESSAGE_TOO_LARGE" || type === "RECORD_LIST_TOO_LARGE" || (cause !== undefined && isTooLarge(cause));
}
