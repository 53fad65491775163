import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { sum } from "#model/collections";
import { suppliedBy, takenBy } from "#model/material";
import { inSequence } from "#model/plan";
import type { ScenarioInput } from "#model/scenario";
import { buildShop, modeOf } from "#model/shop";
import { poolsFor } from "#planner/capacity/pool";
import { whyUnplannable } from "#planner/solve";
import { forecast } from "#simulation/forecast";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import { plainLot } from "#simulation/state";
import { runs, scenarios } from "#test/arbitrary";
import { expectSound, uncertain } from "#test/invariants";
import { folded, running, type Running } from "#test/plant";
import { scenario } from "#test/scenarios";
import fc from "fast-check";
import { simulate } from "./simulate.js";

const POLICIES = ["rolling", ...PRIORITY_RULES] as const;
const policies = fc.constantFrom("rolling" as const, "rolling" as const, "rolling" as const, ...PRIORITY_RULES);

/** An order of one step, named after it. */
const job = (id: string, machines: object, step: object = {}, order: object = {}) => ({
  id,
  quantity: 1,
  steps: [{ id: "work", machines, ...step }],
  ...order,
});
const shopWith = (parts: object) => scenario({ objective: { flowTime: 1 }, ...parts });
const timesOf = (data: ScenarioInput, policy: (typeof POLICIES)[number] = "edd") =>
  simulate(buildShop(data), { policy, effort: 5 })
    .lots.map(
      ({ order, machine, mode, setupStart, start, end }) =>
        `${order} ${machine}${mode ? `#${mode}` : ""} ${setupStart}-${start}-${end}`,
    )
    .sort();
const needs = (resource: string, rest: object = {}) => ({ needs: [{ resource, ...rest }] });

test.each(["rolling", "fifo"] as const)(
  "under %s a lot pauses while its operator is away, and keeps its tool",
  (policy) => {
    const data = shopWith({
      resources: [{ id: "ann" }, { id: "jig", kind: "tool" }],
      orders: [
        job("A", { M1: { timePerLot: 10, ...needs("ann") } }, needs("jig")),
        job("B", { M2: { timePerLot: 1 } }, needs("jig"), { arrival: 5 }),
      ],
    });
    const plant = running(data, { policy }).runTo(2).send("resource.absent", { resource: "ann", from: 4, to: 24 });
    const machine = plant.runTo(10).state.machines.get("M1")!;
    expect(machine.state).toBe("off-shift");
    plant.finish();
    expect([...plant.lots("A"), ...plant.lots("B")]).toEqual(["work M1 1 0-0-30", "work M2 1 30-30-31"]);
    expect(machine.timeIn).toMatchObject({ running: 10, "off-shift": 20 });
  },
);

