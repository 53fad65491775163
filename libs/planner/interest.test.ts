import { expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { runs, scenarios, TINIEST_HORIZON } from "#test/arbitrary";
import { bestByEnumeration } from "#test/enumerate";
import { fixtureData, planned, scenario, solved } from "#test/scenarios";
import fc from "fast-check";
import { tradeoff } from "./tradeoff.js";

const YEAR = 365 * 24;
const lost = (hours: number) => 1 - 1.1 ** (-hours / YEAR);

/** One lot of a day, which costs 1,000,000. */
const purchase = (order: object, more: Partial<ScenarioInput> = {}) =>
  scenario({
    clock: { unit: "hour" },
    steps: [{ id: "buy", machines: { M1: { timePerLot: 24, costPerLot: 1e6 } } }],
    orders: [{ id: "A", product: "P", quantity: 1, ...order }],
    objective: { interestLoss: 1 },
    interest: 0.1,
    ...more,
  });

test("revenues come early and costs late, and the plan says what it is worth", () => {
  const plan = planned(fixtureData("cases/choices/interest.json"), 20);
  expect(plan.objective).toBeCloseTo(3414.83, 2);
  expect(plan.netPresentValue).toBeCloseTo(13e6 - 2.2e6 - 3414.83, 2);
});

test.each(["search", "milp"] as const)("%s puts an order that loses money off to its deadline", (method) => {
  const plan = planned(purchase({ revenue: 5e5, deadline: 1000 }), 50, { method });
  expect(plan.objective).toBeCloseTo(5e5 * lost(1000) - 1e6 * lost(976), 3);
  expect([plan.objective < 0, plan.status, plan.warnings]).toEqual([true, "optimal", undefined]);
});

test("an order that would gain by waiting without end is made by its due date, with a warning", () => {
  const plan = planned(purchase({ due: 500 }), 10);
  expect([Math.round(plan.lots[0].end), plan.status]).toEqual([500, "feasible"]);
  expect(plan.bound).toBeLessThan(plan.objective);
  expect(plan.warnings).toEqual([expect.stringMatching(/^A brings in 0, too little for what it costs/)]);
});

test("a limit on the interest lost may be negative, and is traded against time", async () => {
  const data = purchase({ deadline: 1000 }, { objective: { makespan: 1 }, limits: { interestLoss: -1e6 * lost(476) } });
  expect(planned(data, 30, { method: "search" }).objective).toBeCloseTo(500, 0);
  const curve = await tradeoff(
    buildShop({ ...data, limits: undefined }).scenario,
    ["makespan", "interestLoss"],
    3,
    (own) => Promise.resolve(solved(own, 8, { method: "search" })),
  );
  const points = "points" in curve ? curve.points.map(({ values }) => values) : [];
  expect(points.map(([makespan]) => Math.round(makespan / 100))).toEqual([0, 5, 10]);
  for (const [makespan, loss] of points) expect(loss).toBeCloseTo(-1e6 * lost(makespan - 24), 3);
});

test("with interest the planner mostly finds what trying every plan does, and no bound lies above that", () => {
  const counts = { best: 0, worse: 0, negative: 0 };
  fc.assert(
    fc.property(scenarios({ tiniest: true, living: true, interest: true }), (data) => {
      const best = bestByEnumeration(buildShop(data), TINIEST_HORIZON);
      const result = solved(data, 5, { method: "search" });
      if (result.outcome === "impossible") expect(best).toBe(Infinity);
      if (result.outcome !== "planned" || best === Infinity) return;
      expect(result.plan.bound).toBeLessThanOrEqual(best + 1e-4);
      counts[result.plan.objective < best + 0.01 ? "best" : "worse"]++;
      counts.negative += Number(best < 0);
    }),
    runs(14),
  );
  expect(counts.best).toBeGreaterThan(Math.max(5, 5 * counts.worse));
  expect(counts.negative).toBeGreaterThan(0);
});
