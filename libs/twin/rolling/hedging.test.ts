import { describe, expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { Budget } from "#planner/budget";
import { makeable, runs } from "#test/arbitrary";
import { expectSound, uncertain } from "#test/invariants";
import { folded, running } from "#test/plant";
import { scenario } from "#test/scenarios";
import fc from "fast-check";
import { replan } from "./replan.js";

describe("a replan with news", () => {
  /** One machine, on which the orders A and B, of 100 minutes each, arrive while another runs until minute 100. */
  function firstOf(runTimeCv: number, a: object, b: object, parts: Parameters<typeof scenario>[0] = {}) {
    const order = (id: string, more: object) => ({ id, product: "P", quantity: 1, ...more });
    const plant = running(
      scenario({
        steps: [{ id: "cut", machines: { M1: { timePerLot: 100 } } }],
        orders: [order("running", {}), order("A", { arrival: 1, ...a }), order("B", { arrival: 1, ...b })],
        objective: { tardiness: 1, flowTime: 0.01 },
        simulation: { runTimeCv },
        ...parts,
      }),
    );
    const { lots } = plant.runTo(2).plan();
    return lots.find(({ start }) => start > 0)!.order;
  }

  test("gives an order that would be just in time a margin, if the floor is uncertain", () => {
    expect([0, 0.2].map((cv) => firstOf(cv, { due: 301 }, { due: 900, weight: 2 }))).toEqual(["B", "A"]);
  });

  test("does the same for a deadline", () => {
    expect([0, 0.2].map((cv) => firstOf(cv, { deadline: 301 }, { due: 900, weight: 2 }))).toEqual(["B", "A"]);
  });

  test("allows for failures as it does for noise", () => {
    const machines = [{ id: "M1", failures: { mtbf: 2000, mttr: 100 } }];
    expect(firstOf(0, { due: 301 }, { due: 900, weight: 2 }, { machines })).toBe("A");
  });

  test("sees that a short delay can cost a weekend", () => {
    const firstIfShiftEnds = (to: string) =>
      firstOf(
        0.2,
        { due: 1000 },
        { due: 20_000, weight: 1.05 },
        {
          clock: { origin: "2027-01-08" },
          calendars: [{ id: "c", shifts: [{ days: ["mon", "fri"], from: "00:00", to }] }],
          machines: [{ id: "M1", calendar: "c" }],
        },
      );
    expect(["12:00", "05:05"].map(firstIfShiftEnds)).toEqual(["B", "A"]);
  });

  test("leaves no machine idle for a small gain", () => {
    const objective = { flowTime: 1 };
    expect([0, 0.2].map((cv) => firstOf(cv, {}, { release: 130, weight: 2 }, { objective }))).toEqual(["B", "A"]);
  });
});

describe("on a busy and uncertain floor", () => {
  /** Enough orders at once for a replan to rank them. */
  const busy = fc.tuple(makeable, fc.nat(999)).map(([data, seed]): ScenarioInput => {
    const orders = Array.from({ length: 8 }, (_, at) => ({
      ...data.orders![at % data.orders!.length],
      id: `O${at}`,
      arrival: 3 * at,
    }));
    const rolling = { frozen: [0, 4, 30][seed % 3] };
    return uncertain({ ...data, orders, rolling, objective: { tardiness: 1, flowTime: 0.1 } }, seed >> 2);
  });

  test("every order completes soundly, and a run that is resumed from its log equals an unbroken one", () => {
    let ranked = 0;
    fc.assert(
      fc.property(busy, (data) => {
        const whole = running(data, { effort: 4 }).finish();
        expectSound(whole, 8);
        const resumed = running(data, { effort: 4, past: whole.log.filter(({ time }) => time < 25) }).finish();
        expect(JSON.stringify(resumed.log)).toBe(JSON.stringify(whole.log));
        expect(folded(whole.log).state).toEqual(whole.state);
        if (whole.state.ranking) ranked++;
      }),
      runs(12),
    );
    expect(ranked).toBeGreaterThan(6);
  });

  test("a replan without news never trades the objective for a hedge", () => {
    fc.assert(
      fc.property(busy, (data) => {
        const plant = running(data, { effort: 1 }).runTo(22);
        plant.replan();
        const request = plant.twin.replanRequest();
        const [kept, searched] = [0, 30].map(
          (effort) => replan(plant.twin.plant.shop, request, Budget.ofEffort(effort)).plan.objective,
        );
        expect(searched).toBeLessThan(plant.plan().objective + 1e-3);
        expect(kept).toBeLessThan(plant.plan().objective + 1e-3);
      }),
      runs(24),
    );
  });
});
