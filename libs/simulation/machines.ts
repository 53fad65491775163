import { workBetween } from "#model/calendar";
import { releaseOf } from "#model/order";
import { isSteady, type Mode } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { yieldOf } from "#model/work";
import { runsLoads } from "#planner/capacity/kinds";
import type { Occupancy } from "#planner/capacity/occupancy";
import { ofLot, ofMachine, type Happening, type LotHappening } from "./happenings.js";
import type { LinkedLot, LinkedMachine } from "./linked.js";
import type { Luck } from "./luck.js";
import { startAfterSetup, timesByPlan } from "./placing.js";
import { afterWork, paceOf, reaches, shareLoad, snap } from "./progress.js";
import type { FloorLot, Site } from "./state.js";
import type { Waits } from "./waits.js";

/** Says what a simulated machine does next, if nothing comes between. */
export class Machines {
  constructor(
    private readonly site: Site,
    private readonly all: readonly LinkedMachine[],
    private readonly occupancy: Occupancy,
    private readonly luck: Luck,
    private readonly waits: Waits | undefined,
  ) {}

  next(linked: LinkedMachine): Happening | undefined {
    const { active, queue, outage } = linked.own;
    const isByChance = !this.luck.replaysFailures;
    if (outage) return isByChance ? this.repair(linked) : undefined;
    let next: Happening | undefined;
    for (let at = 0; at < active.length; at++) {
      const inside = linked.lots[at];
      next = earlier(next, inside.lot.phase === "setup" ? this.afterSetup(linked, inside) : this.end(linked, inside));
    }
    if (queue.length > 0) next = earlier(next, this.beginning(linked));
    return linked.machine.failures && isByChance ? earlier(next, this.failure(linked)) : next;
  }

  /** When the last transfer or order that the lot needs for its start was there; Infinity while one is missing. */
  private readyAt(linked: LinkedLot): number {
    let time = this.waits?.until(linked) ?? 0;
    const { inflows } = linked.lot;
    for (let at = 0; at < inflows.length; at++) {
      const { transfers } = inflows[at];
      for (let index = 0; index < transfers.length; index++) {
        const { gates, phase, arrive } = transfers[index];
        if (gates) time = Math.max(time, phase === "arrived" ? arrive : Infinity);
      }
    }
    return time;
  }

  /** The next lot or load of the queue begins: with its setup if it needs one, for which no material is needed. */
  private beginning({ machine, own, lots }: LinkedMachine): Happening | undefined {
    const { time, revisedAt } = this.site.state;
    const first = own.active.length;
    const head = lots[first];
    const load = [head];
    if (runsLoads(machine))
      for (let at = first + 1; at < lots.length && shareLoad(head.lot, lots[at].lot); at++) load.push(lots[at]);
    let earliest = Math.max(own.touchedAt, revisedAt);
    let ready = 0;
    for (let at = 0; at < load.length; at++) {
      // An order's release can have been put off after material left for its lot.
      earliest = Math.max(earliest, releaseOf(load[at].owner.order));
      if (this.occupancy.rivals(load[at].mode).length > 0) {
        if (!this.isInTurn(load[at])) return undefined;
        // What another machine has given back is there only from now on.
        earliest = Math.max(earliest, time);
      }
      ready = Math.max(ready, this.readyAt(load[at]));
    }
    const times = timesByPlan(this.occupancy, load, earliest, ready === Infinity ? 0 : ready);
    if (times.setupStart < times.start) return ofLot("lot.setup", times.setupStart, own, head);
    if (ready === Infinity || times.start === Infinity) return undefined;
    let next: LotHappening | undefined;
    for (let at = load.length - 1; at >= 0; at--) next = ofLot("lot.started", times.start, own, load[at], next);
    return next;
  }

