import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import type { Plan } from "#model/plan";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { runs, scenarios, TINIEST_HORIZON } from "#test/arbitrary";
import { bestByEnumeration } from "#test/enumerate";
import { fixtureData, planned, scenario, solved } from "#test/scenarios";
import fc from "fast-check";

const line = (buffer: number, transferLots: number, quantity: number, more: Partial<ScenarioInput> = {}) =>
  scenario({
    steps: [
      { id: "cut", machines: { M1: { timePerUnit: 1 } } },
      { id: "finish", machines: { M2: { timePerUnit: 3 } }, inputs: [{ step: "cut", transferLots, buffer }] },
    ],
    orders: [{ id: "A", product: "P", quantity }],
    ...more,
  });

test("a lot waits until the one that it feeds can take it", () => {
  const plan = planned(fixtureData("cases/choices/buffer-none.json"), 200);
  expect([plan.objective, plan.status]).toEqual([40, "optimal"]);
});

test("supply just in time comes in a geometric series of transfers", () => {
  const plan = planned(fixtureData("cases/choices/buffer-just-in-time.json"), 5);
  expect(plan.objective).toBeCloseTo(317.5, 4);
  expect(plan.flows[0].transfers.map(({ quantity }) => Math.round(quantity))).toEqual([25, 75, 225, 675]);
});

test.each([
  // 1, 3 and 9 units each arrive as the ones before are used up.
  [0, 3, 13, 40],
  // Only a first transfer of 3 is followed just in time by the rest.
  [0, 2, 12, 39],
  // No first transfer of 11 units is, so nothing overlaps.
  [0, 2, 11, 44],
  // 3 are used at once, and 8 wait.
  [8, 2, 11, 36],
  // 7 are used at once, and 4 wait.
  [4, 2, 11, 40],
])("with a buffer of %d and %d transfers, %d whole units take %d", (buffer, transfers, quantity, makespan) => {
  expect(planned(line(buffer, transfers, quantity), 0).objective).toBeCloseTo(makespan, 4);
});

describe("the checker", () => {
  const faults = (buffer: number, depart: number, arrive: number, start: number) => {
    const shop = buildShop(line(buffer, 1, 10));
    const lot = (step: string, machine: string, from: number, end: number) =>
      ({ id: step, order: "A", step, machine, quantity: 10, setupStart: from, start: from, end }) as const;
    const plan: Pick<Plan, "lots" | "flows"> = {
      lots: [lot("cut", "M1", 0, 10), lot("finish", "M2", start, start + 30)],
      flows: [{ from: "cut", to: "finish", quantity: 10, transfers: [{ quantity: 10, depart, arrive }] }],
    };
    return checkPlan(shop, shop.orders, plan).violations.map(({ rule, message }) => `${rule}: ${message}`);
  };

  test("lets units wait that fit, and any number pass that do not wait", () => {
    expect([faults(10, 10, 10, 15), faults(0, 10, 10, 10)]).toEqual([[], []]);
  });

  test("finds an overfull buffer, and material that waits at its source or on the way", () => {
    expect([...faults(9, 10, 10, 15), ...faults(9, 15, 15, 15), ...faults(9, 10, 15, 15)]).toEqual([
      "buffer: 10 units of cut wait for lot finish on M2 from 10, but its buffer holds 9",
      "buffer: the flow from cut to finish leaves at 15, later than it is made; with a buffer, material may wait only there",
      "buffer: the flow from cut to finish takes 5, but its route takes 0; with a buffer, material may wait only there",
    ]);
  });
});

test("a buffer that no plan keeps is named, with the size that would do", () => {
  const steps = [
    { id: "cut", machines: { M1: { timePerUnit: 1 } } },
    { id: "finish", machines: { M1: { timePerUnit: 1, setup: 5 } }, inputs: [{ step: "cut", buffer: 4 }] },
  ];
  expect(solved(scenario({ steps }))).toMatchObject({
    outcome: "impossible",
    reasons: ["No plan keeps the buffer of 4 from cut to finish in A: it needs a buffer of 10."],
  });
});

describe("in a real shop", () => {
  const book = (buffer: (step: string) => number | undefined) => {
    const data = fixtureData("shops/book-30.json");
    for (const { id, inputs = [] } of data.products.flatMap(({ steps }) => steps))
      for (const input of inputs) input.buffer = buffer(id);
    return data;
  };

  test("the first plan keeps chains of steps without any buffer", () => {
    const data = book((step) => (step === "assemble" ? undefined : 0));
    expect(solved(data, 0).outcome).toBe("planned");
  });

  test("buffers that cannot overflow change no lot", () => {
    const [roomy, none] = [1e6, undefined].map((buffer) =>
      planned(
        book(() => buffer),
        5,
        { method: "search" },
      ),
    );
    expect(roomy.lots).toEqual(none.lots);
  });
});

test("what the MILP proves with buffers is what trying every plan finds", () => {
  let proven = 0;
  const buffered = scenarios({ tiniest: true, living: true, buffers: true }).filter((data) =>
    JSON.stringify(data).includes('"buffer"'),
  );
  fc.assert(
    fc.property(buffered, (data) => {
      const best = bestByEnumeration(buildShop(data), TINIEST_HORIZON);
      const result = solved(data, 300, { method: "milp" });
      if (result.outcome === "impossible") expect(best).toBe(Infinity);
      if (result.outcome !== "planned") return;
      expect(result.plan.bound).toBeLessThanOrEqual(best + 1e-4);
      if (result.plan.status !== "optimal") return;
      expect(result.plan.objective).toBeCloseTo(best, 4);
      proven++;
    }),
    runs(12),
  );
  expect(proven).toBeGreaterThan(3);
});
