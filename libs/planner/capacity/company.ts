import type { Calendar } from "#model/calendar";
import { runTime, type Mode, type Step } from "#model/product";
import type { Need, Skill } from "#model/resource";
import { NOISE, TOLERANCE } from "#model/tolerance";
import type { Bookings } from "./bookings.js";
import { longestStaffed } from "./staffable.js";

/** A lot, as far as its company is concerned. */
export interface Part {
  readonly mode: Mode;
  readonly quantity: number;
  /** Whether it has its materials already. */
  readonly hasTaken?: boolean;
}

/** Some lots of one multi-order machine. It is filled again and again, so that trying them allocates nothing. */
export class Company {
  size = 0;
  readonly modes: Mode[] = [];
  readonly quantities: number[] = [];

  clear(): this {
    this.size = 0;
    return this;
  }

  add(mode: Mode, quantity: number): this {
    this.modes[this.size] = mode;
    this.quantities[this.size++] = quantity;
    return this;
  }

  addLot(lots: Bookings, lot: number): this {
    return this.add(lots.optionOf(lot).mode, lots.quantity[lot]);
  }

  /** Whether they may be in the machine at once. */
  get fits(): boolean {
    const { size, modes, quantities } = this;
    if (size < 2) return true;
    let load = 0;
    for (let at = 0; at < size; at++) {
      const { step } = modes[at];
      load += modes[at].size * quantities[at];
      // Ranges on a line have a common value as soon as every two of them have.
      for (let other = 0; other < at && step.conditions.size > 0; other++) {
        if (!shareConditions(step, modes[other].step)) return false;
      }
    }
    const { capacity, forbidden } = modes[0].machine;
    if (load > capacity + TOLERANCE / 10) return false;
    for (let at = 0; at < forbidden.length; at++) if (this.hasAll(forbidden[at])) return false;
    return true;
  }

  /** When they and a lot of this mode all have working time. */
  calendarWith(mode: Mode): Calendar {
    const greatest = new Map<Skill, Need>();
    for (const { runNeeds } of [mode, ...this.modes.slice(0, this.size)])
      for (const need of runNeeds)
        if (need.amount > (greatest.get(need.skill)?.amount ?? 0)) greatest.set(need.skill, need);
    const needs = [...greatest.values()].sort((a, b) => a.skill.index - b.skill.index);
    return mode.supplies.calendarFor(mode.machine.calendar, needs);
  }

  /** The most working time for which all of them can have their people and tools at once. */
  get longestStaffed(): number {
    const modes = this.modes.slice(0, this.size);
    const calendar = this.calendarWith(modes[0]);
    const unbroken = modes.every((mode) => mode.pausable && mode.calendar === calendar)
      ? Infinity
      : calendar.longestStretch;
    return Math.min(
      unbroken,
      longestStaffed(
        modes[0],
        modes.flatMap(({ runNeeds }) => runNeeds),
        calendar,
      ),
    );
  }

  private hasAll(families: readonly string[]): boolean {
    for (const family of families) {
      let at = 0;
      while (at < this.size && this.modes[at].step.family !== family) at++;
      if (at === this.size) return false;
    }
    return true;
  }
}

/** Whether the two steps' ranges have a common value for every condition. */
export function shareConditions(a: Step, b: Step): boolean {
  if (a.conditions.size === 0 || b.conditions.size === 0) return true;
  for (const [name, [low, high]] of a.conditions) {
    const other = b.conditions.get(name);
    if (other && (other[0] > high || other[1] < low)) return false;
  }
  return true;
}

/** Whether a lot with this run can be part of a load that works for this long. */
export function mayLast({ maxTime }: Mode, run: number, length: number): boolean {
  return length >= run - NOISE && length <= Math.max(run, maxTime) + NOISE;
}

/** Whether a run of this length either may pause or has a shift that is long enough. */
export function fitsShift({ calendar }: Mode, pausable: boolean, length: number): boolean {
  return pausable || length <= calendar.longestStretch + NOISE;
}

const scratch = new Company();

/** Whether these lots of a batch machine can run as one load, for as long as the longest of them takes. */
export function formsLoad(parts: readonly Part[]): boolean {
  let length = 0;
  for (const { mode, quantity } of parts) length = Math.max(length, runTime(mode, quantity));
  let hasNeeds = false;
  scratch.clear();
  for (const { mode, quantity } of parts) {
    const run = runTime(mode, quantity);
    if (run <= 0 || !mayLast(mode, run, length) || !fitsShift(mode, mode.pausable, length)) return false;
    scratch.add(mode, quantity);
    hasNeeds ||= mode.runNeeds.length > 0;
  }
  return scratch.fits && (!hasNeeds || length <= scratch.longestStaffed + NOISE);
}
