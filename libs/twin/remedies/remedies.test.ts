import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import type { ScenarioInput } from "#model/scenario";
import { folded, running, type Running } from "#test/plant";
import { scenario } from "#test/scenarios";
import { adoptProposal, rehearse } from "../adoption/adoption.js";
import type { Proposal } from "../adoption/proposal.js";
import { named, UNNAMED } from "../adoption/sources.js";
import { Stage } from "../adoption/stage.js";
import { historyOf } from "../rolling/situation.js";
import { patchAsEvents } from "../what-if/patch.js";
import { quote } from "../what-if/quote.js";
import { findRemedies } from "./find.js";
import { alone, layFirst, putFirst } from "./first.js";

const DAY = 1440;
const weekdays = { id: "days", shifts: [{ days: ["mon", "tue", "wed", "thu", "fri"], from: "08:00", to: "16:00" }] };
const cut = (mode: object = {}, step: object = {}) => ({
  id: "cut",
  machines: { M1: { timePerUnit: 10, ...mode } },
  ...step,
});
const order = (id: string, quantity: number, due: number, more: object = {}) => ({
  id,
  product: "P",
  quantity,
  due,
  ...more,
});

/** It opens on a Friday at midnight. A takes ten hours, so it ends on Monday, after its due date. */
const shop = (parts: object = {}) =>
  scenario({
    clock: { origin: "2027-03-05" },
    calendars: [weekdays],
    machines: ["M1", "M2"].map((id) => ({ id, calendar: "days" })),
    steps: [cut()],
    orders: [order("A", 60, 2 * DAY)],
    objective: { tardiness: 0.01, flowTime: 0.001, productionCost: 1, overtimeCost: 1 },
    ...parts,
  } as Partial<ScenarioInput>);
const queue = { orders: [order("B", 30, DAY, { weight: 9 }), order("A", 40, DAY)] };

const opened = (parts?: object) => running(shop(parts), { effort: 2 }).runTo(1);
const remediesOf = ({ state, twin }: Running, id?: string) => findRemedies({ state, time: twin.time, order: id });
const adopt = ({ state, twin }: Running, proposal: Proposal) => {
  const rehearsal = rehearse({ state, time: twin.time, proposal: JSON.parse(JSON.stringify(proposal)) });
  adoptProposal(twin, rehearsal.proposal, "key");
  return rehearsal.preview;
};

test.each<[string, object, number, number | null]>([
  ["Work Saturday 2027-03-06 08:00 to 16:00 at M1", {}, DAY + 600, null],
  ["Work Friday 2027-03-05 16:00 to 18:00 at M1", {}, 1080, null],
  [
    "Work Saturday 2027-03-06 09:00 to 12:00 at shop",
    { overtime: [{ id: "sat", for: ["shop"], from: DAY + 540, to: DAY + 720, cost: 300 }] },
    DAY + 660,
    300,
  ],
  [
    "Work Saturday 2027-03-06 08:00 to 16:00 at Ann",
    {
      machines: [{ id: "M1", needs: [{ resource: "cutter" }] }],
      resources: [{ id: "ann", name: "Ann", skills: ["cutter"], calendar: "days" }],
    },
    DAY + 600,
    null,
  ],
  [
    "Run step cut of A on M1 in the mode fast",
    {
      steps: [{ id: "cut", machines: { M1: [{ timePerUnit: 10 }, { name: "fast", timePerUnit: 5, costPerUnit: 2 }] } }],
    },
    780,
    120,
  ],
  [
    "Send step cut of A out to Ltd",
    {
      machines: [
        { id: "M1", calendar: "days" },
        { id: "Ltd", kind: "shared" },
      ],
      steps: [{ id: "cut", machines: { M1: { timePerUnit: 10 }, Ltd: { timePerLot: DAY, costPerLot: 500 } } }],
    },
    DAY + 1,
    500,
  ],
  [
    "Make A by the routing quick",
    {
      products: [
        { id: "P", steps: [cut()], alternatives: [{ id: "quick", steps: [cut({ timePerUnit: 2, costPerLot: 90 })] }] },
      ],
    },
    600,
    90,
  ],
  ["Split step cut of A over 2 machines", { steps: [{ id: "cut", machines: { shop: { timePerUnit: 10 } } }] }, 780, 0],
  [
    "Start bend of A on the first parts, handed on in 4 loads",
    {
      steps: [cut({ timePerUnit: 5 }), { id: "bend", inputs: [{ step: "cut" }], machines: { M2: { timePerUnit: 5 } } }],
    },
    855,
    0,
  ],
  [
    "Have 60 steel delivered by 2027-03-05 02:00, not 2027-03-08 00:00",
    {
      materials: [{ id: "steel", receipts: [{ at: 3 * DAY, quantity: 60 }] }],
      steps: [cut({ timePerUnit: 5, uses: [{ material: "steel", perUnit: 1 }] })],
    },
    780,
    null,
  ],
  ["Move A up in the queues", queue, 880, 0],
])("%s: the plant keeps that date, whatever its planner would rather do", (action, parts, completion, cost) => {
  const plant = opened(parts);
  const before = structuredClone(plant.state);
  const { report, proposals } = remediesOf(plant, "A");
  expect(structuredClone(plant.state)).toEqual(before);
  expect(report.remedies.map(({ actions }) => actions)).toContainEqual([action]);
  const at = report.remedies.findIndex(({ actions }) => actions.join() === action);
  expect(report.remedies[at]).toMatchObject({
    cost,
    orders: [{ id: "A", completion, promised: completion, onTime: 1 }],
  });

  expect(adopt(plant, proposals[at]).promises).toEqual([{ order: "A", promised: completion, completion }]);
  const plan = plant.plan();
  expect(checkPlan(plant.twin.plant.shop, plan.orders, plan, historyOf(plant.twin.plant)).violations).toEqual([]);
  plant.replan();
  expect(plant.finish().state.closed.get("A")!.at).toBeLessThanOrEqual(completion);
  expect(folded(plant.log).state.closed).toEqual(plant.state.closed);
});

