import type { Machine } from "#model/machine";
import type { Bookings } from "./bookings.js";
import type { Capacity } from "./capacity.js";
import { isResetBetween, type Placement } from "./placement.js";
import { Sequence } from "./sequence.js";

/** The capacity that every lot has. It is asked first, with the lot's neighbours on it known, and gives the lot its first times. */
export abstract class MachineCapacity implements Capacity {
  readonly sequence: Sequence;
  /** Ahead of all its bookings: when it finished its last lot, and the family that this left it prepared for. */
  readonly front = { end: 0, family: 0 };

  constructor(
    protected readonly lots: Bookings,
    readonly machine: Machine,
  ) {
    this.sequence = new Sequence(lots, lots, machine.index);
  }

  abstract earliest(lot: Placement): void;
  /** A lot behind this one that it would delay as it is placed, or -1. The next gap lies behind that lot. */
  abstract delayed(lot: Placement): number;
  /** Whether the free lots ahead of this fixed one leave it its times. */
  abstract keeps(lot: number): boolean;
  abstract book(lot: number): void;
  /** The lot has new times. */
  abstract rebook(lot: number, formerEnd: number): void;
  abstract release(lot: number): void;

  /** Gives a lot that looks for a gap its neighbours, at its key or past turns that are plainly too tight. Returns how many it passed. */
  abstract seek(lot: Placement): number;
  /** The machine time that a lot takes up in its gap, which others then cannot use. */
  abstract timeTaken(lot: Placement): number;
  /** How far those of the lots that are on it miss `minBusy` and `maxBusy`. */
  abstract busyMiss(lots: readonly number[]): number;

  /** When a lot ends; -1 stands for the front. */
  endOf(lot: number): number {
    return lot < 0 ? this.front.end : this.lots.end[lot];
  }

  /** The family that a lot leaves it prepared for; -1 stands for the front. */
  familyOf(lot: number): number {
    return lot < 0 ? this.front.family : this.lots.optionOf(lot).family;
  }

  /** The family that a booked lot's setup finds it prepared for. */
  preparedFor(lot: number): number {
    const { before, setupStart } = this.lots;
    return isResetBetween(this.machine, this.endOf(before[lot]), setupStart[lot]) ? 0 : this.familyOf(before[lot]);
  }
}
