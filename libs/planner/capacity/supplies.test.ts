import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { sum } from "#model/collections";
import { Random } from "#model/random";
import { buildShop } from "#model/shop";
import { runs, scenarios } from "#test/arbitrary";
import { planned, scenario } from "#test/scenarios";
import fc from "fast-check";
import { construct } from "../construct/construct.js";
import { sizeObstacles } from "../obstacles.js";
import { freshProblem } from "../problem.js";
import { decisionsOf, dropIdleWaits, timedLots } from "../schedule/decisions.js";
import { alignKeys } from "../schedule/keys.js";
import { Network } from "../schedule/network.js";
import { Schedule } from "../schedule/schedule.js";
import { Timing } from "../schedule/timing.js";
import { Focus } from "../search/focus.js";
import { movesFor } from "../search/moves.js";
import { materialObstacles } from "../shortages.js";
import { staffingOf } from "../staffing.js";
import { poolOf } from "./pool.js";

const SKILLS = ["a", "b", "c", "d"];

test("a pool covers a load, and everyone gets their people, just if no set of skills asks for more than its crews have", () => {
  const crews = fc.array(fc.tuple(fc.nat(3), fc.subarray(SKILLS.slice(1))), { minLength: 1, maxLength: 5 });
  const outcomes = new Set<boolean>();
  fc.assert(
    fc.property(crews, fc.array(fc.nat(5), { minLength: 4, maxLength: 4 }), (list, halves) => {
      const resources = list.map(([count, skills], at) => ({ id: `C${at}`, count, skills }));
      // Someone who has all the skills makes it one pool.
      resources.push({ id: "all", count: 1, skills: SKILLS });
      const steps = SKILLS.map((resource, at) => ({
        id: resource,
        machines: { site: { timePerLot: 10 - at } },
        needs: [{ resource, amount: (1 + halves[at]) / 2 }],
        inputs: at === 3 ? SKILLS.slice(0, 3).map((step) => ({ step })) : [],
      }));
      const shop = buildShop(scenario({ machines: [{ id: "site", kind: "shared" }], steps, resources }));
      const modes = shop.products.get("P")!.steps.map((step) => step.modes[0]);
      const needs = modes.flatMap(({ runNeeds }) => runNeeds);
      const isEnough = Array.from({ length: 16 }, (_, set) => needs.filter((_, at) => set & (1 << at))).every(
        (some) =>
          sum(some, ({ amount }) => amount) <=
          sum(new Set(some.flatMap(({ skill }) => skill.resources)), ({ count }) => count),
      );
      const pool = poolOf(shop.supplies, needs[0].skill);
      expect(pool.covers(pool.loadOf(needs), pool.counts)).toBe(isEnough);
      const lots = modes.map((mode, at) => ({ id: mode.step.id, mode, setupStart: at, start: at, end: 10 }));
      const given = sum(staffingOf(shop, lots), ({ amount, to }) => (to === 10 ? amount : 0));
      expect(given === sum(needs, ({ amount }) => amount)).toBe(isEnough);
      outcomes.add(isEnough);
    }),
    runs(150),
  );
  expect(outcomes.size).toBe(2);
});

test("whatever the moves, re-timing only what they wake keeps every rule, and the ledger has the checker's figures", () => {
  let checked = 0;
  fc.assert(
    fc.property(scenarios({ approximate: true, arrivals: true, living: true, supplies: true }), (data) => {
      const shop = buildShop(data);
      const network = new Network(freshProblem(shop));
      if (sizeObstacles(network).length + materialObstacles(network).length > 0) return;
      const timing = new Timing(new Schedule(network));
      const { schedule, ledger } = timing;
      if (construct(timing).length > 0) return;
      const random = new Random(1);
      const focus = new Focus(timing, random);
      focus.refresh(new Float64Array(network.lotCount));
      const moves = movesFor(timing, focus, random);
      for (let turn = 0; turn < 60 && !focus.isEmpty; turn++) {
        if (random.pick(moves).make() && timing.settle() && !ledger.isBroken && random.chance(0.8)) schedule.commit();
        else timing.rollBack();
        if (random.chance(0.1)) dropIdleWaits(timing, schedule.freeLots());
        if (random.chance(0.2)) alignKeys(schedule);
        if (ledger.isBroken || turn % 3 > 0) continue;
        const plan = { ...decisionsOf(schedule), staffing: staffingOf(shop, timedLots(schedule)) };
        const { violations, value } = checkPlan(shop, shop.orders, plan);
        expect(violations).toEqual([]);
        expect(ledger.objective.weigh(schedule.totals)).toBeCloseTo(value!.objective, 2);
        checked++;
      }
    }),
    runs(60),
  );
  expect(checked).toBeGreaterThan(500);
});

