import { expect, test } from "@jest/globals";
import { fixtureData, scenario } from "#test/scenarios";
import type { Json } from "#test/server";
import { workBetween } from "../calendar.js";
import { NO_HISTORY, type Assignment, type History, type Lot } from "../plan.js";
import { buildShop } from "../shop.js";
import { checkPlan } from "./check.js";

// Time 0 is Monday at 06:00. The setter is there until 480, and the operators until 960 and again from 1440.
const shift = (id: string, to: string) => ({
  id,
  shifts: [{ days: ["mon", "tue"] as ("mon" | "tue")[], from: "06:00", to }],
});
const needs = [
  { resource: "setting", during: "setup" as const },
  { resource: "running", amount: 0.5, during: "run" as const },
];
const data = scenario({
  clock: { origin: "2027-03-15T06:00" },
  calendars: [shift("early", "14:00"), shift("long", "22:00")],
  machines: [
    { id: "M1", needs },
    { id: "M2", needs },
  ],
  resources: [
    { id: "setter", skills: ["setting", "running"], calendar: "early" },
    { id: "operator", skills: ["running"], calendar: "long", absent: [{ from: 600, to: 700 }] },
    { id: "jig", kind: "tool" },
  ],
  materials: [{ id: "steel", stock: 10, receipts: [{ at: 300, quantity: 10 }] }],
  steps: [
    {
      id: "turn",
      uses: [{ material: "steel", perUnit: 1 }],
      machines: {
        shop: [
          { timePerUnit: 10, setup: 20 },
          { timePerUnit: 5, setup: 20, costPerUnit: 2, costPerLot: 1, needs: [{ resource: "jig" }] },
        ],
      },
    },
  ],
  orders: ["A", "B"].map((id) => ({ id, product: "P", quantity: 10 })),
});
const shop = buildShop(data);

const lot = (order: string, setupStart: number, start: number, end: number, mode?: number): Lot => ({
  ...{ id: order, order, step: "turn", machine: order === "A" ? "M1" : "M2", quantity: 10 },
  ...{ setupStart, start, end, mode },
});
const serve = (lot: string, need: string, resource: string, amount: number, from = 0, to = 1e4) => ({
  ...{ lot, need, resource, amount, from, to },
});
const usual = ["A", "B"].flatMap((id) => [
  serve(id, "setting", "setter", 1),
  serve(id, "running", "operator", 0.5),
  serve(id, "jig", "jig", 1),
]);
const verdict = (lots: Lot[], staffing: Assignment[] = usual, history?: History) =>
  checkPlan(shop, shop.orders, { lots, flows: [], staffing }, history);
const [A, B] = [lot("A", 230, 250, 350), lot("B", 280, 300, 400)];

test.each<[string, string[], Lot[], Assignment[]?]>([
  ["one operator on two machines", [], [A, B]],
  ["a run that pauses while its operator is away", [], [A, lot("B", 460, 550, 750)]],
  ["a run that does not", ["run-time", "calendar"], [A, lot("B", 460, 550, 650)]],
  ["a setup that pauses when the setter has gone", [], [A, lot("B", 470, 1450, 1550)]],
  ["a setup that does not", ["setup"], [A, lot("B", 470, 490, 590)]],
  ["two setups at once", ["staffing"], [lot("A", 270, 290, 390), B]],
  ["a lot that starts before its steel is there", ["material"], [A, lot("B", 270, 290, 390)]],
  ["a mode that the step lacks", ["machine"], [A, lot("B", 280, 300, 350, 2)]],
  ["one jig after the other", [], [lot("A", 210, 230, 280, 1), lot("B", 280, 300, 350, 1)]],
  ["a jig that is taken for a setup too soon", ["staffing"], [lot("A", 220, 240, 290, 1), lot("B", 280, 300, 350, 1)]],
  ["no staffing", ["staffing", "staffing"], [A, B], []],
  ["somebody without the skill", ["staffing"], [A, B], [...usual, serve("A", "setting", "operator", 1)]],
  [
    "a hand-over",
    [],
    [A, B],
    [
      ...usual.toSpliced(4, 1),
      serve("B", "running", "setter", 0.5, 0, 320),
      serve("B", "running", "operator", 0.5, 320),
    ],
  ],
  [
    "a hand-over that leaves a gap",
    ["staffing"],
    [A, B],
    [
      ...usual.toSpliced(4, 1),
      serve("B", "running", "setter", 0.5, 0, 320),
      serve("B", "running", "operator", 0.5, 321),
    ],
  ],
  [
    "somebody off shift",
    ["staffing"],
    [A, lot("B", 430, 450, 550)],
    usual.with(4, serve("B", "running", "setter", 0.5)),
  ],
])("%s breaks %j", (...[, rules, lots, staffing]) => {
  expect(verdict(lots, staffing).violations.map(({ rule }) => rule)).toEqual(rules);
});

