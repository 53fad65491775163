import type { SASLOptions } from "kafkajs";
import type { ConnectionOptions } from "node:tls";

export interface KafkaSettings {
  brokers: string[];
  /** Goes before the name of every topic and consumer group. */
  prefix: string;
  tls?: ConnectionOptions;
  sasl?: SASLOptions;
  /** How long a member may be silent before its partitions go to another. */
  sessionSeconds: number;
}

export const TOPICS = ["events", "states", "rejected", "jobs", "results"] as const;
export type Topic = (typeof TOPICS)[number];
