import type { Order } from "../order.js";
import { NO_HISTORY, type History, type StatedPlan, type Terms } from "../plan.js";
import type { Shop } from "../shop.js";
import { flows, material, stepBalances } from "./flows.js";
import { Layout } from "./layout.js";
import { demands, lotCountsAndSizes, lotTimes } from "./lots.js";
import { machines, underWayFirst } from "./machines.js";
import { materials } from "./materials.js";
import { claims, limits, objectiveOf, termsOf } from "./objective.js";
import { deadlines, lags, links } from "./orders.js";
import { references } from "./references.js";
import { staffing } from "./staffing.js";
import type { Violation } from "./violation.js";

export interface Verdict {
  violations: Violation[];
  /** Missing when the plan is too broken to be valued. */
  value?: { objective: number; terms: Terms };
}

const RULES = [
  lotCountsAndSizes,
  lotTimes,
  machines,
  underWayFirst,
  flows,
  material,
  stepBalances,
  staffing,
  materials,
  lags,
  links,
  deadlines,
];

/** The one judge of plans. It shares no logic with the planner. */
export function checkPlan(
  shop: Shop,
  orders: readonly Order[],
  plan: StatedPlan,
  history: History = NO_HISTORY,
): Verdict {
  // The other rules assume that every id resolves and every step has its lots.
  const unresolved = [...references(shop, orders, plan)];
  if (unresolved.length > 0) return { violations: unresolved };
  const layout = new Layout(shop, orders, plan, history);
  const unmet = [...demands(layout)];
  if (unmet.length > 0) return { violations: unmet };

  const terms = termsOf(layout);
  const objective = objectiveOf(shop, terms);
  const violations = RULES.flatMap((rule) => [...rule(layout)]);
  return {
    violations: [...violations, ...limits(shop, terms), ...claims(plan, terms, objective)],
    value: { objective, terms },
  };
}
