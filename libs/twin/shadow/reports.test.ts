import { describe, expect, test } from "@jest/globals";
import { NOW, play, shadowShop } from "#test/live";
import { fixtureData } from "#test/scenarios";
import { kpiSeries } from "../analysis/series.js";
import { orderDetail } from "../views/details.js";

test.each(Object.entries(fixtureData("live/floor.json")))("the case %s holds", (_, given) => play(given));

const bar = (id: string, quantity: number) => ({ id, product: "bar", quantity });
const arm = (id: string, quantity: number) => ({ id, product: "arm", quantity });
const MACHINES: Record<string, string> = { cut: "saw", mill: "mill1", pack: "bench" };

function floor(orders: object[], parts?: object) {
  const twin = shadowShop(orders, parts);
  const detail = (order: string) => orderDetail(twin.plant.twin.plant, order, NOW)!;
  return Object.assign(twin, {
    /** `what` is "order step kind", and `at` is minutes from now. */
    report(what: string, at: number, more: object = {}) {
      const [order, step, kind] = what.split(" ");
      return twin.send(`lot.${kind}`, { order, step, machine: MACHINES[step], at: NOW + at, ...more });
    },
    undo: (id: string) => twin.send("event.retracted", { source: "case", id }),
    /** The lots that have begun, as "step quantity start end marks". */
    begun: (order: string) =>
      detail(order)
        .lots.filter(({ phase }) => phase !== "planned")
        .sort((a, b) => a.start - b.start)
        .map(({ step, quantity, start, end, phase, paused, assumed }) =>
          [step, quantity, Math.round(start - NOW), phase === "running" ? phase : Math.round(end - NOW)]
            .concat(paused ? "paused" : [], assumed ? "assumed" : [])
            .join(" "),
        ),
    outlook: (order: string) => [twin.order(order).status, Math.round(twin.order(order).completion! - NOW)],
    timeIn: (machine: string) => twin.view().kpis.machines.find(({ id }) => id === machine)!.timeIn,
  });
}

describe("a lot's totals", () => {
  test("run on across a pause and an interruption", () => {
    const twin = floor([bar("A", 100), bar("R", 5)]);
    twin.report("A cut started", -200);
    twin.report("A cut paused", -180, { good: 10 });
    expect([twin.machine("saw").state, twin.outlook("A")]).toEqual(["idle", ["in-progress", 190]]);
    twin.report("A cut started", -170);
    twin.report("A cut progressed", -130, { good: 30 });
    twin.report("R cut started", -128);
    twin.report("R cut finished", -118, { good: 5 });
    twin.report("A cut started", -100);
    expect(twin.outlook("A")).toEqual(["in-progress", 40]);
    twin.report("A cut finished", 0, { good: 100 });
    expect(twin.begun("A")).toEqual(["cut 10 -200 -180 paused", "cut 20 -170 -128 paused assumed", "cut 70 -100 0"]);
    expect(twin.outlook("A")).toEqual(["completed", 0]);
    expect(orderDetail(twin.plant.twin.plant, "A", NOW)?.explanation?.parts.working).toBe(20 + 42 + 100);
  });

  test("begin anew with a start after its finish", () => {
    const twin = floor([bar("A", 30)]);
    for (const at of [-100, -50]) {
      twin.report("A cut started", at);
      twin.report("A cut finished", at + 30, { good: 15 });
    }
    expect([twin.begun("A"), twin.outlook("A")]).toEqual([
      ["cut 15 -100 -70", "cut 15 -50 -20"],
      ["completed", -20],
    ]);
  });

  test("are restated by a count after the finish, which reopens the order and the KPIs", () => {
    const twin = floor([bar("A", 30)]);
    twin.report("A cut finished", -10, { good: 30 });
    twin.report("A cut progressed", -5, { good: 27, scrap: 3 });
    expect([twin.outlook("A"), twin.view().kpis.ordersCompleted]).toEqual([["in-progress", 6], 0]);
  });

  test("may be booked after the next lot has started, which runs on", () => {
    const twin = floor([bar("A", 30), bar("B", 30)]);
    twin.report("A cut started", -70);
    twin.report("A cut progressed", -50, { good: 10 });
    twin.report("B cut started", -10);
    twin.report("A cut finished", -9, { good: 30 });
    expect([twin.begun("A"), twin.begun("B")]).toEqual([["cut 30 -70 -10"], ["cut 30 -10 running"]]);
  });

  test("may go on from the progress that its order came with", () => {
    const twin = floor([{ ...bar("A", 30), progress: [{ step: "cut", good: 20 }] }]);
    twin.report("A cut started", -10);
    twin.report("A cut progressed", 0, { good: 25 });
    expect(twin.outlook("A")).toEqual(["in-progress", 10]);
  });
});

