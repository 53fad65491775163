import { fractionalStep, type Order } from "#model/order";
import type { Product, Step } from "#model/product";
import { productOf } from "#model/shop";
import { hasBegun, type OpenOrder } from "#simulation/state";
import type { FloorReport, OrderChanges } from "../commands.js";
import { doneOf } from "../orders/refit.js";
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

/** The lots that are running in steps which do not count in the new routing stop at their last count. */
export function stopsFor(plant: Plant, own: OpenOrder, product: Product, at: number): FloorReport[] {
  const common = commonSteps(productOf(plant.shop, own.order), product);
  return own.lots
    .filter(({ phase, step }) => phase === "running" && !common.has(step))
    .map(({ order, step, machine, name, since }) => ({
      kind: "paused",
      order,
      step,
      machine,
      lot: name,
      at: Math.max(at, Math.min(since, plant.state.time)),
      stated: true,
    }));
}

/** The change that puts an order on the routing. What is done of its other steps is history, even where an id recurs. */
export function changeTo(plant: Plant, own: OpenOrder, product: Product): OrderChanges {
  const common = commonSteps(productOf(plant.shop, own.order), product);
  const done = doneOf(plant, own);
  const hasWork = (step: string): boolean =>
    Boolean(done.get(step)) || own.lots.some((lot) => lot.step === step && hasBegun(lot));
  if (product.steps.every(({ id }) => common.has(id) || !hasWork(id))) return { chosen: product.routing };
  const progress = product.steps.map(({ id }) => ({ step: id, good: common.has(id) ? (done.get(id) ?? 0) : 0 }));
  return { chosen: product.routing, progress };
}

/** The ids of the steps that are the same work in two routings: they share a machine, and end both or neither. */
function commonSteps(former: Product, { steps }: Product): Set<string> {
  const isCommon = ({ id, modes, outputs, divisible }: Step): boolean => {
    const other = former.stepById.get(id);
    const isAlike = other?.divisible === divisible && other.outputs.length > 0 === outputs.length > 0;
    return isAlike && modes.some(({ machine }) => other.modesOn.has(machine.id));
  };
  return new Set(steps.filter(isCommon).map(({ id }) => id));
}
