import type { LotView } from "#twin/views/present";
import { expect, test } from "@jest/globals";
import { boardOf, changed, expectedGood } from "./jobs";
import { labelOf, orderNamed } from "./orders";
import { count, inTheWayOf, start, type Post } from "./reports";

const lot = (at: number, phase: LotView["phase"], quantity: number, more: Partial<LotView> = {}): LotView => ({
  ...{ id: `A/turn/${at}`, order: "A", step: "turn", machine: "M", setupStart: at, start: at, end: at + 1 },
  ...{ phase, quantity, ...more },
});
const postOf = (lots: LotView[], kind: Post["kind"] = "single"): Post => {
  const machine = { id: "M", name: "M", state: "idle", kind } as const;
  return { ...machine, ...boardOf(machine, lots, () => 10) };
};
const paused = lot(1, "finished", 5, { paused: true, totals: { good: 4, scrap: 1 } });

test("a paused lot and its rest are one job, whose count runs on", () => {
  const job = { good: 4, scrap: 1, size: 11 };
  expect(postOf([paused, lot(5, "planned", 6)]).jobs).toMatchObject([{ ...job, phase: "paused" }]);
  expect(postOf([paused, lot(5, "planned", 6, { machine: "N" })]).jobs).toMatchObject([{ ...job, phase: "paused" }]);
  const { jobs } = postOf([paused, lot(5, "running", 6, { totals: paused.totals })]);
  expect(jobs).toMatchObject([{ ...job, phase: "running" }]);
  expect(expectedGood(jobs[0], 1)).toBe(10);
});

test("a paused job goes when it is finished, or when another machine has taken it over", () => {
  expect(postOf([paused, lot(5, "finished", 6, { totals: { good: 10, scrap: 1 } })]).jobs).toEqual([]);
  expect(postOf([paused, lot(5, "running", 6, { machine: "N" })]).jobs).toEqual([]);
});

test("a lot whose end the twin has only assumed can still be finished", () => {
  const assumed = lot(1, "finished", 10, { assumed: true, totals: { good: 0, scrap: 0 } });
  expect(postOf([assumed]).jobs).toMatchObject([{ phase: "unconfirmed", size: 10 }]);
});

test("only lots of one step that share a machine get names, and keep them across a pause", () => {
  const two = [lot(1, "planned", 5), lot(2, "planned", 5)];
  for (const post of [postOf(two), postOf([two[0]], "batch")])
    expect(start(post, post.jobs[0], 0).data).toEqual({ machine: "M", order: "A", step: "turn" });
  let oven = postOf(two, "batch");
  for (const job of oven.jobs) {
    expect(inTheWayOf(oven, job)).toBeUndefined();
    oven = { ...oven, ...changed(oven, start(oven, job, 0).after) };
  }
  const names = oven.jobs.map(({ name }) => name);
  expect(new Set(names.filter(Boolean)).size).toBe(2);
  oven = { ...oven, ...changed(oven, count(oven, oven.jobs[0], "paused", { good: 1, scrap: 0 }).after) };
  expect(start(oven, oven.jobs[1], 1).data).toMatchObject({ lot: names[0] });
});

test("a report changes nothing on a board that has it already, and its undo restores the board", () => {
  const before = postOf([lot(1, "planned", 10)]);
  const heard = postOf([lot(1, "running", 10)]);
  const draft = start(before, before.jobs[0], 1);
  expect(changed(heard, draft.after).jobs).toEqual(heard.jobs);
  expect(changed(heard, draft.before).jobs).toEqual(before.jobs);
});

test.each([
  ["4711", "4711"],
  ["004711", "004711"],
  ["04711", undefined],
  [" so-7 ", "SO-7"],
  ["00815", "815"],
  ["SO", undefined],
])("the scan %j means the order %j", (text, id) => {
  const orders = ["4711", "004711", "SO-7", "815"].map((own) => ({ id: own }));
  expect(orderNamed(orders, text)?.id).toBe(id);
});

test("customer and drawing are found under English and German names", () => {
  const labels = { "Kunden-Nr.": "17", KUNDE: "Müller", "Zeichnungs-Nr": "Z-1" };
  expect([labelOf({ labels }, "customer"), labelOf({ labels }, "drawing")]).toEqual(["Müller", "Z-1"]);
});
