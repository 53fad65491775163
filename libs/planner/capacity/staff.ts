import { ALWAYS, type Calendar } from "#model/calendar";
import type { Clock } from "#model/clock";
import { cached, sum } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Mode } from "#model/product";
import type { Need } from "#model/resource";
import { NOISE } from "#model/tolerance";
import { OFF_LIST, type Bookings } from "./bookings.js";
import type { CapacityRule, Supply } from "./capacity.js";
import { holdsOne, runsLoads } from "./kinds.js";
import { layersFor } from "./layers.js";
import type { Placement, Times } from "./placement.js";
import { poolsFor, type Pool } from "./pool.js";
import { Roster } from "./roster.js";
import { Spells, type Want } from "./spells.js";
import { Timeline, TimelineColumns } from "./timeline.js";

/** Crews and tools. A pool that is too large ever to run short is left out. */
export const staffRule: CapacityRule = ({ supplies, clock }, lots, { modes }) => {
  if (supplies.resources.length === 0) return undefined;
  const poolsOf = byNeeds((mode) => poolsFor(supplies, [...mode.setupNeeds, ...mode.runNeeds]));
  const staff = new Map<Pool, Staff>();
  if (!modes) {
    const columns = new TimelineColumns(lots, 0);
    const staffOf = (pool: Pool): Staff => cached(staff, pool, () => new Staff(lots, columns, pool, clock));
    return { suppliesOf: (mode) => poolsOf(mode).map(staffOf) };
  }
  const users = new Map<Pool, Mode[]>();
  const groups = modes
    .filter(({ setupNeeds, runNeeds }) => setupNeeds.length + runNeeds.length > 0)
    .map((mode) => {
      const pools = poolsOf(mode);
      for (const pool of pools) cached(users, pool, () => []).push(mode);
      return pools;
    });
  for (const [pool, own] of users) if (!mayRunShort(pool, own)) users.delete(pool);
  const binding = groups.map((pools) => pools.filter((pool) => users.has(pool)));
  for (const [pool, columns] of layersFor(binding, () => new TimelineColumns(lots, lots.status.length)))
    staff.set(pool, new Staff(lots, columns, pool, clock));
  return staff.size > 0
    ? { suppliesOf: byNeeds((mode) => poolsOf(mode).flatMap((pool) => staff.get(pool) ?? [])) }
    : undefined;
};

/** Remembers what follows from a mode's needs alone. Thousands of modes have only a few lists of them. */
function byNeeds<T>(valueOf: (mode: Mode) => T): (mode: Mode) => T {
  const known = new Map<readonly Need[], Map<readonly Need[], T>>();
  return (mode) =>
    cached(
      cached(known, mode.setupNeeds, () => new Map<readonly Need[], T>()),
      mode.runNeeds,
      () => valueOf(mode),
    );
}

/** Work goes on only while someone is there for it, so all is well if whoever is there can serve all machines at once. */
export function mayRunShort(pool: Pool, modes: readonly Mode[]): boolean {
  const peaks = new Map<Machine, number>();
  const asked = (needs: readonly Need[]): number =>
    sum(needs, ({ skill, amount }) => (pool.tradeOf(skill) < 0 ? 0 : amount));
  for (const { machine, setupNeeds, runNeeds } of modes) {
    if (!holdsOne(machine)) return true;
    peaks.set(machine, Math.max(peaks.get(machine) ?? 0, asked(setupNeeds), asked(runNeeds)));
  }
  const peak = sum(peaks.values(), (own) => own);
  const isEnough = (count: number): boolean => count >= peak || (count === 0 && !pool.isTool);
  return !pool.crews.every(({ count, left }) => count > 0 && left.every(isEnough));
}

/** What a mode asks of one pool. */
interface Claim {
  readonly setup: readonly Want[];
  readonly run: readonly Want[];
}

interface Booking extends Times {
  readonly lot: number;
  readonly claim: Claim;
}

/** In place of a cause: the lot has been booked, but not placed since, so others may not have made room for it. */
const UNCHECKED = -2;
/** Once all weeks are alike and all other lots are over, a lot that finds no time in so many weeks never will. */
const WEEKS_TO_TRY = 3;
/** So many looks at a lot or a spell cost as much as timing a lot. */
const LOOKS_PER_TICK = 120;

