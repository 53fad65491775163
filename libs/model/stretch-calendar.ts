import type { Calendar } from "./calendar.js";
import type { Clock } from "./clock.js";
import { countUpTo } from "./collections.js";
import { NOISE } from "./tolerance.js";

/** A stretch further than this from the one found last is found by bisection. */
const NEARBY = 8;

/**
 * Stretches of working time, laid out as far as anyone asks, up to the clock's end. There the work clock leaps ahead and
 * from then on always runs, so a far date needs nothing laid out.
 */
export abstract class StretchCalendar implements Calendar {
  abstract readonly longestStretch: number;
  /** From this time on all weeks are alike. */
  protected abstract readonly settledFrom: number;
  /** From this time on no stretch is longer than this. */
  protected abstract readonly settled: { readonly from: number; readonly longestStretch: number };
  protected readonly end: number;
  /** How far the work clock is ahead of the time after the end. It may start on the day before the origin. */
  protected readonly lead: number;
  // Stretch i is [opens[i], closes[i]), and the work clock reads workAtClose[i] at its end. The last of all is empty.
  protected readonly opens: number[] = [];
  protected readonly closes: number[] = [];
  private readonly workAtClose: number[] = [];
  protected isComplete = false;
  /** The stretch found last. Questions come close together, so the next search starts here. */
  private cursor = 0;
  // That stretch and the close of the one before it, at hand. They start empty.
  protected open = 0.5;
  protected close = 0.5;
  private closingWork = 0.5;
  private formerClose = 0.5;
  protected formerWork = 0.5;

  constructor(clock: Clock) {
    this.end = clock.end;
    this.lead = (3 * 86_400) / clock.secondsPerUnit;
  }

  workAt(time: number): number {
    if (!(time < this.close && time >= this.formerClose)) {
      if (time >= this.end) return time + this.lead;
      this.seek(this.closes, time);
    }
    return this.closingWork - (this.close - Math.max(time, this.open));
  }

  startOf(work: number): number {
    return this.momentOf(work, work + NOISE);
  }

  endOf(work: number): number {
    return this.momentOf(work, work - NOISE);
  }

  unbrokenFrom(time: number, duration: number): number {
    if (duration > this.longestStretch + NOISE) return Infinity;
    const until = duration > this.settled.longestStretch + NOISE ? Math.min(this.settled.from, this.end) : this.end;
    for (let start = time; start < until;) {
      const stretch = this.firstAbove(start + NOISE);
      start = Math.max(start, this.opens[stretch]);
      // The last stretch may still grow, so lay the days out past the end before judging it.
      this.firstAbove(start + duration);
      if (start + duration <= this.closes[stretch] + NOISE) return start;
      start = this.closes[stretch];
    }
    return Math.max(time, this.end);
  }

  nextChange(time: number): number {
    if (time + NOISE >= this.end) return Infinity;
    const stretch = this.firstAbove(time + NOISE);
    return this.opens[stretch] > time + NOISE ? this.opens[stretch] : this.closes[stretch];
  }

  settledBefore(end: number): number {
    return Math.min(end, this.settledFrom);
  }

  /** Adds the next stretches, if there are any just now, and says when there will be no more. */
  protected abstract layOutMore(): void;

  protected addStretch(from: number, to: number): void {
    const last = this.opens.length - 1;
    if (last >= 0 && from <= this.closes[last]) {
      this.workAtClose[last] += Math.max(0, to - this.closes[last]);
      this.closes[last] = Math.max(to, this.closes[last]);
    } else if (to > from) {
      this.opens.push(from);
      this.closes.push(to);
      this.workAtClose.push((last < 0 ? 0 : this.workAtClose[last]) + to - from);
    }
  }

  protected complete(): void {
    this.opens.push(this.end);
    this.closes.push(this.end);
    this.workAtClose.push(this.workAtClose.at(-1) ?? 0);
    this.isComplete = true;
  }

  /** The moment with this reading, in the stretch that has the reading `near`. */
  protected momentOf(work: number, near: number): number {
    if (!(near < this.closingWork && near >= this.formerWork)) {
      if (work >= this.end + this.lead) return work - this.lead;
      this.seek(this.workAtClose, near);
    }
    return Math.min(this.close, Math.max(this.open, this.close - (this.closingWork - work)));
  }

  /** The first stretch that closes after this time. */
  protected firstAbove(time: number): number {
    return time < this.close && time >= this.formerClose ? this.cursor : this.seek(this.closes, time);
  }

  /** Turns to the first stretch whose entry in `ends`, one of the rising lists above, exceeds the value; or else to the last. */
  private seek(ends: number[], value: number): number {
    while (ends[ends.length - 1] <= value && !this.isComplete) this.layOutMore();
    let stretch = ends[ends.length - 1] <= value ? ends.length - 1 : -1;
    for (let near = this.cursor, steps = 0; stretch < 0 && steps < NEARBY; steps++) {
      if (ends[near] <= value) near++;
      else if (near > 0 && ends[near - 1] > value) near--;
      else stretch = near;
    }
    if (stretch < 0) stretch = countUpTo(ends, value);
    this.open = this.opens[stretch];
    this.close = this.closes[stretch];
    this.closingWork = this.workAtClose[stretch];
    this.formerClose = stretch > 0 ? this.closes[stretch - 1] : -Infinity;
    this.formerWork = stretch > 0 ? this.workAtClose[stretch - 1] : -Infinity;
    return (this.cursor = stretch);
  }
}