describe("a plan", () => {
  const times = ({ lots }: ReturnType<typeof planned>) =>
    Object.fromEntries(lots.map(({ order, setupStart, start, end }) => [order, [setupStart, start, end]]));
  /** One order for each step. */
  const orders = (...steps: ReturnType<typeof scenario>["products"][number]["steps"]) =>
    steps.map((step) => ({ id: step.id, quantity: 1, steps: [step] }));

  test("sets up while the setter is there, and runs when the operator is", () => {
    const shift = (id: string, from: string, to: string) => ({ id, shifts: [{ days: ["mon" as const], from, to }] });
    const needs = [
      { resource: "setter", during: "setup" as const },
      { resource: "operator", during: "run" as const },
    ];
    const data = scenario({
      clock: { unit: "hour", origin: "2027-01-04" },
      calendars: [shift("early", "06:00", "12:00"), shift("late", "14:00", "22:00")],
      resources: [
        { id: "setter", calendar: "early" },
        { id: "operator", calendar: "late" },
      ],
      orders: orders({ id: "A", machines: { M1: { setup: 2, timePerLot: 3 } }, needs }),
    });
    expect(times(planned(data, 0))).toEqual({ A: [10, 14, 17] });
  });

  test("lets a lot start before one that was placed earlier, on a shared machine without limits", () => {
    const step = (id: string) => ({ id, machines: { site: { timePerLot: 5 } }, needs: [{ resource: "crew" }] });
    const [late, early] = orders(step("late"), step("early"));
    const data = scenario({
      machines: [{ id: "site", kind: "shared" }],
      steps: [step("x")],
      resources: [{ id: "crew" }],
    });
    const timing = new Timing(
      new Schedule(new Network(freshProblem(buildShop({ ...data, orders: [{ ...late, release: 20 }, early] })))),
    );
    construct(timing);
    timing.schedule.link(1, 100);
    timing.settle();
    expect([...timing.schedule.start]).toEqual([20, 0]);
  });

  test("puts lots into one load only as far as there are people for each", () => {
    const bake = (id: string, amount: number) => ({
      id,
      machines: { oven: { timePerLot: 10 } },
      needs: [{ resource: "crew", amount }],
    });
    const data = scenario({
      machines: [{ id: "oven", kind: "batch" }],
      steps: [bake("x", 1)],
      resources: [{ id: "crew" }],
      orders: orders(bake("A", 0.5), bake("B", 0.5), bake("C", 0.5)),
      objective: { flowTime: 1 },
    });
    expect(planned(data, 20, { method: "search" }).objective).toBe(40);
  });

  test("counts all the modes on a machine against perMachine", () => {
    const machines = { M1: [{ timePerUnit: 1 }, { timePerUnit: 1 }], M2: { timePerUnit: 100 } };
    const data = scenario({ steps: [{ id: "cut", machines, lots: { min: 2, max: 2 } }] });
    for (const method of ["search", "milp"] as const)
      expect(
        planned(data, 100, { method })
          .lots.map(({ machine }) => machine)
          .sort(),
      ).toEqual(["M1", "M2"]);
  });

  test("leaves a budget to the step that cannot do without it, even without a search", () => {
    const uses = [{ material: "inserts", perLot: 1 }];
    const data = scenario({
      materials: [{ id: "inserts", stock: 1 }],
      steps: [
        { id: "cut", machines: { M1: [{ timePerLot: 1, uses }, { timePerLot: 9 }] } },
        { id: "finish", machines: { M2: { timePerLot: 1, uses } }, inputs: [{ step: "cut" }] },
      ],
    });
    expect(planned(data, 0).lots.map(({ mode }) => mode)).toEqual([1, undefined]);
  });

  test("uses a mode that nobody can set up after a lot that spares it the setup", () => {
    const step = (id: string, amount: number) => ({
      id,
      family: "steel",
      machines: { M1: { setup: 2, timePerLot: 3 } },
      needs: [{ resource: "setter", amount, during: "setup" as const }],
    });
    const data = scenario({ resources: [{ id: "setter" }], orders: orders(step("heavy", 2), step("light", 1)) });
    expect(times(planned(data, 20, { method: "search" }))).toEqual({ light: [0, 2, 5], heavy: [5, 5, 8] });
  });

  test("does not look at a crew that is too large ever to run short", () => {
    const hasOthers = (count: number) => {
      const machines = ["M1", "M2"].map((id) => ({ id, needs: [{ resource: "crew" }] }));
      const shop = buildShop(scenario({ machines, resources: [{ id: "crew", count }] }));
      return new Schedule(new Network(freshProblem(shop))).capacities.hasOthers;
    };
    expect([hasOthers(1), hasOthers(2)]).toEqual([true, false]);
  });
});
