import { workBetween } from "#model/calendar";
import { releaseOf } from "#model/order";
import { hasSupplies, isSteady, runTime, type Mode } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { yieldOf } from "#model/work";
import { timesAlone } from "#planner/capacity/alone";
import { holdsOne, isWalkIn, runsLoads } from "#planner/capacity/kinds";
import type { Occupancy } from "#planner/capacity/occupancy";
import { ofLot, ofMachine, type Happening, type LotHappening } from "./happenings.js";
import { isHeldBack } from "./held-back.js";
import type { LinkedLot, LinkedMachine } from "./linked.js";
import type { Luck } from "./luck.js";
import { startAfterSetup, timesByPlan } from "./placing.js";
import { afterWork, paceOf, plannedLength, reaches, shareLoad, snap } from "./progress.js";
import type { FloorLot, Site } from "./state.js";
import type { Waits } from "./waits.js";

/** Says what a simulated machine does next, if nothing comes between. What needs more than the machine begins at the gate. */
export class Machines {
  constructor(
    private readonly site: Site,
    private readonly occupancy: Occupancy,
    private readonly luck: Luck,
    private readonly waits: Waits | undefined,
    /** Whether the floor can get ahead of a plan. One without noise or failures cannot, and needs only the planned times. */
    readonly mayBeEarly: boolean,
  ) {}

  next(linked: LinkedMachine, isAtGate: boolean): Happening | undefined {
    const { active, queue, outage } = linked.own;
    const isByChance = !this.luck.replaysFailures;
    if (outage) return isByChance ? this.repair(linked) : undefined;
    let next: Happening | undefined;
    for (let at = 0; at < active.length; at++) {
      const inside = linked.lots[at];
      if (inside.lot.phase !== "setup") next = earlier(next, this.end(linked, inside));
      else if (!isAtGate) next = earlier(next, this.afterSetup(linked, inside, 0));
    }
    const mayBegin = queue.length > 0 && !isAtGate && (active.length === 0 || !holdsOne(linked.machine));
    if (mayBegin) next = earlier(next, this.beginning(linked, 0));
    return linked.machine.failures && isByChance ? earlier(next, this.failure(linked)) : next;
  }

  /** The next setup or run on a machine at the gate, from now on and beside all that is held. It comes with its times. */
  admitted(linked: LinkedMachine, now: number): LotHappening | undefined {
    const [first] = linked.lots;
    return first.lot.phase === "setup" ? this.afterSetup(linked, first, now) : this.beginning(linked, now);
  }

