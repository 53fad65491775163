import { presentValueOf } from "../interest.js";
import type { Machine } from "../machine.js";
import type { Order } from "../order.js";
import { NO_HISTORY, type Decisions, type History, type Plan, type StatedPlan, type Terms } from "../plan.js";
import { withOvertime, type Shop } from "../shop.js";
import { buffers } from "./buffers.js";
import { flows, material, stepBalances } from "./flows.js";
import { Layout, type LinkedLot, type Sequences } from "./layout.js";
import { demands, lotCountsAndSizes, lotTimes } from "./lots.js";
import { machineRules, underWayFirst } from "./machines.js";
import { materials } from "./materials.js";
import { claims, limits, objectiveOf, termsOf } from "./objective.js";
import { deadlines, lags, links } from "./orders.js";
import { purchaseFaults } from "./purchases.js";
import { References } from "./references.js";
import { staffing } from "./staffing.js";
import { reportTo, type Report, type Violation } from "./violation.js";

export interface Verdict {
  violations: Violation[];
  /** Missing when the plan is too broken to be valued. */
  value?: Pick<Plan, "objective" | "terms" | "netPresentValue">;
}

/** How much of a plan a rule must see at once: whole orders, one machine's lots, or all lots. Only the first have flows. */
interface Check {
  readonly ofOrders?: (layout: Layout, report: Report) => void;
  readonly ofMachine?: (layout: Sequences, machine: Machine, lots: readonly LinkedLot[], report: Report) => void;
  readonly ofShop?: (layout: Sequences, report: Report) => void;
}

export const RULES: readonly Check[] = [
  { ofOrders: lotCountsAndSizes },
  { ofOrders: lotTimes },
  { ofMachine: machineRules },
  { ofShop: underWayFirst },
  { ofOrders: flows },
  { ofOrders: material },
  { ofOrders: stepBalances },
  { ofOrders: buffers },
  { ofShop: staffing },
  { ofShop: materials },
  { ofOrders: lags },
  { ofShop: links },
  { ofOrders: deadlines },
];

/** The one judge of plans. It shares no logic with the planner. */
export function checkPlan(
  given: Shop,
  orders: readonly Order[],
  plan: StatedPlan,
  history: History = NO_HISTORY,
): Verdict {
  const unbought = purchaseFaults(given, plan, history);
  if (unbought.length > 0) return { violations: unbought };
  const shop = withOvertime(given, plan.overtime);
  // The other rules assume that every id resolves and every step has its lots.
  const references = new References(shop, orders, plan, history);
  if (references.violations.length > 0) return { violations: references.violations };
  const layout = new Layout(references);
  const violations: Violation[] = [];
  const report = reportTo(violations);
  demands(layout, report);
  if (violations.length > 0) return { violations };

  for (const { ofOrders, ofMachine, ofShop } of RULES) {
    ofOrders?.(layout, report);
    for (const machine of ofMachine ? shop.machines : []) ofMachine?.(layout, machine, layout.lotsOn(machine), report);
    ofShop?.(layout, report);
  }
  const terms = termsOf(layout);
  const objective = objectiveOf(shop, terms);
  limits(shop, terms, report);
  claims(plan, terms, objective, report);
  return { violations, value: { objective, terms, ...presentValueOf(layout.wanted, terms) } };
}

/** The terms alone, of lots that are known to fit the shop. */
export function termsFor(shop: Shop, orders: readonly Order[], decisions: Decisions, history: History): Terms {
  return termsOf(new Layout(new References(shop, orders, decisions, history)));
}
