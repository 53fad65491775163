import { cached, lookUp } from "#model/collections";
import type { Order } from "#model/order";
import type { Scenario } from "#model/scenario";
import { productOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { canOverflow } from "#model/work";
import { Objective } from "#planner/objective";
import { modeAt, type FloorLot, type Site } from "./state.js";

const objectives = new WeakMap<Scenario, Objective>();

/** Whether a lot is to keep its planned times even if it could begin sooner. Any other begins as soon as it can. */
export function isHeldBack(site: Site, lot: FloorLot): boolean {
  const { shop, state } = site;
  if (!state.held || state.held.has(lot.id) || state.pins.get(lot.id)?.start !== undefined) return true;
  const { order } = lookUp(state.orders, lot.order);
  const { step } = modeAt(site, lot);
  return (
    // It would run out of material.
    step.inputs.some(({ transferLots }) => transferLots > 1) ||
    step.outputs.some((input) => canOverflow(order, input)) ||
    productOf(shop, order).lags.some(
      ({ from, to, min, max }) => (to.id === step.id && min > -Infinity) || (from.id === step.id && max < Infinity),
    ) ||
    (step.outputs.length === 0 && paysForEarliness(shop.scenario, order, lot.end))
  );
}

function paysForEarliness(scenario: Scenario, order: Order, completion: number): boolean {
  if (order.due === undefined || completion > order.due + TOLERANCE) return false;
  const objective = cached(objectives, scenario, () => new Objective(scenario));
  return objective.costAt(order, order.due - 1) > objective.costAt(order, order.due);
}
