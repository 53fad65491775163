import type { Booking, BookingKind } from "#model/booking";
import type { Calendar } from "#model/calendar";
import { lookUp, sum } from "#model/collections";
import { mergeIntervals, withoutIntervals, type Interval } from "#model/interval";
import type { Order } from "#model/order";
import { isSteady, type Mode } from "#model/product";
import type { Happening } from "#simulation/happenings";
import { paceOf } from "#simulation/progress";
import type { FloorLot } from "#simulation/state";
import { breaksIn } from "../analysis/former.js";
import type { PlantEvent } from "../events.js";
import type { Plant } from "../plant.js";

/** What a simulated floor would book of something that has just happened. */
export function bookingsBy({ state }: Plant, event: Happening | PlantEvent): Booking[] {
  if (event.type === "lot.finished" && "subject" in event) {
    const { lot, mode, owner } = event.subject;
    return bookingsOfLot(owner.order, lot, mode, event.machine.downtimes);
  }
  if (event.type !== "machine.repaired") return [];
  const { id, active, downtimes } = lookUp(state.machines, event.data.machine);
  const lot = state.lots.get(active[0]);
  const work = lot && { order: lot.order, step: lot.step };
  return downtimes.slice(-1).map(({ from, to }) => ({ ...work, machine: id, kind: "down", start: from, end: to }));
}

/** A finished lot's setup and run, with a booking for each unbroken stretch of them. */
function bookingsOfLot(order: Order, lot: FloorLot, mode: Mode, downtimes: readonly Interval[]): Booking[] {
  const stretchesOf = (calendar: Calendar, span: Interval): Interval[] => {
    const stops = downtimes.filter(({ from, to }) => to > span.from && from < span.to);
    const left = withoutIntervals([span], mergeIntervals([...breaksIn(calendar, span), ...stops]));
    return left.filter(({ from, to }) => to - from > 1e-6);
  };
  const booking = (kind: BookingKind, { from, to }: Interval, good: number, scrap = 0): Booking => ({
    order: order.id,
    step: lot.step,
    machine: lot.machine,
    kind,
    start: from,
    end: to,
    good,
    scrap,
    product: order.product,
    quantity: order.quantity,
  });
  const setups = stretchesOf(mode.setupCalendar, { from: lot.setupStart, to: Math.min(lot.start, lot.setupEnd) });
  const runs = stretchesOf(paceOf(mode, "running"), { from: lot.start, to: lot.end });
  const whole = sum(runs, ({ from, to }) => to - from);
  const last = runs.pop() ?? { from: lot.end, to: lot.end };
  const good = lot.quantity - lot.scrap;
  let [worked, counted] = [0, 0];
  const earlier = runs.map((span) => {
    worked += span.to - span.from;
    const made = (isSteady(mode) ? Math.floor((good * worked) / whole) : 0) - counted;
    counted += made;
    return booking("run", span, made);
  });
  return [
    ...setups.map((span) => booking("setup", span, 0)),
    ...earlier,
    booking("run", last, good - counted, lot.scrap),
  ];
}
