import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import type { Violation } from "#model/check/violation";
import { sum } from "#model/collections";
import { InputError } from "#model/input-error";
import { releaseOf } from "#model/order";
import { finalStep } from "#model/product";
import { Random } from "#model/random";
import { withRoutings } from "#model/routing-choice";
import type { ScenarioInput } from "#model/scenario";
import { buildShop, productOf } from "#model/shop";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import { living, runs } from "#test/arbitrary";
import { expectSound, uncertain } from "#test/invariants";
import { folded, running } from "#test/plant";
import { fixtureData, planned, scenario } from "#test/scenarios";
import fc from "fast-check";
import { simulate } from "./simulate.js";

const policies = fc.constantFrom("rolling" as const, "rolling" as const, ...PRIORITY_RULES);

test.each([
  "one-order-split",
  "overlap-slow-follower",
  "overlap-whole-units",
  "oven-loads",
  "shared-conditions",
  "lags",
  "busy-limits",
  "due-date-cost",
  "shift-clock-change",
  "plant/order-after",
  "plant/order-own-steps",
  "plant/order-progress",
  "plant/calendar-dated",
  "plant/step-yield",
  "plant/machine-efficiency",
  "plant/maintenance-pauses",
])("without noise, the run of %s equals its plan", (name) => {
  const data = fixtureData(`cases/${name}.json`);
  const effort = name.startsWith("plant/") ? 50 : 20_000;
  const run = simulate(buildShop(data), { effort });
  expect(run.objective).toBeCloseTo(planned(data, effort).objective, 4);
  expect(run.misses).toEqual([]);
});

test("without noise, every run passes the checker, split, overlapped or batched", () => {
  fc.assert(
    fc.property(living, (data) => {
      const shop = buildShop(data);
      // Work that the twin hears of only later cannot have been first on its machine.
      const isLateNews = ({ rule, subject }: Violation) =>
        rule === "under-way" && shop.orders.some(({ id, arrival }) => subject.startsWith(`${id}/`) && arrival > 0);
      for (const policy of ["rolling", ...PRIORITY_RULES] as const) {
        const { violations } = checkPlan(shop, shop.orders, simulate(shop, { policy, effort: 3 }));
        expect(violations.filter((violation) => !isLateNews(violation))).toEqual([]);
      }
    }),
    runs(25),
  );
});

test.each([
  ["fifo", "first long urgent short"],
  ["edd", "first urgent long short"],
  ["spt", "first short urgent long"],
  ["atc", "first urgent short long"],
] as const)("under %s a free machine takes %s", (policy, sequence) => {
  const orders = [
    ["first", 5, 0, 99],
    ["long", 20, 1, 60],
    ["urgent", 6, 2, 10],
    ["short", 2, 3, 61],
  ] as const;
  const data = scenario({
    steps: [{ id: "cut", machines: { M1: { timePerUnit: 1 } } }],
    orders: orders.map(([id, quantity, arrival, due]) => ({
      id,
      product: "P",
      quantity,
      arrival,
      due,
      weight: id === "urgent" ? 2 : 1,
    })),
  });
  expect(
    simulate(buildShop(data), { policy })
      .lots.map(({ order }) => order)
      .join(" "),
  ).toBe(sequence);
});

test("under a rule, no machine waits for a lot that its release or a lag holds back", () => {
  const data = scenario({
    orders: [
      { id: "A", product: "P", quantity: 10, due: 1, release: 500 },
      { id: "B", product: "P", quantity: 10, due: 2 },
      { id: "C", product: "Q", quantity: 1, arrival: 30 },
    ],
  });
  data.products[0].lags = [{ from: "cut", to: "finish", type: "end-start", min: 100 }];
  data.products.push({ id: "Q", steps: [{ id: "polish", machines: { M2: { timePerLot: 1 } } }] });
  const { lots } = simulate(buildShop(data), { policy: "edd" });
  expect(lots.map(({ order, setupStart }) => `${order} ${setupStart}`)).toEqual([
    "B 0",
    "C 30",
    "B 125",
    "A 500",
    "A 625",
  ]);
});

test("transfers queue for a vehicle, which drives back empty", () => {
  const steps = [
    { id: "cut", machines: { M1: { timePerLot: 1 } } },
    { id: "finish", machines: { M2: { timePerLot: 1 } }, inputs: [{ step: "cut" }] },
  ];
  const orders = ["A", "B"].map((id) => ({ id, product: "P", quantity: 1 }));
  const run = simulate(buildShop(scenario({ steps, orders, transport: { defaultTime: 10, vehicles: 1 } })), {
    policy: "fifo",
  });
  expect(run.flows.map(({ transfers: [{ depart, arrive }] }) => [depart, arrive])).toEqual([
    [1, 11],
    [21, 31],
  ]);
  expect(run.kpis.fleet).toEqual({ vehicles: 1, loadedShare: 20 / 32, emptyShare: 10 / 32 });
});

