import { fractionalStep, type Order } from "#model/order";
import type { Product } from "#model/product";
import { productOf } from "#model/shop";
import type { FloorReport } from "../commands.js";
import type { Plant } from "../plant.js";

// A real floor may make an order by another of its product's routings than the one that it is on. The floor is right.

/** Whether the routing has the report's step on its machine. */
function has({ stepById }: Product, { step, machine }: Pick<FloorReport, "step" | "machine">): boolean {
  return stepById.get(step)?.modesOn.has(machine) === true;
}

/** A lot may end where it began, though its step has been moved since. */
export function beganThere({ state }: Plant, { order, step, machine }: FloorReport): boolean {
  const lots = (state.orders.get(order) ?? state.closed.get(order))?.lots ?? [];
  return lots.some((lot) => lot.figures && lot.step === step && lot.machine === machine);
}

/**
 * The routing that a report puts its order on; undefined if the order stays on its own. Of several that have the step,
 * it is the one that best fits what has been reported before.
 */
export function reportedRouting(plant: Plant, order: Order, report: FloorReport): Product | undefined {
  const { shop, state } = plant;
  if (!shop.routings.haveAlternatives || state.closed.has(order.id)) return undefined;
  const current = productOf(shop, order);
  if (has(current, report) || (current.stepById.has(report.step) && beganThere(plant, report))) return undefined;
  const begun = state.orders.get(order.id)?.lots.filter(({ totals }) => totals) ?? [];
  const fit = (product: Product): number =>
    begun.filter((lot) => has(product, lot)).length + Number(product.routing === order.routing) / 2;
  return shop.routings
    .allOf(order)
    .filter((product) => has(product, report) && !fractionalStep(product, order.quantity))
    .sort((a, b) => fit(b) - fit(a))
    .at(0);
}

/** The lots that are running in steps which the new routing lacks stop at their last count. */
export function stopsFor({ state }: Plant, { stepById }: Product, { order, at }: FloorReport): FloorReport[] {
  const lots = state.orders.get(order)?.lots ?? [];
  return lots
    .filter(({ phase, step }) => phase === "running" && !stepById.has(step))
    .map(({ step, machine, name, since }) => ({
      kind: "paused",
      order,
      step,
      machine,
      lot: name,
      at: Math.max(at, Math.min(since, state.time)),
      stated: true,
    }));
}
