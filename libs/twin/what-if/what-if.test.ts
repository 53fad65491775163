import { describe, expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { uncertain } from "#test/invariants";
import { folded, running } from "#test/plant";
import { fixtureData, scenario } from "#test/scenarios";
import type { Policy } from "../state.js";
import { parseChanges, settingsSchema, type Changes, type ChangesInput } from "./changes.js";
import { forkPlant, forkScenario, type Fork } from "./fork.js";
import { quote } from "./quote.js";
import { reportOf } from "./report.js";
import { runPair } from "./run.js";
import { estimate } from "./statistics.js";

function compare(fork: Fork, changes: Changes, runs: number) {
  const settings = settingsSchema.parse({ runs, effort: 3 });
  return reportOf(Array.from({ length: runs }, (_, run) => runPair({ fork, changes, settings, run })));
}

function whatIf(data: ScenarioInput, given: ChangesInput, policy: Policy = "rolling", runs = 1) {
  const changes = parseChanges(given);
  return compare(forkScenario(buildShop(data), changes, policy), changes, runs);
}

const two = scenario({
  orders: [
    { id: "A", product: "P", quantity: 10, due: 60 },
    { id: "B", product: "P", quantity: 10, due: 95, arrival: 1 },
  ],
});

test("an interval is Student's", () => {
  expect(estimate([1, 2, 3, 4, 5])).toEqual({
    mean: 3,
    low: expect.closeTo(1.0368, 3),
    high: expect.closeTo(4.9632, 3),
  });
});

test.each(["rolling", "edd"] as const)("a what-if that changes nothing differs by exactly zero under %s", (policy) => {
  const data = fixtureData("shops/book-30.json");
  const report = whatIf(
    uncertain({ ...data, orders: data.orders!.slice(0, 3) }, 1, 3000),
    { from: 700, patch: [{ op: "replace", path: "/id", value: data.id }] },
    policy,
    3,
  );
  for (const { difference } of Object.values(report.terms)) expect(difference).toEqual({ mean: 0, low: 0, high: 0 });
  expect(report.terms.makespan.baseline.high).toBeGreaterThan(report.terms.makespan.baseline.low!);
});

describe("on a floor without noise", () => {
  const book = fixtureData("shops/book-30.json");
  const data = { ...book, orders: book.orders!.slice(0, 5).map((order) => ({ ...order, due: 1500 })) };
  const stop = (machine: string, expectedRepair: number) => ({
    events: [{ type: "machine.failed", data: { machine, at: 400, expectedRepair } }],
  });

  test("a stop that touches no lot brings no gain from its replans, though the planner scatters", () => {
    const workshops = [...data.workshops, { id: "spare", machines: [{ id: "unused" }] }];
    const { verdict, objective } = whatIf({ ...data, workshops }, stop("unused", 1), "rolling", 3);
    expect([verdict, objective.difference]).toEqual(["same", { mean: 0, low: 0, high: 0 }]);
    expect(objective.baseline.high).toBeGreaterThan(objective.baseline.low!);
  });

  test("one run gives no interval, and the report says so first", () => {
    const report = whatIf(two, stop("M1", 5));
    expect(Object.entries(report).slice(0, 2)).toEqual([
      ["verdict", "unclear"],
      ["conclusion", expect.stringContaining("One run cannot tell")],
    ]);
    expect(report.terms.makespan.variant).toEqual({ mean: 89, low: null, high: null });
  });
});

test("both sides meet the same luck, so a difference is known better than either side", () => {
  const patch = [{ op: "replace" as const, path: "/products/0/steps/0/machines/M1/setup", value: 15 }];
  const { baseline, difference } = whatIf(scenario({ simulation: { runTimeCv: 0.5 } }), { patch }, "fifo", 20).terms
    .makespan;
  expect(baseline.high! - baseline.low!).toBeGreaterThan(5);
  expect(difference).toEqual({ mean: expect.closeTo(10), low: expect.closeTo(10), high: expect.closeTo(10) });
});

describe.each(["rolling", "fifo"] as const)("under %s", (policy) => {
  const makespans = (changes: ChangesInput) => {
    const { baseline, variant } = whatIf(two, changes, policy).terms.makespan;
    return variant.mean - baseline.mean;
  };

  test.each<[string, ChangesInput, number]>([
    ["a failure", { from: 10, events: [{ type: "machine.failed", data: { machine: "M1", expectedRepair: 30 } }] }, 30],
    ["a cancellation before the arrival", { events: [{ type: "shoptwin.order.cancelled", data: { id: "B" } }] }, -34],
    [
      "another order",
      { from: 5, patch: [{ op: "add", path: "/orders/-", value: { id: "C", product: "P", quantity: 10 } }] },
      34,
    ],
    ["a larger order", { from: 5, patch: [{ op: "replace", path: "/orders/1/quantity", value: 11 }] }, 3],
    [
      "another machine",
      {
        from: 5,
        patch: [
          { op: "add", path: "/workshops/0/machines/-", value: { id: "M3" } },
          { op: "copy", from: "/products/0/steps/1/machines/M2", path: "/products/0/steps/1/machines/M3" },
        ],
      },
      -9,
    ],
    ["another policy", { from: 10, policy: policy === "fifo" ? "rolling" : "fifo" }, policy === "fifo" ? -4 : 4],
  ])("%s changes the makespan", (_, changes, difference) => {
    expect(makespans(changes)).toBe(difference);
  });
});

test("reports each order's chance of being on time", () => {
  const { orders } = whatIf(two, {
    from: 10,
    events: [{ type: "machine.failed", data: { machine: "M1", expectedRepair: 6 } }],
  });
  expect(orders).toEqual([
    { id: "A", baseline: { onTime: 1, p50: 55, p90: 55, due: 60 }, variant: { onTime: 0, p50: 61, p90: 61, due: 60 } },
    { id: "B", baseline: { onTime: 1, p50: 89, p90: 89, due: 95 }, variant: { onTime: 1, p50: 95, p90: 95, due: 95 } },
  ]);
});

test.each<[ChangesInput, string]>([
  [{ events: [{ type: "machine.failed", data: { machine: "M9" } }] }, 'events[0].data.machine: unknown machine "M9"'],
  [{ events: [{ type: "machine.failed", data: { machine: "M1" } }] }, "M1 is never repaired"],
  [{ patch: [{ op: "remove", path: "/nothing" }] }, "patch[0]: the scenario has nothing at /nothing"],
  [{ patch: [{ op: "remove", path: "/workshops/0/machines/0" }] }, 'unknown machine or workshop "M1"'],
  [{ patch: [{ op: "add", path: "/__proto__/polluted", value: 1 }] }, 'unknown key "polluted"'],
])("refuses %j", (changes, message) => {
  expect(() => whatIf(two, changes)).toThrow(message);
});

test("a fork from the past replays the orders and failures that really came", () => {
  const plant = running(scenario({ machines: [{ id: "M1", failures: { mtbf: 15, mttr: 20 } }, { id: "M2" }] }), {
    effort: 3,
  });
  plant.runTo(30).send("order.created", { id: "B", product: "P", quantity: 10 }).finish();
  expect(plant.state.machines.get("M1")!.failures).toBeGreaterThan(0);
  const then = folded(plant.log.filter(({ time }) => time <= 0));
  const changes = parseChanges({ events: [{ type: "order.cancelled", data: { id: "B" } }] });
  const fork = forkPlant(then, 0, plant.log.slice(then.state.seq), plant.state, plant.twin.time, changes);
  const [a, b] = compare(fork, changes, 3).orders;
  expect([a.baseline?.p90, b.baseline?.p90, b.variant]).toEqual([
    expect.closeTo(plant.state.closed.get("A")!.at),
    expect.closeTo(plant.state.closed.get("B")!.at),
    null,
  ]);
});

test.each(["rolling", "spt"] as const)(
  "under %s, a machine may stay down for good if others can do its work",
  (policy) => {
    const data = scenario({ steps: [{ id: "cut", machines: { M1: { timePerUnit: 1 }, M2: { timePerUnit: 20 } } }] });
    const { orders } = whatIf(data, { events: [{ type: "machine.failed", data: { machine: "M1" } }] }, policy);
    expect(orders[0].baseline?.p50).toBe(10);
    expect(orders[0].variant?.p50).toBeGreaterThanOrEqual(200);
  },
);

test("a fork takes a machine that is down with no end in sight to be back when the plan does", () => {
  const plant = running(scenario()).runTo(10).send("machine.failed", { machine: "M1" });
  plant.replan();
  const changes = parseChanges({});
  const fork = forkPlant(folded(plant.log), 10, [], plant.state, 10, changes);
  expect(compare(fork, changes, 1).terms.makespan.baseline.mean).toBe(plant.plan().terms.makespan);
});

describe("a quote", () => {
  const rush = { id: "rush", product: "P", quantity: 10, due: 90, weight: 50 };
  const quoted = (data: ScenarioInput) => {
    const plant = running({ ...data, objective: { tardiness: 1, flowTime: 0.01 }, rolling: { frozen: 0 } }).runTo(2);
    const before = structuredClone(plant.state);
    const result = quote({ state: plant.state, time: 2, order: rush });
    expect(structuredClone(plant.state)).toEqual(before);
    return result;
  };

  test("gives the completion and whom it delays, and changes nothing", () => {
    expect(quoted(two)).toMatchObject({
      completion: 89,
      p90: 89,
      onTime: 1,
      delays: [{ id: "B", before: 89, after: 123, delay: 34, becomesLate: true }],
    });
  });

  test("does not blame the order for what a better plan of the others would change", () => {
    const steps = [{ id: "cut", machines: { M1: { timePerUnit: 1 } } }];
    const orders = [100, 300, 10].map((quantity, at) => ({ id: `O${at}`, product: "P", quantity, due: 1000 + at }));
    const data = scenario({ steps, orders, objective: { flowTime: 1 } });
    data.products.push({ id: "other", steps: [{ id: "cut", machines: { M2: { timePerUnit: 1 } } }] });
    const { state } = running(data, { effort: 0 }).runTo(2);
    expect(quote({ state, time: 2, order: { id: "new", product: "other", quantity: 1 } }).delays).toEqual([]);
  });

  test("does not blame it for a lot that runs late", () => {
    const steps = [{ id: "cut", machines: { M1: { timePerLot: 100 } } }];
    const data = scenario({ steps, objective: { flowTime: 1 } });
    data.products.push({ id: "other", steps: [{ id: "cut", machines: { M2: { timePerUnit: 1 } } }] });
    const plant = running(data, { mode: "shadow" }).runTo(1);
    plant.send("lot.started", { order: "A", step: "cut", machine: "M1", at: 0 }).runTo(130);
    const order = { id: "new", product: "other", quantity: 1 };
    expect(quote({ state: plant.state, time: 130, order }).delays).toEqual([]);
  });

  test.each([0, 0.3])("follows the rule of a plant that has no plan, with noise %d", (runTimeCv) => {
    const steps = [{ id: "cut", machines: { M1: { timePerUnit: 3 } } }];
    const { state } = running(
      { ...two, products: [{ id: "P", steps }], simulation: { runTimeCv } },
      { policy: "edd" },
    ).runTo(2);
    const result = quote({ state, time: 2, order: rush });
    expect(result).toMatchObject({ completion: 60, delays: [{ id: "B", before: 60, after: 90, becomesLate: false }] });
    expect(result.p90 > 60).toBe(runTimeCv > 0);
  });

  test("promises a later date on an uncertain floor", () => {
    const { completion, p90, onTime } = quoted({ ...two, simulation: { runTimeCv: 0.3 } });
    expect(p90).toBeGreaterThan(completion + 5);
    expect(onTime).toBeLessThan(0.9);
  });
});
