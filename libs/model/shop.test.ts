import { expect, test } from "@jest/globals";
import { scenario } from "#test/scenarios";
import { workBetween } from "./calendar.js";
import { demandOf, workOf } from "./work.js";
import type { Order } from "./order.js";
import { buildShop, productOf } from "./shop.js";

const order = (more: object) => ({ orders: [{ id: "A", product: "P", quantity: 10, ...more }] });
const step = (id: string, more: object = {}) => ({ id, machines: { M1: {} }, ...more });
const berlin = { origin: "2027-03-27T00:00", timeZone: "Europe/Berlin" };

test.each<[string, object, string]>([
  ["an unknown key", order({ dew: 5 }), 'orders[0] (A).dew: unknown key "dew"; did you mean "due"?'],
  [
    "a misspelt required key",
    { orders: [{ id: "A", product: "P", quantiy: 1 }] },
    'unknown key "quantiy"; did you mean "quantity"?',
  ],
  ["an unknown product", order({ product: "Q" }), 'orders[0] (A).product: unknown product "Q"'],
  ["a negative time", order({ release: -1 }), "orders[0] (A).release: must not be negative, found -1"],
  ["a date without an origin", order({ due: "2027-03-29" }), "needs clock.origin"],
  ["a date that does not exist", { clock: berlin, ...order({ due: "2027-02-30" }) }, '"2027-02-30" is not a date'],
  ["an unknown time zone", { clock: { timeZone: "Mars" } }, 'clock.timeZone: unknown time zone "Mars"'],
  [
    "a repeated id",
    { machines: [{ id: "M1" }, { id: "M2" }, { id: "shop" }] },
    'machines[2] (shop).id: the id "shop" is used twice',
  ],
  [
    "a cycle",
    { steps: [step("a", { inputs: [{ step: "b" }] }), step("b", { inputs: [{ step: "a" }] })] },
    'cycle: "a" needs "b" needs "a"',
  ],
  ["two final steps", { steps: [step("a"), step("b")] }, 'nothing uses "a", "b" as an input'],
  [
    "a fractional demand",
    { steps: [step("a"), step("b", { inputs: [{ step: "a", ratio: 0.25 }] })] },
    'gives step "a" a fractional demand of 2.5',
  ],
  [
    "a backward interval",
    { machines: [{ id: "M1", blocked: [{ from: 5, to: 2 }] }, { id: "M2" }] },
    "blocked[0].to: 2 is not after",
  ],
  ["an order with neither product nor steps", order({ product: undefined }), "needs a product, or steps of its own"],
  [
    "a fault in an order's own steps",
    order({ steps: [step("a", { machines: { M3: {} } })] }),
    "orders[0] (A).steps[0] (a).machines.M3: unknown machine",
  ],
  ["lags without steps", order({ lags: [{ from: "cut", to: "finish", type: "end-start" }] }), "steps of its own"],
  ["a link to an unknown order", order({ after: [{ order: "B" }] }), 'after[0].order: unknown order "B"'],
  ["a link from an unknown step", order({ after: [{ order: "A", step: "cat" }] }), 'did you mean "cut"?'],
  ["an order that waits for itself", order({ after: [{ order: "A" }] }), "circle: A waits for A"],
  ["progress of an unknown step", order({ progress: [{ step: "cat" }] }), 'progress[0].step: unknown step "cat"'],
  ["progress given twice", order({ progress: [{ step: "cut" }, { step: "cut" }] }), "listed twice"],
  ["half a unit made", order({ progress: [{ step: "cut", good: 0.5 }] }), "makes whole units, not 0.5"],
  [
    "work under way on a wrong machine",
    order({ progress: [{ step: "cut", machine: "M2" }] }),
    'for step "cut", unknown machine "M2"',
  ],
  ["a remaining time without a machine", order({ progress: [{ step: "cut", remaining: 5 }] }), "needs the machine"],
  ["a yield above 1", { steps: [step("a", { yield: 95 })] }, "yield: must be at most 1, found 95"],
  [
    "a flow lag against the flow",
    {
      products: [
        {
          id: "P",
          steps: [step("a"), step("b", { inputs: [{ step: "a" }] })],
          lags: [{ from: "b", to: "a", type: "end-start" }],
        },
      ],
    },
    '"b" is not an input of "a"',
  ],
])("refuses %s", (_, parts, message) => {
  expect(() => buildShop(scenario(parts))).toThrow(message);
});

