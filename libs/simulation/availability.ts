import { isWorking } from "#model/calendar";
import type { Machine } from "#model/machine";
import { NOISE } from "#model/tolerance";
import { ofMachine, type Happening } from "./happenings.js";
import type { Availability, FloorMachine } from "./state.js";

/** A calendar that has not paused in this many days is taken never to. */
const LOOKS_AHEAD = 1500;

function availabilityAt({ calendar, blocked }: Machine, time: number): Availability {
  if (blocked.some(({ from, to }) => from <= time + NOISE && time + NOISE < to)) return "maintenance";
  return isWorking(calendar, time) ? "working" : "off-shift";
}

/** The next time, from now on, that a shift or a blocked interval begins or ends. */
export function nextAvailability(machine: Machine, current: FloorMachine, now: number): Happening | undefined {
  for (let time = now, looks = 0; time < Infinity && looks < LOOKS_AHEAD; looks++) {
    const availability = availabilityAt(machine, time);
    if (availability !== current.availability) {
      return ofMachine({ type: "machine.availability", data: { machine: machine.id, availability } }, time, current);
    }
    const block = machine.blocked.find(({ to }) => to > time + NOISE);
    const edge = !block ? Infinity : block.from > time + NOISE ? block.from : block.to;
    time = Math.min(edge, machine.calendar.nextChange(time));
  }
  return undefined;
}
