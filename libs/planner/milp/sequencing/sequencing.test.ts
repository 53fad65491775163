import { expect, test } from "@jest/globals";
import { SEQUENCINGS, type Sequencing } from "#model/plan";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { runs } from "#test/arbitrary";
import { fixtureData, scenario } from "#test/scenarios";
import fc from "fast-check";
import { Budget } from "../../budget.js";
import { freshProblem } from "../../problem.js";
import { solve } from "../../solve.js";
import { exportModel } from "../export.js";

const problemOf = (data: ScenarioInput, formulation: Sequencing) => ({ ...freshProblem(buildShop(data)), formulation });
const oneStep = (timePerLot: number, other: number) =>
  scenario({
    products: [timePerLot, other].map((time, at) => ({
      id: `P${at}`,
      steps: [{ id: "cut", machines: { M1: { timePerLot: time } } }],
    })),
    orders: [0, 1].map((at) => ({ id: `O${at}`, product: `P${at}`, quantity: 1 })),
    objective: { flowTime: 1 },
  });

test("all formulations prove the same optimum of a classic job shop", () => {
  const choices = fc.array(fc.tuple(fc.constantFrom("M1", "M2"), fc.nat(5)), { minLength: 1, maxLength: 2 });
  const jobs = fc.array(fc.tuple(choices, choices), { minLength: 3, maxLength: 3 });
  const objectives = fc.constantFrom(
    { makespan: 1 },
    { tardiness: 1, flowTime: 0.1 },
    { maxTardiness: 1, flowTime: 1 },
  );
  let models = 0;
  fc.assert(
    fc.property(jobs, objectives, fc.constantFrom(1, 2.5), (routes, objective, unit) => {
      const data = scenario({
        products: routes.map((steps, job) => ({
          id: `J${job}`,
          steps: steps.map((own, at) => ({
            id: `S${at}`,
            machines: Object.fromEntries(own.map(([id, time]) => [id, { timePerLot: time * unit }])),
            inputs: at > 0 ? [{ step: "S0" }] : [],
          })),
        })),
        orders: routes.map((_, at) => ({
          id: `J${at}`,
          product: `J${at}`,
          quantity: 1,
          release: (at % 2) * unit,
          due: 4.2,
        })),
        objective,
      });
      const results = SEQUENCINGS.map((formulation) => {
        const result = solve(problemOf(data, formulation), { budget: Budget.ofEffort(5000), seed: 1, method: "milp" });
        if (result.outcome !== "planned") throw new Error(result.reasons.join());
        models += result.plan.contributions?.milp?.models ?? 0;
        return `${result.plan.status} ${result.plan.objective.toFixed(4)}`;
      });
      expect(results).toEqual(SEQUENCINGS.map(() => results[0].replace("feasible", "optimal")));
    }),
    runs(6),
  );
  expect(models).toBeGreaterThan(6);
});

test.each([
  ["precedence", "ahead(O0.cut_M1,O1.cut_M1)"],
  ["periods", "started(O0.cut_M1,0)"],
  ["positions", "at(O0.cut_M1,2)"],
] as const)("the model by %s has %s", (formulation, column) => {
  expect(exportModel(problemOf(oneStep(2, 3), formulation), "lp").text).toContain(column);
});

test.each(["periods", "positions"] as const)("the model by %s names all that it cannot state", (formulation) => {
  const exporting = () => exportModel(problemOf(fixtureData("shops/book-30.json"), formulation), "lp");
  for (const rule of [
    formulation,
    "shift calendars (",
    "setups (step ",
    "split lots (",
    "batch machines (",
    "transport",
  ])
    expect(exporting).toThrow(rule);
});

test("the model by periods refuses times that share none, or too short a one", () => {
  expect(() => exportModel(problemOf(oneStep(Math.PI, 3), "periods"), "lp")).toThrow(/share no period.*step cut of O0/);
  expect(() => exportModel(problemOf(oneStep(1e6, 999_999), "periods"), "lp")).toThrow(/binaries for periods of 1,/);
});