describe("under a rule", () => {
  test("the setter goes to the best lot on any machine, and is free once its run starts", () => {
    const mode = { setup: 5, timePerLot: 20, ...needs("setter", { during: "setup" }) };
    const orders = [job("A", { M1: mode }, {}, { due: 90 }), job("B", { M2: mode }, {}, { due: 30 })];
    expect(timesOf(shopWith({ resources: [{ id: "setter" }], orders }))).toEqual(["A M1 5-10-30", "B M2 0-5-25"]);
  });

  test("a machine passes over a lot whose material is not there, and takes it when that comes", () => {
    const orders = [
      job("A", { M1: { timePerLot: 2 } }, { uses: [{ material: "steel", perLot: 1 }] }, { due: 1 }),
      job("B", { M1: { timePerLot: 10 } }, {}, { due: 90 }),
    ];
    const materials = [{ id: "steel", receipts: [{ at: 50, quantity: 1 }] }];
    expect(timesOf(shopWith({ materials, orders }))).toEqual(["A M1 50-50-52", "B M1 0-0-10"]);
  });

  test("a lot takes the quickest mode that leaves the others their material", () => {
    const uses = (perLot: number) => ({ uses: [{ material: "tips", perLot }] });
    const modes = [
      { timePerLot: 10, ...uses(1) },
      { timePerLot: 2, ...uses(2) },
    ];
    const orders = ["A", "B", "C"].map((id) => job(id, { M1: modes }));
    expect(timesOf(shopWith({ materials: [{ id: "tips", stock: 4 }], orders }))).toEqual([
      "A M1#1 0-0-2",
      "B M1 2-2-12",
      "C M1 12-12-22",
    ]);
  });

  test("a lot goes outside once its wait has cost as much as that does", () => {
    const data = shopWith({
      machines: [{ id: "M1" }, { id: "M2" }, { id: "outside", kind: "shared" }],
      objective: { flowTime: 1, productionCost: 1 },
      orders: ["A", "B", "C"].map((id) =>
        job(id, { M1: { timePerLot: 10 }, outside: { timePerLot: 12, costPerLot: 13 } }),
      ),
    });
    expect(timesOf(data)).toEqual(["A M1 0-0-10", "B M1 10-10-20", "C outside 15-15-27"]);
  });

  test("an order that must be split waits for material that is counted only later", () => {
    const step = { lots: { min: 2 }, uses: [{ material: "steel", perUnit: 1 }] };
    const plant = running(shopWith({ materials: [{ id: "steel" }], orders: [] }), { policy: "fifo" });
    plant.send("order.created", job("A", { M1: { timePerUnit: 1 }, M2: { timePerUnit: 1 } }, step, { quantity: 2 }));
    plant.runTo(9).send("material.counted", { material: "steel", stock: 2 }).finish();
    expect(plant.lots("A").sort()).toEqual(["work M1 1 9-9-10", "work M2 1 9-9-10"]);
  });

  test("a run that needs a whole shift is sent for the evening before", () => {
    const shifts = (to: string) => [{ days: ["mon", "tue", "wed"], from: "06:00", to }];
    const data = shopWith({
      clock: { unit: "hour", origin: "2027-01-04" },
      calendars: [
        { id: "long", shifts: shifts("22:00") },
        { id: "early", shifts: shifts("14:00") },
      ],
      machines: ["M1", "M2", "M3"].map((id) => ({ id, calendar: "long" })),
      transport: { defaultTime: 1, routes: [{ from: "M1", to: "M3", time: 2 }] },
      resources: [{ id: "ann", calendar: "early" }],
      steps: [
        { id: "cut", machines: { M1: { timePerLot: 1 } } },
        {
          id: "cure",
          machines: { M2: { timePerLot: 8 }, M3: { timePerLot: 8 } },
          inputs: [{ step: "cut" }],
          pausable: false,
          ...needs("ann"),
        },
      ],
    });
    expect(timesOf(data).at(-1)).toMatch(/30-30-38$/);
  });
});

test.each(["rolling", "spt"] as const)(
  "under %s, work that never gets its material ends the run and names it",
  (policy) => {
    const data = shopWith({
      clock: { origin: "2027-01-04" },
      calendars: [{ id: "day", shifts: [{ days: ["mon"], from: "06:00", to: "14:00" }] }],
      machines: [{ id: "M1", calendar: "day" }],
      steps: [{ id: "cut", machines: { M1: { timePerLot: 5 } }, uses: [{ material: "steel", perUnit: 1 }] }],
      materials: [{ id: "steel", stock: 5 }],
      orders: ["A", "B"].map((id) => ({ id, product: "P", quantity: 3 })),
    });
    expect(() => timesOf(data, policy)).toThrow(
      policy === "spt" ? "it needs 3 steel, but only 2 will be left" : "steel",
    );
  },
);

test("under a rule, work whose people have gone for good ends the run and names them", () => {
  const data = shopWith({
    clock: { unit: "hour", origin: "2027-01-04" },
    calendars: [{ id: "once", shifts: [{ days: ["mon"], from: "06:00", to: "14:00", validTo: "2027-01-05" }] }],
    resources: [{ id: "welder", calendar: "once" }],
    orders: ["A", "B"].map((id) => job(id, { M1: { timePerLot: 6 } }, needs("welder"))),
  });
  expect(() => timesOf(data)).toThrow("step work of B can never run: M1 has no working time left with welder");
});

