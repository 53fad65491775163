import { Clock } from "#model/clock";
import { cached } from "#model/collections";
import type { Scenario } from "#model/scenario";
import { IANAZone } from "luxon";
import { amount } from "../ui/words";

const UNIT_NAMES = { second: "s", minute: "min", hour: "h" };
const DAY_SECONDS = 86_400;
/** ERP systems write 31 December 9999 for "no date". It ends in a year that a date field cannot hold. */
export const LAST_MOMENT = "9999-12-31T23:59:59";
const QUARTER_MS = 900_000;
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** Shows and reads a plant's times: as dates in its own time zone, or as plain numbers if its clock has no origin. */
export class PlantTime {
  readonly clock: Clock;
  readonly unit: string;
  private readonly zone: IANAZone;
  /** Asking the zone is too slow for every frame, and clocks change only on the quarter hour. */
  private readonly offsets = new Map<number, number>();

  constructor(readonly spec: Scenario["clock"]) {
    this.clock = new Clock(spec);
    this.unit = UNIT_NAMES[spec.unit];
    this.zone = IANAZone.create(spec.timeZone);
  }

  get hasDates(): boolean {
    return this.clock.hasOrigin;
  }

  /** The local date and time, in milliseconds as if it were UTC. */
  wall(time: number): number {
    const instant = Math.round((time - this.clock.timeOfInstant(0)) * this.clock.secondsPerUnit * 1000);
    const quarter = Math.floor(instant / QUARTER_MS);
    return instant + cached(this.offsets, quarter, () => this.zone.offset(quarter * QUARTER_MS) * 60_000);
  }

  /** "Tue 16 Mar" */
  day(time: number): string {
    const date = new Date(this.wall(time));
    return `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  }

  /** "08:15" */
  timeOfDay(time: number, withSeconds = this.spec.unit === "second"): string {
    return this.iso(time).slice(11, withSeconds ? 19 : 16);
  }

  /** "Tue 16 Mar 2027 08:15" */
  full(time: number): string {
    return this.hasDates ? `${this.date(time)} ${this.timeOfDay(time)}` : amount(time);
  }

  /** "Tue 16 Mar 2027" */
  date(time: number): string {
    return `${this.day(time)} ${this.iso(time).slice(0, 4)}`;
  }

  /** A due date at midnight is the end of the day before, and is shown as that day. */
  due(time: number): string {
    if (time >= this.clock.end) return `${this.date(time - 0.01).slice(4)} (open)`;
    return this.isMidnight(time) ? this.date(time - 0.01) : this.full(time);
  }

  /** The values of a due date's two fields. */
  dueToInput(time: number): { date: string; timeOfDay: string } {
    const [date, timeOfDay = ""] = this.toInput(this.isMidnight(time) ? time - 0.01 : time).split("T");
    return { date, timeOfDay: this.isMidnight(time) ? "" : timeOfDay };
  }

  /** "Tue 16 Mar 2027 08:15 – 14:00" */
  span(from: number, to: number): string {
    const isOneDay = this.hasDates && this.date(from) === this.date(to);
    return `${this.full(from)} – ${isOneDay ? this.timeOfDay(to) : this.full(to)}`;
  }

  /** As short as it can be for someone who knows what day it is. */
  near(time: number, now: number): string {
    if (!this.hasDates) return amount(time);
    const day = this.day(time);
    if (Math.abs(time - now) * this.clock.secondsPerUnit > 6 * DAY_SECONDS) return this.date(time).slice(4);
    return day === this.day(now) ? this.timeOfDay(time) : `${day.slice(0, 3)} ${this.timeOfDay(time)}`;
  }

  /** "2 d 4 h", without a sign. */
  duration(span: number): string {
    if (!this.hasDates) return `${amount(Math.abs(span))} ${this.unit}`;
    const seconds = Math.round(Math.abs(span) * this.clock.secondsPerUnit);
    const pair = (count: number, per: number, large: string, small: string): string =>
      `${Math.floor(count / per)} ${large}${count % per > 0 ? ` ${count % per} ${small}` : ""}`;
    const minutes = Math.round(seconds / 60);
    if (seconds < 60 && (seconds > 0 || this.spec.unit === "second")) return `${seconds} s`;
    if (seconds < 3600 && this.spec.unit === "second") return pair(seconds, 60, "min", "s");
    if (seconds > 730 * DAY_SECONDS) return `${amount(Math.abs(span) / this.clock.years(1), 0)} years`;
    if (minutes < 60) return `${minutes} min`;
    return minutes < 1440 ? pair(minutes, 60, "h", "min") : pair(Math.round(minutes / 60), 24, "d", "h");
  }

  /** "34 h", for working time, of which a day has no fixed amount. */
  hours(span: number): string {
    const hours = (span * this.clock.secondsPerUnit) / 3600;
    return this.hasDates && hours >= 24 ? `${amount(hours, 0)} h` : this.duration(span);
  }

  /** "1,204 d", for a sum over many orders, which years would round beyond comparing. */
  total(span: number): string {
    const days = (Math.abs(span) * this.clock.secondsPerUnit) / DAY_SECONDS;
    return this.hasDates && days >= 30 ? `${amount(days, 0)} d` : this.duration(span);
  }

  /** "+2 h" */
  shift(span: number): string {
    return `${span < 0 ? "−" : "+"}${this.duration(span)}`;
  }

  /** The value of a time field. */
  toInput(time: number): string {
    if (!this.hasDates) return String(Number(time.toFixed(3)));
    return this.iso(time).slice(0, this.spec.unit === "second" ? 19 : 16);
  }

  fromInput(text: string): number {
    return this.hasDates ? this.clock.time(text, []) : Number(text);
  }

  private isMidnight(time: number): boolean {
    return this.hasDates && this.wall(time) % (DAY_SECONDS * 1000) === 0;
  }

  private iso(time: number): string {
    return new Date(Math.min(this.wall(time), Date.parse(`${LAST_MOMENT}Z`))).toISOString();
  }
}
