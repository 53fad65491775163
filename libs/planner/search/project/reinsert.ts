import { sum } from "#model/collections";
import type { Random } from "#model/random";
import { shift, sortBy, type Listing } from "./lists.js";
import type { Project } from "./project.js";

/** Temperatures, in mean times of a lot. */
const HEAT = { first: 0.15, last: 0.05 };
/** The most that a choice's time counts beside the longest path: on any row, and on the busiest. Each search draws its own. */
const THRIFT = { anywhere: 0.3, busiest: 1.2 };
/** A row counts as the busiest by its share of that one's work, to this power. */
const SHARPNESS = 10;
/** The chance that the lot to move need not be on a longest path. */
const ANY_LOT = 0.3;
/** The list is sorted anew after so many moves, since a lot can go only where the list lets it. */
const MOVES_PER_SORT = 8;
/** A place that is longer than the best by this many temperatures has no chance. */
const HOPELESS = 8;

/** Whether no two lots can share a machine, person or tool, and only flows tie the lots. */
export function isExclusive({ network, budgets, row, amount, capacity }: Project): boolean {
  return (
    budgets === 0 &&
    network.jobs.every(({ lags }) => lags.length === 0) &&
    row.every((own, need) => 2 * amount[need] > capacity[own] + 1e-6)
  );
}

/**
 * A project in which each row serves one lot at a time, in the order of one list. A move takes a lot out, works out
 * the longest path through it for each of its choices and places, and draws one of the shortest.
 */
export class Reinsertion {
  readonly choice: Int32Array;
  readonly start: Int32Array;
  /** The lots and needs looked at, which its caller sets back. */
  work = 0;
  private readonly list: Int32Array;
  private readonly thrift: typeof THRIFT;
  /** By row: what time on it counts, for being busy. */
  private readonly rowPrice: Float64Array;
  /** By lot: from its start to the end of all. */
  private readonly tail: Int32Array;
  private readonly key: Int32Array;
  /** By row: when it is free of the lots that a walk has passed. */
  private readonly freeFrom: Int32Array;
  private readonly freeUntil: Int32Array;
  /** By need: the row's `freeUntil` before the walk backwards passed it. */
  private readonly behind: Int32Array;
  /** By choice: its rows as bits, some of which stand for several. */
  private readonly rows: Int32Array;
  private readonly meanTime: number;
  private makespan = 0;
  private moves = 0;

  constructor(
    private readonly project: Project,
    { list, choice }: Listing,
    private readonly random: Random,
  ) {
    const { lots, capacity, time, row, needStart, choiceStart } = project;
    [this.list, this.choice] = [list, choice];
    this.thrift = { anywhere: THRIFT.anywhere * random.next() ** 2, busiest: THRIFT.busiest * random.next() };
    this.rowPrice = new Float64Array(capacity.length);
    [this.start, this.tail, this.key] = [new Int32Array(lots), new Int32Array(lots), new Int32Array(lots)];
    [this.freeFrom, this.freeUntil] = [new Int32Array(capacity.length), new Int32Array(capacity.length)];
    this.behind = new Int32Array(row.length);
    this.rows = time.map((_, at) => row.subarray(needStart[at], needStart[at + 1]).reduce((a, b) => a | (1 << b), 0));
    this.meanTime = sum(list, (lot) => time[choiceStart[lot]]) / lots;
    this.retime(0, lots - 1);
  }

  /** `cooled` runs from 0 to 1. Returns the makespan. */
  move(cooled: number): number {
    const { random, list, start, tail, key } = this;
    const { lots, time } = this.project;
    if (this.moves++ % MOVES_PER_SORT === 0) {
      const share = random.next();
      for (let lot = 0; lot < lots; lot++)
        key[lot] = start[lot] + (time[this.choice[lot]] >> 1) + share * (this.makespan - start[lot] - tail[lot]);
      sortBy(list, key);
      this.priceRows();
      this.work += 10 * lots;
    }
    let at = random.below(lots);
    if (!random.chance(ANY_LOT)) while (start[list[at]] + tail[list[at]] < this.makespan) at = random.below(lots);
    this.reinsert(at, this.meanTime * HEAT.first * (HEAT.last / HEAT.first) ** cooled);
    return this.makespan;
  }

  private priceRows(): void {
    const { rowPrice } = this;
    const { needStart, row, time } = this.project;
    rowPrice.fill(0);
    for (const own of this.choice)
      for (let need = needStart[own]; need < needStart[own + 1]; need++) rowPrice[row[need]] += time[own];
    const most = rowPrice.reduce((a, b) => Math.max(a, b), 1);
    rowPrice.forEach((work, at) => (rowPrice[at] = this.thrift.busiest * (work / most) ** SHARPNESS));
  }

