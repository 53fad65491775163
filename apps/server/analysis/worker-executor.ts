import type { JobClient } from "#messaging/jobs";
import type { RunPair, WhatIfJob } from "#twin/what-if/run";
import type { RunExecutor } from "#workers/what-if";
import type { Logger } from "pino";

/** Gives runs to `shoptwin worker`, and does on this server those that no worker can take. */
export function workerExecutor(jobs: JobClient<WhatIfJob, RunPair>, local: RunExecutor, log: Logger): RunExecutor {
  return {
    width: Math.max(jobs.width, local.width),
    async execute(job, signal) {
      const result = await jobs.run(job, signal);
      if ("output" in result) return result.output;
      if ("failed" in result) throw new Error(result.failed);
      if (job.run === 0) log.info({ reason: result.declined }, "a what-if runs on this server");
      return local.execute(job, signal);
    },
  };
}
