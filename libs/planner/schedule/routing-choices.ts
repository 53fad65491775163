import type { Order } from "#model/order";
import { openRoutings, withRoutings } from "#model/routing-choice";
import type { Problem } from "../problem.js";

/**
 * By order: the order on each routing that the plan may give it, and first on the one that it starts from. An order
 * keeps its routing once it has begun, and while any of its lots is frozen or pinned. Empty without alternatives.
 */
export function routingChoices({ shop, orders, fixed, previous, pins, history }: Problem): Order[][] {
  if (!shop.routings.haveAlternatives) return [];
  const kept = new Set([
    ...history.cancelled,
    ...[...fixed.lots, ...previous.lots.filter(({ id }) => pins.has(id))].map(({ order }) => order),
    ...[...pins.values()].flatMap(({ loose }) => loose?.order ?? []),
  ]);
  const planned = new Set(previous.lots.map(({ order }) => order));
  return withRoutings(shop, orders, previous).map((order) => {
    const open = kept.has(order.id) ? [order] : openRoutings(shop, order);
    // Its previous lots belong to the routing that it is on.
    return open[0] === order || !planned.has(order.id) ? open : [order];
  });
}
