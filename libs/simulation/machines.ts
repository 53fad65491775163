import { workBetween } from "#model/calendar";
import { lookUp } from "#model/collections";
import type { Machine } from "#model/machine";
import { isSteady, type Mode } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { yieldOf } from "#model/work";
import type { Luck } from "./luck.js";
import { followPlan, startAfterSetup } from "./placing.js";
import { afterWork, isInstant, mayShare, paceOf, shareLoad, snap } from "./progress.js";
import { refTo, type Upcoming } from "./reports.js";
import { modeAt, type FloorLot, type FloorMachine, type Site } from "./state.js";
import type { Waits } from "./waits.js";

/** What a simulated machine does next, if nothing comes between. Under a priority rule it needs no `waits`: a lot is taken only once it is free. */
export function nextOnMachine(
  site: Site,
  luck: Luck,
  waits: Waits | undefined,
  machine: Machine,
  own: FloorMachine,
): Upcoming | undefined {
  if (own.outage) return luck.replaysFailures ? undefined : nextRepair(luck, machine, own);
  let next: Upcoming | undefined;
  for (const id of own.active) {
    const lot = lookUp(site.state.lots, id);
    next = earlier(next, lot.phase === "setup" ? afterSetup(site, waits, own, lot) : finishing(site, luck, own, lot));
  }
  if (own.queue.length > 0) next = earlier(next, beginning(site, waits, machine, own));
  return machine.failures && !luck.replaysFailures ? earlier(next, nextFailure(luck, machine, own)) : next;
}

function earlier(a: Upcoming | undefined, b: Upcoming | undefined): Upcoming | undefined {
  return !a || (b && b.time < a.time) ? b : a;
}

/** When the last transfer or order that the lot needs for its start was there; Infinity while one is missing. */
function readyAt(waits: Waits | undefined, lot: FloorLot): number {
  let time = waits?.until(lot) ?? 0;
  for (const { transfers } of lot.inflows) {
    for (const { gates, phase, arrive } of transfers)
      if (gates) time = phase === "arrived" ? Math.max(time, arrive) : Infinity;
    if (time === Infinity) break;
  }
  return time;
}

/** The next lot or load of the queue begins: with its setup if it needs one, for which no material is needed. */
function beginning(site: Site, waits: Waits | undefined, machine: Machine, own: FloorMachine): Upcoming | undefined {
  const { lots, revisedAt } = site.state;
  const head = lookUp(lots, own.queue[0]);
  const needsRoom = machine.kind === "single" || !isInstant(head);
  if (needsRoom && machine.kind !== "shared" && own.active.length > 0) return undefined;
  const load = [{ lot: head, mode: modeAt(site, head) }];
  for (
    let at = 1;
    machine.kind === "batch" && at < own.queue.length && shareLoad(head, lookUp(lots, own.queue[at]));
    at++
  ) {
    const lot = lookUp(lots, own.queue[at]);
    load.push({ lot, mode: modeAt(site, lot) });
  }
  if (needsRoom && machine.kind === "shared") {
    const inside = [head, ...own.active.map((id) => lookUp(lots, id))];
    if (!mayShare(inside.map((lot) => ({ mode: modeAt(site, lot), quantity: lot.quantity })))) return undefined;
  }
  const earliest = Math.max(own.touchedAt, revisedAt);
  let ready = 0;
  for (const { lot } of load) ready = Math.max(ready, readyAt(waits, lot));
  const times = followPlan(site.state, load, own, earliest, ready === Infinity ? 0 : ready);
  if (times.setupStart < times.start)
    return { time: times.setupStart, reports: [{ type: "lot.setup", data: refTo(head) }] };
  if (ready === Infinity) return undefined;
  return { time: times.start, reports: load.map(({ lot }) => ({ type: "lot.started", data: refTo(lot) })) };
}

function afterSetup(site: Site, waits: Waits | undefined, own: FloorMachine, lot: FloorLot): Upcoming | undefined {
  const mode = modeAt(site, lot);
  const ready = Math.max(
    afterWork(mode.machine.calendar, lot.since, lot.work - lot.done),
    readyAt(waits, lot),
    site.state.revisedAt,
  );
  if (ready === Infinity) return undefined;
  return {
    time: startAfterSetup(lot, mode, Math.max(ready, own.touchedAt)),
    reports: [{ type: "lot.started", data: refTo(lot) }],
  };
}

/** When a running lot has really done this share of its run. */
export function reaches(lot: FloorLot, mode: Mode, factor: number, share: number): number {
  return afterWork(paceOf(mode, "running"), lot.since, lot.work * factor * share - lot.done);
}

function finishing(site: Site, luck: Luck, own: FloorMachine, lot: FloorLot): Upcoming | undefined {
  const mode = modeAt(site, lot);
  const load =
    mode.machine.kind === "batch" && lot.work > 0
      ? own.active.map((id) => lookUp(site.state.lots, id)).filter(({ work }) => work > 0)
      : [lot];
  const factor = luck.runFactor(load[0]);
  let time = reaches(lot, mode, factor, 1);
  const { end } = site.shop.clock;
  if (time >= end && lot.end < end) time = pastLastShift(lot, mode, factor, end);
  // In open production, a lot cannot end before it has worked through its last transfer.
  for (const { from, transfers } of isSteady(mode) ? lot.inflows : []) {
    for (const { gates, phase, arrive, quantity } of transfers) {
      if (gates) continue;
      if (phase !== "arrived") return undefined;
      const ratio = mode.step.inputs.find((input) => input.from.id === lookUp(site.state.lots, from).step)?.ratio ?? 1;
      time = Math.max(time, afterWork(paceOf(mode, "running"), arrive, (factor * mode.timePerUnit * quantity) / ratio));
    }
  }
  return {
    time: snap(time, lot.end),
    reports: load.map((own) => {
      const good = yieldOf((own === lot ? mode : modeAt(site, own)).step, own.quantity);
      const scrap = own.quantity - good;
      return { type: "lot.finished", data: { ...refTo(own), good, ...(scrap > 0 && { scrap }) } };
    }),
  };
}

/** A lot that bad luck keeps running when its machine's last shift ends is finished in overtime. */
function pastLastShift(lot: FloorLot, { machine: { calendar } }: Mode, factor: number, end: number): number {
  const left = workBetween(calendar, lot.since, end - TOLERANCE);
  return afterWork(calendar, lot.since, left) + lot.work * factor - lot.done - left;
}

function nextFailure(luck: Luck, machine: Machine, own: FloorMachine): Upcoming | undefined {
  if (own.state !== "setup" && own.state !== "running") return undefined;
  const worn = own.timeIn.setup + own.timeIn.running - own.busyAtRepair;
  const time = own.since + Math.max(0, luck.lifetime(machine, own.failures + 1) - worn);
  return {
    time,
    reports: [
      {
        type: "machine.failed",
        data: { machine: machine.id, expectedRepair: machine.failures?.mttr, simulated: true },
      },
    ],
  };
}

/** A failure that came from outside lasts as long as it was said to, or until someone reports the repair. */
function nextRepair(luck: Luck, machine: Machine, { outage, failures }: FloorMachine): Upcoming | undefined {
  const time = outage?.simulated ? outage.since + luck.repairTime(machine, failures) : outage?.expectedUntil;
  return time === undefined
    ? undefined
    : { time, reports: [{ type: "machine.repaired", data: { machine: machine.id } }] };
}
