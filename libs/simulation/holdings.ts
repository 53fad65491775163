import { workBetween } from "#model/calendar";
import { cached } from "#model/collections";
import { hasSupplies, type Mode } from "#model/product";
import type { Need } from "#model/resource";
import type { Occupancy } from "#planner/capacity/occupancy";
import type { Times } from "#planner/capacity/placement";
import type { TimedLot } from "#planner/staffing";
import type { LinkedLot, LinkedMachine } from "./linked.js";
import { afterWork, ON_TIME, paceOf } from "./progress.js";
import type { FloorLot } from "./state.js";

/**
 * The people, tools and materials that lots have or are promised, at one moment. They are booked for one question and
 * cleared after it, so the answer depends on nothing but the state. A lot has them until its expected end; once that
 * has passed, nobody knows for how long.
 */
export class Holdings {
  /** The next moment at which a lot would be overdue. */
  nextExpiry = Infinity;
  /** Rises whenever `ofTaken` finds that a lot has given up time which it had before. */
  easings = 0;
  private promised = new Map<FloorLot, Pick<Times, "start" | "end">>();
  /** The run that was booked last. */
  private last = { start: 0.5, end: 0.5 };
  private now = 0.5;
  private readonly tickets: number[] = [];

  constructor(
    private readonly machines: readonly LinkedMachine[],
    private readonly occupancy: Occupancy,
  ) {}

  /** Books what the lots that have begun have in hand. With `lends`, those that only wait have nothing. */
  ofBegun(now: number, lends = false): void {
    this.turnTo(now);
    for (const { own, lots } of this.machines) {
      for (let at = 0; at < own.active.length; at++) {
        const linked = lots[at];
        const { lot, mode } = linked;
        if (!hasSupplies(mode)) continue;
        const done = own.outage ? Infinity : phaseEnd(linked);
        if (lends && done <= now) continue;
        if (lot.phase === "running") this.run(linked, done);
        else this.hold(sharesOf(mode).setup, lot, lot.setupStart, done, Math.max(done, this.endFrom(lot.start, lot)));
      }
    }
  }

  /** The same, and all that the lots which machines have taken will need. */
  ofTaken(now: number): void {
    this.turnTo(now);
    const former = this.promised;
    const promised = (this.promised = new Map<FloorLot, Pick<Times, "start" | "end">>());
    for (const { own, lots } of this.machines) {
      for (const linked of lots) {
        const { lot, mode } = linked;
        if (!hasSupplies(mode)) continue;
        const done = own.outage ? Infinity : lot.phase === "planned" ? 0 : phaseEnd(linked);
        if (lot.phase === "running") this.run(linked, done);
        else if (lot.phase === "setup") {
          const end = done > lot.start + ON_TIME ? Infinity : this.endFrom(lot.start, lot);
          this.hold(mode, lot, lot.setupStart, Math.max(done, lot.start), end);
        } else {
          const delay = Math.max(0, now - lot.setupStart);
          this.hold(mode, lot, lot.setupStart + delay, lot.start + delay, this.endFrom(lot.setupStart, lot));
        }
        promised.set(lot, this.last);
      }
    }
    for (const [lot, { start, end }] of former) {
      const own = promised.get(lot);
      const isKept = own
        ? Math.abs(own.start - start) < ON_TIME && Math.abs(own.end - end) < ON_TIME
        : end < now + ON_TIME;
      if (!isKept) this.easings++;
    }
  }

  /** Keeps a late lot's tools and materials for it, and its people too if it is known when it can have them. */
  reserve({ lot, mode }: LinkedLot, times: Times | undefined): void {
    if (!hasSupplies(mode)) return;
    const { things, people } = sharesOf(mode);
    this.hold(things, lot, this.now, this.now, Infinity);
    if (times) this.hold(people, lot, times.setupStart, times.start, times.end);
  }

  clear(): void {
    while (this.tickets.length > 0) this.occupancy.release(this.tickets.pop() as number);
  }

  /** Notes a moment at which a lot becomes overdue. */
  expect(time: number): void {
    if (time > this.now && time < this.nextExpiry) this.nextExpiry = time;
  }

  private turnTo(now: number): void {
    this.now = now;
    this.nextExpiry = Infinity;
  }

  private run({ lot, mode }: LinkedLot, end: number): void {
    this.expect(end);
    if (end > this.now) return this.hold(mode, lot, lot.start, lot.start, end);
    // A run that waits for a transfer lets its people go, for they may be the ones to make it.
    const isStarved = lot.inflows.some(({ transfers }) => transfers.some(({ phase }) => phase !== "arrived"));
    this.hold(isStarved ? sharesOf(mode).things : mode, lot, lot.start, lot.start, Infinity);
  }

  /** The lot's planned end, unless it has missed this planned moment. */
  private endFrom(moment: number, { end }: FloorLot): number {
    this.expect(moment + LATE);
    return moment + LATE <= this.now ? Infinity : end;
  }

  private hold(mode: Mode, { quantity, phase }: FloorLot, setupStart: number, start: number, end: number): void {
    this.last = { start, end };
    this.tickets.push(this.occupancy.hold({ mode, quantity, hasTaken: phase === "running" }, setupStart, start, end));
  }
}

/** So long after its planned moment, a lot is late. */
export const LATE = 10 * ON_TIME;

/** When a lot's setup or run should be done. */
function phaseEnd({ lot, mode }: LinkedLot): number {
  return afterWork(paceOf(mode, lot.phase), lot.since, lot.work - lot.done);
}

/** What a finished lot has held. One that waited after its setup comes in two parts, since it let its setter go. */
export function servedAs({ id, setupStart, setupEnd, start, end }: FloorLot, mode: Mode): TimedLot[] {
  if (workBetween(mode.setupCalendar, setupEnd, start) < LATE) return [{ id, mode, setupStart, start, end }];
  return [
    { id, mode: sharesOf(mode).setup, setupStart, start: setupEnd, end: start },
    { id, mode, setupStart: start, start, end },
  ];
}

/** Modes that need only a part of what one does. */
interface Shares {
  /** What its setup needs, and of that the tools which stay for the run. */
  readonly setup: Mode;
  /** All its tools, as if for the run, and its materials. */
  readonly things: Mode;
  readonly people: Mode;
}

const shares = new WeakMap<Mode, Shares>();

export function sharesOf(mode: Mode): Shares {
  return cached(shares, mode, () => {
    const { setupNeeds, runNeeds } = mode;
    const tools = [...new Set([...setupNeeds, ...runNeeds].map(({ skill }) => skill))].filter(({ isTool }) => isTool);
    const toolsBy = (pick: (a: number, b: number) => number): Need[] =>
      tools.flatMap((skill) => {
        const [a, b] = [setupNeeds, runNeeds].map((needs) => needs.find((need) => need.skill === skill)?.amount ?? 0);
        return pick(a, b) > 0 ? { skill, amount: pick(a, b) } : [];
      });
    const isCrew = ({ skill }: Need): boolean => !skill.isTool;
    return {
      setup: { ...mode, runNeeds: toolsBy(Math.min), uses: [] },
      things: { ...mode, setupNeeds: [], runNeeds: toolsBy(Math.max) },
      people: { ...mode, setupNeeds: setupNeeds.filter(isCrew), runNeeds: runNeeds.filter(isCrew), uses: [] },
    };
  });
}
