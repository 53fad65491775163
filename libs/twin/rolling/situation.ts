import { lookUp } from "#model/collections";
import type { Decisions, History, LastLot, Method } from "#model/plan";
import type { Scenario } from "#model/scenario";
import type { Pin, Situation } from "#planner/problem";
import { isResetBetween } from "#planner/capacity/placement";
import { forecast } from "#simulation/forecast";
import { isHeldBack } from "#simulation/held-back";
import { isCertain } from "#simulation/luck";
import { flowsInto, hasBegun, plainLot, type FloorLot } from "#simulation/state";
import { awaitedOrders } from "#simulation/waits";
import type { Freed } from "../events.js";
import { orderToPlan } from "../orders/routing.js";
import { awayUntil } from "../orders/waiting.js";
import { fixedFloor, type FixedFloor } from "../overtime/foresight.js";
import { dividePurchases } from "../overtime/purchases.js";
import type { Plant } from "../plant.js";
import type { PlantState } from "../state.js";
import { backAt, divideLots, type Division } from "./freeze.js";
import { heldOrders, recalledLots } from "./links.js";
import { isStream } from "./pace.js";
import { reachOf, strandedLots, strandedOrders } from "./stranded.js";
import { giveUp, parked, upsetsOf } from "../supplies/losses.js";

/** All that a replan needs. Plain data, so it can be sent to a thread. */
export interface ReplanRequest {
  readonly scenario: Scenario;
  readonly situation: Situation;
  readonly seed: number;
  readonly method: Method;
  /** The seq and time of the state that it was taken from. */
  readonly basis: number;
  readonly at: number;
  readonly frozenUntil: number;
  readonly reasons: string[];
  readonly freed: Freed[];
  /** Work that cannot end before this time is set aside. */
  readonly reach: number;
  /** The lots that are given up whatever their state. */
  readonly stranded: string[];
  /** Those of them whose setup has begun. */
  readonly abandoned: string[];
  /** Where overtime that is still on offer could bring the fixed lots forward. */
  readonly floor?: FixedFloor;
}

/** Reasons beyond this many are only counted. */
const REASONS_NAMED = 5;

/**
 * The plant as the planner sees it. `lead` is how far the floor may run on before the plan is ready:
 * nothing new is planned for that time, and the frozen window begins after it. `afresh` gives up all that has not begun.
 */
export function replanRequest(plant: Plant, at: number, lead: number, afresh = false): ReplanRequest {
  const { state } = plant;
  const { frozen, horizon, stability } = state.rolling;
  const now = at + lead;
  const current = { shop: plant.shop, state: { ...state, time: at } };
  const reach = reachOf(current);
  const lost = afresh ? new Set(state.orders.keys()) : strandedOrders(current, reach);
  const { fixed, movable, freed, stranded } = divideWithinReach(current, now, lost, reach);
  const reasons = state.news.slice(0, REASONS_NAMED).map(({ reason }) => reason);
  const orders = [...state.orders.values()].map(orderToPlan);
  const history = historyOf(current);
  const abandoned = stranded.filter(hasBegun).map(({ id }) => id);
  if (state.news.length > REASONS_NAMED) reasons.push(`and ${state.news.length - REASONS_NAMED} more`);
  const purchases = dividePurchases(current, fixed, now + frozen);
  const floor = fixedFloor(current, fixed, now, (lot) => !keepsTime(current, lot));
  return {
    scenario: state.scenario,
    situation: {
      orders,
      now,
      fixed: { ...decisionsFrom(fixed), ...purchases.fixed },
      history:
        abandoned.length > 0
          ? { ...history, begun: new Map([...history.begun].filter(([id]) => !abandoned.includes(id))) }
          : history,
      previous: { ...decisionsFrom(movable), ...purchases.previous },
      pins: pinsWithout(state, stranded),
      stability,
      horizonEnd: at + horizon,
      mayMiss: true,
      hedging: hedgingFor(state, movable),
      ranking: state.ranking ?? [],
      goodEnough: new Map(),
      held: heldOrders(orders, now, (id) => awayUntil(state, id)),
    },
    seed: state.scenario.simulation.seed,
    method: state.method ?? "auto",
    basis: state.seq,
    at,
    frozenUntil: now + frozen,
    reasons,
    freed,
    reach,
    stranded: stranded.map(({ id }) => id),
    abandoned,
    ...(floor && { floor }),
  };
}

