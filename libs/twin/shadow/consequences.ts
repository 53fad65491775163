import { groupBy, lookUp } from "#model/collections";
import { isSame } from "#model/revision";
import { productOf } from "#model/shop";
import { asOpen } from "../orders/closing.js";
import type { Command } from "../commands.js";
import type { Origin, PlantEvent } from "../events.js";
import type { Plant } from "../plant.js";
import type { PlantState } from "../state.js";
import { findReport, isOfLot, journalOf } from "./journal.js";
import { restate } from "./observe.js";
import { restateOutages } from "./outages.js";
import { lastSpell, runsIn } from "./runs.js";
import { isWaitStep } from "./waits.js";

/** A change to a machine's journal at some date. */
interface Change {
  machine: string;
  at: number;
  /** The order that it is about, if that has been restated already, or has to be. */
  observed?: string;
  touched?: string;
}

/** The change, if any, that an event makes which is about to be folded in. */
export function changeBy({ state }: Plant, { type, data }: PlantEvent, dated: number): Change | undefined {
  if (type === "lot.reported") return { machine: data.report.machine, at: data.report.at, observed: data.report.order };
  if (type === "machine.failed" || type === "machine.repaired")
    return { machine: data.machine, at: Math.max(0, dated) };
  const found = type === "event.retracted" ? findReport(state, data.event) : undefined;
  if (!found) return undefined;
  return {
    machine: found.machine,
    at: found.report.at,
    touched: isOfLot(found.report) ? found.report.order : undefined,
  };
}

/** What else follows from it: for the machine's outages, and for the other lots on it. Fold each before taking the next. */
export function* consequencesOf(
  plant: Plant,
  { machine, at, observed, touched }: Change,
  now: number,
): Generator<PlantEvent> {
  const { state } = plant;
  const outages = restateOutages(state, machine, at);
  if (outages) yield { type: "outages.restated", data: outages };
  const orders = new Set([...(touched === undefined ? [] : [touched]), ...ordersAround(plant, machine, at)]);
  if (!outages && observed !== undefined) orders.delete(observed);
  for (const id of orders) {
    if (!isCorrectable(state, id)) continue;
    const why = id === touched ? "a report was taken back" : `${machine} went on to other work`;
    yield* restatementOf(plant, id, why, now, id === touched);
  }
}

/** A table's bookings, and then what follows from all of them together, which spares an order a restatement for each. */
export function* bookingEvents(
  plant: Plant,
  { rows, replaced }: Extract<Command, { type: "bookings.taken" }>["data"],
  now: number,
): Generator<[event: PlantEvent, origin?: Origin]> {
  const { state } = plant;
  for (const event of replaced) yield [{ type: "event.retracted", data: { event } }];
  for (const { booking, event } of rows) yield [{ type: "work.booked", data: booking }, event];
  const bookings = rows.map(({ booking }) => booking).sort((a, b) => b.start - a.start);
  const orders = new Set(bookings.flatMap(({ order }) => order ?? []));
  for (const [machine, own] of groupBy(bookings, (booking) => booking.machine)) {
    const outages = restateOutages(state, machine, Math.max(0, own[own.length - 1].start));
    if (outages) yield [{ type: "outages.restated", data: outages }];
    for (const id of lookUp(state.machines, machine).active) orders.add(lookUp(state.lots, id).order);
  }
  // The oldest close first, and so are the first to be forgotten.
  for (const id of [...orders].reverse()) {
    if (!isCorrectable(state, id)) continue;
    for (const event of restatementOf(plant, id, "the floor has booked work", now, true)) yield [event];
  }
}

function isCorrectable({ orders, closed }: PlantState, id: string): boolean {
  return orders.has(id) || (closed.has(id) && !lookUp(closed, id).isSealed);
}

/** After an order has changed, its waits may begin, doubts about it may be over, and its running lots may differ. */
export function* reviewOf(plant: Plant, id: string, now: number): Generator<PlantEvent> {
  const { shop, state } = plant;
  const own = state.mode === "shadow" ? state.orders.get(id) : undefined;
  if (!own) return;
  const isInDoubt = state.alerts.has(`doubtful:${id}`) || state.alerts.has(`unconfirmed:${id}`);
  if (isInDoubt || own.restatedAt === now || productOf(shop, own.order).steps.some(isWaitStep))
    yield* restatementOf(plant, id, "its waits or its data have changed", now, isInDoubt);
}

/** The order's lots as the journals have them, if that is news or `isWanted`. */
export function* restatementOf(
  plant: Plant,
  id: string,
  why: string,
  now: number,
  isWanted: boolean,
): Generator<PlantEvent> {
  const own = asOpen(plant.state, id);
  const data = restate(plant, own, `${id} is planned anew: ${why}`, now);
  if (isWanted || data.lots.length > 0 || data.freed || !isSame(data.findings.past, own.past ?? []))
    yield { type: "lots.restated", data };
}

/** The orders whose lots on the machine can depend on what is said of that moment. */
function ordersAround(plant: Plant, machine: string, at: number): string[] {
  const { state } = plant;
  const journal = journalOf(state, machine);
  const running = lookUp(state.machines, machine).active.map((id) => lookUp(state.lots, id).order);
  const around = [...runsIn(plant, machine, journal)].filter(([, runs]) =>
    runs.some((run) => Math.max(lastSpell(run).heardAt, lastSpell(run).end ?? Infinity) >= at),
  );
  return [...running, ...around.map(([id]) => id)];
}