/** A pool of crews, or a kind of tool. A lot takes the first time at which the lots ahead of it leave it enough throughout. */
class Staff implements Supply {
  private readonly roster: Roster;
  private readonly spells: Spells;
  private readonly free: Timeline;
  /** By rising end. Fixed lots are never part of a trial change. */
  private readonly fixed: Booking[] = [];
  private readonly claims = new WeakMap<Mode, Claim>();
  private readonly claimByOption: Claim[] = [];
  // Of the lot that was placed last: which placing that was, when it was first turned away, and for whom last.
  private placing = -1;
  private waited = 0.5;
  private cause = -1;

  constructor(
    private readonly lots: Bookings,
    private readonly columns: TimelineColumns,
    private readonly pool: Pool,
    clock: Clock,
  ) {
    this.roster = new Roster(pool.crews, clock);
    this.spells = new Spells(pool, this.roster);
    this.free = new Timeline(lots, columns);
  }

  earliest(lot: Placement): void {
    const { spells } = this;
    if (this.placing !== lot.placing) {
      this.placing = lot.placing;
      this.waited = Infinity;
      this.cause = -1;
    }
    const { setup, run } = lot.mates.size > 0 ? this.claimOfLoad(lot) : this.claimOf(lot.option.mode);
    let known = -Infinity;
    let lastTry = Infinity;
    for (let tries = 0; lot.start < Infinity && lot.end <= lot.limit; tries++) {
      const from = setup.length > 0 ? lot.setupStart : lot.start;
      const to = run.length > 0 ? lot.end : lot.start;
      if (from + NOISE >= to || (lot.hasRoom && this.isAsBooked(lot))) break;
      if (to > known) this.gatherFor(lot, from, (known = tries === 0 ? to : to + (to - from) / 2));
      const isInSetup = spells.clash(setup, lot.setupStart, lot.start);
      if (!isInSetup && !spells.clash(run, lot.start, lot.end)) break;
      const first = this.firstToLeave(lot);
      const relief = Math.min(spells.endOf(-1), spells.endOf(first));
      const isOpenEnded = first >= 0 && spells.endOf(first) === Infinity;
      if (isOpenEnded) lastTry = Math.min(lastTry, spells.time + this.roster.week);
      else if (tries === 30) lastTry = Math.min(lastTry, this.lastTryFrom(spells.time));
      if (this.waited > spells.time) this.waited = spells.time;
      if (first >= 0) this.cause = spells.lots[first];
      if (relief === Infinity || relief > lastTry || (first < 0 && spells.exceedPlant(isInSetup ? setup : run))) {
        if (isOpenEnded) lot.beginFrom(Infinity);
        else lot.isUnserved = true;
        break;
      }
      // Once it is put off it has left the load that it had joined, and the machine has to place it anew.
      if (lot.hasJoined) known = -Infinity;
      if (isInSetup) lot.beginFrom(relief);
      else lot.runFrom(relief);
    }
    this.charge();
  }

  book(lot: number): void {
    const { lots, fixed } = this;
    const claim = this.claimOf(lots.optionOf(lot).mode);
    const booking = { lot, claim, setupStart: lots.setupStart[lot], start: lots.start[lot], end: lots.end[lot] };
    if (!lots.isFree(lot))
      return void fixed.splice(fixed.findLastIndex(({ end }) => end <= booking.end) + 1, 0, booking);
    this.claimByOption[lots.option[lot]] = claim;
    this.free.put(lot, booking, Infinity);
    lots.setInt(this.columns.cause, lot, UNCHECKED);
  }

  rebook(lot: number, placed: Placement): void {
    const { columns } = this;
    const isAsked = this.placing === placed.placing;
    const [waited, cause] = [isAsked ? this.waited : Infinity, isAsked ? this.cause : -1];
    const [setupStart, start, end] = [columns.setupStart[lot], columns.start[lot], columns.end[lot]];
    const isNew = columns.cause[lot] === UNCHECKED;
    const hasMoved = setupStart !== placed.setupStart || start !== placed.start || end !== placed.end;
    if (cause !== columns.cause[lot]) this.lots.setInt(columns.cause, lot, cause);
    if (hasMoved) this.wakeWaiting(lot, placed);
    if (hasMoved || waited !== columns.waited[lot]) this.free.put(lot, placed, waited);
    if (!hasMoved && !isNew) return;
    // Only the time that it did not have before can be too much for others.
    const { setup, run } = this.claimByOption[this.lots.option[lot]];
    this.makeRoom(lot, setup, placed.setupStart, placed.start, isNew ? Infinity : setupStart, start);
    this.makeRoom(lot, run, placed.start, placed.end, isNew ? Infinity : start, end);
    this.charge();
  }

