import type { Random } from "#model/random";
import type { Arcs } from "./arcs.js";
import { sortBy } from "./lists.js";
import type { Spending } from "./spending.js";
import type { Project } from "./project.js";

/** How often a pass goes back for a lag before it gives up: this many times, and a share of its lots. */
const RETREATS = { least: 20, perLot: 1 };
const CRUMB = 1e-4;
/** What a choice's time counts beside its end, when a lot chooses anew. */
const THRIFT = 1;

/** Places a project's lots in the order of a list, each at the first time that has room, forwards or backwards. */
export class Pass {
  readonly start: Int32Array;
  /** The lots placed and periods looked at, which its caller sets back. */
  work = 0;
  /** At row × horizon + period. */
  private readonly left: Float32Array;
  private readonly horizon: number;
  private readonly position: Int32Array;
  private readonly floor: Int32Array;
  /** The periods from here on are untouched. */
  private used: number;

  constructor(
    private readonly project: Project,
    private readonly budgets: Spending,
    private readonly random: Random,
  ) {
    this.used = this.horizon = project.horizon + 1;
    this.left = new Float32Array(project.capacity.length * this.horizon);
    this.start = new Int32Array(project.lots);
    this.position = new Int32Array(project.lots);
    this.floor = new Int32Array(project.lots);
  }

  /**
   * Each lot looks for a better choice with this chance. Returns the makespan; or, if some lots could not be placed
   * within their lags, minus their number.
   */
  run(list: Int32Array, choice: Int32Array, isForwards: boolean, chance: number): number {
    const { project, position, floor, start } = this;
    const { lots, time, choiceStart } = project;
    const arcs = isForwards ? project.forwards : project.backwards;
    this.clear();
    if (isForwards) floor.set(project.release);
    else floor.fill(0);
    for (let at = 0; at < lots; at++) position[list[at]] = at;
    let retreats = RETREATS.least + RETREATS.perLot * lots;
    let furthest = 0;
    for (let at = 0; at < lots;) {
      const lot = list[at];
      start[lot] = this.firstRoom(choice[lot], this.ready(arcs, choice, lot, choice[lot]), this.horizon);
      if (choiceStart[lot + 1] - choiceStart[lot] > 1 && this.random.chance(chance)) this.choose(arcs, choice, lot);
      if (start[lot] + time[choice[lot]] >= this.horizon) return furthest - lots;
      const first = this.putOff(arcs, choice, lot);
      if (first === at) {
        this.book(choice[lot], start[lot], 1);
        furthest = Math.max(furthest, ++at);
      } else if (--retreats < 0) return furthest - lots;
      else while (at > first) this.book(choice[list[--at]], start[list[at]], -1);
    }
    return project.makespanOf(choice, start);
  }

  /** Turns the list of the last pass into that for the other direction: by falling end. */
  turn(list: Int32Array, choice: Int32Array): void {
    const { floor: key, start } = this;
    for (let lot = 0; lot < key.length; lot++) key[lot] = -start[lot] - this.project.time[choice[lot]];
    sortBy(list.reverse(), key);
  }

  private clear(): void {
    const { capacity } = this.project;
    for (let row = 0; row < capacity.length; row++)
      this.left.fill(capacity[row] + CRUMB, row * this.horizon, row * this.horizon + this.used);
    this.used = 0;
  }

  private ready({ into, from, fromEnd, toEnd, gap }: Arcs, choice: Int32Array, lot: number, own: number): number {
    const { position, start } = this;
    const { time } = this.project;
    let ready = this.floor[lot];
    for (let arc = into[lot]; arc < into[lot + 1]; arc++) {
      const other = from[arc];
      if (position[other] > position[lot]) continue;
      ready = Math.max(ready, start[other] + fromEnd[arc] * time[choice[other]] + gap[arc] - toEnd[arc] * time[own]);
    }
    this.work += 10 + into[lot + 1] - into[lot];
    return ready;
  }

  /** Raises the floors of placed lots that lie too early for this one. Returns the first position to place again. */
  private putOff({ outStart, out, to, fromEnd, toEnd, gap }: Arcs, choice: Int32Array, lot: number): number {
    const { position, start, floor } = this;
    const { time } = this.project;
    let first = position[lot];
    for (let at = outStart[lot]; at < outStart[lot + 1]; at++) {
      const arc = out[at];
      const other = to[arc];
      if (position[other] > position[lot]) continue;
      const least = start[lot] + fromEnd[arc] * time[choice[lot]] + gap[arc] - toEnd[arc] * time[choice[other]];
      if (least <= start[other]) continue;
      floor[other] = Math.max(floor[other], least);
      first = Math.min(first, position[other]);
    }
    return first;
  }

  /** Takes the choice that ends first, its time counted again, among those that the budgets allow. */
  private choose(arcs: Arcs, choice: Int32Array, lot: number): void {
    const { budgets, start } = this;
    const { choiceStart, time, load } = this.project;
    const [own, excess] = [choice[lot], budgets.excess()];
    const ready = this.ready(arcs, choice, lot, choiceStart[lot]);
    let best = own;
    for (let other = choiceStart[lot]; other < choiceStart[lot + 1]; other++) {
      const latest = start[lot] + (1 + THRIFT) * (time[best] - time[other]);
      if (other === own || latest < ready || budgets.excess(own, other) > excess) continue;
      const from = this.firstRoom(other, this.ready(arcs, choice, lot, other), latest);
      if (from > latest || (from === latest && load[other] >= load[best])) continue;
      best = other;
      start[lot] = from;
    }
    budgets.change(choice, lot, best);
  }

  /** Some time after `latest` if there is no room until then. */
  private firstRoom(choice: number, ready: number, latest: number): number {
    const { left, horizon } = this;
    const { needStart, row, amount } = this.project;
    const time = this.project.time[choice];
    const first = needStart[choice];
    const count = needStart[choice + 1] - first;
    let from = ready;
    // The rows take turns until all have agreed.
    for (let agreed = 0, at = 0; agreed < count && from <= latest && from + time < horizon;) {
      const offset = row[first + at] * horizon + from;
      const wanted = amount[first + at];
      let period = time - 1;
      while (period >= 0 && left[offset + period] >= wanted) period--;
      this.work += 2 + time - period;
      from += period + 1;
      if (period >= 0) agreed = 0;
      else {
        agreed++;
        at = at + 1 < count ? at + 1 : 0;
      }
    }
    return from;
  }

  private book(choice: number, from: number, sign: number): void {
    const { left, horizon } = this;
    const { needStart, row, amount } = this.project;
    const time = this.project.time[choice];
    for (let need = needStart[choice]; need < needStart[choice + 1]; need++) {
      const offset = row[need] * horizon + from;
      const taken = sign * amount[need];
      for (let period = 0; period < time; period++) left[offset + period] -= taken;
      this.work += time;
    }
    this.used = Math.max(this.used, from + time);
  }
}
