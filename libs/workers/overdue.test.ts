import type { Plan } from "#model/plan";
import { buildShop } from "#model/shop";
import type { NoPlan, Solved } from "#planner/solve";
import { fixtureData, planned, scenario } from "#test/scenarios";
import { expect, it } from "@jest/globals";
import { planInParallel } from "./plan.js";
import type { RunOptions, WorkerPool } from "./pool.js";

/** Plans with a lane that reports these things, and then never returns. */
function planWithHungLane(...reports: (Plan | NoPlan)[]) {
  const run = (_name: string, _input: unknown, { onProgress, signal }: RunOptions<"plan">) =>
    new Promise((_, reject) => {
      signal?.addEventListener("abort", () => reject(signal.reason));
      for (const report of reports) onProgress?.(report);
    });
  const pool = { size: 1, run } as unknown as WorkerPool;
  return planInParallel(pool, buildShop(scenario()).scenario, { limit: { until: 0 }, seed: 1, method: "auto" });
}

const none = (outcome: NoPlan["outcome"]): NoPlan => ({ outcome, reasons: [outcome], orders: [] });

it("hands in the plan that an overdue lane has reported, even if nobody listens for plans", async () => {
  const plan = planned(scenario(), 0);
  expect(await planWithHungLane(none("not-found"), plan)).toMatchObject({ plan: { lots: plan.lots } });
});

it("does not wait for an overdue lane that has no plan, and keeps what it has proven", async () => {
  expect(await planWithHungLane(none("not-found"))).toEqual(none("not-found"));
  expect(await planWithHungLane(none("not-found"), none("impossible"))).toEqual(none("impossible"));
});

it("has a lane's best plan in hand before HiGHS takes over", () => {
  const data = fixtureData("faults/false-optimum.json");
  const interim: Solved[] = [];
  planned(data, 300, { onInterim: (read) => interim.push(read()) });
  expect(interim[0].outcome === "planned" && interim[0].plan.objective).toBeLessThan(planned(data, 0).objective);
});
