import { BEGUN } from "./bookings.js";
import { Company } from "./company.js";
import { MachineCapacity } from "./machine-capacity.js";
import type { Placement } from "./placement.js";

/** What shared and batch machines have in common: no setups, and a lot of length zero is in nobody's way. */
export abstract class MultiOrderMachine extends MachineCapacity {
  protected readonly company = new Company();

  seek(lot: Placement): number {
    lot.ahead = lot.run > 0 ? this.sequence.lastUpTo(lot.key) : -1;
    lot.behind = lot.run > 0 ? this.sequence.next(lot.ahead) : -1;
    return 0;
  }

  busyMiss(lots: readonly number[]): number {
    const { start, end, machine: on } = this.lots;
    const { index, blocked, minBusy, maxBusy } = this.machine;
    let [longest, first, last] = [0, Infinity, -Infinity];
    for (const lot of lots) {
      if (on[lot] !== index) continue;
      longest = Math.max(longest, end[lot] - start[lot]);
      first = Math.min(first, start[lot]);
      last = Math.max(last, end[lot]);
    }
    let span = last - first;
    for (const { from, to } of blocked) span -= Math.max(0, Math.min(to, last) - Math.max(from, first));
    return Math.max(0, minBusy - longest) + Math.max(0, span - maxBusy);
  }

  /** On a real floor, a lot that should take no time may be running all the same. */
  protected takesRoom(lot: number): boolean {
    const { run, status, start, end } = this.lots;
    return run[lot] > 0 || (status[lot] === BEGUN && end[lot] > start[lot]);
  }

  /** Gives the lot its first times, from then on. */
  protected admit(lot: Placement, time: number): void {
    lot.from = Math.max(lot.from, this.front.end, time);
    lot.follow(0, 0);
  }
}
