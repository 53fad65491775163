import { isWorking, workBetween, type Calendar } from "#model/calendar";
import { groupBy, least, lookUp, sum } from "#model/collections";
import { mergeIntervals, withoutIntervals, type Interval } from "#model/interval";
import type { Machine } from "#model/machine";
import { hasBegun, MACHINE_STATES, type FloorLot, type FloorMachine } from "#simulation/state";
import type { Plant } from "../plant.js";

// A real floor reports late and corrects itself, so its machines' time is worked out from what is known now.

export type TimeIn = FloorMachine["timeIn"];

/** A lot that starts or ends this many hours outside a shift, or fewer, was worked on then. */
const OVERTIME_HOURS = 4;

/** Each machine's time by state, from the plant's founding or its first booking up to `time`. */
export function bookedTimes(plant: Plant, time: number): Map<string, TimeIn> {
  const { shop, state } = plant;
  const orders = [...state.closed.values(), ...state.orders.values()];
  const booked = orders
    .flatMap(({ lots, past = [] }) => [...lots, ...past])
    .filter((lot) => hasBegun(lot) && !(lot.assumed && !lot.totals));
  const lots = groupBy(booked, ({ machine }) => machine);
  return new Map(
    shop.machines.map((machine) => {
      const timeIn = accountOf(plant, machine, lots.get(machine.id) ?? [], time);
      const carried = state.books.carried.get(machine.id);
      for (const name of MACHINE_STATES) timeIn[name] = Math.max(0, timeIn[name] + (carried?.[name] ?? 0));
      return [machine.id, timeIn];
    }),
  );
}

/** Does something that changes what the state knows of the past, but not the past. The books carry the difference. */
export function keepingBooks(plant: Plant, change: () => void): void {
  const { state } = plant;
  if (state.mode !== "shadow") return change();
  const before = bookedTimes(plant, state.time);
  change();
  state.books.carried = new Map();
  for (const [id, after] of bookedTimes(plant, state.time)) {
    const differences = MACHINE_STATES.map((name) => [name, (before.get(id)?.[name] ?? 0) - after[name]]);
    state.books.carried.set(id, Object.fromEntries(differences) as TimeIn);
  }
}

function accountOf({ shop, state }: Plant, machine: Machine, lots: readonly FloorLot[], to: number): TimeIn {
  const { calendar } = machine;
  const { downtimes, outage } = lookUp(state.machines, machine.id);
  const upToNow = (spans: readonly Interval[]): Interval[] =>
    withoutIntervals(mergeIntervals(spans), [{ from: to, to: Infinity }]);
  const down = upToNow([...downtimes, ...(outage ? [{ from: outage.since, to }] : [])]);
  const spells = lots.map(({ setupStart, start, end, phase, booked }) => ({
    from: booked ? setupStart : start,
    to: phase === "finished" ? end : to,
  }));
  const runs = lots.map(({ start }, at) => ({ from: start, to: spells[at].to }));
  const busy = withoutIntervals(upToNow(spells), down);
  const longest = (OVERTIME_HOURS * 3600) / shop.clock.secondsPerUnit;
  const overtime = lots.flatMap((lot, at) => overtimeOf(calendar, spells[at], lot, longest));
  const from = Math.min(
    state.books.since,
    least([...down, ...busy], (span) => span.from),
  );
  const free = withoutIntervals([{ from, to: Math.max(from, to) }], mergeIntervals([...down, ...busy]));
  const unblocked = withoutIntervals(free, machine.blocked);
  const length = (spans: Interval[]): number => sum(spans, (span) => span.to - span.from);
  const inShift = (spans: Interval[]): number => sum(spans, (span) => workBetween(calendar, span.from, span.to));
  const extra = withoutIntervals(upToNow(overtime), down);
  const [running, idle] = [inShift(busy) + length(extra) - inShift(extra), inShift(unblocked)];
  const setup = length(withoutIntervals(busy, mergeIntervals(runs.filter((run) => run.to > run.from))));
  return {
    idle,
    setup,
    running: running - setup,
    down: length(down),
    maintenance: length(free) - length(unblocked),
    "off-shift": length(busy) - running + length(unblocked) - idle,
  };
}

/** The parts of a spell in which it was worked on though there was no shift. */
function overtimeOf(calendar: Calendar, spell: Interval, lot: FloorLot, longest: number): Interval[] {
  const { from, to } = spell;
  const [first, last] = [calendar.workAt(from), calendar.workAt(to)];
  const hasEnd = lot.phase === "finished" && !lot.assumed;
  if (
    lot.runsThrough ||
    (lot.booked && hasEnd) ||
    (first === last && !lot.startAssumed && (hasEnd || to - from <= longest))
  )
    return [spell];
  const early = { from, to: Math.min(to, calendar.startOf(first)) };
  const late = { from: Math.max(from, calendar.endOf(last)), to };
  const parts = [...(lot.startAssumed ? [] : [early]), ...(hasEnd && !isWorking(calendar, to) ? [late] : [])];
  return parts.filter((part) => part.to > part.from && part.to - part.from <= longest);
}
