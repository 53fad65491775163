import { eventually } from "#test/cli";
import { serve, type Served } from "#test/server";
import kafkajs, { type KafkaMessage, type Message } from "kafkajs";
import type { Kafka } from "./kafka.js";

let sites = 0;

/** One installation on a broker, under a prefix of its own: its servers, and the stock clients that talk to it. */
export function siteOn(kafka: Kafka, more: NodeJS.ProcessEnv = {}) {
  const prefix = `site-${++sites}`;
  const env = { KAFKA_BROKERS: kafka.address, KAFKA_TOPIC_PREFIX: prefix, KAFKA_SESSION_TIMEOUT: "3", ...more };
  const producer = kafka.client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  const cleanUps: (() => Promise<unknown>)[] = [() => producer.disconnect()];
  return {
    env,
    topic: (name: string) => `${prefix}.${name}`,

    /** Returns once the server has joined its group. */
    async serve(args: string[], own: NodeJS.ProcessEnv = {}): Promise<Served> {
      const server = await serve(args, { ...env, ...own });
      cleanUps.push(() => server.stop("SIGKILL"));
      await server.isHealthy();
      return server;
    },

    /** Returns once the broker has acknowledged the messages, trying again as any producer would. */
    async send(messages: Message[], { topic = "events", compression = kafkajs.CompressionTypes.None } = {}) {
      const record = { topic: `${prefix}.${topic}`, messages, compression };
      await eventually(() =>
        producer
          .connect()
          .then(() => producer.send(record))
          .catch(() => false),
      );
    },

    /** A list that fills with all messages of a topic. */
    async watch(topic: string): Promise<KafkaMessage[]> {
      const messages: KafkaMessage[] = [];
      const consumer = kafka.client.consumer({ groupId: `${prefix}.watch-${cleanUps.length}`, maxWaitTimeInMs: 100 });
      cleanUps.push(() => consumer.disconnect());
      await consumer.connect();
      await consumer.subscribe({ topic: `${prefix}.${topic}`, fromBeginning: true });
      await consumer.run({ eachBatch: async ({ batch }) => void messages.push(...batch.messages) });
      return messages;
    },

    onClose: (cleanUp: () => Promise<unknown>) => cleanUps.push(cleanUp),
    close: () => Promise.all(cleanUps.map((cleanUp) => cleanUp())),
  };
}

export type Site = ReturnType<typeof siteOn>;

export const keyed = (event: object, key = "test"): Message => ({ key, value: JSON.stringify(event) });