test("a served floor that stands still under a rule has an alert until it goes on", () => {
  const data = shopWith({
    materials: [{ id: "steel", stock: 1 }],
    orders: ["A", "B"].map((id) => job(id, { M1: { timePerLot: 6 } }, { uses: [{ material: "steel", perLot: 1 }] })),
  });
  const plant = running(data, { policy: "fifo" });
  const alertsAt = (time: number) => {
    plant.twin.advance(time);
    return [...folded(plant.log).state.alerts.values()].map(({ kind, since, message }) => [kind, since, message]);
  };
  const why = "the floor stands still, because step work of B can never run: it needs 1 steel, but only 0 will be left";
  expect([alertsAt(5), alertsAt(10), alertsAt(20)]).toEqual([[], [["standstill", 10, why]], [["standstill", 10, why]]]);
  plant.send("material.counted", { material: "steel", stock: 1 });
  expect(alertsAt(21)).toEqual([]);
});

test("a forecast passes a delay on through a tool, and gives up a lot whose material has gone", () => {
  const mode = { timePerLot: 10, ...needs("jig") };
  const data = shopWith({
    objective: { tardiness: 1 },
    resources: [{ id: "jig", kind: "tool" }],
    materials: [{ id: "steel", stock: 1 }],
    orders: [
      job("A", { M1: mode }, { uses: [{ material: "steel", perLot: 1 }] }, { release: 10, due: 20 }),
      job("B", { M2: mode }, {}, { release: 10, due: 30 }),
    ],
  });
  const { plant } = running(data).runTo(1).twin;
  const ends = () => forecast(plant, [...plant.state.lots.values()], () => 25).map(({ end }) => end);
  expect(ends()).toEqual([20, 30]);
  plant.state.machines.get("M1")!.outage = { since: 0, simulated: false };
  expect(ends()).toEqual([35, 45]);
  plant.state.taken.set("steel", 1);
  expect(ends()).toEqual([Infinity, 30]);
});

test("a lot that is set up and waits for its material leaves the setter to others", () => {
  const setter = needs("setter", { during: "setup" });
  const data = shopWith({
    machines: ["M1", "M2", "M3"].map((id) => ({ id })),
    resources: [{ id: "setter" }],
    steps: [
      { id: "cut", machines: { M1: { timePerLot: 10 } } },
      { id: "finish", machines: { M2: { timePerLot: 1, setup: 5 } }, inputs: [{ step: "cut" }], ...setter },
    ],
  });
  const plant = running(data).runTo(8).send("machine.failed", { machine: "M1", expectedRepair: 100 }).runTo(20);
  plant.send("order.created", job("B", { M3: { timePerLot: 1, setup: 2 } }, setter)).finish();
  expect([...plant.lots("A"), ...plant.lots("B")]).toEqual([
    "cut M1 10 0-0-110",
    "finish M2 10 5-110-111",
    "work M3 1 20-22-23",
  ]);
});

test("a lot does not take a tool for its setup while a late lot that feeds it still needs that", () => {
  const data = shopWith({
    machines: ["M1", "M2", "M3"].map((id) => ({ id })),
    resources: [{ id: "jig", kind: "tool" }],
    steps: [
      { id: "saw", machines: { M1: { timePerLot: 100 } } },
      { id: "cut", machines: { M2: { timePerLot: 1 } }, inputs: [{ step: "saw" }], ...needs("jig") },
      { id: "finish", machines: { M3: { timePerLot: 1, setup: 1 } }, inputs: [{ step: "cut" }], ...needs("jig") },
    ],
  });
  const ends = [1, 2, 3, 4].map((seed) => {
    const [, cut, finish] = simulate(buildShop({ ...data, simulation: { seed, runTimeCv: 0.3 } }), { effort: 0 }).lots;
    expect(finish.setupStart).toBeGreaterThanOrEqual(cut.end);
    return cut.end;
  });
  expect(Math.max(...ends)).toBeGreaterThan(110);
});

