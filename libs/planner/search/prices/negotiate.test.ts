import { expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { living, runs } from "#test/arbitrary";
import { fixtureData } from "#test/scenarios";
import fc from "fast-check";
import { Budget } from "../../budget.js";
import { construct } from "../../construct/construct.js";
import { Incumbent } from "../../incumbent.js";
import { freshProblem } from "../../problem.js";
import { decisionsOf } from "../../schedule/decisions.js";
import { Network } from "../../schedule/network.js";
import { Schedule } from "../../schedule/schedule.js";
import { Timing } from "../../schedule/timing.js";
import { negotiate } from "./negotiate.js";

/** The plan that the prices give, whether or not it beats the first. */
function negotiated(data: ScenarioInput, effort: number) {
  const shop = buildShop(data);
  const timing = new Timing(new Schedule(new Network(freshProblem(shop))));
  construct(timing);
  const incumbent = new Incumbent(timing, new Random(1));
  incumbent.offer();
  const first = incumbent.score.cost;
  incumbent.score = { fault: incumbent.score.fault, cost: Number.MAX_VALUE };
  const { schedule } = timing;
  const jobs = schedule.network.jobs.filter(({ tasks }) => tasks.some(({ open }) => open > 0));
  negotiate(incumbent, jobs, Budget.ofEffort(effort));
  if (incumbent.score.cost === Number.MAX_VALUE || !incumbent.isValid) return undefined;
  const plan = decisionsOf(schedule);
  return { first, plan, ...checkPlan(shop, shop.orders, plan) };
}

test("prices plan a busy book far better than its due dates do, and the same each time", () => {
  const book = fixtureData("shops/book-30.json");
  const { first, plan, violations, value } = negotiated(book, 150)!;
  expect(violations).toEqual([]);
  expect(value!.objective).toBeLessThan(0.75 * first);
  expect(negotiated(book, 150)!.plan).toEqual(plan);
});

test("no lot goes to a machine that is blocked for years, though it is never priced past the plan's end", () => {
  const book = fixtureData("shops/book-30.json");
  const [oven] = book.workshops.find(({ id }) => id === "hardening")!.machines;
  const [mill] = book.workshops.find(({ id }) => id === "milling")!.machines;
  oven.blocked = mill.blocked = [{ from: 1000, to: 2e6 }];
  expect(negotiated(book, 100)!.value!.terms.makespan).toBeLessThan(30_000);
});

test("the plan keeps every rule, whatever rules the shop mixes", () => {
  let plans = 0;
  fc.assert(
    fc.property(living, (data) => {
      const orders = Array.from({ length: Math.ceil(20 / data.orders!.length) }, (_, copy) =>
        data.orders!.map(({ progress, ...order }) => ({
          ...order,
          ...(copy === 0 && { progress }),
          id: `${order.id}-${copy}`,
          after: order.after?.map((link) => ({ ...link, order: `${link.order}-${copy}` })),
        })),
      ).flat();
      const result = negotiated({ ...data, orders, objective: { flowTime: 1, tardiness: 2, setupCost: 1 } }, 12);
      plans += Number(result !== undefined);
      expect(result?.violations ?? []).toEqual([]);
    }),
    runs(24),
  );
  expect(plans).toBeGreaterThan(8);
});
