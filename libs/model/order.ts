import type { Clock } from "./clock.js";
import { InputError, resolveId, type Path } from "./input-error.js";
import type { Product, Step } from "./product.js";
import type { OrderSpec } from "./scenario.js";
import { isWhole, shown } from "./tolerance.js";

/** An order with its defaults filled in and its times as numbers. Plain data. */
export interface Order {
  readonly id: string;
  readonly product: string;
  readonly quantity: number;
  readonly arrival: number;
  readonly release: number;
  readonly due?: number;
  readonly deadline?: number;
  readonly weight: number;
  readonly lateCostPerTime: number;
  readonly earlyCostPerTime: number;
  readonly lateFee: number;
  readonly earlyFee: number;
}

/** Nothing of the order begins before this. */
export function releaseOf(order: Order): number {
  return Math.max(order.arrival, order.release);
}

export function demandOf(order: Pick<Order, "quantity">, step: Step): number {
  const demand = order.quantity * step.perProduct;
  return !step.divisible && isWhole(demand) ? Math.round(demand) : demand;
}

/** The step, if any, that cannot make its share of this quantity in whole units. */
export function fractionalStep(product: Product, quantity: number): Step | undefined {
  return product.steps.findLast((step) => {
    const demand = quantity * step.perProduct;
    return !step.divisible && (!isWhole(demand) || demand < 0.5);
  });
}

export function buildOrder(
  spec: OrderSpec,
  { clock, products }: { clock: Clock; products: ReadonlyMap<string, Product> },
  path: Path,
): Order {
  const product = resolveId(products, "product", spec.product, [...path, "product"]);
  const step = fractionalStep(product, spec.quantity);
  if (step) {
    throw new InputError(
      [...path, "quantity"],
      `${spec.quantity} gives step "${step.id}" a fractional demand of ${shown(demandOf(spec, step))}, ` +
        "but it makes whole units; change the quantity or a ratio, or make the step divisible",
    );
  }
  return {
    id: spec.id,
    product: spec.product,
    quantity: spec.quantity,
    arrival: clock.time(spec.arrival ?? 0, [...path, "arrival"]),
    release: clock.time(spec.release ?? 0, [...path, "release"]),
    ...(spec.due !== undefined && { due: clock.dueTime(spec.due, [...path, "due"]) }),
    ...(spec.deadline !== undefined && { deadline: clock.dueTime(spec.deadline, [...path, "deadline"]) }),
    weight: spec.weight ?? 1,
    lateCostPerTime: spec.lateCostPerTime ?? 0,
    earlyCostPerTime: spec.earlyCostPerTime ?? 0,
    lateFee: spec.lateFee ?? 0,
    earlyFee: spec.earlyFee ?? 0,
  };
}
