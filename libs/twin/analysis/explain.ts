import { isWorking } from "#model/calendar";
import { lookUp } from "#model/collections";
import type { Interval } from "#model/interval";
import { awaitedBy } from "#model/links";
import { releaseOf, type Order } from "#model/order";
import type { Transfer } from "#model/plan";
import { finalStep, type Mode } from "#model/product";
import { productOf, routedMode } from "#model/shop";
import { NOISE } from "#model/tolerance";
import type { FloorLot, OpenOrder } from "#simulation/state";
import { whyHeld, withHolds } from "./holds.js";
import { completionOf } from "../orders/closing.js";
import { awayUntil } from "../orders/waiting.js";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { CAUSES, type Cause, type Explanation, type Stretch } from "./explanation.js";
import { lacksIn, rivalsIn } from "../supplies/lacks.js";

/** The order must be wholly planned. */
export function explainOrder(plant: Plant, own: Explained, now: number): Explanation {
  const { from, to, stretches } = stretchesOf(plant, own, now);
  const parts = Object.fromEntries(CAUSES.map((cause) => [cause, 0])) as Explanation["parts"];
  const awaited: Explanation["awaited"] = [];
  for (const stretch of stretches) {
    const time = stretch.to - stretch.from;
    parts[stretch.cause] += time;
    if (!stretch.awaited) continue;
    const known = awaited.find(({ order }) => order === stretch.awaited);
    if (known) known.time += time;
    else awaited.push({ order: stretch.awaited, time });
  }
  const waits = waitsIn(stretches);
  for (const list of [waits, awaited]) list.sort((a, b) => b.time - a.time);
  return { order: own.order.id, from, to, parts, waits, awaited, lacks: lacksIn(stretches), stretches };
}

/** Only an explanation's `waits`, in any order. */
export function waitsOf(plant: Plant, own: Explained, now: number): Explanation["waits"] {
  return waitsIn(stretchesOf(plant, own, now).stretches);
}

/** Follows, back from the order's last lot, the source that came last. */
function stretchesOf(plant: Plant, own: Explained, now: number): Pick<Explanation, "from" | "to" | "stretches"> {
  const { order, lots } = own;
  const product = productOf(plant.shop, order);
  const final = finalStep(product).id;
  let lot: FloorLot | undefined;
  for (const other of lots) if (other.step === final && (!lot || other.end > lot.end)) lot = other;
  const to = lot?.end ?? releaseOf(order);
  const from = Math.min(to, releaseOf(order));
  // Each lot's stretches are found from first to last, but the lots from last to first.
  const legs: Leg[] = [];
  for (let until = to; lot && until > from;) {
    const source = lastSource(lots, lot);
    const trip = source && tripFrom(source, lot);
    // In open production the source hands over with its first transfer, long before its end.
    const handover = source ? Math.min(source.end, trip ? trip.depart : Infinity, lot.start) : from;
    const since = Math.min(until, Math.max(from, handover));
    legs.push({ lot, mode: routedMode(plant.shop, product, order, lot), trip, from: since, to: until });
    lot = source;
    until = since;
  }
  const stretches: Stretch[] = [];
  const rivals = rivalsIn(plant);
  for (const leg of legs.reverse()) {
    const known = stretches.length;
    addStretches(stretches, plant, own, leg, now);
    if (rivals) stretches.push(...rivals.withLacks(leg, stretches.splice(known)));
    const hold = whyHeld(plant, order, leg);
    if (hold) stretches.push(...withHolds(plant, hold, stretches.splice(known)));
  }
  return { from, to, stretches };
}

type Explained = Pick<OpenOrder, "order" | "lots" | "past">;

/** The part of an order's time that one lot accounts for, and the transfer that brought it its material. */
interface Leg extends Interval {
  readonly lot: FloorLot;
  readonly mode: Mode;
  readonly trip: Transfer | undefined;
}

function lastSource(lots: readonly FloorLot[], { inflows }: FloorLot): FloorLot | undefined {
  let last: FloorLot | undefined;
  for (const { from } of inflows) {
    let at = 0;
    while (at < lots.length && lots[at].id !== from) at++;
    if (at === lots.length) continue;
    if (!last || lots[at].end > last.end || (lots[at].end === last.end && at < lots.indexOf(last))) last = lots[at];
  }
  return last;
}

function tripFrom({ id }: FloorLot, { inflows }: FloorLot): Transfer | undefined {
  for (const { from, transfers } of inflows) if (from === id) return transfers.at(0);
  return undefined;
}

function waitsIn(stretches: readonly Stretch[]): Explanation["waits"] {
  const waits: Explanation["waits"] = [];
  for (const { from, to, cause, machine } of stretches) {
    if (cause !== "waitingForMachine") continue;
    let at = 0;
    while (at < waits.length && waits[at].machine !== machine) at++;
    if (at < waits.length) waits[at].time += to - from;
    else waits.push({ machine, time: to - from });
  }
  return waits;
}

/** Of the orders that a step waits for, the one that is complete last. */
function lastAwaited(plant: Plant, order: Order, step: string): { id: string; until: number } | undefined {
  const all = awaitedBy(order, step).map((id) => {
    const own = plant.state.orders.get(id);
    return { id, until: own ? (completionOf(plant, own) ?? 0) : awayUntil(plant.state, id) };
  });
  return all.sort((a, b) => b.until - a.until).at(0);
}

