import { describe, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { buildShop } from "#model/shop";
import { fixtureData, planned, saturday, solved, weekend } from "#test/scenarios";
import loadHighs from "highs";
import { exportModel } from "../milp/export.js";
import { freshProblem } from "../problem.js";
import { tradeoff } from "../tradeoff.js";

const CASE = fixtureData("cases/choices/overtime-choice.json");
const order = (more: object) => [{ id: "A", product: "P", quantity: 12, due: 36, ...more }];
const crewed = (...overtime: object[]) =>
  weekend({
    machines: [{ id: "M1", calendar: "days", needs: [{ resource: "operator" }] }],
    resources: [{ id: "Ann", skills: ["operator"], calendar: "days" }],
    overtime: overtime as never,
  });

describe("the checker", () => {
  const shop = buildShop(weekend());
  const lots = [
    { id: "A/cut/1", order: "A", step: "cut", machine: "M1", quantity: 12, setupStart: 6, start: 6, end: 34 },
  ];
  const faults = (overtime?: string[], own = shop) =>
    checkPlan(own, own.orders, { lots, flows: [], overtime }).violations.map(({ message }) => message);

  test("counts the time and the cost of just what is bought", () => {
    const { violations, value } = checkPlan(shop, shop.orders, { lots, flows: [], overtime: ["sat", "sat"] });
    expect([violations, value?.terms.overtimeCost]).toEqual([[], 10]);
    expect(faults()[0]).toBe("lot A/cut/1 runs for 8 of working time, but needs 12");
    expect(faults(["sun"])).toEqual(['the plan buys unknown overtime "sun"; did you mean "sat"?']);
    expect(faults([], buildShop(weekend({ overtime: [saturday({ agreed: true })] })))).toEqual([
      "the overtime sat is agreed, but the plan does not list it",
    ]);
  });

  test.each([
    [{ for: ["M2"] }, 'overtime[0] (sat).for[0]: unknown machine, workshop or resource "M2"'],
    [{ for: ["operator"] }, '"operator" is a skill; say who is meant: Ann'],
    [{ to: 30 }, "overtime[0] (sat).to: 30 is not after"],
  ])("refuses the offer %j", (change, message) => {
    expect(() => buildShop(crewed(saturday(change)))).toThrow(message);
  });
});

describe.each(["search", "milp"] as const)("by %s", (method) => {
  const outcome = (data: Parameters<typeof planned>[0]) => {
    const { overtime, objective } = planned(data, method === "milp" ? 300 : 10, { method });
    return [overtime, objective];
  };

  test("an offer is bought if it pays, and only then", () => {
    expect(outcome(weekend())).toEqual([["sat"], 10]);
    expect(outcome(weekend({ overtime: [saturday({ cost: 47 })] }))).toEqual([[], 46]);
    expect(outcome(weekend({ overtime: [saturday({ cost: 47, agreed: true })] }))).toEqual([["sat"], 47]);
    expect(outcome(weekend({ orders: order({ quantity: 8 }), objective: { tardiness: 1 } }))).toEqual([[], 0]);
  });

  test("a machine and its crew are bought together, or not at all", () => {
    const offers = [saturday(), saturday({ id: "ann", for: ["Ann"], cost: 20 })];
    expect(outcome(crewed(...offers))).toEqual([["sat", "ann"], 30]);
    expect(outcome(crewed(offers[0]))).toEqual([[], 46]);
  });

  test("a deadline is met by the cheapest overtime that will do, whatever it costs", () => {
    const overtime = [saturday({ cost: 900 }), saturday({ id: "late", from: 14, to: 20, cost: 800 })];
    expect(outcome(weekend({ overtime, orders: order({ deadline: 40 }) }))).toEqual([["late"], 800]);
  });

  test("a limit on the cost is kept", () => {
    const overtime = [saturday(), saturday({ id: "short", from: 14, to: 16, cost: 1 })];
    expect(outcome(weekend({ overtime, limits: { overtimeCost: 9 } }))).toEqual([["short"], 45]);
  });

  test("a lot that may not pause gets the stretch that only two offers make long enough", () => {
    const steps = [{ id: "cut", pausable: false, machines: { M1: { timePerUnit: 1 } } }];
    const overtime = [
      saturday(),
      saturday({ id: "more", from: 38, to: 42 }),
      saturday({ id: "sun", from: 54, to: 62 }),
    ];
    expect(outcome(weekend({ steps, overtime }))).toEqual([["sat", "more"], 26]);
  });
});

test("what is called impossible is so with all overtime", () => {
  const reasons = (deadline: number, more = {}) => {
    const result = solved(weekend({ orders: order({ deadline }), ...more }), 300);
    return [result.outcome, "reasons" in result && result.reasons.join()];
  };
  expect(reasons(33)).toEqual(["impossible", expect.stringContaining("it needs 2027-03-06 10:00 at the least")]);
  const calendars = [{ id: "days", shifts: [], extra: [6, 78].map((from) => ({ from, to: from + 8 })) }];
  expect(reasons(40, { calendars, limits: { overtimeCost: 9 } })).toEqual([
    "impossible",
    expect.stringContaining("the limit 9 on overtimeCost: it needs 10"),
  ]);
});

test("the MILP proves the best purchases, and its exported model has them", async () => {
  expect(planned(CASE, 3000, { method: "milp" })).toMatchObject({ status: "optimal", overtime: ["evening-1"] });
  const { text, approximations } = exportModel(freshProblem(buildShop(weekend())), "lp");
  const { ObjectiveValue, Columns } = (await loadHighs()).solve(text, { output_flag: false });
  expect([approximations, Object.keys(Columns).includes("buys(sat)")]).toEqual([[], true]);
  expect(ObjectiveValue).toBeCloseTo(10, 4);
});

test("tardiness is traded against the cost of overtime", async () => {
  const overtime = [saturday(), saturday({ id: "short", from: 14, to: 16, cost: 1 })];
  const plan = (data: object) => Promise.resolve(solved(data as never, 200));
  const result = await tradeoff(buildShop(weekend({ overtime })).scenario, ["tardiness", "overtimeCost"], 5, plan);
  expect("points" in result && result.points.map(({ values }) => values)).toEqual([
    [0, 10],
    [44, 1],
    [46, 0],
  ]);
});

test("a real shop buys the Saturday that pays, and is not disturbed by one that is out of reach", () => {
  const book = fixtureData("shops/book-30.json");
  const data = { ...book, clock: { ...book.clock, origin: "2027-03-18T00:00" } };
  const offering = (cost: number) => ({
    ...data,
    objective: { ...data.objective, overtimeCost: 1 },
    overtime: data.workshops.map(({ id }) => ({
      id,
      for: [id],
      from: "2027-03-20T06:00",
      to: "2027-03-20T22:00",
      cost,
    })),
  });
  const [without, cheap, dear] = [data, offering(400), offering(1e7)].map((own) => planned(own, 150));
  expect(cheap.objective).toBeLessThan(0.6 * without.objective);
  expect(cheap.overtime).not.toContain("hardening");
  expect(dear.overtime).toEqual([]);
  expect(dear.objective).toBeLessThan(1.05 * without.objective);
});
