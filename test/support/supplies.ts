import { expect } from "@jest/globals";
import { sum } from "#model/collections";
import type { Random } from "#model/random";
import type { Twin } from "#twin/twin";
import { orderDetail } from "#twin/views/details";
import { loadView } from "#twin/views/load";
import { stockView } from "#twin/views/stock";
import type { Json } from "./server.js";

/** An absence, a return or a count; undefined for a plant without resources and materials. */
export function suppliesNews({ state, time }: Twin, random: Random): { type: string; data: Json } | undefined {
  const pick = <T>(items: readonly T[]) => items[random.below(items.length)];
  const [resource, material] = [pick(state.scenario.resources ?? []), pick(state.scenario.materials ?? [])];
  const from = Math.max(0, time + pick([-20, 0, 0, 10]));
  const span = { resource: resource?.id, from, to: from + pick([5, 60, 400, 1e9]), count: pick([undefined, 1]) };
  const receipts = pick([undefined, [], [{ at: time + pick([10, 300]), quantity: pick([5, 500]) }]]);
  const count = { material: material?.id, stock: pick([0, 4, 500]), receipts, at: pick([undefined, undefined, from]) };
  return pick([
    ...(resource ? ["absent", "absent", "returned"] : []).map((kind) => ({ type: `resource.${kind}`, data: span })),
    ...(material ? [count, count] : []).map((data) => ({ type: "material.counted", data })),
  ]);
}

/** What must hold of the views of people and stock after a replan. */
export function expectSoundSupplies({ plant, state, time }: Twin) {
  for (const { stock, movements } of stockView(plant, time).materials) {
    const unbegun = movements.filter(({ lot }) => lot && state.lots.get(lot)!.phase === "planned");
    for (const after of unbegun) expect(after.stock).toBeGreaterThan(-2e-3);
    expect(stock).not.toBeNaN();
  }
  for (const { load, capacity } of loadView(plant, time, "week").skills)
    expect([...load, ...capacity].filter((own) => !(own > -1e-6))).toEqual([]);
  for (const id of state.orders.keys()) {
    const { from = 0, to = 0, parts = {} } = orderDetail(plant, id, time)!.explanation ?? {};
    expect(sum(Object.values<number>(parts), (part) => part)).toBeCloseTo(to - from, 2);
  }
}
