import { describe, expect, test } from "@jest/globals";
import { parseEvent } from "#model/events";
import type { Scenario } from "#model/scenario";
import { NOW, play, shadowShop } from "#test/live";
import { running } from "#test/plant";
import { fixtureData } from "#test/scenarios";
import type { Json } from "#test/server";
import { orderDetail, scheduleView } from "../views/details.js";
import type { Book } from "../book/sync.js";
import { update } from "./update.js";
import { effectsOf } from "../what-if/effects.js";

const cases = Object.entries<Json>(fixtureData("live/plant.json") as Json);
test.each(cases.filter(([, { steps }]) => !steps.some(({ request }: Json) => request)))(
  "the case %s holds",
  (_, given) => play(given),
);

const shop = fixtureData("live/shop.json");
const A = { id: "A", product: "arm", quantity: 30 };
const MACHINES: Record<string, string> = { cut: "saw", mill: "mill1", pack: "bench" };
const armWith = (change: (steps: Json[]) => unknown) => {
  const steps = structuredClone(shop.products[1].steps);
  change(steps);
  return { products: [{ id: "arm", steps }] };
};

function floor(orders: object[] = [A], parts?: object) {
  const twin = shadowShop(orders, parts);
  return Object.assign(twin, {
    report(what: string, at: number, more: object = {}) {
      const [order, step, kind] = what.split(" ");
      return twin.send(`lot.${kind}`, { order, step, machine: MACHINES[step], at: NOW + at, ...more });
    },
    end: (order = "A") => Math.round(twin.order(order).completion! - NOW),
    detail: (order = "A") => orderDetail(twin.plant.twin.plant, order, NOW)!,
    sync(specs: Json[], more: Partial<Book> = {}) {
      const rows = specs.map(({ status = "open", ...spec }) => ({ id: spec.id, status, spec }));
      twin.plant.twin.advance(twin.plant.twin.time + 1e-6);
      const result = update(twin.plant.twin, {
        book: { rows, blank: [], labels: [], unread: [], missing: "keep", ...more },
      });
      twin.settle();
      return result;
    },
  });
}

describe("a lot that has begun", () => {
  test("keeps its time and its machine when its step moves, and can be reported to its end", () => {
    const twin = floor([A, { ...A, id: "B", quantity: 10, weight: 0.01 }]);
    twin.report("A cut started", -20);
    twin.send(
      "plant.revised",
      armWith((steps) => (steps[0].machines = { grinder: { timePerUnit: 1 } })),
    );
    twin.report("A cut progressed", 0, { good: 10 });
    expect([twin.end(), twin.detail("B").lots[0].machine]).toEqual([160, "grinder"]);
    expect(() => twin.report("B cut started", 0)).toThrow("saw cannot run step cut");
    twin.report("A cut finished", 0, { good: 30 });
    expect(twin.end()).toBe(120);
    twin.restart();
  });

  test("keeps its time on a simulated floor, while the rest follows the new data", () => {
    const plant = running({ ...shop, orders: [A] }).runTo(10);
    const slower = (id: string, workshop: string) => ({ id: workshop, machines: [{ id, efficiency: 0.5 }] });
    plant.send("plant.revised", { workshops: [slower("saw", "sawing"), slower("bench", "finishing")] }).finish();
    expect(plant.lots("A").map((lot) => lot.split(" ").at(-1))).toEqual(["0-0-60", "60-60-150", "150-150-210"]);
  });

  test("stays done when its machine is removed, or its step", () => {
    const twin = floor();
    twin.report("A cut finished", -100, { good: 30 });
    twin.report("A mill finished", -5, { good: 20 });
    twin.send("plant.revised", { removed: { machines: ["mill1"] } });
    expect([twin.end(), twin.detail().steps.map(({ done }) => done)]).toEqual([60, [30, 20, 0]]);
    twin.send(
      "plant.revised",
      armWith((steps) => (steps.shift(), delete steps[0].inputs)),
    );
    expect(twin.end()).toBe(60);
    expect(
      twin
        .detail()
        .lots.map(({ step, machine, quantity }) => `${step} ${machine} ${quantity}`)
        .sort(),
    ).toEqual(["cut saw 30", "mill mill1 20", "mill mill2 10", "pack bench 30"]);
    twin.restart();
  });
});

