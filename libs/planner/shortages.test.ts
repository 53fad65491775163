import { describe, expect, test } from "@jest/globals";
import { NO_HISTORY, type Lot } from "#model/plan";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { scenario, solved } from "#test/scenarios";
import { Budget } from "./budget.js";
import { freshProblem, type Problem } from "./problem.js";
import { solve, whyUnmakeable, whyUnplannable } from "./solve.js";

type Step = ScenarioInput["products"][number]["steps"][number];

const shift = (id: string, from: string, to: string) => ({ id, shifts: [{ days: ["mon" as const], from, to }] });
const dated: Partial<ScenarioInput> = {
  clock: { unit: "hour", origin: "2027-01-04" },
  calendars: [shift("early", "06:00", "14:00"), shift("late", "14:00", "22:00"), shift("short", "06:00", "08:00")],
};
const press = (step: Partial<Step>, rest: Parameters<typeof scenario>[0]) =>
  scenario({
    ...dated,
    steps: [{ id: "form", machines: { shop: { setup: 1, timePerLot: 3 } }, ...step }],
    machines: [{ id: "press" }],
    ...rest,
  });
const both = [
  { resource: "set", during: "run" as const },
  { resource: "weld", during: "run" as const },
];

test.each<[string, ScenarioInput]>([
  [
    "its setup needs 1 setter, and there is no hour in which both setter and press are there",
    press(
      { needs: [{ resource: "setter", during: "setup" }] },
      { machines: [{ id: "press", calendar: "late" }], resources: [{ id: "setter", calendar: "early" }] },
    ),
  ],
  [
    "there is no hour in which set, weld and press are there",
    press(
      { needs: both },
      {
        resources: [
          { id: "set", calendar: "early" },
          { id: "weld", calendar: "late" },
        ],
      },
    ),
  ],
  [
    "its setup on press needs 3 jig, but the plant has only 2",
    press({ needs: [{ resource: "jig", amount: 3 }] }, { resources: [{ id: "jig", kind: "tool", count: 2 }] }),
  ],
  [
    "needs 1 set and 1 weld at once, but there are never enough people for all of that",
    press({ needs: both }, { resources: [{ id: "Ann", skills: ["set", "weld"] }] }),
  ],
  [
    "at once, for 3, but enough people are there for at most 2 on end",
    press(
      { needs: both },
      {
        resources: [
          { id: "Ann", skills: ["set", "weld"] },
          { id: "Bob", skills: ["weld"], calendar: "short" },
        ],
      },
    ),
  ],
  [
    "may not pause, but its longest shift with crew lasts 2",
    press({ needs: [{ resource: "crew" }], pausable: false }, { resources: [{ id: "crew", calendar: "short" }] }),
  ],
  [
    "there is no hour left in which both crew and press are there",
    press({ needs: [{ resource: "crew" }] }, { resources: [{ id: "crew", absent: [{ from: 0, to: "2300-01-01" }] }] }),
  ],
  [
    "jig is away until 2300-01-01",
    press(
      { needs: [{ resource: "jig" }] },
      { resources: [{ id: "jig", kind: "tool", absent: [{ from: 0, to: "2300-01-01" }] }] },
    ),
  ],
  [
    "A needs 20 steel at the least, but stock and all receipts to come are only 15",
    press(
      { uses: [{ material: "steel", perUnit: 2 }] },
      { materials: [{ id: "steel", stock: 5, receipts: [{ at: 9, quantity: 10 }] }] },
    ),
  ],
])("proves that %s", (reason, data) => {
  const shop = buildShop(data);
  expect(solved(data, 0)).toEqual({ outcome: "impossible", reasons: [expect.stringContaining(reason)], orders: ["A"] });
  expect(whyUnplannable(shop, shop.orders[0])).toContain(reason);
  // People and materials may yet come, so a running plant takes the order.
  expect(whyUnmakeable(shop, shop.orders[0])).toBeUndefined();
});

test("a deadline before the material arrives is out of reach", () => {
  const data = press(
    { uses: [{ material: "steel", perLot: 1 }] },
    {
      materials: [{ id: "steel", receipts: [{ at: 48, quantity: 1 }] }],
      orders: [{ id: "A", product: "P", quantity: 1, deadline: 40 }],
    },
  );
  expect(solved(data, 0)).toMatchObject({
    outcome: "impossible",
    reasons: [expect.stringContaining("it needs 2027-01-06 03:00")],
  });
});

