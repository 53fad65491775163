import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import type { Lot } from "#model/plan";
import { buildShop } from "#model/shop";
import { Budget } from "#planner/budget";
import { running } from "#test/plant";
import { fixtureData, scenario } from "#test/scenarios";
import { completionOf } from "../orders/closing.js";
import { simulate } from "../runs/simulate.js";
import { replan } from "./replan.js";
import { historyOf } from "./situation.js";

const order = (id: string, more: object = {}) => ({ id, product: "P", quantity: 10, ...more });
const rolling = { frozen: 0, interval: 1000, stability: 0 };
const alerts = ({ state }: ReturnType<typeof running>) =>
  [...state.alerts.values()].map(({ kind, subject }) => `${kind} ${subject}`);

describe("a stream of orders through a real shop", () => {
  const shop = buildShop(fixtureData("shops/stream-300.json"));
  const options = { effort: 3, until: 7000 };
  const plans: { at: number; frozenUntil: number; lots: Lot[] }[] = [];
  const run = simulate(shop, { ...options, onPlan: (plan) => plans.push(plan) });

  test("completes every order that arrives", () => {
    expect(run.orders).toEqual(shop.orders.filter(({ arrival }) => arrival <= options.until));
    expect(run.orders.length).toBeGreaterThan(15);
  });

  test("has no order in a plan before its arrival", () => {
    const arrivals = new Map(shop.orders.map(({ id, arrival }) => [id, arrival]));
    expect(plans.flatMap(({ at, lots }) => lots.filter((lot) => arrivals.get(lot.order)! > at))).toEqual([]);
  });

  test("never moves a frozen lot", () => {
    const ran = new Map(run.lots.map((lot) => [lot.id, lot]));
    const frozen = plans
      .slice(1)
      .flatMap(({ frozenUntil }, at) => plans[at].lots.filter(({ setupStart }) => setupStart < frozenUntil));
    expect(frozen.length).toBeGreaterThan(100);
    expect(frozen.map(({ id }) => ran.get(id))).toEqual(frozen);
  });

  test("gives the same bytes for the same seed", () => {
    expect(JSON.stringify(simulate(shop, options))).toBe(JSON.stringify(run));
  });
});

describe("a replan", () => {
  test("with no orders gives an empty plan", () => {
    expect(running(scenario({ orders: [] })).replan()).toMatchObject({ lots: [], objective: 0, status: "optimal" });
  });

  test("with everything frozen changes nothing, and puts even a rush order behind it", () => {
    const plant = running(
      scenario({ orders: [order("A"), order("B")], rolling: { frozen: 1000 }, objective: { flowTime: 1 } }),
    ).runTo(1);
    const before = [plant.lots("A"), plant.lots("B")];
    expect(plant.replan()).toMatchObject({ lots: [], removed: [] });
    plant.send("order.created", order("rush", { weight: 100 })).replan();
    expect([plant.lots("A"), plant.lots("B")]).toEqual(before);
    expect(plant.lots("rush")[0]).toBe("cut M1 10 50-55-75");
  });

  test("lets a new lot fill a gap between frozen ones", () => {
    const plant = running(scenario({ orders: [order("A", { release: 40 })], rolling: { frozen: 1000 } })).runTo(1);
    plant.send("order.created", order("B", { quantity: 5 })).replan();
    expect([plant.lots("A")[0], plant.lots("B")[0]]).toEqual(["cut M1 10 40-45-65", "cut M1 5 1-6-16"]);
  });

  test("twice during a lot neither loses nor doubles its rest", () => {
    const plant = running(scenario({ rolling }));
    for (const time of [10, 20])
      plant
        .runTo(time)
        .send("order.created", order(`at ${time}`))
        .replan();
    expect(plant.finish().lots("A")[0]).toBe("cut M1 10 0-5-25");
  });

  test("carries a machine's prepared family over, unless maintenance comes between", () => {
    const steps = [{ id: "cut", machines: { M1: { timePerUnit: 2, setup: 5 } }, family: "steel" }];
    const orders = [order("A"), order("B", { arrival: 100 }), order("C", { arrival: 200 })];
    const plant = running(
      scenario({ steps, orders, machines: [{ id: "M1", blocked: [{ from: 150, to: 160 }] }] }),
    ).finish();
    expect(["A", "B", "C"].flatMap(plant.lots)).toEqual([
      "cut M1 10 0-5-25",
      "cut M1 10 100-100-120",
      "cut M1 10 200-205-225",
    ]);
  });

  test("without news is never worse, and changes nothing that does not pay its price", () => {
    for (const stability of [0, 1e6]) {
      const plant = running({ ...fixtureData("shops/book-30.json"), rolling: { stability } }, { effort: 30 }).runTo(
        600,
      );
      const before = plant.plan().objective;
      const change = plant.replan();
      expect(change.objective).toBeLessThanOrEqual(before);
      expect(change.impact!.lots.length > 0).toBe(stability === 0);
    }
  });

  test("optimises nothing beyond the horizon, but places it", () => {
    const orders = [
      order("A"),
      order("B", { release: 500, quantity: 50, due: 600 }),
      order("C", { arrival: 1, release: 500, quantity: 1, due: 700 }),
    ];
    const completions = [100, 1000].map((horizon) => {
      const plant = running(scenario({ orders, objective: { flowTime: 1 }, rolling: { horizon } }), {
        effort: 10,
      }).runTo(2);
      return plant.plan().lots.find(({ id }) => id === "C/finish/1")!.end;
    });
    expect(completions).toEqual([762, 510]);
  });

  test("that events have overtaken is dropped", () => {
    const plant = running(scenario({ orders: [order("A"), order("B")], rolling })).runTo(1);
    const request = plant.twin.replanRequest();
    const result = replan(plant.twin.plant.shop, request, Budget.ofEffort(1));
    plant.send("order.cancelled", { id: "B" });
    expect(plant.twin.adopt(request, result)).toBe(false);
  });
});

