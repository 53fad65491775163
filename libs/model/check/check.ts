import type { Order } from "../order.js";
import { NO_HISTORY, type Decisions, type History, type StatedPlan, type Terms } from "../plan.js";
import type { Shop } from "../shop.js";
import { flows, material, stepBalances } from "./flows.js";
import { Layout, type Sequences } from "./layout.js";
import { demands, lotCountsAndSizes, lotTimes } from "./lots.js";
import { machines, underWayFirst } from "./machines.js";
import { materials } from "./materials.js";
import { claims, limits, objectiveOf, termsOf } from "./objective.js";
import { deadlines, lags, links } from "./orders.js";
import { References } from "./references.js";
import { staffing } from "./staffing.js";
import type { Violation, Violations } from "./violation.js";

export interface Verdict {
  violations: Violation[];
  /** Missing when the plan is too broken to be valued. */
  value?: { objective: number; terms: Terms };
}

/** A rule `ofOrders` holds for each order by itself. One `ofShop` sees the lots of all orders, but none of their flows. */
type Check = { ofOrders: (layout: Layout) => Violations } | { ofShop: (sequences: Sequences) => Violations };

export const RULES: readonly Check[] = [
  { ofOrders: lotCountsAndSizes },
  { ofOrders: lotTimes },
  { ofShop: machines },
  { ofShop: underWayFirst },
  { ofOrders: flows },
  { ofOrders: material },
  { ofOrders: stepBalances },
  { ofShop: staffing },
  { ofShop: materials },
  { ofOrders: lags },
  { ofShop: links },
  { ofOrders: deadlines },
];

/** The one judge of plans. It shares no logic with the planner. */
export function checkPlan(
  shop: Shop,
  orders: readonly Order[],
  plan: StatedPlan,
  history: History = NO_HISTORY,
): Verdict {
  // The other rules assume that every id resolves and every step has its lots.
  const references = new References(shop, orders, plan, history);
  if (references.violations.length > 0) return { violations: references.violations };
  const layout = new Layout(references);
  const unmet = [...demands(layout)];
  if (unmet.length > 0) return { violations: unmet };

  const terms = termsOf(layout);
  const objective = objectiveOf(shop, terms);
  const violations = RULES.flatMap((rule) => [...("ofShop" in rule ? rule.ofShop : rule.ofOrders)(layout)]);
  return {
    violations: [...violations, ...limits(shop, terms), ...claims(plan, terms, objective)],
    value: { objective, terms },
  };
}

/** The terms alone, of lots that are known to fit the shop. */
export function termsFor(shop: Shop, orders: readonly Order[], decisions: Decisions, history: History): Terms {
  return termsOf(new Layout(new References(shop, orders, decisions, history)));
}
