import { buildShop } from "#model/shop";
import { planned, scenario } from "#test/scenarios";
import { expect, it } from "@jest/globals";
import { planInParallel } from "./plan.js";
import type { RunOptions, WorkerPool } from "./pool.js";

it("hands in the plan that an overdue lane has reported, even if nobody listens for plans", async () => {
  const plan = planned(scenario(), 0);
  const run = (_name: string, _input: unknown, { onProgress, signal }: RunOptions<"plan">) =>
    new Promise((_, reject) => {
      signal?.addEventListener("abort", () => reject(signal.reason));
      onProgress?.(plan);
    });
  const pool = { size: 1, run } as unknown as WorkerPool;
  const options = { limit: { until: 0 }, seed: 1, method: "auto" } as const;
  expect(await planInParallel(pool, buildShop(scenario()).scenario, options)).toMatchObject({
    plan: { lots: plan.lots },
  });
});
