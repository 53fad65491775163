import { describe, expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { runs, scenarios } from "#test/arbitrary";
import { fixtureData, planned, scenario, solved } from "#test/scenarios";
import fc from "fast-check";
import { Budget } from "../budget.js";
import { construct } from "../construct/construct.js";
import { sizeObstacles } from "../obstacles.js";
import { freshProblem } from "../problem.js";
import { Network } from "../schedule/network.js";
import { Schedule } from "../schedule/schedule.js";
import { Timing } from "../schedule/timing.js";
import { exportModel } from "./export.js";
import { formulate } from "./formulate.js";
import { solveModel } from "./highs.js";
import { adopt } from "./proposal.js";
import { wholeWindow } from "./window.js";

/** The model's own word, which no plan in hand has overruled. Undefined unless it claims to be exact. */
function proven(data: ScenarioInput, effort = 3000) {
  const network = new Network(freshProblem(buildShop(data)));
  const timing = new Timing(new Schedule(network));
  if (sizeObstacles(network).length > 0 || construct(timing).length > 0) return undefined;
  const model = formulate(timing, wholeWindow(timing.schedule), { warm: false });
  if (model.approximations.size > 0) return undefined;
  const outcome = solveModel(model.lp, { budget: Budget.ofEffort(effort), gap: 1e-7 });
  if (outcome.values) adopt(model, outcome.values);
  return { ...outcome, rebuilt: timing.ledger.score, hasHours: model.hours !== undefined };
}

const machines = (count: number) => Array.from({ length: count }, (_, at) => ({ id: `M${at + 1}` }));

/** One order for each step, and each on a machine of its own. */
const sideBySide = (steps: object[], parts: Partial<ScenarioInput>, order: object = {}) =>
  scenario({
    machines: machines(Math.max(2, steps.length)),
    orders: steps.map((step, at) => ({
      id: `O${at + 1}`,
      quantity: 1,
      steps: [{ id: "work", machines: { [`M${at + 1}`]: { timePerLot: 10 } }, ...step }],
      ...order,
    })),
    ...parts,
  });
const needing = (resource: string, amount = 1) => ({ needs: [{ resource, amount }] });
const STEEL = { uses: [{ material: "steel", perLot: 3 }] };

describe("the model's optimum, which the engine then reaches", () => {
  const crews = [
    { id: "Ann", skills: ["saw", "weld"] },
    { id: "Ben", skills: ["weld", "paint"] },
  ];
  test.each<[string, ScenarioInput, number]>([
    ["half a person each", sideBySide(Array(3).fill(needing("Ann", 0.5)), { resources: crews }), 20],
    ["skills that overlap", sideBySide([needing("saw"), needing("weld"), needing("paint")], { resources: crews }), 20],
    ["a stand-in", sideBySide([needing("saw"), needing("weld")], { resources: crews }), 10],
    [
      "more lots than can be listed in sets",
      sideBySide(
        Array(11).fill(needing("jig")),
        {
          resources: [{ id: "jig", kind: "tool", count: 6 }],
          objective: { maxTardiness: 1 },
        },
        { due: 20 },
      ),
      0,
    ],
    [
      "a tool that is away, for which no lot pauses",
      sideBySide([needing("jig")], { resources: [{ id: "jig", kind: "tool", absent: [{ from: 5, to: 8 }] }] }),
      18,
    ],
    [
      "a person who is away, for whom it does",
      sideBySide([needing("Ann")], { resources: [{ id: "Ann", absent: [{ from: 5, to: 8 }] }] }),
      13,
    ],
    [
      "a late receipt",
      sideBySide([STEEL, STEEL], { materials: [{ id: "steel", stock: 5, receipts: [{ at: 500, quantity: 1 }] }] }),
      510,
    ],
    [
      "two lots whose later mode has to come first",
      scenario({
        steps: [
          {
            id: "cut",
            machines: {
              M1: [{ timePerUnit: 1, uses: [{ material: "steel", perUnit: 1 }] }, { timePerUnit: 5 }],
            },
            lots: { max: 2, perMachine: 2 },
          },
        ],
        orders: [{ id: "A", product: "P", quantity: 2 }],
        materials: [{ id: "steel", receipts: [{ at: 5, quantity: 1 }] }],
      }),
      6,
    ],
  ])("%s", (_, data, optimum) => {
    const { status, bound, rebuilt } = proven(data)!;
    expect(status).toBe("optimal");
    expect(bound).toBeCloseTo(optimum, 4);
    expect(rebuilt).toEqual({ fault: 0, cost: expect.closeTo(optimum, 4) });
  });
});

test.each([
  ["crew-skills", 18.3],
  ["tool-overnight", 66.4],
  ["modes-budget", 14.9],
  ["material-late", 53.6],
])("%s is proven, shifts and all", (name, objective) => {
  const plan = planned(fixtureData(`cases/crews/${name}.json`), 10_000);
  expect([plan.status, plan.objective]).toEqual(["optimal", expect.closeTo(objective, 4)]);
});

test("an exported model has the rows, and names what it only approximates", () => {
  const data = fixtureData("cases/crews/crew-shifts.json");
  const exact = exportModel(freshProblem(buildShop(data)), "lp");
  expect(exact.approximations).toEqual([]);
  expect(exact.text).toContain("too_many(");
  // Nothing in this objective says by when a best plan is over.
  expect(exportModel(freshProblem(buildShop({ ...data, objective: { setupCost: 1 } })), "lp").approximations).toEqual([
    "shift calendars",
    "shifts and absences of crews and tools",
  ]);
});

describe("a conflict names", () => {
  const reasonOf = (data: ScenarioInput) => {
    const result = solved(data, 5000, { method: "milp" });
    return result.outcome === "impossible" ? result.reasons[0] : result.outcome;
  };

  test("the crew", () => {
    const data = sideBySide(
      [needing("setter"), needing("setter")],
      { resources: [{ id: "setter" }] },
      { deadline: 15 },
    );
    expect(reasonOf(data)).toMatch(
      /^O1 and O2 compete for setter\..*the count 1 of setter: it needs 1 more.*O1: it needs 20/s,
    );
  });

  test("the material", () => {
    const materials = [{ id: "steel", stock: 4, receipts: [{ at: 30, quantity: 9 }] }];
    expect(reasonOf(sideBySide([STEEL, STEEL], { materials }, { deadline: 15 }))).toMatch(
      /compete for steel\..*the stock of 4 steel and its receipts: it needs a stock of 6/s,
    );
  });
});

/** Two orders in closed production, with a term that says by when a best plan is over. */
function provable(data: ScenarioInput): ScenarioInput {
  const orders = data.orders!.slice(0, 2).map((order) => ({ ...order, after: undefined }));
  for (const { steps = [] } of [...data.products, ...orders])
    for (const input of steps.flatMap(({ inputs = [] }) => inputs)) input.transferLots = 1;
  return { ...data, orders, objective: { ...data.objective, flowTime: 1 } };
}

test("on random mixes with shifts, the bound lies above no plan, and the engine reaches the model's optimum", () => {
  const seen = { withHours: 0, optima: 0, reached: 0 };
  fc.assert(
    fc.property(scenarios({ targets: true, approximate: true, living: true, supplies: true }).map(provable), (data) => {
      const own = proven(data, 100);
      if (!own) return;
      const found = solved(data, 10, { method: "search" });
      if (found.outcome === "planned") expect(own.bound).toBeLessThanOrEqual(found.plan.objective + 1e-3);
      if (own.hasHours) seen.withHours++;
      if (own.status !== "optimal") return;
      seen.optima++;
      if (own.rebuilt.fault === 0 && Math.abs(own.rebuilt.cost - own.bound) < 1e-3) seen.reached++;
    }),
    runs(46),
  );
  expect(seen.withHours).toBeGreaterThan(8);
  expect(seen.reached).toBeGreaterThan(0.8 * seen.optima);
});