test("a large plant appends a new order at once, without spoiling the replan that is under way", () => {
  const data = fixtureData("shops/stream-300.json");
  const plant = running(
    { ...data, orders: data.orders!.slice(0, 90).map((own) => ({ ...own, arrival: 0 })) },
    { effort: 0 },
  ).runTo(400);
  const { twin } = plant;
  const faults = () => checkPlan(twin.plant.shop, plant.plan().orders, plant.plan(), historyOf(twin.plant)).violations;
  const completion = () => completionOf(twin.plant, plant.state.orders.get("new")!);
  const request = twin.replanRequest(5);
  plant.send("order.created", { id: "new", product: "unit-01", quantity: 5 });
  twin.appendOrders(5);
  const stopgap = completion()!;
  expect([stopgap > 400, faults()]).toEqual([true, []]);
  expect(twin.adopt(request, replan(twin.plant.shop, request, Budget.ofEffort(5)))).toBe(true);
  twin.appendOrders(5);
  expect([completion()! > 400, faults()]).toEqual([true, []]);
  plant.replan();
  expect(completion()).toBeLessThan(stopgap);
});

describe("an order in progress", () => {
  const cutting = () => running(scenario({ rolling })).runTo(10);

  test("that grows gets the rest made by new lots", () => {
    expect(cutting().send("order.changed", { id: "A", quantity: 14 }).finish().lots("A")).toEqual([
      "cut M1 10 0-5-25",
      "cut M1 4 25-30-38",
      "finish M2 14 34-38-80",
    ]);
  });

  test("that shrinks finishes the lot that has begun, and only what it needs after that", () => {
    expect(cutting().send("order.changed", { id: "A", quantity: 4 }).finish().lots("A")).toEqual([
      "cut M1 10 0-5-25",
      "finish M2 4 21-25-37",
    ]);
  });

  test("that is cancelled finishes the lot that has begun, and the log says what was freed", () => {
    const plant = cutting().send("order.cancelled", { id: "A" });
    expect(plant.log.at(-1)?.data).toEqual({
      id: "A",
      freed: { lots: ["A/finish/1"], reason: "order A was cancelled" },
    });
    expect(plant.finish().lots("A")).toEqual(["cut M1 10 0-5-25"]);
    expect(plant.state.closed.get("A")?.status).toBe("cancelled");
  });

  test("whose deadline is out of reach gets an alert, and goes first", () => {
    const plant = running(scenario({ orders: [order("A"), order("B"), order("C")], rolling })).runTo(1);
    const last = plant.plan().lots.at(-1)!.order;
    plant.send("order.changed", { id: last, deadline: 30 }).replan();
    expect(alerts(plant)).toEqual([`deadline ${last}`]);
    expect(plant.lots(last)[0]).toBe("cut M1 10 25-30-50");
  });
});

