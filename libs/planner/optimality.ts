import type { Plan } from "#model/plan";

/** `optimal` is claimed only within this relative distance of a bound. */
const OPTIMALITY_GAP = 1e-6;

export function meetsBound(objective: number, bound: number): boolean {
  return objective - bound <= OPTIMALITY_GAP * Math.max(1, Math.abs(objective));
}

/** A plan with the status that a proven bound gives it. */
export function withBound(plan: Plan, bound: number | null): Plan {
  if (bound === null) return plan;
  const status = meetsBound(plan.objective, bound) ? "optimal" : "feasible";
  return { ...plan, status, bound: Math.min(bound, plan.objective) };
}
