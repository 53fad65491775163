import { expect, test } from "@jest/globals";
import { WEEKDAYS, type ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { fixtureData, planned, scenario, solved } from "#test/scenarios";
import { horizonOf } from "./reach.js";
import { whyUnplannable } from "./solve.js";

type Parts = { shift?: object; calendar?: object; machine?: object; order?: object; step?: object };

/** A saw that works 8 hours a day from 1 March 2027, and an order of 10 hours. */
function sawing({ shift, calendar, machine, order, step }: Parts): ScenarioInput {
  return scenario({
    clock: { origin: "2027-03-01" },
    calendars: [{ id: "day", shifts: [{ days: [...WEEKDAYS], from: "08:00", to: "16:00", ...shift }], ...calendar }],
    machines: [{ id: "saw", calendar: "day", ...machine }, { id: "spare" }],
    steps: [{ id: "cut", machines: { saw: { timePerUnit: 60 } }, ...step }],
    orders: [{ id: "A", product: "P", quantity: 10, ...order }],
  });
}

const forGood = (more: object = {}) => ({ blocked: [{ from: "2027-03-01T12:00", to: "9999-12-31", ...more }] });
const blocked = "saw is blocked from 2027-03-01 12:00 to 9999-12-31 00:00";

test.each<[string, Parts, string]>([
  ["a block until 9999", { machine: forGood() }, blocked],
  ["a pause until 9999", { machine: forGood({ pauses: true }) }, blocked],
  [
    "a pause on a machine without shifts",
    { machine: { ...forGood({ from: 60, pauses: true }), calendar: undefined } },
    "saw is blocked from 2027-03-01 01:00",
  ],
  [
    "a block ahead of work under way",
    { machine: forGood(), order: { progress: [{ step: "cut", machine: "saw" }] } },
    blocked,
  ],
  ["a release in 2207", { order: { release: "2207-03-01" } }, "it is released only on 2207-03-01 00:00"],
  ["900 million units", { order: { quantity: 9e8 } }, "900000000 units take 102669 years on saw"],
  ["more work than a century's shifts", { order: { quantity: 5e5 } }, "saw needs 500000 h, but has only"],
  [
    "shifts that run out",
    { shift: { validTo: "2027-03-01" } },
    "saw needs 10 h, but has only 8 h of working time before its shifts end on 2027-03-01 16:00",
  ],
  ["no shift left at all", { shift: { validTo: "2020-01-01" } }, "saw has no working time left"],
  [
    "a long shift that is past",
    { calendar: { extra: [{ from: 0, to: 700 }] }, step: { pausable: false }, order: { release: 1440 } },
    "saw has no unbroken shift of 10 h left",
  ],
])("%s is named as the reason why an order cannot be placed", (_, parts, cause) => {
  const shop = buildShop(sawing(parts));
  const reason = whyUnplannable(shop, shop.orders[0]);
  expect(reason).toContain("A cannot be placed before 2127");
  expect(reason).toContain(cause);
  expect(solved(sawing(parts))).toEqual({ outcome: "impossible", reasons: [reason], orders: ["A"] });
});

test.each<Parts>([{ machine: forGood() }, { shift: { validTo: "2027-03-01" } }])(
  "a machine that is out of reach is passed over, even if it is cheaper",
  (parts) => {
    const step = { machines: { saw: { timePerUnit: 60 }, spare: { timePerUnit: 90, setupCost: 5 } } };
    const plan = planned({ ...sawing({ ...parts, step }), objective: { setupCost: 1 } }, 200);
    expect(plan.lots).toMatchObject([{ machine: "spare", end: 900 }]);
  },
);

test("names the order that the others leave no shift for", () => {
  const data = sawing({ shift: { validTo: "2027-03-02" } });
  data.orders!.push({ id: "B", product: "P", quantity: 10 });
  const reasons = [expect.stringContaining("after the work ahead of it, saw has no working time left for step cut")];
  expect(solved(data, 200)).toMatchObject({ outcome: "impossible", reasons });
  expect(solved(data, 200, { method: "search" })).toMatchObject({ outcome: "not-found", reasons });
});

test("a running plant looks ten years ahead, and knows what is down and what is done", () => {
  const shop = buildShop(sawing({}));
  const backAt = new Map([["saw", horizonOf(shop, 0)]]);
  expect(whyUnplannable(shop, shop.orders[0], { now: 0, backAt })).toBe(
    "A cannot be placed before 2037: for step cut, saw is down until 2037-02-28 12:00",
  );
  expect(whyUnplannable(shop, shop.orders[0], { now: 5000, backAt })).toBeUndefined();
  expect(whyUnplannable(shop, shop.orders[0], { now: 0, backAt, left: () => 0 })).toBeUndefined();
});

test.each(["auto", "milp", "search"] as const)("%s plans an order that is due on 9999-12-31", (method) => {
  expect(planned(fixtureData("faults/due-9999.json"), 300, { method }).objective).toBeLessThanOrEqual(43.75 + 1e-6);
});

test("warns of a lot that fits between no two blocks, and plans it at once if they pause", () => {
  const data = fixtureData("faults/weekly-care.json");
  expect(planned(data, 20).warnings).toEqual([expect.stringMatching(/^A, step .* 50 h on saw .* blocks .*"pauses"/)]);
  for (const block of data.workshops[0].machines[0].blocked!) block.pauses = true;
  const plan = planned(data, 20);
  expect([buildShop(data).clock.show(plan.terms.makespan), plan.warnings]).toEqual(["2027-03-09 10:30", undefined]);
});
