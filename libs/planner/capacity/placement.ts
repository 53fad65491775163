import { ALWAYS, type Calendar } from "#model/calendar";
import type { Machine } from "#model/machine";
import type { Lot } from "#model/plan";
import type { Mode } from "#model/product";
import { NOISE, TOLERANCE } from "#model/tolerance";
import type { Option } from "./bookings.js";
import { Company } from "./company.js";

export type Times = Pick<Lot, "setupStart" | "start" | "end">;

/**
 * A lot while it is being placed. Its capacities put it off, and its calendars turn its work into times.
 * One of these serves lot after lot, so that placing allocates nothing.
 */
export class Placement implements Times {
  // What it is.
  /** Its place in the bookings; -1 if it has none. */
  slot = -1;
  option!: Option;
  quantity = 0.5;
  /** The other lots of its load. */
  readonly mates = new Company();
  /** The working time of its run, or of its load's. */
  run = 0.5;
  pausable = false;
  calendar: Calendar = ALWAYS;
  // Its turn: its key, and its neighbours on the machine.
  key = 0.5;
  ahead = -1;
  behind = -1;
  /** Whether it may become part of the load ahead of it, and whether it has. */
  mayJoin = false;
  hasJoined = false;
  // For its supplies.
  /** Whether it is to delay no lot, not even those behind it; and the end past which its gap is no use. */
  seeksGap = false;
  limit = Infinity;
  /** Whether they are known to have room for it at the times that it is booked at. */
  hasRoom = false;
  /** Tells one placing from the next. */
  placing = 0;
  /** The greatest key among the lots that have made it wait. */
  awaitedKey = -Infinity;
  /** Whether it lacks something that no waiting brings. */
  isUnserved = false;
  // When its setup may begin, and when its run may.
  from = 0.5;
  ready = 0.5;
  // Its times so far.
  setupStart = 0.5;
  start = 0.5;
  end = 0.5;
  /** The family that its setup finds the machine prepared for. */
  prepared = 0;
  // When the machine's previous lot ends, and its family.
  private previousEnd = 0.5;
  private previousFamily = 0;

  /** Turns to another lot. Set `from` and `ready` next. */
  of(slot: number, option: Option, quantity: number, run: number): this {
    this.slot = slot;
    this.option = option;
    this.quantity = quantity;
    this.run = run;
    this.pausable = option.mode.pausable;
    this.calendar = option.mode.calendar;
    this.mates.size = 0;
    this.mayJoin = this.hasJoined = false;
    return this;
  }

  /** Adds a lot to its load. Lots that would pause at different times must do without a pause. */
  join(mode: Mode, quantity: number): void {
    const { mates } = this;
    mates.add(mode, quantity);
    this.pausable &&= mode.pausable;
    if (mode.calendar === this.calendar) return;
    this.calendar = mates.calendarWith(this.option.mode);
    this.pausable = false;
  }

  /** Whether its run either may pause or has a shift that is long enough. */
  get fitsShift(): boolean {
    return this.pausable || this.run <= this.calendar.longestStretch + NOISE;
  }

  /** Gives it its first times, on a machine that a lot of this family leaves then. */
  follow(end: number, family: number): void {
    this.previousEnd = end;
    this.previousFamily = family;
    this.fit();
  }

  /** Puts it off, setup and all. */
  beginFrom(time: number): void {
    this.from = Math.max(this.from, time);
    this.fit();
  }

  /** Puts its run off. The setup stays directly before it. */
  runFrom(time: number): void {
    this.ready = Math.max(this.ready, time);
    if (this.hasJoined) this.previousEnd = this.previousFamily = 0;
    this.hasJoined = false;
    this.fit();
  }

  /** Sets the earliest times that touch no blocked interval. The machine leaves each of those unprepared. */
  private fit(): void {
    this.prepared = this.previousFamily;
    this.fitShifts(-1);
    if (this.option.machine.blocked.length > 0) this.avoidBlocks();
  }

  private avoidBlocks(): void {
    const { blocked } = this.option.machine;
    for (let next = 0; next < blocked.length; next++) {
      const { from, to } = blocked[next];
      if (to <= this.previousEnd + TOLERANCE || (to <= this.from && this.prepared === 0)) continue;
      if (this.end <= from + NOISE) return;
      this.prepared = 0;
      this.fitShifts(next);
    }
  }

  /** Places it within the shifts after that blocked interval, or for -1 after the previous lot, with its setup as late as can be. */
  private fitShifts(block: number): void {
    const { run, ready, option, calendar } = this;
    const { blocked } = option.machine;
    const from = Math.max(this.from, block < 0 ? this.previousEnd : blocked[block].to);
    const setup = option.setupTimes[this.prepared];
    if (setup > 0 && option.mode.setupCalendar !== calendar) return this.fitApart(from, setup);
    let work = calendar.workAt(setup > 0 ? from : Math.max(from, ready)) + setup;
    if (setup > 0 && ready > from) work = Math.max(work, calendar.workAt(ready));
    if (run > 0) {
      this.start = Math.max(from, ready, calendar.startOf(work));
      if (this.pausable) this.end = calendar.endOf(work + run);
      else {
        this.start = calendar.unbrokenFrom(this.start, run);
        this.end = this.start + run;
        work = calendar.workAt(this.start);
      }
    } else {
      this.end = this.start = Math.max(from, ready, setup > 0 ? calendar.endOf(work) : from);
    }
    this.setupStart = setup > 0 ? Math.max(from, calendar.startOf(work - setup)) : this.start;
  }

  /** The same where the setup has other hours than the run. None of them lies between the two. */
  private fitApart(from: number, setup: number): void {
    const { run, calendar } = this;
    const { setupCalendar } = this.option.mode;
    let start = Math.max(from, this.ready, setupCalendar.endOf(setupCalendar.workAt(from) + setup));
    if (run > 0) {
      const work = calendar.workAt(start);
      start = Math.max(start, calendar.startOf(work));
      if (!this.pausable) start = calendar.unbrokenFrom(start, run);
      this.end = this.pausable ? calendar.endOf(work + run) : start + run;
    } else this.end = start;
    this.start = start;
    this.setupStart = Math.max(from, setupCalendar.startOf(setupCalendar.workAt(start) - setup));
  }
}

/** Whether a blocked interval ends between a machine's previous lot and a setup. */
export function isResetBetween({ blocked }: Machine, previousEnd: number, setupStart: number): boolean {
  for (let at = 0; at < blocked.length; at++) {
    const { to } = blocked[at];
    if (previousEnd < to - TOLERANCE && to <= setupStart + TOLERANCE) return true;
  }
  return false;
}

/** The earliest start with which a run ends no earlier than `end`. */
export function startToEndAt({ calendar }: Mode, run: number, end: number): number {
  if (run <= 0) return end;
  let work = calendar.workAt(end);
  // No run ends during a break, so it has to reach just into the next shift.
  if (calendar.endOf(work) < end - NOISE) work += 3 * TOLERANCE;
  return work < run ? 0 : calendar.startOf(work - run);
}
