import type { Machine } from "#model/machine";
import { runTime, setupTime, type Mode } from "#model/product";
import type { Shop } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { LooseOption } from "./alone.js";
import { BEGUN, Bookings, FROZEN } from "./bookings.js";
import { Capacities } from "./capacities.js";
import type { Part } from "./company.js";
import { runsLoads } from "./kinds.js";
import { Placement, type Times } from "./placement.js";

const NOBODY: readonly Machine[] = [];

/**
 * The capacities for those who have no schedule, such as the floor and its forecasts. Lots come as modes and
 * quantities, and each takes its turn behind all that are booked.
 */
export class Occupancy {
  private lots!: Bookings;
  private capacities!: Capacities;
  /** By slot, which is a booking's ticket. */
  private readonly options: LooseOption[] = [];
  private readonly spareSlots: number[] = [];
  private turns = 0;
  /** By material id: what has been taken, by runs that are over and by the booked lots that say `hasTaken`. It is read afresh each time. */
  taken: ReadonlyMap<string, number> = new Map();
  private readonly hasTaken: boolean[] = [];
  /** By machine: the family of its last lot. */
  private readonly families: (string | undefined)[];
  private readonly asked = new LooseOption(-1);
  private readonly placement = new Placement();
  /** The machines that have asked for a lot which needs more than its machine. */
  private readonly contenders: Machine[] = [];

  constructor(private readonly shop: Shop) {
    this.families = shop.machines.map(() => undefined);
    this.layOut(16);
  }

  /** Says which lot a machine finished last. */
  prepare({ index }: Machine, family: string | undefined, end: number): void {
    this.families[index] = family;
    this.capacities.machines[index].front.end = end;
  }

  /**
   * The earliest times of a lot or a load that works for this long, with its setup from `from` on and its run from
   * `ready`. They are Infinity while it has to wait for a lot without an end, or for people, tools or materials that will
   * never be there. Read them at once.
   */
  earliest(load: readonly Part[], length: number, from: number, ready: number): Times {
    const lot = this.ask(load[0], length, from, ready);
    for (let at = 1; at < load.length; at++) lot.join(load[at].mode, load[at].quantity);
    this.place(lot);
    if (lot.isUnserved) lot.setupStart = lot.start = lot.end = Infinity;
    return lot;
  }

  /** The same for a lot that joins its machine's last load if that was booked as open, and suits it. It goes without what will never be there. */
  earliestJoining(part: Part, from: number): Times {
    const lot = this.ask(part, runTime(part.mode, part.quantity), from, from);
    lot.mayJoin = true;
    return this.place(lot);
  }

  /** Whether no lot without an end keeps this one out, however short it is. */
  hasRoom(part: Part): boolean {
    return this.place(this.ask(part, NOISE, 0, 0)).start < Infinity;
  }

  /** Returns a ticket. The end is Infinity if nobody knows it yet. */
  book(
    { mode, quantity, hasTaken = false }: Part,
    setupStart: number,
    start: number,
    end: number,
    isOpen: boolean = false,
  ): number {
    if (this.spareSlots.length === 0) this.layOut(2 * this.options.length);
    const { lots } = this;
    const { machine } = mode;
    const [lot, last] = [this.spareSlots.pop() as number, lots.last[machine.index]];
    this.options[lot].of(mode, 0, 0);
    this.families[machine.index] = mode.step.family;
    this.hasTaken[lot] = hasTaken;
    lots.option[lot] = lot;
    lots.machine[lot] = machine.index;
    lots.status[lot] = isOpen ? FROZEN : BEGUN;
    lots.quantity[lot] = quantity;
    lots.run[lot] = end > start ? runTime(mode, quantity) : 0;
    lots.key[lot] = last >= 0 && lots.start[last] === start && runsLoads(machine) ? lots.key[last] : ++this.turns;
    lots.setupStart[lot] = setupStart;
    lots.start[lot] = start;
    lots.end[lot] = end;
    this.capacities.book(lot);
    return lot;
  }

  release(ticket: number): void {
    this.capacities.release(ticket);
    this.spareSlots.push(ticket);
  }

  /** The machines whose next lots may move when one of this mode is booked or released; none if it needs only its own. */
  rivals(mode: Mode): readonly Machine[] {
    if (this.capacities.othersOf(mode).length === 0) return NOBODY;
    if (!this.contenders.includes(mode.machine)) this.contenders.push(mode.machine);
    return this.contenders;
  }

  /** Whether two modes use the same capacity, other than a machine. */
  compete(a: Mode, b: Mode): boolean {
    const { capacities } = this;
    return capacities.othersOf(a).some((capacity) => capacities.othersOf(b).includes(capacity));
  }

  private ask({ mode, quantity }: Part, length: number, from: number, ready: number): Placement {
    const { index } = mode.machine;
    const option = this.asked.of(mode, mode.setup, setupTime(mode, this.families[index]));
    const lot = this.placement.of(-1, option, quantity, length);
    lot.key = Infinity;
    lot.ahead = this.lots.last[index];
    lot.from = from;
    lot.ready = ready;
    return lot;
  }

  private place(lot: Placement): Times {
    const { machine } = lot.option;
    // What has grown too long for any shift runs all the same.
    if (!lot.fitsShift) lot.pausable = true;
    if (this.capacities.hasOthers && !this.contenders.includes(machine)) this.contenders.push(machine);
    this.capacities.place(lot);
    return lot;
  }

  /** Makes room for this many bookings. Any that there were fill all the slots so far, and are booked again. */
  private layOut(size: number): void {
    const { shop, options, lots: former, capacities: fronts } = this;
    const kept = options.map(({ index }) => index).sort((a, b) => former.key[a] - former.key[b]);
    for (let slot = options.length; slot < size; slot++) {
      options.push(new LooseOption(slot));
      this.spareSlots.push(slot);
    }
    const lots = (this.lots = new Bookings(
      shop.machines.length,
      options,
      new Uint8Array(size),
      new Float64Array(size),
    ));
    this.capacities = new Capacities(shop, lots, {
      taken: (id) => this.taken.get(id) ?? 0,
      hasTaken: (lot) => this.hasTaken[lot],
    });
    for (const { front, machine } of this.capacities.machines) {
      front.end = kept.length > 0 ? fronts.machines[machine.index].front.end : 0;
      front.family = 1;
    }
    if (kept.length === 0) return;
    lots.copyLots(former);
    lots.status.set(former.status);
    for (const lot of kept) this.capacities.book(lot);
  }
}
