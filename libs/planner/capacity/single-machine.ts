import { workBetween } from "#model/calendar";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { FROZEN, OFF_LIST, type Option } from "./bookings.js";
import { MachineCapacity } from "./machine-capacity.js";
import { isResetBetween, type Placement } from "./placement.js";

/** One lot at a time, each with a setup that depends on the lot directly ahead of it. */
export class SingleMachine extends MachineCapacity {
  earliest(lot: Placement): void {
    lot.follow(this.endOf(lot.ahead), this.familyOf(lot.ahead));
  }

  delayed({ behind, option, end }: Placement): number {
    return behind < 0 || this.leavesRoom(behind, option.family, end) ? -1 : behind;
  }

  keeps(lot: number): boolean {
    const { lots } = this;
    const ahead = lots.before[lot];
    return ahead < 0 || !lots.isFree(ahead) || this.leavesRoom(lot, this.familyOf(ahead), lots.end[ahead]);
  }

  book(lot: number): void {
    this.sequence.insert(lot);
    this.rebook(lot);
  }

  rebook(lot: number): void {
    this.lots.wake(this.lots.after[lot]);
  }

  release(lot: number): void {
    if (this.lots.before[lot] === OFF_LIST) return;
    this.rebook(lot);
    this.sequence.remove(lot);
  }

  seek(lot: Placement): number {
    const { lots } = this;
    const { start, after } = lots;
    const { ready, option } = lot;
    const run = lot.run - NOISE;
    let ahead = this.sequence.lastUpTo(lot.key);
    let behind = this.sequence.next(ahead);
    let passed = 0;
    for (; behind >= 0; behind = after[(ahead = behind)], passed++) {
      const latest = start[behind] - run;
      const free = this.endOf(ahead);
      if (latest < ready || latest < free) continue;
      const room = latest - shortestSetup(lots.optionOf(behind), option.family);
      if (room >= ready && room >= free + shortestSetup(option, this.familyOf(ahead))) break;
    }
    lot.ahead = ahead;
    lot.behind = behind;
    return passed;
  }

  /** Its setup and run, with what it adds to the next lot's setup. */
  timeTaken({ option, prepared, run, ahead, behind }: Placement): number {
    const own = option.setupTimes[prepared] + run;
    if (behind < 0) return own;
    const { setupTimes } = this.lots.optionOf(behind);
    return own + (setupTimes[option.family] - setupTimes[this.familyOf(ahead)]);
  }

  busyMiss(lots: readonly number[]): number {
    const { setupStart, start, end, machine: on } = this.lots;
    const { index, minBusy, maxBusy } = this.machine;
    let busy = 0;
    for (const lot of lots) {
      if (on[lot] !== index) continue;
      const { setupCalendar, calendar } = this.lots.optionOf(lot).mode;
      if (setupCalendar === calendar) busy += workBetween(calendar, setupStart[lot], end[lot]);
      else
        busy += workBetween(setupCalendar, setupStart[lot], start[lot]) + workBetween(calendar, start[lot], end[lot]);
    }
    return Math.max(0, minBusy - busy, busy - maxBusy);
  }

  /** Whether a lot still starts on time after one of this family and end. A fixed lot must keep its very setup. */
  private leavesRoom(lot: number, family: number, end: number): boolean {
    const { lots, machine } = this;
    const start = lots.start[lot];
    if (end > start + NOISE) return false;
    const { setupTimes, mode } = lots.optionOf(lot);
    if (lots.isFree(lot)) {
      // After a blocked interval it needed a fresh setup already.
      if (isResetBetween(machine, end, start)) return true;
      return workBetween(mode.setupCalendar, Math.max(end, lots.earliest[lot]), start) >= setupTimes[family] - NOISE;
    }
    const setupStart = lots.setupStart[lot];
    if (lots.status[lot] !== FROZEN || end > setupStart + NOISE) return false;
    const needed = setupTimes[isResetBetween(machine, end, setupStart) ? 0 : family];
    return Math.abs(needed - workBetween(mode.setupCalendar, setupStart, start)) < TOLERANCE / 10;
  }
}

/** After a lot of that family, whether or not a blocked interval comes between. */
function shortestSetup({ setupTimes }: Option, family: number): number {
  return Math.min(setupTimes[family], setupTimes[0]);
}
