import { Broker } from "#messaging/broker";
import { workOnJobs } from "#messaging/jobs";
import { readEnvironment } from "#server/environment";
import { createLog } from "#server/log";
import { within } from "#server/patience";
import type { WhatIfJob } from "#twin/what-if/run";
import { WorkerPool } from "#workers/pool";
import { threadExecutor } from "#workers/what-if";
import { availableParallelism } from "node:os";
import { UsageError } from "../exit.js";
import { exitSoon, stopSignal } from "../signals.js";

const STOP_SECONDS = 5;

export async function run({ threads = availableParallelism() }: { threads?: number }): Promise<void> {
  const { kafka, logLevel } = readEnvironment();
  if (!kafka) throw new UsageError("a worker takes its jobs from Kafka; set KAFKA_BROKERS, such as localhost:9092");
  const stopped = stopSignal();
  const broker = new Broker(kafka, createLog(logLevel));
  const pool = new WorkerPool(threads).warmUp(1);
  const member = workOnJobs<WhatIfJob>(broker, threads, threadExecutor(pool).execute);
  console.log(`shoptwin is working on ${broker.nameOf("jobs")}, ${threads} at a time`);
  await stopped;
  // The runs under way are not committed, so another worker does them.
  await within(
    STOP_SECONDS,
    member.stop().then(() => broker.close()),
  ).catch(() => undefined);
  await pool.close();
  exitSoon();
}
