/** A loop that all callers share is only quick if it meets nothing but arrays. */
function listed<T>(items: Iterable<T>): readonly T[] {
  return Array.isArray(items) ? (items as T[]) : [...items];
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  const list = listed(items);
  for (let at = 0; at < list.length; at++) {
    const key = keyOf(list[at]);
    const group = groups.get(key);
    if (group) group.push(list[at]);
    else groups.set(key, [list[at]]);
  }
  return groups;
}

export function byId<T extends { readonly id: string }>(items: readonly T[]): Map<string, T> {
  const found = new Map<string, T>();
  for (const item of items) found.set(item.id, item);
  return found;
}

export function sum<T>(items: Iterable<T>, valueOf: (item: T) => number): number {
  const list = listed(items);
  let total = 0;
  for (let at = 0; at < list.length; at++) total += valueOf(list[at]);
  return total;
}

/** -Infinity for no items. */
export function greatest<T>(items: Iterable<T>, valueOf: (item: T) => number): number {
  const list = listed(items);
  let result = -Infinity;
  for (let at = 0; at < list.length; at++) result = Math.max(result, valueOf(list[at]));
  return result;
}

/** Infinity for no items. */
export function least<T>(items: Iterable<T>, valueOf: (item: T) => number): number {
  const list = listed(items);
  let result = Infinity;
  for (let at = 0; at < list.length; at++) result = Math.min(result, valueOf(list[at]));
  return result;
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
