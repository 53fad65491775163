import { quickBounds } from "#planner/bounds";
import { Budget } from "#planner/budget";
import { isRelaxation, Purchases } from "#planner/overtime/purchases";
import type { Problem } from "#planner/problem";
import { congestionCost } from "#planner/relaxation/congestion";
import { Network } from "#planner/schedule/network";

/** The bounds as they are worked out. A plan's own would hide one that is too high. */
export function rawBounds(problem: Problem) {
  const purchases = new Purchases(problem);
  const hasOffers = purchases.open.length > 0;
  if (hasOffers && !(purchases.allows(purchases.open) && isRelaxation(purchases.atBest)))
    return { alone: -Infinity, together: -Infinity };
  const network = new Network(purchases.atBest);
  const { objective, completions } = quickBounds(network);
  return { alone: objective, together: objective + congestionCost(network, completions, Budget.ofEffort(200)) };
}
