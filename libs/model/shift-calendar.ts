import type { Calendar } from "./calendar.js";
import { DAY_MS, dayOf, type Clock } from "./clock.js";
import { countUpTo, greatest } from "./collections.js";
import { InputError, type Path } from "./input-error.js";
import { mergeIntervals, readInterval, type Interval } from "./interval.js";
import { WEEKDAYS, type CalendarSpec } from "./scenario.js";
import { NOISE } from "./tolerance.js";

/** 1 January 1970 was a Thursday. */
const WEEKDAY_OF_DAY_ZERO = 3;
/** A stretch further than this from the one found last is found by bisection. */
const NEARBY = 8;

/** In milliseconds after midnight, on some weekdays from `firstDay` to `lastDay`. */
interface Shift extends Interval {
  readonly days: readonly string[];
  readonly firstDay: number;
  readonly lastDay: number;
}

/**
 * Weekly shifts and extra time, laid out day by day as far as anyone asks, up to the clock's end. There the work clock
 * leaps ahead and from then on always runs, so a far date needs nothing laid out.
 */
export class ShiftCalendar implements Calendar {
  readonly longestStretch: number;
  private readonly shifts: Shift[];
  private readonly closed: Set<number>;
  /** The extra time that is not laid out yet, the latest first. */
  private readonly extra: Interval[];
  private readonly end: number;
  /** How far the work clock is ahead of the time after the end. It starts on the day before the origin. */
  private readonly lead: number;
  /** From this time on all weeks are alike, and have no longer stretch than this. */
  private readonly settled: { readonly from: number; readonly longestStretch: number };
  private nextDay: number;
  // Stretch i is [opens[i], closes[i]), and the work clock reads workAtClose[i] at its end. The last of all is empty.
  private readonly opens: number[] = [];
  private readonly closes: number[] = [];
  private readonly workAtClose: number[] = [];
  private isComplete = false;
  /** The stretch found last. Questions come close together, so the next search starts here. */
  private cursor = 0;
  // That stretch and the close of the one before it, at hand. They start empty.
  private open = 0.5;
  private close = 0.5;
  private closingWork = 0.5;
  private formerClose = 0.5;
  private formerWork = 0.5;

