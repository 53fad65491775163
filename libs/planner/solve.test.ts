import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { runs, scenarios, TINIEST_HORIZON } from "#test/arbitrary";
import { bestByEnumeration } from "#test/enumerate";
import { fixture, fixtureData, planned, scenario, solved } from "#test/scenarios";
import fc from "fast-check";
import { readFileSync } from "node:fs";

const cases = ["", "plant/", "crews/", "choices/"].flatMap((folder) =>
  readFileSync(fixture(`cases/${folder}expected.csv`), "utf8")
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => `${folder}${line}`.split(",")),
);
const casesWith = (...outcomes: string[]) => cases.filter(([, outcome]) => outcomes.includes(outcome));

describe("the cases with known outcomes", () => {
  test.each(casesWith("optimal", "planned"))("%s is %s at %s", (name, outcome, objective) => {
    const plan = planned(fixtureData(`cases/${name}.json`), name.includes("/") ? 200 : 20_000);
    expect(plan.objective).toBeCloseTo(Number(objective), 3);
    expect(plan.bound).toBeLessThanOrEqual(plan.objective);
    if (outcome === "optimal") expect(plan.status).toBe("optimal");
  });

  test.each(casesWith("impossible"))("%s is %s", (name, outcome, _, words) => {
    const result = solved(fixtureData(`cases/${name}.json`));
    const reasons = "reasons" in result ? result.reasons : [];
    expect([result.outcome, reasons.length > 0]).toEqual([outcome, true]);
    for (const word of words.split(" ")) for (const reason of reasons) expect(reason).toContain(word);
  });

  test.each(casesWith("invalid"))("%s is %s", (name, _, __, words) => {
    for (const word of words.split(" ")) expect(() => buildShop(fixtureData(`cases/${name}.json`))).toThrow(word);
  });
});

describe("why there is no plan", () => {
  const reasonFor = (data: ScenarioInput) => {
    const result = solved(data, 20_000);
    return result.outcome === "impossible" ? result.reasons.join("\n") : result.outcome;
  };
  const order = (id: string, deadline?: number) => ({ id, product: "P", quantity: 10, deadline });

  test("names the orders that compete, and no others, with what would mend it", () => {
    const reason = reasonFor(scenario({ orders: [order("A", 60), order("B"), order("C", 70), order("D", 500)] }));
    expect(reason).toBe(
      "A and C compete for M1 and M2. No plan keeps all of these; relax one:\n  - the deadline 60 of A: it needs 89\n  - the deadline 70 of C: it needs 89",
    );
  });

  test("names a closed route", () => {
    expect(reasonFor(scenario({ transport: { routes: [{ from: "M1", to: "M2", maxQuantity: 0 }] } }))).toBe(
      "A cannot be routed. No plan keeps the closed route from M1 to M2: it needs a maxQuantity of 10.",
    );
  });

  test("names a lag that the transport outlasts", () => {
    const data = scenario({ transport: { defaultTime: 8 } });
    data.products[0].lags = [{ from: "cut", to: "finish", type: "end-start", max: 5 }];
    expect(reasonFor(data)).toBe(
      "No plan keeps the end-start lag of at most 5 from cut to finish in A: it needs a max of 8.",
    );
  });

  test("names a busy limit", () => {
    expect(reasonFor(scenario({ machines: [{ id: "M1", maxBusy: 20 }, { id: "M2" }] }))).toContain(
      "maxBusy 20 of M1: it needs a maxBusy of 25",
    );
  });

  test("names a shift that is too short for a step that may not pause", () => {
    const calendars = [{ id: "c", shifts: [{ days: ["mon" as const], from: "08:00", to: "09:00" }] }];
    const data = scenario({
      clock: { origin: "2027-01-04" },
      calendars,
      machines: [{ id: "M1", kind: "batch", calendar: "c" }],
      steps: [{ id: "bake", machines: { M1: { timePerLot: 90 } } }],
    });
    expect(reasonFor(data)).toContain("they take 90 on M1 and may not pause, but its longest shift lasts 60");
  });
});

test("splits a step whose flows a route limits", () => {
  const data = scenario({ transport: { routes: [{ from: "M1", to: "M2", maxQuantity: 4 }] } });
  data.products[0].steps[0].lots = { max: 3, perMachine: 3 };
  expect(Math.max(...planned(data, 0).flows.map(({ quantity }) => quantity))).toBe(4);
});

