import { workBetween } from "#model/calendar";
import { cached, greatest, least, lookUp, sum } from "#model/collections";
import type { Offer } from "#model/overtime";
import { runTime, type Mode } from "#model/product";
import { modeOf, withOvertime, type Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { MAKESPAN, MAX_TARDINESS, Objective, OVERTIME_COST, tardinessOf } from "#planner/objective";
import { costOf, type Basket } from "#planner/overtime/purchases";
import { takesLot } from "#planner/schedule/options";
import { isHeldBack } from "#simulation/held-back";
import { afterWork, doneBy } from "#simulation/progress";
import { hasBegun, modeAt, withUpstream, type FloorLot, type OpenOrder } from "#simulation/state";
import type { DataOf } from "../events.js";
import type { Plant } from "../plant.js";
import { fixedFloor, foresee } from "./foresight.js";
import { buy, purchasesFor } from "./purchases.js";

// A priority rule makes no plan. So an offer is decided at the moment that it begins, by the work that is there for it then.

const MOST_PAIRED = 12;
/** What a unit of time counts for while an order would miss its deadline, or could not be made at all. */
const URGENT = 1e9;

/** When the next offer is to be decided; Infinity in a plant that plans, or has no work. */
export function nextOffer({ shop, state }: Plant, now: number): number {
  if (!shop.overtime.isOffered || state.policy === "rolling" || state.orders.size === 0) return Infinity;
  const isToCome = (time: number): boolean => time >= now && time > (state.offersDecided ?? -1);
  return least(shop.overtime.offers.all, (offer) => (isToCome(beginOf(offer)) ? beginOf(offer) : Infinity));
}

/** Buys those of the offers that begin now which gain most beyond their cost: alone, in pairs, or all together. */
export function decideOffers(given: Plant, time: number): DataOf<"overtime.decided"> {
  const plant = { shop: given.shop, state: { ...given.state, time } };
  const { shop, state } = plant;
  const { weights, limits } = new Objective(shop.scenario);
  const taken = [...state.machines.values()].flatMap(({ active, queue }) => [...active, ...queue]);
  const lots = taken.map((id) => lookUp(state.lots, id));
  const made = [...withUpstream(state, lots)].filter(({ phase }) => phase === "finished");
  const unheld = { shop, state: { ...state, held: new Set<string>() } };
  const floor = fixedFloor(plant, [...made, ...lots], time, (lot) => !isHeldBack(unheld, lot));
  let room = limits[OVERTIME_COST] + TOLERANCE - costOf(purchasesFor(plant, [...state.lots.values()].filter(hasBegun)));
  let decision: DataOf<"overtime.decided"> = { bought: [], lots: [] };
  for (let current = shop; ;) {
    const open = shop.overtime.offers.all.filter(
      (own) => beginOf(own) === time && !current.overtime.bought.includes(own),
    );
    const pairs = open.flatMap((own, at) => open.slice(at + 1).map((other) => [own, other]));
    const bids = [...open.map((own) => [own]), ...(open.length <= MOST_PAIRED ? pairs : []), open]
      .filter((basket) => basket.length > 0 && costOf(basket) <= room)
      .map((basket) => {
        const next = withOvertime(shop, [...current.overtime.ids, ...basket.map(({ id }) => id)]);
        const gain = gainOf({ shop: current, state }, next, basket) - weights[OVERTIME_COST] * costOf(basket);
        return { basket, next, gain };
      })
      .filter(({ gain }) => gain > 0)
      .sort((a, b) => b.gain - a.gain);
    const best = bids.find(({ next }) => !floor || foresee(floor, next, time));
    if (!best) return decision;
    [current, room] = [best.next, room - costOf(best.basket)];
    const timed = (floor && foresee(floor, current, time)) ?? [];
    decision = {
      bought: [...decision.bought, ...best.basket.map(({ id }) => id)],
      lots: timed.flatMap(({ id, phase, setupStart, start, end }) =>
        phase === "finished" ? [] : [{ id, setupStart, start, end }],
      ),
    };
  }
}

export function applyDecision(plant: Plant, { bought, lots }: DataOf<"overtime.decided">): void {
  const { shop, state } = plant;
  state.offersDecided = state.time;
  buy(plant, [...shop.overtime.ids, ...bought]);
  for (const { id, ...times } of lots) Object.assign(lookUp(state.lots, id), times);
}

function beginOf({ from }: Offer): number {
  return Math.max(0, from);
}

/** A lot that is there for overtime, in the mode that gets most from it. */
interface Waiting {
  readonly own: OpenOrder;
  readonly lot: FloorLot;
  readonly mode: Mode;
  /** The working time that it still needs, and that the overtime adds for it. */
  readonly work: number;
  readonly added: number;
  /** Whether it fits no shift without. */
  readonly isStuck: boolean;
}

/**
 * What the orders gain by more overtime. Each machine gets as far ahead as it has work for in that time, and an order that
 * is there completes sooner by as much working time. Its completion is taken from the work that it has left.
 */
function gainOf(plant: Plant, next: Shop, basket: Basket): number {
  const { shop, state } = plant;
  const [now, to] = [state.time, greatest(basket, (offer) => offer.to)];
  const waiting = new Map<string, Waiting[]>();
  for (const own of state.orders.values()) {
    for (const lot of own.lots.filter((each) => isThere(plant, each))) {
      const ways = waysOf(plant, lot);
      const isStuck = lot.phase === "unassigned" && !ways.some((mode) => takesLot(mode, lot.quantity));
      const gains = ways.map((mode) => {
        const then = modeOf(next, own.order, { ...lot, machine: mode.machine.id, mode: mode.index });
        const key = lot.phase === "setup" ? "setupCalendar" : "calendar";
        const added = workBetween(then[key], now, to) - workBetween(mode[key], now, to);
        const work = workLeft(lot, mode, now);
        const fits = then.pausable || hasBegun(lot) || then.calendar.unbrokenFrom(now, work) < to;
        return {
          own,
          lot,
          mode,
          work,
          added: fits && (hasBegun(lot) || takesLot(then, lot.quantity)) ? added : 0,
          isStuck,
        };
      });
      const best = gains.reduce((a, b) => (b.added > a.added ? b : a));
      if (best.added > TOLERANCE) cached(waiting, best.mode.machine.id, () => []).push(best);
    }
  }
  const objective = new Objective(shop.scenario);
  const gains = new Map<OpenOrder, number>();
  let ofMaxima = 0;
  for (const there of waiting.values()) {
    const queued = sum(there, ({ work }) => work);
    for (const { own, lot, mode, work, added, isStuck } of there) {
      const { order } = own;
      const left =
        (hasBegun(lot) ? 0 : (queued - work) / 2) + sum(own.lots, (each) => workLeft(each, modeAt(plant, each), now));
      const ahead = Math.min(added, queued);
      const late = afterWork(mode.calendar, now, left);
      const isLast = left <= added && own.lots.filter(({ phase }) => phase !== "finished").length === 1;
      const soon = Math.min(
        late,
        isLast ? now + left : afterWork(mode.calendar, now, Math.max(TOLERANCE, left - ahead)),
      );
      const urgency = isStuck ? URGENT : Math.max(0, late - Math.max(soon, order.deadline ?? shop.clock.end)) * URGENT;
      const gain = objective.costAt(order, late) - objective.costAt(order, soon) + urgency;
      gains.set(own, Math.max(gains.get(own) ?? 0, late >= shop.clock.end ? URGENT : gain));
      const lateness = Math.min(ahead, tardinessOf(order, late));
      ofMaxima = Math.max(ofMaxima, objective.weights[MAKESPAN] * ahead + objective.weights[MAX_TARDINESS] * lateness);
    }
  }
  return ofMaxima + sum(gains.values(), (gain) => gain);
}

/** Whether a lot is in or at a machine, or has all its material made. */
function isThere({ state }: Plant, lot: FloorLot): boolean {
  if (lot.phase !== "unassigned") return lot.phase !== "finished";
  return lot.setupStart <= state.time && lot.inflows.every(({ from }) => lookUp(state.lots, from).phase === "finished");
}

function waysOf(plant: Plant, lot: FloorLot): readonly Mode[] {
  const mode = modeAt(plant, lot);
  return lot.phase === "unassigned" && !lot.bound ? mode.step.modes : [mode];
}

function workLeft(lot: FloorLot, mode: Mode, now: number): number {
  if (lot.phase === "finished") return 0;
  const run = runTime(mode, lot.quantity);
  if (!hasBegun(lot)) return mode.setup + run;
  return Math.max(0, lot.work - doneBy(lot, mode, now)) + (lot.phase === "setup" ? run : 0);
}
