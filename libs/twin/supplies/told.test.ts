import { expect, test } from "@jest/globals";
import { buildShop } from "#model/shop";
import { folded, running, type Running } from "#test/plant";
import { scenario } from "#test/scenarios";
import type { Json } from "#test/server";
import { kpisOf } from "../analysis/kpis.js";
import { updateFromFile } from "../revision/file.js";
import { update } from "../revision/update.js";
import { stateView } from "../views/present.js";

// What events, uploads and a real floor's reports do to absences and stock. No plan is needed for any of it.

const cut = { id: "cut", machines: { M1: { timePerUnit: 2 }, M2: { timePerUnit: 2 } } };
const data = (more: Json = {}) =>
  scenario({
    resources: [{ id: "crew", count: 3, skills: ["sawing"], absent: [{ from: 900, to: 950, count: 1 }] }],
    materials: [{ id: "steel", stock: 50, receipts: [{ at: 500, quantity: 20 }] }],
    steps: [{ ...cut, needs: [{ resource: "sawing" }], uses: [{ material: "steel", perUnit: 1 }] }],
    orders: ["A", "B"].map((id) => ({ id, product: "P", quantity: 30 })),
    ...more,
  });

function shadow(more?: Json) {
  const plant = running(data(more), { mode: "shadow" });
  plant.twin.advance(100);
  return plant;
}
const stock = ({ twin }: Running) => stateView(twin.plant, twin.time).materials[0].stock;
const alerts = ({ state }: Running) => [...state.alerts.values()].map(({ message }) => message);
const absent = ({ state }: Running) =>
  state.scenario.resources![0].absent!.map(({ from, to, count }) => `${from}-${to} ${count ?? "all"}`);
const upload = ({ twin }: Running, more?: Json, isFromTables = true) =>
  update(twin, { scenario: buildShop(data(more)).scenario, isFromTables }).changes;
function report(plant: Running, kind: string, body: object = {}) {
  const id = String(plant.log.length);
  plant.send(`lot.${kind}`, { order: "A", step: "cut", machine: "M1", ...body });
  return () => plant.send("event.retracted", { source: "test", id });
}

test.each([
  [[{}], {}, ["200-300 all", "400-500 all"]],
  [[{}], { count: 1 }, ["200-300 all", "300-400 2", "400-500 all"]],
  [[{ count: 1 }, { count: 1 }], { count: 1 }, ["200-500 1", "200-300 1", "400-500 1"]],
  // Four of three were never away, so one who returns is there.
  [[{}, { count: 1 }], { count: 1 }, ["200-300 all", "300-400 2", "400-500 all", "200-300 1", "400-500 1"]],
])("the absences %j less the return %j", (absences, back, left) => {
  const plant = shadow();
  for (const own of absences) plant.send("resource.absent", { resource: "crew", from: 200, to: 500, ...own });
  plant.send("resource.returned", { resource: "crew", from: 300, to: 400, ...back });
  expect(absent(plant)).toEqual(["900-950 1", ...left]);
  expect(upload(plant)).toEqual([]);
  expect(folded(plant.log).state).toEqual(plant.state);
});

test.each([
  ["resource.absent", { resource: "crow", from: 1, to: 2 }, 'unknown resource "crow"; did you mean "crew"?'],
  ["resource.absent", { resource: "sawing", from: 1, to: 2 }, '"sawing" is a skill; say who is meant: crew'],
  ["resource.absent", { resource: "crew", from: 1, to: 2, count: 4 }, "crew has only 3"],
  ["resource.returned", { resource: "crew", from: 2, to: 1 }, "is not after"],
  ["material.counted", { material: "steal", stock: 1 }, 'did you mean "steel"?'],
  ["material.counted", { material: "steel", stock: 1, receipts: [{ at: "soon", quantity: 1 }] }, "receipts[0].at"],
  ["plant.revised", { removed: { materials: ["steel"] } }, "the material steel is still needed for order A (step cut)"],
  ["plant.revised", { removed: { resources: ["crew"] } }, "the skill sawing, of crew, is still needed for order A"],
  ["plant.revised", { resources: [{ id: "crew", calendar: "none" }] }, "is still needed"],
  ["plant.revised", { resources: [{ id: "new", calendar: "none" }] }, "resources[0].calendar"],
])("%s %j is refused", (type, body, reason) => expect(() => shadow().send(type, body)).toThrow(reason));

