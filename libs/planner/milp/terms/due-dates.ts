import { runTime } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import type { Job } from "../../schedule/task.js";
import type { Formulation } from "../formulation.js";
import { total, ZERO, type Expr } from "../linear.js";
import { maximum } from "./completion.js";

/** late ≥ completion − due, and late ≥ 0 */
function late(model: Formulation, job: Job): Expr {
  const { id, due } = job.order;
  if (due === undefined) return ZERO;
  return maximum(model, `late(${id})`, [
    model.completion(job).minus(model.time(due)),
    model.leastLateness.get(job) ?? ZERO,
  ]);
}

/** early ≥ due − completion, and early ≥ 0 */
function early(model: Formulation, job: Job): Expr {
  const { id, due } = job.order;
  return due === undefined
    ? ZERO
    : maximum(model, `early(${id})`, [model.completion(job, true).times(-1).plus(model.time(due))]);
}

/** Σ weight · late */
export function tardiness(model: Formulation): Expr {
  return total(model.wanted, (job) => late(model, job).times(job.order.weight));
}

/** maxTardiness ≥ late */
export function maxTardiness(model: Formulation): Expr {
  return maximum(
    model,
    "max_tardiness",
    model.wanted.map((job) => late(model, job)),
  );
}

/** Σ weight · (late + early) */
export function deviation(model: Formulation): Expr {
  return total(model.wanted, (job) => late(model, job).plus(early(model, job)).times(job.order.weight));
}

/** Σ costPerTime · late + fee · isLate, with late = 0 unless isLate; and the same for early */
export function dueDateCost(model: Formulation): Expr {
  const { lp } = model;
  const hasTinyLots = model.candidates.some(({ option, least }) => {
    const run = runTime(option.mode, least);
    return run > 0 && run < 10 * TOLERANCE;
  });
  const charge = (name: string, time: () => Expr, perTime: number, fee: number): Expr => {
    if (perTime === 0 && fee === 0) return ZERO;
    const off = time();
    if (fee === 0) return off.times(perTime);
    // An order within the tolerance of its date pays no fee, which the row below does not know.
    if (hasTinyLots) model.approximations.add("fees beside lots as short as the tolerance");
    const isOff = lp.binary(name);
    lp.atMost(`fee_${name}`, off, isOff.times(lp.highest(off)));
    return off.times(perTime).plus(isOff.times(fee));
  };
  return total(model.wanted, (job) => {
    const { id, lateCostPerTime, lateFee, earlyCostPerTime, earlyFee } = job.order;
    const forLate = charge(`is_late(${id})`, () => late(model, job), lateCostPerTime, lateFee);
    return forLate.plus(charge(`is_early(${id})`, () => early(model, job), earlyCostPerTime, earlyFee));
  });
}
