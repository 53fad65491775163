import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";

/**
 * A shop with several times the machines in each workshop, and as many times the products and orders. Each step of a
 * product's copy draws which copy of each of its machines it uses, so the plant is one connected whole. Every copy of
 * a machine is as much in demand as the original. Routes must be between workshops, and orders without links.
 */
export function enlarged(shop: ScenarioInput, times: number): ScenarioInput {
  const copies = Array.from({ length: times }, (_, copy) => copy);
  const machines = new Set(shop.workshops.flatMap((workshop) => workshop.machines.map(({ id }) => id)));
  const named = (id: string | undefined, copy: number): string => `${id}.${copy + 1}`;
  return {
    ...shop,
    id: `${shop.id}-times-${times}`,
    workshops: shop.workshops.map((workshop) => ({
      ...workshop,
      machines: copies.flatMap((copy) => workshop.machines.map((own) => ({ ...own, id: named(own.id, copy) }))),
    })),
    products: copies.flatMap((copy) =>
      shop.products.map((product) => ({
        ...product,
        id: named(product.id, copy),
        steps: product.steps.map((step) => {
          const placeOf = (id: string): string =>
            machines.has(id) ? named(id, new Random(product.id, step.id, id).shuffled(copies)[copy]) : id;
          const modes = Object.entries(step.machines).map(([id, mode]) => [placeOf(id), mode] as const);
          return { ...step, machines: Object.fromEntries(modes) };
        }),
      })),
    ),
    orders: copies.flatMap((copy) =>
      (shop.orders ?? []).map((order) => ({
        ...order,
        id: named(order.id, copy),
        product: named(order.product, copy),
      })),
    ),
  };
}