  constructor(
    spec: CalendarSpec,
    private readonly clock: Clock,
    path: Path,
  ) {
    if (!clock.hasOrigin) throw new InputError(path, "a calendar needs clock.origin");
    if (spec.shifts.length === 0 && !spec.extra?.length) throw new InputError([...path, "shifts"], "must not be empty");
    const unitsPerDay = DAY_MS / 1000 / clock.secondsPerUnit;
    this.end = clock.end;
    this.lead = 3 * unitsPerDay;
    this.nextDay = clock.originDay - 1;
    this.shifts = spec.shifts.map((shift, index) => readShift(shift, [...path, "shifts", index]));
    this.closed = new Set(spec.closed?.map((date, index) => dayOf(date, [...path, "closed", index])));
    const begin = clock.timeOfWall(this.nextDay * DAY_MS);
    this.extra = mergeIntervals((spec.extra ?? []).map((own, at) => readInterval(own, clock, [...path, "extra", at])))
      .map(({ from, to }) => ({ from: Math.max(from, begin), to }))
      .reverse();

    const lastDay = clock.originDay + this.end / unitsPerDay;
    const changes = this.shifts.flatMap((own) => [own.firstDay, own.lastDay]).filter((day) => day < lastDay);
    const lasting = this.shifts.filter((own) => own.firstDay < lastDay && own.lastDay >= lastDay);
    this.settled = {
      from: Math.max(
        (greatest(changes, (day) => day) + 3 - clock.originDay) * unitsPerDay,
        greatest(this.extra, ({ to }) => to),
      ),
      longestStretch: longestStretchMs(lasting) / 1000 / clock.secondsPerUnit,
    };
    while (this.opens.length === 0) this.addDay();
    this.longestStretch = Math.max(this.settled.longestStretch, this.longestUntil(this.settled.from));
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

  /** The moment with this reading, in the stretch that has the reading `near`. */
  private momentOf(work: number, near: number): number {
    if (!(near < this.closingWork && near >= this.formerWork)) {
      if (work >= this.end + this.lead) return work - this.lead;
      this.seek(this.workAtClose, near);
    }
    return Math.min(this.close, Math.max(this.open, this.close - (this.closingWork - work)));
  }

  /** The first stretch that closes after this time. */
  private firstAbove(time: number): number {
    return time < this.close && time >= this.formerClose ? this.cursor : this.seek(this.closes, time);
  }

  /** Turns to the first stretch whose entry in `ends`, one of the rising lists above, exceeds the value; or else to the last. */
  private seek(ends: number[], value: number): number {
    while (ends[ends.length - 1] <= value && !this.isComplete) this.addDay();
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

  /** The longest of the stretches that open before then. One that lasts a week beyond that never ends. */
  private longestUntil(time: number): number {
    if (time < 0) return 0;
    this.firstAbove(time + 3 * this.lead);
    return greatest(this.opens.keys(), (at) => (this.opens[at] < time ? this.closes[at] - this.opens[at] : 0));
  }

  private addDay(): void {
    const { clock, extra, end } = this;
    const day = this.nextDay++;
    const midnight = clock.timeOfWall((day + 1) * DAY_MS);
    const spans = (this.closed.has(day) ? [] : shiftsOn(this.shifts, day))
      .filter(({ firstDay, lastDay }) => firstDay <= day && day <= lastDay)
      .map(({ from, to }) => ({
        from: clock.timeOfWall(day * DAY_MS + from),
        to: clock.timeOfWall(day * DAY_MS + to),
      }));
    while (extra.length > 0 && extra[extra.length - 1].from < midnight) spans.push(extra.pop() as Interval);
    for (const { from, to } of mergeIntervals(spans)) if (from < end) this.addStretch(from, Math.min(to, end));
    const isOver = extra.length === 0 && this.shifts.every(({ lastDay }) => lastDay <= day);
    if (midnight < end && !isOver) return;
    this.opens.push(end);
    this.closes.push(end);
    this.workAtClose.push(this.workAtClose.at(-1) ?? 0);
    this.isComplete = true;
  }

  private addStretch(from: number, to: number): void {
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

function readShift(spec: CalendarSpec["shifts"][number], path: Path): Shift {
  const [from, to] = [spec.from, spec.to].map((text) => {
    const [hours, minutes, seconds = 0] = text.split(":").map(Number);
    return (((hours * 60 + minutes) * 60 + seconds) * 1000) % DAY_MS;
  });
  const firstDay = spec.validFrom === undefined ? -Infinity : dayOf(spec.validFrom, [...path, "validFrom"]);
  const lastDay = spec.validTo === undefined ? Infinity : dayOf(spec.validTo, [...path, "validTo"]);
  if (lastDay < firstDay)
    throw new InputError([...path, "validTo"], `${spec.validTo} is before validFrom ${spec.validFrom}`);
  return { days: spec.days, from, to: to > from ? to : to + DAY_MS, firstDay, lastDay };
}

/** The shifts of that day's weekday. */
function shiftsOn(shifts: readonly Shift[], day: number): Shift[] {
  const weekday = WEEKDAYS[(((day + WEEKDAY_OF_DAY_ZERO) % 7) + 7) % 7];
  return shifts.filter(({ days }) => days.includes(weekday));
}

function longestStretchMs(shifts: readonly Shift[]): number {
  const fortnight = Array.from({ length: 14 }, (_, day) =>
    shiftsOn(shifts, day).map(({ from, to }) => ({ from: day * DAY_MS + from, to: day * DAY_MS + to })),
  );
  const longest = greatest(mergeIntervals(fortnight.flat()), ({ from, to }) => to - from);
  return longest >= 7 * DAY_MS ? Infinity : Math.max(0, longest);
}
