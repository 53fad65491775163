import { ImpossibleError } from "#planner/impossible-error";
import type { NoPlan } from "#planner/solve";
import { WorkerPool } from "#workers/pool";
import { availableParallelism } from "node:os";
import type { PlanningOptions } from "./options.js";

const REASONS_SHOWN = 10;

/** Runs work with threads that start loading at once. The signal tells it of Ctrl-C. */
export async function withThreads(
  options: Pick<PlanningOptions, "workers" | "effort">,
  work: (pool: WorkerPool, interrupt: AbortSignal) => Promise<void>,
): Promise<void> {
  // Counted work must not depend on the machine that it runs on.
  const pool = new WorkerPool(
    options.workers ?? (options.effort === undefined ? Math.min(8, availableParallelism()) : 2),
  ).warmUp(1);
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

export function noPlanError({ outcome, reasons }: NoPlan): ImpossibleError {
  const headline =
    outcome === "impossible"
      ? "no plan exists."
      : "no plan was found, though one may exist; more --time or --effort may find it.";
  const more = reasons.length > REASONS_SHOWN ? [`and ${reasons.length - REASONS_SHOWN} more`] : [];
  return new ImpossibleError([headline, ...reasons.slice(0, REASONS_SHOWN), ...more].join("\n"));
}
