import { InputError } from "#model/input-error";
import { parentPort } from "node:worker_threads";
import type { JobContext } from "./jobs.js";
import type { Assignment, Reply } from "./pool.js";

const reply = (message: Reply): void => parentPort?.postMessage(message);

/** The thread's side of a WorkerPool. */
export function serveJobs(jobs: Record<string, unknown>): void {
  parentPort?.on("message", async ({ name, input, stop }: Assignment) => {
    const job = jobs[name] as (input: unknown, context: JobContext<unknown>) => unknown;
    try {
      const value = await job(input, {
        isStopped: () => Atomics.load(stop, 0) === 1,
        report: (progress) => reply({ kind: "progress", value: progress }),
      });
      reply({ kind: "done", value });
    } catch (error) {
      if (error instanceof InputError) return reply({ kind: "refused", path: error.path, reason: error.reason });
      const { name: kind, message, stack } = error as Error;
      reply({ kind: "failed", name: kind, message, stack });
    }
  });
}
