import type { Changes, WhatIfSettings } from "#twin/what-if/changes";
import type { Fork } from "#twin/what-if/fork";
import { withCalibratedOrders } from "#twin/learning/promises";
import { reportOf, type WhatIfReport } from "#twin/what-if/report";
import type { RunPair, WhatIfJob } from "#twin/what-if/run";
import { setMaxListeners } from "node:events";
import type { WorkerPool } from "./pool.js";

/** Does the runs of what-ifs somewhere: on local threads, or on other machines. A run's result does not depend on where. */
export interface RunExecutor {
  /** How many runs of one what-if to have under way at once. */
  readonly width: number;
  execute(job: WhatIfJob, signal: AbortSignal): Promise<RunPair>;
}

export function threadExecutor(pool: WorkerPool): RunExecutor {
  return { width: pool.size, execute: (job, signal) => pool.run("whatIfRun", job, { signal }) };
}

export interface WhatIfHooks {
  onProgress?: (done: number) => void;
  /** Cancels the what-if. The promise is rejected. */
  signal?: AbortSignal;
}

export async function runWhatIf(
  executor: RunExecutor,
  whatIf: { fork: Fork; changes: Changes; settings: WhatIfSettings },
  { onProgress, signal }: WhatIfHooks = {},
): Promise<WhatIfReport> {
  const { runs } = whatIf.settings;
  const pairs: RunPair[] = [];
  const failed = new AbortController();
  const stop = signal ? AbortSignal.any([signal, failed.signal]) : failed.signal;
  // Every run under way listens to it.
  setMaxListeners(0, stop);
  let [next, done] = [0, 0];
  const work = async (): Promise<void> => {
    for (let run = next++; run < runs; run = next++) {
      pairs[run] = await executor.execute({ ...whatIf, run }, stop);
      done++;
      onProgress?.(done);
    }
  };
  try {
    await Promise.all(Array.from({ length: Math.min(runs, executor.width) }, work));
  } finally {
    failed.abort();
  }
  return withCalibratedOrders(reportOf(pairs, whatIf.changes.name), whatIf.fork);
}
