import { describe, expect, test } from "@jest/globals";
import { inSequence, type Lot } from "#model/plan";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { runs, scenarios } from "#test/arbitrary";
import { folded, running, type Running } from "#test/plant";
import { fixtureData, scenario, solved } from "#test/scenarios";
import fc from "fast-check";
import { stateView } from "../views/present.js";
import { simulate } from "./simulate.js";

const NONE = fixtureData("cases/choices/buffer-none.json");

/** Cutting takes 10 and finishing 30, and M2 is blocked until 50. */
const line = (buffer: number | undefined, more: Partial<ScenarioInput> = {}) =>
  scenario({
    machines: [{ id: "M1" }, { id: "M2", blocked: [{ from: 0, to: 50 }] }],
    steps: [
      { id: "cut", machines: { M1: { timePerUnit: 1 } } },
      { id: "finish", machines: { M2: { timePerUnit: 3 } }, inputs: [{ step: "cut", buffer }] },
    ],
    rolling: { frozen: 1, interval: 1000 },
    ...more,
  });
const alertsOf = ({ state }: Running) => [...state.alerts.values()].map(({ kind }) => kind).sort();

test("with buffers and interest, a run without noise is its last plan, and misses nothing", () => {
  const times = (lots: Lot[]) =>
    inSequence(lots).map(({ id, start, end }) => `${id} ${start.toFixed(4)} ${end.toFixed(4)}`);
  let count = 0;
  fc.assert(
    fc.property(scenarios({ approximate: true, living: true, supplies: true, buffers: true }), (given) => {
      if (solved(given, 0).outcome !== "planned") return;
      const planned = new Map<string, Lot>();
      const onPlan = ({ lots }: { lots: Lot[] }) => lots.forEach((lot) => planned.set(lot.id, lot));
      const run = simulate(buildShop(given), { effort: 3, onPlan });
      expect(run.misses).toEqual([]);
      expect(times(run.lots).sort()).toEqual(times(run.lots.map(({ id }) => planned.get(id)!)).sort());
      count++;
    }),
    runs(16),
  );
  expect(count).toBeGreaterThan(6);
});

test("the floor holds a lot back for its buffer, and the explanation says so", () => {
  const plant = running(line(0)).finish();
  expect(plant.lots("A")).toEqual(["cut M1 10 40-40-50", "finish M2 10 50-50-80"]);
  const [{ parts }] = simulate(buildShop(line(0)), { explain: true, effort: 1 }).explanations!;
  expect(parts).toMatchObject({ waitingForBuffer: 40, waitingForMachine: 0, working: 40 });
});

test("material for a buffer leaves when it is made, under a priority rule too", () => {
  for (const policy of ["rolling", "fifo"] as const) {
    const run = simulate(buildShop(line(10)), { policy, effort: 1 });
    expect([run.misses, run.flows[0].transfers]).toEqual([[], [{ quantity: 10, depart: 10, arrive: 10 }]]);
  }
});

test("a priority rule overfills a buffer, which is an alert until the lot is done, and a miss", () => {
  const plant = running(NONE, { policy: "fifo" }).runTo(12);
  expect([...plant.state.alerts.values()]).toMatchObject([
    { kind: "overfull", message: "at 10, 10 units of make waited for lot A/finish/1, whose buffer holds 0" },
  ]);
  expect(folded(plant.log).state.alerts).toEqual(plant.state.alerts);
  expect(alertsOf(plant.finish())).toEqual([]);
  expect(simulate(buildShop(NONE), { policy: "fifo" }).misses).toMatchObject([{ rule: "buffer", subject: "A" }]);
});