test("a mode has its price", () => {
  expect(verdict([A, lot("B", 280, 300, 350, 1)]).value?.terms.productionCost).toBe(21);
});

test("a lot that has begun is a fact, but nothing new may take what it needs", () => {
  const begun = new Map([["A", { finished: false, setupCost: 0, scrap: 0 }]]);
  const history = { ...NO_HISTORY, time: 260, begun, taken: new Map([["steel", 10]]) };
  const rules = (b: Lot, more = {}) =>
    verdict([A, b], usual.slice(3), { ...history, ...more }).violations.map(({ rule }) => rule);
  expect(rules(lot("B", 330, 350, 450))).toEqual([]);
  expect(rules(B)).toEqual(["staffing"]);
  expect(rules(lot("B", 330, 350, 450), { taken: new Map([["steel", 11]]) })).toEqual(["material"]);
});

test("a run has working time while its machine works and anyone with the skill is there", () => {
  const { calendar, setupCalendar } = shop.products.get("P")!.steps[0].modes[0];
  const week = 7 * 1440;
  expect([0, 20 * week].map((from) => workBetween(calendar, from, from + week))).toEqual([1820, 1920]);
  expect([calendar.longestStretch, setupCalendar.longestStretch]).toEqual([960, 480]);
  expect([calendar.unbrokenFrom(0, 601), calendar.endOf(650)]).toEqual([1440, 750]);
});

test("without a common hour there is no working time", () => {
  const { products, clock } = buildShop(fixtureData("cases/crews/refuse-no-common-hours.json"));
  const modes = [...products.values()].flatMap(({ steps }) => steps.flatMap((step) => step.modes));
  expect(modes.some(({ setupCalendar }) => setupCalendar.startOf(0) === clock.end)).toBe(true);
});

test.each<[string, (given: Json) => unknown]>([
  [
    'needs[0].resource: unknown resource or skill "seting"; did you mean "setting"?',
    (d) => (d.workshops[0].machines[0].needs = [{ resource: "seting" }]),
  ],
  [
    'machines.shop[1].uses[0].material: unknown material "stel"',
    (d) => (d.products[0].steps[0].machines.shop[1].uses = [{ material: "stel" }]),
  ],
  [
    'machines.shop[1].setups: unknown key "setups"; did you mean "setup"?',
    (d) => (d.products[0].steps[0].machines.shop[1].setups = 1),
  ],
  ["machines.shop: must not be empty", (d) => (d.products[0].steps[0].machines.shop = [])],
  ["machines.shop: expected an object, found 3", (d) => (d.products[0].steps[0].machines.shop = 3)],
  ['skills[0]: "jig" is the id of a machine, workshop or resource', (d) => (d.resources[0].skills = ["jig"])],
  ['the id "M1" is used twice', (d) => (d.resources[2].id = "M1")],
  ["calendar: only a crew works in shifts", (d) => (d.resources[2].calendar = "early")],
])("it refuses with %s", (message, spoil) => {
  const given = structuredClone(data);
  spoil(given);
  expect(() => buildShop(given)).toThrow(message);
});
