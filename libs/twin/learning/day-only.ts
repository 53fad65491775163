import type { Booking } from "#model/booking";
import { DAY_MS, type Clock } from "#model/clock";
import { groupBy } from "#model/collections";

/** More of a machine's bookings than this share do not begin at midnight by chance, or with the week's first shift. */
const AT_MIDNIGHT = { share: 0.05, weekdays: 3 };

/** The bookings that give only their day. Work that is entered afterwards is often dated to midnight. */
export function dayOnly(bookings: readonly Booking[], clock: Clock): Set<Booking> {
  if (!clock.hasOrigin) return new Set();
  const dayOf = ({ start }: Booking): number => Math.round(clock.wallOf(start) / 1000) / (DAY_MS / 1000);
  const found = [...groupBy(bookings, ({ machine }) => machine).values()].flatMap((own) => {
    // Some systems cut a booking in two at midnight.
    const ends = new Set(own.map(({ end }) => end));
    const early = own.filter((one) => Number.isInteger(dayOf(one)) && !ends.has(one.start));
    const weekdays = new Set(early.map((one) => dayOf(one) % 7)).size;
    return early.length > AT_MIDNIGHT.share * own.length && weekdays >= AT_MIDNIGHT.weekdays ? early : [];
  });
  return new Set(found);
}
