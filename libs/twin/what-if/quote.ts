import { lookUp } from "#model/collections";
import { buildOrder, releaseOf, type Order } from "#model/order";
import { hasAlternatives } from "#model/routing-choice";
import { routingIdOf } from "#model/routings";
import type { OrderSpec } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import { Budget } from "#planner/budget";
import { ImpossibleError } from "#planner/impossible-error";
import type { Situation } from "#planner/problem";
import { isCertain } from "#simulation/luck";
import { whySetAside } from "../alerts.js";
import { calibrated } from "../learning/calibration.js";
import { completionOf } from "../orders/closing.js";
import { comingOrder } from "../orders/waiting.js";
import { plantOf, type Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { replan } from "../rolling/replan.js";
import { runToEnd } from "../runs/run-to-end.js";
import type { PlantState } from "../state.js";
import { Twin, type Watcher } from "../twin.js";
import { copyPlant, seedOfRun } from "./run.js";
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
  delays: { id: string; before: number; after: number; delay: number; becomesLate: boolean }[];
  /** The offers that this plan buys and the current one does not. */
  overtime: { id: string; cost: number }[];
}

/** By order id. */
type Completions = ReadonlyMap<string, number>;

export const QUOTE_EFFORT = 250;
/** The runs simulate about this many lots in all, within the limits on their number. */
const LOTS_SIMULATED = 12_000;
const RUNS = { least: 20, most: 100 };

/** Puts the order into a copy of the plant, and lets an uncertain floor follow that plan, or its rule, many times. */
export function quote({ state, time, order: spec }: QuoteRequest): Quote {
  const { seed } = state.scenario.simulation;
  const omitted = [
    ...state.closed.keys(),
    ...state.pending.flatMap(({ command }) => (command.type === "order.created" ? [command.data.id] : [])),
  ];
  const plant = copyPlant(
    { ...state, mode: "simulate", pending: [], closed: new Map(), journals: new Map(), omitted },
    seed,
  );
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

  const runs = isCertain(state.scenario)
    ? 1
    : Math.round(Math.min(RUNS.most, Math.max(RUNS.least, LOTS_SIMULATED / plant.state.lots.size)));
  const completions = Array.from({ length: runs }, (_, run) =>
    completionIn(copyPlant(plant.state, seedOfRun(seed, run), plant.shop), time, order.id),
  );
  const delays = [...plant.state.orders].flatMap(([id, own]) => {
    const [former, after] = [before.get(id) ?? Infinity, expected.get(id) ?? -Infinity];
    const due = (own.order.due ?? own.order.deadline ?? Infinity) + TOLERANCE;
    return after > former + TOLERANCE
      ? [{ id, before: former, after, delay: after - former, becomesLate: former <= due && after > due }]
      : [];
  });
  const due = order.due ?? order.deadline;
  const taken = plant.state.orders.get(order.id)?.order;
  const simulated = {
    p50: quantile(completions, 0.5),
    p90: quantile(completions, 0.9),
    onTime: due === undefined ? null : completions.filter((own) => own <= due + TOLERANCE).length / runs,
  };
  return {
    order: order.id,
    completion,
    ...calibrated(simulated, due, Math.max(time, releaseOf(order)), state.scenario.simulation.calibration),
    runs,
    ...(taken && hasAlternatives(plant.shop, taken) && { routing: routingIdOf(taken) }),
    delays: delays.sort((a, b) => b.delay - a.delay),
    overtime: plant.shop.overtime.bought.flatMap(({ id, cost }) => (held.includes(id) ? [] : { id, cost })),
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

/** A twin to which no further order comes. */
function standing(plant: Plant, time: number, watcher?: Watcher): Twin {
  return Object.assign(new Twin(plant), { watcher, time, lastArrival: -Infinity });
}

function completionIn(plant: Plant, time: number, order: string): number {
  const { machines } = plant.state;
  for (const machine of machines.values()) if (machine.outage) machine.outage.expectedUntil = backAt(plant, machine);
  const twin = standing(plant, time);
  while (!plant.state.closed.has(order) && twin.nextTime < Infinity) twin.step();
  return lookUp(plant.state.closed, order).at;
}
