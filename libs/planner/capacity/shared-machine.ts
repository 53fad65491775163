import type { Mode } from "#model/product";
import { NOISE } from "#model/tolerance";
import { OFF_LIST } from "./bookings.js";
import { MultiOrderMachine } from "./multi-order-machine.js";
import type { Placement } from "./placement.js";

const ROOM = -1;

/** Lots come and go as room allows. They enter in turn, so after a lot's start those ahead of it only leave. */
export class SharedMachine extends MultiOrderMachine {
  earliest(lot: Placement): void {
    const { ahead, option, quantity } = lot;
    if (ahead < 0 || lot.run <= 0 || this.isBoundless(option.mode)) return this.admit(lot, 0);
    this.admit(lot, this.lots.start[ahead]);
    for (let leaving; (leaving = this.awaited(option.mode, quantity, ahead, lot.start)) !== ROOM;)
      lot.beginFrom(this.lots.end[leaving]);
  }

  /** The machine fills up only when a lot starts, so those are the moments to look at. */
  delayed(lot: Placement): number {
    const { start, after } = this.lots;
    let overtaken = -1;
    for (let next = lot.behind; next >= 0 && start[next] <= lot.start + NOISE; next = after[next]) overtaken = next;
    if (overtaken >= 0) return overtaken;
    for (let next = lot.behind; next >= 0 && start[next] < lot.end - NOISE; next = after[next]) {
      if (this.awaited(lot.option.mode, lot.quantity, next, start[next]) !== ROOM) return next;
    }
    return -1;
  }

  keeps(lot: number): boolean {
    const { lots } = this;
    const { before, start, quantity } = lots;
    if (!this.hasFreeCompany(lot)) return true;
    const isInTurn = start[before[lot]] <= start[lot] + NOISE;
    return isInTurn && this.awaited(lots.optionOf(lot).mode, quantity[lot], before[lot], start[lot]) === ROOM;
  }

  book(lot: number): void {
    if (!this.takesRoom(lot) || this.isBoundless(this.lots.optionOf(lot).mode)) return;
    this.sequence.insert(lot);
    this.rebook(lot, this.lots.end[lot]);
    this.extendReach(this.lots.after[lot]);
  }

  rebook(lot: number, formerEnd: number): void {
    if (this.lots.before[lot] === OFF_LIST) return;
    this.wakeUntil(lot, Math.max(formerEnd, this.lots.end[lot]));
    this.extendReach(lot);
  }

  release(lot: number): void {
    const next = this.lots.after[lot];
    if (next === OFF_LIST) return;
    this.wakeUntil(lot, this.lots.end[lot]);
    this.sequence.remove(lot);
    this.extendReach(next);
  }

  override seek(lot: Placement): number {
    if (!this.isBoundless(lot.option.mode)) return super.seek(lot);
    lot.ahead = lot.behind = -1;
    return 0;
  }

  timeTaken(): number {
    return 0;
  }

  /** Such a lot neither waits for another nor keeps one out, so it takes no turn either. */
  private isBoundless({ step }: Mode): boolean {
    const { capacity, forbidden } = this.machine;
    return capacity === Infinity && forbidden.length === 0 && step.conditions.size === 0;
  }

  /** ROOM if a lot fits in with those up to `last` that are still inside at that time; or else the next of them to leave. */
  private awaited(mode: Mode, quantity: number, last: number, time: number): number {
    const { lots, company } = this;
    const { before, reach, end } = lots;
    let leaving = ROOM;
    company.clear().add(mode, quantity);
    for (let other = last; other >= 0 && reach[other] > time + NOISE; other = before[other]) {
      if (end[other] <= time + NOISE) continue;
      company.addLot(lots, other);
      if (leaving === ROOM || end[other] < end[leaving]) leaving = other;
    }
    return company.fits ? ROOM : leaving;
  }

  private hasFreeCompany(lot: number): boolean {
    const { before, reach, start, end } = this.lots;
    for (let other = before[lot]; other >= 0 && reach[other] > start[lot] + NOISE; other = before[other]) {
      if (end[other] > start[lot] + NOISE && this.lots.isFree(other)) return true;
    }
    return false;
  }

  /** Wakes the lots behind this one that start before then, and the first that does not. */
  private wakeUntil(lot: number, time: number): void {
    const { start, after } = this.lots;
    let next = after[lot];
    this.lots.wake(next);
    while (next >= 0 && start[next] < time - NOISE) this.lots.wake((next = after[next]));
  }

  /** Brings `reach` up to date from this lot on. */
  private extendReach(lot: number): void {
    const { before, after, reach, end } = this.lots;
    for (; lot >= 0; lot = after[lot]) {
      const latest = Math.max(end[lot], before[lot] < 0 ? 0 : reach[before[lot]]);
      if (latest === reach[lot]) return;
      this.lots.set(reach, lot, latest);
    }
  }
}
