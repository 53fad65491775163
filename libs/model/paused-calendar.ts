import { workBetween, type Calendar } from "./calendar.js";
import { countUpTo } from "./collections.js";
import type { Interval } from "./interval.js";
import { NOISE } from "./tolerance.js";

/** A calendar with some intervals taken out of its working time. */
export class PausedCalendar implements Calendar {
  readonly longestStretch: number;
  private readonly ends: number[];
  /** The reading at which the work clock stands during each pause. */
  private readonly readings: number[] = [];
  /** The working time that the first n pauses take away. */
  private readonly lost: number[] = [0];

  /** `pauses` must be sorted and disjoint. */
  constructor(
    private readonly shifts: Calendar,
    private readonly pauses: readonly Interval[],
  ) {
    this.longestStretch = shifts.longestStretch;
    this.ends = pauses.map(({ to }) => to);
    pauses.forEach(({ from, to }, at) => {
      this.readings.push(shifts.workAt(from) - this.lost[at]);
      this.lost.push(this.lost[at] + workBetween(shifts, from, to));
    });
  }

  workAt(time: number): number {
    const past = countUpTo(this.ends, time);
    const isPaused = past < this.pauses.length && time >= this.pauses[past].from;
    return isPaused ? this.readings[past] : this.shifts.workAt(time) - this.lost[past];
  }

  startOf(work: number): number {
    const past = countUpTo(this.readings, work + NOISE);
    const start = this.shifts.startOf(work + this.lost[past]);
    return past > 0 ? Math.max(start, this.ends[past - 1]) : start;
  }

  endOf(work: number): number {
    const past = countUpTo(this.readings, work - NOISE);
    const end = this.shifts.endOf(work + this.lost[past]);
    return past < this.pauses.length ? Math.min(end, this.pauses[past].from) : end;
  }

  unbrokenFrom(time: number, duration: number): number {
    for (let start = time; ;) {
      start = this.shifts.unbrokenFrom(start, duration);
      const next = this.pauses.at(countUpTo(this.ends, start + NOISE));
      if (!next || start + duration <= next.from + NOISE) return start;
      start = next.to;
    }
  }

  nextChange(time: number): number {
    const next = this.pauses.at(countUpTo(this.ends, time + NOISE));
    if (next && next.from <= time + NOISE) return next.to;
    return Math.min(next?.from ?? Infinity, this.shifts.nextChange(time));
  }

  settledBefore(end: number): number {
    const last = this.pauses.findLast(({ from }) => from < end);
    return Math.max(this.shifts.settledBefore(end), !last ? 0 : last.to < end ? last.to : last.from);
  }
}