  /**
   * Machines take what they share in the planned order. A lot that jumped it could hold a tool through its setup while
   * the lot that makes its material waits for that tool.
   */
  private isInTurn({ lot, mode }: LinkedLot): boolean {
    for (const { machine, own, lots } of this.all) {
      if (machine === mode.machine) continue;
      for (let at = own.active.length; at < lots.length && lots[at].lot.setupStart < lot.setupStart; at++)
        if (this.occupancy.compete(mode, lots[at].mode)) return false;
    }
    return true;
  }

  private afterSetup({ own }: LinkedMachine, linked: LinkedLot): Happening | undefined {
    const { lot, mode } = linked;
    const setupEnd = afterWork(mode.machine.calendar, lot.since, lot.work - lot.done);
    const ready = Math.max(setupEnd, this.readyAt(linked), this.site.state.revisedAt);
    if (ready === Infinity) return undefined;
    return ofLot("lot.started", startAfterSetup(lot, mode, Math.max(ready, own.touchedAt)), own, linked);
  }

  /** A running lot ends, and with it the rest of its load. */
  private end({ machine, own, lots }: LinkedMachine, linked: LinkedLot): Happening | undefined {
    const load = runsLoads(machine) && isAtWork(linked) ? lots.slice(0, own.active.length).filter(isAtWork) : [linked];
    const time = this.endOf(linked, this.luck.runFactor(load[0]));
    if (time === Infinity) return undefined;
    let first: LotHappening | undefined;
    for (let at = load.length - 1; at >= 0; at--) {
      first = ofLot("lot.finished", time, own, load[at], first);
      first.good = yieldOf(load[at].mode.step, load[at].lot.quantity);
    }
    return first;
  }

  /** Infinity while some of its material is missing. */
  private endOf({ lot, mode, sources }: LinkedLot, factor: number): number {
    let time = reaches(lot, mode, factor, 1);
    const { end } = this.site.shop.clock;
    if (time >= end && lot.end < end) time = pastLastShift(lot, mode, factor, end);
    // In open production, a lot cannot end before it has worked through its last transfer.
    for (let at = 0; isSteady(mode) && at < sources.length; at++) {
      for (const { gates, phase, arrive, quantity } of lot.inflows[at].transfers) {
        if (gates) continue;
        if (phase !== "arrived") return Infinity;
        const { step } = sources[at].lot;
        const ratio = mode.step.inputs.find(({ from }) => from.id === step)?.ratio ?? 1;
        const work = (factor * mode.timePerUnit * quantity) / ratio;
        time = Math.max(time, afterWork(paceOf(mode, "running"), arrive, work));
      }
    }
    return snap(time, lot.end);
  }

  private failure({ machine, own }: LinkedMachine): Happening | undefined {
    if (own.state !== "setup" && own.state !== "running") return undefined;
    const worn = own.timeIn.setup + own.timeIn.running - own.busyAtRepair;
    const time = own.since + Math.max(0, this.luck.lifetime(machine, own.failures + 1) - worn);
    const data = { machine: machine.id, expectedRepair: machine.failures?.mttr, simulated: true };
    return ofMachine({ type: "machine.failed", data }, time, own);
  }

  /** A failure that came from outside lasts as long as it was said to, or until someone reports the repair. */
  private repair({ machine, own }: LinkedMachine): Happening | undefined {
    const { outage, failures } = own;
    const time = outage?.simulated ? outage.since + this.luck.repairTime(machine, failures) : outage?.expectedUntil;
    return time === undefined
      ? undefined
      : ofMachine({ type: "machine.repaired", data: { machine: machine.id } }, time, own);
  }
}

function isAtWork({ lot }: LinkedLot): boolean {
  return lot.work > 0;
}

function earlier(a: Happening | undefined, b: Happening | undefined): Happening | undefined {
  return !a || (b && b.time < a.time) ? b : a;
}

/** A lot that bad luck keeps running when its machine's last shift ends is finished in overtime. */
function pastLastShift(lot: FloorLot, { machine: { calendar } }: Mode, factor: number, end: number): number {
  const left = workBetween(calendar, lot.since, end - TOLERANCE);
  return afterWork(calendar, lot.since, left) + lot.work * factor - lot.done - left;
}
