import type { Booking } from "#model/booking";
import { cached } from "#model/collections";
import type { EventKey } from "../commands.js";
import type { Booked, PlantState } from "../state.js";
import { findReport, note } from "./journal.js";

// A booking is a report that has its start, its end and its own counts in one, and that others may overlap.

/** Folds a booking into its machine's journal. What follows for lots and outages has entries of its own. */
export function noteBooking(state: PlantState, booking: Booking, event: EventKey | undefined): void {
  const { order, step, machine, kind, start, end, good, scrap } = booking;
  const report = { at: Math.max(0, start), event, booking };
  if (kind === "down") note(state, machine, { kind: "failed", ...report });
  if (order !== undefined && step !== undefined && (kind !== "down" || good || scrap)) {
    const told =
      end === undefined ? ({ kind: "started", toldAt: state.time } as const) : ({ kind: "finished" } as const);
    note(state, machine, { ...told, order, step, machine, good, scrap, ...report });
  }
  state.books.isOpen = true;
  count(state, booking, 1);
}

/** Before a report is marked as retracted. */
export function uncountBooking(state: PlantState, event: EventKey): void {
  const report = findReport(state, event)?.report;
  if (report?.booking && !report.retracted) count(state, report.booking, -1);
}

function count(
  state: PlantState,
  { machine, kind, start, end = start, good = 0, scrap = 0 }: Booking,
  sign: 1 | -1,
): void {
  const sums = cached((state.booked ??= new Map<string, Booked>()), machine, () => ({
    bookings: 0,
    setup: 0,
    run: 0,
    down: 0,
    good: 0,
    scrap: 0,
  }));
  sums.bookings += sign;
  sums[kind] += sign * (end - start);
  sums.good += sign * good;
  sums.scrap += sign * scrap;
}

/** The bookings that stand, of the orders that the state still knows, each with the key that can retract it. */
export function standingBookings({ journals }: PlantState): Map<Booking, EventKey | undefined> {
  const found = new Map<Booking, EventKey | undefined>();
  for (const journal of journals.values())
    for (const { booking, event, retracted } of journal) if (booking && !retracted) found.set(booking, event);
  return found;
}
