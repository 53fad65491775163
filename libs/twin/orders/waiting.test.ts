import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { parseEvent } from "#model/events";
import { orderSchema, type ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { NOW, shadowShop } from "#test/live";
import { folded, running, type Running } from "#test/plant";
import { scenario } from "#test/scenarios";
import { orderDetail } from "../views/details.js";
import { historyOf } from "../rolling/situation.js";
import { simulate } from "../runs/simulate.js";
import { stateView } from "../views/present.js";
import { parseChanges, settingsSchema } from "../what-if/changes.js";
import { forkPlant } from "../what-if/fork.js";
import { quote } from "../what-if/quote.js";
import { runPair } from "../what-if/run.js";

/** A is cut on M1 until 25 and finished on M2 until 55. The parent Q is fitted in 10, by default on M3. */
const parent = (more: object = {}, machines: object = { M3: { timePerLot: 10 } }) => ({
  id: "Q",
  quantity: 1,
  steps: [{ id: "fit", machines }],
  after: [{ order: "A" }],
  ...more,
});
const part = (more: object = {}) => ({ id: "A", product: "P", quantity: 10, ...more });
const shop = (orders: object[], frozen = 100) =>
  scenario({
    machines: [{ id: "M1" }, { id: "M2" }, { id: "M3" }],
    orders,
    rolling: { frozen },
    objective: { flowTime: 1 },
  } as ScenarioInput);
const completions = ({ twin }: Running) =>
  Object.fromEntries(stateView(twin.plant, twin.time).orders.map(({ id, completion }) => [id, completion]));

describe.each(["rolling", "fifo"] as const)("under %s, an order", (policy) => {
  // Under a rule, M2 is set up only once the part is cut.
  const lost = policy === "rolling" ? 0 : 4;

  test("waits for its part through a breakdown", () => {
    const plant = running(shop([part(), parent()]), { policy }).runTo(10);
    expect(completions(plant.send("machine.failed", { machine: "M1", expectedRepair: 200 }).finish())).toEqual({
      A: 255 + lost,
      Q: 265 + lost,
    });
  });

  test("waits for a part that is still to arrive", () => {
    expect(completions(running(shop([part({ arrival: 40 }), parent()]), { policy }).finish())).toEqual({
      A: 95 + lost,
      Q: 105 + lost,
    });
  });

  test("does not wait for one that is closed, or cancelled", () => {
    const late = running(shop([part()]), { policy })
      .runTo(70)
      .send("order.created", parent());
    expect(late.finish().lots("Q")).toEqual(["fit M3 1 70-70-80"]);
    const freed = running(shop([part(), parent()], 0), { policy })
      .runTo(10)
      .send("order.cancelled", { id: "A" });
    expect(freed.finish().lots("Q")).toEqual(["fit M3 1 10-10-20"]);
  });

  test("may name one further on in its batch", () => {
    const plant = running(shop([]), { policy }).runTo(1);
    const events = [parent(), part()].map((data) =>
      parseEvent({ specversion: "1.0", source: "erp", id: data.id, type: "shoptwin.order.created", data }),
    );
    plant.twin.submit(events);
    expect(completions(plant.finish())).toEqual({ A: 56 + lost, Q: 66 + lost });
  });

  test("with progress is in progress at once, and runs ahead of what was planned", () => {
    const plant = running(shop([part({ id: "B" })]), { policy }).runTo(10);
    plant.send("order.created", part({ progress: [{ step: "finish", good: 2, machine: "M2" }] })).twin.advance(10);
    const { orders, machines } = stateView(plant.twin.plant, 10);
    expect([orders[1].status, machines[1].state]).toEqual(["in-progress", "running"]);
    expect([plant.finish().lots("A"), completions(plant).B]).toEqual([["finish M2 8 10-10-34"], 68]);
  });

  test("that its progress has finished is complete at once", () => {
    const plant = running(shop([part({ progress: [{ step: "finish", good: 10 }] }), parent()]), { policy }).finish();
    expect(completions(plant)).toEqual({ A: 0, Q: 10 });
  });
});

test("unknown orders and circles are refused", () => {
  const plant = running(shop([part(), parent()])).runTo(1);
  expect(() => plant.send("order.created", parent({ id: "R", after: [{ order: "AA" }] }))).toThrow(
    'data.after[0].order: unknown order "AA"; did you mean "A"?',
  );
  expect(() => plant.send("order.changed", { id: "A", after: [{ order: "Q" }] })).toThrow(
    "circle: A waits for Q waits for A",
  );
});

test("a setup is given up if the part grows and needs that machine again", () => {
  const plant = running(shop([part(), parent({}, { M1: { timePerLot: 10, setup: 20 } })])).runTo(40);
  expect(plant.state.lots.get("Q/fit/1")!.phase).toBe("setup");
  const { freed, alerts } = plant.send("order.changed", { id: "A", quantity: 12 }).replan();
  expect([freed, alerts]).toEqual([[{ reason: "order Q waits for order A", lots: ["Q/fit/1"] }], []]);
  expect(completions(plant.finish())).toEqual({ A: 65, Q: 79 });
  expect(folded(plant.log).state).toEqual(plant.state);
});

test("a frozen lot that is given a link falls back behind the order", () => {
  const plant = running(
    shop([part({ release: 30 }), parent({ after: [], release: 20 }, { M1: { timePerLot: 10 } })]),
  ).runTo(1);
  expect(
    plant
      .send("order.changed", { id: "Q", after: [{ order: "A" }] })
      .finish()
      .lots("Q"),
  ).toEqual(["fit M1 1 85-85-95"]);
});

test("the stopgap of a large plant puts an order behind the one that it waits for", () => {
  const orders = Array.from({ length: 500 }, (_, at) => part({ id: `A${at}` }));
  const plant = running({ ...shop(orders), rolling: { frozen: 1 } }, { effort: 0 }).runTo(1);
  const awaited = completions(plant).A250!;
  plant.send("order.created", parent({ after: [{ order: "A250" }] })).twin.appendOrders();
  expect([plant.state.appended, completions(plant).Q]).toEqual([["Q"], awaited + 10]);
  expect(
    checkPlan(plant.twin.plant.shop, plant.plan().orders, plant.plan(), historyOf(plant.twin.plant)).violations,
  ).toEqual([]);
});

test("an explanation names the order that was waited for", () => {
  const { twin } = running(shop([part(), parent()])).runTo(1);
  const expected = { parts: { waitingForOrder: 55, working: 10 }, awaited: [{ order: "A", time: 55 }] };
  expect(orderDetail(twin.plant, "Q", 1)!.explanation).toMatchObject(expected);
  expect(simulate(buildShop(shop([part(), parent()])), { effort: 3, explain: true }).explanations![1]).toMatchObject(
    expected,
  );
});

test.each([
  ["open", {}, 1, 65],
  ["closed", {}, 70, 80],
  ["still to arrive", { arrival: 40 }, 1, 105],
])("a quote and a what-if may name an order that is %s", (_, more, time, completion) => {
  const plant = running(shop([part(more)])).runTo(time);
  expect(quote({ state: plant.state, time, order: orderSchema.parse(parent()) })).toMatchObject({ completion });
  const changes = parseChanges({ patch: [{ op: "add", path: "/orders/-", value: parent() }] });
  const fork = forkPlant(folded(plant.log), time, [], plant.state, time, changes);
  const { variant } = runPair({ fork, changes, settings: settingsSchema.parse({ runs: 1, effort: 3 }), run: 0 });
  expect(variant.orders.at(-1)).toMatchObject({ id: "Q", completion });
});

test("on a real floor, scrap in the part puts off the order that waits for it", () => {
  const floor = shadowShop([{ id: "A", product: "bar", quantity: 10 }, parent({}, { grinder: { timePerLot: 10 } })]);
  floor.send("lot.finished", { order: "A", step: "cut", machine: "saw", good: 4, scrap: 6 });
  const [fit] = floor.plant.state.orders.get("Q")!.lots;
  expect(floor.order("A").completion).toBeCloseTo(NOW + 12, 3);
  expect(fit.start).toBeGreaterThanOrEqual(floor.order("A").completion!);
  expect(floor.alerts().join()).not.toContain("before A is complete");
});

test("a replan keeps a frozen lot of length zero behind the one that it waits for", () => {
  const steps = [{ id: "sign", machines: { M1: {} } }];
  const data = scenario({
    machines: [{ id: "M1", kind: "shared" }, { id: "M2" }],
    rolling: { frozen: 50 },
    orders: [
      { id: "A", steps, quantity: 1, after: [{ order: "B" }] },
      { id: "B", steps, quantity: 1, release: 20 },
      { id: "C", product: "P", quantity: 1, arrival: 5 },
    ],
  });
  expect(running(data).runTo(21).state.closed.has("A")).toBe(true);
});
