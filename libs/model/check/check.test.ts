import { describe, expect, test } from "@jest/globals";
import { runs, scenarios } from "#test/arbitrary";
import { planned, scenario, solved } from "#test/scenarios";
import fc from "fast-check";
import type { Plan } from "../plan.js";
import type { ScenarioInput } from "../scenario.js";
import { buildShop, modeOf, type Shop } from "../shop.js";
import { checkPlan } from "./check.js";
import type { Rule } from "./violation.js";

function rulesBroken(data: ScenarioInput, plan: Plan) {
  const shop = buildShop(data);
  return [...new Set(checkPlan(shop, shop.orders, plan).violations.map(({ rule }) => rule))];
}

test("values all terms", () => {
  const steps = [
    { id: "cut", machines: { M1: { timePerUnit: 2, setup: 5, setupCost: 7 } }, holdingCost: 0.1 },
    { id: "finish", machines: { M2: { timePerUnit: 3 } }, inputs: [{ step: "cut" }] },
  ];
  const orders = [
    { id: "A", product: "P", quantity: 10, release: 10, due: 50, weight: 2, lateCostPerTime: 3, lateFee: 100 },
  ];
  const transport = { routes: [{ from: "M1", to: "M2", time: 5, costPerTrip: 4, costPerUnit: 0.5 }] };
  expect(planned(scenario({ steps, orders, transport })).terms).toEqual({
    makespan: 70,
    flowTime: 120,
    tardiness: 40,
    maxTardiness: 20,
    deviation: 40,
    dueDateCost: 160,
    holdingCost: 55,
    setupCost: 7,
    transportCost: 9,
    productionCost: 0,
    overtimeCost: 0,
    interestLoss: 0,
  });
});

describe("a plan that is valid for one scenario breaks exactly the rule that another adds", () => {
  const two = ["A", "B"].map((id) => ({ id, product: id, quantity: 4 }));
  const oven = (machine: object, b: object = {}, time = 60) =>
    scenario({
      machines: [{ id: "M1", kind: "shared", ...machine }],
      products: [
        {
          id: "A",
          steps: [{ id: "bake", machines: { M1: { timePerLot: 60 } }, family: "a", conditions: { heat: [1, 2] } }],
        },
        { id: "B", steps: [{ id: "bake", machines: { M1: { timePerLot: time } }, family: "b", ...b }] },
      ],
      orders: two,
    });
  const first = (more: object) => scenario({ machines: [{ id: "M1", ...more }, { id: "M2" }] });
  const cut = (more: object) =>
    scenario({ steps: [{ ...scenario().products[0].steps[0], ...more }, scenario().products[0].steps[1]] });
  const lagged = scenario();
  lagged.products[0].lags = [{ from: "cut", to: "finish", type: "end-start", min: 1 }];
  const shifts = (pausable: boolean) => ({
    ...cut({ pausable }),
    clock: { origin: "2027-01-04T00:00" },
    calendars: [
      {
        id: "c",
        shifts: [
          { days: ["mon" as const], from: "00:00", to: "00:10" },
          { days: ["mon" as const], from: "01:00", to: "09:00" },
        ],
      },
    ],
    workshops: first({ calendar: "c" }).workshops,
  });

  test.each<[Rule, ScenarioInput, ScenarioInput]>([
    ["capacity", scenario(), first({ capacity: 9 })],
    ["capacity", oven({}), oven({ capacity: 7 })],
    ["conditions", oven({}), oven({}, { conditions: { heat: [3, 4] } })],
    ["forbidden", oven({}), oven({ forbidden: [["a", "b"]] })],
    ["load", oven({}, {}, 50), oven({ kind: "batch" }, {}, 50)],
    ["busy", scenario(), first({ maxBusy: 24 })],
    ["busy", oven({}), oven({ minBusy: 61 })],
    ["blocked", scenario(), first({ blocked: [{ from: 2, to: 3 }] })],
    ["calendar", shifts(true), shifts(false)],
    ["lot-count", scenario(), cut({ lots: { min: 2 } })],
    ["route", scenario(), scenario({ transport: { routes: [{ from: "M1", to: "M2", maxQuantity: 0 }] } })],
    ["route", scenario(), scenario({ transport: { defaultTime: 1 } })],
    ["lag", scenario(), lagged],
    ["deadline", scenario(), scenario({ orders: [{ id: "A", product: "P", quantity: 10, deadline: 54 }] })],
    ["limit", scenario(), scenario({ limits: { flowTime: 54 } })],
  ])("%s", (rule, loose, strict) => {
    expect(rulesBroken(strict, planned(loose, 0))).toEqual([rule]);
  });
});

test("in open production, nothing leaves before it is made and no lot runs dry", () => {
  const data = scenario();
  data.products[0].steps[1].inputs = [{ step: "cut", transferLots: 3 }];
  for (const shift of [-0.5, 0.5]) {
    const plan = planned(data, 0);
    expect(plan.flows[0].transfers).toHaveLength(3);
    const transfer = plan.flows[0].transfers[1];
    Object.assign(transfer, { depart: transfer.depart + 5 * shift, arrive: transfer.arrive + 5 * shift });
    expect(rulesBroken(data, plan)).toEqual(["supply"]);
  }
});

test("breaking any plan on purpose makes the checker name the right rule", () => {
  const isSingle = (shop: Shop, { machine }: Plan["lots"][number]) => shop.machineById.get(machine)!.kind === "single";
  // Each returns false where the plan gives it nothing to break.
  const damages: [Rule, (plan: Plan, shop: Shop) => unknown][] = [
    ["reference", ({ lots }) => lots.push({ ...lots[0] })],
    ["machine", ({ lots }) => (lots[0].machine = "elsewhere")],
    ["demand", ({ lots }) => (lots[0].quantity += 1)],
    [
      "run-time",
      ({ lots }, shop) =>
        (lots[0].end +=
          1 +
          modeOf(
            shop,
            shop.orders.find(({ id }) => id === lots[0].order)!,
            lots[0],
          ).maxTime),
    ],
    ["release", ({ lots }) => (lots[0].setupStart = -1)],
    ["setup", ({ lots }) => (lots[0].setupStart -= 0.25)],
    ["flow", ({ flows }) => flows.pop() ?? false],
    ["transfer", ({ flows }) => flows.length > 0 && (flows[0].transfers[0].quantity += 1)],
    ["supply", ({ flows }) => flows.length > 0 && (flows[0].transfers[0].arrive += 1e4)],
    ["objective", (plan) => (plan.objective += 1)],
    ["bound", (plan) => (plan.bound = plan.objective + 1)],
    [
      "overlap",
      ({ lots }, shop) => {
        const later = lots.find(
          (lot, at) =>
            isSingle(shop, lot) &&
            lots.slice(0, at).some(({ machine, start, end }) => machine === lot.machine && end > start + 0.1),
        );
        return (
          later !== undefined &&
          (later.setupStart =
            lots.find(({ machine, start, end }) => machine === later.machine && end > start + 0.1)!.end - 0.1)
        );
      },
    ],
  ];
  const named = new Set<Rule>();
  fc.assert(
    fc.property(scenarios({}), (data) => {
      const result = solved(data, 0);
      fc.pre(result.outcome === "planned");
      for (const [rule, damage] of damages) {
        const plan: Plan = JSON.parse(JSON.stringify(result.plan));
        if (damage(plan, buildShop(data)) === false) continue;
        expect(rulesBroken(data, plan)).toContain(rule);
        named.add(rule);
      }
    }),
    runs(40),
  );
  expect(named.size).toBe(damages.length);
});