test("a count may leave a unit of its input half used", () => {
  const { products } = fixtureData("live/shop.json");
  products![1].steps[1].inputs![0].ratio = 0.5;
  const twin = floor([arm("A", 30)], { products });
  twin.report("A mill finished", 0, { good: 3 });
  expect([twin.begun("A"), twin.outlook("A")]).toEqual([
    ["cut 2 -13 -9 assumed", "mill 3 -9 0"],
    ["in-progress", 26 + 81 + 30],
  ]);
});

test("frozen lots move up when the floor gets ahead", () => {
  const twin = floor([arm("A", 30)], { rolling: { frozen: 500 } });
  twin.report("A cut started", -50);
  expect(twin.outlook("A")).toEqual(["in-progress", 130]);
  twin.report("A cut finished", 0, { good: 30 });
  expect(twin.outlook("A")).toEqual(["in-progress", 120]);
});

describe("what the twin assumes", () => {
  test("completes no order, is marked, and gives way to the next report", () => {
    const twin = floor([bar("A", 30), bar("B", 30)]);
    twin.report("A cut started", -70);
    twin.report("B cut started", -10);
    expect([twin.begun("A"), twin.order("A").status]).toEqual([["cut 30 -70 -10 assumed"], "in-progress"]);
    expect(twin.alerts()).toEqual(["A has had its time on saw, but nobody has reported it finished"]);
    twin.report("A cut progressed", -5, { good: 12 });
    expect([twin.begun("A"), twin.outlook("A"), twin.alerts()]).toEqual([
      ["cut 12 -70 -10 paused assumed"],
      ["in-progress", 86],
      [],
    ]);
  });

  test("is no finish if the lot has not had its time, though that time is kept", () => {
    const twin = floor([bar("A", 30), bar("B", 5)]);
    twin.report("A cut started", -20);
    twin.report("B cut started", 0);
    expect([twin.begun("A"), twin.outlook("A")]).toEqual([["cut 0 -20 0 paused assumed"], ["in-progress", 70]]);
  });

  test("of an earlier step is only what the later one has used", () => {
    const twin = floor([arm("A", 100)]);
    twin.report("A cut started", -60);
    twin.report("A cut paused", -50, { good: 5 });
    twin.report("A mill started", -40);
    twin.report("A mill progressed", -16, { good: 8 });
    expect(twin.begun("A")).toEqual(["cut 5 -60 -50 paused", "cut 3 -46 -40 assumed", "mill 8 -40 running"]);
    expect(twin.plant.plan().lots.find(({ phase }) => phase === "planned")).toMatchObject({
      step: "cut",
      quantity: 92,
    });
  });

  test("is undone with the start that it rested on", () => {
    const twin = floor([bar("A", 100), bar("R", 5)]);
    twin.report("A cut started", -20);
    twin.report("A cut progressed", 0, { good: 10 });
    twin.undo(twin.report("R cut started", 0));
    expect([twin.begun("A"), twin.outlook("A"), twin.outlook("R")]).toEqual([
      ["cut 100 -20 running"],
      ["in-progress", 180],
      ["planned", 190],
    ]);
  });
});