  /** When the last transfer or order that the lot needs for its start was there; Infinity while one is missing. */
  readyAt(linked: LinkedLot): number {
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

  /** Whether the lot begins as soon as it can. */
  isPrompt(linked: LinkedLot): boolean {
    return this.mayBeEarly && (linked.isPrompt ??= !isHeldBack(this.site, linked.lot));
  }

  /** Works out when the machine should want the material of the lots that are next on it. Returns those for which that has changed. */
  sendForMaterial(linked: LinkedMachine): LinkedLot[] {
    const { machine, own, lots } = linked;
    const wanting = (load: readonly LinkedLot[], time: number): LinkedLot[] => {
      const changed = load.filter(({ wantedAt }) => wantedAt !== time);
      for (const lot of changed) lot.wantedAt = time;
      return changed;
    };
    const inside = lots.slice(0, own.active.length);
    const setUp = inside.filter((lot) => lot.lot.phase === "setup" && this.isPrompt(lot));
    const changed = setUp.flatMap((lot) => wanting([lot], lot.lot.setupStart));
    if (own.queue.length === 0) return changed;
    const load = nextLoad(linked);
    const [{ mode, quantity }] = load;
    let [free, ready] = [own.outage ? Infinity : own.lastEnd, 0];
    for (const { lot } of isWalkIn(machine) ? [] : inside)
      free = Math.max(free, lot.phase === "setup" ? Infinity : lot.end);
    for (const lot of load) {
      free = Math.max(free, releaseOf(lot.owner.order));
      ready = Math.max(ready, this.isPrompt(lot) ? this.expectedAt(lot) : Infinity);
    }
    const isKnown = Math.max(free, ready) < Infinity;
    const time = isKnown ? timesAlone(mode, runTime(mode, quantity), mode.setup, free, ready).setupStart : Infinity;
    return [...changed, ...wanting(load, time)];
  }

  /** When the lot's material should be there if it is sent as soon as it is made; Infinity until all of it is being made. */
  private expectedAt(linked: LinkedLot): number {
    let time = this.waits?.until(linked) ?? 0;
    linked.sources.forEach(({ lot: source }, at) => {
      const made = source.phase === "running" || source.phase === "finished" ? source.end : Infinity;
      for (const { phase, depart, arrive } of linked.lot.inflows[at].transfers)
        time = Math.max(time, phase === "planned" ? made + (arrive - depart) : arrive);
    });
    return time;
  }

  /** The next lot or load of the queue begins: with its setup if it needs one, for which no material is needed. */
  private beginning(linked: LinkedMachine, from: number): LotHappening | undefined {
    const { own } = linked;
    const load = nextLoad(linked);
    let earliest = Math.max(from, own.touchedAt, this.site.state.revisedAt);
    let ready = 0;
    let expected = 0;
    for (let at = 0; at < load.length; at++) {
      expected = Math.max(expected, this.isPrompt(load[at]) ? this.expectedAt(load[at]) : Infinity);
      // An order's release can have been put off after material left for its lot.
      earliest = Math.max(earliest, releaseOf(load[at].owner.order));
      ready = Math.max(ready, this.readyAt(load[at]));
    }
    // A prompt lot is set up for the moment at which its material is expected. Until that is known, it keeps to the plan.
    const times =
      expected < Infinity
        ? timesByPlan(this.occupancy, load, Math.max(earliest, this.site.state.time), expected, true)
        : timesByPlan(this.occupancy, load, earliest, ready === Infinity ? 0 : ready, false);
    const { setupStart, start, end } = times;
    if (start === Infinity || (ready === Infinity && setupStart >= start)) return undefined;
    let next: LotHappening | undefined;
    if (setupStart < start) next = ofLot("lot.setup", setupStart, own, load[0]);
    else for (let at = load.length - 1; at >= 0; at--) next = ofLot("lot.started", start, own, load[at], next);
    if (next && hasSupplies(load[0].mode)) next.times = { setupStart, start, end };
    return next;
  }

  private afterSetup({ own }: LinkedMachine, linked: LinkedLot, from: number): LotHappening | undefined {
    const { lot, mode } = linked;
    const setupEnd = afterWork(mode.setupCalendar, lot.since, lot.work - lot.done);
    const ready = Math.max(from, setupEnd, this.readyAt(linked), this.site.state.revisedAt);
    if (ready === Infinity) return undefined;
    const start = startAfterSetup(this.occupancy, lot, mode, Math.max(ready, own.touchedAt), this.isPrompt(linked));
    if (start === Infinity) return undefined;
    const next = ofLot("lot.started", start, own, linked);
    if (hasSupplies(mode))
      next.times = {
        setupStart: start,
        start,
        end: afterWork(paceOf(mode, "running"), start, plannedLength(lot, mode)),
      };
    return next;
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

/** Whether the next setup or run on a machine needs people, tools or materials, and waits for nothing on the machine. */
export function isGated(linked: LinkedMachine): boolean {
  const { machine, own, lots } = linked;
  if (own.outage || lots.length === 0) return false;
  if (own.active.length > 0 && holdsOne(machine)) return lots[0].lot.phase === "setup" && hasSupplies(lots[0].mode);
  return own.queue.length > 0 && nextLoad(linked).some(({ mode }) => hasSupplies(mode));
}

/** The first lot of a machine's queue, with those that are planned as one load with it. */
function nextLoad({ machine, own, lots }: LinkedMachine): LinkedLot[] {
  const first = own.active.length;
  const load = [lots[first]];
  if (runsLoads(machine))
    for (let at = first + 1; at < lots.length && shareLoad(load[0].lot, lots[at].lot); at++) load.push(lots[at]);
  return load;
}

function isAtWork({ lot }: LinkedLot): boolean {
  return lot.work > 0;
}

function earlier(a: Happening | undefined, b: Happening | undefined): Happening | undefined {
  return !a || (b && b.time < a.time) ? b : a;
}

/** A lot that bad luck keeps running when its last shift ends is finished in overtime. */
function pastLastShift(lot: FloorLot, { calendar }: Mode, factor: number, end: number): number {
  const left = workBetween(calendar, lot.since, end - TOLERANCE);
  return afterWork(calendar, lot.since, left) + lot.work * factor - lot.done - left;
}
