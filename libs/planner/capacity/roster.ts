import { isWorking, type Calendar } from "#model/calendar";
import type { Clock } from "#model/clock";
import { countUpTo, greatest, least } from "#model/collections";
import { nextTurn, presentAt, type Resource } from "#model/resource";
import { NOISE } from "#model/tolerance";

/** A stretch in which nobody comes or goes, and no work pauses or resumes. */
export interface Period {
  /** It may begin earlier than anyone has asked yet. */
  from: number;
  readonly to: number;
  /** By crew. */
  readonly present: Float64Array;
  /** By the roster's number for a calendar. */
  readonly works: Uint8Array;
}

const NEVER: Period = { from: Infinity, to: -Infinity, present: new Float64Array(0), works: new Uint8Array(0) };

/** The periods of some crews and of the calendars by which they are needed, worked out where they are asked for. */
export class Roster {
  readonly week: number;
  private readonly calendars: Calendar[] = [];
  private periods: Period[] = [];
  private ends: number[] = [];
  private last = NEVER;

  constructor(
    private readonly crews: readonly Resource[],
    private readonly clock: Clock,
  ) {
    this.week = (7 * 86_400) / clock.secondsPerUnit;
  }

  /** From this time on all weeks are alike. */
  get settledFrom(): number {
    const { crews, calendars } = this;
    const { end } = this.clock;
    return Math.max(
      0,
      greatest([...calendars, ...crews.map(({ calendar }) => calendar)], (own) => own.settledBefore(end)),
      greatest(crews, ({ turns }) => turns.findLast((time) => time < end) ?? 0),
    );
  }

  numberOf(calendar: Calendar): number {
    const known = this.calendars.indexOf(calendar);
    if (known >= 0) return known;
    [this.periods, this.ends, this.last] = [[], [], NEVER];
    return this.calendars.push(calendar) - 1;
  }

  at(time: number): Period {
    const { last } = this;
    return last.from <= time && time + NOISE < last.to ? last : (this.last = this.find(time));
  }

  private find(time: number): Period {
    const { crews, calendars, periods, ends } = this;
    const at = countUpTo(ends, time + NOISE);
    if (at < periods.length && periods[at].from <= time) return periods[at];
    const to = Math.min(
      least(crews, (crew) => nextTurn(crew, time)),
      least(calendars, (calendar) => calendar.nextChange(time)),
    );
    if (ends[at] === to) periods[at].from = time;
    else {
      const present = Float64Array.from(crews, (crew) => presentAt(crew, time));
      const works = Uint8Array.from(calendars, (calendar) => Number(isWorking(calendar, time)));
      periods.splice(at, 0, { from: time, to, present, works });
      ends.splice(at, 0, to);
    }
    return periods[at];
  }
}