test("going first names whom it makes late, and is not offered against a deadline", () => {
  const isFirst = ({ measures }: { measures: { kind: string }[] }) => measures.some(({ kind }) => kind === "priority");
  expect(remediesOf(opened(queue), "A").report.remedies.find(isFirst)?.delays).toEqual([
    { id: "B", before: 780, after: 3 * DAY + 700, delay: 3 * DAY - 80, becomesLate: true },
  ]);
  const { remedies } = remediesOf(
    opened({ orders: [order("B", 30, DAY, { deadline: DAY }), queue.orders[1]] }),
    "A",
  ).report;
  expect([remedies.length > 0, remedies.some(isFirst)]).toEqual([true, false]);
});

test("laid out again, an order passes the one that has given way, and is not held up with it", () => {
  const drill = { id: "drill", machines: { M2: { timePerUnit: 10 } } };
  const { twin } = running(
    scenario({
      machines: [{ id: "M1" }, { id: "M2" }],
      products: [
        { id: "P", steps: [cut()] },
        { id: "Q", steps: [cut(), { ...drill, inputs: [{ step: "cut" }] }] },
        { id: "R", steps: [drill] },
      ],
      orders: [
        order("A", 30, 1400, { release: 1000 }),
        order("B", 10, 1200, { release: 1000, product: "Q", weight: 9 }),
        order("C", 10, 1300, { release: 1150, product: "R" }),
      ],
      objective: { tardiness: 1, flowTime: 0.001 },
    } as Partial<ScenarioInput>),
    { effort: 2 },
  ).runTo(1);
  const stage = new Stage(twin, []);
  const { plan, ends } = stage.time();
  expect(Object.fromEntries(ends)).toEqual({ A: 1400, B: 1200, C: 1300 });
  const ahead = alone(stage, plan, ["A"]);
  expect(Object.fromEntries(putFirst(stage, plan, ahead).ends)).toEqual({ A: 1300, B: 1500, C: 1600 });
  expect(Object.fromEntries(layFirst(stage, plan, ahead)!.ends)).toEqual({ A: 1300, B: 1500, C: 1250 });
});

test("hours go to the machine at which the order ahead is held up", () => {
  const products = [
    { id: "P", steps: [{ id: "bend", machines: { M2: { timePerUnit: 1 } } }] },
    { id: "Q", steps: [cut()] },
  ];
  const orders = [
    order("first", 60, 9 * DAY, { product: "Q" }),
    order("A", 10, 2 * DAY, { after: [{ order: "first" }] }),
  ];
  const { remedies } = remediesOf(
    opened({ products, orders, machines: [{ id: "M1", calendar: "days" }, { id: "M2" }] }),
    "A",
  ).report;
  expect(remedies.flatMap(({ actions }) => actions)).toContain("Work Saturday 2027-03-06 08:00 to 16:00 at M1");
});

test("one remedy serves all late orders", () => {
  const { report } = remediesOf(opened({ orders: [order("A", 50, 2 * DAY, { weight: 9 }), order("B", 30, 2 * DAY)] }));
  expect(report.remedies[0].actions).toEqual(["Work Saturday 2027-03-06 08:00 to 16:00 at M1"]);
  expect(report.conclusion).toBe("There is a way to get the 2 late orders out on time.");
});

