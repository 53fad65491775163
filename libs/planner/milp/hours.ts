import { ALWAYS, type Calendar } from "#model/calendar";
import { cached, least } from "#model/collections";
import type { Mode } from "#model/product";
import { nextTurn, type Resource } from "#model/resource";
import { NOISE } from "#model/tolerance";
import { certainAt, type Buying, type Case } from "./buying.js";
import { not, ONE, total, ZERO, type Expr, type LinearModel } from "./linear.js";

export function calendarsOf(modes: readonly Mode[]): Calendar[] {
  return [...new Set(modes.flatMap(({ setupCalendar, calendar }) => [setupCalendar, calendar]))];
}

export function resourcesOf(modes: readonly Mode[]): Resource[] {
  const skills = new Set(modes.flatMap((mode) => [...mode.setupNeeds, ...mode.runNeeds].map(({ skill }) => skill)));
  return [...new Set([...skills].flatMap(({ resources }) => resources))];
}

/** The moments in (from, to) at which a calendar or the number of those present changes; no more than `most`. */
export function turnsOf(
  calendars: readonly Calendar[],
  resources: readonly Resource[],
  { from, to }: { from: number; to: number },
  most: number,
): number[] {
  const turns: number[] = [];
  for (let time = from; turns.length < most; turns.push(time)) {
    const now = time;
    time = Math.min(
      least(calendars, (calendar) => calendar.nextChange(now)),
      least(resources, (resource) => nextTurn(resource, now)),
    );
    if (time >= to) break;
  }
  return turns;
}

/** A stretch between two turns. `sample` is a moment that shows how things stand in it. */
export interface Slice {
  readonly from: number;
  readonly to: number;
  readonly sample: number;
  /** Just one, unless it depends on the overtime that is bought. */
  readonly cases: readonly Case[];
}

/** A time of the model, as its lowest value and a part of each slice that it can reach. */
interface Position {
  readonly low: number;
  /** The first slice that it can reach. */
  readonly first: number;
  readonly parts: readonly Expr[];
  /** Whether it has reached each of those slices, and then 0 for the one after them. */
  readonly reached: readonly Expr[];
}

/**
 * Real time, cut at every turn of a shift or an absence. It lets a model follow several calendars exactly:
 *
 * time = Σ part(slice), where a slice has a part only if the time has reached it, and is full if it has reached the next
 * work clock = Σ part(slice) · works(slice), where the second is a constant unless the slice is on offer
 *
 * A time that lies on a turn may count to either side.
 */
export class Hours {
  readonly slices: readonly Slice[];
  private readonly positions = new Map<Expr, Position>();

  constructor(
    private readonly lp: LinearModel,
    from: number,
    turns: readonly number[],
    buying?: Buying,
  ) {
    this.slices = [from, ...turns].map((sample, at) => ({
      from: at === 0 ? -Infinity : sample,
      to: turns[at] ?? Infinity,
      sample,
      cases: buying?.casesAt(sample) ?? [certainAt(sample)],
    }));
  }

  /** Whether the calendar has a break at all. */
  interrupts(calendar: Calendar): boolean {
    return calendar !== ALWAYS && this.slices.some((slice) => !worksIn(calendar, slice).is(1));
  }

  /** The reading of a calendar's work clock, less a constant that is the same for all times. */
  workAt(name: string, time: Expr, calendar: Calendar): Expr {
    if (!this.interrupts(calendar)) return time;
    const { low, first, parts } = this.positionOf(name, time);
    const lost = total(this.slices.slice(0, first + 1), (slice) =>
      not(worksIn(calendar, slice)).times(Math.min(low, slice.to) - slice.sample),
    );
    const worked = total(parts, (part, at) =>
      this.product(`worked(${name},${first + at + 1})`, part, worksIn(calendar, this.slices[first + at])),
    );
    return worked.plus(low).minus(lost);
  }

  /** 1 if the time lies in a break of the calendar. */
  isOff(name: string, time: Expr, calendar: Calendar): Expr {
    if (!this.interrupts(calendar)) return ZERO;
    const { first, parts, reached } = this.positionOf(name, time);
    return total(parts, (_, at) =>
      this.product(
        `off(${name},${first + at + 1})`,
        reached[at].minus(reached[at + 1]),
        not(worksIn(calendar, this.slices[first + at])),
      ),
    );
  }

  /** 1 only if the time is at this turn or after it. */
  isFrom(name: string, time: Expr, turn: number): Expr {
    if (turn === Infinity) return ZERO;
    const { first, reached } = this.positionOf(name, time);
    const at = this.slices.findIndex(({ from }) => from === turn) - first;
    return at < 0 ? ONE : (reached[at] ?? ZERO);
  }

  /** 1 only if the time is at this turn or before it. */
  isUpTo(name: string, time: Expr, turn: number): Expr {
    return turn === -Infinity ? ZERO : not(this.isFrom(name, time, turn));
  }

  /** A value that is not negative, times 0 or 1. */
  private product(name: string, value: Expr, flag: Expr): Expr {
    if (flag.is(0) || flag.is(1)) return flag.is(1) ? value : ZERO;
    const { lp } = this;
    const most = lp.highest(value);
    const product = lp.real(name, 0, most);
    lp.atMost(`only_if_${name}`, product, flag.times(most));
    lp.atMost(`at_most_${name}`, product, value);
    lp.atLeast(`at_least_${name}`, product, value.minus(not(flag).times(most)));
    return product;
  }

  private positionOf(name: string, time: Expr): Position {
    const { lp, slices } = this;
    return cached(this.positions, time, () => {
      const [low, high] = [lp.lowest(time), lp.highest(time)];
      const first = slices.findIndex(({ to }) => to >= low - NOISE);
      const within = slices.slice(first).filter(({ from }) => from <= high + NOISE);
      const lengths = within.map(({ from, to }) => Math.max(0, Math.min(to, high) - Math.max(from, low)));
      const named = (at: number): string => `${name},${first + at + 1}`;
      const parts = lengths.map((length, at) => lp.real(`part(${named(at)})`, 0, length));
      const reached = [...within.map((_, at) => (at === 0 ? ONE : lp.binary(`reached(${named(at)})`))), ZERO];
      parts.forEach((part, at) => {
        lp.atMost(`part_if_reached(${named(at)})`, part, reached[at].times(lengths[at]));
        lp.atLeast(`full_if_passed(${named(at)})`, part, reached[at + 1].times(lengths[at]));
        lp.atMost(`reached_in_order(${named(at)})`, reached[at + 1], reached[at]);
      });
      lp.equal(`parts(${name})`, total(parts, (part) => part).plus(low), time);
      return { low, first, parts, reached };
    });
  }
}

/** 1 if the calendar works in the slice. */
function worksIn(calendar: Calendar, { cases }: Slice): Expr {
  const working = cases.filter((own) => own.works(calendar));
  return working.length === cases.length ? ONE : total(working, ({ holds }) => holds);
}
