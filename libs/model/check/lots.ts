import { workBetween, type Calendar } from "../calendar.js";
import { YEARS_AHEAD } from "../clock.js";
import { groupBy } from "../collections.js";
import { releaseOf, type Order } from "../order.js";
import { workOf } from "../work.js";
import { runTime, type Step } from "../product.js";
import { productOf } from "../shop.js";
import { isWhole, shown, TOLERANCE } from "../tolerance.js";
import { isPastCalendar, type Layout, type LinkedLot } from "./layout.js";
import type { Report } from "./violation.js";

/** A step's lots add up to what is left of its demand. An amended order only has to come out complete. */
export function demands(layout: Layout, report: Report): void {
  for (const order of layout.wanted) {
    const isExact = layout.isExact(order);
    for (const step of productOf(layout.shop, order).steps) {
      if (!isExact && step.outputs.length > 0) continue;
      const lots = layout.lotsOf(order, step);
      const { wanted, done, rest } = workOf(order, step);
      const countsScrap = isExact && step.yield < 1;
      const demand = countsScrap ? rest : wanted - done;
      let made = 0;
      for (const lot of lots) made += countsScrap ? lot.quantity : lot.good;
      if ((lots.length === 0 && rest > 0) || made < demand - TOLERANCE || (made > demand + TOLERANCE && isExact)) {
        const asked = done > 0 ? `${shown(demand)} are left to make` : `the demand is ${shown(demand)}`;
        report("demand", order.id, `the lots of ${order.id}, step ${step.id} make ${shown(made)}, but ${asked}`);
      }
    }
  }
}

export function lotCountsAndSizes(layout: Layout, report: Report): void {
  for (const order of layout.orders) {
    if (!layout.isExact(order)) continue;
    for (const step of productOf(layout.shop, order).steps) splitOf(order, step, layout.lotsOf(order, step), report);
  }
  for (const { id, quantity, mode } of layout.lots) {
    if (quantity <= 0) report("lot-size", id, `lot ${id} has a quantity of ${shown(quantity)}`);
    else if (!mode.step.divisible && !isWhole(quantity)) {
      report("lot-size", id, `lot ${id} has ${quantity} units, but step ${mode.step.id} makes whole ones`);
    }
  }
}

function nameOf(order: Order, step: Step): string {
  return `${order.id}, step ${step.id}`;
}

function splitOf(order: Order, step: Step, lots: LinkedLot[], report: Report): void {
  const { rest, hasBegun, underWay } = workOf(order, step);
  const { max, perMachine } = step.lots;
  const min = hasBegun ? 0 : step.lots.min;
  if (underWay && (lots.length > 1 || !lots[0].mode.isUnderWay)) {
    report(
      "lot-count",
      order.id,
      `${nameOf(order, step)} is under way on ${underWay.machine.id}, so its rest is one lot there`,
    );
  }
  if (lots.length < min || lots.length > max) {
    report("lot-count", order.id, `${nameOf(order, step)} has ${lots.length} lots, but may have ${min} to ${max}`);
  }
  if (lots.length > perMachine) {
    for (const [machine, there] of groupBy(lots, (lot) => lot.machine)) {
      if (there.length <= perMachine) continue;
      report(
        "lot-count",
        order.id,
        `${nameOf(order, step)} has ${there.length} lots on ${machine}, but may have ${perMachine}`,
      );
    }
  }
  for (const { id, quantity, mode } of lots) {
    const smallest = Math.min(mode.minQuantity, rest);
    if (quantity < smallest - TOLERANCE) {
      report("lot-size", id, `lot ${id} has ${shown(quantity)} units, but needs at least ${shown(smallest)}`);
    }
  }
}

/** Each lot by itself: its run time, its shifts, its order's release and its machine's blocked intervals. */
export function lotTimes(layout: Layout, report: Report): void {
  for (const lot of layout.lots) {
    if (lot.begun) continue;
    const { id, setupStart, start, end, machine } = lot;
    if (setupStart > start + TOLERANCE || start > end + TOLERANCE) {
      report("run-time", id, `lot ${id} must have setupStart ≤ start ≤ end`);
    } else if (!isPastCalendar(lot, layout)) runOf(lot, report);
    else if (!layout.isRunning) {
      report("calendar", id, `lot ${id} ends over ${YEARS_AHEAD} years past clock.origin, where no shifts reach`);
    }
    const release = releaseOf(lot.owner.order);
    if (setupStart < release - TOLERANCE) {
      report("release", id, `lot ${id} begins at ${shown(setupStart)}, before its release at ${shown(release)}`);
    }
    for (const { from, to } of lot.mode.machine.blocked) {
      if (setupStart < to - TOLERANCE && end > from + TOLERANCE) {
        report("blocked", id, `lot ${id} is on ${machine} while it is blocked from ${shown(from)} to ${shown(to)}`);
      }
    }
  }
}

function runOf({ id, start, end, quantity, mode }: LinkedLot, report: Report): void {
  const { calendar } = mode;
  const machine = calendar === mode.machine.calendar ? mode.machine.id : `${mode.machine.id} and its crew`;
  const needed = runTime(mode, quantity);
  const worked = workBetween(calendar, start, end);
  if (worked < needed - TOLERANCE || worked > Math.max(needed, mode.maxTime) + TOLERANCE) {
    const stay = mode.maxTime > needed ? ` and may stay ${shown(mode.maxTime)}` : "";
    report("run-time", id, `lot ${id} runs for ${shown(worked)} of working time, but needs ${shown(needed)}${stay}`);
  }
  const margin = 2 * TOLERANCE;
  if (needed > margin && (isIdle(calendar, start, margin) || isIdle(calendar, end - margin, margin))) {
    report("calendar", id, `lot ${id} starts or ends outside the shifts of ${machine}`);
  } else if (!mode.pausable && end - start > worked + TOLERANCE) {
    report("calendar", id, `lot ${id} spans a break of ${machine}, but step ${mode.step.id} may not pause`);
  }
}

function isIdle(calendar: Calendar, from: number, length: number): boolean {
  return workBetween(calendar, from, from + length) <= 0;
}
