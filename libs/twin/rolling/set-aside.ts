import { byId, groupBy, lookUp, sum } from "#model/collections";
import { takenBy } from "#model/material";
import type { Lot, Plan } from "#model/plan";
import type { Step } from "#model/product";
import { keepingRouting, withRoutings } from "#model/routing-choice";
import { modeOf, withAllOvertime } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import type { Problem } from "#planner/problem";
import { whyOutOfReach } from "#planner/reach";
import { withFollowers } from "./stranded.js";
import { leftAt, nameOf } from "../supplies/skills.js";
import { coveredFrom } from "../supplies/projection.js";

/** By order id: why it is in no plan. */
export type Reasons = Map<string, string>;

/** The orders that even an empty shop could not finish within reach. Those that the previous plan holds have a place. */
export function outOfReach(problem: Problem, reach: number): Reasons {
  const { shop, orders, history, fixed, previous, now, held } = problem;
  const reasons: Reasons = new Map();
  const placed = new Set(previous.lots.map(({ order }) => order));
  const begun = groupBy(fixed.lots, ({ order }) => order);
  const backAt = new Map([...history.lastLots].map(([machine, { end }]) => [machine, end]));
  for (const order of orders) {
    if (history.cancelled.has(order.id)) continue;
    const hold = held.get(order.id);
    if (hold && hold.until >= reach)
      reasons.set(order.id, `${order.id} waits for ${hold.order}, which comes only on ${shop.clock.show(hold.until)}`);
    if (placed.has(order.id)) continue;
    const lots = begun.get(order.id) ?? [];
    const left = (step: Step): number =>
      workOf(order, step).rest - sum(lots, (lot) => (lot.step === step.id ? lot.quantity : 0));
    const stuck = lots.find(({ start }) => start >= reach) ?? lots.find(({ end }) => end >= reach);
    const own = lots.length > 0 ? keepingRouting(order) : order;
    const reason = whyOutOfReach(withAllOvertime(shop), own, { now, backAt, ...(!stuck && { left }) }, reach);
    if (reason || stuck) reasons.set(order.id, reason ?? endless(problem, stuck as Lot, reach));
  }
  return reasons;
}

/** The orders that only other work keeps out of reach. */
export function crowdedOut(given: Problem, plan: Plan, reach: number): Reasons {
  const problem = { ...given, orders: withRoutings(given.shop, given.orders, plan) };
  const far = plan.lots.filter(({ id, end }) => end >= reach && !problem.fixed.lots.some((lot) => lot.id === id));
  return new Map(far.toReversed().map((lot) => [lot.order, endless(problem, lot, reach)]));
}

function endless({ shop, orders, history }: Problem, lot: Lot, reach: number): string {
  const [{ clock }, { order, step, machine, end }] = [shop, lot];
  const { setupNeeds, runNeeds, uses } = modeOf(shop, lookUp(byId(orders), order), lot);
  const gone = [...runNeeds, ...setupNeeds].find(({ skill, amount }) => leftAt(skill, reach) < amount - TOLERANCE);
  const short = uses.find(
    (use) =>
      coveredFrom(use.material, (history.taken?.get(use.material.id) ?? 0) + takenBy(use, lot.quantity)) >= reach,
  );
  const want = gone ? nameOf(gone.skill) : lot.start <= history.time ? undefined : short?.material.name;
  const when = end < clock.end ? `until ${clock.show(end)}` : "for good";
  return `${order} cannot be placed: step ${step} would be held up on ${machine} ${when}${want ? `, for want of ${want}` : ""}`;
}

/** Adds the orders that wait for these. */
export function withWaiting({ orders, history }: Problem, reasons: Reasons): Reasons {
  if (reasons.size === 0) return reasons;
  const wanted = orders.filter(({ id }) => !history.cancelled.has(id));
  const all = [...withFollowers(reasons.keys(), wanted)];
  return new Map(all.map(([id, awaited]) => [id, reasons.get(id) ?? `${id} waits for ${awaited}, which is set aside`]));
}

/** The orders only finish their fixed lots, as if they were cancelled. */
export function without(problem: Problem, orders: Reasons): Problem {
  if (orders.size === 0) return problem;
  const { history, previous } = problem;
  const lots = previous.lots.filter(({ order }) => !orders.has(order));
  const ids = new Set(lots.map(({ id }) => id));
  return {
    ...problem,
    history: { ...history, cancelled: new Set([...history.cancelled, ...orders.keys()]) },
    previous: { ...previous, lots, flows: previous.flows.filter(({ to }) => ids.has(to)) },
    pins: new Map([...problem.pins].filter(([, { loose }]) => !orders.has(loose?.order ?? ""))),
  };
}
