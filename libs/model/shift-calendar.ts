import { DAY_MS, dayOf, type Clock } from "./clock.js";
import { greatest } from "./collections.js";
import { InputError, type Path } from "./input-error.js";
import { mergeIntervals, readInterval, type Interval } from "./interval.js";
import { WEEKDAYS, type CalendarSpec } from "./scenario.js";
import { StretchCalendar } from "./stretch-calendar.js";

/** 1 January 1970 was a Thursday. */
const WEEKDAY_OF_DAY_ZERO = 3;

/** In milliseconds after midnight, on some weekdays from `firstDay` to `lastDay`. */
interface Shift extends Interval {
  readonly days: readonly string[];
  readonly firstDay: number;
  readonly lastDay: number;
}

/** Weekly shifts and extra time, laid out day by day. */
export class ShiftCalendar extends StretchCalendar {
  readonly longestStretch: number;
  protected readonly settledFrom: number;
  private readonly shifts: Shift[];
  private readonly closed: Set<number>;
  /** The extra time that is not laid out yet, the latest first. */
  private readonly extra: Interval[];
  protected readonly settled: { readonly from: number; readonly longestStretch: number };
  private nextDay: number;

  constructor(
    spec: CalendarSpec,
    private readonly clock: Clock,
    path: Path,
  ) {
    super(clock);
    if (!clock.hasOrigin) throw new InputError(path, "a calendar needs clock.origin");
    if (spec.shifts.length === 0 && !spec.extra?.length) throw new InputError([...path, "shifts"], "must not be empty");
    const unitsPerDay = DAY_MS / 1000 / clock.secondsPerUnit;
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
    const lastClosed = greatest(this.closed, (day) => (day < lastDay ? day : -Infinity));
    this.settledFrom = Math.max(this.settled.from, (lastClosed + 3 - clock.originDay) * unitsPerDay);
    while (this.opens.length === 0) this.layOutMore();
    this.longestStretch = Math.max(this.settled.longestStretch, this.longestUntil(this.settled.from));
  }

  /** The longest of the stretches that open before then. One that lasts a week beyond that never ends. */
  private longestUntil(time: number): number {
    if (time < 0) return 0;
    this.firstAbove(time + 3 * this.lead);
    return greatest(this.opens.keys(), (at) => (this.opens[at] < time ? this.closes[at] - this.opens[at] : 0));
  }

  protected layOutMore(): void {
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
    if (midnight >= end || isOver) this.complete();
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