/** Cuts a leg wherever its cause may change, and asks for the cause in the middle of each piece. */
function addStretches(stretches: Stretch[], plant: Plant, own: Explained, leg: Leg, now: number): void {
  const causes = new Causes(plant, own, leg, now);
  const { lot, mode } = leg;
  let previous: Stretch | undefined;
  for (let from = leg.from, to = from; from < leg.to; from = to) {
    do to = causes.nextEdge(to);
    while (to - from <= NOISE && to < leg.to);
    if (to >= leg.to - NOISE) to = leg.to;
    const cause = causes.at((from + to) / 2);
    if (previous?.cause === cause) previous.to = to;
    else {
      stretches.push((previous = { from, to, cause, lot: lot.id, step: lot.step, machine: mode.machine.id }));
      if (cause === "waitingForOrder") previous.awaited = causes.awaited?.id;
    }
  }
}

const NONE: readonly never[] = [];

/** Why a lot is not done yet, at any moment of its leg. */
class Causes {
  readonly awaited: { id: string; until: number } | undefined;
  private readonly outages: readonly Interval[];
  /** On a real floor a step may have been on a machine before, and been paused. */
  private readonly earlier: readonly Interval[];
  private readonly setupEnd: number;
  private readonly suppliedAt: number;
  /** The first change of shift that `nextEdge` has not passed. */
  private shiftChange: number;

  constructor(
    plant: Plant,
    own: Explained,
    private readonly leg: Leg,
    now: number,
  ) {
    const { lot, mode } = leg;
    this.awaited = own.order.after && !mode.isUnderWay ? lastAwaited(plant, own.order, lot.step) : undefined;
    this.outages = outagesIn(plant, leg, now);
    this.earlier = own.past?.length || own.lots.some(isPaused) ? earlierSpells(own, lot) : NONE;
    this.setupEnd = lot.phase === "running" || lot.phase === "finished" ? lot.setupEnd : lot.start;
    let suppliedAt = -Infinity;
    for (const { transfers } of lot.inflows)
      for (const { gates, arrive } of transfers) if (gates) suppliedAt = Math.max(suppliedAt, arrive);
    this.suppliedAt = suppliedAt;
    this.shiftChange = mode.machine.calendar.nextChange(leg.from);
  }

  at(time: number): Cause {
    const { awaited } = this;
    const { lot, mode, trip } = this.leg;
    const isRunning = time >= lot.start;
    if (!isRunning && trip && trip.depart <= time && time < trip.arrive) return "transport";
    const isSetup = lot.setupStart <= time && time < this.setupEnd;
    if (!isRunning && !isSetup && awaited && time < awaited.until) return "waitingForOrder";
    if (covers(this.outages, time) || (time < lot.setupStart && covers(mode.machine.blocked, time))) return "downtime";
    if (!isWorking(mode.machine.calendar, time) && (mode.pausable || !isRunning)) return "offShift";
    if (isRunning || covers(this.earlier, time)) return "working";
    if (isSetup) return "setup";
    // Material is sent just in time, so it is the cause only once the machine stands ready, or once this part is there.
    const isHeldUp = time >= lot.setupStart || (trip !== undefined && time >= trip.arrive);
    return isHeldUp && time < this.suppliedAt ? "waitingForMaterial" : "waitingForMachine";
  }

  /** The next moment at which the cause may change; Infinity if there is none. Ask with rising times. */
  nextEdge(time: number): number {
    const { lot, mode, trip } = this.leg;
    while (this.shiftChange <= time) this.shiftChange = mode.machine.calendar.nextChange(this.shiftChange);
    let next = Math.min(this.shiftChange, after(time, lot.setupStart), after(time, this.setupEnd));
    next = Math.min(next, after(time, lot.start), after(time, this.suppliedAt));
    if (trip) next = Math.min(next, after(time, trip.depart), after(time, trip.arrive));
    if (this.awaited) next = Math.min(next, after(time, this.awaited.until));
    if (this.outages.length + this.earlier.length + mode.machine.blocked.length === 0) return next;
    for (const spans of [this.outages, this.earlier, mode.machine.blocked])
      for (const { from, to } of spans) next = Math.min(next, after(time, from), after(time, to));
    return next;
  }
}

function after(time: number, edge: number): number {
  return edge > time ? edge : Infinity;
}

function covers(spans: readonly Interval[], time: number): boolean {
  for (let at = 0; at < spans.length; at++) if (spans[at].from <= time && time < spans[at].to) return true;
  return false;
}

function isPaused({ paused }: FloorLot): boolean {
  return paused === true;
}

function earlierSpells({ lots, past = [] }: Explained, { step }: FloorLot): Interval[] {
  return [...past, ...lots.filter(isPaused)]
    .filter((other) => other.step === step)
    .map(({ start, end }) => ({ from: start, to: end }));
}

function outagesIn(plant: Plant, { mode, from, to }: Leg, now: number): readonly Interval[] {
  const machine = lookUp(plant.state.machines, mode.machine.id);
  const { downtimes, outage } = machine;
  if (downtimes.length === 0 && !outage) return NONE;
  const outages = outage ? [{ from: outage.since, to: Math.max(now, backAt(plant, machine)) }] : [];
  for (let at = downtimes.length - 1; at >= 0 && downtimes[at].to > from; at--)
    if (downtimes[at].from < to) outages.push(downtimes[at]);
  return outages;
}
