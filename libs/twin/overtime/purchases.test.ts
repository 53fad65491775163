import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { buildShop } from "#model/shop";
import { Budget } from "#planner/budget";
import { folded, running, type Running } from "#test/plant";
import { saturday, weekend } from "#test/scenarios";
import { kpisOf } from "../analysis/kpis.js";
import { replan } from "../rolling/replan.js";
import { simulate } from "../runs/simulate.js";
import { scheduleView } from "../views/details.js";
import { stateView } from "../views/present.js";
import { parseChanges } from "../what-if/changes.js";
import { forkScenario } from "../what-if/fork.js";
import { quote } from "../what-if/quote.js";
import { runPair } from "../what-if/run.js";

const ROLLING = { frozen: 4, interval: 100, stability: 0 };
const plantOf = (parts = {}, founding = {}) => running(weekend({ rolling: ROLLING, ...parts }), founding);
const statuses = ({ twin }: Running) => stateView(twin.plant, twin.time).overtime.map(({ status }) => status);
const EASY = [{ id: "A", product: "P", quantity: 12, due: 200 }];

test("a purchase is dropped when it no longer pays, until it is within the frozen window", () => {
  const B = { id: "B", product: "P", quantity: 8, release: 20, due: 40 };
  const cancelledAt = (time: number) => {
    const plant = plantOf({ orders: [B] }).runTo(time);
    const before = statuses(plant);
    return [...before, ...statuses(plant.send("order.cancelled", { id: "B" }).runTo(time + 0.5))];
  };
  expect(cancelledAt(25)).toEqual(["planned", "offered"]);
  expect(cancelledAt(27)).toEqual(["fixed", "fixed"]);
});

test.each(["simulate", "shadow"] as const)("overtime is bought for a lot that has begun (%s)", (mode) => {
  const plant = plantOf({ orders: EASY }, { mode }).runTo(6);
  if (mode === "shadow") plant.send("lot.started", { order: "A", step: "cut", machine: "M1" });
  expect(plant.runTo(12).lots("A")).toEqual(["cut M1 12 6-6-82"]);
  expect(plant.send("order.changed", { id: "A", due: 36 }).replan().overtime).toEqual(["sat"]);
  expect(plant.lots("A")).toEqual(["cut M1 12 6-6-34"]);
  expect(plant.runTo(31).state.machines.get("M1")?.state).toBe("running");
  plant.runTo(34);
  if (mode === "shadow") plant.send("lot.finished", { order: "A", step: "cut", machine: "M1" });
  const { machines, overtimeCost } = kpisOf(plant.runTo(40).twin.plant, 40);
  expect([machines[0].timeIn.running, machines[0].timeIn.idle, overtimeCost]).toEqual([12, 4, 10]);
  expect(folded(plant.log).state).toEqual(plant.state);
});

test("frozen lots come forward into new overtime, but not where those that have begun would lack people", () => {
  const orders = ["A", "B"].map((id) => ({ id, product: "P", quantity: 10, due: 200 }));
  const hurried = (parts: object) => {
    const plant = plantOf({ orders, rolling: { ...ROLLING, frozen: 100 }, ...parts }).runTo(12);
    for (const { id } of orders) plant.send("order.changed", { id, due: 36 });
    return [plant.replan().overtime, ...orders.map(({ id }) => plant.state.orders.get(id)!.lots[0].end).sort()];
  };
  expect(hurried({ overtime: [saturday({ to: 42 })] })).toEqual([["sat"], 32, 42]);
  const crews = {
    machines: ["M1", "M2"].map((id) => ({ id, calendar: "days", needs: [{ resource: "operator" }] })),
    steps: [{ id: "cut", machines: { shop: { timePerUnit: 1 } } }],
    resources: ["Ann", "Bob"].map((id) => ({ id, skills: ["operator"], calendar: "days" })),
  };
  expect(hurried({ ...crews, overtime: [saturday({ for: ["shop", "Ann", "Bob"] })] })).toEqual([["sat"], 32, 32]);
  expect(hurried({ ...crews, overtime: [saturday({ for: ["shop", "Ann"] })] })).toEqual([[], 80, 80]);
});

test("an offer that has begun is not bought, not even by a plan that was asked for before", () => {
  const plant = plantOf({ orders: EASY }).runTo(29).send("order.changed", { id: "A", due: 36 });
  const request = plant.twin.replanRequest();
  const replanned = replan(plant.twin.plant.shop, request, Budget.ofEffort(10));
  plant.twin.advance(31);
  expect([replanned.plan.overtime, plant.twin.adopt(request, replanned)]).toEqual([["sat"], false]);
  expect([plant.replan().overtime, statuses(plant)]).toEqual([[], ["lapsed"]]);
});

