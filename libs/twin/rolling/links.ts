import { cached, groupBy } from "#model/collections";
import type { Order } from "#model/order";
import { TOLERANCE } from "#model/tolerance";
import type { Situation } from "#planner/problem";
import { hasBegun, withDownstream, type FloorLot } from "#simulation/state";
import { awaitedLots, awaitedOrders } from "#simulation/waits";
import { completionOf } from "../orders/closing.js";
import { awayUntil } from "../orders/waiting.js";
import type { Plant } from "../plant.js";

// How a replan keeps `after`.

/** The orders that wait past `now` for one that the planner does not see, given until when each of those is awaited. */
export function heldOrders(orders: readonly Order[], now: number, untilOf: (id: string) => number): Situation["held"] {
  const held = new Map<string, { order: string; until: number }>();
  for (const { id, after = [] } of orders) {
    for (const { order } of after) {
      const until = untilOf(order);
      if (until > (held.get(id)?.until ?? now)) held.set(id, { order, until });
    }
  }
  return held;
}

/**
 * The lots that wait for an order which is no longer planned to be complete before them, with all that they feed, each
 * with the reason. They are taken back even if their material has left or their setup has begun: kept, they could hold
 * the very machine that the order now needs. `lost` are the orders that start over, and `stranded` what they give up.
 */
export function recalledLots(
  plant: Plant,
  lost: ReadonlySet<string>,
  stranded: ReadonlySet<FloorLot>,
): Map<FloorLot, string> {
  const { state } = plant;
  const recalled = new Map<FloorLot, string>();
  const waiting = [...state.orders.values()].flatMap(({ order, lots }) => (order.after ? lots : []));
  const isAhead = (id: string, { start }: FloorLot, finals: readonly FloorLot[]): boolean => {
    const own = state.orders.get(id);
    if (!own) return awayUntil(state, id) <= Math.max(start, state.time) + TOLERANCE;
    if (own.cancelled) return true;
    const lots = finals.filter((lot) => !stranded.has(lot) && !recalled.has(lot));
    // A lot that has begun may end late, but nothing can stand in its way.
    const isInTurn = lots.every((lot) => hasBegun(lot) || lot.end <= start + TOLERANCE);
    return isInTurn && !lost.has(id) && completionOf(plant, { ...own, lots }) !== null;
  };
  for (let known = -1; known < recalled.size;) {
    known = recalled.size;
    for (const lot of waiting) {
      if (recalled.has(lot)) continue;
      const finals = groupBy(awaitedLots(plant, lot), ({ order }) => order);
      const late = awaitedOrders(plant, lot).find((id) => !isAhead(id, lot, finals.get(id) ?? []));
      if (!late) continue;
      for (const own of withDownstream(state, [lot]))
        cached(recalled, own, () => `order ${lot.order} waits for order ${late}`);
    }
  }
  return recalled;
}

/** By lot: the lots of other orders that wait for it. */
export function waitersOf(plant: Plant): Map<FloorLot, FloorLot[]> {
  const waiters = new Map<FloorLot, FloorLot[]>();
  for (const { order, lots } of plant.state.orders.values()) {
    for (const lot of order.after ? lots : []) {
      for (const awaited of awaitedLots(plant, lot)) cached(waiters, awaited, () => []).push(lot);
    }
  }
  return waiters;
}
