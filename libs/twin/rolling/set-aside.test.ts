import { expect, test } from "@jest/globals";
import { WEEKDAYS } from "#model/scenario";
import { NOW, shadowShop } from "#test/live";
import { running } from "#test/plant";
import { fixtureData } from "#test/scenarios";
import { scheduleView } from "../views/details.js";
import { stateView } from "../views/present.js";
import { parseChanges, settingsSchema } from "../what-if/changes.js";
import { forkPlant } from "../what-if/fork.js";
import { runPair } from "../what-if/run.js";

const base = fixtureData("live/shop.json");
const pin = { id: "pin", steps: [{ id: "grind", machines: { grinder: { timePerUnit: 1 } } }] };
const parts = {
  clock: { origin: "2027-03-01" },
  calendars: [{ id: "days", shifts: [{ days: [...WEEKDAYS], from: "00:00", to: "23:00" }] }],
  workshops: base.workshops.map((own) => ({
    ...own,
    machines: own.machines.map(({ id }) => ({ id, calendar: "days" })),
  })),
  products: [...base.products!, pin],
};
const A = { id: "A", product: "arm", quantity: 30 };
const forGood = { machine: "saw", from: NOW, to: "9999-12-31" };

const troubles: [string, string, object, string, [string, object]][] = [
  ["900 million units", "order.changed", { id: "A", quantity: 9e8 }, "years on saw", ["order.changed", A]],
  [
    "a release in 2207",
    "order.changed",
    { id: "A", release: "2207-03-01" },
    "released only on 2207",
    ["order.changed", { id: "A", release: 0 }],
  ],
  ["a block until 9999", "machine.blocked", forGood, "saw is blocked", ["machine.unblocked", forGood]],
  [
    "a pause until 9999",
    "machine.blocked",
    { ...forGood, pauses: true },
    "saw is blocked",
    ["machine.unblocked", forGood],
  ],
  [
    "a repair of 1e9 minutes",
    "machine.failed",
    { machine: "saw", expectedRepair: 1e9 },
    "saw is down",
    ["machine.repaired", { machine: "saw" }],
  ],
];

test.each(troubles)("after %s an order is set aside, and comes back with its pin", (_, type, data, cause, mend) => {
  const twin = shadowShop([A, { id: "F", product: "pin", quantity: 5, after: [{ order: "A" }] }], parts);
  twin.send("lot.pinned", { lot: "A/pack/1", start: NOW + 300 });
  twin.send(type, data);
  twin.send("order.created", { id: "S", product: "pin", quantity: 5 });
  expect(twin.order("A")).toMatchObject({ completion: null, setAside: expect.stringContaining(cause) });
  expect(twin.order("F").setAside).toBe("F waits for A, which is set aside");
  expect(twin.order("S").completion).toBeCloseTo(NOW + 5);
  expect(scheduleView(twin.plant.twin.plant, NOW).to).toBeLessThan(NOW + 1e4);
  twin.restart();
  twin.send(...mend);
  expect([twin.order("A").completion, twin.order("F").completion, twin.alerts()]).toEqual([NOW + 330, NOW + 335, []]);
});

test.each(troubles)("a simulated floor with work under way goes on after %s", (_, type, data) => {
  const plant = running({ ...base, ...parts, orders: [{ ...A, release: NOW - 10 }] }).runTo(NOW);
  plant
    .send(type, data)
    .send("order.created", { id: "S", product: "pin", quantity: 5 })
    .runTo(NOW + 100);
  expect(plant.state.closed.get("S")?.at).toBe(NOW + 5);
  const { completion } = stateView(plant.twin.plant, NOW + 100).orders.find(({ id }) => id === "A")!;
  expect(completion ?? 0).toBeLessThan(NOW + 500);
});

test("a frozen lot leaves a machine that is gone for good, though its material has left for it", () => {
  const plant = running({ ...base, ...parts, transport: { defaultTime: 20 }, orders: [A] }).runTo(70);
  const { machine } = plant.state.lots.get("A/mill/1")!;
  plant.send("machine.blocked", { machine, from: 70, to: "9999-12-31" }).finish();
  expect(plant.lots("A")[1]).toBe(`mill ${machine === "mill1" ? "mill2" : "mill1"} 30 90-90-180`);
});

test("a plant without dates sets aside what is absurd by its own times", () => {
  const plant = running({ ...base, orders: [A] }).runTo(1);
  plant.send("order.created", { id: "T", product: "bar", quantity: 9e8 }).runTo(200);
  expect([plant.state.closed.get("A")?.at, [...plant.state.alerts.keys()]]).toEqual([180, ["unplannable:T"]]);
});

test("unblocking cuts its span out of every block", () => {
  const twin = shadowShop([{ id: "A", product: "bar", quantity: 30 }]);
  twin.send("machine.blocked", { machine: "saw", from: NOW, to: NOW + 300 });
  twin.send("machine.blocked", { machine: "saw", from: NOW + 200, to: NOW + 900 });
  twin.send("machine.unblocked", { machine: "saw", from: NOW + 250, to: NOW + 310 });
  expect([twin.order("A").completion, twin.plant.twin.plant.shop.machines[0].blocked]).toEqual([
    NOW + 310,
    [
      { from: NOW, to: NOW + 250 },
      { from: NOW + 310, to: NOW + 900 },
    ],
  ]);
});

test("a what-if runs beside an order that is set aside, and can bring it back", () => {
  const twin = shadowShop([A, { id: "S", product: "pin", quantity: 5 }], parts);
  twin.send("machine.blocked", forGood);
  const { plant, time } = twin.plant.twin;
  const changes = parseChanges({ events: [{ type: "machine.unblocked", data: forGood }] });
  const fork = forkPlant({ ...plant, state: structuredClone(plant.state) }, time, [], plant.state, time, changes);
  const { baseline, variant } = runPair({ fork, changes, settings: settingsSchema.parse({}), run: 0 });
  expect([baseline, variant].map(({ orders }) => orders.map(({ id }) => id))).toEqual([["S"], ["S", "A"]]);
});
