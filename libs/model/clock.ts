import { DateTime, IANAZone } from "luxon";
import { cached } from "./collections.js";
import { InputError, type Path } from "./input-error.js";
import type { Scenario } from "./scenario.js";
import { shown } from "./tolerance.js";

export const DAY_MS = 86_400_000;
/** How far past its origin a clock with dates reaches. */
export const YEARS_AHEAD = 100;
/** No time zone changes its offset and changes it back within this many days. */
const STEADY_DAYS = 8;
/** Dates end a little after this. */
const LAST_DATE_MS = 8e15;
const SECONDS_PER_UNIT = { second: 1, minute: 60, hour: 3600 };
const DATE = /^\d{4}-\d\d-\d\d$/;
const DATE_AND_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d[\d:.,]*(Z|[+-]\d\d(?::?\d\d)?)?$/;

/**
 * Converts between plant time (clock units since the origin) and dates.
 * A "wall" time is a local date and time, counted in milliseconds as if it were UTC.
 */
export class Clock {
  readonly secondsPerUnit: number;
  private readonly zone: IANAZone;
  private readonly originMs?: number;
  private readonly offsetByDay = new Map<number, number>();

  constructor(spec: Scenario["clock"]) {
    if (!IANAZone.isValidZone(spec.timeZone)) {
      throw new InputError(
        ["clock", "timeZone"],
        `unknown time zone "${spec.timeZone}"; use a name such as Europe/Berlin`,
      );
    }
    this.secondsPerUnit = SECONDS_PER_UNIT[spec.unit];
    this.zone = IANAZone.create(spec.timeZone);
    if (spec.origin !== undefined) this.originMs = this.instant(spec.origin, ["clock", "origin"], false);
  }

  get hasOrigin(): boolean {
    return this.originMs !== undefined;
  }

  /** No work is planned for this time or later. Without an origin, times are bare numbers and have no such end. */
  get end(): number {
    return this.hasOrigin ? this.years(YEARS_AHEAD) : Infinity;
  }

  /** That many years in clock units. */
  years(count: number): number {
    return (count * 365.25 * DAY_MS) / 1000 / this.secondsPerUnit;
  }

  /** The local date of the origin, in days since 1970. */
  get originDay(): number {
    const origin = this.originMs ?? 0;
    return Math.floor((origin + this.offsetAt(origin)) / DAY_MS);
  }

  /** A point in time. A date alone is the start of that day. */
  time(value: number | string, path: Path): number {
    return this.resolve(value, path, false);
  }

  /** A due date or deadline. A date alone is the end of that day. */
  dueTime(value: number | string, path: Path): number {
    return this.resolve(value, path, true);
  }

  /** A point in time from a command line or an address, where numbers are text too. */
  readTime(text: string, path: Path): number {
    if (/^-\d/.test(text)) throw new InputError(path, `must not be negative, found ${text}`);
    return this.time(/^\d+(\.\d*)?(e[+-]?\d+)?$/i.test(text) ? Number(text) : text, path);
  }

  timeOfWall(wall: number): number {
    return this.timeOfInstant(this.instantOfWall(wall));
  }

  wallOf(time: number): number {
    const instant = (this.originMs ?? 0) + time * this.secondsPerUnit * 1000;
    const [before, after] = this.offsetsAround(instant);
    return instant + (before === after ? before : this.offsetAt(instant));
  }

  /** For people: the local date and time, or the bare number if the clock has no origin. */
  show(time: number): string {
    if (this.originMs === undefined) return shown(time);
    if (!(Math.abs(this.originMs + time * this.secondsPerUnit * 1000) < LAST_DATE_MS)) return shown(time);
    return DateTime.fromMillis(this.wallOf(time), { zone: "utc" }).toFormat("yyyy-MM-dd HH:mm");
  }

  private resolve(value: number | string, path: Path, endOfDay: boolean): number {
    if (typeof value === "number") return value;
    const instant = this.instant(value, path, endOfDay);
    if (!this.hasOrigin) throw new InputError(path, `the time "${value}" is text, which needs clock.origin`);
    return this.timeOfInstant(instant);
  }

  /** `instant` is milliseconds since 1970. */
  timeOfInstant(instant: number): number {
    return (instant - (this.originMs ?? 0)) / 1000 / this.secondsPerUnit;
  }

  private instant(text: string, path: Path, endOfDay: boolean): number {
    if (DATE.test(text)) return this.instantOfWall((dayOf(text, path) + (endOfDay ? 1 : 0)) * DAY_MS);
    const match = DATE_AND_TIME.exec(text);
    const parsed = DateTime.fromISO(text.replace(" ", "T"), { zone: "utc" });
    if (!match || !parsed.isValid) {
      throw new InputError(path, `"${text}" is not an ISO 8601 time such as 2027-03-15T06:00`);
    }
    return match[1] ? parsed.toMillis() : this.instantOfWall(parsed.toMillis());
  }

  /** A time that a clock change skips or repeats is read with the offset from before the change. */
  private instantOfWall(wall: number): number {
    const [before, after] = this.offsetsAround(wall);
    const changed =
      before !== after && this.offsetAt(wall - before) !== before && this.offsetAt(wall - after) === after;
    return wall - (changed ? after : before);
  }

  /** Asking the time zone is slow, so this remembers. The two differ only near a clock change. */
  private offsetsAround(time: number): number[] {
    const day = Math.floor(time / DAY_MS);
    const first = Math.floor((day - 1) / STEADY_DAYS) * STEADY_DAYS;
    const usual = this.offsetOn(first);
    if (usual === this.offsetOn(first + STEADY_DAYS) && usual === this.offsetOn(first + 2 * STEADY_DAYS))
      return [usual, usual];
    return [this.offsetOn(day - 1), this.offsetOn(day + 2)];
  }

  private offsetOn(day: number): number {
    return cached(this.offsetByDay, day, () => this.offsetAt(day * DAY_MS));
  }

  private offsetAt(instant: number): number {
    return this.zone.offset(instant) * 60_000;
  }
}

/** A date as days since 1970. */
export function dayOf(text: string, path: Path): number {
  const parsed = DateTime.fromISO(text, { zone: "utc" });
  if (!DATE.test(text) || !parsed.isValid) throw new InputError(path, `"${text}" is not a date such as 2027-03-26`);
  return parsed.toMillis() / DAY_MS;
}
