import type { Scenario, StepSpec } from "#model/scenario";
import type { PlanView } from "#twin/views/present";
import { get, plantPath, type PlantEvent } from "../api/http";

/** The open orders, with any steps of their own, and their lots. */
export type Work = Pick<PlanView, "orders" | "lots">;

/** The product or order that a step belongs to. */
interface Owner {
  id: string;
  product: string;
}

export function workOf(plant: string): Promise<Work> {
  return get(plantPath(plant, "plan"));
}

/** The products, and the orders with steps of their own, in which `rewrite` changes a step that has work ahead. */
export function rewritten(
  scenario: Scenario,
  work: Work,
  rewrite: (step: StepSpec, owner: Owner) => StepSpec,
): { products: Scenario["products"]; orders: PlantEvent[] } {
  const keyOf = ({ order, step }: { order: string; step: string }): string => JSON.stringify([order, step]);
  const planned = new Set(work.lots.filter(({ phase }) => phase === "planned").map(keyOf));
  const products = scenario.products.flatMap((product) => {
    const steps = product.steps.map((step) => rewrite(step, { id: product.id, product: product.id }));
    return steps.some((step, at) => step !== product.steps[at]) ? [{ ...product, steps }] : [];
  });
  const orders = work.orders.flatMap(({ id, product, steps: own = [] }) => {
    const isAhead = ({ id: step }: StepSpec): boolean => planned.has(keyOf({ order: id, step }));
    const steps = own.map((step) => (isAhead(step) ? rewrite(step, { id, product }) : step));
    return steps.some((step, at) => step !== own[at]) ? [{ type: "order.changed", data: { id, steps } }] : [];
  });
  return { products, orders };
}
