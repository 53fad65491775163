import { workBetween } from "#model/calendar";
import { sum } from "#model/collections";
import type { Machine } from "#model/machine";
import { shown } from "#model/tolerance";
import { FINISHED } from "../../capacity/bookings.js";
import type { Formulation } from "../formulation.js";
import { constant, total } from "../linear.js";
import type { Requirement } from "../requirement.js";
import type { Periods } from "./blocked.js";

/**
 * Single machines:  minBusy ≤ Σ (setup + length) ≤ maxBusy
 * Multi-order machines:  end − start ≥ minBusy for at least one lot
 */
export function busyLimits(model: Formulation): void {
  const { lp, schedule } = model;
  for (const machine of schedule.network.problem.shop.machines) {
    const { id, kind, minBusy, maxBusy } = machine;
    if (minBusy === 0 && maxBusy === Infinity) continue;
    const [lots, outside] = [model.lotsOn(machine), lotsOutside(model, machine)];
    if (kind === "single") {
      const busy = total(lots, ({ setup, length }) => setup.plus(length)).plus(
        sum(outside, (lot) => {
          const { setupCalendar, calendar } = schedule.optionOf(lot).mode;
          const [setupStart, start, end] = [schedule.setupStart[lot], schedule.start[lot], schedule.end[lot]];
          return workBetween(setupCalendar, setupStart, start) + workBetween(calendar, start, end);
        }),
      );
      if (minBusy > 0) model.require(busyLimit(machine, "minBusy"), `min_busy(${id})`, busy, minBusy);
      if (maxBusy < Infinity) model.require(busyLimit(machine, "maxBusy"), `max_busy(${id})`, constant(maxBusy), busy);
    } else if (minBusy > 0 && !outside.some((lot) => schedule.end[lot] - schedule.start[lot] >= minBusy)) {
      const longest = lp.real(`longest(${id})`, 0, minBusy);
      const marks = lots.map(({ name, start, end, present }) => {
        const mark = lp.binary(`is_longest(${name})`);
        lp.atMost(`longest_if_present(${name})`, mark, present);
        lp.atMost(`longest(${name})`, longest, end.minus(start), [mark]);
        return mark;
      });
      lp.atMost(
        `some_longest(${id})`,
        longest,
        total(marks, (mark) => mark.times(minBusy)),
      );
      model.require(busyLimit(machine, "minBusy"), `min_busy(${id})`, longest, minBusy);
    }
  }
}

/** Multi-order machines:  last end − first start ≤ maxBusy, on a clock that stops while the machine is blocked */
export function spanLimit(model: Formulation, machine: Machine, { spans, within }: Periods): void {
  if (machine.maxBusy === Infinity) return;
  const { lp, schedule } = model;
  const blockedBefore = spans.map((_, period) =>
    sum(spans.slice(0, period).entries(), ([at, { to }]) => spans[at + 1].from - to),
  );
  const lots = [...within].map(([{ name, start, end, present }, flags]) => {
    const blocked = total(flags, (flag, period) => flag.times(blockedBefore[period]));
    return { name, start: start.minus(blocked), end: end.minus(blocked), when: [present] };
  });
  for (const lot of lotsOutside(model, machine)) {
    const [start, end] = [model.time(schedule.start[lot]), model.time(schedule.end[lot])];
    const blocked = blockedBefore[spans.findLastIndex(({ from }) => from <= start)];
    lots.push({
      name: schedule.network.lotIds[lot],
      start: constant(start - blocked),
      end: constant(end - blocked),
      when: [],
    });
  }
  const horizon = Math.max(...lots.map(({ end }) => lp.highest(end)));
  const [first, last] = [
    lp.real(`first_use(${machine.id})`, 0, horizon),
    lp.real(`last_use(${machine.id})`, 0, horizon),
  ];
  for (const { name, start, end, when } of lots) {
    lp.atMost(`first_use(${name})`, first, start, when);
    lp.atLeast(`last_use(${name})`, last, end, when);
  }
  model.require(busyLimit(machine, "maxBusy"), `max_busy(${machine.id})`, constant(machine.maxBusy), last.minus(first));
}

function lotsOutside({ schedule, windowLots }: Formulation, machine: Machine): number[] {
  const isThere = (lot: number): boolean =>
    schedule.machine[lot] === machine.index && schedule.network.status[lot] !== FINISHED;
  return [...schedule.machine.keys()].filter((lot) => isThere(lot) && !windowLots.has(lot));
}

function busyLimit(machine: Machine, key: "minBusy" | "maxBusy"): Requirement {
  return {
    kind: "busy",
    name: `the ${key} ${shown(machine[key])} of ${machine.id}`,
    remedy: (miss) => `it needs a ${key} of ${shown(machine[key] + (key === "maxBusy" ? miss : -miss))}`,
  };
}
