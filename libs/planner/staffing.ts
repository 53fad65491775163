import { ALWAYS, type Calendar } from "#model/calendar";
import { cached } from "#model/collections";
import type { Assignment } from "#model/plan";
import type { Mode } from "#model/product";
import type { Need } from "#model/resource";
import type { Shop } from "#model/shop";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { poolOf, type Pool } from "./capacity/pool.js";
import { Roster, type Period } from "./capacity/roster.js";

export interface TimedLot {
  readonly id: string;
  readonly mode: Mode;
  readonly setupStart: number;
  readonly start: number;
  readonly end: number;
}

/** Moments closer together than this are one, so that rounding causes no hand-over. */
const INSTANT = TOLERANCE / 100;

/**
 * People and tools for lots whose times are given, from `from` on. Every need is covered whenever all needs of that
 * moment can be. Where they cannot, a lot that has people keeps them, and of the others the one listed first is served
 * first. Whoever has a lot stays with it, unless they go home or nobody else can take another lot.
 *
 * A lot whose end is Infinity, or beyond the calendars, gets nobody.
 */
export function staffingOf(shop: Shop, lots: readonly TimedLot[], from: number = -Infinity): Assignment[] {
  const { supplies, clock } = shop;
  if (supplies.resources.length === 0) return [];
  const desks = new Map<Pool, Desk>();
  /** Those of the lot in hand. */
  let posts: Post[] = [];
  const ask = (rank: number, needs: readonly Need[], calendar: Calendar, begin: number, to: number): void => {
    if (!(begin + INSTANT < to)) return;
    for (const { skill, amount } of needs) {
      const pool = poolOf(supplies, skill);
      const desk = cached(desks, pool, () => new Desk(pool, new Roster(pool.crews, clock)));
      let post = posts.find(({ need }) => need === skill.id);
      if (!post) posts.push((post = new Post(lots[rank].id, rank, skill.id, pool.able[pool.tradeOf(skill)])));
      const number = desk.roster.numberOf(pool.isTool ? ALWAYS : calendar);
      desk.phases.push({ post, amount, calendar: number, from: begin, to });
    }
  };
  lots.forEach(({ mode, setupStart, start, end }, rank) => {
    if (end === Infinity || (end >= clock.end && mode.calendar !== ALWAYS)) return;
    posts = [];
    ask(rank, mode.setupNeeds, mode.setupCalendar, Math.max(setupStart, from), start);
    ask(rank, mode.runNeeds, mode.calendar, Math.max(start, from), end);
  });
  return [...desks.values()].flatMap((desk) => desk.assign()).sort((a, b) => a.from - b.from);
}

/** One lot's need of one skill, through its setup and its run. */
class Post {
  wanted = 0;
  /** By position in `able`: what that crew gives now, and the entry that says what it gave last. */
  readonly given: number[];
  readonly entries: (Assignment | undefined)[];
  phase: Phase | undefined = undefined;
  isChanged = false;

  constructor(
    readonly lot: string,
    readonly rank: number,
    readonly need: string,
    readonly able: readonly number[],
  ) {
    this.given = able.map(() => 0);
    this.entries = able.map(() => undefined);
  }

  get lack(): number {
    let lack = this.wanted;
    for (let at = 0; at < this.given.length; at++) lack -= this.given[at];
    return lack;
  }
}

interface Phase {
  readonly post: Post;
  readonly amount: number;
  readonly calendar: number;
  readonly from: number;
  readonly to: number;
}

/** Goes through time for one pool, and at each moment changes only what it must. */
class Desk {
  readonly phases: Phase[] = [];
  private readonly entries: Assignment[] = [];
  /** Those whose phase is going on; of them those that lack someone; and those whose people have just changed. */
  private readonly posts = new Set<Post>();
  private lacking: Post[] = [];
  private changed: Post[] = [];
  /** By crew: who is there and has nothing to do, and how many trades might miss them. */
  private readonly spare: Float64Array;
  private versatility: number[] = [];
  private time = 0;

  constructor(
    private readonly pool: Pool,
    readonly roster: Roster,
  ) {
    this.spare = new Float64Array(pool.crews.length);
  }

  assign(): Assignment[] {
    const { posts, roster } = this;
    const trades = [...new Set(this.phases.map(({ post }) => post.able))];
    this.versatility = this.pool.crews.map((_, crew) => trades.filter((able) => able.includes(crew)).length);
    const coming = this.phases.toSorted((a, b) => b.from - a.from || b.post.rank - a.post.rank);
    const going = this.phases.toSorted((a, b) => b.to - a.to);
    let period: Period | undefined;
    while (going.length > 0) {
      const next = coming.length > 0 ? coming[coming.length - 1].from : Infinity;
      this.time = Math.min(next, going[going.length - 1].to, posts.size > 0 && period ? period.to : Infinity);
      const now = this.time + INSTANT;
      const touched: Post[] = [];
      while (going.length > 0 && going[going.length - 1].to <= now) {
        const { post } = going.pop() as Phase;
        post.phase = undefined;
        touched.push(post);
      }
      while (coming.length > 0 && coming[coming.length - 1].from <= now) {
        const phase = coming.pop() as Phase;
        phase.post.phase = phase;
        posts.add(phase.post);
        touched.push(phase.post);
      }
      const isNew = period !== (period = roster.at(now));
      if (isNew) this.changeShift(period);
      this.staff(isNew ? [...posts] : touched, period);
    }
    return this.entries;
  }

