import { cached } from "#model/collections";
import type { Mode } from "#model/product";
import type { Shop } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { BatchMachine } from "./batch-machine.js";
import type { Bookings } from "./bookings.js";
import { CAPACITY_RULES, type Capacity } from "./capacity.js";
import type { MachineCapacity } from "./machine-capacity.js";
import type { Placement } from "./placement.js";
import { justAfter } from "./sequence.js";
import { SharedMachine } from "./shared-machine.js";
import { SingleMachine } from "./single-machine.js";

const MACHINES = { single: SingleMachine, shared: SharedMachine, batch: BatchMachine };
const NONE: readonly Capacity[] = [];

/** All the capacities of a shop over one set of bookings, and the one way to place a lot. */
export class Capacities {
  readonly machines: readonly MachineCapacity[];
  /** Whether any lot can wait for something other than its machine. */
  readonly hasOthers: boolean;
  private readonly rules: ((mode: Mode) => readonly Capacity[])[];
  private readonly others = new Map<Mode, readonly Capacity[]>();

  constructor(
    shop: Shop,
    private readonly lots: Bookings,
  ) {
    this.machines = shop.machines.map((machine) => new MACHINES[machine.kind](lots, machine));
    this.rules = CAPACITY_RULES.flatMap((rule) => rule(shop, lots) ?? []);
    this.hasOthers = this.rules.length > 0;
  }

  /** The capacities that a mode uses besides its machine. */
  othersOf(mode: Mode): readonly Capacity[] {
    return this.hasOthers ? cached(this.others, mode, () => this.rules.flatMap((rule) => rule(mode))) : NONE;
  }

  /** Gives a lot the earliest times in its turn: its capacities are asked, one after another, until all agree. */
  place(lot: Placement): void {
    const machine = this.machines[lot.option.machine.index];
    machine.earliest(lot);
    while (this.hasOthers && this.isPutOff(lot)) machine.earliest(lot);
  }

  /**
   * Gives an unbooked lot the first turn above that key in which it delays no other lot, and its times there.
   * It reads keys as times. Returns its work, counted in placings.
   */
  placeInGap(lot: Placement, above: number): number {
    const machine = this.machines[lot.option.machine.index];
    const { key } = this.lots;
    const { from, ready } = lot;
    lot.key = Math.max(above, ready - NOISE);
    for (let work = 1; ; work++) {
      work += machine.seek(lot) / 10;
      const aheadKey = lot.ahead < 0 ? -Infinity : key[lot.ahead];
      lot.mayJoin = aheadKey === lot.key && aheadKey > above;
      lot.key = Math.max(lot.key, aheadKey);
      this.place(lot);
      let delayed = machine.delayed(lot);
      if (delayed < 0 && this.hasOthers) delayed = this.delayedElsewhere(lot);
      if (delayed < 0 && !lot.hasJoined) delayed = this.takeKey(lot, Math.max(above, aheadKey));
      if (delayed < 0) return work;
      lot.key = key[delayed];
      lot.from = from;
      lot.ready = ready;
    }
  }

  /** Whether the free lots leave a fixed one its times. */
  keeps(lot: number): boolean {
    return this.machineOf(lot).keeps(lot) && (!this.hasOthers || this.othersAt(lot).every((own) => own.keeps(lot)));
  }

  book(lot: number): void {
    this.machineOf(lot).book(lot);
    if (this.hasOthers) for (const other of this.othersAt(lot)) other.book(lot);
  }

  rebook(lot: number, formerEnd: number): void {
    this.machineOf(lot).rebook(lot, formerEnd);
    if (this.hasOthers) for (const other of this.othersAt(lot)) other.rebook(lot, formerEnd);
  }

  release(lot: number): void {
    this.machineOf(lot).release(lot);
    if (this.hasOthers) for (const other of this.othersAt(lot)) other.release(lot);
  }

  machineOf(lot: number): MachineCapacity {
    return this.machines[this.lots.machine[lot]];
  }

  othersAt(lot: number): readonly Capacity[] {
    return this.othersOf(this.lots.optionOf(lot).mode);
  }

  /** Asks the other capacities of a lot and of its mates, up to the first that puts it off. */
  private isPutOff(lot: Placement): boolean {
    const { setupStart, start, mates } = lot;
    for (let at = -1; at < mates.size; at++) {
      for (const other of this.othersOf(at < 0 ? lot.option.mode : mates.modes[at])) {
        other.earliest(lot);
        if (lot.start !== start || lot.setupStart !== setupStart) return true;
      }
    }
    return false;
  }

  private delayedElsewhere(lot: Placement): number {
    for (const other of this.othersOf(lot.option.mode)) {
      const delayed = other.delayed(lot);
      if (delayed >= 0) return delayed;
    }
    return -1;
  }

  /** Gives the lot a key near its start, between its neighbours' on all its capacities. -1, or the lot behind it that leaves no room for one. */
  private takeKey(lot: Placement, low: number): number {
    const { key } = this.lots;
    let { behind } = lot;
    const others = this.othersOf(lot.option.mode);
    for (let at = 0; at < others.length; at++) {
      const ahead = others[at].sequence.aheadOf(lot);
      const next = others[at].sequence.next(ahead);
      if (ahead >= 0) low = Math.max(low, key[ahead]);
      if (next >= 0 && (behind < 0 || key[next] < key[behind])) behind = next;
    }
    const high = behind < 0 ? Infinity : key[behind];
    lot.key = lot.start > low ? lot.start : justAfter(low);
    if (lot.key >= high) lot.key = low === -Infinity ? high - 1 : (low + high) / 2;
    return lot.key > low && lot.key < high ? -1 : behind;
  }
}
