import { checkPlan, type Verdict } from "#model/check/check";
import { isTarget, type Violation } from "#model/check/violation";
import type { Decisions } from "#model/plan";
import type { Problem } from "./problem.js";
import { decisionsOf, timedLots } from "./schedule/decisions.js";
import type { Schedule } from "./schedule/schedule.js";
import { staffingOf } from "./staffing.js";

/** The schedule's decisions, and what the checker says of them. */
export function checked({ orders, history }: Problem, schedule: Schedule): Verdict & { decisions: Decisions } {
  const { shop } = schedule.network.problem;
  const decisions = decisionsOf(schedule);
  if (shop.supplies.resources.length > 0) decisions.staffing = staffingOf(shop, timedLots(schedule), history.time);
  return { decisions, ...checkPlan(shop, orders, decisions, history) };
}

/** Whether a plan may be shown with this miss. */
export function isExcused(problem: Problem, miss: Violation): boolean {
  return problem.mayMiss && (isTarget(miss.rule) || isFact(problem, miss));
}

/** Whether it is the fixed lots that lack people or materials. No new lot takes any while they do. */
export function isFact({ fixed }: Problem, { rule, subject, lot = subject }: Violation): boolean {
  return (rule === "staffing" || rule === "material") && fixed.lots.some(({ id }) => id === lot);
}
