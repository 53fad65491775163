import { fixtureData, planned } from "#test/scenarios";
import { expect, test } from "@jest/globals";
import { Budget } from "../budget.js";
import { solveModel } from "./highs.js";
import { LinearModel, total } from "./linear.js";

/** A market split: a small model that takes hours of branching. */
function hardModel() {
  const model = new LinearModel();
  const picks = Array.from({ length: 40 }, (_, at) => model.binary(`pick${at}`));
  for (let row = 1; row <= 5; row++) {
    const weights = picks.map((_, at) => ((at + 3) * (at + row) * 7919 * row) % 101);
    const half = Math.floor(weights.reduce((a, b) => a + b) / 2);
    model.equal(
      `split${row}`,
      total(picks, (pick, at) => pick.times(weights[at])),
      half,
    );
  }
  return model;
}

test("the solver stops when its effort is spent, at the same point each time", () => {
  const spent = [1, 2].map(() => {
    const whole = Budget.ofEffort(10_000);
    expect(solveModel(hardModel(), { budget: whole.part(0.01), gap: 0 }).status).toBe("unfinished");
    return whole.used;
  });
  expect(spent[0]).toBe(spent[1]);
  expect(spent[0]).toBeLessThan(0.02);
});

test("lots of a million units are planned within the effort, to the same bytes", () => {
  const data = fixtureData("faults/effort-overrun.json");
  const plan = planned(data, 500);
  expect(plan.status).toBe("optimal");
  expect(plan.objective).toBeCloseTo(5284423, -1);
  expect(JSON.stringify(planned(data, 500))).toBe(JSON.stringify(plan));
});

test("a model that HiGHS refuses proves nothing, and the next one is solved", () => {
  const solve = (low: number) => {
    const model = new LinearModel();
    const [a, b] = [model.integer("a", low, 9), model.integer("b", 0, 9)];
    model.equal("sum", a.plus(b), 5);
    model.objective = a.times(2).plus(b);
    return solveModel(model, { budget: Budget.ofEffort(100), gap: 0 });
  };
  expect(solve(NaN)).toEqual({ status: "failed", bound: -Infinity });
  expect(solve(1)).toMatchObject({ status: "optimal", bound: 6 });
});
