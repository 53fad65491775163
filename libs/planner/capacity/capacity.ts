import type { Mode } from "#model/product";
import type { Shop } from "#model/shop";
import type { Bookings } from "./bookings.js";
import type { Placement } from "./placement.js";
import type { Sequence } from "./sequence.js";

/**
 * Something that can make a lot wait, such as its machine. It serves its lots in turn, by rising key, and a lot's times
 * depend only on the lots ahead of it.
 *
 * Whatever it remembers is in columns of its `Bookings` and written with `set`, so that a trial change can be taken
 * back. Whenever its lots change, it `wake`s those behind them that this may move.
 */
export interface Capacity {
  readonly sequence: Sequence;
  /** Puts the lot off until this capacity can take it, behind the lots ahead of it. */
  earliest(lot: Placement): void;
  /** A lot behind this one that it would delay as it is placed, or -1. The next gap lies behind that lot. */
  delayed(lot: Placement): number;
  /** Whether the free lots ahead of this fixed one leave it its times. */
  keeps(lot: number): boolean;
  /** The lot has its key and its times. */
  book(lot: number): void;
  /** The lot has new times. */
  rebook(lot: number, formerEnd: number): void;
  /** The lot need not be booked. */
  release(lot: number): void;
}

/** Makes one rule's capacities, and says which of them a mode uses. Undefined in a shop that lacks the rule. */
export type CapacityRule = (shop: Shop, lots: Bookings) => ((mode: Mode) => readonly Capacity[]) | undefined;

/** The rules that can make a lot wait, besides those of its machine. */
export const CAPACITY_RULES: CapacityRule[] = [];
