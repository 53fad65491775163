import { byId, groupBy, lookUp } from "#model/collections";
import { releaseOf } from "#model/order";
import type { History, Lot } from "#model/plan";
import type { Mode } from "#model/product";
import { keepingRouting } from "#model/routing-choice";
import { modeOf, productOf } from "#model/shop";
import { workOf } from "#model/work";
import { Budget } from "#planner/budget";
import { runsLoads } from "#planner/capacity/kinds";
import { Occupancy } from "#planner/capacity/occupancy";
import { freshProblem } from "#planner/problem";
import { byTime, lotUnderWay } from "#planner/schedule/under-way";
import { solve } from "#planner/solve";
import { shareLoad } from "#simulation/progress";
import { sentAhead, transitAhead, wholeLots } from "#simulation/rules/release";
import { floorLot, goodIn, modeAt, type FloorLot, type OpenOrder } from "#simulation/state";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { decisionsFrom } from "../rolling/situation.js";

/** More than any order needs of a material. */
const PLENTY = 1e12;

/** The lots of an order's steps that are under way, if the floor lacks them. Each goes ahead of all that can still give way. */
export function lotsUnderWay(plant: Plant, { order, lots }: OpenOrder): FloorLot[] {
  if (!order.progress) return [];
  const { shop, state } = plant;
  const found: FloorLot[] = [];
  for (const step of productOf(shop, order).steps) {
    const mode = workOf(order, step).underWay;
    if (!mode || lots.some((lot) => lot.step === step.id)) continue;
    const own = lookUp(state.machines, mode.machine.id);
    const there = [...[...own.active, ...own.queue].map((id) => lookUp(state.lots, id)), ...found].filter(
      ({ machine }) => machine === own.id,
    );
    const staysAhead = (lot: FloorLot): boolean =>
      lot.phase !== "planned" || modeAt(plant, lot).isUnderWay || state.policy !== "rolling";
    const from = Math.max(state.time, own.outage ? backAt(plant, own) : 0);
    for (let ahead = there.filter(staysAhead); ;) {
      const occupancy = new Occupancy(shop);
      for (const other of ahead.toSorted(byTime))
        occupancy.book(
          { mode: modeAt(plant, other), quantity: other.quantity },
          other.setupStart,
          other.start,
          other.end,
          own.active.length === 0,
        );
      const lot = floorLot(lotUnderWay(order, mode, from, occupancy), [], "planned");
      // Lots of a batch machine that are planned to start together are one load.
      const mates = there.filter((other) => runsLoads(mode.machine) && !ahead.includes(other) && shareLoad(lot, other));
      ahead = [...ahead, ...mates];
      if (mates.length > 0) continue;
      found.push(lot);
      break;
    }
  }
  return found;
}

/**
 * The lots that an order still lacks, for machines to take under a priority rule. Where sizes and routes need care,
 * the planner divides the order as if it were alone in the shop, and split or routed lots are bound to their machines.
 */
export function lotsToRelease(plant: Plant, { order, lots, amended }: OpenOrder): FloorLot[] {
  const { shop, state } = plant;
  const isNew = lots.length === 0 || (!amended && lots.every((lot) => modeAt(plant, lot).isUnderWay));
  const simple = isNew ? wholeLots(shop, order) : undefined;
  if (simple) return simple;
  const fresh = freshProblem(shop, [keepingRouting(order)]);
  // Only the quantities of the lots that it has matter here, so they all count as finished.
  const begun = new Map(
    lots.map((lot) => [
      lot.id,
      { finished: true, setupCost: 0, scrap: lot.quantity - goodIn(modeAt(plant, lot).step, lot) },
    ]),
  );
  // A new lot joins none of their loads, so it would have to wait for them.
  const loads = lots.filter((lot) => runsLoads(modeAt(plant, lot).machine)).sort((a, b) => a.end - b.end);
  const lastLots = new Map(loads.map(({ machine, end }) => [machine, { family: undefined, end }]));
  const history = { ...fresh.history, time: state.time, begun, lastLots, amended: new Set(amended ? [order.id] : []) };
  const fixed = { ...fresh.fixed, ...decisionsFrom(lots) };
  for (const { quantity, transfers } of fixed.flows)
    if (transfers.length === 0) transfers.push({ quantity, depart: 0, arrive: 0 });
  const divide = (taken: History["taken"]): ReturnType<typeof solve> =>
    solve(
      { ...fresh, now: state.time, fixed, history: { ...history, taken }, mayMiss: true },
      { budget: Budget.ofEffort(0), seed: 0 },
    );
  let solved = divide(history.taken);
  // Material that is lacking may yet be counted, so the lots are made all the same, and wait for it.
  if (solved.outcome !== "planned" && shop.supplies.materials.length > 0)
    solved = divide(new Map(shop.supplies.materials.map(({ id }) => [id, -PLENTY])));
  if (solved.outcome !== "planned") return [];
  const { stepById } = productOf(shop, order);
  const inflows = groupBy(solved.plan.flows, ({ to }) => to);
  const release = Math.max(state.time, releaseOf(order));
  const lotById = byId(solved.plan.lots);
  const isBound = ({ step }: Lot): boolean => shop.transport.hasLimits || amended || stepById.get(step)?.lots.max !== 1;
  const modesOf = (lot: Lot): readonly Mode[] =>
    isBound(lot) ? [modeOf(shop, order, lot)] : lookUp(stepById, lot.step).modes;
  const transitOf = (source: Lot, target: Lot): number | undefined =>
    shop.transport.hasLimits || lookUp(stepById, source.step).feedsBuffer
      ? transitAhead(shop, order, modesOf(source), modesOf(target))
      : undefined;
  return solved.plan.lots
    .filter(({ id }) => !begun.has(id))
    .map((lot) => {
      const bound = isBound(lot);
      const own = (inflows.get(lot.id) ?? []).map(({ from, quantity }) => ({
        from,
        quantity,
        transfers: sentAhead(quantity, transitOf(lookUp(lotById, from), lot)),
      }));
      return { ...floorLot({ ...lot, setupStart: release, start: release, end: release }, own, "unassigned"), bound };
    });
}