describe("booked time", () => {
  test("counts even if it is reported late, and made nothing", () => {
    const twin = floor([bar("A", 30)]);
    twin.report("A cut started", -100);
    twin.report("A cut finished", -60, { good: 0 });
    twin.send("machine.failed", { machine: "saw", at: NOW - 50 });
    twin.send("machine.repaired", { machine: "saw", at: NOW - 35 });
    expect([twin.begun("A"), twin.outlook("A")]).toEqual([["cut 0 -100 -60"], ["in-progress", 60]]);
    expect(twin.timeIn("saw")).toMatchObject({ running: 40, down: 15, idle: expect.closeTo(45, 2) });
  });

  test("shows in the KPIs' series when it was worked", async () => {
    const twin = floor([bar("A", 30)]);
    twin.plant.twin.advance(NOW + 190);
    twin.report("A cut started", 10);
    twin.report("A cut finished", 60, { good: 30 });
    const log = (async function* () {
      yield* JSON.parse(JSON.stringify(twin.plant.log));
    })();
    expect((await kpiSeries(log, NOW + 200, 2)).map(({ utilisation }) => utilisation)).toEqual([0.1, 0]);
  });

  test("counts outside the shifts where it was worked, but not through a night", () => {
    const calendars = [
      {
        id: "day",
        shifts: [
          { days: ["mon"], from: "01:00", to: "03:00" },
          { days: ["mon"], from: "08:00", to: "09:00" },
        ],
      },
    ];
    const { workshops } = fixtureData("live/shop.json");
    workshops[0].machines[0].calendar = "day";
    const twin = floor([bar("A", 60), bar("B", 10), bar("C", 5)], { calendars, workshops });
    twin.report("A cut started", 120 - NOW);
    twin.report("A cut finished", 550 - NOW);
    twin.report("B cut started", 560 - NOW);
    twin.report("B cut finished", 580 - NOW);
    expect(twin.timeIn("saw").running).toBe(60 + 70 + 20);
    twin.report("C cut started", -5);
    expect(twin.machine("saw")).toMatchObject({ state: "running", since: NOW - 5 });
  });

  test("stays when its orders are long forgotten", () => {
    const twin = floor([]);
    for (let at = 0; at < 610; at++) {
      twin.plant.twin.advance(NOW + 3 * at + 3);
      twin.plant.send("order.created", bar(`O${at}`, 1));
      twin.plant.send("lot.finished", { order: `O${at}`, step: "cut", machine: "saw", good: 1 });
    }
    expect([twin.plant.state.closed.size < 600, twin.plant.state.journals.get("saw")!.length < 600]).toEqual([
      true,
      true,
    ]);
    expect(twin.timeIn("saw")).toMatchObject({ running: 1220, idle: 610 });
  });
});

describe("an outage", () => {
  test("that is reported after later work is history only", () => {
    const twin = floor([bar("A", 30)]);
    twin.report("A cut started", -20);
    twin.send("machine.failed", { machine: "saw", at: NOW - 30 });
    expect([twin.machine("saw").state, twin.timeIn("saw").down, twin.alerts()]).toEqual(["running", 10, []]);
  });

  test("outlasts a pause, and goes with its report, as does a repair", () => {
    const twin = floor([bar("A", 30)]);
    twin.report("A cut started", -20);
    const failure = twin.send("machine.failed", { machine: "saw", at: NOW - 10, expectedRepair: 110 });
    twin.report("A cut paused", -9, { good: 5 });
    twin.undo(twin.send("machine.repaired", { machine: "saw" }));
    expect([twin.machine("saw").state, twin.outlook("A")]).toEqual(["down", ["in-progress", 150]]);
    twin.undo(failure);
    expect([twin.machine("saw").state, twin.timeIn("saw").down, twin.alerts()]).toEqual(["idle", 0, []]);
    expect([twin.outlook("A"), twin.view().kpis.machines[0].failures]).toEqual([["in-progress", 50], 0]);
  });
});

