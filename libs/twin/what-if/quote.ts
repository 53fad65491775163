import { buildOrder, releaseOf, type Order } from "#model/order";
import { hasAlternatives } from "#model/routing-choice";
import { routingIdOf } from "#model/routings";
import type { OrderSpec } from "#model/scenario";
import { Budget } from "#planner/budget";
import { ImpossibleError } from "#planner/impossible-error";
import type { Situation } from "#planner/problem";
import type { Proposal } from "../adoption/proposal.js";
import { quoteProposal } from "../adoption/sources.js";
import { whySetAside } from "../alerts.js";
import { calibrated } from "../learning/calibration.js";
import { completionOf } from "../orders/closing.js";
import { comingOrder } from "../orders/waiting.js";
import { plantOf, type Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { replan } from "../rolling/replan.js";
import { runToEnd } from "../runs/run-to-end.js";
import type { PlantState } from "../state.js";
import type { Twin, Watcher } from "../twin.js";
import { planView } from "../views/present.js";
import {
  completionsInRuns,
  delaysBetween,
  detached,
  shareBy,
  standing,
  type Completions,
  type Delay,
} from "./chances.js";
import { quantile } from "./statistics.js";

/** Plain data. */
export interface QuoteRequest {
  readonly state: PlantState;
  readonly time: number;
  readonly order: OrderSpec;
}

export interface Quote {
  order: string;
  /** When a plan that includes the order completes it. */
  completion: number;
  /** The completions that hold with 50 % and 90 % probability if the floor follows that plan. */
  p50: number;
  p90: number;
  /** The chance of keeping its due date; null without one. */
  onTime: number | null;
  runs: number;
  /** The routing that it would take, if its product has alternatives. */
  routing?: string;
  /** The orders that this plan completes later than the current one does, the longest delay first. */
  delays: Delay[];
  /** The offers that this plan buys and the current one does not. */
  overtime: { id: string; cost: number }[];
}

/** As a server gives it. It can be adopted by its id. */
export type StoredQuote = Quote & { id: string };

export const QUOTE_EFFORT = 250;
/** Puts the order into a copy of the plant, and lets an uncertain floor follow that plan, or its rule, many times. */
export function quote({ state, time, order: spec }: QuoteRequest): Quote & { proposal: Proposal } {
  const plant = detached(state);
  const twin = standing(plant, time);
  const isPlanned = state.policy === "rolling";
  // An order that arrives later is planned now, to begin then.
  const add = (orders: readonly Order[]): void =>
    twin.submit(
      orders.map((own) => ({
        source: "quote",
        id: own.id,
        type: "order.created",
        data: { ...own, arrival: time, release: releaseOf(own) },
      })),
      () => [],
    );
  const order = buildOrder({ arrival: time, ...spec }, plant.shop, []);
  add(awaitedComing(state, [order, ...[...state.orders.values()].map((own) => own.order)]));
  // What the floor has lost since the last plan is not the new order's doing.
  const before = isPlanned ? plannedCompletions(twin, 0, new Map()) : completionsByRule(plant, time);
  const held = plant.shop.overtime.ids;
  add([order]);
  const expected = isPlanned ? plannedCompletions(twin, QUOTE_EFFORT, before) : completionsByRule(plant, time);
  const completion = expected.get(order.id) ?? plant.state.closed.get(order.id)?.at;
  if (completion === undefined)
    throw new ImpossibleError(whySetAside(plant.state, order.id) ?? `${order.id} could not be planned`);

  const [completions] = completionsInRuns(plant, time, [order.id]);
  const due = order.due ?? order.deadline;
  const taken = plant.state.orders.get(order.id)?.order;
  const simulated = {
    p50: quantile(completions, 0.5),
    p90: quantile(completions, 0.9),
    onTime: due === undefined ? null : shareBy(completions, due),
  };
  const { calibration } = state.scenario.simulation;
  const dates = { completion, ...calibrated(simulated, due, Math.max(time, releaseOf(order)), calibration) };
  const hasPlan = isPlanned && plant.state.orders.has(order.id);
  return {
    order: order.id,
    ...dates,
    runs: completions.length,
    ...(taken && hasAlternatives(plant.shop, taken) && { routing: routingIdOf(taken) }),
    delays: delaysBetween(plant.state, before, expected),
    overtime: plant.shop.overtime.bought.flatMap(({ id, cost }) => (held.includes(id) ? [] : { id, cost })),
    proposal: quoteProposal(order, dates, time, hasPlan ? planView(plant) : undefined),
  };
}

/** The orders that are dated ahead, and that these wait for, directly or not. */
function awaitedComing(state: PlantState, orders: readonly Order[]): Order[] {
  const found = new Set(orders);
  for (const { after = [] } of found) {
    for (const link of after) {
      const coming = comingOrder(state, link.order);
      if (coming) found.add(coming.order);
    }
  }
  return [...found].slice(orders.length);
}

/** Replans. With nothing to gain by beating `goodEnough`, or by hedging, orders are delayed only for a new one's sake. */
export function plannedCompletions(twin: Twin, effort: number, goodEnough: Completions): Completions {
  const request = twin.replanRequest();
  const situation: Situation = { ...request.situation, hedging: "none", goodEnough };
  twin.adopt(request, replan(twin.plant.shop, { ...request, situation }, Budget.ofEffort(effort)));
  const completions = new Map<string, number>();
  for (const [id, own] of twin.state.orders) {
    const completion = completionOf(twin.plant, own);
    if (completion !== null) completions.set(id, completion);
  }
  return completions;
}

/** A priority rule makes no plan, so a run without noise or failures stands in for one. */
function completionsByRule(plant: Plant, time: number): Completions {
  const state = structuredClone(plant.state);
  Object.assign(state.scenario.simulation, { runTimeCv: 0, transportCv: 0 });
  for (const machine of state.scenario.workshops.flatMap(({ machines }) => machines)) delete machine.failures;
  for (const machine of state.machines.values()) {
    if (machine.outage) machine.outage = { ...machine.outage, expectedUntil: backAt(plant, machine), simulated: false };
  }
  const completions = new Map<string, number>();
  const note: Watcher = (_, closed) => {
    if (closed?.status === "completed") completions.set(closed.order.id, closed.at);
  };
  runToEnd(standing(plantOf(state), time, note), 0);
  return completions;
}