test("a finding brings its overtime along", () => {
  const plant = plantOf({}, { effort: 0 }).runTo(1);
  expect(statuses(plant)).toEqual(["offered"]);
  plant.find(10);
  expect(plant.replan().overtime).toEqual(["sat"]);
});

describe("a revision", () => {
  test("adds, changes and removes offers, and a purchase lasts while its offer keeps its beginning", () => {
    const plant = plantOf({ overtime: undefined }).runTo(27);
    const after = (revision: object) => statuses(plant.send("plant.revised", revision));
    expect(after({ overtime: [saturday()] })).toEqual(["offered"]);
    expect(plant.log.at(-1)?.data).toMatchObject({ changes: ["new overtime sat"] });
    plant.replan();
    expect(after({ overtime: [saturday({ cost: 99 })] })).toEqual(["fixed"]);
    expect(after({ overtime: [saturday({ from: 32 })] })).toEqual(["offered"]);
    expect(after({ overtime: [saturday({ agreed: true })] })).toEqual(["fixed"]);
    expect(after({ removed: { overtime: ["sat"] } })).toEqual([]);
    plant.replan();
    expect(plant.lots("A")).toEqual(["cut M1 12 6-6-82"]);
    expect(() => after({ removed: { overtime: ["sat"] } })).toThrow('unknown overtime "sat"');
    expect(() => after({ overtime: [saturday({ for: ["M7"] })] })).toThrow("overtime[0].for[0]: unknown machine");
  });

  test("leaves what has been worked in the history and the KPIs", () => {
    const plant = plantOf({ orders: [{ ...EASY[0], quantity: 20, due: 36, weight: 5 }] }).runTo(50);
    plant.send("plant.revised", { removed: { overtime: ["sat"] } }).runTo(51);
    const { offShift } = scheduleView(plant.twin.plant, 51).machines[0];
    expect([offShift[0], kpisOf(plant.twin.plant, 51).overtimeCost]).toEqual([{ from: 14, to: 30 }, 10]);
    expect(plant.finish().lots("A")).toEqual(["cut M1 20 6-6-82"]);
  });

  test("takes a removed machine out of the offers", () => {
    const machines = ["M1", "M2"].map((id) => ({ id, calendar: "days" }));
    const overtime = [saturday({ for: ["M1", "M2"] }), saturday({ id: "other", for: ["M2"] })];
    const plant = plantOf({ machines, overtime }).send("plant.revised", { removed: { machines: ["M2"] } });
    expect(plant.state.scenario.overtime).toEqual([saturday()]);
  });
});

test.each(["rolling", "edd"] as const)("a run under %s buys what pays, and passes the checker", (policy) => {
  const outcome = (parts: object) => {
    const shop = buildShop(weekend(parts));
    const run = simulate(shop, { policy, effort: 10 });
    expect(checkPlan(shop, shop.orders, run).violations).toEqual([]);
    return [run.overtime, run.objective];
  };
  expect(outcome({})).toEqual([["sat"], 10]);
  expect(outcome({ overtime: [saturday({ cost: 47 })] })).toEqual([[], 46]);
  expect(outcome({ limits: { overtimeCost: 9 } })).toEqual([[], 46]);
  expect(outcome({ overtime: [saturday({ cost: 900 })], orders: [{ ...EASY[0], deadline: 40 }] })).toEqual([
    ["sat"],
    900,
  ]);
  const steps = [{ id: "cut", pausable: false, machines: { M1: { timePerUnit: 1 } } }];
  expect(outcome({ steps, overtime: [saturday({ to: 42 })], orders: EASY })).toEqual([["sat"], 10]);
  const machines = [{ id: "M1", calendar: "days", needs: [{ resource: "Ann" }] }];
  const overtime = [saturday(), saturday({ id: "ann", for: ["Ann"] })];
  expect(outcome({ machines, resources: [{ id: "Ann", calendar: "days" }], overtime })).toEqual([["sat", "ann"], 20]);
});

test("a what-if and a quote say what the overtime would cost", () => {
  const changes = parseChanges({ patch: [{ op: "add", path: "/overtime/-", value: saturday() }] });
  const fork = forkScenario(buildShop(weekend({ overtime: undefined })), changes);
  const { baseline, variant } = runPair({ fork, changes, settings: { runs: 1, effort: 10 }, run: 0 });
  expect([baseline.terms, variant.terms]).toMatchObject([
    { tardiness: 46, overtimeCost: 0 },
    { tardiness: 0, overtimeCost: 10 },
  ]);
  const { state } = plantOf({ orders: [] }).runTo(1);
  expect(quote({ state, time: 1, order: weekend().orders![0] as never })).toMatchObject({
    completion: 34,
    overtime: [{ id: "sat", cost: 10 }],
  });
});