  private reinsert(at: number, heat: number): void {
    const { list, choice, freeFrom, freeUntil, behind, rows, random } = this;
    const { lots, time, choiceStart, needStart, row } = this.project;
    const lot = list[at];
    const [first, last] = this.project.forwards.roomIn(list, at);
    shift(list, at, last);
    // The lots of [first, last) are not tied to this one, so its place among them is free.
    freeFrom.fill(0);
    freeUntil.fill(0);
    for (let place = lots - 1; place > last; place--) this.passBackwards(list[place], false);
    const after = this.tailBehind(lot);
    for (let place = last - 1; place >= first; place--) this.passBackwards(list[place], true);
    for (let place = 0; place < first; place++) this.passForwards(list[place], false);
    const ready = this.readyAt(lot);
    let [least, bestPlace] = [Infinity, at];
    for (let place = first, changed = -1; ; place++) {
      for (let own = choiceStart[lot]; own < choiceStart[lot + 1]; own++) {
        if (place > first && (rows[own] & changed) === 0) continue;
        let [from, until, price] = [ready, after, 1 + this.thrift.anywhere];
        for (let need = needStart[own]; need < needStart[own + 1]; need++) {
          price += this.rowPrice[row[need]];
          from = Math.max(from, freeFrom[row[need]]);
          until = Math.max(until, freeUntil[row[need]]);
        }
        const length = from + price * time[own] + until;
        if (length > least + HOPELESS * heat) continue;
        const drawn = length + heat * Math.log(random.exponential(1));
        if (drawn < least) [least, bestPlace, choice[lot]] = [drawn, place, own];
      }
      if (place === last) break;
      const other = choice[list[place]];
      this.passForwards(list[place], true);
      for (let need = needStart[other]; need < needStart[other + 1]; need++) freeUntil[row[need]] = behind[need];
      changed = rows[other];
    }
    this.work += (last - first + 1) * (choiceStart[lot + 1] - choiceStart[lot]);
    shift(list, last, bestPlace);
    this.retime(first, last);
  }

  /** Starts are known before `first`, and tails behind `last`. */
  private retime(first: number, last: number): void {
    const { list } = this;
    this.freeFrom.fill(0);
    this.freeUntil.fill(0);
    for (let place = 0; place < list.length; place++) this.passForwards(list[place], place >= first);
    this.makespan = 0;
    for (let place = list.length - 1; place >= 0; place--) {
      this.passBackwards(list[place], place <= last);
      this.makespan = Math.max(this.makespan, this.start[list[place]] + this.tail[list[place]]);
    }
    this.work += 30 * list.length;
  }

  private passForwards(lot: number, isStale: boolean): void {
    const { freeFrom, start } = this;
    const { time, needStart, row } = this.project;
    const own = this.choice[lot];
    if (isStale) {
      let from = this.readyAt(lot);
      for (let need = needStart[own]; need < needStart[own + 1]; need++) from = Math.max(from, freeFrom[row[need]]);
      start[lot] = from;
    }
    for (let need = needStart[own]; need < needStart[own + 1]; need++) freeFrom[row[need]] = start[lot] + time[own];
  }

  private passBackwards(lot: number, isStale: boolean): void {
    const { freeUntil, tail, behind } = this;
    const { time, needStart, row } = this.project;
    const own = this.choice[lot];
    if (isStale) {
      let after = this.tailBehind(lot);
      for (let need = needStart[own]; need < needStart[own + 1]; need++)
        after = Math.max(after, (behind[need] = freeUntil[row[need]]));
      tail[lot] = time[own] + after;
    }
    for (let need = needStart[own]; need < needStart[own + 1]; need++) freeUntil[row[need]] = tail[lot];
  }

  private readyAt(lot: number): number {
    const { time, release, forwards } = this.project;
    let ready = release[lot];
    for (let arc = forwards.into[lot]; arc < forwards.into[lot + 1]; arc++) {
      const other = forwards.from[arc];
      ready = Math.max(ready, this.start[other] + time[this.choice[other]] + forwards.gap[arc]);
    }
    return ready;
  }

  private tailBehind(lot: number): number {
    const { into, from, gap } = this.project.backwards;
    let after = 0;
    for (let arc = into[lot]; arc < into[lot + 1]; arc++) after = Math.max(after, this.tail[from[arc]] + gap[arc]);
    return after;
  }
}