describe("in a running plant", () => {
  const shop = (rest: Partial<ScenarioInput>, step: Partial<Step>) =>
    buildShop(
      scenario({
        machines: ["M1", "M2", "M3"].map((id) => ({ id })),
        steps: [{ id: "cut", machines: { shop: { timePerLot: 10 } }, ...step }],
        orders: ["A", "B", "C"].map((id, at) => ({ id, product: "P", quantity: 1, due: 30 - at })),
        ...rest,
      }),
    );
  const lot = (order: string, machine: string, start: number): Lot => ({
    id: `${order}/cut/1`,
    order,
    step: "cut",
    machine,
    quantity: 1,
    setupStart: start,
    start,
    end: start + 10,
  });
  const begun = (...orders: string[]) =>
    new Map(orders.map((order) => [`${order}/cut/1`, { finished: false, setupCost: 0, scrap: 0 }]));
  const replanned = (problem: Pick<Problem, "shop"> & Partial<Problem>) =>
    solve(
      { ...freshProblem(problem.shop), now: 5, mayMiss: true, ...problem },
      { budget: Budget.ofEffort(5), seed: 1 },
    );
  const staffed = shop({ resources: [{ id: "crew" }] }, { needs: [{ resource: "crew" }] });
  const steel = (stock: number, receipts = [] as { at: number; quantity: number }[]) =>
    shop({ materials: [{ id: "steel", stock, receipts }] }, { uses: [{ material: "steel", perLot: 1 }] });
  const startOf = (result: ReturnType<typeof solve>, order: string) =>
    result.outcome === "planned" ? result.plan.lots.find((own) => own.order === order)?.start : result.reasons;

  test("lots that have begun may overload a crew, and new ones wait for them all", () => {
    const result = replanned({
      shop: staffed,
      fixed: { lots: [lot("A", "M1", 0), lot("B", "M2", 3)], flows: [] },
      history: { ...NO_HISTORY, time: 5, begun: begun("A", "B") },
    });
    expect([startOf(result, "C"), result]).toMatchObject([13, { misses: [] }]);
  });

  test("a frozen lot without people is a miss, and no failure", () => {
    const result = replanned({
      shop: staffed,
      fixed: { lots: [lot("A", "M1", 0), lot("B", "M2", 6)], flows: [] },
      history: { ...NO_HISTORY, time: 5, begun: begun("A") },
    });
    expect([startOf(result, "C"), result]).toMatchObject([16, { misses: [{ rule: "staffing", subject: "B/cut/1" }] }]);
  });

  test.each([
    ["people", staffed],
    [
      "material",
      steel(1, [
        { at: 15, quantity: 1 },
        { at: 25, quantity: 1 },
      ]),
    ],
  ])("a pinned lot gets the %s first, even without a search", (_, shop) => {
    const previous = { lots: [lot("A", "M1", 5), lot("B", "M2", 15), lot("C", "M3", 25)], flows: [] };
    const pins = new Map([["C/cut/1", { machine: "M3", quantity: 1, start: 10 }]]);
    const result = solve(
      { ...freshProblem(shop), now: 5, mayMiss: true, previous, pins },
      { budget: Budget.ofEffort(0), seed: 1 },
    );
    expect(startOf(result, "C")).toBe(10);
  });

  test("what has been taken counts once, and a frozen lot keeps its share", () => {
    const replan = (frozenStart: number) =>
      replanned({
        shop: steel(2, [{ at: 40, quantity: 1 }]),
        fixed: { lots: [lot("A", "M1", 0), lot("B", "M2", frozenStart)], flows: [] },
        history: { ...NO_HISTORY, time: 5, begun: begun("A"), taken: new Map([["steel", 1]]) },
      });
    expect([startOf(replan(20), "C"), startOf(replan(40), "C")]).toEqual([40, 5]);
  });

  test("a material that is short goes to the orders that are planned, and then to the most urgent", () => {
    const result = replanned({ shop: steel(2), previous: { lots: [lot("A", "M1", 5)], flows: [] } });
    expect(result).toMatchObject({ orders: ["B"], reasons: [expect.stringContaining("other orders leave only 0")] });
  });
});
