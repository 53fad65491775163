import { byId, lookUp, sum } from "#model/collections";
import { suppliedBy, takenBy, type Material } from "#model/material";
import { isSame } from "#model/revision";
import type { MaterialSpec } from "#model/scenario";
import type { Shop } from "#model/shop";
import { shown } from "#model/tolerance";
import { stockAt } from "#simulation/stock";
import { tellOfSupplies } from "../alerts.js";
import { useScenario, type Plant } from "../plant.js";
import { add } from "./crew-time.js";
import { allOrders, hasStarted, jobsOf, type Owner } from "./jobs.js";
import type { StockCount } from "./ledgers.js";
import { arrivalsOf, drawsOf } from "./projection.js";
import { noticeStock } from "./shortfalls.js";

// The scenario has each material's stock as last stated, and its receipts. `taken` is what runs have used of those.

/** Enough to explain the orders that a state still knows. */
const ARRIVALS_KEPT = 100;

export function describeCount({ clock }: Shop, { material, stock, receipts }: StockCount): string {
  const [next, ...more] = receipts?.toSorted((a, b) => a.at - b.at) ?? [];
  const later = more.length > 0 ? `, and ${more.length} more after that` : "";
  const coming = next
    ? `the next receipt is ${shown(next.quantity)} at ${clock.show(next.at)}${later}`
    : "none is to come";
  return `${shown(stock)} ${material} are in stock${receipts ? `; ${coming}` : ""}`;
}

/** Folds a count into the plant. Runs that started after it have used of what it found. One older than the last is stale. */
export function countStock(plant: Plant, count: StockCount): void {
  const { shop, state } = plant;
  const { material: id, stock, at } = count;
  const { scenario, ledgers } = state;
  if (at < (ledgers.counts.get(id)?.at ?? -Infinity)) return;
  const material = lookUp(shop.supplies.materialById, id);
  const draws = drawsOf(plant, jobsOf(shop, allOrders(state))).get(material) ?? [];
  const since = sum(draws, ({ lot, quantity }) => (hasStarted(lot) && lot.start > at ? quantity : 0));
  noteCount(plant, material, at, stockAt(state, material, at) + since, stock);
  const spec = lookUp(byId(scenario.materials ?? []), id);
  if (!ledgers.filed.has(id)) ledgers.filed.set(id, { stock: spec.stock, receipts: spec.receipts });
  const receipts = count.receipts ?? spec.receipts?.filter((own) => shop.clock.time(own.at, []) > at);
  const materials = scenario.materials?.map((own) =>
    own === spec ? { ...own, stock, ...(receipts && { receipts }) } : own,
  );
  useScenario(plant, { ...scenario, materials });
  state.taken.set(id, since);
  state.alerts.delete(`unsupplied:${id}`);
  tellOfSupplies(state, describeCount(shop, count), { gains: [id] });
}

/**
 * Carries the stock over a revision that has just replaced the shop `former`. A stock figure that has changed is a count,
 * made now. One that has not says nothing, and the plant goes on from what it has tracked.
 */
export function restock(plant: Plant, former: Shop, isFromFile: boolean): void {
  const { shop, state } = plant;
  const { ledgers, taken, time } = state;
  const [before, after] = [former, shop].map(({ scenario }) => byId(scenario.materials ?? []));
  for (const [id, was] of before) {
    const is = after.get(id);
    if (!is) for (const map of [taken, ledgers.counts, ledgers.filed]) map.delete(id);
    if (!is || isSame([was.stock, was.receipts], [is.stock, is.receipts])) continue;
    const [old, material] = [former, shop].map(({ supplies }) => lookUp(supplies.materialById, id));
    const countedAt = ledgers.counts.get(id)?.at ?? -Infinity;
    const cameAfter = (own: Material): number => suppliedBy(own, time) - suppliedBy(own, countedAt);
    const tracked = stockAt(state, old, time);
    const isCount = was.stock !== is.stock;
    // Until the plant's clock has moved, a scenario's receipts all come on top of its stock.
    const stated = time > 0 ? is.stock : suppliedBy(material, time);
    const stock = isCount ? stated : Math.max(Math.min(0, tracked), tracked + cameAfter(material) - cameAfter(old));
    if (isCount) noteCount({ shop: former, state }, old, time, tracked, stock);
    if (isCount) state.alerts.delete(`unsupplied:${id}`);
    taken.set(id, suppliedBy(material, time) - stock);
    noteFiled(plant, was, is, isFromFile);
  }
}

/** Does something that restates an order's lots. The stock follows what their runs have taken since it was counted. */
export function keepingStock(plant: Plant, own: Owner, change: () => void): void {
  const { shop, state } = plant;
  if (shop.supplies.materials.length === 0) return change();
  const drawn = (): { material: string; key: string; amount: number; isCounted: boolean; paused?: true }[] =>
    jobsOf(shop, [own])
      .filter(({ lot }) => hasStarted(lot))
      .flatMap(({ lot: { start, quantity, paused, step, machine }, mode }) =>
        mode.uses.map((use) => ({
          material: use.material.id,
          key: JSON.stringify([step, machine, start, use.material.id]),
          amount: takenBy(use, quantity),
          isCounted: start < (state.ledgers.counts.get(use.material.id)?.at ?? -Infinity),
          paused,
        })),
      );
  const [before, taken] = [drawn(), new Map(state.taken)];
  change();
  const after = drawn();
  for (const [draws, others, sign] of [
    [before, after, -1],
    [after, before, 1],
  ] as const) {
    // A lot that is paused hands back what it has not used, though no count has seen that.
    const matters = draws.filter(
      ({ isCounted, key, paused }) =>
        !isCounted || others.some((other) => other.key === key && other.paused !== paused),
    );
    add(
      state.taken,
      matters.map(({ material, amount }) => [material, amount]),
      sign,
    );
  }
  noticeStock(plant, own.order.id, taken);
}

/** The scenario is about to forget the receipts up to `at`, but explanations name them. */
function noteCount(plant: Plant, material: Material, at: number, expected: number, found: number): void {
  const { shop, state } = plant;
  const last = state.ledgers.counts.get(material.id);
  const draws = drawsOf(plant, jobsOf(shop, allOrders(state))).get(material) ?? [];
  const arrivals = [
    ...(last?.arrivals ?? []),
    ...arrivalsOf(plant, material, draws, at).filter((own) => own.at > (last?.at ?? -Infinity)),
    ...(found > expected ? [{ at, before: expected }] : []),
  ];
  state.ledgers.counts.set(material.id, { at, arrivals: arrivals.slice(-ARRIVALS_KEPT) });
}

function noteFiled({ state: { ledgers } }: Plant, was: MaterialSpec, is: MaterialSpec, isFromFile: boolean): void {
  const { stock, receipts } = ledgers.filed.get(is.id) ?? was;
  ledgers.filed.set(is.id, {
    stock: isFromFile && is.stock !== was.stock ? is.stock : stock,
    receipts: isFromFile && !isSame(is.receipts, was.receipts) ? is.receipts : receipts,
  });
}
