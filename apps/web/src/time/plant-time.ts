import { Clock } from "#model/clock";
import { cached } from "#model/collections";
import type { Scenario } from "#model/scenario";
import { IANAZone } from "luxon";
import { amount } from "../ui/words";

const UNIT_NAMES = { second: "s", minute: "min", hour: "h" };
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

  /** "Tue 16 Mar 08:15" */
  full(time: number): string {
    return this.hasDates ? `${this.day(time)} ${this.timeOfDay(time)}` : amount(time);
  }

  /** A due date at midnight is the end of the day before. */
  due(time: number): string {
    return this.hasDates && this.timeOfDay(time, true) === "00:00:00"
      ? `${this.day(time - 0.01)} 24:00`
      : this.full(time);
  }

  /** As short as it can be for someone who knows what day it is. */
  near(time: number, now: number): string {
    if (!this.hasDates) return amount(time);
    const day = this.day(time);
    if (Math.abs(time - now) * this.clock.secondsPerUnit > 6 * 86_400) return day.slice(4);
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
    if (minutes < 60) return `${minutes} min`;
    return minutes < 1440 ? pair(minutes, 60, "h", "min") : pair(Math.round(minutes / 60), 24, "d", "h");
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

  private iso(time: number): string {
    return new Date(this.wall(time)).toISOString();
  }
}
