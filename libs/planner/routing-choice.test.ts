import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { planned, solved, twoWays } from "#test/scenarios";
import { exportModel } from "./milp/export.js";
import { freshProblem } from "./problem.js";

const order = (id: string, more: object = {}) => ({ id, product: "P", quantity: 10, ...more });
const reasonFor = (data: ScenarioInput) => {
  const result = solved(data, 200);
  return result.outcome === "impossible" ? result.reasons.join("\n") : result.outcome;
};
const withMachines = (data: ScenarioInput, changes: Record<string, object>): ScenarioInput => ({
  ...data,
  workshops: data.workshops.map((own) => ({
    ...own,
    machines: own.machines.map((machine) => ({ ...machine, ...changes[machine.id] })),
  })),
});

describe("the plan", () => {
  test.each(["search", "milp"] as const)("by %s shares the orders among the routings", (method) => {
    const plan = planned(twoWays({ orders: [order("A"), order("B")] }), method === "milp" ? 500 : 5, { method });
    expect([plan.objective, Object.values(plan.routings!).sort()]).toEqual([60, ["laser", "main"]]);
    if (method === "milp") expect(plan.status).toBe("optimal");
  });

  test("keeps to an order's routing, and with progress to the main one", () => {
    const orders = [
      order("A", { routing: "laser" }),
      order("B", { routing: "laser" }),
      order("C", { progress: [{ step: "cut", good: 0 }] }),
      order("D", { progress: [{ step: "cut", good: 4 }] }),
    ];
    expect(planned(twoWays({ orders }), 5).routings).toEqual({ A: "laser", B: "laser", C: "main", D: "main" });
  });

  test("does not take an alternative that would make parts of a unit", () => {
    const data = twoWays({ orders: [order("A", { quantity: 5 }), order("B", { quantity: 5 })] });
    const [burn] = data.products[0].alternatives![0].steps;
    const pair = { id: "pair", machines: { L: {} }, inputs: [{ step: "burn", ratio: 0.5 }] };
    data.products[0].alternatives![0].steps = [burn, pair];
    expect(planned(data, 5).routings).toEqual({ A: "main", B: "main" });
  });

  test("waits with a step only on the routings that have it, and for an order by whichever it takes", () => {
    const orders = [order("A", { routing: "laser" }), order("B", { after: [{ order: "A", step: "finish" }] })];
    const { lots } = planned(twoWays({ orders: [orders[0], { ...orders[1], routing: "main" }] }), 5);
    expect(lots.find(({ id }) => id === "B/finish/1")!.start).toBe(60);
    const chain = planned(twoWays({ orders: [order("A"), order("B", { after: [{ order: "A" }] })] }), 300);
    expect([chain.objective, chain.status]).toEqual([100, "optimal"]);
  });

  test("of a book of many orders puts about as many on the alternative as it can take", () => {
    const orders = Array.from({ length: 60 }, (_, at) => order(`O${at}`, { due: 20 * at }));
    const data = twoWays({ orders, objective: { tardiness: 1, flowTime: 0.05 } });
    const { routings, terms } = planned(data, 60, { method: "search" });
    // M2 takes 30 for an order, and the laser 60.
    expect(Object.values(routings!).filter((id) => id === "laser").length).toBeGreaterThan(16);
    expect(terms.makespan).toBeLessThan(1300);
  });
});

describe("no plan exists", () => {
  test("only if no routing fits the machines, and then each is named", () => {
    expect(planned(withMachines(twoWays(), { M2: { capacity: 4 } }), 0).routings).toEqual({ A: "laser" });
    expect(reasonFor(withMachines(twoWays(), { M2: { capacity: 4 }, L: { capacity: 5 } }))).toMatch(
      /step finish: M2 has a capacity of 4.*Nor does routing laser help: A cannot make 10 units in step burn/,
    );
  });

  test("only if every routing is closed, too late or short of material", () => {
    const closed = twoWays({ transport: { routes: [{ from: "M1", to: "M2", maxQuantity: 0 }] } });
    expect(planned(closed, 0).routings).toEqual({ A: "laser" });
    const blocked = (deadline: number) =>
      withMachines(twoWays({ orders: [order("A", { deadline })] }), { M1: { blocked: [{ from: 0, to: 100 }] } });
    expect(planned(blocked(60), 0).routings).toEqual({ A: "laser" });
    expect(reasonFor(blocked(59))).toContain("it needs 60 at the least");

    const short = twoWays({ materials: [{ id: "bar", stock: 15 }, { id: "sheet" }], orders: [order("A"), order("B")] });
    short.products[0].steps[0].uses = [{ material: "bar", perUnit: 1 }];
    short.products[0].alternatives![0].steps[0].uses = [{ material: "sheet", perUnit: 1 }];
    expect(reasonFor(short)).toContain("B needs 10 bar at the least");
    short.materials![1].stock = 10;
    expect(Object.values(planned(short, 0).routings!).sort()).toEqual(["laser", "main"]);
  });
});

test("the checker refuses a routing that an order may not take, and lots of another than the plan names", () => {
  const plan = planned(twoWays({ orders: [order("A", { routing: "laser" })] }), 0);
  const faults = (more: object, routings?: Record<string, string>) => {
    const shop = buildShop(twoWays({ orders: [order("A", more)] }));
    return checkPlan(shop, shop.orders, { lots: plan.lots, flows: [], routings }).violations.map((own) => own.message);
  };
  expect([faults({}, { A: "laser" }), faults({ routing: "laser" })]).toEqual([[], []]);
  expect(faults({})).toEqual(["lot A/burn/1: product P has no step burn in routing main"]);
  expect(faults({ routing: "main" }, { A: "laser" })).toEqual(["A may not take the routing laser, but only main"]);
  expect(faults({}, { A: "lazer" })).toEqual(["A may not take the routing lazer, but only main or laser"]);
  expect(faults({}, { A: "laser", Z: "main" })).toEqual(["the routings name the unknown order Z"]);
});

test.each([
  [{ routing: "lazer" }, 'routing: unknown routing "lazer"; did you mean "laser"?'],
  [{ progress: [{ step: "burn", good: 1 }] }, 'only routing "laser" has step "burn"; give the order that routing'],
  [{ routing: "laser", steps: [{ id: "own", machines: { L: {} } }] }, "the order has steps of its own"],
])("an order with %j is invalid", (more, message) => {
  expect(() => buildShop(twoWays({ orders: [order("A", more)] }))).toThrow(message);
});

test("an alternative needs an id of its own", () => {
  const data = twoWays();
  data.products[0].alternatives![0].id = "main";
  expect(() => buildShop(data)).toThrow('alternatives[0] (main).id: "main" stands for the product\'s own steps');
});

test("the exported model chooses too, exactly", () => {
  const { text, approximations } = exportModel(freshProblem(buildShop(twoWays())), "lp");
  expect([approximations, text.includes("takes(A,laser)"), text.includes("start(A.laser.burn)")]).toEqual([
    [],
    true,
    true,
  ]);
});
