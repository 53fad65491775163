import kafkajs, { type Admin, type Kafka, type Message, type Producer } from "kafkajs";
import type { Logger } from "pino";
import { registerCodecs } from "./codecs.js";
import { fixKafkajs } from "./kafkajs-fixes.js";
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
  private readonly producer: Producer;
  private connection?: Promise<Admin>;

  constructor(
    readonly settings: KafkaSettings,
    readonly log: Logger,
  ) {
    registerCodecs();
    fixKafkajs();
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
    this.producer = this.kafka.producer({
      createPartitioner: Partitioners.DefaultPartitioner,
      // The broker would give a lost topic its own default of partitions and retention.
      allowAutoTopicCreation: false,
    });
  }

  nameOf(name: Topic | "servers" | "workers"): string {
    return `${this.settings.prefix}.${name}`;
  }

  /** Creates the topics that are missing. */
  connect(): Promise<void> {
    return this.using(async () => undefined);
  }

  /** Makes the next call start anew: what is known of the cluster may be stale, or it may have lost its topics. */
  reset(connection = this.connection): void {
    if (connection !== this.connection) return;
    this.connection = undefined;
    connection?.then((admin) => admin.disconnect()).catch(() => undefined);
  }

  /** Returns once all in-sync replicas have the messages. Those with the same key keep their order. */
  async send(topic: Topic, messages: readonly Outgoing[]): Promise<void> {
    if (messages.length === 0) return;
    try {
      await this.using(async () => {
        await this.producer.connect();
        const record = { topic: this.nameOf(topic), messages: [...messages] };
        await this.producer.send({ ...record, acks: -1, compression: CompressionTypes.GZIP });
      });
    } catch (error) {
      if (!isTooLarge(error)) throw error;
      const [{ abridged }] = messages;
      if (messages.length === 1 && !abridged) throw error;
      const half = Math.ceil(messages.length / 2);
      await this.send(topic, messages.length === 1 && abridged ? [abridged()] : messages.slice(0, half));
      await this.send(topic, messages.slice(half));
    }
  }

  /** How many messages the group has yet to commit, by partition; undefined for one that is offline. */
  lag(group: "servers", topic: Topic): Promise<(number | undefined)[]> {
    const name = this.nameOf(topic);
    return this.using(async (admin) => {
      // Asking for all of our topics is what shows that one is lost.
      const { topics } = await admin
        .fetchTopicMetadata({ topics: TOPICS.map((own) => this.nameOf(own)) })
        .catch((error: unknown) => {
          // kafkajs swallows the broker's refusal, and then trips over the missing answer.
          throw error instanceof TypeError ? new Error("the broker does not show all of our topics") : error;
        });
      const partitions = topics.flatMap((own) => (own.name === name ? own.partitions : []));
      const ends = await admin.fetchTopicOffsets(name);
      const [offsets] = await admin.fetchOffsets({ groupId: this.nameOf(group), topics: [name] });
      if (ends.length !== partitions.filter(({ leader }) => leader >= 0).length) this.reset();
      const committed = new Map(offsets.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
      const lags = partitions.map((): number | undefined => undefined);
      for (const { partition, low, high } of ends)
        lags[partition] = Math.max(0, Number(high) - Math.max(Number(low), committed.get(partition) ?? 0));
      return lags;
    });
  }

  async hasMembers(group: "workers"): Promise<boolean> {
    const { groups } = await this.using((admin) => admin.describeGroups([this.nameOf(group)]));
    return groups.some(({ members }) => members.length > 0);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.producer.disconnect(), this.connection?.then((admin) => admin.disconnect())]);
  }

  private async using<T>(work: (admin: Admin) => Promise<T>): Promise<T> {
    const connection = (this.connection ??= this.prepare());
    try {
      return await work(await connection);
    } catch (error) {
      if (!isTooLarge(error)) this.reset(connection);
      throw error;
    }
  }

  /** With a new admin client, since one that has seen a topic fails at everything once that topic is gone. */
  private async prepare(): Promise<Admin> {
    const admin = this.kafka.admin();
    try {
      await admin.connect();
      const existing = await admin.listTopics();
      // One by one, since another process may be creating them too. -1 leaves replication to the cluster's default.
      for (const topic of TOPICS.filter((own) => !existing.includes(this.nameOf(own)))) {
        const configEntries = topic === "jobs" || topic === "results" ? SHORT_LIVED : [];
        const topics = [{ topic: this.nameOf(topic), numPartitions: PARTITIONS, replicationFactor: -1, configEntries }];
        if (await admin.createTopics({ topics, waitForLeaders: false }))
          this.log.info({ topic: this.nameOf(topic) }, "created a topic");
      }
    } catch (error) {
      await admin.disconnect().catch(() => undefined);
      throw error;
    }
    return admin;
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
