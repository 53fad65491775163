import { objectiveOf } from "#model/check/objective";
import { greatest, lookUp } from "#model/collections";
import type { LastLot } from "#model/plan";
import { Budget } from "#planner/budget";
import { joinTerms } from "#planner/objective";
import { freshProblem } from "#planner/problem";
import { solve } from "#planner/solve";
import { modeAt } from "#simulation/state";
import { alertOf, isFromPlan, whySetAside } from "../alerts.js";
import type { PlanChange } from "../events.js";
import { completionOf } from "../orders/closing.js";
import { newRoutings, orderToPlan } from "../orders/routing.js";
import { awayUntil } from "../orders/waiting.js";
import type { Plant } from "../plant.js";
import { impactOf } from "./impact.js";
import { heldOrders } from "./links.js";
import { outOfReach } from "./set-aside.js";
import { historyOf, type ReplanRequest } from "./situation.js";
import { reachOf } from "./stranded.js";
import { behindThePlan } from "../supplies/behind.js";

/** With fewer lots than this, a whole replan is quick enough. */
const LARGE_PLANT = 1000;
/** A larger burst is left to the replan. */
const MOST_ORDERS = 20;

/**
 * A stopgap for a large plant: new orders go behind everything that is planned. That touches no other lot, so it takes
 * no longer with thousands of them. The replan that is still due then finds the orders a better place.
 */
export function appendOrders(plant: Plant, now: number): PlanChange | undefined {
  const { shop, state } = plant;
  if (!state.plan || state.news.length === 0 || state.lots.size < LARGE_PLANT) return undefined;
  const orders = [...state.orders.values()].filter(
    ({ order, lots }) => lots.length === 0 && !whySetAside(state, order.id),
  );
  if (orders.length === 0 || orders.length > MOST_ORDERS) return undefined;
  // Until a replan has allowed for a failure or a change, the planned ends of the queues cannot be trusted.
  if (state.upsetSeq > state.planSeq) return undefined;

  const fresh = freshProblem(shop, orders.map(orderToPlan));
  const { from, taken } = behindThePlan(plant, fresh.orders);
  const history = { ...fresh.history, lastLots: queueEnds(plant), taken };
  const held = heldOrders(fresh.orders, now, (id) => {
    const own = state.orders.get(id);
    if (!own) return awayUntil(state, id);
    return own.cancelled || orders.includes(own) ? 0 : (completionOf(plant, own) ?? Infinity);
  });
  const [problem, reach] = [{ ...fresh, now: Math.max(now, from), history, held, mayMiss: true }, reachOf(plant)];
  if (outOfReach(problem, reach).size > 0) return undefined;
  const solved = solve(problem, { budget: Budget.ofEffort(0), seed: 0 });
  if (solved.outcome !== "planned" || solved.plan.lots.some(({ end }) => end >= reach)) return undefined;
  if (solved.plan.overtime?.length !== fresh.fixed.overtime?.length) return undefined;
  const terms = joinTerms(state.plan.terms, { ...solved.plan.terms, overtimeCost: 0 });
  const missed = solved.misses.filter(({ rule }) => rule === "deadline" || rule === "lag" || rule === "buffer");
  const reasons = orders.map(({ order }) => `order ${order.id} is queued last until the next replan`);
  const { summary: _summary, ...plan } = state.plan;
  return {
    ...plan,
    status: "feasible",
    stage: "provisional",
    objective: objectiveOf(shop, terms),
    bound: null,
    terms,
    reasons,
    impact: impactOf(plant, now, solved.plan, reasons, { isAddition: true }),
    basis: 0,
    appended: orders.map(({ order }) => order.id),
    lots: solved.plan.lots,
    flows: solved.plan.flows,
    removed: [],
    ...newRoutings(state, solved.plan),
    freed: [],
    alerts: [
      ...[...state.alerts.values()].filter(isFromPlan),
      ...missed.map(({ rule, subject, message }) => alertOf(rule, subject, message)),
    ],
  };
}

/** The stopgap for a large plant's other news: lots make way for it, and moving them up is left to the next replan. */
export function hasty(request: ReplanRequest): ReplanRequest {
  const { situation } = request;
  return situation.previous.lots.length < LARGE_PLANT
    ? request
    : { ...request, situation: { ...situation, isHasty: true } };
}

/** For each machine, the lot that ends last of those that it has or is planned to have. */
function queueEnds(plant: Plant): Map<string, LastLot> {
  const { lots, machines } = plant.state;
  const ends = new Map(historyOf(plant).lastLots);
  for (const { id, active, queue } of machines.values()) {
    const own = [...active, ...queue].map((lot) => lookUp(lots, lot));
    if (own.length === 0) continue;
    const end = Math.max(
      lookUp(ends, id).end,
      greatest(own, (lot) => lot.end),
    );
    ends.set(id, { family: modeAt(plant, own[own.length - 1]).step.family, end });
  }
  return ends;
}