describe("when reality interferes", () => {
  test("a source that has not begun moves with its target", () => {
    const plant = running(line(0)).runTo(20).send("machine.blocked", { machine: "M2", from: 50, to: 70 });
    plant.replan();
    expect(plant.lots("A")).toEqual(["cut M1 10 60-60-70", "finish M2 10 70-70-100"]);
    expect(alertsOf(plant)).toEqual([]);
  });

  test("one that has begun overfills the buffer, for as short a time as can be", () => {
    const orders = ["A", "B"].map((id, at) => ({ id, product: "P", quantity: 10, weight: at ? 1 : 2 }));
    const plant = running(line(0, { orders, objective: { flowTime: 1 } })).runTo(45);
    plant.send("machine.blocked", { machine: "M2", from: 50, to: 70 }).send("order.changed", { id: "B", weight: 100 });
    plant.replan();
    expect([plant.lots("A")[1], alertsOf(plant)]).toEqual(["finish M2 10 70-70-100", ["buffer"]]);
    expect(alertsOf(plant.runTo(60))).toEqual(["buffer", "overfull"]);
    expect(plant.lots("B")).toEqual(["cut M1 10 90-90-100", "finish M2 10 100-100-130"]);
  });

  test("a breakdown in a real shop does not tear the rest of the plan apart", () => {
    const data = fixtureData("shops/book-30.json");
    for (const { id, inputs = [] } of data.products.flatMap(({ steps }) => steps))
      for (const input of inputs) if (/^(turn|mill|harden)/.test(id)) input.buffer = 0;
    const plant = running(data, { effort: 0 }).runTo(600);
    const before = plant.plan().objective;
    plant.send("machine.failed", { machine: "turn-2", expectedRepair: 120 });
    // Letting all lots slide would more than double it, and overfill eleven buffers.
    expect(plant.replan().objective).toBeLessThan(1.75 * before);
    expect(alertsOf(plant).filter((kind) => kind === "buffer").length).toBeLessThan(5);
  });

  test("a real floor that works ahead is told", () => {
    const plant = running(line(4), { mode: "shadow" }).runTo(1);
    const report = (time: number, kind: string, step: string, machine: string) => {
      plant.runTo(time).send(`lot.${kind}`, { order: "A", step, machine });
      plant.replan();
    };
    report(2, "started", "cut", "M1");
    report(12, "finished", "cut", "M1");
    expect(alertsOf(plant.runTo(13))).toEqual(["buffer", "overfull"]);
    report(50, "started", "finish", "M2");
    report(80, "finished", "finish", "M2");
    expect(alertsOf(plant)).toEqual([]);
  });

  test("a revision gives waiting orders their buffer", () => {
    const data = line(undefined, { orders: [{ id: "A", product: "P", quantity: 10, release: 20 }] });
    const plant = running(data).runTo(1);
    plant.send("plant.revised", { products: line(0).products }).replan();
    expect(plant.lots("A")[0]).toBe("cut M1 10 40-40-50");
  });
});

test("interest holds a dear lot back, and comes and goes by revision", () => {
  const data = line(undefined, {
    orders: [{ id: "A", product: "P", quantity: 10, release: 10 }],
    objective: { makespan: 1, interestLoss: 1 },
  });
  data.products[0].steps[0].machines = { M1: { timePerUnit: 1, costPerUnit: 1e5 } };
  const plant = running(data).runTo(1);
  expect(plant.lots("A")[0]).toBe("cut M1 10 10-10-20");
  plant.send("plant.revised", { interest: 0.1 }).send("order.changed", { id: "A", revenue: 3e6 }).replan();
  expect(plant.lots("A")[0]).toBe("cut M1 10 40-40-50");
  const worth = (minutes: number) => 1.1 ** (-minutes / (365 * 1440));
  const value = 3e6 * worth(80) - 1e6 * worth(40);
  expect(plant.plan().netPresentValue).toBeCloseTo(value, 4);
  expect(stateView(plant.twin.plant, 1).orders[0].netPresentValue).toBeCloseTo(value, 4);
  const { scenario: revised } = plant.state;
  const run = simulate(buildShop({ ...revised, orders: [{ ...data.orders![0], revenue: 3e6 }] }), {
    explain: true,
    effort: 20,
  });
  expect([run.netPresentValue, run.explanations![0].parts.heldForInterest]).toEqual([expect.closeTo(value, 4), 30]);
  expect(plant.send("plant.revised", { interest: null }).plan().terms.interestLoss).toBe(0);
});
