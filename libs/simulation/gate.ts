import { hasSupplies } from "#model/product";
import type { LotHappening } from "./happenings.js";
import { LATE, type Holdings } from "./holdings.js";
import type { LinkedLot, LinkedMachine } from "./linked.js";
import { isGated, type Machines } from "./machines.js";
import { ON_TIME } from "./progress.js";

/** A lot whose setup or run is due, and whether it is the next on its machine. */
interface Claimant {
  readonly subject: LinkedLot;
  readonly machine: LinkedMachine;
  readonly due: number;
  readonly isNext: boolean;
}

/** A lot goes before its time only if fewer than this many lots on each machine are due between now and then. */
const LOOK_AHEAD = 4;

/**
 * Lets the setups and runs begin that need people, tools or materials. They are served in the order of their planned
 * times: one passes another, be that late or itself early, only if it leaves that what it needs.
 */
export class Gate {
  /** After a look that let nothing begin: when time alone may change that. */
  nextLook = Infinity;
  /** And the first lot that it turned away though its transfers were there. */
  turnedAway: LinkedLot | undefined = undefined;
  /** The machines whose next lot has to pass here. */
  private readonly gated = new Set<LinkedMachine>();

  constructor(
    private readonly linked: readonly LinkedMachine[],
    private readonly machines: Machines,
    private readonly holdings: Holdings,
  ) {}

  /** Looks again whether a machine is at the gate, and says so. */
  watch(machine: LinkedMachine): boolean {
    const waits = isGated(machine);
    if (waits) this.gated.add(machine);
    else this.gated.delete(machine);
    return waits;
  }

  /** When to look next, after something has happened at this time. */
  firstLook(time: number): number {
    return this.machines.mayBeEarly && this.gated.size > 0 ? time : Math.max(time, this.firstDue(-Infinity));
  }

  /** The earliest planned time among the lots at the gate that are due after `time`. */
  private firstDue(time: number): number {
    let first = Infinity;
    for (const machine of this.gated) {
      const due = dueOf(nextOn(machine));
      if (due > time && due < first) first = due;
    }
    return first;
  }

  /**
   * What begins now. With `lends`, nothing is kept for lots that only wait. That is for a floor on which they would
   * otherwise wait for each other.
   */
  look(now: number, lends = false): LotHappening | undefined {
    const { holdings } = this;
    holdings.ofBegun(now, lends);
    this.nextLook = this.firstDue(now);
    this.turnedAway = undefined;
    const claimants = this.claimants(now);
    const found: (LotHappening | undefined)[] = [];
    let next: LotHappening | undefined;
    for (let at = 0, ahead = 0; at < claimants.length && !next; at++) {
      const { subject, machine, due, isNext } = claimants[at];
      if (!isNext) continue;
      for (; !lends && claimants[ahead].due + LATE <= due; ahead++)
        holdings.reserve(claimants[ahead].subject, found[ahead]?.times);
      const own = (found[at] = this.machines.admitted(machine, now));
      if (own && own.time < now + ON_TIME) next = own;
      else if (own) this.nextLook = Math.min(this.nextLook, own.time);
      else if (this.machines.readyAt(subject) < Infinity) this.turnedAway ??= subject;
    }
    holdings.clear();
    this.nextLook = Math.min(this.nextLook, holdings.nextExpiry);
    return next;
  }

  private claimants(now: number): Claimant[] {
    const claimants: Claimant[] = [];
    const until = this.machines.mayBeEarly ? this.seenUntil(now) : now;
    for (const machine of this.linked) {
      const next = this.gated.has(machine) ? nextOn(machine) : undefined;
      for (const subject of machine.lots) {
        if (subject.lot.phase === "running") continue;
        const due = dueOf(subject);
        if (due > until) break;
        if (subject === next || hasSupplies(subject.mode))
          claimants.push({ subject, machine, due, isNext: subject === next });
      }
    }
    return claimants.sort((a, b) => a.due - b.due);
  }

  /** How far a look goes. Each lot that an early one passes has to be booked, so it cannot cover the whole plan. */
  private seenUntil(now: number): number {
    let until = Infinity;
    for (const { own, lots } of this.linked) {
      let at = own.active.length;
      while (at < lots.length && dueOf(lots[at]) <= now) at++;
      if (at + LOOK_AHEAD < lots.length) until = Math.min(until, dueOf(lots[at + LOOK_AHEAD - 1]));
    }
    return until;
  }
}

function nextOn({ own, lots }: LinkedMachine): LinkedLot {
  return lots[lots[0].lot.phase === "setup" ? 0 : own.active.length];
}

function dueOf({ lot }: LinkedLot): number {
  return lot.phase === "setup" ? lot.start : lot.setupStart;
}
