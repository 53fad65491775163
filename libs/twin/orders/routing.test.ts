import { describe, expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { folded, running, type Running } from "#test/plant";
import { twoWays } from "#test/scenarios";
import { update } from "../revision/update.js";
import { orderDetail } from "../views/details.js";
import { quote } from "../what-if/quote.js";

const order = (id: string, more: object = {}) => ({ id, product: "P", quantity: 10, ...more });
/** A is released at 100, so until then it has not begun. */
const later = (parts: Partial<ScenarioInput> = {}) =>
  twoWays({
    orders: [order("A", { release: 100 })],
    objective: { flowTime: 1 },
    rolling: { frozen: 10, interval: 1000, stability: 0 },
    ...parts,
  });
const detail = ({ twin }: Running, id = "A") => orderDetail(twin.plant, id, twin.time)!;
const replays = (plant: Running) => expect(folded(plant.log).state).toEqual(plant.state);
const block = { machine: "M2", from: 110, to: 400 };

describe("a replan", () => {
  test("takes another routing when that is better, and the floor follows", () => {
    const plant = running(later()).runTo(1);
    expect(detail(plant).routingId).toBe("main");
    const change = plant.send("machine.blocked", block).replan();
    expect([change.routings, change.removed]).toEqual([{ A: "laser" }, ["A/cut/1", "A/finish/1"]]);
    expect(plant.plan()).toMatchObject({ routings: { A: "laser" }, objective: 60 });
    expect(plant.plan().orders[0]).not.toHaveProperty("chosen");
    expect(plant.finish().lots("A")).toEqual(["burn L 10 100-100-160"]);
    replays(plant);
  });

  test.each([
    ["has begun", 105, {}],
    ["is frozen", 95, {}],
    ["is pinned", 1, { lot: "A/cut/1" }],
  ])("keeps the routing of an order that %s", (_, time, pin) => {
    const plant = running(later()).runTo(time);
    if ("lot" in pin) plant.send("lot.pinned", pin);
    plant.send("machine.blocked", block).replan();
    expect(plant.plan().routings).toEqual({ A: "main" });
  });

  test("changes a routing only if that pays for the lots that it gives up", () => {
    const after = (stability: number) => {
      const plant = running(later({ rolling: { frozen: 10, interval: 1000, stability } })).runTo(80);
      plant.send("machine.blocked", { machine: "M2", from: 110, to: 135 }).replan();
      return plant.plan().routings;
    };
    // Waiting for the block ends at 165, and the laser at 160.
    expect([after(0.1), after(1000)]).toEqual([{ A: "laser" }, { A: "main" }]);
  });

  test("takes up the routings of a finding", () => {
    const plant = running(later({ orders: [order("A", { release: 100, routing: "laser" })] }), { effort: 0 }).runTo(1);
    plant.send("order.changed", { id: "A", routing: null }).replan();
    expect(plant.plan().routings).toEqual({ A: "laser" });
    plant.find();
    expect(plant.replan().routings).toEqual({ A: "main" });
  });
});

describe("a planner", () => {
  test("fixes and frees a routing until the order has begun", () => {
    const plant = running(later()).runTo(95);
    plant.send("order.changed", { id: "A", routing: "laser" }).replan();
    expect([plant.lots("A"), detail(plant).fixedRouting]).toEqual([["burn L 10 100-100-160"], "laser"]);
    plant.runTo(101).send("order.changed", { id: "A", routing: null });
    expect(detail(plant)).toMatchObject({ routingId: "laser", routings: [{ isOpen: false }, { isOpen: false }] });
    expect(() => plant.send("order.changed", { id: "A", routing: "main" })).toThrow(
      "routing: work on A has begun, so it keeps the routing laser",
    );
    replays(plant.finish());
  });

  test("states progress, which is of the main routing unless only another has its steps", () => {
    const plant = running(later({ orders: ["A", "B"].map((id) => order(id, { release: 100 })) })).runTo(1);
    const [onLaser, onMain] = detail(plant).routingId === "laser" ? ["A", "B"] : ["B", "A"];
    plant.send("order.changed", { id: onLaser, progress: [{ step: "cut", good: 4 }] });
    plant.send("order.changed", { id: onMain, progress: [{ step: "burn", good: 4 }] }).replan();
    expect(plant.plan().routings).toEqual({ [onLaser]: "main", [onMain]: "laser" });
    expect(plant.plan().orders.find(({ id }) => id === onMain)!.routing).toBe("laser");
    replays(plant.finish());
  });

  test("removes an alternative, unless an order has begun by it or is told to take it", () => {
    const [{ id, steps }] = twoWays().products;
    const removal = { products: [{ id, steps }] };
    const rerouted = () => running(later()).send("machine.blocked", block).runTo(1);
    const plant = rerouted().send("plant.revised", removal);
    expect(plant.finish().lots("A")).toEqual(["cut M1 10 100-100-120", "finish M2 10 400-400-430"]);
    replays(plant);
    for (const needing of [rerouted().runTo(101), rerouted().send("order.changed", { id: "A", routing: "laser" })])
      expect(() => needing.send("plant.revised", removal)).toThrow(
        "the routing laser of P is still needed for order A",
      );
    expect(() => running(later()).send("plant.revised", { removed: { machines: ["L"] } })).toThrow(
      "step burn of the product P, routing laser, has no other machine",
    );
  });

  test("sends an order book, whose routing counts until the order has begun", () => {
    const plant = running(later()).runTo(1);
    const send = (spec: object) => {
      const rows = [{ id: "A", status: "open" as const, spec }];
      return update(plant.twin, { book: { rows, blank: ["routing"], labels: [], unread: [], missing: "keep" } });
    };
    expect([send({ routing: "laser" }).changes, send({ routing: "laser" }).changes]).toEqual([
      ["order A: routing none → laser"],
      [],
    ]);
    expect(send({}).changes).toEqual(["order A: routing laser → none"]);
    plant.runTo(101);
    expect(send({ routing: "laser" })).toMatchObject({
      changes: [],
      notes: ["order A has the routing laser in the book, but has begun by main"],
    });
  });

  test("gets a quote by the routing that is free", () => {
    const busy = running(later({ orders: ["A", "B", "C"].map((id) => order(id, { routing: "main" })) })).runTo(1);
    expect(quote({ state: busy.state, time: 1, order: order("Q") })).toMatchObject({
      routing: "laser",
      completion: 61,
    });
  });
});

test("under a priority rule an order takes the routing that is through soonest", () => {
  const orders = [order("A"), order("B", { arrival: 1, routing: "main" }), order("C", { arrival: 2 })];
  const plant = running(later({ orders }), { policy: "fifo" }).finish();
  expect(["A", "B", "C"].map((id) => detail(plant, id).routingId)).toEqual(["main", "main", "laser"]);
  replays(plant);
});

describe("a real floor", () => {
  const burn = { order: "A", step: "burn", machine: "L" };
  const cut = { order: "A", step: "cut", machine: "M1" };

  test("that reports a step of another routing is right, and a retraction undoes it", () => {
    const plant = running(later({ orders: [order("A", { routing: "main" })] }), { mode: "shadow" }).runTo(1);
    const id = String(plant.log.length);
    plant.send("lot.started", burn).replan();
    expect([plant.lots("A"), [...plant.state.alerts.values()].map(({ message }) => message)]).toEqual([
      ["burn L 10 1-1-61"],
      ["A was to take the routing main, but the floor makes it by laser"],
    ]);
    expect(plant.plan().orders[0].routing).toBe("laser");
    plant.send("event.retracted", { source: "test", id }).replan();
    expect([plant.plan().routings, [...plant.state.alerts.keys()]]).toEqual([{ A: "main" }, []]);
    replays(plant);
  });

  test("that goes another way after a common step keeps that step's work", () => {
    const data = later({ orders: [order("A", { routing: "main" })] });
    const [{ steps, alternatives }] = data.products;
    alternatives![0].steps = [steps[0], { ...alternatives![0].steps[0], inputs: [{ step: "cut" }] }];
    const plant = running(data, { mode: "shadow" }).runTo(0).send("lot.started", cut);
    plant.runTo(20).send("lot.finished", { ...cut, good: 10 });
    plant.runTo(25).send("lot.started", burn).replan();
    expect(plant.lots("A")).toEqual(["cut M1 10 0-0-20", "burn L 10 25-25-85"]);
    plant.runTo(85).send("lot.finished", { ...burn, good: 10 });
    expect(detail(plant)).toMatchObject({ status: "completed", routingId: "laser" });
    replays(plant);
  });

  test("that starts over by another routing keeps the time that it has booked", () => {
    const plant = running(later({ orders: [order("A")] }), { mode: "shadow" })
      .runTo(0)
      .send("lot.started", cut);
    plant.runTo(8).send("lot.progressed", { ...cut, good: 4 });
    plant.runTo(10).send("lot.started", burn).replan();
    expect(detail(plant).lots.map(({ step, phase, start, end }) => [step, phase, start, end])).toEqual([
      ["cut", "finished", 0, 10],
      ["burn", "running", 10, 70],
    ]);
    replays(plant);
  });
});