test("an absence that an event has made outlasts an upload, unless a scenario lists the others without it", () => {
  const plant = shadow().send("resource.absent", { resource: "crew", from: 900, to: 950, count: 1 });
  expect(upload(plant)).toEqual([]);
  expect(update(plant.twin, { scenario: plant.state.scenario, isFromTables: true }).changes).toEqual([]);
  plant.send("resource.absent", { resource: "crew", from: 200, to: 300 });
  upload(plant, { resources: [{ id: "crew", count: 4, skills: ["sawing"] }] });
  expect(absent(plant)).toEqual(["900-950 1", "200-300 all"]);
  expect(upload(plant, {}, false)).toContain("resource crew: absence from 200 to 300 removed");
});

test("stock follows a real floor's reports, corrections and retractions", () => {
  const plant = shadow();
  const undoStart = report(plant, "started", { at: 40 });
  expect(stock(plant)).toBe(20);
  const undoPause = report(plant, "paused", { at: 60, good: 10 });
  expect(stock(plant)).toBe(40);
  undoPause();
  const undoFinish = report(plant, "finished", { good: 30, scrap: 2 });
  expect([stock(plant), plant.state.closed.has("A")]).toEqual([18, true]);
  undoFinish();
  undoStart();
  expect(stock(plant)).toBe(50);
  expect(folded(plant.log).state).toEqual(plant.state);
});

test("a count covers the runs before it, however late either is told", () => {
  const plant = shadow();
  report(plant, "started", { order: "B", machine: "M2", at: 90 });
  plant.send("material.counted", { material: "steel", stock: 45, at: 80 });
  expect(stock(plant)).toBe(15);
  report(plant, "started", { at: 10 });
  plant.send("material.counted", { material: "steel", stock: 1, at: 70 });
  expect(stock(plant)).toBe(15);
  report(plant, "paused", { at: 95, good: 20 });
  expect(stock(plant)).toBe(25);
  plant.twin.advance(500);
  expect(stock(plant)).toBe(45);
});

test("the same old tables leave the stock alone, and a new figure in them is a count", () => {
  const plant = shadow();
  report(plant, "started");
  expect([upload(plant), stock(plant)]).toEqual([[], 20]);
  plant.send("material.counted", { material: "steel", stock: 7, receipts: [{ at: 700, quantity: 9 }] });
  expect([upload(plant), upload(plant, {}, false), stock(plant)]).toEqual([[], [], 7]);
  const receipts = [
    { at: 50, quantity: 99 },
    { at: 600, quantity: 20 },
  ];
  upload(plant, { materials: [{ id: "steel", stock: 50, receipts }] });
  expect(stateView(plant.twin.plant, 100).materials).toMatchObject([{ stock: 7, receipts: [receipts[1]] }]);
  const materials = [{ id: "steel", stock: 12, receipts }];
  expect([upload(plant, { materials }), stock(plant)]).toEqual([["material steel: stock 7 → 12"], 12]);
  plant.send("plant.revised", { materials: [{ id: "steel", stock: 3, receipts }] });
  expect([upload(plant, { materials }), stock(plant)]).toEqual([[], 3]);
  expect(folded(plant.log).state).toEqual(plant.state);
});

test("a changed file keeps the absences and the count that it knows nothing of", () => {
  const plant = shadow().send("resource.absent", { resource: "crew", from: 200, to: 300 });
  plant.send("material.counted", { material: "steel", stock: 7 });
  const resources = [{ id: "crew", count: 3, skills: ["sawing"], absent: [{ from: 10, to: 20 }] }];
  const materials = [{ id: "steel", name: "S235", stock: 50, receipts: [{ at: 500, quantity: 20 }] }];
  const [before, after] = [{}, { resources, materials }].map((more) => ({ ...buildShop(data(more)), orders: [] }));
  update(plant.twin, { ...updateFromFile(plant.twin.plant, before, after, 100), file: undefined });
  expect([absent(plant), stock(plant)]).toEqual([["10-20 all", "200-300 all"], 7]);
});

