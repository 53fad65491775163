import { OFF_LIST, type Bookings } from "./bookings.js";

/** The columns of some linked lists. `machine` says which of them a lot is in. */
type Links = Pick<Bookings, "before" | "after" | "first" | "last" | "machine">;

/** The lots of one capacity, by rising key. -1 stands for no lot. */
export class Sequence {
  readonly before: Int32Array;
  readonly after: Int32Array;
  /** A lot that was in it lately: where to start looking for a position. */
  private finger = -1;

  /** A lot is on one machine only, so the machines share their columns. */
  constructor(
    private readonly lots: Bookings,
    private readonly links: Links,
    private readonly index: number,
  ) {
    this.before = links.before;
    this.after = links.after;
  }

  get last(): number {
    return this.links.last[this.index];
  }

  has(lot: number): boolean {
    return lot >= 0 && this.before[lot] !== OFF_LIST && this.links.machine[lot] === this.index;
  }

  /** The lot after this one; for -1, the first. */
  next(lot: number): number {
    return lot < 0 ? this.links.first[this.index] : this.after[lot];
  }

  /** The last lot whose key is at most this. */
  lastUpTo(limit: number): number {
    const { before, after } = this;
    const { key } = this.lots;
    let lot = this.has(this.finger) ? this.finger : this.last;
    while (lot >= 0 && key[lot] > limit) lot = before[lot];
    if (lot < 0) return -1;
    while (after[lot] >= 0 && key[after[lot]] <= limit) lot = after[lot];
    return (this.finger = lot);
  }

  insert(lot: number): void {
    const { key, machine } = this.lots;
    let before = this.lastUpTo(key[lot]);
    // Equal keys go by machine, so that no other lot comes between those of a load.
    while (before >= 0 && key[before] === key[lot] && machine[before] > machine[lot]) before = this.before[before];
    const after = this.next(before);
    this.join(before, lot);
    this.join(lot, after);
    this.finger = lot;
  }

  remove(lot: number): void {
    this.finger = this.before[lot];
    this.join(this.before[lot], this.after[lot]);
    this.lots.setInt(this.before, lot, OFF_LIST);
    this.lots.setInt(this.after, lot, OFF_LIST);
  }

  /** Puts all its lots into this order. */
  lineUp(lots: readonly number[]): void {
    for (let at = 0; at <= lots.length; at++) this.join(lots[at - 1] ?? -1, lots[at] ?? -1);
  }

  private join(before: number, after: number): void {
    const { lots, links, index } = this;
    if (before < 0) lots.setInt(links.first, index, after);
    else lots.setInt(this.after, before, after);
    if (after < 0) lots.setInt(links.last, index, before);
    else lots.setInt(this.before, after, before);
  }
}

/** A key just above this one. */
export function justAfter(key: number): number {
  return key === -Infinity ? key : key + 1e-6 + Math.abs(key) * 1e-11;
}
