import { workBetween } from "#model/calendar";
import { greatest, least, sum } from "#model/collections";
import type { Machine } from "#model/machine";
import { releaseOf, type Order } from "#model/order";
import { hasSupplies, runTime, setupTime, type Mode, type Step } from "#model/product";
import { whyByNoRouting } from "#model/routing-choice";
import { productOf, type Shop } from "#model/shop";
import { shown } from "#model/tolerance";
import { workOf } from "#model/work";
import { timesAlone } from "./capacity/alone.js";
import { FROZEN } from "./capacity/bookings.js";
import { holdsOne } from "./capacity/kinds.js";
import type { Obstacle } from "./problem.js";
import { largestLot } from "./schedule/options.js";
import type { Schedule } from "./schedule/schedule.js";
import type { Job } from "./schedule/task.js";
import { suppliesFrom, whyUnsupplied } from "./shortages.js";

// Work that would lie absurdly far ahead: behind a block without end, past the last shift, or simply too much.

/** How far ahead a running plant places work. */
const YEARS_IN_SIGHT = 10;
const MACHINES_NAMED = 3;

/** A running plant's view ahead. */
export interface Outlook {
  readonly now: number;
  /** By machine id: when a machine that is down will be back. */
  readonly backAt?: ReadonlyMap<string, number>;
  /** The units of a step that have yet to begin. By default, all that the order's `progress` leaves. */
  readonly left?: (step: Step) => number;
}

/** Work that a running plant cannot end before this time is not worth planning. Bare times, without dates, have no limit. */
export function horizonOf({ clock }: Shop, now: number): number {
  return clock.hasOrigin ? Math.min(clock.end, now + clock.years(YEARS_IN_SIGHT)) : Infinity;
}

/**
 * Why the order cannot be done before the horizon, by any routing that is open to it, even with the shop to itself. It
 * errs only on the hopeful side.
 */
export function whyOutOfReach(shop: Shop, order: Order, outlook: Outlook, horizon: number): string | undefined {
  if (horizon === Infinity) return undefined;
  return whyByNoRouting(shop, order, (own) => whyStepsOutOfReach(shop, own, outlook, horizon));
}

function whyStepsOutOfReach(shop: Shop, order: Order, outlook: Outlook, horizon: number): string | undefined {
  const { clock } = shop;
  const { now, backAt, left = (step: Step) => workOf(order, step).rest } = outlook;
  const headline = `${order.id} cannot be placed before ${clock.hasOrigin ? clock.show(horizon).slice(0, 4) : shown(horizon)}`;
  if (releaseOf(order) >= horizon) return `${headline}: it is released only on ${clock.show(releaseOf(order))}`;
  // By step: when the next could start on it.
  const passedOn: number[] = [];
  for (const step of productOf(shop, order).steps) {
    const { underWay, rest, hasBegun } = workOf(order, step);
    const quantity = left(step);
    const ready = Math.max(now, releaseOf(order), ...step.inputs.map(({ from }) => passedOn[from.index]));
    const isGoing = underWay !== undefined && quantity === rest;
    const attempts = attemptsAt(isGoing ? [underWay] : step.modes, quantity, ready);
    const ends = attempts.map((attempt) => endOf(attempt, backAt?.get(attempt.mode.machine.id)));
    if (attempts.length > 0 && Math.min(...ends) >= horizon) {
      const causes = attempts.slice(0, MACHINES_NAMED).map((attempt) => causeOf(shop, attempt, backAt, horizon));
      if (attempts.length > MACHINES_NAMED) causes.push(`its other machines cannot take it either`);
      return `${headline}: for step ${step.id}, ${causes.join("; ")}`;
    }
    const isWhole =
      step.lots.max === 1 && !hasBegun && quantity === rest && step.outputs.every((own) => own.transferLots === 1);
    passedOn.push(isWhole && attempts.length > 0 ? Math.min(...ends) : now);
  }
  return undefined;
}

/** One of the job's lots that the planner has placed, and that ends past the clock's end. */
export function lotPastEnd(schedule: Schedule, { tasks, wanted }: Job): number | undefined {
  const { problem, status } = schedule.network;
  const { end } = problem.shop.clock;
  for (const { firstLot, endLot } of wanted ? tasks : []) {
    for (let lot = firstLot; lot < endLot; lot++) {
      if (schedule.option[lot] < 0 || schedule.end[lot] < end) continue;
      if (schedule.isFree(lot) || (status[lot] === FROZEN && schedule.optionOf(lot).mode.isUnderWay)) return lot;
    }
  }
  return undefined;
}

