import { expect, test } from "@jest/globals";
import { planned, scenario, solved } from "#test/scenarios";

/** A whole-unit step whose two consumers take half a unit each. */
const halves = (quantity: number) =>
  scenario({
    steps: [
      { id: "cast", machines: { M1: { timePerUnit: 1 } } },
      { id: "melt", machines: { M2: { timePerUnit: 1 } }, inputs: [{ step: "cast", ratio: 0.5 }] },
      { id: "mix", machines: { M2: { timePerUnit: 1 } }, inputs: [{ step: "cast", ratio: 0.5 }, { step: "melt" }] },
    ],
    orders: [{ id: "A", product: "P", quantity }],
  });

test("whole units are not shared out in fractions, even if these add up", () => {
  expect(solved(halves(3), 0)).toMatchObject({
    outcome: "impossible",
    reasons: [
      expect.stringContaining("they take 1.5 units from step cast, which makes whole units"),
      expect.anything(),
    ],
  });
  expect(planned(halves(4), 0).objective).toBe(12);
});