/** The fixed lots come with their expected times. An order that these take out of reach is stranded too. */
function divideWithinReach(
  plant: Plant,
  now: number,
  orders: Set<string>,
  reach: number,
): Division & { stranded: FloorLot[] } {
  const frozenUntil = now + plant.state.rolling.frozen;
  const { held, recalled, lost, eased } = upsetsOf(plant, frozenUntil, reach);
  const stuck = new Set<string>();
  const mayBeEarly = mayBeAhead(plant.state);
  const isPrompt = (lot: FloorLot): boolean =>
    !stuck.has(lot.id) && (eased.has(lookUp(plant.state.lots, lot.id)) || (mayBeEarly && !keepsTime(plant, lot)));
  for (const order of lost) orders.add(order);
  for (;;) {
    const given = strandedLots(plant, orders);
    const stranded = recalledLots(plant, orders, new Set([...given, ...recalled.keys()]));
    for (const lot of given) stranded.set(lot, "their orders cannot be finished as planned");
    for (const [lot, reason] of recalled) stranded.set(lot, reason);
    const division = divideLots(plant, now, frozenUntil, stranded, held);
    const lots = division.fixed.map((lot) => (stuck.has(lot.id) ? parked(plant, lot, reach) : lot));
    const fixed = forecast(plant, lots, (machine) => backAt(plant, machine), isPrompt);
    const size = orders.size + recalled.size + stuck.size;
    for (const timed of fixed) {
      const { id, order, start, end } = timed;
      const lot = lookUp(plant.state.lots, id);
      if (end >= reach) orders.add(order);
      if (stuck.has(id)) timed.figures = lot.figures;
      if (start < Infinity) continue;
      giveUp(plant, lot, `lot ${id} will never have all that it needs`, recalled);
      if (!recalled.has(lot)) stuck.add(id);
    }
    if (orders.size + recalled.size + stuck.size === size)
      return { ...division, fixed, stranded: [...stranded.keys()] };
  }
}

/** Whether reality may have made room for frozen lots. On a floor without noise, only an event can have. */
function mayBeAhead({ mode, scenario, upsetSeq, planSeq }: PlantState): boolean {
  return mode === "shadow" || !isCertain(scenario) || upsetSeq > planSeq;
}

/** A forecast knows nothing of orders that are still to come. */
function keepsTime(plant: Plant, lot: FloorLot): boolean {
  const { state } = plant;
  const isAway = (id: string): boolean => !state.orders.has(id) && awayUntil(state, id) > state.time;
  return isHeldBack(plant, lot) || awaitedOrders(plant, lot).some(isAway);
}

function pinsWithout({ pins }: PlantState, lots: readonly FloorLot[]): Situation["pins"] {
  const loosened = lots.flatMap(({ id, order, step }): [string, Pin][] => {
    const pin = pins.get(id);
    return pin ? [[id, { ...pin, loose: { order, step } }]] : [];
  });
  return new Map([...pins, ...loosened]);
}

/** A plan from scratch may be proven optimal, and one without news must not get worse. */
function hedgingFor(state: PlantState, movable: readonly FloorLot[]): Situation["hedging"] {
  const { scenario, lots, news } = state;
  const isFromScratch = movable.length === 0 && ![...lots.values()].some(hasBegun);
  if (isFromScratch || (isCertain(scenario) && !isStream(state))) return "none";
  return news.length > 0 ? "free" : "harmless";
}

export function decisionsFrom(lots: readonly FloorLot[]): Decisions {
  const plain = lots.map((lot) => (lot.figures ? { ...plainLot(lot), figures: lot.figures } : plainLot(lot)));
  return { lots: plain, flows: lots.flatMap(flowsInto) };
}

export function historyOf(plant: Plant): History {
  const { state, shop } = plant;
  const orders = [...state.orders.values()];
  const lastLots = shop.machines.flatMap((machine): [string, LastLot][] => {
    const own = state.machines.get(machine.id);
    if (!own) return [];
    const end = own.outage ? backAt(plant, own) : own.lastEnd;
    return [[machine.id, { family: isResetBetween(machine, own.lastEnd, end) ? undefined : own.family, end }]];
  });
  const begun = [...state.lots.values()].filter(hasBegun);
  return {
    time: state.time,
    begun: new Map(
      begun.map(({ id, phase, setupCost, scrap, counted }) => [
        id,
        { finished: phase === "finished", setupCost, scrap, counted },
      ]),
    ),
    lastLots: new Map(lastLots),
    amended: new Set(orders.filter(({ amended }) => amended).map(({ order }) => order.id)),
    cancelled: new Set(orders.filter(({ cancelled }) => cancelled).map(({ order }) => order.id)),
    taken: new Map(state.taken),
  };
}