  release(lot: number): void {
    if (this.free.has(lot)) {
      this.wakeWaiting(lot, undefined);
      this.free.remove(lot);
    } else if (!this.lots.isFree(lot)) {
      const at = this.fixed.findLastIndex((booking) => booking.lot === lot);
      if (at >= 0) this.fixed.splice(at, 1);
    }
  }

  awaitedBy(lot: number): readonly number[] {
    const { free } = this;
    const { waited, setupStart, start } = this.columns;
    if (!free.has(lot) || waited[lot] === Infinity) return NOBODY;
    free.lookNear(lot);
    const around = free.found.slice(0, free.find(waited[lot], start[lot]));
    this.lots.work += (3 * around.length) / LOOKS_PER_TICK;
    return around.filter((other) => setupStart[other] < start[lot] && this.isAhead(other, lot));
  }

  causeOf(lot: number): number {
    const cause = this.free.has(lot) ? this.columns.cause[lot] : -1;
    return this.free.has(cause) && this.isAhead(cause, lot) ? cause : -1;
  }

  private isAsBooked({ slot, setupStart, start }: Placement): boolean {
    return Math.abs(start - this.columns.start[slot]) + Math.abs(setupStart - this.columns.setupStart[slot]) < NOISE;
  }

  private claimOf(mode: Mode): Claim {
    let claim = this.claims.get(mode);
    if (claim) return claim;
    claim = {
      setup: this.wantsOf(mode.setupNeeds, mode.setupCalendar),
      run: this.wantsOf(mode.runNeeds, mode.calendar),
    };
    this.claims.set(mode, claim);
    return claim;
  }

  private claimOfLoad({ option, mates }: Placement): Claim {
    const modes = [option.mode, ...mates.modes.slice(0, mates.size)];
    return { setup: [], run: modes.flatMap((mode) => this.claimOf(mode).run) };
  }

  /** A tool is held through the pauses too. */
  private wantsOf(needs: readonly Need[], calendar: Calendar): Want[] {
    const { pool, roster } = this;
    return needs
      .filter(({ skill }) => pool.tradeOf(skill) >= 0)
      .map(({ skill, amount }) => ({
        trade: pool.tradeOf(skill),
        amount,
        calendar: roster.numberOf(pool.isTool ? ALWAYS : calendar),
      }));
  }

  /** Lots on its own machine that cannot run beside it are for the machine to keep away, and its mates count as its own. */
  private gatherFor(lot: Placement, from: number, to: number): void {
    const { machine } = lot.option;
    const apart = holdsOne(machine) || (runsLoads(machine) && !lot.hasJoined) ? machine.index : -1;
    this.gather(lot.slot, from, to, apart, lot.seeksGap || lot.slot < 0);
  }

  /** Collects the spells in an interval: of the lots ahead of this one, or of all; but none from the machine `apart`. */
  private gather(lot: number, from: number, to: number, apart: number, ofAll: boolean): void {
    const { spells, fixed, free, claimByOption } = this;
    const { machine, option } = this.lots;
    const { setupStart, start, end } = this.columns;
    spells.size = 0;
    for (let at = fixed.length - 1; at >= 0 && fixed[at].end > from + NOISE; at--) {
      const own = fixed[at];
      if (own.setupStart >= to || machine[own.lot] === apart) continue;
      if (own.start > from) spells.add(own.lot, own.claim.setup, own.setupStart, own.start);
      if (own.start < to) spells.add(own.lot, own.claim.run, own.start, own.end);
    }
    free.lookNear(lot);
    const count = free.find(from, to);
    for (let at = 0; at < count; at++) {
      const other = free.found[at];
      if (other === lot || machine[other] === apart || setupStart[other] >= to) continue;
      if (!ofAll && !this.isAhead(other, lot)) continue;
      const claim = claimByOption[option[other]];
      if (start[other] > from && start[other] > setupStart[other])
        spells.add(other, claim.setup, setupStart[other], start[other]);
      if (start[other] < to) spells.add(other, claim.run, start[other], end[other]);
    }
    spells.work += 4 * count + 20;
  }

