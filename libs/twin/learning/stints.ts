import type { Booking } from "#model/booking";
import { ALWAYS, workBetween, type Calendar } from "#model/calendar";
import { groupBy, least, sum } from "#model/collections";
import { mergeIntervals, withoutIntervals, type Interval } from "#model/interval";
import type { Shop } from "#model/shop";
import { routingOfTrace, type Trace, type Work } from "./traces.js";

/** What one machine did for one step of an order, in working time. It stands for a lot, however often that was booked. */
export interface Stint {
  product: string;
  routing: string;
  step: string;
  /** Of that step, if the routing has it. */
  family?: string;
  machine: string;
  start: number;
  setup: number;
  /** The run, and the units that it made. */
  time: number;
  units: number;
  /** How many bookings each of the two rests on. */
  setups: number;
  runs: number;
  /** The one before it on its machine. */
  before?: Stint;
}

export function stintsOf(shop: Shop, traces: readonly Trace[], bookings: readonly Booking[]): Stint[] {
  const outages = outagesOf(bookings);
  const stints = traces.flatMap(({ product, routing, visits }) =>
    [...visits.values()].flatMap(({ step, bookings: all }) =>
      [...groupBy(all, (own) => own.machine)].flatMap(([id, own]): Stint[] => {
        const machine = shop.machineById.get(id);
        if (!machine) return [];
        const known = shop.products.has(product)
          ? routingOfTrace(shop, { product, routing }).stepById.get(step)
          : undefined;
        const mode = known?.modesOn.get(id)?.[0];
        const timeOf = (work: Work): number => {
          const calendar =
            work.kind === "setup" ? mode?.setupCalendar : mode?.pausable === false ? ALWAYS : mode?.calendar;
          const spans = withoutIntervals([{ from: work.start, to: work.end }], outages.get(id) ?? []);
          return sum(spans, (span) => workedIn(calendar ?? machine.calendar, span));
        };
        const isSetup = ({ kind }: Work): boolean => kind === "setup" && machine.kind === "single";
        const [setups, started] = [own.filter(isSetup), own.filter((work) => !isSetup(work) && work.kind !== "down")];
        // What has been booked since the last count went into units that are still to come.
        const runs = started.slice(0, started.findLastIndex(({ good, scrap }) => good + scrap > 0) + 1 || undefined);
        const times = { setup: sum(setups, timeOf), time: sum(runs, timeOf) };
        const counts = {
          units: sum(runs, ({ good, scrap }) => good + scrap),
          setups: setups.length,
          runs: runs.length,
        };
        return [
          {
            product,
            routing,
            step,
            family: known?.family,
            machine: id,
            start: least(own, ({ start }) => start),
            ...times,
            ...counts,
          },
        ];
      }),
    ),
  );
  stints.sort((a, b) => a.start - b.start);
  for (const own of groupBy(stints, ({ machine }) => machine).values())
    own.forEach((stint, at) => (stint.before = own[at - 1]));
  return stints;
}

/** By machine, with those that touch joined. */
export function outagesOf(bookings: readonly Booking[]): Map<string, Interval[]> {
  const down = bookings.filter(({ kind, end }) => kind === "down" && end !== undefined);
  return new Map([...groupBy(down, ({ machine }) => machine)].map(([id, own]) => [id, spansOf(own)]));
}

export function spansOf(bookings: readonly Booking[]): Interval[] {
  return mergeIntervals(bookings.map(({ start, end = start }) => ({ from: start, to: end })));
}

/** A booking that begins or ends off shift is overtime there. Only the breaks that it runs through do not count. */
function workedIn(calendar: Calendar, { from, to }: Interval): number {
  const inShift = workBetween(calendar, from, to);
  if (inShift <= 0) return to - from;
  const early = calendar.startOf(calendar.workAt(from)) - from;
  return inShift + Math.max(0, early) + Math.max(0, to - calendar.endOf(calendar.workAt(to)));
}
