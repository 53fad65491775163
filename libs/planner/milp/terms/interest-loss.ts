import { sum } from "#model/collections";
import { lostBy } from "#model/interest";
import { INTEREST_LOSS } from "../../objective.js";
import type { Interest } from "../../schedule/interest.js";
import type { Job, Task } from "../../schedule/task.js";
import type { Formulation } from "../formulation.js";
import { constant, total, ZERO, type Expr } from "../linear.js";
import { maximum } from "./completion.js";
import { costOf } from "./costs.js";

/**
 * Σ revenue · (1 − d(completion)) − Σ cost · (1 − d(first start))
 *
 * Neither d nor its product with a cost is linear, so each is replaced by its tangent at the present schedule. The
 * costs of an order whose routing is open count as they are there.
 */
export function interestLoss(model: Formulation): Expr {
  const { interest } = model.timing.ledger;
  if (!interest || (interest.mostSaved === 0 && model.wanted.every(({ order }) => !order.revenue))) return ZERO;
  model.approximations.add("interest");
  const inWindow = new Set(model.tasks);
  return total(model.wanted, (job) => {
    const saved = total(job.tasks, (task) =>
      savedBy(model, interest, task, inWindow.has(task) && model.takes(job).is(1)),
    );
    return lostOn(model, interest, job).minus(saved);
  });
}

function lostOn(model: Formulation, interest: Interest, job: Job): Expr {
  const { id, revenue = 0 } = job.order;
  const present = Math.max(0, model.schedule.completion[job.index]);
  const delay = model.completion(job).minus(model.time(present));
  const lost = delay.times(interest.rateAt(present)).plus(lostBy(interest.rate, present)).times(revenue);
  const { perTime, from } = interest.surchargeOf(job);
  if (perTime === 0) return lost;
  const overdue = maximum(model, `put_off(${id})`, [model.completion(job).minus(model.time(from))]);
  return lost.plus(overdue.times(perTime / model.timing.ledger.weights[INTEREST_LOSS]));
}

function savedBy(model: Formulation, interest: Interest, task: Task, isInWindow: boolean): Expr {
  const { schedule } = model;
  const lots = schedule.lotsOf(task).filter((lot) => interest.costOf(lot) > 0);
  const saved = sum(lots, (lot) => interest.costOf(lot) * lostBy(interest.rate, schedule.start[lot]));
  if (!isInWindow) return constant(saved);
  const own = schedule.lotsOf(task).filter((lot) => model.windowLots.has(lot));
  const first = Math.min(...schedule.lotsOf(task).map((lot) => schedule.start[lot]));
  if (own.length === 0) return constant(saved);
  const cost = sum(own, (lot) => interest.costOf(lot));
  const byDelay = model
    .moment(task, "start", false)
    .minus(model.time(first))
    .times(cost * interest.rateAt(first));
  const candidates = model.lotsOf(task).filter(({ inside }) => inside);
  const byCost = total(candidates, costOf).minus(cost).times(lostBy(interest.rate, first));
  return byDelay.plus(byCost).plus(saved);
}