test("a step's demand is what all its consumers use", () => {
  const steps = [
    step("c", {
      inputs: [
        { step: "a", ratio: 4 },
        { step: "b", ratio: 3 },
      ],
    }),
    step("b", { inputs: [{ step: "a", ratio: 5 }] }),
    step("a"),
  ];
  const shop = buildShop(scenario({ steps }));
  expect(shop.products.get("P")!.steps.map((own) => [own.id, demandOf(shop.orders[0], own)])).toEqual([
    ["a", 190],
    ["b", 30],
    ["c", 10],
  ]);
});

test("an order's own steps outrank its product's, and follow a change of the order", () => {
  const shop = buildShop(scenario(order({ steps: [step("weld")] })));
  const stepsOf = (own: Order) => productOf(shop, own).steps.map(({ id }) => id);
  const [own] = shop.orders;
  expect(productOf(shop, own)).toBe(productOf(shop, own));
  expect([stepsOf(own), stepsOf({ ...own, steps: undefined })]).toEqual([["weld"], ["cut", "finish"]]);
});

test.each<[object[], number[][]]>([
  [
    [],
    [
      [26, 26, 0, 26, 0],
      [10, 13, 0, 13, 0],
      [10, 10, 0, 10, 0],
    ],
  ],
  [
    [{ step: "b", good: 4 }],
    [
      [26, 26, 10, 16, 0],
      [10, 13, 4, 8, 4],
      [10, 10, 0, 10, 0],
    ],
  ],
  [
    [{ step: "b", good: 4, machine: "M1" }],
    [
      [26, 26, 26, 0, 0],
      [10, 13, 4, 8, 4],
      [10, 10, 0, 10, 0],
    ],
  ],
  [
    [
      { step: "a", good: 99 },
      { step: "c", good: 2 },
    ],
    [
      [26, 26, 26, 0, 20],
      [10, 13, 2, 10, 0],
      [10, 10, 2, 8, 0],
    ],
  ],
])("yield and the progress %j decide what is wanted, to be made, done, left and at hand", (progress, expected) => {
  const steps = [
    step("a"),
    step("b", { inputs: [{ step: "a", ratio: 2 }], yield: 0.8 }),
    step("c", { inputs: [{ step: "b" }] }),
  ];
  const shop = buildShop(scenario({ steps, ...order({ progress }) }));
  const works = shop.products.get("P")!.steps.map((own) => workOf(shop.orders[0], own));
  expect(works.map(({ wanted, demand, done, rest, atHand }) => [wanted, demand, done, rest, atHand])).toEqual(expected);
});

test("a date is the start of its day, but the end for a due date; and units are elapsed time", () => {
  const [own] = buildShop(
    scenario({ clock: berlin, ...order({ release: "2027-03-28", due: "2027-03-28", deadline: "2027-03-28T12:00Z" }) }),
  ).orders;
  expect(own).toMatchObject({ release: 24 * 60, due: 47 * 60, deadline: 37 * 60 });
});

test.each([
  ["2027-03-27T00:00", 7],
  ["2027-10-30T00:00", 9],
  ["2027-06-05T00:00", 8],
])("a night shift after %s lasts %d hours", (origin, hours) => {
  const calendars = [{ id: "night", shifts: [{ days: ["sat" as const], from: "22:00", to: "06:00" }] }];
  const shop = buildShop(
    scenario({
      clock: { ...berlin, origin, unit: "hour" },
      calendars,
      machines: [{ id: "M1", calendar: "night" }, { id: "M2" }],
    }),
  );
  expect(workBetween(shop.machines[0].calendar, 0, 72)).toBe(hours);
});

test("routes that match apply in order, each overriding the keys that it gives", () => {
  const routes = [
    { from: "M1", to: "M2", time: 9, costPerTrip: 2 },
    { from: "shop", to: "shop", time: 4 },
    { from: "M2", to: "M1", product: "P", maxQuantity: 0 },
  ];
  const {
    transport,
    machines: [first, second],
  } = buildShop(scenario({ transport: { defaultTime: 1, routes } }));
  expect(transport.route("P", first, second)).toMatchObject({ time: 4, costPerTrip: 2 });
  expect(transport.route("P", second, first)).toMatchObject({ time: 4, maxQuantity: 0 });
  expect(transport.route("P", first, first).time).toBe(0);
});