describe("with all rules mixed", () => {
  /** A last, large receipt lets every order be made, in whatever modes. */
  const staffed = scenarios({ approximate: true, arrivals: true, living: true, supplies: true, overtime: 50 })
    .map((data) => {
      for (const own of data.materials ?? []) own.receipts = [...(own.receipts ?? []), { at: 300, quantity: 1e4 }];
      return data;
    })
    .filter((data) => {
      const shop = buildShop(data);
      return shop.orders.every((order) => !whyUnplannable(shop, order));
    });

  test("without noise, the run equals the plan", () => {
    fc.assert(
      fc.property(staffed, (given) => {
        const orders = given.orders!.map((order) => ({ ...order, arrival: 0 }));
        const plant = running({ ...given, orders, rolling: { interval: 1e9 } }, { effort: 3 });
        plant.twin.step();
        plant.replan();
        const planned = inSequence([...plant.state.lots.values()]).map(plainLot);
        while (plant.state.orders.size > 0 && plant.twin.nextTime < 1e7) plant.twin.step();
        const ran = new Map([...plant.state.closed.values()].flatMap(({ lots }) => lots).map((lot) => [lot.id, lot]));
        for (const lot of planned)
          for (const key of ["setupStart", "start", "end"] as const)
            expect(ran.get(lot.id)?.[key]).toBeCloseTo(lot[key], 4);
      }),
      runs(25),
    );
  });

  test("without noise, every run passes the checker", () => {
    fc.assert(
      fc.property(staffed, (data) => {
        const shop = buildShop(data);
        for (const policy of POLICIES) {
          const { violations } = checkPlan(shop, shop.orders, simulate(shop, { policy, effort: 3 }));
          expect(violations.filter(({ rule }) => rule !== "under-way")).toEqual([]);
        }
      }),
      runs(15),
    );
  });

  test("with noise and failures every order completes, and nobody and nothing is overbooked while the crews stay the same", () => {
    fc.assert(
      fc.property(staffed, policies, fc.nat(99), fc.boolean(), (given, policy, seed, isSteady) => {
        const data = uncertain(isSteady ? withoutPauses(given) : given, seed);
        const plant = running(data, { policy, effort: 1 }).runTo(seed / 2);
        const resource = data.resources?.[seed % data.resources.length].id;
        if (resource && !isSteady) plant.send("resource.absent", { resource, from: seed / 2, to: seed + 10 });
        expectSound(plant.finish(), data.orders!.length);
        expectSupplied(plant, isSteady);
      }),
      runs(25),
    );
  });

  test("a run that is stopped, stored and resumed equals an unbroken one", () => {
    fc.assert(
      fc.property(staffed, policies, fc.nat(99), fc.nat(100), (given, policy, seed, percent) => {
        const data = uncertain(given, seed);
        const whole = running(data, { policy, effort: 1 }).finish();
        const stop = whole.log[Math.floor((percent / 100) * (whole.log.length - 1))].time;
        const past = whole.log.filter(({ seq, time }) => time < stop || seq === 1);
        expect(JSON.stringify(running(data, { effort: 1, past }).finish().log)).toBe(JSON.stringify(whole.log));
        expect(folded(whole.log).state).toEqual(whole.state);
      }),
      runs(12),
    );
  });
});

/** Nobody comes or goes, and no lot stands still once it runs, so none can meet another by surprise. */
function withoutPauses(data: ScenarioInput): ScenarioInput {
  const dropped = ["calendar", "absent", "blocked", "transferLots"];
  return JSON.parse(JSON.stringify(data), (key, value) => (dropped.includes(key) ? undefined : value));
}

/** Stock covers every run as it starts; and with `people`, so do the crews and tools every setup and run. */
function expectSupplied({ state, twin: { plant } }: Running, people: boolean) {
  const { shop } = plant;
  const all = [...state.closed.values()].flatMap(({ order, lots }) =>
    lots.map((lot) => ({ ...lot, mode: modeOf(shop, order, lot) })),
  );
  for (const { start } of all) {
    const draws = all
      .filter((lot) => lot.start <= start)
      .flatMap(({ mode, quantity }) => mode.uses.map((use) => ({ ...use, quantity })));
    for (const material of shop.supplies.materials) {
      const taken = sum(draws, (use) => (use.material === material ? takenBy(use, use.quantity) : 0));
      expect(taken).toBeLessThan(suppliedBy(material, start + 1e-3) + 1e-3);
    }
  }
  for (const time of people ? all.flatMap(({ setupStart, start }) => [setupStart + 1e-4, start + 1e-4]) : []) {
    const wanted = all.flatMap(({ mode, setupStart, setupEnd, start, end }) =>
      setupStart < time && time < setupEnd ? mode.setupNeeds : start < time && time < end ? mode.runNeeds : [],
    );
    for (const pool of poolsFor(shop.supplies, wanted))
      expect(pool.covers(pool.loadOf(wanted), pool.counts)).toBe(true);
  }
}
