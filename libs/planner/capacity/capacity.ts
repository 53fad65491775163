import type { Material } from "#model/material";
import type { Mode } from "#model/product";
import type { Shop } from "#model/shop";
import type { Bookings } from "./bookings.js";
import type { Placement } from "./placement.js";

/**
 * Something that can make a lot wait, such as its machine. It serves its lots in turn, by rising key, and a lot's times
 * depend only on the lots ahead of it.
 *
 * Whatever it remembers of free lots is in columns of its `Bookings` and written with `set`, so that a trial change can
 * be taken back. Whenever its lots change, it `wake`s those behind them that this may move.
 */
export interface Capacity {
  /** Puts the lot off until this capacity can take it, beside the lots ahead of it. */
  earliest(lot: Placement): void;
  /** The lot has its key and its times. */
  book(lot: number): void;
  /** The lot need not be booked. */
  release(lot: number): void;
}

/**
 * A capacity that machines share, such as a crew. A lot may start before those ahead of it, if it leaves them what they
 * need. Fixed lots are ahead of all free ones, and for a lot that `seeksGap` all are.
 */
export interface Supply extends Capacity {
  /** A free lot has just been placed, perhaps at the times that it had. */
  rebook(lot: number, placed: Placement): void;
  /** The free lots ahead of this one that have made it wait. */
  awaitedBy(lot: number): readonly number[];
  /** The lot whose delay would pass on to this one; -1 if there is none. */
  causeOf(lot: number): number;
}

/** One rule's supplies. */
export interface Supplier {
  suppliesOf(mode: Mode): readonly Supply[];
  /** Edits are over, and the lots that they have woken are about to be timed. */
  catchUp?(): void;
  /** All keys have been set anew. Each lot is still behind those that it awaited. */
  rekey?(): void;
}

/** What is known of the lots before any is booked. */
export interface Premises {
  /** The modes that lots can have. Missing if all lots will be fixed, and may then have any. */
  readonly modes?: readonly Mode[];
  /** The most that all lots together can take of a material. */
  mostOf?(material: Material): number;
  /** What is gone already of the material with this id. */
  taken(material: string): number;
  /** Whether a fixed lot's materials are among that. */
  hasTaken(lot: number): boolean;
}

/** Undefined where the rule can make no lot wait. */
export type CapacityRule = (shop: Shop, lots: Bookings, premises: Premises) => Supplier | undefined;
