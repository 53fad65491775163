import type { Order } from "#model/order";
import { choiceFor, keepingRouting, openRoutings } from "#model/routing-choice";
import { routingIdOf } from "#model/routings";
import { MAIN_ROUTING } from "#model/scenario";
import { productOf, type Shop } from "#model/shop";
import { isCommitted, type OpenOrder } from "#simulation/state";
import type { OrderChanges } from "../commands.js";
import type { PlantState } from "../state.js";

// Which of its product's routings an order of a running plant is on, and what may change that.

/** Whether the floor has begun it. What its `progress` merely says can still be corrected. */
export function isOnTheFloor({ lots, past = [] }: OpenOrder): boolean {
  return past.length > 0 || lots.some(isCommitted);
}

/** Whether these changes come too late to give the order another routing. */
export function keepsRouting(own: OpenOrder, { progress }: OrderChanges): boolean {
  return isOnTheFloor(own) || (!progress && (own.order.progress ?? []).some(({ good, machine }) => good || machine));
}

/** The open orders that have begun by an alternative, each with its id. */
export function begunAlternatives({ orders }: PlantState): [order: string, routing: string][] {
  const begun = [...orders.values()].filter((own) => routingIdOf(own.order) !== MAIN_ROUTING && keepsRouting(own, {}));
  return begun.map(({ order }) => [order.id, routingIdOf(order)]);
}

/** The order as the planner is given it. Its lots tell whether it has begun, but for those that are history. */
export function orderToPlan({ order, past = [] }: OpenOrder): Order {
  return past.length > 0 ? keepingRouting(order) : order;
}

/** Those of a plan's routings that are news to the plant. */
export function newRoutings(
  { orders }: PlantState,
  { routings }: { routings?: Record<string, string> },
): { routings?: Record<string, string> } {
  const news = Object.entries(routings ?? {}).filter(([id, routing]) => {
    const order = orders.get(id)?.order;
    return order && routing !== (order.chosen ?? order.routing);
  });
  return news.length > 0 ? { routings: Object.fromEntries(news) } : {};
}

/** Whether a plan takes the order off the routing that it is on. None of its lots stays then, even if an id does. */
export function isRerouted({ orders }: PlantState, plan: { routings?: Record<string, string> }, id: string): boolean {
  const routing = choiceFor({ id }, plan.routings);
  const order = routing === undefined ? undefined : orders.get(id)?.order;
  return order !== undefined && routing !== routingIdOf(order);
}

/** The fold of a choice. */
export function putOnRouting({ orders, alerts }: PlantState, id: string, chosen: string): void {
  const own = orders.get(id);
  // The report that took it off its routing has been retracted.
  if (chosen === own?.order.routing) alerts.delete(`routing:${id}`);
  if (own) own.order = { ...own.order, chosen };
}

/** What else changes of an order's routing with these changes. `hasBegun` says that it is on the floor. */
export function routingChanges(shop: Shop, before: Order, changes: OrderChanges, hasBegun: boolean): OrderChanges {
  const { routing, product = before.product, progress, quantity } = changes;
  const [unfixed, unchosen] = [
    before.routing !== undefined && routing === undefined && { routing: null },
    before.chosen !== undefined && { chosen: null },
  ];
  if (changes.steps || product !== before.product) return { ...unfixed, ...unchosen };
  if (before.steps || changes.chosen) return {};
  if (routing) return { ...unchosen };
  if (routing === null && before.routing !== undefined && !progress) return { chosen: routingIdOf(before) };
  if (hasBegun || (before.routing !== undefined && routing === undefined)) {
    return routing === null ? { chosen: routingIdOf(before) } : {};
  }
  if (progress?.length) {
    const fitting = routingFor(shop, before, progress);
    return fitting === (routing === null ? (before.chosen ?? MAIN_ROUTING) : routingIdOf(before))
      ? {}
      : { chosen: fitting };
  }
  if (quantity === undefined || before.chosen === undefined) return {};
  const resized = { ...before, quantity };
  return openRoutings(shop, resized).includes(resized) ? {} : { chosen: null };
}

/** Progress that names no routing is that of the main one, unless only another has its steps and machines. */
function routingFor(shop: Shop, order: Order, progress: NonNullable<Order["progress"]>): string {
  const [main, ...others] = shop.routings.allOf(order);
  const current = productOf(shop, order);
  const fitting = [...(order.progress ? [current] : []), main, current, ...others].find(({ stepById }) =>
    progress.every(({ step, machine }) => (machine ? stepById.get(step)?.modesOn.has(machine) : stepById.has(step))),
  );
  return (fitting ?? main).routing;
}
