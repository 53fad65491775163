import { UnavailableError } from "#store/errors";
import { HungError, WorkerPool } from "#workers/pool";
import { Injectable, type BeforeApplicationShutdown } from "@nestjs/common";
import { LIMITS, TooLargeError } from "../security/limits.js";
import { bodies, type Body } from "./bodies.js";
import { refusalError } from "./refusals.js";
import type { tasks } from "./tasks.js";
import type { UploadJobs } from "./thread.js";

type Tasks = typeof tasks;
type Result<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

/** JSON up to this size is not worth the way to a thread. Events may be more, as reading stops at the first bad one. */
const SMALL_BYTES = { events: 256 * 1024, rest: 16 * 1024 };

const kindOf = (name: keyof Tasks): "events" | "rest" => (name === "events" ? name : "rest");

/** Reads what requests bring, and writes the files that they ask for, away from the thread that runs the plants. */
@Injectable()
export class UploadsService implements BeforeApplicationShutdown {
  /** Events have a thread of their own, so that the floor never queues behind somebody's workbook. */
  private readonly queues = { events: new Queue(), rest: new Queue() };

  /** Checks a body's shape: at once if it is small JSON, and otherwise on a thread. */
  async read<Name extends keyof typeof bodies>(name: Name, body: Body): Promise<Result<Name>> {
    const isSmall = body.syntax === "json" && body.bytes.length <= SMALL_BYTES[kindOf(name)];
    return (isSmall ? bodies[name](body) : await this.run(name, body)) as Result<Name>;
  }

  /** Does one of `tasks` on a thread. It fails with the errors that the task throws. */
  run<Name extends keyof Tasks>(name: Name, input: Parameters<Tasks[Name]>[0]): Promise<Result<Name>> {
    return this.queues[kindOf(name)].run(name, input) as Promise<Result<Name>>;
  }

  /** Starts the thread for files now, so that the first upload does not wait for it to load. */
  warmUp(): void {
    this.queues.rest.thread.warmUp();
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all(Object.values(this.queues).map(({ thread }) => thread.close()));
  }
}

class Queue {
  readonly thread = new WorkerPool<UploadJobs>(1, {
    script: new URL(import.meta.resolve("#server/uploads/thread")),
    heapMegabytes: LIMITS.uploadHeapMegabytes,
  });
  private length = 0;

  async run(name: keyof Tasks, input: unknown): Promise<unknown> {
    if (this.length >= LIMITS.uploadsWaiting)
      throw new UnavailableError(`${this.length} uploads are waiting to be read`);
    this.length++;
    try {
      const answer = await this.thread.run("task", { name, input }, { timeoutSeconds: LIMITS.uploadSeconds });
      if ("refusal" in answer) throw refusalError(answer.refusal);
      return answer.value;
    } catch (error) {
      const isOutOfMemory = (error as NodeJS.ErrnoException).code === "ERR_WORKER_OUT_OF_MEMORY";
      if (!isOutOfMemory && !(error instanceof HungError)) throw error;
      const limit = isOutOfMemory ? `${LIMITS.uploadHeapMegabytes} MB of memory` : `${LIMITS.uploadSeconds} s`;
      throw new TooLargeError([], `this takes more than the ${limit} that one request may have`);
    } finally {
      this.length--;
    }
  }
}
