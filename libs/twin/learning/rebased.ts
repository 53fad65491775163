import type { Booking } from "#model/booking";
import { Clock, DAY_MS } from "#model/clock";
import { least } from "#model/collections";
import type { Scenario } from "#model/scenario";

/**
 * Calendars begin at the origin, and bookings are often older. This moves the origin back before all of them, by `shift`
 * clock units. The scenario is only good for measuring then, since its own times in numbers stay as they are.
 */
export function rebased(
  scenario: Scenario,
  bookings: readonly Booking[],
): { scenario: Scenario; bookings: readonly Booking[]; shift: number } {
  const [clock, first] = [new Clock(scenario.clock), least(bookings, ({ start }) => start)];
  if (first >= 0 || !clock.hasOrigin) return { scenario, bookings, shift: 0 };
  const wall = Math.floor(clock.wallOf(first) / DAY_MS) * DAY_MS;
  const shift = -clock.timeOfWall(wall);
  return {
    scenario: { ...scenario, clock: { ...scenario.clock, origin: new Date(wall).toISOString().slice(0, 16) } },
    bookings: bookings.map((own) => ({
      ...own,
      start: own.start + shift,
      ...(own.end !== undefined && { end: own.end + shift }),
    })),
    shift,
  };
}
