import { InputError, type Path } from "#model/input-error";
import { Worker } from "node:worker_threads";
import type { JobContext, Jobs } from "./jobs.js";

/** Lots live for a while and then die. In a young heap of this size most never reach the old one. */
const YOUNG_HEAP_MB = 96;

type JobSet<Set> = Record<keyof Set, (input: never, context: JobContext<never>) => unknown>;
type Progress<Job> = Job extends (input: never, context: JobContext<infer Own>) => unknown ? Own : never;

export interface ThreadOptions {
  /** A module that calls `serveJobs`. */
  script?: URL;
  /** A job that needs more ends its thread. */
  heapMegabytes?: number;
  youngMegabytes?: number;
  /** Whether the threads give way to all others when the cores are short. */
  isBackground?: boolean;
  /** The flag of a `Pause` that halts them. */
  pause?: Int32Array;
}

/** The job took longer than its `timeoutSeconds`. */
export class HungError extends Error {}

export interface Assignment {
  name: string;
  input: unknown;
  /** Becomes 1 when the job should wrap up. A busy thread reads no messages, but it can read this. Without it, no reply is wanted. */
  stop?: Int32Array;
}

export type Reply =
  | { kind: "progress" | "done"; value: unknown }
  | { kind: "refused"; path: Path; reason: string }
  | { kind: "failed"; name: string; message: string; stack?: string };

export interface RunOptions<Name extends keyof Set, Set = Jobs> {
  onProgress?: (progress: Progress<Set[Name]>) => void;
  /** Asks the job to wrap up and return what it has. */
  wrapUp?: AbortSignal;
  /** Ends the job's thread. The promise is rejected. */
  signal?: AbortSignal;
  /** A job that takes longer counts as hung, and its thread is ended. */
  timeoutSeconds?: number;
}

/** Runs jobs on up to `size` threads, the rest in turn. A thread that dies is replaced when one is next needed. */
export class WorkerPool<Set extends JobSet<Set> = Jobs> {
  private readonly idle: Worker[] = [];
  private readonly all = new Set<Worker>();
  private readonly waiting: (() => void)[] = [];
  private busy = 0;
  private isClosed = false;

  constructor(
    readonly size: number,
    private readonly threads: ThreadOptions = {},
  ) {}

  /** Whether a job would begin at once, on a thread that is there already. */
  get hasIdleThread(): boolean {
    return this.busy < this.all.size;
  }

  /** Has the thread that is next in line begin on something that its job will need. Nobody hears what comes of it. */
  prepare<Name extends keyof Set & string>(name: Name, input: Parameters<Set[Name]>[0]): void {
    this.idle.at(-1)?.postMessage({ name, input } satisfies Assignment);
  }

  /** Starts the threads now, so that they load while the caller prepares their work. */
  warmUp(count: number = this.size): this {
    while (this.all.size < count) this.idle.unshift(this.spawn());
    return this;
  }

  /** A function as `input` is asked for it once a thread is free, so that it does not grow old in the queue. */
  async run<Name extends keyof Set & string>(
    name: Name,
    input: Parameters<Set[Name]>[0] | (() => Promise<Parameters<Set[Name]>[0]>),
    options: RunOptions<Name, Set> = {},
  ): Promise<Awaited<ReturnType<Set[Name]>>> {
    if (this.busy < this.size) this.busy++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      const given: unknown = input instanceof Function ? await input() : input;
      options.signal?.throwIfAborted();
      if (this.isClosed) throw new Error("the worker pool is closed");
      // The thread that worked last has the most of its code compiled.
      return (await this.assign(this.idle.pop() ?? this.spawn(), name, given, options)) as Awaited<
        ReturnType<Set[Name]>
      >;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.busy--;
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.all].map((worker) => worker.terminate()));
  }

  private spawn(): Worker {
    const {
      script = new URL(import.meta.resolve("#workers/worker")),
      heapMegabytes,
      isBackground,
      pause,
    } = this.threads;
    const { youngMegabytes = YOUNG_HEAP_MB } = this.threads;
    // The flags of the main process, such as a test runner's, do not suit a worker.
    const worker = new Worker(script, {
      execArgv: [],
      workerData: { isBackground, pause },
      resourceLimits: { maxYoungGenerationSizeMb: youngMegabytes, maxOldGenerationSizeMb: heapMegabytes },
    });
    this.all.add(worker);
    // A thread's error reaches the job that it runs. One without a job only has to leave the pool.
    worker.on("error", () => undefined);
    worker.once("exit", () => {
      this.all.delete(worker);
      if (this.idle.includes(worker)) this.idle.splice(this.idle.indexOf(worker), 1);
    });
    return worker;
  }

  private assign<Name extends keyof Set & string>(
    worker: Worker,
    name: Name,
    input: unknown,
    options: RunOptions<Name, Set>,
  ): Promise<unknown> {
    const { onProgress, wrapUp, signal, timeoutSeconds } = options;
    const stop = new Int32Array(new SharedArrayBuffer(4));
    return new Promise((resolve, reject) => {
      const askToStop = (): void => void Atomics.store(stop, 0, 1);
      const settle = (isReusable: boolean, outcome: () => void): void => {
        clearTimeout(timer);
        wrapUp?.removeEventListener("abort", askToStop);
        signal?.removeEventListener("abort", onAbort);
        worker.off("message", onReply).off("error", fail).off("exit", onExit);
        if (isReusable) this.idle.push(worker);
        else void worker.terminate();
        outcome();
      };
      const fail = (error: unknown): void => settle(false, () => reject(error));
      const onAbort = (): void => fail(signal?.reason);
      const onExit = (code: number): void => fail(new Error(`the worker thread ended with code ${code}`));
      const onReply = (reply: Reply): void => {
        if (reply.kind === "progress") onProgress?.(reply.value as Progress<Set[Name]>);
        else if (reply.kind === "done") settle(true, () => resolve(reply.value));
        else if (reply.kind === "refused") settle(true, () => reject(new InputError(reply.path, reply.reason)));
        else if (reply.kind === "failed")
          fail(Object.assign(new Error(reply.message), { name: reply.name, stack: reply.stack }));
      };
      const hang = (): void => fail(new HungError(`the ${name} job gave no answer within ${timeoutSeconds} s`));
      const timer = timeoutSeconds === undefined ? undefined : setTimeout(hang, timeoutSeconds * 1000);
      if (wrapUp?.aborted) askToStop();
      wrapUp?.addEventListener("abort", askToStop);
      signal?.addEventListener("abort", onAbort);
      worker.on("message", onReply).on("error", fail).on("exit", onExit);
      worker.postMessage({ name, input, stop } satisfies Assignment);
    });
  }
}
