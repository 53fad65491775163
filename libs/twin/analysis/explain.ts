import { isWorking } from "#model/calendar";
import { greatest, groupBy, lookUp, sum } from "#model/collections";
import type { Interval } from "#model/interval";
import { awaitedBy } from "#model/links";
import { releaseOf, type Order } from "#model/order";
import { finalStep } from "#model/product";
import { modeOf, productOf } from "#model/shop";
import { NOISE } from "#model/tolerance";
import type { FloorLot, OpenOrder } from "#simulation/state";
import { kpisOf } from "./kpis.js";
import { completionOf } from "../orders/closing.js";
import { awayUntil } from "../orders/waiting.js";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { CAUSES, type Cause, type Explanation, type Stretch } from "./explanation.js";
import { lacksIn, rivalsIn } from "../supplies/lacks.js";

export interface Bottleneck {
  machine: string;
  workshop: string;
  /** How long the orders' deciding lots waited for it, in all. */
  waiting: number;
  utilisation: number | null;
}

/** Follows, back from the order's last lot, the source that came last. The order must be wholly planned. */
export function explainOrder(
  plant: Plant,
  { order, lots, past = [] }: Pick<OpenOrder, "order" | "lots" | "past">,
  now: number,
): Explanation {
  const lastOf = (some: readonly FloorLot[]): FloorLot | undefined =>
    some.reduce<FloorLot | undefined>((a, b) => (a && a.end >= b.end ? a : b), undefined);
  const last = lastOf(lots.filter(({ step }) => step === finalStep(productOf(plant.shop, order)).id));
  const to = last?.end ?? releaseOf(order);
  const from = Math.min(to, releaseOf(order));
  const stretches: Stretch[] = [];
  for (let [lot, until] = [last, to]; lot && until > from;) {
    const { inflows } = lot;
    const source = lastOf(lots.filter(({ id }) => inflows.some((inflow) => inflow.from === id)));
    const transfers = inflows.find((inflow) => inflow.from === source?.id)?.transfers ?? [];
    // In open production the source hands over with its first transfer, long before its end.
    const handover = source ? Math.min(source.end, transfers[0]?.depart ?? Infinity, lot.start) : from;
    const since = Math.min(until, Math.max(from, handover));
    const { step } = lot;
    const earlier = [...past, ...lots].filter((other) => other.step === step && (other.paused || past.includes(other)));
    const span = { from: since, to: until };
    const own = stretchesOf(plant, order, lot, span, transfers[0], earlier, now);
    stretches.unshift(...(rivalsIn(plant)?.withLacks({ lot, mode: modeOf(plant.shop, order, lot) }, own) ?? own));
    [lot, until] = [source, since];
  }
  const timeOf = (some: readonly Stretch[]): number => sum(some, (stretch) => stretch.to - stretch.from);
  const parts = Object.fromEntries(
    CAUSES.map((cause) => [cause, timeOf(stretches.filter((own) => own.cause === cause))]),
  ) as Explanation["parts"];
  const waits = [
    ...groupBy(
      stretches.filter(({ cause }) => cause === "waitingForMachine"),
      ({ machine }) => machine,
    ),
  ].map(([machine, own]) => ({ machine, time: timeOf(own) }));
  const awaited = [...groupBy(stretches, (own) => own.awaited)].flatMap(([id, own]) =>
    id ? [{ order: id, time: timeOf(own) }] : [],
  );
  for (const list of [waits, awaited]) list.sort((a, b) => b.time - a.time);
  return { order: order.id, from, to, parts, waits, awaited, lacks: lacksIn(stretches), stretches };
}

/** Of the orders that a step waits for, the one that is complete last. */
function lastAwaited(plant: Plant, order: Order, step: string): { id: string; until: number } | undefined {
  const all = awaitedBy(order, step).map((id) => {
    const own = plant.state.orders.get(id);
    return { id, until: own ? (completionOf(plant, own) ?? 0) : awayUntil(plant.state, id) };
  });
  return all.sort((a, b) => b.until - a.until).at(0);
}

