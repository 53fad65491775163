import { NOISE } from "#model/tolerance";
import type { Bookings } from "./bookings.js";
import type { Times } from "./placement.js";

/** What timelines keep by lot. Those that no lot is in together can share one. */
export class TimelineColumns {
  /** The timeline that the lot is in, or -1; and its neighbours there. */
  readonly owner: Int32Array;
  readonly before: Int32Array;
  readonly after: Int32Array;
  /** The times at which it is booked. */
  readonly setupStart: Float64Array;
  readonly start: Float64Array;
  readonly end: Float64Array;
  /** The first moment at which it was turned away; Infinity if it has not had to wait. */
  readonly waited: Float64Array;
  /** The lot that it waited for last, or -1. */
  readonly cause: Int32Array;
  /** The latest end of this lot and those before it. */
  readonly reach: Float64Array;
  timelines = 0;

  constructor(lots: Bookings, size: number) {
    this.owner = lots.ints(size, -1);
    this.before = lots.ints(size, -1);
    this.after = lots.ints(size, -1);
    this.setupStart = lots.floats(size);
    this.start = lots.floats(size);
    this.end = lots.floats(size);
    this.waited = lots.floats(size);
    this.cause = lots.ints(size, -1);
    this.reach = lots.floats(size);
  }
}

/** Lots in the order in which they begin, or begin to wait. It finds those around a time, whatever their keys. */
export class Timeline {
  /** What `find` has found. */
  readonly found: number[] = [];
  private readonly index: number;
  /** Its first lot and its last. */
  private readonly ends: Int32Array;
  private finger = -1;

  constructor(
    private readonly lots: Bookings,
    readonly columns: TimelineColumns,
  ) {
    this.index = columns.timelines++;
    this.ends = lots.ints(2, -1);
  }

  get latestEnd(): number {
    return this.ends[1] < 0 ? 0 : this.columns.reach[this.ends[1]];
  }

  has(lot: number): boolean {
    return lot >= 0 && this.columns.owner[lot] === this.index;
  }

  /** Puts the lots that run or wait at some time in this interval into `found`, and returns how many they are. */
  find(from: number, to: number): number {
    const { found } = this;
    const { before, reach, end } = this.columns;
    let count = 0;
    for (let lot = this.lastBefore(to - NOISE); lot >= 0 && reach[lot] > from + NOISE; lot = before[lot])
      if (end[lot] > from + NOISE) found[count++] = lot;
    return count;
  }

  /** Enters a lot, or moves it. */
  put(lot: number, times: Times, waited: number): void {
    const { lots, columns } = this;
    const { before, after } = columns;
    const since = Math.min(waited, times.setupStart);
    const staysPut =
      this.has(lot) &&
      (before[lot] < 0 || this.since(before[lot]) <= since) &&
      (after[lot] < 0 || since <= this.since(after[lot]));
    if (!staysPut) {
      if (this.has(lot)) this.remove(lot);
      const ahead = this.lastBefore(since);
      const behind = ahead < 0 ? this.ends[0] : after[ahead];
      lots.setInt(columns.owner, lot, this.index);
      this.join(ahead, lot);
      this.join(lot, behind);
    }
    if (columns.setupStart[lot] !== times.setupStart) lots.set(columns.setupStart, lot, times.setupStart);
    if (columns.start[lot] !== times.start) lots.set(columns.start, lot, times.start);
    if (columns.end[lot] !== times.end) lots.set(columns.end, lot, times.end);
    if (columns.waited[lot] !== waited) lots.set(columns.waited, lot, waited);
    this.finger = lot;
    this.extendReach(lot);
    if (!staysPut) this.extendReach(after[lot]);
  }

  remove(lot: number): void {
    const { before, after, owner } = this.columns;
    this.finger = before[lot] < 0 ? after[lot] : before[lot];
    this.join(before[lot], after[lot]);
    this.lots.setInt(owner, lot, -1);
    this.extendReach(after[lot]);
  }

  /** Says that the next times asked for will be near this lot's. */
  lookNear(lot: number): void {
    if (this.has(lot)) this.finger = lot;
  }

  private since(lot: number): number {
    const { setupStart, waited } = this.columns;
    return waited[lot] < setupStart[lot] ? waited[lot] : setupStart[lot];
  }

  private lastBefore(time: number): number {
    const { before, after } = this.columns;
    let lot = this.has(this.finger) ? this.finger : this.ends[1];
    while (lot >= 0 && this.since(lot) >= time) lot = before[lot];
    if (lot < 0) return -1;
    while (after[lot] >= 0 && this.since(after[lot]) < time) lot = after[lot];
    return (this.finger = lot);
  }

  private join(ahead: number, behind: number): void {
    const { lots, columns, ends } = this;
    if (ahead < 0) lots.setInt(ends, 0, behind);
    else lots.setInt(columns.after, ahead, behind);
    if (behind < 0) lots.setInt(ends, 1, ahead);
    else lots.setInt(columns.before, behind, ahead);
  }

  private extendReach(lot: number): void {
    const { before, after, reach, end } = this.columns;
    for (; lot >= 0; lot = after[lot]) {
      const latest = Math.max(end[lot], before[lot] < 0 ? 0 : reach[before[lot]]);
      if (latest === reach[lot]) return;
      this.lots.set(reach, lot, latest);
    }
  }
}