test.each<[object, string]>([
  [{ removed: { products: ["arm"] } }, "the product arm is still needed for order A"],
  [{ removed: { machines: ["bench"] } }, "the machine bench is still needed for order A (step pack)"],
  [{ removed: { machines: ["mill1"] } }, "order A (step mill is under way on it)"],
  [{ removed: { machines: ["lathe"] } }, 'removed.machines[0]: unknown machine "lathe"'],
  [
    armWith((steps) => (steps.splice(1, 1), (steps[1].inputs = [{ step: "cut" }]))),
    "step mill of A is under way on mill1",
  ],
  [
    armWith((steps) => (steps[2].machines = { bnch: {} })),
    'data.products[0].steps[2].machines.bnch: unknown machine or workshop "bnch"',
  ],
  [{ workshops: [{ id: "mills", machines: [{ id: "mill1", kind: "batch" }] }] }, "while lot A/mill/1 is in it"],
  [{ clock: { unit: "hour" } }, 'unknown key "clock"'],
])("a revision is refused, and changes nothing: %j", (revision, message) => {
  const twin = floor();
  twin.report("A mill started", 0);
  const { seq } = twin.plant.state;
  expect(() => twin.send("plant.revised", revision)).toThrow(message);
  expect(twin.plant.state.seq).toBe(seq);
});

test("each event of a batch sees the revisions before it, and one fault refuses them all", () => {
  const { twin, state } = floor().plant;
  const batch = (product: string) =>
    [
      [
        "plant.revised",
        { products: [{ id: "tag", steps: [{ id: "mark", machines: { grinder: { timePerUnit: 4 } } }] }] },
      ],
      ["order.cancelled", { id: "A" }],
      ["plant.revised", { removed: { products: ["arm"] } }],
      ["order.created", { id: "N", product, quantity: 5 }],
    ].map(([type, data], at) =>
      parseEvent({ specversion: "1.0", source: "s", id: `${at}`, type: `shoptwin.${type}`, data }),
    );
  const { seq } = state;
  expect(() => twin.submit(batch("arm"))).toThrow('[3].data.product: unknown product "arm"');
  expect(state.seq).toBe(seq);
  twin.submit(batch("tag"));
  expect([[...state.orders.keys()], state.scenario.products.map(({ id }) => id)]).toEqual([["N"], ["bar", "tag"]]);
});

test("the past keeps its shifts, and a closed order its steps and explanation", () => {
  const day = (from: string) => [{ id: "day", shifts: [{ days: ["mon", "tue"], from, to: "20:00" }] }];
  const workshops = structuredClone(shop.workshops);
  workshops[0].machines[0].calendar = "day";
  const twin = floor([{ id: "B", product: "bar", quantity: 30 }], { calendars: day("06:00"), workshops });
  twin.report("B cut started", -300);
  twin.report("B cut finished", -180, { good: 30 });
  const before = twin.detail("B");
  twin.send("plant.revised", { calendars: day("08:00"), removed: { products: ["bar"] } });
  expect(twin.detail("B")).toEqual(before);
  expect(scheduleView(twin.plant.twin.plant, 2000).machines[0].offShift.slice(0, 2)).toEqual([
    { from: 300, to: 360 },
    { from: 1200, to: 1440 + 480 },
  ]);
  expect(() => twin.report("B cut finished", 0, { good: 3 })).toThrow("its record is final");
});

