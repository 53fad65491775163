import { threadsFor } from "#workers/planning";
import { WorkerPool } from "#workers/pool";
import { setFlagsFromString } from "node:v8";
import type { PlanningOptions } from "./options.js";

/**
 * V8 optimises HiGHS in the background, and a process cannot end before it is done. By default it takes on every
 * function that has run for a moment, which is seconds of work. With this it takes on only the hot ones.
 */
const OPTIMISE_LESS = "--wasm-tiering-budget=2000000000";

/** Runs work with threads that start loading at once. The signal tells it of Ctrl-C. */
export async function withThreads(
  options: Pick<PlanningOptions, "workers" | "effort">,
  work: (pool: WorkerPool, interrupt: AbortSignal) => Promise<void>,
): Promise<void> {
  setFlagsFromString(OPTIMISE_LESS);
  const pool = new WorkerPool(threadsFor(options)).warmUp(1);
  const interrupt = new AbortController();
  const onInterrupt = (): void => interrupt.abort();
  process.once("SIGINT", onInterrupt);
  try {
    await work(pool, interrupt.signal);
  } finally {
    process.off("SIGINT", onInterrupt);
    await pool.close();
  }
}

/** When a command that may take this long must stop planning, in seconds since 1970. */
export function deadlineAfter(seconds: number): number {
  return performance.timeOrigin / 1000 + seconds - Math.min(0.3, 0.02 * seconds);
}
