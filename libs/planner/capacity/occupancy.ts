import { cached } from "#model/collections";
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

/** What a booking takes up. */
type Scope = "all" | "machine" | "supplies";

/** Modes as they are on machines without blocked intervals. */
const unblocked = new WeakMap<Mode, Mode>();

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
  private readonly scopes: Scope[] = [];
  /** By machine: the family of its last lot. */
  private readonly families: (string | undefined)[];
  private readonly asked = new LooseOption(-1);
  private readonly placement = new Placement();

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
    return served(this.place(lot));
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

  /** The earliest times for the run of a lot that is set up. It has its machine, and goes on even into a blocked interval. */
  earliestRun({ mode, quantity }: Part, from: number): Times {
    const inside = cached(unblocked, mode, () => ({ ...mode, machine: { ...mode.machine, blocked: [] } }));
    const lot = this.ask({ mode: inside, quantity }, runTime(mode, quantity), from, from);
    this.asked.of(inside, 0, 0);
    lot.ahead = -1;
    return served(this.place(lot));
  }

  /** Returns a ticket. The end is Infinity if nobody knows it yet. */
  book(part: Part, setupStart: number, start: number, end: number, isOpen: boolean = false): number {
    this.families[part.mode.machine.index] = part.mode.step.family;
    return this.add(part, setupStart, start, end, isOpen ? FROZEN : BEGUN, "all");
  }

  /** Books a lot on its machine alone. */
  enter(part: Part, setupStart: number, start: number, end: number): number {
    this.families[part.mode.machine.index] = part.mode.step.family;
    return this.add(part, setupStart, start, end, BEGUN, "machine");
  }

  /** Books a lot's people, tools and materials alone. */
  hold(part: Part, setupStart: number, start: number, end: number): number {
    return this.add(part, setupStart, start, end, BEGUN, "supplies");
  }

  release(ticket: number): void {
    this.capacities.release(ticket);
    this.spareSlots.push(ticket);
  }

  private add(
    { mode, quantity, hasTaken = false }: Part,
    setupStart: number,
    start: number,
    end: number,
    status: number,
    scope: Scope,
  ): number {
    if (this.spareSlots.length === 0) this.layOut(2 * this.options.length);
    const { lots } = this;
    const { machine } = mode;
    const [lot, last] = [this.spareSlots.pop() as number, lots.last[machine.index]];
    this.options[lot].of(mode, 0, 0);
    this.hasTaken[lot] = hasTaken;
    this.scopes[lot] = scope;
    lots.option[lot] = lot;
    lots.machine[lot] = machine.index;
    lots.status[lot] = status;
    lots.quantity[lot] = quantity;
    lots.run[lot] = end > start ? runTime(mode, quantity) : 0;
    lots.key[lot] = last >= 0 && lots.start[last] === start && runsLoads(machine) ? lots.key[last] : ++this.turns;
    lots.setupStart[lot] = setupStart;
    lots.start[lot] = start;
    lots.end[lot] = end;
    this.bookSlot(lot);
    return lot;
  }

  private bookSlot(lot: number): void {
    const { capacities } = this;
    const scope = this.scopes[lot];
    if (scope !== "supplies") capacities.machineOf(lot).book(lot);
    if (scope !== "machine") for (const supply of capacities.othersAt(lot)) supply.book(lot);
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

  private place(lot: Placement): Placement {
    // What has grown too long for any shift runs all the same.
    if (!lot.fitsShift) lot.pausable = true;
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
    for (const lot of kept) this.bookSlot(lot);
  }
}

function served(lot: Placement): Times {
  if (lot.isUnserved) lot.setupStart = lot.start = lot.end = Infinity;
  return lot;
}
