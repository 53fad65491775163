import { byId, groupBy } from "#model/collections";
import { routingSpecsOf } from "#model/routings";
import type { Scenario, StepSpec } from "#model/scenario";
import type { OrderDetail } from "#twin/views/details";
import type { PlanView, StateView } from "#twin/views/present";
import { get, plantPath, type PlantEvent } from "../api/http";
import { isOpen } from "../orders/risk";

/** The product or order that a step belongs to. */
interface Owner {
  id: string;
  product: string;
  /** Of a product's step: the routing that it is in. */
  routing?: string;
}

/** The open orders, with any steps of their own, and the ids of the steps that have work ahead. */
export type Work = (Omit<Owner, "routing"> & { steps?: readonly StepSpec[]; ahead: string[] })[];

/** The plan lacks the orders that are set aside, and those may need a change most. */
export async function workOf(plant: string): Promise<Work> {
  const [plan, state] = await Promise.all([
    get<PlanView>(plantPath(plant, "plan")),
    get<StateView>(plantPath(plant, "state")),
  ]);
  const planned = byId(plan.orders);
  const others = state.orders.filter((order) => order.hasOwnSteps && isOpen(order) && !planned.has(order.id));
  const details = await Promise.all(others.map(({ id }) => get<OrderDetail>(plantPath(plant, "orders", id))));
  const lotsAhead = groupBy(
    plan.lots.filter(({ phase }) => phase === "planned"),
    ({ order }) => order,
  );
  return [
    ...plan.orders.map((order) => ({ ...order, ahead: lotsAhead.get(order.id)?.map(({ step }) => step) ?? [] })),
    ...details.map(({ id, product, routing, steps }) => ({
      id,
      product,
      steps: routing,
      ahead: steps.filter(({ done, wanted }) => done < wanted).map((step) => step.id),
    })),
  ];
}

/** The products, and the orders with steps of their own, in which `rewrite` changes a step that has work ahead. */
export function rewritten(
  scenario: Scenario,
  work: Work,
  rewrite: (step: StepSpec, owner: Owner) => StepSpec,
): { products: Scenario["products"]; orders: PlantEvent[] } {
  const products = scenario.products.flatMap((product) => {
    const before = routingSpecsOf(product);
    const after = before.map((own) => ({
      ...own,
      steps: own.steps.map((step) => rewrite(step, { id: product.id, product: product.id, routing: own.id })),
    }));
    const [{ steps }, ...alternatives] = after;
    const isChanged = after.some((own, index) => own.steps.some((step, at) => step !== before[index].steps[at]));
    return isChanged ? [{ ...product, steps, ...(product.alternatives && { alternatives }) }] : [];
  });
  const orders = work.flatMap(({ id, product, steps: own = [], ahead }) => {
    const steps = own.map((step) => (ahead.includes(step.id) ? rewrite(step, { id, product }) : step));
    return steps.some((step, at) => step !== own[at]) ? [{ type: "order.changed", data: { id, steps } }] : [];
  });
  return { products, orders };
}