test("revisions of supplies, needs and modes are told in words", () => {
  const fast = { name: "fast", timePerUnit: 1, needs: [{ resource: "jig", during: "run" }] };
  const step = { ...cut, machines: { ...cut.machines, M1: [cut.machines.M1, fast] } };
  const changes = upload(shadow(), {
    resources: [
      { id: "crew", count: 2, skills: ["sawing", "setting"] },
      { id: "jig", kind: "tool" },
    ],
    materials: [{ id: "steel", stock: 50, receipts: [{ at: 600, quantity: 20 }] }],
    steps: [{ ...step, needs: [{ resource: "setting", during: "setup" }], uses: [{ material: "steel", perLot: 2 }] }],
  });
  expect(changes).toEqual([
    "resource crew: count 3 → 2",
    "resource crew: new skill setting",
    "resource crew: absence from 900 to 950 count 1 removed",
    "new resource jig",
    "material steel: new receipt at 600 quantity 20",
    "material steel: receipt at 500 quantity 20 removed",
    "product P, step cut, on M1: new mode 2",
    "product P, step cut: new need for 1 setting during the setup",
    "product P, step cut: need for 1 sawing removed",
    "product P, step cut: new use of steel (2 per lot)",
    "product P, step cut: use of steel (1 per unit) removed",
  ]);
});

test("a floor that starts without the stock or the people is right, and there is an alert", () => {
  const plant = shadow({ resources: [{ id: "crew", skills: ["sawing"] }] });
  report(plant, "started");
  expect(alerts(plant)).toEqual([]);
  const undo = report(plant, "started", { order: "B", machine: "M2" });
  expect(alerts(plant)).toEqual([
    "order B has used 10 more steel than was known to be in stock; count it",
    "lot B/cut/1 started on M2 at 100, though sawing was taken",
  ]);
  undo();
  expect(alerts(plant)).toEqual([]);
});

test("a lot that starts while its people are away runs without them", () => {
  const plant = shadow().send("resource.absent", { resource: "crew", from: 50, to: 800 });
  report(plant, "started");
  expect(alerts(plant)).toEqual(["lot A/cut/1 started on M1 at 100, though sawing was not there"]);
  plant.twin.advance(120);
  report(plant, "progressed", { good: 10 });
  expect(plant.lots("A")).toEqual(["cut M1 30 100-100-160"]);
});

test("an absence that leaves too few for the work under way raises an alert", () => {
  const plant = shadow({ materials: [{ id: "steel", stock: 60 }] });
  report(plant, "started");
  report(plant, "started", { order: "B", machine: "M2" });
  const away = { resource: "crew", from: 110, to: 500, count: 2 };
  expect(alerts(plant.send("resource.absent", away))).toEqual([expect.stringContaining("A/cut/1, B/cut/1")]);
  expect(alerts(plant.send("resource.returned", { ...away, count: 1 }))).toEqual([]);
});

test("work that an order's progress has under way takes no stock", () => {
  const plant = shadow({ orders: [] });
  plant.send("order.created", {
    id: "A",
    product: "P",
    quantity: 30,
    progress: [{ step: "cut", good: 5, machine: "M1" }],
  });
  plant.twin.advance(150);
  report(plant, "finished", { good: 25 });
  expect([stock(plant), plant.state.closed.has("A")]).toEqual([50, true]);
});

test("the crews' KPIs keep the past through a revision, and a closed order its needs", () => {
  const plant = shadow();
  report(plant, "started", { at: 40 });
  report(plant, "finished", { good: 30 });
  const crews = () => kpisOf(plant.twin.plant, plant.twin.time).crews;
  expect(crews()).toEqual([{ id: "sawing", kind: "crew", present: 300, busy: 60, busyOtherwise: 0, utilisation: 0.2 }]);
  upload(plant, { resources: [{ id: "crew", skills: ["sawing"] }], steps: [cut] });
  plant.twin.advance(200);
  report(plant, "finished", { good: 29, at: 100 });
  expect(crews()).toMatchObject([{ present: 400, busy: 60 }]);
  expect(stock(plant)).toBe(21);
});
