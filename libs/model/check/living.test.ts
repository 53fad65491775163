import { expect, test } from "@jest/globals";
import { scenario } from "#test/scenarios";
import type { Decisions, Lot } from "../plan.js";
import { buildShop } from "../shop.js";
import { checkPlan } from "./check.js";

const steps = [
  { id: "cut", machines: { shop: { timePerUnit: 1, setup: 2 } }, yield: 0.8, lots: { max: 2 } },
  { id: "drill", machines: { shop: { timePerUnit: 1, setup: 2 } }, inputs: [{ step: "cut" }] },
];
const shop = buildShop(
  scenario({
    steps,
    orders: [
      { id: "A", product: "P", quantity: 6, progress: [{ step: "drill", good: 1, machine: "M2", remaining: 4 }] },
      {
        id: "B",
        product: "P",
        quantity: 6,
        progress: [{ step: "cut", good: 2 }],
        after: [{ order: "A", step: "drill" }],
      },
    ],
  }),
);

const lot = (id: string, machine: string, quantity: number, setupStart: number, start: number, end: number): Lot => {
  const [order, step] = id.split("/");
  return { id, order, step, machine, quantity, setupStart, start, end };
};
const flow = (quantity: number) => ({
  from: "B/cut",
  to: "B/drill",
  quantity,
  transfers: [{ quantity, depart: 7, arrive: 7 }],
});

/** The valid plan, with some lots or its flows replaced. */
function rulesBrokenBy(lots: Lot[], flows: Decisions["flows"] = [flow(4)]) {
  const valid = [lot("A/drill", "M2", 5, 0, 0, 4), lot("B/cut", "M1", 5, 0, 2, 7), lot("B/drill", "M2", 6, 5, 7, 13)];
  const all = [...valid.filter(({ id }) => !lots.some((own) => own.id === id)), ...lots];
  return checkPlan(shop, shop.orders, { lots: all, flows }).violations.map(({ rule }) => rule);
}

test.each<[string, string[], Lot[], Decisions["flows"]?]>([
  ["a plan that keeps the rules", [], []],
  [
    "work under way on another machine",
    ["lot-count"],
    [lot("A/drill", "M1", 5, 7, 9, 14), lot("B/drill", "M2", 6, 12, 14, 20)],
  ],
  ["work under way with a setup", ["setup"], [lot("A/drill", "M2", 5, 0, 1, 5)]],
  ["work under way that ignores its remaining time", ["run-time"], [lot("A/drill", "M2", 5, 0, 0, 5)]],
  ["work under way behind the order that waits for it", ["under-way", "after"], [lot("A/drill", "M2", 5, 13, 13, 17)]],
  ["a finished step that is made again", ["demand"], [lot("A/cut", "M1", 8, 7, 9, 17)]],
  ["no allowance for scrap", ["demand"], [lot("B/cut", "M1", 4, 0, 2, 6)]],
  ["scrap that is sent on", ["flow", "flow"], [], [flow(5)]],
  ["more taken from finished work than there is", ["flow"], [], [flow(3)]],
])("%s breaks %j", (_, rules, lots, flows = [flow(4)]) => {
  expect(rulesBrokenBy(lots, flows)).toEqual(rules);
});