describe("what can hardly be true", () => {
  test("raises an alert that outlives the order, until it is put right", () => {
    const twin = floor([bar("A", 30)]);
    twin.report("A cut finished", -5, { good: 300 });
    expect(twin.alerts()).toEqual([expect.stringContaining("300 good reported, where 30 are needed")]);
    twin.report("A cut finished", -4, { good: 30 });
    expect(twin.alerts()).toEqual([]);
  });

  test("such as an end before its start", () => {
    const twin = floor([bar("A", 30)]);
    twin.report("A cut started", -10);
    twin.report("A cut finished", -30, { good: 10 });
    expect(twin.alerts()).toEqual([expect.stringContaining("before its start at 2027-03-01 09:50")]);
  });

  test.each([
    [{ good: 9e8 }, "good: 900000000 cannot be right"],
    [{ at: "2207-03-01" }, "at: 2207-03-01 00:00 is more than a year from now"],
    [{ at: "1970-01-01" }, "at: 1970-01-01 00:00 is more than a year from now"],
  ])("or is refused: %j", (more, message) => {
    expect(() => floor([bar("A", 30)]).report("A cut finished", 0, more)).toThrow(message);
  });
});

describe("a closed order", () => {
  test("stops its lot at the last count, and stays closed when a late report corrects that", () => {
    const twin = floor([arm("A", 30), bar("B", 5)]);
    twin.report("A cut started", -30);
    twin.report("A cut progressed", -10, { good: 10 });
    twin.send("order.closed", { id: "A" });
    expect([twin.outlook("A"), twin.machine("saw").state, twin.outlook("B")[1]]).toEqual([
      ["completed", 0],
      "idle",
      10,
    ]);
    twin.report("A cut paused", -5, { good: 12 });
    expect([twin.outlook("A"), twin.begun("A")]).toEqual([["completed", 0], ["cut 12 -30 -5 paused"]]);
    expect(twin.view().kpis.ordersCompleted).toBe(1);
  });

  test("was complete when its last lot ended, and may be closed again", () => {
    const twin = floor([bar("A", 30)]);
    twin.report("A cut finished", -50, { good: 28 });
    twin.send("order.closed", { id: "A" });
    twin.send("order.closed", { id: "A" });
    expect([twin.outlook("A"), twin.view().kpis.ordersCompleted]).toEqual([["completed", -50], 1]);
  });
});

describe("a pin", () => {
  test("outlives a change of quantity and scrap upstream", () => {
    const twin = floor([arm("A", 30)]);
    twin.send("lot.pinned", { lot: "A/mill/1", machine: "mill2", start: NOW + 500 });
    twin.send("order.changed", { id: "A", quantity: 40 });
    twin.report("A cut finished", 0, { good: 35, scrap: 5 });
    expect(twin.view().pins).toEqual([{ lot: "A/mill/1", machine: "mill2", start: NOW + 500, quantity: 40 }]);
    expect([twin.outlook("A"), twin.alerts()]).toEqual([["in-progress", 660], []]);
  });

  test("that the floor goes against ends with an alert, which the next plans leave", () => {
    const twin = floor([bar("A", 30)]);
    twin.send("lot.pinned", { lot: "A/cut/1", start: NOW + 500 });
    twin.report("A cut started", 0);
    twin.plant.replan();
    expect([twin.view().pins, twin.alerts()]).toEqual([[], [expect.stringContaining("was pinned to saw at")]]);
  });
});