test("a block that an event made outlives the tables, but theirs does not where an event has once been", () => {
  const { plant } = floor();
  const bare = structuredClone(plant.state.scenario);
  const span = { from: NOW + 700, to: NOW + 760 };
  const blocksAfter = (blocked?: Json[]) => {
    const scenario = structuredClone(bare);
    scenario.workshops[0].machines[0].blocked = blocked;
    update(plant.twin, { scenario, isFromTables: true });
    return plant.state.scenario.workshops[0].machines[0].blocked?.length ?? 0;
  };
  plant.send("machine.blocked", { machine: "saw", ...span });
  expect(blocksAfter()).toBe(1);
  plant.send("machine.unblocked", { machine: "saw", ...span });
  expect([blocksAfter([span]), blocksAfter()]).toEqual([1, 0]);
});

test("a scenario that the plant has handed out changes nothing, and an edited one says what it changes", () => {
  const { twin, state } = floor().plant;
  const scenario: Scenario = structuredClone({ ...state.scenario, rolling: state.rolling });
  expect(update(twin, { scenario }).changes).toEqual([]);
  scenario.workshops[2].machines[1].id = "laser";
  scenario.workshops[0].machines[0].blocked = [{ from: 700, to: 760, pauses: true }];
  scenario.products[1].steps[1].machines.mills.timePerUnit = 5;
  expect(update(twin, { scenario }).changes).toEqual([
    "machine saw: new block from 2027-03-01 11:40 to 2027-03-01 12:40 (pauses)",
    "new machine laser in finishing",
    "machine grinder removed",
    "product arm, step mill, on mills: time per unit 3 → 5",
  ]);
});

test.each<[string, object, (string | number)[]]>([
  ["A mill progressed", { good: 5 }, ["running", "idle", 40]],
  ["A mill finished", { good: 10 }, ["idle", "idle", 30]],
  ["A mill started", { machine: "mill2" }, ["idle", "running", 55]],
  ["B mill started", {}, ["running", "idle", 60]],
])("work that came as under way gives way to %s, though that is dated before", (what, more, expected) => {
  const twin = floor([{ ...A, id: "B", weight: 0.01 }]);
  twin.send("order.created", { ...A, progress: [{ step: "mill", good: 20, machine: "mill1" }] });
  twin.report(what, -5, more);
  expect([twin.machine("mill1").state, twin.machine("mill2").state, twin.end()]).toEqual(expected);
  twin.restart();
});

test.each(["shadow", "simulate"])("in %s mode an order is complete when its last step is taken away", (mode) => {
  const twin = mode === "shadow" ? floor() : undefined;
  twin?.report("A mill finished", -5, { good: 30 });
  const plant =
    twin?.plant ??
    running({ ...shop, orders: [A] } as Json)
      .send("machine.blocked", { machine: "bench", from: 0, to: 900 })
      .runTo(200);
  plant.send(
    "plant.revised",
    armWith((steps) => steps.pop()),
  );
  expect(plant.state.closed.get("A")).toMatchObject({ status: "completed", at: twin ? NOW - 5 : 150 });
});

test("the effects of a revision include what orders gain", () => {
  const { twin } = floor().plant;
  const scenario = structuredClone(twin.state.scenario);
  Object.assign(scenario.products[1].steps[1].machines.mills, { timePerUnit: 1 });
  expect(effectsOf({ state: structuredClone(twin.state), time: twin.time, update: { scenario } })).toEqual([
    { id: "A", due: null, before: expect.closeTo(NOW + 180), after: expect.closeTo(NOW + 120) },
  ]);
});

test("work that is under way takes a new time to go", () => {
  const progress = (remaining: number) => [{ step: "mill", good: 20, machine: "mill1", remaining }];
  const twin = floor([{ ...A, progress: progress(100) }]);
  twin.send("order.changed", { id: "A", progress: progress(10) });
  expect([twin.end(), twin.machine("mill1").state]).toEqual([40, "running"]);
});

