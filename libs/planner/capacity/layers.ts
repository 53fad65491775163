import { cached } from "#model/collections";

/**
 * Gives each item a layer of columns, so that the items of one group have different ones. A plant with hundreds of tools
 * then needs only as many columns as one lot needs tools, or a few more.
 */
export function layersFor<T, Layer>(groups: Iterable<readonly T[]>, create: () => Layer): Map<T, Layer> {
  const neighbours = new Map<T, Set<T>>();
  for (const group of groups) {
    for (const item of group) {
      const own = cached(neighbours, item, () => new Set<T>());
      for (const other of group) own.add(other);
    }
  }
  const layers: Layer[] = [];
  const layerOf = new Map<T, Layer>();
  for (const [item, others] of neighbours) {
    const taken = new Set([...others].map((other) => layerOf.get(other)));
    layerOf.set(item, layers.find((layer) => !taken.has(layer)) ?? layers[layers.push(create()) - 1]);
  }
  return layerOf;
}