  /** Of the spells that are in the way, the one that ends first; -1 if there is none. */
  private firstToLeave(lot: Placement): number {
    const { spells, lots } = this;
    let first = -1;
    for (let spell = 0; spell < spells.size; spell++) {
      if (!spells.isInTheWay(spell)) continue;
      if (first < 0 || spells.endOf(spell) < spells.endOf(first)) first = spell;
      const other = spells.lots[spell];
      if (lots.key[other] > lot.awaitedKey && lots.isFree(other)) lot.awaitedKey = lots.key[other];
    }
    return first;
  }

  private lastTryFrom(time: number): number {
    const { roster, free, fixed } = this;
    const lastFixed = fixed.findLast(({ end }) => end < Infinity)?.end ?? 0;
    return Math.max(time, roster.settledFrom, free.latestEnd, lastFixed) + WEEKS_TO_TRY * roster.week;
  }

  /** Wakes the lots behind this one that wait at a time that it gives up, by moving to these times or by leaving. */
  private wakeWaiting(lot: number, moved: Times | undefined): void {
    const { free } = this;
    const { waited, setupStart, start, end } = this.columns;
    // It changes nothing between the later of its two starts and the earlier of its two ends.
    const sameFrom = moved ? Math.max(start[lot], moved.start) : Infinity;
    const sameTo = moved ? Math.min(end[lot], moved.end) : -Infinity;
    free.lookNear(lot);
    const count = free.find(setupStart[lot], end[lot]);
    for (let at = 0; at < count; at++) {
      const other = free.found[at];
      if (waited[other] >= end[lot] || start[other] <= setupStart[lot]) continue;
      if ((waited[other] < sameFrom || start[other] > sameTo) && this.isAhead(lot, other)) this.lots.wake(other);
    }
    this.spells.work += 2 * count;
  }

  /** Wakes the lots behind this one wherever its wants overload the pool in [from, to), but for what it had before. */
  private makeRoom(lot: number, wants: readonly Want[], from: number, to: number, had: number, hadTo: number): void {
    if (wants.length === 0) return;
    if (had >= hadTo) return this.wakeOverloaded(lot, wants, from, to);
    this.wakeOverloaded(lot, wants, from, Math.min(to, had));
    this.wakeOverloaded(lot, wants, Math.max(from, hadTo), to);
  }

  private wakeOverloaded(lot: number, wants: readonly Want[], from: number, to: number): void {
    if (from + NOISE >= to) return;
    const { spells, lots, free } = this;
    const { machine } = lots.optionOf(lot);
    const count = free.find(from, to);
    let at = 0;
    while (at < count && (lots.isAwake(free.found[at]) || !this.isAhead(lot, free.found[at]))) at++;
    spells.work += 2 * count;
    if (at === count) return;
    this.gather(lot, from, to, holdsOne(machine) ? machine.index : -1, true);
    for (let time = from; spells.clash(wants, time, to); time = spells.next) {
      for (let spell = 0; spell < spells.size; spell++) {
        const other = spells.lots[spell];
        if (spells.isOn(spell) && lots.isFree(other) && this.isAhead(lot, other)) lots.wake(other);
      }
    }
  }

  /** For two free lots. Equal keys go by machine, and on one machine as it serves them. Those of a load are level. */
  private isAhead(lot: number, other: number): boolean {
    const { key } = this.lots;
    return key[lot] < key[other] || (key[lot] === key[other] && this.winsTie(lot, other));
  }

  private winsTie(lot: number, other: number): boolean {
    const { key, machine, before } = this.lots;
    if (machine[lot] !== machine[other]) return machine[lot] < machine[other];
    if (before[lot] === OFF_LIST || before[other] === OFF_LIST)
      return before[other] === OFF_LIST && (before[lot] !== OFF_LIST || lot < other);
    if (runsLoads(this.lots.optionOf(lot).machine)) return false;
    for (let ahead = before[other]; ahead >= 0 && key[ahead] === key[lot]; ahead = before[ahead])
      if (ahead === lot) return true;
    return false;
  }

  private charge(): void {
    this.lots.work += this.spells.work / LOOKS_PER_TICK;
    this.spells.work = 0;
  }
}

const NOBODY: readonly number[] = [];