function stretchesOf(
  plant: Plant,
  order: Order,
  lot: FloorLot,
  span: Interval,
  trip: { depart: number; arrive: number } | undefined,
  earlier: readonly FloorLot[],
  now: number,
): Stretch[] {
  const { machine, pausable, isUnderWay } = modeOf(plant.shop, order, lot);
  const awaited = order.after && !isUnderWay ? lastAwaited(plant, order, lot.step) : undefined;
  const own = lookUp(plant.state.machines, machine.id);
  const outages = [
    ...own.downtimes.filter(({ from, to }) => to > span.from && from < span.to),
    ...(own.outage ? [{ from: own.outage.since, to: Math.max(now, backAt(plant, own)) }] : []),
  ];
  const setupEnd = lot.phase === "running" || lot.phase === "finished" ? lot.setupEnd : lot.start;
  const suppliedAt = greatest(
    lot.inflows.flatMap(({ transfers }) => transfers.filter(({ gates }) => gates)),
    ({ arrive }) => arrive,
  );
  const causeAt = (time: number): Cause => {
    const isIn = ({ from, to }: Interval): boolean => from <= time && time < to;
    const isRunning = time >= lot.start;
    if (!isRunning && trip && isIn({ from: trip.depart, to: trip.arrive })) return "transport";
    const isSetup = isIn({ from: lot.setupStart, to: setupEnd });
    if (!isRunning && !isSetup && awaited && time < awaited.until) return "waitingForOrder";
    if (outages.some(isIn) || (time < lot.setupStart && machine.blocked.some(isIn))) return "downtime";
    if (!isWorking(machine.calendar, time) && (pausable || !isRunning)) return "offShift";
    // On a real floor a step may have been on a machine before, and been paused.
    if (isRunning || earlier.some(({ start, end }) => isIn({ from: start, to: end }))) return "working";
    if (isSetup) return "setup";
    // Material is sent just in time, so it is the cause only once the machine stands ready, or once this part is there.
    const isHeldUp = time >= lot.setupStart || (trip !== undefined && time >= trip.arrive);
    return isHeldUp && time < suppliedAt ? "waitingForMaterial" : "waitingForMachine";
  };
  const edges = [
    lot.setupStart,
    setupEnd,
    lot.start,
    ...earlier.flatMap(({ start, end }) => [start, end]),
    suppliedAt,
    awaited?.until ?? 0,
    trip?.depart ?? 0,
    trip?.arrive ?? 0,
    ...[...outages, ...machine.blocked].flatMap(({ from, to }) => [from, to]),
  ];
  for (let time = span.from; time < span.to;) edges.push((time = machine.calendar.nextChange(time)));
  const stretches: Stretch[] = [];
  let from = span.from;
  for (const to of [
    ...edges.filter((edge) => edge > span.from && edge < span.to - NOISE).sort((a, b) => a - b),
    span.to,
  ]) {
    if (to - from <= NOISE && to < span.to) continue;
    const [cause, previous] = [causeAt((from + to) / 2), stretches.at(-1)];
    if (previous?.cause === cause) previous.to = to;
    else if (to > from)
      stretches.push({
        from,
        to,
        cause,
        lot: lot.id,
        step: lot.step,
        machine: machine.id,
        ...(cause === "waitingForOrder" && { awaited: awaited?.id }),
      });
    from = to;
  }
  return stretches;
}

/** The machines, the worst bottleneck first: by how long orders wait for each, and then by how busy it is. */
export function bottlenecksOf(plant: Plant, now: number, explanations: readonly Explanation[]): Bottleneck[] {
  const waits = groupBy(
    explanations.flatMap((explanation) => explanation.waits),
    ({ machine }) => machine,
  );
  return kpisOf(plant, now)
    .machines.map(({ id, utilisation }) => ({
      machine: id,
      workshop: lookUp(plant.shop.machineById, id).workshop,
      waiting: sum(waits.get(id) ?? [], ({ time }) => time),
      utilisation,
    }))
    .sort((a, b) => b.waiting - a.waiting || (b.utilisation ?? 0) - (a.utilisation ?? 0));
}