test("it says when nothing helps, and when nothing is needed", () => {
  const verdictOf = (parts: object) => remediesOf(opened(parts), "A").report;
  expect(verdictOf({ machines: [{ id: "M1" }], orders: [order("A", 60, 100)] })).toMatchObject({
    verdict: "nothing-helps",
    remedies: [],
  });
  expect(verdictOf({ orders: [order("A", 10, DAY)] })).toMatchObject({
    verdict: "not-late",
    conclusion: "A is expected on time.",
  });
  expect(() => remediesOf(opened(), "a")).toThrow('unknown order "a"');
});

test("on an uncertain floor, an order that is just in time is made safer", () => {
  const steps = [{ id: "cut", machines: { shop: { timePerUnit: 10 } } }];
  const { orders, remedies } = remediesOf(
    opened({ steps, orders: [order("A", 47, 2 * DAY)], simulation: { runTimeCv: 0.2 } }),
    "A",
  ).report;
  expect(orders[0].onTime).toBeLessThan(0.8);
  expect(remedies[0].orders[0].onTime).toBeGreaterThan(0.9);
});

describe("adoption", () => {
  test.each<[string, object, (plant: Running) => unknown]>([
    ["the overtime was to begin at 2027-03-05 16:00, which has passed", {}, (plant) => plant.runTo(1000)],
    ["the order A is no longer open", {}, (plant) => plant.send("order.cancelled", { id: "A" })],
    ["A would now be complete at 2027-03-08", {}, (plant) => plant.send("order.changed", { id: "A", quantity: 90 })],
    [
      "step cut of A has begun",
      { steps: [{ id: "cut", machines: { shop: { timePerUnit: 10 } } }] },
      (plant) => plant.runTo(500),
    ],
  ])("applies nothing if %s", (reason, parts, moveOn) => {
    const plant = opened(parts);
    const { report, proposals } = remediesOf(plant, "A");
    const proposal = proposals[report.remedies.findIndex(({ actions }) => /^(Split|Work Friday)/.test(actions[0]))];
    moveOn(plant);
    const { seq } = plant.state;
    expect(() => adopt(plant, proposal)).toThrow(reason);
    expect(() => adoptProposal(plant.twin, proposal, "key")).toThrow(reason);
    expect(plant.state.seq).toBe(seq);
  });

  test("keeps the promise though the floor has gone on and another order has come", () => {
    const plant = opened();
    const { report, proposals } = remediesOf(plant, "A");
    plant.runTo(600).send("order.created", order("new", 5, 9 * DAY));
    adopt(plant, proposals[0]);
    expect(plant.finish().state.closed.get("A")!.at).toBe(report.remedies[0].orders[0].completion);
  });

  test("works on a real floor with a lot under way, whose order is then held to its due date", () => {
    const plant = running(shop(), { effort: 2, mode: "shadow" }).runTo(490);
    plant.send("lot.started", { order: "A", step: "cut", machine: "M1" }).runTo(500);
    const { report, proposals } = remediesOf(plant, "A");
    expect(report.remedies[0].actions).toEqual(["Work Saturday 2027-03-06 08:00 to 16:00 at M1"]);
    expect(adopt(plant, proposals[0]).promises).toEqual([{ order: "A", promised: 2 * DAY, completion: DAY + 610 }]);
    expect(plant.lots("A")).toEqual([`cut M1 60 490-490-${DAY + 610}`]);
  });

  test("gives a quoted order its number, its place and its date", () => {
    const plant = opened({ orders: [order("A", 40, 9 * DAY)] });
    const { proposal, completion } = quote({
      state: plant.state,
      time: 1,
      order: order(UNNAMED, 20, DAY, { weight: 9 }),
    });
    expect(() => named(proposal, undefined)).toThrow("id: is missing");
    expect(adopt(plant, named(proposal, "SO/7")).promises).toEqual([{ order: "SO/7", promised: DAY, completion }]);
    expect(plant.lots("SO/7")).toEqual(["cut M1 20 480-480-680"]);
  });

  test("turns a patch into events, and refuses it once what it replaces has changed", () => {
    const plant = opened();
    const proposal = patchAsEvents(
      plant.twin.plant,
      [plant.state.orders.get("A")!.order],
      [
        { op: "add", path: "/workshops/0/machines/0/efficiency", value: 2 },
        { op: "replace", path: "/orders/0/quantity", value: 50 },
      ],
    );
    plant.send("order.changed", { id: "A", weight: 3 });
    expect(adopt(plant, proposal)).toMatchObject({
      changes: [expect.stringContaining("efficiency 1 → 2"), expect.stringContaining("quantity 60 → 50")],
      effects: [{ id: "A", after: 730 }],
    });
    expect(plant.state.orders.get("A")!.order.weight).toBe(3);
    expect(() => adopt(plant, proposal)).toThrow("has been changed since");
  });
});
