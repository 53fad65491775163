export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function byId<T extends { readonly id: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.id, item]));
}

export function sum<T>(items: Iterable<T>, valueOf: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += valueOf(item);
  return total;
}

/** -Infinity for no items. */
export function greatest<T>(items: Iterable<T>, valueOf: (item: T) => number): number {
  let result = -Infinity;
  for (const item of items) result = Math.max(result, valueOf(item));
  return result;
}

/** Infinity for no items. */
export function least<T>(items: Iterable<T>, valueOf: (item: T) => number): number {
  return -greatest(items, (item) => -valueOf(item));
}

/** The value that a key is known to have. */
export function lookUp<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error(`nothing is stored under ${String(key)}`);
  return value;
}

/** The value of a key, created and stored on first use. */
export function cached<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** Removes an item from a list, if it is there. */
export function takeOut<T>(items: T[], item: T): void {
  if (items.length > 0 && items[items.length - 1] === item) items.pop();
  else if (items.includes(item)) items.splice(items.indexOf(item), 1);
}

/** How many of the rising values are at most `value`. */
export function countUpTo(rising: readonly number[], value: number): number {
  let low = 0;
  for (let high = rising.length; low < high;) {
    const middle = (low + high) >> 1;
    if (rising[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}
