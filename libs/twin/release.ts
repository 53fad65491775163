import { groupBy } from "#model/collections";
import { releaseOf } from "#model/order";
import { productOf } from "#model/shop";
import { Budget } from "#planner/budget";
import { freshProblem } from "#planner/problem";
import { solve } from "#planner/solve";
import { sentAhead, wholeLots } from "#simulation/rules/release";
import { floorLot, type FloorLot, type OpenOrder } from "#simulation/state";
import type { Plant } from "./plant.js";
import { decisionsFrom } from "./rolling/situation.js";

/**
 * The lots that an order still lacks, for machines to take under a priority rule. Where sizes and routes need care,
 * the planner divides the order as if it were alone in the shop, and split or routed lots are bound to their machines.
 */
export function lotsToRelease({ shop, state }: Plant, { order, lots, amended }: OpenOrder): FloorLot[] {
  const simple = lots.length === 0 ? wholeLots(shop, order) : undefined;
  if (simple) return simple;
  const fresh = freshProblem(shop, [order]);
  // Only the quantities of the lots that it has matter here, so they all count as finished.
  const begun = new Map(lots.map(({ id, scrap }) => [id, { finished: true, setupCost: 0, scrap }]));
  const history = { ...fresh.history, time: state.time, begun, amended: new Set(amended ? [order.id] : []) };
  const fixed = decisionsFrom(lots);
  for (const { quantity, transfers } of fixed.flows)
    if (transfers.length === 0) transfers.push({ quantity, depart: 0, arrive: 0 });
  const solved = solve(
    { ...fresh, now: state.time, fixed, history, mayMiss: true },
    { budget: Budget.ofEffort(0), seed: 0 },
  );
  if (solved.outcome !== "planned") return [];
  const { stepById } = productOf(shop, order);
  const inflows = groupBy(solved.plan.flows, ({ to }) => to);
  const release = Math.max(state.time, releaseOf(order));
  return solved.plan.lots
    .filter(({ id }) => !begun.has(id))
    .map((lot) => {
      const bound = shop.transport.hasLimits || amended || stepById.get(lot.step)?.lots.max !== 1;
      const own = (inflows.get(lot.id) ?? []).map(({ from, quantity, transfers: [{ depart, arrive }] }) => ({
        from,
        quantity,
        transfers: sentAhead(quantity, shop.transport.hasLimits ? arrive - depart : 0),
      }));
      return { ...floorLot({ ...lot, setupStart: release, start: release, end: release }, own, "unassigned"), bound };
    });
}
