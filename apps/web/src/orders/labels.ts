import type { OrderView } from "#twin/views/present";

/** The values of an order's labels, to show or to search. */
export function labelsOf(order: OrderView | undefined): string[] {
  return Object.values(order?.labels ?? {});
}

/** The labels that these orders have, the commonest first. */
export function labelNamesOf(orders: readonly OrderView[]): string[] {
  const counts = new Map<string, number>();
  for (const { labels = {} } of orders)
    for (const name of Object.keys(labels)) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a).map(([name]) => name);
}
