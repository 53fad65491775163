import { buildProduct, type Places } from "./build-product.js";
import { resolveId, type Path } from "./input-error.js";
import type { Product } from "./product.js";
import type { ProductSpec } from "./scenario.js";
import type { Supplies } from "./supplies.js";

/** As much of an order as decides its steps. */
export interface Routed extends Readonly<Partial<Pick<ProductSpec, "steps" | "lags">>> {
  readonly product: string;
}

/** Finds the steps of any order, whether the scenario lists it or it came later. */
export class Routings {
  /** A changed order is a new object, so nothing here goes stale. */
  private readonly own = new WeakMap<Routed, Product>();

  constructor(
    private readonly products: ReadonlyMap<string, Product>,
    private readonly places: Places,
    private readonly supplies: Supplies,
  ) {}

  /** `path` is the order's place, for the error if it does not fit the shop. */
  of(order: Routed, path: Path = []): Product {
    const { product: id, steps, lags } = order;
    if (!steps) return this.products.get(id) ?? resolveId(this.products, "product", id, [...path, "product"]);
    let product = this.own.get(order);
    if (!product) this.own.set(order, (product = buildProduct({ id, steps, lags }, this.places, this.supplies, path)));
    return product;
  }
}
