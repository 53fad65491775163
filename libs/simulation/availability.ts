import { isWorking, type Calendar } from "#model/calendar";
import { greatest, least } from "#model/collections";
import type { Machine } from "#model/machine";
import { NOISE } from "#model/tolerance";
import { ofMachine, type Happening } from "./happenings.js";
import type { LinkedMachine } from "./linked.js";
import type { Availability, Site } from "./state.js";

/** A calendar that has not paused in this many days is taken never to; and so is one that has not in so many weeks which are all alike. */
const LOOKS_AHEAD = 1500;
const WEEKS_TO_SEE = 3;

function availabilityAt({ blocked }: Machine, calendars: readonly Calendar[], time: number): Availability {
  if (blocked.some(({ from, to }) => from <= time + NOISE && time + NOISE < to)) return "maintenance";
  return calendars.some((calendar) => isWorking(calendar, time)) ? "working" : "off-shift";
}

/**
 * The next time, from now on, that a shift or a blocked interval begins or ends. Where people matter, `inside` has the
 * calendars by which the lots in the machine work, and their shifts count.
 */
export function nextAvailability(
  { shop: { clock }, state: { time: now } }: Site,
  { machine, own }: LinkedMachine,
  inside: readonly Calendar[],
): Happening | undefined {
  const calendars = inside.length > 0 ? inside : [machine.calendar];
  const settled = Math.max(
    now,
    greatest(calendars, (calendar) => calendar.settledBefore(clock.end)),
  );
  const lastChange = settled + (WEEKS_TO_SEE * 7 * 86_400) / clock.secondsPerUnit;
  for (let time = now, looks = 0; time < Infinity && looks < LOOKS_AHEAD; looks++) {
    const availability = availabilityAt(machine, calendars, time);
    if (availability !== own.availability)
      return ofMachine({ type: "machine.availability", data: { machine: machine.id, availability } }, time, own);
    const block = machine.blocked.find(({ to }) => to > time + NOISE);
    const edge = !block ? Infinity : block.from > time + NOISE ? block.from : block.to;
    time =
      time > lastChange
        ? edge
        : Math.min(
            edge,
            least(calendars, (calendar) => calendar.nextChange(time)),
          );
  }
  return undefined;
}
