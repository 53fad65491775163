import { sum } from "#model/collections";
import { productionCost as costOfLot } from "#model/product";
import { OVERTIME_COST } from "../../objective.js";
import type { Formulation } from "../formulation.js";
import { constant, total, type Expr } from "../linear.js";

/** Σ holdingCost · demand · (completion − first start) */
export function holdingCost(model: Formulation): Expr {
  const held = model.wanted.flatMap(({ tasks }) => tasks.filter(({ step }) => step.holdingCost > 0));
  return total(held, (task) =>
    model
      .completion(task.job)
      .minus(model.moment(task, "start", false))
      .times(task.step.holdingCost * task.work.demand),
  );
}

/** Σ the setup cost of each lot, which the rules of its machine define */
export function setupCost({ candidates, schedule, windowLots }: Formulation): Expr {
  const outside = sum(schedule.setupCost.entries(), ([lot, cost]) => (windowLots.has(lot) ? 0 : cost));
  return total(candidates, (lot) => lot.setupCost).plus(outside);
}

/** Σ costPerTrip · used + costPerUnit · flow */
export function transportCost({ junctions, schedule, windowLots }: Formulation): Expr {
  const { flowSource, flowTarget } = schedule.network;
  const isInside = (flow: number): boolean => windowLots.has(flowSource[flow]) || windowLots.has(flowTarget[flow]);
  const outside = sum(schedule.flowCost.entries(), ([flow, cost]) => (isInside(flow) ? 0 : cost));
  return total(
    junctions.flatMap(({ links }) => links),
    ({ cost }) => cost,
  ).plus(outside);
}

/** Σ the cost of the overtime that is bought */
export function overtimeCost({ schedule }: Formulation): Expr {
  return constant(schedule.totals[OVERTIME_COST]);
}

/** Σ costPerLot · present + costPerUnit · quantity */
export function productionCost({ candidates, schedule, windowLots }: Formulation): Expr {
  const outside = sum(schedule.quantity.entries(), ([lot, quantity]) =>
    schedule.option[lot] < 0 || windowLots.has(lot) || schedule.network.isStock(lot)
      ? 0
      : costOfLot(schedule.optionOf(lot).mode, quantity),
  );
  return total(candidates, ({ option: { mode }, present, quantity }) =>
    present.times(mode.costPerLot).plus(quantity.times(mode.costPerUnit)),
  ).plus(outside);
}