describe("rework", () => {
  const milled = () => {
    const twin = floor();
    twin.report("A cut finished", -100, { good: 30 });
    twin.report("A mill finished", -5, { good: 30 });
    return twin;
  };

  test("makes again what progress takes back, and keeps the time that was booked", () => {
    const twin = milled();
    twin.send("order.changed", { id: "A", progress: [{ step: "mill", good: 20 }] });
    expect([twin.end(), twin.view().kpis.machines[1].timeIn.running]).toEqual([60, 90]);
    twin.plant.twin.advance(NOW + 30);
    twin.report("A mill started", 1);
    twin.report("A mill finished", 30, { good: 10 });
    expect([twin.end(), twin.alerts()]).toEqual([60, []]);
  });

  test("counts a lot that is reported afterwards, though dated a moment before", () => {
    const twin = milled();
    twin.send("order.changed", { id: "A", progress: [{ step: "mill", good: 20 }] });
    twin.report("A mill started", 0);
    twin.report("A mill finished", 0, { good: 10 });
    expect([twin.end(), twin.alerts()]).toEqual([30, []]);
  });

  test("keeps a running lot whose finish comes late", () => {
    const twin = floor();
    twin.report("A cut finished", -200, { good: 30 });
    twin.report("A mill started", -100);
    const [cut, mill, pack] = shop.products[1].steps;
    const grind = { id: "grind", machines: { grinder: { timePerUnit: 2 } }, inputs: [{ step: "cut" }] };
    twin.send("order.changed", { id: "A", steps: [cut, grind, { ...mill, inputs: [{ step: "grind" }] }, pack] });
    twin.report("A mill finished", -10, { good: 30 });
    expect(twin.end()).toBe(30);
  });

  test.each([
    [15, 140],
    [20, 140],
    [25, 130],
  ])("counts of a late lot of %d only what progress does not stand for", (good, end) => {
    const twin = floor();
    twin.send("order.changed", { id: "A", progress: [{ step: "cut", good: 20 }] });
    twin.report("A cut finished", -10, { good });
    expect(twin.end()).toBe(end);
    twin.report("A cut finished", -9, { good });
    expect(twin.end()).toBe(end);
    twin.restart();
  });

  test("completes an order when its progress is said to be whole", () => {
    const twin = floor();
    twin.send("order.changed", { id: "A", progress: [{ step: "pack", good: 30 }] });
    expect([twin.order("A").status, twin.end()]).toEqual(["completed", 0]);
  });

  test("takes a completed order up again", () => {
    const twin = milled();
    twin.report("A pack finished", 0, { good: 30 });
    const grind = { id: "grind", machines: { grinder: { timePerUnit: 2 } }, inputs: [{ step: "pack" }] };
    twin.send("order.changed", { id: "A", steps: [...shop.products[1].steps, grind] });
    expect([twin.order("A").status, twin.end(), twin.view().kpis.ordersCompleted]).toEqual(["in-progress", 60, 0]);
  });

  test("cannot drop a step that has begun", () => {
    const steps = armWith((own) => (own.shift(), delete own[0].inputs)).products[0].steps;
    expect(() => milled().send("order.changed", { id: "A", steps })).toThrow(
      "step cut of A has begun, so it has to stay",
    );
  });
});

