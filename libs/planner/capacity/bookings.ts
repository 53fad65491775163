import type { Machine } from "#model/machine";
import type { Mode } from "#model/product";

/** A mode with its look-ups done ahead: one way to run a step. */
export interface Option {
  readonly index: number;
  readonly mode: Mode;
  readonly machine: Machine;
  /** The step's family, numbered among those of the machine. 0 is no family. */
  readonly family: number;
  /** By the family that the machine is prepared for. */
  readonly setupTimes: Float64Array;
  readonly setupCosts: Float64Array;
  /** The shortest setup after any lot. */
  readonly leastSetup: number;
}

// A lot's status. All but the free ones are fixed, and keep their times.
export const FREE = 0;
export const FROZEN = 1;
export const BEGUN = 2;
export const FINISHED = 3;

/** In place of a neighbour: the lot is not in that sequence. */
export const OFF_LIST = -2;

export type Column = Float64Array | Int32Array;
export type Snapshot = readonly Column[];

/** Lots in numbered slots, as capacities see them: a typed array for each property. */
export class Bookings {
  /** All that changes, the capacities' own columns included. */
  private readonly columns: Column[] = [];
  /** -1 for an empty slot. */
  readonly option: Int32Array;
  readonly machine: Int32Array;
  readonly quantity: Float64Array;
  readonly run: Float64Array;
  /** Its turn on all its capacities. */
  readonly key: Float64Array;
  readonly setupStart: Float64Array;
  readonly start: Float64Array;
  readonly end: Float64Array;
  /** Neighbours on the machine; -1 at either end, and OFF_LIST if the lot takes no place there. */
  readonly before: Int32Array;
  readonly after: Int32Array;
  /** On a shared machine, the latest end of this lot and those before it. */
  readonly reach: Float64Array;
  // By machine.
  readonly first: Int32Array;
  readonly last: Int32Array;
  /** What the supplies have done, counted in placings. Whoever charges it resets it. */
  work = 0.5;

  constructor(
    machines: number,
    readonly options: readonly Option[],
    readonly status: Uint8Array,
    /** By lot: when its setup may begin. */
    readonly earliest: Float64Array,
  ) {
    const lots = status.length;
    this.work = 0;
    this.option = this.ints(lots, -1);
    this.machine = this.ints(lots, -1);
    this.quantity = this.floats(lots);
    this.run = this.floats(lots);
    this.key = this.floats(lots);
    this.setupStart = this.floats(lots);
    this.start = this.floats(lots);
    this.end = this.floats(lots);
    this.before = this.ints(lots, OFF_LIST);
    this.after = this.ints(lots, OFF_LIST);
    this.reach = this.floats(lots);
    this.first = this.ints(machines, -1);
    this.last = this.ints(machines, -1);
  }

  /** A new column. */
  floats(length: number): Float64Array {
    const column = new Float64Array(length);
    this.columns.push(column);
    return column;
  }

  ints(length: number, value: number): Int32Array {
    const column = new Int32Array(length).fill(value);
    this.columns.push(column);
    return column;
  }

  snapshot(into?: Snapshot): Snapshot {
    if (!into) return this.columns.map((column) => column.slice());
    for (let at = 0; at < into.length; at++) into[at].set(this.columns[at]);
    return into;
  }

  restore(snapshot: Snapshot): void {
    for (let at = 0; at < snapshot.length; at++) this.columns[at].set(snapshot[at]);
  }

  /** Takes over the lots of other bookings, slot for slot, but books none of them. */
  copyLots(other: Bookings): void {
    for (const column of ["option", "machine", "quantity", "run", "key", "setupStart", "start", "end"] as const)
      this[column].set(other[column]);
  }

  optionOf(lot: number): Option {
    return this.options[this.option[lot]];
  }

  isFree(lot: number): boolean {
    return this.status[lot] === FREE;
  }

  // A Schedule overrides the rest, to keep a journal and to re-time what is woken.

  set(column: Float64Array, index: number, value: number): void {
    column[index] = value;
  }

  setInt(column: Int32Array, index: number, value: number): void {
    column[index] = value;
  }

  /** Says that a lot, unless it is -1, may have to move. */
  wake(_lot: number): void {}

  /** Whether waking it would change nothing. */
  isAwake(_lot: number): boolean {
    return true;
  }
}
