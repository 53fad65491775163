import { sum } from "#model/collections";
import type { Plan } from "#model/plan";
import type { Term } from "#model/scenario";
import { NOISE } from "#model/tolerance";
import type { Problem } from "./problem.js";

/** `optimal` is claimed only within this relative distance of a bound. */
const OPTIMALITY_GAP = 1e-6;

/** `noise` lets an objective that is 0 but for rounding meet the bound 0. */
export function meetsBound(objective: number, bound: number, noise: number = 0): boolean {
  return objective - bound <= Math.max(noise, OPTIMALITY_GAP * Math.abs(objective));
}

/** What rounding in the completions can add to the objective. It shrinks with the weights, as a fixed figure would not. */
export function objectiveNoise({ shop, orders }: Problem): number {
  const weight = (...terms: Term[]): number => sum(terms, (term) => shop.scenario.objective[term] ?? 0);
  const perTime =
    weight("makespan", "maxTardiness") +
    weight("flowTime", "tardiness", "deviation") * sum(orders, (order) => order.weight) +
    weight("dueDateCost") * sum(orders, (order) => order.lateCostPerTime + order.earlyCostPerTime);
  return Math.min(OPTIMALITY_GAP, NOISE * perTime);
}

/** A plan with the status that a proven bound gives it. */
export function withBound(plan: Plan, bound: number | null, noise?: number): Plan {
  if (bound === null) return plan;
  if (bound === -Infinity) return { ...plan, bound: null };
  const status = meetsBound(plan.objective, bound, noise) ? "optimal" : "feasible";
  return { ...plan, status, bound: Math.min(bound, plan.objective) };
}
