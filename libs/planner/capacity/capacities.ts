import { hasSupplies, type Mode } from "#model/product";
import type { Shop } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { BatchMachine } from "./batch-machine.js";
import type { Bookings } from "./bookings.js";
import type { CapacityRule, Premises, Supplier, Supply } from "./capacity.js";
import { holdsOne } from "./kinds.js";
import type { MachineCapacity } from "./machine-capacity.js";
import type { Placement } from "./placement.js";
import { justAfter } from "./sequence.js";
import { SharedMachine } from "./shared-machine.js";
import { SingleMachine } from "./single-machine.js";
import { staffRule } from "./staff.js";
import { stockRule } from "./stock.js";

const MACHINES = { single: SingleMachine, shared: SharedMachine, batch: BatchMachine };
/** The rules that can make a lot wait, besides those of its machine. */
const CAPACITY_RULES: readonly CapacityRule[] = [stockRule, staffRule];
const NONE: readonly Supply[] = [];

/** All the capacities of a shop over one set of bookings, and the one way to place a lot. */
export class Capacities {
  readonly machines: readonly MachineCapacity[];
  /** Whether any lot can wait for something other than its machine. */
  readonly hasOthers: boolean;
  private readonly suppliers: Supplier[];
  private readonly others = new WeakMap<Mode, readonly Supply[]>();
  private placings = 0;

  constructor(
    shop: Shop,
    private readonly lots: Bookings,
    readonly premises: Premises,
  ) {
    this.machines = shop.machines.map((machine) => new MACHINES[machine.kind](lots, machine));
    this.suppliers = CAPACITY_RULES.flatMap((rule) => rule(shop, lots, premises) ?? []);
    this.hasOthers = this.suppliers.length > 0;
  }

  /** The capacities that a mode uses besides its machine. */
  othersOf(mode: Mode): readonly Supply[] {
    if (!this.hasOthers || !hasSupplies(mode)) return NONE;
    let others = this.others.get(mode);
    if (!others) this.others.set(mode, (others = this.suppliers.flatMap((supplier) => supplier.suppliesOf(mode))));
    return others;
  }

  /** Gives a lot the earliest times in its turn: its capacities are asked, one after another, until all agree. */
  place(lot: Placement): void {
    const machine = this.machines[lot.option.machine.index];
    machine.earliest(lot);
    if (this.hasOthers) this.supply(lot, machine, false);
  }

  /** The same for a booked lot that is to take nothing from the lots behind it, and has room where it is. */
  placeGently(lot: Placement): void {
    const machine = this.machines[lot.option.machine.index];
    machine.earliest(lot);
    lot.behind = -1;
    lot.hasRoom = true;
    this.supply(lot, machine, true);
    lot.hasRoom = false;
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
      machine.earliest(lot);
      if (this.hasOthers) this.supply(lot, machine, true);
      let delayed = machine.delayed(lot);
      if (delayed < 0 && !lot.hasJoined) delayed = this.takeKey(lot, Math.max(above, aheadKey));
      if (delayed < 0) return work;
      lot.key = key[delayed];
      lot.from = from;
      lot.ready = ready;
    }
  }

  /** Whether the free lots leave a fixed one its times. */
  keeps(lot: number): boolean {
    return this.machineOf(lot).keeps(lot);
  }

  book(lot: number): void {
    this.machineOf(lot).book(lot);
    if (this.hasOthers) for (const other of this.othersAt(lot)) other.book(lot);
  }

  rebook(lot: number, formerEnd: number): void {
    this.machineOf(lot).rebook(lot, formerEnd);
  }

  /** Tells a free lot's supplies how it has been placed, whether or not it has moved. */
  resupply(lot: number, placed: Placement): void {
    for (const other of this.othersAt(lot)) other.rebook(lot, placed);
  }

  catchUp(): void {
    for (const supplier of this.suppliers) supplier.catchUp?.();
  }

  rekey(): void {
    for (const supplier of this.suppliers) supplier.rekey?.();
  }

  /** The free lots ahead of this one whose people, tools or materials it has had to wait for. */
  awaitedBy(lot: number): readonly number[] {
    const others = this.othersAt(lot);
    return others.length === 1 ? others[0].awaitedBy(lot) : others.flatMap((other) => other.awaitedBy(lot));
  }

  /** The one that it has waited for last; -1 if there is none. */
  causeOf(lot: number): number {
    const { end } = this.lots;
    let cause = -1;
    for (const other of this.othersAt(lot)) {
      const own = other.causeOf(lot);
      if (own >= 0 && (cause < 0 || end[own] > end[cause])) cause = own;
    }
    return cause;
  }

  release(lot: number): void {
    this.machineOf(lot).release(lot);
    if (this.hasOthers) for (const other of this.othersAt(lot)) other.release(lot);
  }

  machineOf(lot: number): MachineCapacity {
    return this.machines[this.lots.machine[lot]];
  }

  othersAt(lot: number): readonly Supply[] {
    return this.othersOf(this.lots.optionOf(lot).mode);
  }

  /** Asks the lot's supplies, and its machine again, until all agree or the lot has outgrown its gap. */
  private supply(lot: Placement, machine: MachineCapacity, seeksGap: boolean): void {
    const hasLimit = seeksGap && lot.behind >= 0 && holdsOne(machine.machine);
    lot.seeksGap = seeksGap;
    lot.limit = hasLimit ? this.lots.start[lot.behind] + NOISE : Infinity;
    lot.placing = ++this.placings;
    lot.awaitedKey = -Infinity;
    lot.isUnserved = false;
    const others = lot.mates.size === 0 ? this.othersOf(lot.option.mode) : this.othersOfLoad(lot);
    // A supply agrees to the times that it gives, unless the machine then changes them.
    for (let agreed = 0, at = 0; agreed < others.length && lot.end <= lot.limit && !lot.isUnserved; at++) {
      const { setupStart, start } = lot;
      others[at % others.length].earliest(lot);
      agreed++;
      if (lot.start === start && lot.setupStart === setupStart) continue;
      const offered = lot.start;
      if (!holdsOne(machine.machine)) machine.earliest(lot);
      agreed = lot.start === offered ? 1 : 0;
    }
  }

  private othersOfLoad({ option, mates }: Placement): readonly Supply[] {
    return [...new Set([option.mode, ...mates.modes.slice(0, mates.size)].flatMap((mode) => this.othersOf(mode)))];
  }

  /**
   * Gives the lot a key near its start, between its neighbours' and if possible behind the lots that it has waited for.
   * -1, or the lot behind it that leaves no room for one.
   */
  private takeKey(lot: Placement, low: number): number {
    const { behind, awaitedKey } = lot;
    const high = behind < 0 ? Infinity : this.lots.key[behind];
    if (awaitedKey > low && justAfter(awaitedKey) < high) low = awaitedKey;
    lot.key = lot.start > low ? lot.start : justAfter(low);
    if (lot.key >= high) lot.key = low === -Infinity ? high - 1 : (low + high) / 2;
    return lot.key > low && lot.key < high ? -1 : behind;
  }
}