test("an order's time is divided by cause, and adds up", () => {
  const data = scenario({
    clock: { origin: "2027-01-04" },
    calendars: [{ id: "c", shifts: [{ days: ["mon", "tue"], from: "00:00", to: "01:40" }] }],
    machines: [
      { id: "M1", blocked: [{ from: 0, to: 7 }] },
      { id: "M2", calendar: "c" },
    ],
    transport: { defaultTime: 3 },
    orders: ["A", "B"].map((id) => ({ id, product: "P", quantity: 10 })),
  });
  const { explanations, bottlenecks } = simulate(buildShop(data), { policy: "fifo", explain: true });
  expect(explanations![1]).toMatchObject({
    from: 0,
    to: 1443,
    parts: {
      working: 50,
      setup: 9,
      transport: 3,
      waitingForMachine: 34,
      waitingForMaterial: 0,
      offShift: 1340,
      downtime: 7,
    },
    waits: [
      { machine: "M1", time: 25 },
      { machine: "M2", time: 9 },
    ],
  });
  // They wait longer for M1, but M2 is busy for nearly all of its short shifts.
  expect(bottlenecks!.map(({ machine, waiting }) => [machine, waiting])).toEqual([
    ["M2", 9],
    ["M1", 25],
  ]);
});

describe("on an uncertain floor", () => {
  test("every explanation adds up", () => {
    fc.assert(
      fc.property(living, policies, fc.nat(99), (data, policy, seed) => {
        const shop = buildShop(uncertain(data, seed));
        const run = simulate(shop, { policy, effort: 1, explain: true });
        for (const { order, parts } of run.explanations!) {
          const own = withRoutings(shop, run.orders, run).find(({ id }) => id === order)!;
          const finals = run.lots.filter(
            (lot) => lot.order === order && lot.step === finalStep(productOf(shop, own)).id,
          );
          const completion = Math.max(releaseOf(own), ...finals.map(({ end }) => end));
          expect(sum(Object.values(parts), (time) => time)).toBeCloseTo(completion - releaseOf(own), 6);
          expect(Math.min(...Object.values(parts))).toBeGreaterThanOrEqual(0);
        }
      }),
      runs(30),
    );
  });

  test("a run that is stopped, stored and resumed equals an unbroken one", () => {
    fc.assert(
      fc.property(
        living,
        policies,
        fc.nat(99),
        fc.double({ min: 0, max: 1, noNaN: true }),
        (given, policy, seed, share) => {
          const demand = {
            meanInterarrival: 60,
            products: [{ product: "P1", share: 1, quantity: [2, 2] as [number, number], leadTime: 90 }],
          };
          const data: ScenarioInput = uncertain(given, seed);
          if (given.orders!.some(({ product, quantity, steps }) => product === "P1" && quantity === 2 && !steps))
            data.simulation!.demand = demand;
          const finish = (plant: ReturnType<typeof running>) => ((plant.twin.lastArrival = 200), plant.finish());
          const whole = finish(running(data, { policy, effort: 2 }));
          // A server stores whole moments, never half of one.
          const stop = whole.log[Math.floor(share * (whole.log.length - 1))].time;
          const resumed = finish(
            running(data, { effort: 2, past: whole.log.filter(({ seq, time }) => time < stop || seq === 1) }),
          );
          expect(JSON.stringify(resumed.log)).toBe(JSON.stringify(whole.log));
          expect(folded(whole.log).state).toEqual(whole.state);
        },
      ),
      runs(25),
    );
  });

  test("whatever befalls it, material is conserved, nothing is overbooked, and every order has a plan and completes", () => {
    fc.assert(
      fc.property(living, policies, fc.nat(999), (data, policy, seed) => {
        const plant = running(uncertain(data, seed), { policy, effort: 2 });
        const random = new Random(seed);
        for (let time = 0; time < 200; time += 1 + random.below(25)) {
          plant.runTo(time);
          const [{ id }, machine] = [random.pick(data.orders!), random.pick(data.workshops[0].machines).id];
          const lot = random.pick([...plant.state.lots.keys(), "none"]);
          const [type, body] = random.pick<[string, object]>([
            ["order.changed", { id, quantity: 1 + random.below(8) }],
            ["order.changed", { id, release: time + random.below(40), deadline: time + 30 }],
            ["order.cancelled", { id }],
            ["machine.failed", { machine, expectedRepair: random.below(80) }],
            [
              "machine.blocked",
              { machine, from: time + random.below(20), to: time + 20 + random.below(30), pauses: random.chance(0.3) },
            ],
            ["lot.pinned", { lot, machine }],
            ["lot.pinned", { lot, start: time + random.below(60) }],
          ]);
          try {
            plant.send(type, body);
          } catch (error) {
            if (!(error instanceof InputError)) throw error;
          }
          if (policy !== "rolling") continue;
          plant.replan();
          expect(plant.plan().orders).toHaveLength(plant.state.orders.size);
        }
        expectSound(plant.finish(), data.orders!.length);
      }),
      runs(36),
    );
  });
});
