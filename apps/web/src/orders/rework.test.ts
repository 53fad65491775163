import { expect, test } from "@jest/globals";
import { sentBack } from "./rework";

// Two gears are cut and hardened for each box, whose housing is milled beside them.
const step = (id: string, inputs: string[], done: number, wanted: number) => ({
  id,
  inputs,
  done,
  wanted,
  machines: [],
});
const steps = [
  step("cut", [], 20, 20),
  step("mill", [], 10, 10),
  step("harden", ["cut"], 20, 20),
  step("fit", ["harden", "mill"], 6, 10),
];

test("pieces go back through the steps between, each in its own units", () => {
  expect(sentBack(steps, steps[3], "cut", 2)).toEqual([
    { step: "cut", good: 16 },
    { step: "harden", good: 16 },
    { step: "fit", good: 4 },
  ]);
});

test("pieces that a later step has used cannot go back", () => {
  expect(sentBack(steps, steps[2], "harden", 8)).toEqual([{ step: "harden", good: 12 }]);
  expect(() => sentBack(steps, steps[2], "harden", 9)).toThrow("only 8 are there after harden");
});
