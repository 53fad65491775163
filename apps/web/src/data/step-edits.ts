import { byId, groupBy } from "#model/collections";
import type { Scenario, StepSpec } from "#model/scenario";
import type { OrderDetail } from "#twin/views/details";
import type { PlanView, StateView } from "#twin/views/present";
import { get, plantPath, type PlantEvent } from "../api/http";
import { isOpen } from "../orders/risk";

/** The product or order that a step belongs to. */
interface Owner {
  id: string;
  product: string;
}

/** The open orders, with any steps of their own, and the ids of the steps that have work ahead. */
export type Work = (Owner & { steps?: readonly StepSpec[]; ahead: string[] })[];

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
    const steps = product.steps.map((step) => rewrite(step, { id: product.id, product: product.id }));
    return steps.some((step, at) => step !== product.steps[at]) ? [{ ...product, steps }] : [];
  });
  const orders = work.flatMap(({ id, product, steps: own = [], ahead }) => {
    const steps = own.map((step) => (ahead.includes(step.id) ? rewrite(step, { id, product }) : step));
    return steps.some((step, at) => step !== own[at]) ? [{ type: "order.changed", data: { id, steps } }] : [];
  });
  return { products, orders };
}
