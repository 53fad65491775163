import { workBetween, type Calendar } from "#model/calendar";
import type { Interval } from "#model/interval";
import type { Machine } from "#model/machine";

/** Prices are set at the borders of this many periods, and are straight in between. */
export const PERIODS = 32;
/** A position counts this many steps to the period. */
export const STEPS = 128;
export const LAST_POSITION = PERIODS * STEPS;
/** A machine with other shifts than the axis has its time counted in this many parts of a period. */
const PARTS = 8;

/**
 * The time ahead, measured on one calendar's work clock and cut into equal periods. A row of a table by machine has one
 * entry for each border.
 */
export class Periods {
  private readonly origin: number;
  /** The working time in a step. */
  readonly step: number;
  private readonly times = new Map<number, number>();

  constructor(
    readonly axis: Calendar,
    private readonly from: number,
    to: number,
  ) {
    this.origin = axis.workAt(from);
    this.step = workBetween(axis, from, to) / LAST_POSITION;
  }

  positionOf(time: number): number {
    return (this.axis.workAt(time) - this.origin) / this.step;
  }

  /** The first moment at a whole position. */
  timeAt(position: number): number {
    // Before its first shift, a calendar does not know since when it has stood still.
    let time = position > 0 ? this.times.get(position) : this.from;
    if (time === undefined)
      this.times.set(position, (time = Math.max(this.from, this.axis.endOf(this.origin + position * this.step))));
    return time;
  }

  /**
   * Books a machine's working time, less the spans in which it is `taken`, on its row. At prices that fall with time,
   * the row is worth no less than that time is.
   */
  addWorkingTime(table: Float64Array, machine: Machine, taken: readonly Interval[]): void {
    const { calendar, index } = machine;
    const isOnAxis = calendar === this.axis;
    const length = isOnAxis ? STEPS : STEPS / PARTS;
    for (let at = 0; at < LAST_POSITION; at += length) {
      const [from, to] = [this.timeAt(at), this.timeAt(at + length)];
      book(table, index, isOnAxis ? at + length / 2 : at, workBetween(calendar, from, to));
      for (const span of taken) {
        if (span.to <= from || span.from >= to) continue;
        const end = Math.min(to, span.to);
        book(table, index, this.positionOf(end), -workBetween(calendar, Math.max(from, span.from), end));
      }
    }
  }
}

export function tableFor(machines: number): Float64Array {
  return new Float64Array(machines * (PERIODS + 1));
}

/** Shares an amount between the two borders around its position, the nearer taking more. */
export function book(table: Float64Array, machine: number, position: number, amount: number): void {
  if (position >= LAST_POSITION) return;
  const period = Math.max(0, position) / STEPS;
  const border = Math.floor(period);
  const cell = machine * (PERIODS + 1) + border;
  table[cell] += amount * (1 + border - period);
  table[cell + 1] += amount * (period - border);
}
