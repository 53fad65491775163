import { expect, test } from "@jest/globals";
import { groupBy } from "#model/collections";
import type { Lot } from "#model/plan";
import { buildShop } from "#model/shop";
import { changesBetween } from "#planner/changes";
import { living, runs } from "#test/arbitrary";
import { uncertain } from "#test/invariants";
import { folded, running } from "#test/plant";
import { fixtureData, scenario } from "#test/scenarios";
import fc from "fast-check";
import { kpisOf } from "../analysis/kpis.js";

const order = (id: string, more: object = {}) => ({ id, product: "P", quantity: 1, ...more });
const oneMachine = (orders: object[], stability: number, more: object = {}) =>
  scenario({
    steps: [{ id: "cut", machines: { M1: { timePerLot: 100 } } }],
    orders: orders as never,
    objective: { tardiness: 1, flowTime: 0.01 },
    rolling: { frozen: 0, interval: 1e6, stability },
    ...more,
  });

test.each([
  ["abcd", []],
  ["xabycd", []],
  ["acd", ["b dropped"]],
  ["dabc", ["d turn before a"]],
  ["bcda", ["a turn"]],
  ["badc", ["a turn before d", "c turn"]],
])("the queue abcd as %s has the changes %j", (after, expected) => {
  const queue = (ids: string): Lot[] =>
    [...ids].map((id, at) => ({
      ...{ id, order: id, step: "cut", machine: "M1", quantity: 1 },
      ...{ setupStart: at + ids.length, start: at + ids.length, end: at + ids.length + 1 },
    }));
  const changes = [...changesBetween(buildShop(scenario()), queue("abcd"), queue(after))];
  expect(
    changes.map(
      ([{ id }, own]) => `${id} ${own.kind}${own.kind === "turn" && own.next ? ` before ${own.next.id}` : ""}`,
    ),
  ).toEqual(expected);
});

test("a turn is changed only for more than its price, which is less the further off it is", () => {
  /** B becomes due when A is to end, so that exchanging them gains 99. */
  const changes = (stability: number, release: number) => {
    const plant = running(oneMachine([order("A", { release, weight: 2 }), order("B", { release })], stability));
    const { impact } = plant
      .runTo(1)
      .send("order.changed", { id: "B", due: release + 100 })
      .replan();
    return impact!.lots.length;
  };
  expect([changes(90, 10), changes(110, 10), changes(1000, 3000), changes(3000, 3000)]).toEqual([1, 0, 1, 0]);
});

test("a plan says why it came and what it changes for whom, and sliding along is no change", () => {
  const orders = [order("A", { weight: 3 }), order("B", { weight: 2, due: 250 }), order("C", { due: 900 })];
  const plant = running(oneMachine(orders, 1e6)).runTo(1);
  const { impact } = plant.send("order.created", order("rush", { weight: 9, due: 200 })).replan();
  expect(impact).toEqual({
    summary:
      "Order rush arrived. 1 lot is new. No lot changes its machine, quantity or turn. Order rush is planned for 200. " +
      "Order B will now be late. 2 orders finish later.",
    lots: [],
    added: 1,
    soon: { lots: 2, changed: 0 },
    machines: [{ id: "M1", changed: 0, added: 1, from: 100 }],
    orders: [
      { id: "B", before: 200, after: 300, due: 250, becomes: "late" },
      { id: "rush", before: null, after: 200, due: 200 },
      { id: "C", before: 300, after: 400, due: 900 },
    ],
  });
  plant.send("lot.pinned", { lot: "C/cut/1", start: 100 }).replan();
  expect(plant.plan()).toMatchObject({
    reasons: ["lot C/cut/1 was pinned"],
    impact: { lots: [{ lot: "C/cut/1", machine: "M1", at: 300, kind: "turn", text: "now comes before rush cut" }] },
  });
  expect(kpisOf(folded(plant.log), 1)).toMatchObject({ lotsMovedPerReplan: 1 / 3, changedSoonShare: 1 / 5 });
});

test("one drag changes few lots of a small works", () => {
  const plant = running(fixtureData("shops/small-works.json"), { effort: 300 }).runTo(1);
  const { lots } = plant.plan();
  const { id, start } = lots[lots.length >> 2];
  const { impact } = plant.send("lot.pinned", { lot: id, start: start + 1440 }).replan();
  expect(impact!.lots.length).toBeLessThan(lots.length / 8);
});

test("a replan without news never makes the plan worse, and pays for each change", () => {
  let changed = 0;
  fc.assert(
    fc.property(living, fc.constantFrom(0.5, 20, 1e7), fc.nat(30), (data, stability, time) => {
      const orders = data.orders!.map((own) => ({ ...own, arrival: 0 }));
      const hasty = running({ ...data, orders, rolling: { frozen: 2, interval: 1e6, stability } }, { effort: 0 });
      const plant = running(data, { effort: 5, past: hasty.runTo(time + 0.5).log }).runTo(time + 0.5);
      // To miss a date by less is worth any price.
      if (plant.state.alerts.size > 0) return;
      const before = plant.plan().objective;
      const { objective, impact } = plant.replan();
      expect(objective + 0.05 * stability * impact!.lots.length).toBeLessThan(before + 1e-3);
      if (impact!.lots.length > 0) changed++;
    }),
    runs(36),
  );
  expect(changed).toBeGreaterThan(2);
});

test("on an uncertain floor, frozen lots keep their machines, quantities, flows and turns", () => {
  let checked = 0;
  fc.assert(
    fc.property(living, fc.nat(99), (data, seed) => {
      const plant = running({ ...uncertain(data, seed), rolling: { frozen: 25, stability: 0 } }, { effort: 2 });
      const decisions = (ids: string[]) =>
        [...groupBy(ids, (id) => plant.state.lots.get(id)!.machine)].map(([machine, own]) => [
          machine,
          plant.state.machines
            .get(machine)!
            .queue.filter((id) => own.includes(id))
            .map((id) => plant.state.lots.get(id)!)
            .map(({ id, mode, quantity, inflows }) => [id, mode, quantity, inflows.map((f) => [f.from, f.quantity])]),
        ]);
      for (let time = 3; time < 40; time += 9) {
        const { product, quantity, steps } = data.orders![0];
        plant.runTo(time).send("order.created", { id: `rush ${time}`, product, quantity, steps, weight: 50 });
        const freed = plant.twin.replanRequest().freed.flatMap(({ lots }) => lots);
        const frozen = [...plant.state.lots.values()]
          .filter(({ id, phase, setupStart }) => phase === "planned" && setupStart < time + 25 && !freed.includes(id))
          .map(({ id }) => id);
        const before = decisions(frozen);
        plant.replan();
        expect(decisions(frozen)).toEqual(before);
        checked += frozen.length;
      }
    }),
    runs(20),
  );
  expect(checked).toBeGreaterThan(50);
});