test("ids are matched as tables tidy them", () => {
  const twin = floor([bar("SO 7", 30)]);
  twin.send("lot.finished", { order: "SO\u00a0 7 ", step: " cut", machine: '="saw"', good: 30 });
  twin.send("order.created", { id: "N", product: "bar ", quantity: 5, progress: [{ step: "cut ", good: 1 }] });
  expect([twin.order("SO 7").status, twin.order("N").product]).toEqual(["completed", "bar"]);
  expect(() => twin.send("order.created", bar(" SO 7", 1))).toThrow("exists already");
});

test.each([
  ["2027-03-01T09:40:00Z", -20],
  ["2027-03-01T11:00:00Z", 0],
  ["1970-01-01T00:00:00Z", 0],
])("an event's time %s dates it if that is past, and the plant's", (time, start) => {
  const twin = floor([bar("A", 30)]);
  twin.send("lot.started", { order: "A", step: "cut", machine: "saw" }, { time });
  expect(twin.begun("A")).toEqual([`cut 30 ${start} running`]);
});

test("only a known floor report can be retracted, also while it waits for its time", () => {
  const twin = floor([bar("A", 30)]);
  twin.undo(twin.report("A cut finished", 50));
  twin.plant.twin.advance(NOW + 60);
  expect(twin.order("A").status).toBe("planned");
  expect(() => twin.undo(twin.send("order.changed", { id: "A", weight: 2 }))).toThrow(
    'no floor report "3" from "case"',
  );
});

test.each<[object, number, number]>([
  [{}, 20, 30],
  [{}, 30, 30],
  [{ lot: "box 7" }, 20, 60],
])("a lot %j that was paused at 10 and finishes elsewhere with %d needs no more material", (name, good, end) => {
  const twin = floor([arm("A", 30)]);
  twin.report("A cut finished", -200, { good: 30 });
  twin.report("A mill started", -100, name);
  twin.report("A mill paused", -70, { ...name, good: 10 });
  twin.report("A mill started", -60, { ...name, machine: "mill2" });
  twin.report("A mill finished", 0, { ...name, machine: "mill2", good });
  expect(twin.outlook("A")).toEqual(["in-progress", end]);
  expect(twin.begun("A").filter((lot) => lot.startsWith("cut"))).toHaveLength(1);
});

test("a few minutes of drift move the order's completion", () => {
  const twin = floor([arm("A", 30)]);
  twin.report("A cut started", -5);
  expect(twin.outlook("A")).toEqual(["in-progress", 175]);
  twin.report("A cut progressed", 0, { good: 1 });
  expect(twin.outlook("A")).toEqual(["in-progress", 178]);
});

test("a report from a clock that is seconds behind still ends an outage, or its own lot", () => {
  const twin = floor([bar("A", 30)]);
  twin.send("machine.failed", { machine: "saw" });
  twin.report("A cut started", -0.2);
  expect(twin.machine("saw").state).toBe("running");
  twin.report("A cut finished", 0, { good: 20, at: undefined });
  twin.send("lot.started", { order: "A", step: "cut", machine: "saw" });
  twin.report("A cut finished", -0.1, { good: 10 });
  expect([twin.outlook("A")[0], twin.machine("saw").state, twin.alerts()]).toEqual(["completed", "idle", []]);
});

test("a running lot that has counted more good units than its yield promises passes them all on", () => {
  const steps = [
    { id: "cut", machines: { saw: { timePerUnit: 2 } }, yield: 0.5 },
    { id: "pack", machines: { bench: { timePerUnit: 1 } }, inputs: [{ step: "cut", transferLots: 2 }] },
  ];
  const twin = shadowShop([{ id: "A", product: "P", quantity: 10 }], { products: [{ id: "P", steps }] });
  twin.send("lot.progressed", { order: "A", step: "cut", machine: "saw", good: 20 });
  twin.send("lot.progressed", { order: "A", step: "pack", machine: "bench", good: 12 });
  twin.send("order.created", { id: "B", product: "P", quantity: 1 });
  expect(twin.plant.plan().flows.find(({ to }) => to === "A/pack/1")!.quantity).toBe(12);
});
