import { expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { buildShop } from "#model/shop";
import { NOW, play, shadowShop } from "#test/live";
import { folded, running, type Running } from "#test/plant";
import { fixtureData, scenario } from "#test/scenarios";
import type { Json } from "#test/server";
import { historyOf } from "../rolling/situation.js";
import { simulate } from "../runs/simulate.js";
import { orderDetail, scheduleView } from "../views/details.js";
import { loadView } from "../views/load.js";
import { stateView } from "../views/present.js";
import { stockView } from "../views/stock.js";
import { parseChanges, settingsSchema } from "../what-if/changes.js";
import { forkPlant } from "../what-if/fork.js";
import { quote } from "../what-if/quote.js";
import { runPair } from "../what-if/run.js";

// What people, tools and stock, and news of them, do to a running plant's plan.

test.each(Object.entries(fixtureData("live/crews.json")))("the case %s holds", (_, given) => play(given));

const order = (id: string, product = "P", more = {}) => ({ id, product, quantity: 10, ...more });
const on = (machine: string, more: Json, mode: Json = {}) => ({
  id: "make",
  machines: { [machine]: { timePerUnit: 6, ...mode } },
  ...more,
});
const [ann, steel] = [{ needs: [{ resource: "ann" }] }, { uses: [{ material: "steel", perUnit: 1 }] }];
const data = (steps: Record<string, Json[]>, orders: Json[], more: Json = {}) =>
  scenario({
    resources: [{ id: "ann" }],
    materials: [{ id: "steel", stock: 20 }],
    products: Object.entries(steps).map(([id, own]) => ({ id, steps: own })),
    objective: { flowTime: 1 },
    rolling: { frozen: 100, interval: 50 },
    orders,
    ...more,
  });
const viewOf = ({ twin }: Running, id: string) => stateView(twin.plant, twin.time).orders.find((own) => own.id === id)!;
const explained = ({ twin }: Running, id: string) => orderDetail(twin.plant, id, twin.time)!.explanation!;
function expectValid(plant: Running) {
  const [{ twin }, plan] = [plant, plant.plan()];
  expect(
    checkPlan(twin.plant.shop, plan.orders, plan, { ...historyOf(twin.plant), time: twin.time }).violations,
  ).toEqual([]);
  expect(folded(plant.log).state).toEqual(plant.state);
}

test("a simulated lot pauses while its operator is away, and its order says so", () => {
  const plant = running(data({ P: [on("M1", ann)] }, [order("A")])).runTo(20);
  plant.send("resource.absent", { resource: "ann", from: 20, to: 500 }).runTo(100);
  expect(viewOf(plant, "A").completion).toBe(540);
  plant.send("resource.returned", { resource: "ann", from: 100, to: 500 }).finish();
  expect(plant.lots("A")).toEqual(["make M1 10 0-0-140"]);
  expect(explained(plant, "A")).toMatchObject({
    parts: { working: 60, waitingForCrew: 80 },
    lacks: [{ kind: "crew", id: "ann", time: 80, until: 100 }],
  });
  expect(stateView(plant.twin.plant, 140).kpis.crews).toMatchObject([{ busy: 60, present: 60, utilisation: 1 }]);
});

test("a setup that has paused for its setter goes on when she is back early", () => {
  const step = on("M1", { needs: [{ resource: "ann", during: "setup" }] }, { setup: 30 });
  const plant = running(data({ P: [step] }, [order("A")])).runTo(10);
  plant.send("resource.absent", { resource: "ann", from: 10, to: 900 }).runTo(50);
  plant.send("resource.returned", { resource: "ann", from: 50, to: 900 }).finish();
  expect(plant.lots("A")).toEqual(["make M1 10 0-70-130"]);
});

test("a frozen lot that loses its operator is freed, and takes another mode", () => {
  const modes = [{ timePerUnit: 6, ...ann }, { timePerUnit: 9 }];
  const plant = running(
    data({ P: [{ id: "make", machines: { M1: modes } }] }, [order("A", "P", { release: 50 })]),
  ).runTo(1);
  const { freed } = plant.send("resource.absent", { resource: "ann", from: 60, to: 900 }).replan();
  expect(freed).toEqual([{ lots: ["A/make/1"], reason: "ann is away until 900" }]);
  expect(plant.plan().lots).toMatchObject([{ mode: 1, start: 50, end: 140 }]);
  expectValid(plant);
  expect(plant.finish().state.closed.get("A")!.lots).toMatchObject([{ mode: 1, end: 140 }]);
});

test("of two frozen lots, the one that a smaller crew cannot serve is freed", () => {
  const orders = [order("A", "P", { release: 40 }), order("B", "Q", { release: 50 })];
  const plant = running(
    data({ P: [on("M1", ann)], Q: [on("M2", ann)] }, orders, { resources: [{ id: "ann", count: 2 }] }),
  );
  const { freed } = plant.runTo(1).send("resource.absent", { resource: "ann", from: 0, to: 900, count: 1 }).replan();
  expect(freed).toEqual([{ lots: ["B/make/1"], reason: "ann is away until 900" }]);
  expect([plant.lots("A"), plant.lots("B")]).toEqual([["make M1 10 40-40-100"], ["make M2 10 100-100-160"]]);
  expect(explained(plant, "B").lacks).toEqual([{ kind: "crew", id: "ann", time: 50, until: 100 }]);
  expectValid(plant);
});

test("a setup whose steel comes late is given up, so that the machine can do other work", () => {
  const steps = { P: [on("M1", steel, { setup: 30 })], Q: [on("M1", {})] };
  const plant = running(data(steps, [order("A", "P", { weight: 9 }), order("B", "Q")])).runTo(10);
  const late = { material: "steel", stock: 0, receipts: [{ at: 800, quantity: 10 }] };
  expect(plant.send("material.counted", late).replan().freed).toContainEqual({
    lots: ["A/make/1"],
    reason: "steel arrives only at 800",
  });
  expect(stockView(plant.twin.plant, 10)).toMatchObject({
    materials: [
      {
        stock: 0,
        movements: [
          { at: 800, stock: 10 },
          { at: 800, change: -10, stock: 0, order: "A" },
        ],
      },
    ],
    shortages: [{ material: "steel", lacking: 0, orders: [{ id: "A", quantity: 10, until: 800 }] }],
  });
  expect(() => plant.send("lot.pinned", { lot: "A/make/1", start: 500 })).toThrow("steel arrives only at 800");
  plant.finish();
  expect([viewOf(plant, "A").completion, viewOf(plant, "B").completion]).toEqual([860, 70]);
  expect(explained(plant, "A").lacks).toMatchObject([{ kind: "material", id: "steel", until: 800 }]);
});

test("a lot whose parts have come waits no longer than its steel makes it", () => {
  const steps = [{ ...on("M1", {}), id: "cut" }, on("M2", { ...steel, inputs: [{ step: "cut" }] })];
  const plant = running(data({ P: steps }, [order("A")], { transport: { defaultTime: 20 } })).runTo(70);
  plant.send("material.counted", { material: "steel", stock: 0, receipts: [{ at: 900, quantity: 10 }] }).runTo(200);
  expect(viewOf(plant, "A").completion).toBe(960);
  plant.send("material.counted", { material: "steel", stock: 10, receipts: [] }).finish();
  expect(viewOf(plant, "A").completion).toBeLessThanOrEqual(280);
  expect(explained(plant, "A").lacks).toMatchObject([{ id: "steel", until: 200 }]);
});

const forGood = { resource: "ann", from: NOW, to: "9999-12-31" };
test.each<[string, string, Json, string, Json]>([
  ["ann", "resource.absent", forGood, "resource.returned", forGood],
  ["ann", "plant.revised", { resources: [{ id: "ann", count: 0 }] }, "plant.revised", { resources: [{ id: "ann" }] }],
  ["steel", "material.counted", { material: "steel", stock: 9 }, "material.counted", { material: "steel", stock: 10 }],
])("an order that can never have %s is set aside by %s, and comes back", (name, type, loss, mend, gain) => {
  const { id, format, orders, ...parts } = data({ P: [on("M1", { ...ann, ...steel })], Q: [on("M1", {})] }, []);
  const twin = shadowShop([order("A"), order("B", "Q")], parts);
  twin.send(type, loss);
  twin.send("order.created", order("C"));
  for (const id of ["A", "C"])
    expect(twin.order(id)).toMatchObject({ completion: null, setAside: expect.stringContaining(name) });
  expect(twin.order("B").completion).toBeCloseTo(NOW + 60);
  twin.send("order.cancelled", { id: "C" });
  twin.send(mend, gain);
  expect(twin.order("A").completion).toBeCloseTo(NOW + 120);
  expect(twin.alerts()).toEqual([]);
  twin.restart();
});

test.each<[string, number, Json, Json]>([
  ["a run whose operator", 40, { resources: [{ id: "ann" }] }, {}],
  ["a setup whose operator", 10, { resources: [{ id: "ann" }] }, {}],
  ["a setup whose tool", 10, { resources: [{ id: "ann", kind: "tool" }] }, { during: "run" }],
])("%s is gone for good sets its order aside until the return", (_, time, more, need) => {
  const step = on("M1", { needs: [{ resource: "ann", ...need }] }, { setup: 30 });
  const plant = running(data({ P: [step] }, [order("A")], { clock: { origin: "2027-03-01" }, ...more })).runTo(time);
  const away = { resource: "ann", from: time, to: "9999-12-31" };
  plant.send("resource.absent", away).runTo(200);
  expect(viewOf(plant, "A").setAside).toContain("ann");
  expect(folded(plant.log).state).toEqual(plant.state);
  plant.send("resource.returned", { ...away, from: 200 }).finish();
  expect(viewOf(plant, "A").completion).toBeLessThanOrEqual(290);
});

test("a source that a running lot still awaits stays when its stock is gone", () => {
  const cut = {
    id: "cut",
    machines: { M1: { timePerUnit: 6 } },
    lots: { min: 2, perMachine: 2, minQuantity: 5 },
    ...steel,
  };
  const steps = [cut, on("M2", { inputs: [{ step: "cut", transferLots: 2 }] }, { timePerUnit: 20 })];
  const plant = running(data({ P: steps }, [order("A")]), { effort: 200 }).runTo(29);
  expect([...plant.state.lots.values()].map(({ phase }) => phase).sort()).toEqual(["planned", "running", "running"]);
  plant.send("material.counted", { material: "steel", stock: 0 }).runTo(300);
  expect(viewOf(plant, "A").setAside).toContain("steel");
  expect(folded(plant.log).state).toEqual(plant.state);
  expect(viewOf(plant.send("material.counted", { material: "steel", stock: 5 }).finish(), "A").completion).toBeLessThan(
    500,
  );
});

test("a new order does not take the stock of one that is planned, and the shortage names it", () => {
  const plant = running(data({ P: [on("M1", steel)] }, [order("A", "P", { release: 500 })])).runTo(1);
  plant.send("order.created", order("B", "P", { quantity: 15, weight: 9 })).replan();
  expect([viewOf(plant, "A").completion, viewOf(plant, "B").setAside]).toEqual([560, expect.stringContaining("steel")]);
  expect(stockView(plant.twin.plant, 1).shortages).toEqual([
    { material: "steel", lacking: 5, orders: [{ id: "B", quantity: 15, until: null }] },
  ]);
});

test("a real floor's lot runs in its planned mode, and takes that mode's stock", () => {
  const modes = [{ timePerUnit: 9 }, { timePerUnit: 3, ...steel }];
  const plant = running(data({ P: [{ id: "make", machines: { M1: modes } }] }, [order("A")]), { mode: "shadow" }).runTo(
    1,
  );
  const where = { order: "A", step: "make", machine: "M1" };
  plant
    .send("lot.started", where)
    .runTo(16)
    .send("lot.progressed", { ...where, good: 5 });
  expect(plant.plan().lots).toMatchObject([{ mode: 1, end: 31 }]);
  plant.send("plant.revised", { products: [{ id: "P", steps: [on("M1", {})] }] }).replan();
  plant.runTo(31).send("lot.finished", { ...where, good: 10 });
  expect(stateView(plant.twin.plant, 31).materials).toMatchObject([{ stock: 10 }]);
});

test("the views show who serves each lot, and each day's load", () => {
  const resources = [
    { id: "ann", skills: ["sawing", "setting"], calendar: "days" },
    { id: "jig", kind: "tool" },
  ];
  const needs = [{ resource: "sawing" }, { resource: "jig" }];
  const plant = running(
    data({ P: [on("M1", { needs }, { timePerUnit: 60 })] }, [order("A")], {
      clock: { origin: "2027-03-27T00:00", timeZone: "Europe/Berlin" },
      calendars: [{ id: "days", shifts: [{ days: ["sat", "sun"], from: "08:00", to: "16:00" }] }],
      resources,
    }),
  ).runTo(1);
  const { staffing, resources: lanes } = scheduleView(plant.twin.plant, 1);
  expect(new Set(staffing.map(({ lot, need, resource }) => `${lot} ${need} ${resource}`))).toEqual(
    new Set(["A/make/1 sawing ann", "A/make/1 jig jig"]),
  );
  expect(lanes[0].offShift).toContainEqual({ from: 960, to: 1860 });
  // The clocks go forward on the second day.
  expect(loadView(plant.twin.plant, 1, "day")).toMatchObject({
    periods: [
      { from: 1, to: 1440 },
      { from: 1440, to: 2820 },
    ],
    skills: [
      { id: "sawing", capacity: [480, 480], load: [480, 120], otherLoad: [0, 0] },
      { id: "setting", load: [0, 0], otherLoad: [480, 120] },
      { id: "jig", capacity: [1439, 1380], load: [960, 540] },
    ],
  });
  expect(loadView(plant.twin.plant, 1, "week").periods).toEqual([{ from: 1, to: 2820 }]);
});

test("quotes and what-ifs allow for people and stock", () => {
  const plant = running(data({ P: [on("M1", { ...ann, ...steel })] }, [order("A")])).runTo(10);
  const ask = (quantity: number) =>
    quote({ state: structuredClone(plant.state), time: 10, order: order("Q", "P", { quantity }) });
  expect(ask(10).completion).toBe(120);
  expect(() => ask(11)).toThrow("steel");
  const ends = (given: object) => {
    const changes = parseChanges(given);
    const fork = forkPlant(folded(plant.log), 10, [], plant.state, 10, changes);
    const { baseline, variant } = runPair({ fork, changes, settings: settingsSchema.parse({}), run: 0 });
    return [baseline, variant].map(({ orders }) => orders.map(({ completion }) => completion));
  };
  const away = { from: 20, to: 120 };
  expect(ends({ events: [{ type: "resource.absent", data: { resource: "ann", ...away } }] })).toEqual([[60], [160]]);
  expect(ends({ patch: [{ op: "add", path: "/resources/0/absent/-", value: away }] })).toEqual([[60], [160]]);
  const late = { material: "steel", stock: 0, receipts: [{ at: 300, quantity: 10 }] };
  const events = [
    { type: "material.counted", data: late },
    { type: "order.created", data: order("B") },
  ];
  expect(ends({ events })).toEqual([[60], [60, 360]]);
});

test.each(["rolling", "edd"] as const)(
  "a run of staffed-30 under %s has a staffing that keeps every rule",
  (policy) => {
    const given = fixtureData("shops/staffed-30.json");
    const shop = buildShop({ ...given, orders: given.orders!.slice(0, 12) });
    const run = simulate(shop, { policy, effort: 0, explain: true });
    expect(checkPlan(shop, run.orders, run).violations).toEqual([]);
    expect(run.explanations!.some(({ lacks }) => lacks.length > 0)).toBe(true);
    for (const { utilisation } of run.kpis.crews) expect(utilisation).toBeLessThanOrEqual(1);
  },
);
