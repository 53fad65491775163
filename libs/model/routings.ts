import { buildProduct, type Places } from "./build-product.js";
import { resolveId, type Path } from "./input-error.js";
import type { Product } from "./product.js";
import { MAIN_ROUTING, type ProductSpec, type RoutingSpec } from "./scenario.js";
import type { Supplies } from "./supplies.js";

/** As much of an order as decides its steps. */
export interface Routed extends Readonly<Partial<Pick<ProductSpec, "steps" | "lags">>> {
  readonly product: string;
  /** The one of its product's routings that it is told to take. */
  readonly routing?: string;
  /** The one that a plan, or a real floor, has put it on. No user states this, and it outranks `routing`. */
  readonly chosen?: string;
}

/** The id of the routing that an order is on. */
export function routingIdOf({ chosen, routing }: Routed): string {
  return chosen ?? routing ?? MAIN_ROUTING;
}

/** A product's routings as a scenario writes them, the main one first. */
export function routingSpecsOf({ steps, lags, alternatives = [] }: ProductSpec): RoutingSpec[] {
  return [{ id: MAIN_ROUTING, steps, lags }, ...alternatives];
}

/** The steps and lags that an order is on, as a scenario writes them; undefined if the products have no such routing. */
export function routingSpecOf(
  product: ProductSpec | undefined,
  order: Routed,
): Pick<RoutingSpec, "steps" | "lags"> | undefined {
  const { steps, lags } = order;
  return steps ? { steps, lags } : product && routingSpecsOf(product).find(({ id }) => id === routingIdOf(order));
}

/** A product by its main routing, and by each alternative. */
export function withAlternatives(product: Product): Product[] {
  return [product, ...product.alternatives];
}

/** Finds the steps of any order, whether the scenario lists it or it came later. */
export class Routings {
  /** Whether any product has more than one. */
  readonly haveAlternatives: boolean;
  /** A changed order is a new object, so nothing here goes stale. */
  private readonly own = new WeakMap<Routed, Product>();

  constructor(
    private readonly products: ReadonlyMap<string, Product>,
    private readonly places: Places,
    private readonly supplies: Supplies,
  ) {
    this.haveAlternatives = [...products.values()].some(({ alternatives }) => alternatives.length > 0);
  }

  /** The one that the order is on. `path` is the order's place, for the error if it does not fit the shop. */
  of(order: Routed, path: Path = []): Product {
    const { product: id, steps, lags } = order;
    if (!steps) {
      const main = this.products.get(id) ?? resolveId(this.products, "product", id, [...path, "product"]);
      const routing = order.chosen ?? order.routing;
      return routing === undefined ? main : routingNamed(main, routing, path);
    }
    let product = this.own.get(order);
    if (!product) this.own.set(order, (product = buildProduct({ id, steps, lags }, this.places, this.supplies, path)));
    return product;
  }

  /** All those of the order's product, whether or not it may take them. */
  allOf(order: Routed): Product[] {
    return withAlternatives(this.of(order.steps ? order : { product: order.product }));
  }
}

function routingNamed(main: Product, id: string, path: Path): Product {
  if (id === MAIN_ROUTING) return main;
  for (const product of main.alternatives) if (product.routing === id) return product;
  const known = new Map(withAlternatives(main).map((product) => [product.routing, product]));
  return resolveId(known, "routing", id, [...path, "routing"]);
}
