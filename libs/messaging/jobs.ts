import { codeVersion } from "#workers/code-version";
import type { KafkaMessage } from "kafkajs";
import { randomUUID } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import { isTooLarge, PARTITIONS, type Broker } from "./broker.js";
import { rejection } from "./cloud-events.js";
import { Member } from "./member.js";

/** "declined": the job is sound, but has to be done somewhere else. */
export type JobResult<Output> = { output: Output } | { failed: string } | { declined: string };

/** How often a waiting job checks that some worker is left. */
const ROLL_CALL_MS = 1000;

// Jobs and results are in V8's own format, since only that brings a state across unchanged.

/** Hands jobs to the workers' group, and collects their results. */
export class JobClient<Input, Output> {
  /** How many jobs keep every possible worker busy. */
  readonly width = PARTITIONS;
  private readonly waiting = new Map<string, (result: JobResult<Output>) => void>();
  private results?: Member;
  private rollCall?: { at: number; isAnyone: Promise<boolean> };

  constructor(private readonly broker: Broker) {}

  /** A lost worker's job goes to another worker. It is declined once there is none, or Kafka cannot carry it. */
  async run(input: Input, signal: AbortSignal): Promise<JobResult<Output>> {
    const nobody = { declined: "there is no worker" };
    if (!(await this.hasWorkers())) return nobody;
    signal.throwIfAborted();
    this.listen();
    const id = randomUUID();
    return new Promise((resolve, reject) => {
      const end = (): void => {
        this.waiting.delete(id);
        clearInterval(watch);
        signal.removeEventListener("abort", abort);
      };
      const settle = (result: JobResult<Output>): void => (end(), resolve(result));
      const abort = (): void => (end(), reject(signal.reason));
      const watch = setInterval(
        () => void this.hasWorkers().then((isAnyone) => isAnyone || settle(nobody)),
        ROLL_CALL_MS,
      );
      signal.addEventListener("abort", abort);
      this.waiting.set(id, settle);
      // Without a key, jobs go round the partitions in turn.
      const message = { value: serialize(input), headers: { id, version: codeVersion() } };
      this.broker.send("jobs", [message]).catch((error: Error) => {
        settle({ declined: isTooLarge(error) ? "the job is too large for the jobs topic" : error.message });
      });
    });
  }

  async stop(): Promise<void> {
    await this.results?.stop();
  }

  private hasWorkers(): Promise<boolean> {
    if (!this.rollCall || performance.now() - this.rollCall.at > ROLL_CALL_MS / 2) {
      const isAnyone = this.broker.hasMembers("workers").catch(() => false);
      this.rollCall = { at: performance.now(), isAnyone };
    }
    return this.rollCall.isAnyone;
  }

  /** In a group of its own, so that it sees every result. */
  private listen(): void {
    this.results ??= new Member(this.broker, {
      group: `${this.broker.nameOf("results")}.${randomUUID()}`,
      topic: "results",
      batchSize: 1000,
      concurrency: 1,
      handle: async (messages) => {
        for (const message of messages) {
          const settle = this.waiting.get(String(message.key));
          settle?.(unpack<JobResult<Output>>(message) ?? { declined: "the result cannot be read" });
        }
      },
    });
  }
}

/**
 * Joins the workers' group. A job's offset is committed only after its result is sent, so a lost one is redone.
 * `concurrency` jobs of each partition go to `work` at once, so that a long one does not hold up those behind it.
 */
export function workOnJobs<Input>(
  broker: Broker,
  concurrency: number,
  work: (input: Input, signal: AbortSignal) => Promise<unknown>,
): Member {
  const resultOf = async (job: KafkaMessage, signal: AbortSignal): Promise<JobResult<unknown>> => {
    // Another release might give another result.
    if (String(job.headers?.version) !== codeVersion()) return { declined: "the worker runs another release" };
    const input = unpack<Input>(job);
    if (input === undefined) return { declined: "the job cannot be read" };
    try {
      return { output: await work(input, signal) };
    } catch (error) {
      signal.throwIfAborted();
      return { failed: (error as Error).message };
    }
  };
  return new Member(broker, {
    group: broker.nameOf("workers"),
    topic: "jobs",
    batchSize: 1,
    concurrency,
    async handle([job], { partition, signal }) {
      const key = job.headers?.id?.toString();
      if (!key) return broker.send("rejected", [rejection(job, partition, "this is not a job of shoptwin")]);
      const result = await resultOf(job, signal);
      const tooLarge = { declined: "the result is too large for the results topic" };
      await broker.send("results", [
        { key, value: serialize(result), abridged: () => ({ key, value: serialize(tooLarge) }) },
      ]);
      broker.log.info({ job: key, ...("output" in result ? {} : result) }, "answered a job");
    },
  });
}

function unpack<T>({ value }: KafkaMessage): T | undefined {
  try {
    return deserialize(value as Buffer) as T;
  } catch {
    return undefined;
  }
}