/** The orders that reach past the clock's end in a schedule. It is proven if no other order is to blame. */
export function reachObstacles(schedule: Schedule): (Obstacle & { isProven: boolean })[] {
  const { jobs, problem, taskOf } = schedule.network;
  const { shop, now, history } = problem;
  const backAt = new Map([...history.lastLots].map(([machine, { end }]) => [machine, end]));
  return jobs.flatMap((job) => {
    const lot = lotPastEnd(schedule, job);
    if (lot === undefined) return [];
    const { order, tasks } = job;
    const left = ({ index }: Step): number =>
      tasks[index] === taskOf[lot] && !schedule.isFree(lot) ? schedule.quantity[lot] : tasks[index].open;
    const proof =
      job.routings.length > 0
        ? whyOutOfReach(shop, order, { now, backAt }, shop.clock.end)
        : whyStepsOutOfReach(shop, order, { now, backAt, left }, shop.clock.end);
    const crowded = `${order.id} cannot be placed: after the work ahead of it, ${schedule.optionOf(lot).machine.id} has no working time left for step ${taskOf[lot].step.id}`;
    return [{ order: order.id, reason: proof ?? crowded, isProven: proof !== undefined }];
  });
}

/** The least that the busiest machine of a step has to do: some lot of `lot` units, and `share` units in all. */
interface Attempt {
  readonly mode: Mode;
  readonly lot: number;
  readonly share: number;
  readonly ready: number;
}

function attemptsAt(modes: readonly Mode[], quantity: number, ready: number): Attempt[] {
  if (quantity <= 0) return [];
  const { lots } = modes[0].step;
  const count = modes[0].isUnderWay ? 1 : lots.max;
  const abreast = Math.min(
    count,
    sum(new Set(modes.map(({ machine }) => machine)), (machine) => (holdsOne(machine) ? 1 : lots.perMachine)),
  );
  const lot = quantity / Math.min(count, abreast * lots.perMachine);
  return modes
    .filter((mode) => largestLot(mode) >= lot - 1e-9)
    .map((mode) => ({ mode, lot, share: quantity / abreast, ready }));
}

function endOf({ mode, lot, share, ready }: Attempt, back = 0, machine: Machine = mode.machine): number {
  const from = Math.max(ready, back);
  // What never comes at all is no matter of time.
  const supplied = suppliesFrom(mode, lot, from);
  if (supplied > from && supplied < Infinity) ready = supplied;
  const setup = Math.min(
    mode.setup,
    setupTime(mode, mode.step.family),
    least(machine.changeovers.values(), (to) => to.get(mode.step.family ?? "")?.time ?? Infinity),
  );
  // The setup may come before the material does.
  const { end } = timesAlone({ ...mode, machine }, runTime(mode, lot), setup, back, ready);
  const work = share > lot ? mode.calendar.endOf(mode.calendar.workAt(from) + mode.timePerUnit * share) : 0;
  return Math.max(end, work);
}

function causeOf({ clock }: Shop, attempt: Attempt, backAt: Outlook["backAt"], horizon: number): string {
  const { mode, share, ready } = attempt;
  const { id, calendar, blocked, pauses } = mode.machine;
  const hours = (time: number): string => `${shown((time * clock.secondsPerUnit) / 3600)} h`;
  const run = runTime(mode, share);
  if (run >= horizon - ready) return `${shown(share)} units take ${Math.round(run / clock.years(1))} years on ${id}`;
  if (endOf(attempt) < horizon) return `${id} is down until ${clock.show(backAt?.get(id) ?? horizon)}`;
  const bare = { ...mode, setupNeeds: [], runNeeds: [], uses: [], setupCalendar: calendar, calendar };
  if (hasSupplies(mode) && endOf({ ...attempt, mode: bare }) < horizon)
    return whyUnsupplied(mode, attempt.lot, ready, horizon);
  const isBlocked = endOf(attempt, 0, { ...mode.machine, blocked: [] }) < horizon;
  const lengthOf = ({ from, to }: (typeof blocked)[number]): number => Math.min(to, horizon) - Math.max(from, ready);
  const blocks = isBlocked ? blocked : [...blocked, ...pauses];
  const longest = greatest(blocks, lengthOf);
  const block = blocks.find((own) => lengthOf(own) === longest);
  if (block && (isBlocked || block.to >= horizon))
    return `${id} is blocked from ${clock.show(block.from)} to ${clock.show(block.to)}`;
  const last = horizon - clock.years(1e-3);
  const time = workBetween(calendar, Math.min(ready, last), last);
  if (time > run + mode.setup && !mode.pausable) return `${id} has no unbroken shift of ${hours(run)} left`;
  if (time === 0) return `${id} has no working time left`;
  const end = calendar.endOf(calendar.workAt(last));
  const shifts = end < horizon - clock.years(1) ? ` before its shifts end on ${clock.show(end)}` : "";
  return `${id} needs ${hours(run + mode.setup)}, but has only ${hours(time)} of working time${shifts}`;
}
