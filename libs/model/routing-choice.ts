import { fractionalStep, type Order } from "./order.js";
import { routingIdOf, type Routings } from "./routings.js";
import { MAIN_ROUTING } from "./scenario.js";

// Which of its product's routings an order may take, and which it takes in a plan.

type Routable = { readonly routings: Routings };
/** By order id: the id of a routing. */
type Choices = Readonly<Record<string, string>>;

export function hasAlternatives({ routings }: Routable, order: Order): boolean {
  return routings.haveAlternatives && routings.allOf(order).length > 1;
}

/** The order on one of its product's routings; the same object if it is on that already. */
export function onRouting(order: Order, id: string): Order {
  return id === routingIdOf(order) ? order : { ...order, chosen: id };
}

/** The order with no other routing open to it than the one that it is on. */
export function keepingRouting(order: Order): Order {
  return order.steps ? order : { ...order, routing: routingIdOf(order) };
}

/**
 * The order on each routing that it may take, as long as none of its lots is fixed: first on the one that it is on, if
 * that is among them. An alternative is closed to a quantity that would give one of its steps a fractional demand.
 */
export function openRoutings(shop: Routable, order: Order): Order[] {
  if (order.progress || !hasAlternatives(shop, order)) return [order];
  if (order.routing !== undefined) return [onRouting(order, order.routing)];
  const open = shop.routings
    .allOf(order)
    .filter((product) => product.routing === MAIN_ROUTING || !fractionalStep(product, order.quantity))
    .map(({ routing }) => onRouting(order, routing));
  return open.includes(order) ? [order, ...open.filter((other) => other !== order)] : open;
}

/** What a plan says of the order's routing, if anything. */
export function choiceFor({ id }: Pick<Order, "id">, choices: Choices | undefined): string | undefined {
  return choices && Object.hasOwn(choices, id) ? choices[id] : undefined;
}

/** The orders on the routings that a plan gives them. One that may not take its routing stays as it is. */
export function withRoutings(
  shop: Routable,
  orders: readonly Order[],
  { routings }: { readonly routings?: Choices },
): readonly Order[] {
  if (!routings) return orders;
  return orders.map((order) => {
    const id = choiceFor(order, routings) ?? routingIdOf(order);
    if (id === routingIdOf(order)) return order;
    return openRoutings(shop, order).find((own) => routingIdOf(own) === id) ?? order;
  });
}

/** A plan's `routings`: those that the orders are on, where their products have alternatives. */
export function routingsIn(shop: Routable, orders: readonly Order[]): { routings?: Record<string, string> } {
  const listed = shop.routings.haveAlternatives ? orders.filter((order) => hasAlternatives(shop, order)) : [];
  return listed.length > 0 ? { routings: Object.fromEntries(listed.map((own) => [own.id, routingIdOf(own)])) } : {};
}

/** The order as a user could state it. It names its routing only where a plan's `routings` would not be free to. */
export function asStated(order: Order): Order {
  if (order.chosen === undefined) return order;
  const { chosen, ...stated } = order;
  const isFixed = stated.progress !== undefined || stated.routing !== undefined;
  return isFixed && chosen !== routingIdOf(stated) ? { ...stated, routing: chosen } : stated;
}

/** Why the order cannot be made by any routing that is open to it, given why it cannot by one. */
export function whyByNoRouting(
  shop: Routable,
  order: Order,
  why: (onOne: Order) => string | undefined,
): string | undefined {
  const open = openRoutings(shop, order);
  if (open.length === 1) return why(open[0]);
  const reasons: [routing: string, reason: string][] = [];
  for (const own of open) {
    const reason = why(keepingRouting(own));
    if (reason === undefined) return undefined;
    reasons.push([routingIdOf(own), reason]);
  }
  return byEachRouting(reasons);
}

/** One reason out of those for each of an order's routings. */
export function byEachRouting([[, first], ...others]: readonly (readonly [routing: string, reason: string])[]): string {
  const rest = others.map(([id, reason]) => `Nor does routing ${id} help${reason === first ? "" : `: ${reason}`}`);
  return [first, ...rest].join(". ");
}
