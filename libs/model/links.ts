import { InputError, unknownName, type Path } from "./input-error.js";
import type { Order } from "./order.js";

// The links between orders that `after` makes.

type Linked = Pick<Order, "id" | "after">;

/** The ids of the orders that must be complete before a lot of this step runs, unless that lot is under way. */
export function awaitedBy({ after = [] }: Linked, step: string): string[] {
  return [...new Set(after.filter((link) => (link.step ?? step) === step).map(({ order }) => order))];
}

/** The items as given, except that each has been put behind those whose orders it waits for. Links must form no circle. */
export function awaitedFirst<T>(items: readonly T[], orderOf: (item: T) => Linked): readonly T[] {
  if (!items.some((item) => orderOf(item).after)) return items;
  const byId = new Map(items.map((item) => [orderOf(item).id, item]));
  const sorted = new Set<string>();
  for (const item of items)
    walk(orderOf(item), (id) => (byId.has(id) ? orderOf(byId.get(id) as T) : undefined), sorted);
  return [...sorted].map((id) => byId.get(id) as T);
}

/**
 * Refuses links to orders that are not known, and circles. `known` has every order that may be named, with these among
 * them. `pathOf` gives the place of one of `orders`.
 */
export function requireLinks(
  orders: readonly Linked[],
  known: { get(id: string): Linked | undefined; keys(): Iterable<string> },
  pathOf: (index: number) => Path,
): void {
  const sorted = new Set<string>();
  orders.forEach((order, index) => {
    if (!order.after) return;
    order.after.forEach(({ order: id }, at) => {
      if (!known.get(id))
        throw new InputError([...pathOf(index), "after", at, "order"], unknownName("order", id, known.keys()));
    });
    const circle = walk(order, (id) => known.get(id), sorted);
    if (circle)
      throw new InputError([...pathOf(index), "after"], `the orders form a circle: ${circle.join(" waits for ")}`);
  });
}

/** Adds an order to `sorted`, behind all that it waits for. It stops at a circle, and returns that. */
function walk(root: Linked, find: (id: string) => Linked | undefined, sorted: Set<string>): string[] | undefined {
  const entered = new Set([root.id]);
  for (const trail = [{ order: root, next: 0 }]; trail.length > 0;) {
    const last = trail[trail.length - 1];
    const link = last.order.after?.[last.next++];
    if (!link) {
      sorted.add(last.order.id);
      trail.pop();
      continue;
    }
    const order = sorted.has(link.order) ? undefined : find(link.order);
    if (!order) continue;
    if (entered.has(order.id)) {
      const ids = trail.map((own) => own.order.id);
      return [...ids.slice(ids.indexOf(order.id)), order.id];
    }
    entered.add(order.id);
    trail.push({ order, next: 0 });
  }
  return undefined;
}