  /** Those who are still there stay with their lots, the oldest first. */
  private changeShift({ present, works }: Period): void {
    const { spare } = this;
    spare.set(present);
    for (const post of this.posts) {
      post.wanted = post.phase && works[post.phase.calendar] ? post.phase.amount : 0;
      post.able.forEach((crew, at) => {
        const held = post.given[at];
        const excess = Math.min(held, Math.max(-post.lack, held - spare[crew]));
        spare[crew] -= held;
        if (excess > NOISE) this.give(post, crew, -excess);
      });
    }
  }

  private staff(touched: readonly Post[], { present, works }: Period): void {
    const { lacking } = this;
    for (const post of touched) {
      post.wanted = post.phase && works[post.phase.calendar] ? post.phase.amount : 0;
      for (let at = post.able.length - 1; at >= 0 && post.lack < -NOISE; at--)
        if (post.given[at] > 0) this.give(post, post.able[at], Math.max(post.lack, -post.given[at]));
      if (!post.phase) this.posts.delete(post);
      if (post.lack > NOISE && !lacking.includes(post)) lacking.push(post);
    }
    if (lacking.length > 1) {
      // Those with the fewest crews to choose from choose first. Where it is not enough for all, their rank decides.
      const isEnough = this.pool.covers(this.load(), present);
      lacking.sort((a, b) => (isEnough ? a.able.length - b.able.length : 0) || a.rank - b.rank);
    }
    for (const post of lacking) while (post.lack > NOISE && this.findFor(post) > 0);
    this.lacking = lacking.filter(({ lack }) => lack > NOISE);
    for (const post of this.changed) this.write(post);
    this.changed = [];
  }

  private load(): Float64Array {
    const load = new Float64Array(this.pool.able.length);
    for (const { able, wanted } of this.posts) load[this.pool.able.indexOf(able as number[])] += wanted;
    return load;
  }

  /** Finds more for a post, by the shortest chain of hand-overs that ends at someone who is free. Returns how much. */
  private findFor(post: Post): number {
    /** Each post in the chain gives up what it has of a crew to the one before it. */
    type Link = { post: Post; crew: number; before?: Link; most: number };
    const queue: Link[] = [{ post, crew: -1, before: undefined, most: post.lack }];
    const seen: number[] = [];
    for (const link of queue) {
      const free = this.bestFor(link.post, link.most);
      if (free >= 0) {
        const part = Math.min(link.most, this.spare[free]);
        for (let own: Link | undefined = link, crew = free; own; crew = own.crew, own = own.before) {
          this.give(own.post, crew, part);
          if (own.before) this.give(own.post, own.crew, -part);
        }
        return part;
      }
      for (const crew of link.post.able) {
        if (seen.includes(crew)) continue;
        seen.push(crew);
        const holders: Link[] = [];
        for (const other of this.posts) {
          const held = other.able.includes(crew) ? other.given[other.able.indexOf(crew)] : 0;
          if (held > NOISE && other !== link.post)
            holders.push({ post: other, crew, before: link, most: Math.min(link.most, held) });
        }
        // It is no hand-over for a post that has only just got them.
        queue.push(...holders.sort((a, b) => Number(b.post.isChanged) - Number(a.post.isChanged) || b.most - a.most));
      }
    }
    return 0;
  }

  /** The best of the crews that have someone to spare; -1 if none has. */
  private bestFor({ able, entries, phase }: Post, amount: number): number {
    const until = phase?.to ?? Infinity;
    const { spare, versatility } = this;
    let best = -1;
    let bestRating = -Infinity;
    for (let at = 0; at < able.length; at++) {
      const crew = able[at];
      if (spare[crew] <= NOISE) continue;
      const { calendar } = this.pool.crews[crew];
      const stays = Math.min(until, calendar.nextChange(this.time + INSTANT)) - this.time;
      // All of it from one crew; then one that has had the lot, that stays longest, and that others miss least.
      const rating =
        (spare[crew] >= amount - NOISE ? 8 : 0) +
        (entries[at] ? 4 : 0) +
        (2 * stays) / (until - this.time) +
        0.01 / (1 + versatility[crew]);
      if (!(rating > bestRating)) continue;
      best = crew;
      bestRating = rating;
    }
    return best;
  }

  private give(post: Post, crew: number, amount: number): void {
    const at = post.able.indexOf(crew);
    post.given[at] = post.given[at] + amount > NOISE ? post.given[at] + amount : 0;
    if (!post.isChanged) this.changed.push(post);
    post.isChanged = true;
    this.spare[crew] -= amount;
  }

  /** Ends the post's entries that no longer hold, and begins the new ones. */
  private write(post: Post): void {
    post.isChanged = false;
    const { time } = this;
    for (let at = 0; at < post.able.length; at++) {
      const amount = post.given[at];
      const last = post.entries[at];
      if (last?.to === Infinity) {
        if (Math.abs(last.amount - amount) <= NOISE) continue;
        last.to = time;
      }
      if (amount === 0) continue;
      const { id: resource } = this.pool.crews[post.able[at]];
      const entry = { lot: post.lot, need: post.need, resource, amount, from: time, to: Infinity };
      this.entries.push((post.entries[at] = entry));
    }
  }
}
