import { InputError } from "#model/input-error";
import { getPriority, setPriority } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import type { JobContext } from "./jobs.js";
import { waitOut } from "./pause.js";
import type { Assignment, Reply, ThreadOptions } from "./pool.js";

/** Against a thread that is not in the background, one that is this much nicer gets a quarter of a core. */
const NICER = 5;

/** The thread's side of a WorkerPool. */
export function serveJobs(jobs: Record<string, unknown>): void {
  const { isBackground, pause } = (workerData ?? {}) as ThreadOptions;
  if (isBackground) giveWay();
  parentPort?.on("message", async ({ name, input, stop }: Assignment) => {
    const job = jobs[name] as (input: unknown, context: JobContext<unknown>) => unknown;
    const reply = (message: Reply): void => stop && parentPort?.postMessage(message);
    try {
      const value = await job(input, {
        isStopped: () => {
          if (pause) waitOut(pause);
          return stop !== undefined && Atomics.load(stop, 0) === 1;
        },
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

/** Only on Linux is a priority the thread's own, and not the whole process's. */
function giveWay(): void {
  try {
    if (process.platform === "linux") setPriority(Math.min(19, getPriority() + NICER));
  } catch {
    // A sandbox may forbid it. The threads then share the cores evenly.
  }
}
