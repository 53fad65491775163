import { expect, test } from "@jest/globals";
import { buildShop } from "#model/shop";
import { scenario, solved } from "#test/scenarios";
import { tradeoff } from "./tradeoff.js";

const ways = [
  [10, 50],
  [20, 45],
  [25, 48],
  [30, 10],
  [40, 9],
];
const { scenario: data } = buildShop(
  scenario({
    machines: ways.map((_, at) => ({ id: `M${at}` })),
    steps: [
      {
        id: "work",
        machines: Object.fromEntries(ways.map(([timePerLot, setupCost], at) => [`M${at}`, { timePerLot, setupCost }])),
      },
    ],
  }),
);

test("finds every efficient point, also those that no weighted sum would", async () => {
  expect(await tradeoff(data, ["makespan", "setupCost"], 8, async (own) => solved(own))).toMatchObject({
    points: [
      [10, 50],
      [20, 45],
      [30, 10],
      [40, 9],
    ].map((values) => ({ values, proven: true })),
    complete: true,
  });
});

test("says so when it stops short of all points", async () => {
  expect(await tradeoff(data, ["makespan", "setupCost"], 2, async (own) => solved(own))).toMatchObject({
    points: [{ values: [10, 50] }, { values: [40, 9] }],
    complete: false,
  });
});
