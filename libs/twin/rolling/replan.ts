import { sum } from "#model/collections";
import type { Plan } from "#model/plan";
import { productOf, type Shop } from "#model/shop";
import type { Budget } from "#planner/budget";
import type { Problem } from "#planner/problem";
import { keepsPin } from "#planner/schedule/pins";
import { solve } from "#planner/solve";
import { alertOf } from "../alerts.js";
import type { PlanChange } from "../events.js";
import type { ReplanRequest } from "./situation.js";

/** The effort of a replan unless the user sets another. */
export const DEFAULT_EFFORT = 500;
/** Once work is under way, a replan spends at most this many ticks for each lot that it could move. */
const TICKS_PER_LOT = 5000;

export interface Replanned {
  readonly plan: Plan;
  readonly alerts: PlanChange["alerts"];
  readonly ranking: string[];
}

/** Always gives a plan. An order that cannot be placed at all is left out of it, with an alert. */
export function replan(shop: Shop, { situation, seed, basis }: ReplanRequest, allowed: Budget): Replanned {
  const open = sum(situation.orders, (order) => productOf(shop, order).steps.length) - situation.fixed.lots.length;
  const isUnderWay = situation.fixed.lots.length > 0;
  const budget = allowed.part(
    1,
    isUnderWay ? TICKS_PER_LOT * Math.max(open, situation.previous.lots.length, 1) : Infinity,
  );
  const alerts: PlanChange["alerts"] = [];
  for (let problem: Problem = { ...situation, shop }; ;) {
    const solved = solve(problem, { budget, seed: seed + basis });
    if (solved.outcome === "planned") {
      const missed = solved.misses.map(({ rule, subject, message }) => alertOf(rule, subject, message));
      const { plan, ranking } = solved;
      return { plan, ranking, alerts: [...alerts, ...missed, ...missedPins(problem, plan)] };
    }
    if (solved.orders.length === 0) throw new Error(`the replan failed: ${solved.reasons.join("; ")}`);
    alerts.push(...solved.orders.map((order, at) => alertOf("unplannable", order, solved.reasons[at])));
    problem = without(problem, new Set(solved.orders));
  }
}

function missedPins({ pins, shop, history }: Problem, { lots }: Plan): PlanChange["alerts"] {
  return [...pins].flatMap(([id, pin]) => {
    const lot = lots.find((own) => own.id === id);
    if (history.begun.has(id) || (lot && keepsPin(lot, pin))) return [];
    const place = lot ? `is planned on ${lot.machine} at ${shop.clock.show(lot.start)}` : "is no longer in the plan";
    return [alertOf("pin", id, `lot ${id} could not be kept where it was pinned, and ${place}`)];
  });
}

/** The orders only finish their fixed lots, as if they were cancelled. */
function without(problem: Problem, orders: ReadonlySet<string>): Problem {
  const { history, previous } = problem;
  const lots = previous.lots.filter(({ order }) => !orders.has(order));
  const ids = new Set(lots.map(({ id }) => id));
  return {
    ...problem,
    history: { ...history, cancelled: new Set([...history.cancelled, ...orders]) },
    previous: { lots, flows: previous.flows.filter(({ to }) => ids.has(to)) },
  };
}
