import { expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { crowded, runs, scenarios } from "#test/arbitrary";
import { rawBounds } from "#test/bounds";
import { fixtureData, scenario, solved } from "#test/scenarios";
import fc from "fast-check";
import { freshProblem } from "../problem.js";

const boundsOf = (data: ScenarioInput) => rawBounds(freshProblem(buildShop(data)));

test("on one machine the bound comes close to the mean busy times of the best sequence", () => {
  const { alone, together } = boundsOf(
    scenario({
      steps: [{ id: "cut", machines: { M1: { timePerUnit: 1 } } }],
      orders: Array.from({ length: 20 }, (_, at) => ({ id: `O${at}`, product: "P", quantity: at + 1 })),
      objective: { flowTime: 1 },
    }),
  );
  // Shortest first is best, at 1540. The relaxation counts each unit when it is made: half of each run sooner.
  expect(alone).toBe(210);
  expect(together).toBeGreaterThan(0.97 * (1540 - 105));
  expect(together).toBeLessThan(1540);
});

test("work that is done before the first shift of the other machines does not count as waiting for it", () => {
  const { alone, together } = boundsOf(
    scenario({
      clock: { origin: "2027-01-04" },
      calendars: [{ id: "late", shifts: [{ days: ["tue"], from: "08:00", to: "16:00" }] }],
      machines: [{ id: "M1" }, { id: "M2", calendar: "late" }, { id: "M3", calendar: "late" }],
      steps: [{ id: "cut", machines: { shop: { timePerUnit: 1 } } }],
      orders: ["A", "B", "C"].map((id) => ({ id, product: "P", quantity: 10 })),
      objective: { flowTime: 1 },
    }),
  );
  expect(alone).toBe(30);
  expect(together).toBeLessThanOrEqual(10 + 20 + 30);
});

test("a real shop's bound lies well above what its orders cost alone", () => {
  const { alone, together } = boundsOf(fixtureData("shops/book-30.json"));
  expect(together).toBeGreaterThan(1.3 * alone);
  // The best plan known.
  expect(together).toBeLessThan(11_000);
});

test("no bound lies above a valid plan, whatever the rules and weights", () => {
  const all = { living: true, supplies: true, routings: true, overtime: true, buffers: true, interest: true };
  const shops = fc.oneof(scenarios({ approximate: true }), scenarios({ approximate: true, ...all }));
  let raised = 0;
  fc.assert(
    fc.property(shops.map(crowded), (data) => {
      const result = solved(data, 3, { method: "search" });
      if (result.outcome !== "planned") return;
      const { alone, together } = boundsOf(data);
      expect(together).toBeLessThanOrEqual(result.plan.objective + 1e-6);
      if (together > alone + 0.01 * Math.abs(alone)) raised++;
    }),
    runs(20),
  );
  expect(raised).toBeGreaterThan(3);
});
