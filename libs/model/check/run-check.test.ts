import { expect, test } from "@jest/globals";
import { groupBy } from "#model/collections";
import { living, runs } from "#test/arbitrary";
import { fixtureData } from "#test/scenarios";
import { simulate } from "#twin/runs/simulate";
import fc from "fast-check";
import type { Order } from "../order.js";
import type { Decisions } from "../plan.js";
import { Random } from "../random.js";
import { buildShop, type Shop } from "../shop.js";
import { checkPlan, type Verdict } from "./check.js";
import { RunCheck } from "./run-check.js";

function checkedAsItGoes(shop: Shop, orders: readonly Order[], { lots, flows }: Decisions): Verdict {
  const check = new RunCheck(shop, () => undefined);
  const inflows = groupBy(flows, ({ to }) => to);
  for (const lot of lots) check.finished(lot, inflows.get(lot.id) ?? []);
  for (const order of orders) check.completed(order);
  return check.verdict();
}

/** Bends a run of the shop in this many ways, and returns the rules that this broke. */
function expectSameVerdicts(shop: Shop, seed: number, ways: number): string[] {
  const run = simulate(shop, { policy: "edd" });
  const random = new Random(seed);
  const gist = ({ violations, value }: Verdict) => [violations.map(({ message }) => message).sort(), value];
  return Array.from({ length: run.lots.length > 0 ? ways : 0 }, (_, way) => {
    const plan = { lots: run.lots.map((lot) => ({ ...lot })), flows: [...run.flows] };
    const lot = random.pick(plan.lots);
    [
      () => (lot.end += 40),
      () => (lot.setupStart -= 30),
      () => (lot.quantity += 1),
      () => plan.flows.splice(random.below(plan.flows.length), 1),
      () => undefined,
    ][way % 5]();
    const verdict = checkPlan(shop, run.orders, plan);
    expect(gist(checkedAsItGoes(shop, run.orders, plan))).toEqual(gist(verdict));
    return verdict.violations.map(({ rule }) => rule);
  }).flat();
}

test("a run that is checked as it goes gets the verdict of its plan", () => {
  fc.assert(
    fc.property(living, fc.nat(99), (data, seed) => void expectSameVerdicts(buildShop(data), seed, 5)),
    runs(20),
  );
});

test("so does one that is long enough to be checked in pieces", () => {
  const broken = expectSameVerdicts(buildShop(fixtureData("shops/book-30.json")), 1, 10);
  expect(broken).toEqual(expect.arrayContaining(["run-time", "setup", "demand", "flow"]));
});
