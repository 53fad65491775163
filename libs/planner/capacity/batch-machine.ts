import { workBetween } from "#model/calendar";
import type { Mode } from "#model/product";
import { NOISE } from "#model/tolerance";
import { BEGUN, FROZEN, OFF_LIST, type Bookings } from "./bookings.js";
import { mayLast } from "./company.js";
import { MultiOrderMachine } from "./multi-order-machine.js";
import type { Placement } from "./placement.js";

/** One load at a time. Lots with the same key are a load, and are placed as one. */
export class BatchMachine extends MultiOrderMachine {
  earliest(lot: Placement): void {
    const { start, end, before, status } = this.lots;
    let { ahead } = lot;
    if (ahead < 0 || lot.run <= 0) return this.admit(lot, 0);
    lot.hasJoined = lot.mayJoin && this.canJoin(lot);
    if (lot.hasJoined) {
      lot.setupStart = lot.start = start[ahead];
      lot.end = end[ahead];
      return;
    }
    // On a real floor, loads can overlap; the next one waits for them all.
    let free = end[ahead];
    while (status[ahead] === BEGUN && (ahead = before[ahead]) >= 0) free = Math.max(free, end[ahead]);
    this.admit(lot, free);
  }

  delayed({ behind, end, hasJoined }: Placement): number {
    return behind < 0 || hasJoined || end <= this.lots.start[behind] + NOISE ? -1 : behind;
  }

  keeps(lot: number): boolean {
    const { lots } = this;
    const ahead = lots.before[loadLeader(lots, lot)];
    return ahead < 0 || !lots.isFree(ahead) || lots.end[ahead] <= lots.start[lot] + NOISE;
  }

  book(lot: number): void {
    if (!this.takesRoom(lot)) return;
    this.sequence.insert(lot);
    this.wakeLoads(lot);
  }

  rebook(lot: number): void {
    const { after, key } = this.lots;
    if (after[lot] >= 0 && key[after[lot]] !== key[lot]) this.lots.wake(after[lot]);
  }

  release(lot: number): void {
    const { before, key } = this.lots;
    if (before[lot] === OFF_LIST) return;
    this.wakeLoads(lot);
    if (before[lot] >= 0 && key[before[lot]] === key[lot]) this.lots.wake(before[lot]);
    this.sequence.remove(lot);
  }

  timeTaken({ hasJoined, run }: Placement): number {
    return hasJoined ? 0 : run;
  }

  /** Whether there is room for one more lot in the load that `member` is in. */
  hasRoom(member: number, mode: Mode, quantity: number): boolean {
    const { lots, company } = this;
    const { after, key } = lots;
    company.clear();
    for (let lot = loadLeader(lots, member); lot >= 0 && key[lot] === key[member]; lot = after[lot])
      company.addLot(lots, lot);
    return company.add(mode, quantity).fits;
  }

  /** Whether the load ahead can take the lot without changing its times. */
  private canJoin({ ahead, option, quantity, run, pausable, from, ready }: Placement): boolean {
    const { start, end, status } = this.lots;
    if (status[ahead] > FROZEN || start[ahead] < Math.max(from, ready) - NOISE) return false;
    const [{ calendar }, theirs] = [option.mode, this.lots.optionOf(ahead).mode.calendar];
    const length = workBetween(calendar, start[ahead], end[ahead]);
    const shorter = calendar === theirs ? length : Math.min(length, workBetween(theirs, start[ahead], end[ahead]));
    const mayPause = pausable && calendar === theirs;
    const suits = mayLast(option.mode, run, length) && (mayPause || end[ahead] - start[ahead] <= shorter + NOISE);
    return suits && this.hasRoom(ahead, option.mode, quantity);
  }

  /** Wakes the rest of the lot's load, and the next load. */
  private wakeLoads(lot: number): void {
    const { after, key } = this.lots;
    let next = after[lot];
    this.lots.wake(next);
    while (next >= 0 && key[next] === key[lot]) this.lots.wake((next = after[next]));
  }
}

/** The first lot of the load that this one is in. */
export function loadLeader({ before, key }: Bookings, lot: number): number {
  while (before[lot] >= 0 && key[before[lot]] === key[lot]) lot = before[lot];
  return lot;
}

/** Writes the lots of a load into `members`, and returns how many they are. */
export function collectLoad(lots: Bookings, member: number, members: Int32Array): number {
  const { after, key } = lots;
  let count = 0;
  for (let lot = loadLeader(lots, member); lot >= 0 && key[lot] === key[member]; lot = after[lot])
    members[count++] = lot;
  return count;
}
