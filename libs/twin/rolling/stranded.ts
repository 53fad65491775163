import { lookUp } from "#model/collections";
import { horizonOf } from "#planner/reach";
import { hasBegun, withUpstream, type FloorLot } from "#simulation/state";
import type { Plant } from "../plant.js";
import { backAt } from "./freeze.js";

/** Without dates, the plant's own times say what is absurdly far. */
const HORIZONS_IN_REACH = 1000;

/** Work that cannot end before this time is set aside. */
export function reachOf({ shop, state }: Plant): number {
  if (shop.clock.hasOrigin) return horizonOf(shop, state.time);
  return state.time + Math.max(shop.clock.years(10), HORIZONS_IN_REACH * state.rolling.horizon);
}

/** The orders whose plan leads out of reach, as by a machine that is gone for good. They start over, frozen or not. */
export function strandedOrders(plant: Plant, reach: number): Set<string> {
  const { shop, state } = plant;
  const orders = new Set<string>();
  for (const { id, blocked, pauses } of shop.machines) {
    const own = lookUp(state.machines, id);
    const forGood = [...blocked, ...pauses].filter(({ to }) => to >= reach).map(({ from }) => from);
    const lostAt = Math.min(reach, ...forGood, own.outage && backAt(plant, own) >= reach ? -Infinity : reach);
    for (const lot of [...own.active, ...own.queue].map((key) => lookUp(state.lots, key)))
      if (lot.end > lostAt) orders.add(lot.order);
  }
  for (const { kind, subject } of state.alerts.values())
    if (kind === "unplannable" && state.orders.has(subject)) orders.add(subject);
  return orders;
}

/** The lots that these orders, and all that wait for them, can give up. */
export function strandedLots({ state }: Plant, stranded: ReadonlySet<string>): Set<FloorLot> {
  if (stranded.size === 0) return new Set();
  const orders = withFollowers(
    stranded,
    [...state.orders.values()].map(({ order }) => order),
  );
  const lots = [...orders.keys()].flatMap((id) => lookUp(state.orders, id).lots);
  const kept = withUpstream(state, lots.filter(hasBegun));
  return new Set(lots.filter((lot) => !kept.has(lot)));
}

/** These orders and all that wait for them, directly or not; each of those with the order that it waits for. */
export function withFollowers(
  ids: Iterable<string>,
  orders: readonly { id: string; after?: readonly { order: string }[] }[],
): Map<string, string | undefined> {
  const linked = orders.filter(({ after }) => after);
  const found = new Map<string, string | undefined>([...ids].map((id) => [id, undefined]));
  for (const awaited of found.keys()) {
    for (const { id, after } of linked)
      if (!found.has(id) && after?.some(({ order }) => order === awaited)) found.set(id, awaited);
  }
  return found;
}