test.each([
  ["search", 300],
  ["milp", 1200],
] as const)("%s alone improves on the first plan of a real shop, the same way each time", (method, effort) => {
  const data = fixtureData("shops/book-30.json");
  const plan = planned(data, effort, { method });
  expect(plan.objective).toBeLessThan(planned(data, 0).objective);
  expect(planned(data, effort, { method })).toEqual(plan);
});

test("the search of classic job shops reaches the optimum that the MILP proves", () => {
  const times = fc.array(
    fc.array(
      fc.array(fc.tuple(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 0, max: 9 })), {
        minLength: 1,
        maxLength: 2,
      }),
      { minLength: 3, maxLength: 3 },
    ),
    { minLength: 3, maxLength: 4 },
  );
  fc.assert(
    fc.property(times, (jobs) => {
      const data = scenario({
        machines: [1, 2, 3].map((n) => ({ id: `M${n}` })),
        products: jobs.map((steps, job) => ({
          id: `J${job}`,
          steps: steps.map((choices, at) => ({
            id: `S${at}`,
            machines: Object.fromEntries(choices.map(([n, timePerLot]) => [`M${n}`, { timePerLot }])),
            inputs: at > 0 ? [{ step: `S${at - 1}` }] : [],
          })),
        })),
        orders: jobs.map((_, job) => ({ id: `J${job}`, product: `J${job}`, quantity: 1, release: job % 2 })),
      });
      const exact = planned(data, 20_000, { method: "milp" });
      expect([exact.status, planned(data, 30, { method: "search" }).objective]).toEqual(["optimal", exact.objective]);
    }),
    runs(15),
  );
});

describe("on random mixes of the rules", () => {
  test("every plan passes the checker, and no method beats another's bound", () => {
    let plans = 0;
    fc.assert(
      fc.property(
        scenarios({ targets: true, approximate: true, living: true, supplies: true, routings: true, overtime: 40 }),
        (data) => {
          const shop = buildShop(data);
          const results = [solved(data, 20, { method: "search" }), solved(data, 100, { method: "milp" })];
          const found = results.flatMap((result) => (result.outcome === "planned" ? [result.plan] : []));
          if (found.length > 0) expect(results.map(({ outcome }) => outcome)).not.toContain("impossible");
          for (const plan of found) {
            expect(checkPlan(shop, shop.orders, plan).violations).toEqual([]);
            for (const other of found) expect(other.bound).toBeLessThanOrEqual(plan.objective + 1e-3);
          }
          plans += found.length;
        },
      ),
      runs(50),
    );
    expect(plans).toBeGreaterThan(50);
  });

  test("with crews, tools, modes and materials the search mostly finds what trying every plan does, and claims no more", () => {
    const counts = { best: 0, worse: 0 };
    fc.assert(
      fc.property(scenarios({ tiniest: true, living: true, supplies: true, routings: true }), (data) => {
        const best = bestByEnumeration(buildShop(data), TINIEST_HORIZON);
        const result = solved(data, 20, { method: "search" });
        if (result.outcome === "impossible") expect(best).toBe(Infinity);
        if (result.outcome === "planned") expect(result.plan.bound).toBeLessThanOrEqual(best + 1e-4);
        if (best < Infinity)
          counts[result.outcome === "planned" && result.plan.objective < best + 1e-4 ? "best" : "worse"]++;
      }),
      runs(40),
    );
    expect(counts.best).toBeGreaterThan(Math.max(15, 5 * counts.worse));
  });

  test("what the MILP proves is what trying every plan finds", () => {
    const proven = { optimal: 0, impossible: 0 };
    fc.assert(
      fc.property(
        scenarios({ targets: true, tiniest: true, living: true, supplies: true, routings: true, overtime: 25 }),
        (data) => {
          const best = bestByEnumeration(buildShop(data), TINIEST_HORIZON);
          const result = solved(data, 1000, { method: "milp" });
          if (result.outcome === "planned") expect(result.plan.bound).toBeLessThanOrEqual(best + 1e-4);
          if (result.outcome === "planned" && result.plan.status === "optimal") {
            expect(result.plan.objective).toBeCloseTo(best, 4);
            proven.optimal++;
          } else if (result.outcome === "impossible") {
            expect(best).toBe(Infinity);
            proven.impossible++;
          }
        },
      ),
      runs(45),
    );
    expect(proven.optimal).toBeGreaterThan(18);
    expect(proven.impossible).toBeGreaterThan(2);
  });
});