describe("events", () => {
  test("dated ahead wait for their time, and late ones keep their date", () => {
    const plant = running(scenario({ orders: [] }))
      .runTo(50)
      .send("order.created", order("early", { at: 20 }))
      .send("order.created", order("later", { at: 80 }));
    plant.send("order.changed", { id: "later", quantity: 2 });
    expect([...plant.state.orders.values()].map(({ order: { id, arrival } }) => [id, arrival])).toEqual([
      ["early", 20],
    ]);
    expect(plant.runTo(80).state.orders.get("later")?.order).toMatchObject({ arrival: 80, quantity: 2 });
  });

  test("that no longer apply when their time comes raise an alert", () => {
    expect(alerts(running(scenario()).send("order.cancelled", { id: "A", at: 100 }).finish())).toEqual([
      "event-rejected order.cancelled",
    ]);
  });

  test("for an order that no machine can hold are refused", () => {
    const plant = running(scenario({ machines: [{ id: "M1", capacity: 10 }, { id: "M2" }] }));
    expect(() => plant.send("order.created", order("B", { quantity: 11 }))).toThrow(
      "M1 has a capacity of 10, and they need 11",
    );
  });
});

describe("a machine", () => {
  const parallel = scenario({
    steps: [{ id: "cut", machines: { M1: { timePerUnit: 2 }, M2: { timePerUnit: 9 } } }],
    orders: [order("A"), order("B")],
    rolling: { ...rolling, frozen: 30 },
  });

  test("that fails resumes its lot after the repair, and keeps its frozen lots if that is soon", () => {
    const plant = running(parallel).runTo(5).send("machine.failed", { machine: "M1", expectedRepair: 10 });
    expect(alerts(plant)).toEqual(["machine-down M1"]);
    expect(["A", "B"].flatMap(plant.finish().lots).sort()).toEqual(["cut M1 10 0-0-30", "cut M1 10 30-30-50"]);
    expect(alerts(plant)).toEqual([]);
  });

  test("that is down past the window gives up its frozen lots, and the log says why", () => {
    const change = running(parallel).runTo(5).send("machine.failed", { machine: "M1", expectedRepair: 500 }).replan();
    expect(change.freed).toEqual([{ reason: "M1 is down until 505", lots: [expect.stringMatching(/cut/)] }]);
    expect(change.lots.find(({ id }) => id === change.freed[0].lots[0])).toMatchObject({ machine: "M2", start: 5 });
  });

  test("that is blocked finishes its lot first, with an alert", () => {
    const plant = running(scenario({ orders: [order("A"), order("B")], rolling }))
      .runTo(10)
      .send("machine.blocked", { machine: "M1", from: 15, to: 40 });
    expect(alerts(plant.runTo(20))).toEqual(["overrun M1"]);
    expect(plant.runTo(30).state.machines.get("M1")).toMatchObject({ state: "maintenance", since: 25 });
    expect(["A", "B"].map((id) => plant.finish().lots(id)[0]).sort()).toEqual([
      "cut M1 10 0-5-25",
      "cut M1 10 40-45-65",
    ]);
  });
});

describe("a pin", () => {
  const busy = () => {
    const steps = [
      { id: "cut", machines: { M1: { timePerUnit: 2 }, M3: { timePerUnit: 9 } } },
      { id: "finish", machines: { M2: { timePerUnit: 1 } }, inputs: [{ step: "cut" }] },
    ];
    const machines = [{ id: "M1" }, { id: "M2", blocked: [{ from: 300, to: 320 }] }, { id: "M3" }];
    const orders = [order("A", { weight: 9 }), order("B", { weight: 5 }), order("C")];
    return running(
      scenario({ steps, machines, orders, objective: { flowTime: 1 }, rolling: { ...rolling, frozen: 100 } }),
    ).runTo(1);
  };

  test("overrules the planner, frozen lots included, until it is taken away", () => {
    const plant = busy().send("lot.pinned", { lot: "B/cut/1", machine: "M3", start: 200 });
    expect(plant.replan().freed[0].reason).toBe("lot B/cut/1 was pinned");
    plant.replan();
    expect(plant.lots("B")[0]).toBe("cut M3 10 200-200-290");
    plant.send("lot.unpinned", { lot: "B/cut/1" }).replan();
    expect(plant.lots("B")[0]).toMatch(/^cut M1/);
  });

  test("pulls forward what its lot needs", () => {
    const plant = busy().send("lot.pinned", { lot: "C/finish/1", start: 40 });
    expect(plant.finish().lots("C")).toEqual(["cut M1 10 20-20-40", "finish M2 10 40-40-50"]);
  });

  test.each([
    [{ lot: "A/cut/1", start: 50 }, "has begun"],
    [{ lot: "B/cut/1", machine: "M2" }, "M2 cannot run step cut"],
    [{ lot: "C/finish/1", start: 30 }, "cannot start before 40"],
    [{ lot: "C/finish/1", start: 295 }, "M2 is blocked from 300 to 320"],
  ])("%j is refused", (pin, reason) => {
    expect(() => busy().send("lot.pinned", pin)).toThrow(reason);
  });
});
