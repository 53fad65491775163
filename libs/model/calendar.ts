import { DAY_MS, dayOf, type Clock } from "./clock.js";
import { greatest } from "./collections.js";
import { InputError, type Path } from "./input-error.js";
import { mergeIntervals, type Interval } from "./interval.js";
import { WEEKDAYS, type CalendarSpec } from "./scenario.js";
import { NOISE } from "./tolerance.js";

/**
 * When a machine works. "Work" is a reading of a clock that runs only during shifts, so the working time
 * between two moments is the difference of their readings.
 */
export interface Calendar {
  /** The longest unbroken working time in an ordinary week. */
  readonly longestStretch: number;
  workAt(time: number): number;
  /** The last moment with this reading: where work that follows it begins. */
  startOf(work: number): number;
  /** The first moment with this reading: where work that leads up to it ends. */
  endOf(work: number): number;
  /** The first start, from `time` on, of an unbroken stretch of this length; Infinity if there is none. */
  unbrokenFrom(time: number, duration: number): number;
  /** The next moment after `time` at which to look again whether the machine works. */
  nextChange(time: number): number;
}

export const ALWAYS: Calendar = {
  longestStretch: Infinity,
  workAt: (time) => time,
  startOf: (work) => work,
  endOf: (work) => work,
  unbrokenFrom: (time) => time,
  nextChange: () => Infinity,
};

export function workBetween(calendar: Calendar, from: number, to: number): number {
  return calendar.workAt(to) - calendar.workAt(from);
}

export function isWorking(calendar: Calendar, time: number): boolean {
  return calendar.startOf(calendar.workAt(time)) <= time + NOISE;
}

const YEARS_AHEAD = 100;
/** 1 January 1970 was a Thursday. */
const WEEKDAY_OF_DAY_ZERO = 3;

/** Weekly shifts, laid out day by day as far as anyone asks. */
export class ShiftCalendar implements Calendar {
  readonly longestStretch: number;
  /** For each weekday, its shifts in milliseconds after midnight. */
  private readonly week: Interval[][];
  private readonly closed: Set<number>;
  private readonly firstDay: number;
  private nextDay: number;
  // Stretch i is [opens[i], closes[i]), and the work clock reads workAtClose[i] at its end.
  private readonly opens: number[] = [];
  private readonly closes: number[] = [];
  private readonly workAtClose: number[] = [];
  /** The stretch found last. Questions come close together, so the next search starts here. */
  private cursor = 0;

  constructor(
    spec: CalendarSpec,
    private readonly clock: Clock,
    private readonly path: Path,
  ) {
    if (!clock.hasOrigin) throw new InputError(path, "a calendar needs clock.origin");
    this.week = WEEKDAYS.map((day) =>
      mergeIntervals(spec.shifts.filter(({ days }) => days.includes(day)).map(shiftInterval)),
    );
    this.closed = new Set(spec.closed?.map((date, index) => dayOf(date, [...path, "closed", index])));
    this.nextDay = this.firstDay = clock.originDay - 1;
    this.longestStretch = longestStretchMs(this.week) / 1000 / clock.secondsPerUnit;
    while (this.opens.length === 0) this.addDay();
  }

  workAt(time: number): number {
    const stretch = this.firstAbove(this.closes, time);
    return this.workAtClose[stretch] - (this.closes[stretch] - Math.max(time, this.opens[stretch]));
  }

  startOf(work: number): number {
    return this.momentIn(this.firstAbove(this.workAtClose, work + NOISE), work);
  }

  endOf(work: number): number {
    return this.momentIn(this.firstAbove(this.workAtClose, work - NOISE), work);
  }

  unbrokenFrom(time: number, duration: number): number {
    if (duration > this.longestStretch + NOISE) return Infinity;
    for (let start = time; ;) {
      const stretch = this.firstAbove(this.closes, start + NOISE);
      start = Math.max(start, this.opens[stretch]);
      // The last stretch may still grow, so lay the days out past the end before judging it.
      this.firstAbove(this.closes, start + duration);
      if (start + duration <= this.closes[stretch] + NOISE) return start;
      start = this.closes[stretch];
    }
  }

  nextChange(time: number): number {
    const stretch = this.firstAbove(this.closes, time + NOISE);
    return this.opens[stretch] > time + NOISE ? this.opens[stretch] : this.closes[stretch];
  }

  private momentIn(stretch: number, work: number): number {
    const close = this.closes[stretch];
    return Math.min(close, Math.max(this.opens[stretch], close - (this.workAtClose[stretch] - work)));
  }

  /** The first stretch whose entry in `ends`, one of the rising lists above, exceeds the value. */
  private firstAbove(ends: number[], value: number): number {
    while (ends[ends.length - 1] <= value) this.addDay();
    let stretch = this.cursor;
    while (ends[stretch] <= value) stretch++;
    while (stretch > 0 && ends[stretch - 1] > value) stretch--;
    return (this.cursor = stretch);
  }

  private addDay(): void {
    const day = this.nextDay++;
    if (day - this.firstDay > YEARS_AHEAD * 366) {
      throw new InputError(this.path, `the work reaches more than ${YEARS_AHEAD} years past clock.origin`);
    }
    if (this.closed.has(day)) return;
    for (const shift of this.week[(((day + WEEKDAY_OF_DAY_ZERO) % 7) + 7) % 7]) {
      this.addShift(this.clock.timeOfWall(day * DAY_MS + shift.from), this.clock.timeOfWall(day * DAY_MS + shift.to));
    }
  }

  private addShift(from: number, to: number): void {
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
}

function shiftInterval(shift: { from: string; to: string }): Interval {
  const [from, to] = [shift.from, shift.to].map((text) => {
    const [hours, minutes, seconds = 0] = text.split(":").map(Number);
    return (((hours * 60 + minutes) * 60 + seconds) * 1000) % DAY_MS;
  });
  return { from, to: to > from ? to : to + DAY_MS };
}

function longestStretchMs(week: Interval[][]): number {
  const fortnight = [...week, ...week].flatMap((shifts, day) =>
    shifts.map(({ from, to }) => ({ from: day * DAY_MS + from, to: day * DAY_MS + to })),
  );
  const longest = greatest(mergeIntervals(fortnight), ({ from, to }) => to - from);
  return longest >= 7 * DAY_MS ? Infinity : longest;
}
