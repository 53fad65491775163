import { byId, groupBy, sum } from "#model/collections";
import { mergeIntervals, type Interval } from "#model/interval";
import { releaseOf } from "#model/order";
import type { ScheduleView } from "#twin/views/details";
import type { LotView, OrderView } from "#twin/views/present";

/** What the schedule has for one machine. */
export interface Work {
  active: LotView[];
  /** Its planned lots, in sequence. */
  planned: LotView[];
  /** Those of them that could begin: their parts are made, and their order is released. */
  queue: LotView[];
  /** When it stands still, for whatever reason. */
  pauses: Interval[];
}

export function workByMachine(
  { lots, flows, machines, time }: ScheduleView,
  orders: readonly OrderView[],
  now = time,
): Map<string, Work> {
  const open = lots.filter(({ phase }) => phase !== "finished").sort((a, b) => a.setupStart - b.setupStart);
  const unfinished = new Set(open.map(({ id }) => id));
  const unfed = new Set(flows.filter(({ from }) => unfinished.has(from)).map(({ to }) => to));
  const unreleased = new Set(orders.filter((order) => releaseOf(order) > now).map(({ id }) => id));
  const byMachine = groupBy(open, ({ machine }) => machine);
  return byId(
    machines.map(({ id, offShift, down }) => {
      const own = byMachine.get(id) ?? [];
      const active = own.filter(({ phase }) => phase === "setup" || phase === "running");
      const planned = own.filter(({ phase }) => phase === "planned");
      return {
        id,
        active,
        planned,
        queue: planned.filter((lot) => !unfed.has(lot.id) && !unreleased.has(lot.order)),
        pauses: mergeIntervals([...offShift, ...down]),
      };
    }),
  );
}

/** How much of its setup, or of its run, a lot has behind it. Nights and breakdowns do not count. */
export function progressOf(lot: LotView, pauses: readonly Interval[], now: number): number {
  const [from, to] = lot.phase === "setup" ? [lot.setupStart, lot.start] : [lot.start, lot.end];
  const workUntil = (until: number): number =>
    until - from - sum(pauses, (pause) => Math.max(0, Math.min(until, pause.to) - Math.max(from, pause.from)));
  return workUntil(to) > 0 ? workUntil(Math.min(now, to)) / workUntil(to) : 1;
}
