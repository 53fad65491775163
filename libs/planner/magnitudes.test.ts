import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { runs, scenarios } from "#test/arbitrary";
import { fixtureData, planned, scenario, solved } from "#test/scenarios";
import { describe, expect, test } from "@jest/globals";
import fc from "fast-check";
import { exportModel } from "./milp/export.js";
import { freshProblem } from "#planner/problem";

const TIMES = new Set(
  "timePerUnit timePerLot setup maxTime time defaultTime from to minBusy maxBusy arrival release due deadline remaining".split(
    " ",
  ),
);
const PER_TIME = new Set(["lateCostPerTime", "earlyCostPerTime", "holdingCost", "setupCostPerTime"]);
const TIME_TERMS = new Set(["makespan", "flowTime", "tardiness", "maxTardiness", "deviation"]);

/** The same shop with other units of time and money. Each plan's objective is `money` times what it was. */
function inOtherUnits({ objective, limits = {}, ...rest }: ScenarioInput, time: number, money: number): ScenarioInput {
  const isLag = (parent: object) => "type" in parent;
  const text = JSON.stringify(rest, function (key, value) {
    if (typeof value !== "number") return value;
    return TIMES.has(key) || isLag(this) ? value * time : PER_TIME.has(key) ? value / time : value;
  });
  const map = (terms: object, factor: (isTime: boolean) => number) =>
    Object.fromEntries(Object.entries(terms).map(([term, value]) => [term, value * factor(TIME_TERMS.has(term))]));
  return {
    ...JSON.parse(text),
    objective: map(objective ?? {}, (isTime) => (isTime ? money / time : money)),
    limits: map(limits, (isTime) => (isTime ? time : 1)),
  };
}

const powersOfTen = (min: number, max: number) => fc.noBias(fc.integer({ min, max })).map((power) => 10 ** power);

describe("no bound lies above a valid plan", () => {
  test("in any units of time and money, and proofs survive them", () => {
    let proofs = 0;
    fc.assert(
      fc.property(scenarios({ targets: true }), powersOfTen(-1, 7), powersOfTen(-12, 8), (data, time, money) => {
        const plain = solved(data, 100);
        fc.pre(plain.outcome === "planned");
        const valid = plain.plan.objective * money;
        const result = solved(inOtherUnits(data, time, money), 200, { method: "milp" });
        expect(result.outcome).not.toBe("impossible");
        if (result.outcome !== "planned") return;
        expect(result.plan.bound).toBeLessThanOrEqual(valid * (1 + 1e-6) + 1e-7 * money);
        if (result.plan.status !== "optimal") return;
        expect(result.plan.objective).toBeLessThanOrEqual(valid * (1 + 2e-6) + 1e-6 * money);
        proofs++;
      }),
      runs(30),
    );
    expect(proofs).toBeGreaterThan(15);
  });

  test("at any quantity and speed", () => {
    fc.assert(
      fc.property(fc.noBias(fc.nat()), powersOfTen(2, 9), powersOfTen(-12, 0), (seed, quantity, speed) => {
        const data = fixtureData("faults/false-optimum.json");
        data.orders = data.orders?.slice(0, 2 + (seed % 2)).map((order, at) => ({
          ...order,
          quantity: quantity * (1 + ((seed >> (2 * at)) % 4)) + (seed % 7),
        }));
        const text = JSON.stringify(data, (key, value) => (key === "timePerUnit" ? value * speed : value));
        const plans = (["search", "milp"] as const).map((method) => planned(JSON.parse(text), 150, { method }));
        const best = Math.min(...plans.map(({ objective }) => objective));
        for (const { bound } of plans) expect(bound).toBeLessThanOrEqual(best * (1 + 1e-6));
      }),
      runs(12),
    );
  });

  test("with lots of hundreds of millions", () => {
    const plan = planned(fixtureData("faults/false-optimum.json"), 3000);
    expect(plan.status).toBe("optimal");
    expect(plan.objective).toBeLessThanOrEqual(4098013492.25);
  });

  test("with lots so short that an order can be late within the tolerance, and pay no fee", () => {
    const orders = [
      { id: "A", product: "P", quantity: 3, due: 0.0035, lateFee: 10 },
      { id: "B", product: "P", quantity: 1, due: 0.001, lateFee: 5 },
    ];
    const steps = [{ id: "cut", machines: { M1: { timePerUnit: 0.001 } } }];
    const data = scenario({ steps, orders, objective: { dueDateCost: 1 } });
    // B and then A pays nothing.
    expect(planned(data, 100, { method: "milp" }).bound).toBe(0);
  });

  test("with an objective that is tiny as a whole", () => {
    const orders = [30, 10, 20].map((quantity) => ({ id: `O${quantity}`, product: "P", quantity }));
    const [plain, tiny] = [1, 1e-12].map((flowTime) => planned(scenario({ orders, objective: { flowTime } }), 0));
    expect([plain.status, tiny.status]).toEqual(["feasible", "feasible"]);
  });
});

test.each([
  ["due date", { due: "9999-12-31" }, []],
  ["block", {}, [{ from: "9999-01-01", to: "9999-12-31" }]],
])("a %s in the year 9999 leaves the model's numbers, and its proof, as they are", (_, first, blocked) => {
  const data = scenario({
    clock: { origin: "2027-01-04" },
    machines: [{ id: "M1", blocked }, { id: "M2" }],
    orders: [
      { id: "A", product: "P", quantity: 10, ...first },
      { id: "B", product: "P", quantity: 20, due: 100 },
      { id: "C", product: "P", quantity: 5, due: 100 },
    ],
    objective: { tardiness: 1 },
  });
  expect(planned(data, 500, { method: "milp" })).toMatchObject({ status: "optimal", objective: 20 });
  expect(exportModel(freshProblem(buildShop(data)), "lp").text).not.toMatch(/(?<![.\d])\d{5}|e\+/);
});

describe("beyond what numbers can hold", () => {
  const data = fixtureData("faults/solver-error.json");

  test.each(["auto", "milp", "search"] as const)("%s refuses the scenario, and names the limit", (method) => {
    expect(() => solved(data, 100, { method })).toThrow(/O1 would end at .* beyond the limit of 1e\+12/);
  });

  test("no model is written, and the refusal names the limit", () => {
    expect(() => exportModel(freshProblem(buildShop(data)), "mps")).toThrow(/only those between 1e-12 and 1e\+15/);
  });
});
