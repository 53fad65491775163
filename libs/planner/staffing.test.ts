import { expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { scenario } from "#test/scenarios";
import { staffingOf } from "./staffing.js";

/** Each lot is its skill, its start and its end, and is named by its place. */
function staffed(resources: ScenarioInput["resources"], lots: [string, number, number][], from?: number) {
  const orders = lots.map(([resource], at) => ({
    id: `L${at}`,
    quantity: 1,
    steps: [{ id: "s", machines: { M1: { timePerLot: 1 } }, needs: [{ resource }] }],
  }));
  const shop = buildShop(scenario({ resources, orders }));
  const timed = lots.map(([, start, end], at) => {
    const [mode] = shop.routings.of(shop.orders[at]).steps[0].modes;
    return { id: `L${at}`, mode, setupStart: Math.max(0, start - 1), start, end };
  });
  return staffingOf(shop, timed, from).map(({ lot, resource, from, to }) => `${lot} ${resource} ${from}-${to}`);
}

const ANN = { id: "Ann", skills: ["set", "run"] };
const BOB = { id: "Bob", skills: ["run"] };

test("keeps one person on a lot through its setup and run, and spares the only one who has a skill", () => {
  expect(
    staffed(
      [ANN, BOB],
      [
        ["run", 1, 10],
        ["set", 4, 6],
      ],
    ),
  ).toEqual(["L0 Bob 0-10", "L1 Ann 3-6"]);
});

test("hands a lot over only when nobody else can take another", () => {
  const resources = [ANN, { ...BOB, absent: [{ from: 0, to: 2 }] }];
  expect(
    staffed(resources, [
      ["run", 1, 10],
      ["set", 6, 8],
    ]),
  ).toEqual(["L0 Ann 0-5", "L0 Bob 5-10", "L1 Ann 5-8"]);
});

test("where people fall short, leaves them where they are, and serves the next lot once they are free", () => {
  expect(
    staffed(
      [BOB],
      [
        ["run", 4, 12],
        ["run", 1, 8],
      ],
    ),
  ).toEqual(["L1 Bob 0-8", "L0 Bob 8-12"]);
});

test("lets people go while they are away, and holds a tool throughout", () => {
  expect(staffed([{ ...BOB, absent: [{ from: 3, to: 5 }] }], [["run", 1, 8]], 2)).toEqual(["L0 Bob 2-3", "L0 Bob 5-8"]);
  expect(staffed([{ id: "jig", kind: "tool" }], [["jig", 1, 8]])).toEqual(["L0 jig 0-8"]);
});
