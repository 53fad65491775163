import { sum } from "#model/collections";
import { productionCost as costOfLot } from "#model/product";
import { OVERTIME_COST } from "../../objective.js";
import type { Task } from "../../schedule/task.js";
import { taskName, type Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { constant, total, type Expr } from "../linear.js";

/** Σ holdingCost · demand · (completion − first start), over the steps of the routings that are taken */
export function holdingCost(model: Formulation): Expr {
  const jobs = model.wanted.flatMap((job) => model.routingsOf(job));
  const held = jobs.flatMap(({ tasks }) => tasks.filter(({ step }) => step.holdingCost > 0));
  return total(held, (task) => {
    const span = model.completion(task.job).minus(model.moment(task, "start", false));
    return spanIfTaken(model, task, span).times(task.step.holdingCost * task.work.demand);
  });
}

function spanIfTaken(model: Formulation, task: Task, span: Expr): Expr {
  const takes = model.takes(task.job);
  if (takes.is(1)) return span;
  const held = model.lp.real(`held_for(${taskName(task)})`, 0, model.lp.highest(span));
  model.lp.atLeast(`held_for(${taskName(task)})`, held, span, [takes]);
  return held;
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
export function overtimeCost({ schedule, buying }: Formulation): Expr {
  return constant(schedule.totals[OVERTIME_COST]).plus(buying?.cost ?? 0);
}

/** Σ costPerLot · present + costPerUnit · quantity */
export function productionCost({ candidates, schedule, windowLots }: Formulation): Expr {
  const outside = sum(schedule.quantity.entries(), ([lot, quantity]) =>
    schedule.option[lot] < 0 || windowLots.has(lot) || schedule.network.isStock(lot)
      ? 0
      : costOfLot(schedule.optionOf(lot).mode, quantity),
  );
  return total(candidates, costOf).plus(outside);
}

export function costOf({ option: { mode }, present, quantity }: Candidate): Expr {
  return present.times(mode.costPerLot).plus(quantity.times(mode.costPerUnit));
}
