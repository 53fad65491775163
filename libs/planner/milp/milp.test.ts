import { expect, test } from "@jest/globals";
import type { Step } from "#model/product";
import { buildShop } from "#model/shop";
import { fixtureData } from "#test/scenarios";
import loadHighs from "highs";
import { exportModel } from "./export.js";
import { freshProblem } from "#planner/problem";
import { minimalForbiddenSets } from "./rules/forbidden-sets.js";

const sets = (steps: object[], forbidden: string[][]) =>
  minimalForbiddenSets(
    steps.map((_, at) => at + 1),
    (n) => ({ conditions: new Map(), ...steps[n - 1] }) as Step,
    forbidden,
  );

test("only the minimal forbidden sets of conditions are separated", () => {
  const temperatures = [
    [5, 20],
    [8, 18],
    [14, 22],
    [16, 24],
    [10, 12],
  ];
  const humidities = [
    [30, 50],
    [40, 60],
    [55, 70],
  ];
  const steps = temperatures.map((range, at) => ({
    conditions: new Map([["temperature", range], ...(humidities[at] ? [["humidity", humidities[at]] as const] : [])]),
  }));
  expect(sets(steps, [])).toEqual([
    [1, 3],
    [3, 5],
    [4, 5],
  ]);
});

test("a forbidden set of families is dropped if a smaller one lies within it", () => {
  expect(
    sets(
      ["a", "b", "c", "a"].map((family) => ({ family })),
      [
        ["a", "b", "c"],
        ["a", "c"],
      ],
    ),
  ).toEqual([
    [1, 3],
    [4, 3],
  ]);
});

test.each(["lp", "mps"] as const)(
  "an exported %s file has readable names and the scenario's optimum",
  async (format) => {
    const { text, approximations } = exportModel(
      freshProblem(buildShop(fixtureData("cases/changeovers-blocked.json"))),
      format,
    );
    expect(approximations).toEqual([]);
    expect(text).toContain("start(O1.cut)");
    const highs = await loadHighs();
    const optimum = highs.withModel((model) => {
      model.options.set({ output_flag: false });
      model.readModel({ format, data: format === "lp" ? text : new TextEncoder().encode(text) });
      model.run();
      return model.getObjectiveValue();
    });
    expect(optimum).toBeCloseTo(245, 2);
  },
);