describe("an order book", () => {
  const withProgress = (...progress: object[]) => [{ ...A, progress }];

  test("raises what is done, but undoes neither the floor's reports nor rework", () => {
    const twin = floor();
    twin.report("A cut finished", -100, { good: 30 });
    expect([twin.sync(withProgress({ step: "cut", good: 10 })).ids?.unchanged, twin.end()]).toEqual([["A"], 120]);
    const milled = withProgress({ step: "cut", good: 30 }, { step: "mill", good: 30 });
    expect([twin.sync(milled).changes, twin.end()]).toEqual([["order A, step mill: done 0 → 30"], 30]);
    twin.send("order.changed", {
      id: "A",
      progress: [
        { step: "cut", good: 30 },
        { step: "mill", good: 20 },
      ],
    });
    expect([twin.sync(milled).ids?.unchanged, twin.end()]).toEqual([["A"], 60]);
  });

  test("moves work on from day to day on a floor that reports nothing", () => {
    const twin = floor([]);
    twin.sync(withProgress({ step: "mill", good: 20, machine: "mill1" }));
    expect([twin.machine("mill1").state, twin.end()]).toEqual(["running", 60]);
    twin.sync(withProgress({ step: "pack", good: 10, machine: "bench" }));
    expect([twin.machine("mill1").state, twin.machine("bench").state, twin.end()]).toEqual(["idle", "running", 20]);
    twin.restart();
  });

  test("completes an order with the counts that close it, at that time", () => {
    const twin = floor();
    twin.report("A pack started", -10);
    const { ids } = twin.sync([{ ...A, status: "closed", progress: [{ step: "pack", good: 30 }] }]);
    expect([ids?.closed, twin.order("A").closed, twin.detail().steps[2].done, twin.end()]).toEqual([
      ["A"],
      undefined,
      30,
      0,
    ]);
  });

  test("does not count twice what a running lot has counted", () => {
    const twin = floor([{ id: "B", product: "bar", quantity: 30 }]);
    twin.report("B cut started", -40);
    twin.report("B cut progressed", -20, { good: 10 });
    twin.sync([{ id: "B", progress: [{ step: "cut", good: 20, machine: "saw" }] }]);
    twin.report("B cut progressed", 0, { good: 25, at: undefined });
    expect([twin.detail("B").steps[0].done, twin.end("B")]).toEqual([25, 10]);
  });

  test("does not bring back an order that the state has long forgotten", () => {
    const rows = Array.from({ length: 620 }, (_, at) => ({ id: `O${at}`, product: "bar", quantity: 1 }));
    const twin = floor([]);
    const book = (status: string) => rows.map((row) => ({ id: row.id, status, spec: row }) as Json);
    for (const status of ["open", "closed", "open"]) {
      const { ids } = update(twin.plant.twin, {
        book: { rows: book(status), blank: [], labels: [], unread: [], missing: "keep" },
      });
      if (twin.plant.state.orders.size === 0 && status === "open") expect(ids?.unchanged).toHaveLength(620);
    }
    expect([twin.plant.state.orders.size, twin.plant.state.closed.has("O0")]).toEqual([0, false]);
  });

  test("with faults lists them all, and changes nothing", () => {
    const twin = floor();
    const { seq } = twin.plant.state;
    const { faults } = twin.sync([
      { ...A, quantity: 2.5 },
      { id: "B", product: "arn", quantity: 1 },
      { id: "C", product: "bar", quantity: 1, after: [{ order: "B" }] },
      { id: "D", product: "bar", quantity: 1 },
    ]);
    expect(faults.map(({ row, path }) => [row, path[0]])).toEqual([
      [0, "quantity"],
      [1, "product"],
      [2, "after"],
    ]);
    expect(twin.plant.state.seq).toBe(seq);
  });
});

test("a wait that nobody reports passes by itself, and goes with the report that began it", () => {
  const steps = [
    { id: "cut", machines: { saw: { timePerUnit: 2 } } },
    { id: "dry", machines: { Waiting: { timePerLot: 100 } }, inputs: [{ step: "cut" }] },
  ];
  const workshops = [...shop.workshops, { id: "Waits", machines: [{ id: "Waiting", kind: "shared" }] }];
  const twin = floor([{ id: "A", quantity: 30, steps }], { workshops });
  twin.send("event.retracted", { source: "case", id: twin.report("A cut finished", -10, { good: 30 }) });
  expect([twin.order("A").status, twin.end()]).toEqual(["planned", 160]);
  twin.report("A cut finished", -10, { good: 30 });
  twin.plant.runTo(NOW + 89);
  expect([twin.order("A").status, twin.end()]).toEqual(["in-progress", 90]);
  twin.plant.runTo(NOW + 200);
  expect([twin.order("A").status, twin.end()]).toEqual(["completed", 90]);
});
