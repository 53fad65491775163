import { lookUp } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Mode, Product } from "#model/product";
import { routedMode, productOf, type Shop } from "#model/shop";
import { Appointment } from "./agenda.js";
import type { FloorLot, FloorMachine, OpenOrder, Site } from "./state.js";

// The state names things by id, so that it can be stored. A running floor looks each id up once, and keeps the links.

const NONE: readonly LinkedLot[] = [];

export class LinkedLot {
  /** The lots that its inflows come from, in their order, and the unfinished lots that it feeds. */
  sources = NONE;
  targets = NONE;
  /** For its material, and for the end of its wait. */
  readonly appointment: Appointment;
  /** Under a priority rule: whether machines have been offered it. */
  isOffered = false;
  /** Its luck, once that has been drawn. */
  runFactor: number | undefined = undefined;
  /** Whether it begins as soon as it can, once that has been asked. */
  isPrompt: boolean | undefined = undefined;
  /** When its machine should want its material, if that is known and the lot is prompt. */
  wantedAt = Infinity;
  /** Its booking on its machine, from its beginning to its end; -1 without one. */
  ticket = -1;
  private knownMode: Mode | undefined = undefined;

  constructor(
    private readonly shop: Shop,
    readonly lot: FloorLot,
    readonly owner: OpenOrder,
    readonly product: Product,
  ) {
    this.appointment = new Appointment(lot.id);
  }

  get quantity(): number {
    return this.lot.quantity;
  }

  get mode(): Mode {
    return (this.knownMode ??= routedMode(this.shop, this.product, this.owner.order, this.lot));
  }

  /** Gives it a machine, and a mode there. */
  assign(machine: string, mode: number): void {
    const { lot } = this;
    if (machine === lot.machine && mode === (lot.mode ?? 0)) return;
    lot.machine = machine;
    if (mode > 0) lot.mode = mode;
    else if (lot.mode) delete lot.mode;
    this.knownMode = undefined;
  }
}

export class LinkedMachine {
  /** For its lots and failures, for its shifts, and for its turn to take a lot. */
  readonly work: Appointment;
  readonly shifts: Appointment;
  readonly turn: Appointment;

  constructor(
    readonly machine: Machine,
    readonly own: FloorMachine,
    /** Its active lots, then its queue. Lots begin in turn, so this changes only when one is taken or finished. */
    readonly lots: LinkedLot[],
  ) {
    this.work = new Appointment(machine.id);
    this.shifts = new Appointment(machine.id);
    this.turn = new Appointment(machine.id);
  }
}

/** One lot by itself, for those who fold a single report. */
export function linkedLot({ shop, state }: Site, id: string): LinkedLot {
  const lot = lookUp(state.lots, id);
  const owner = lookUp(state.orders, lot.order);
  return new LinkedLot(shop, lot, owner, productOf(shop, owner.order));
}

/** An order's lots, linked with each other. */
export function linkedLots({ shop, state }: Site, owner: OpenOrder): LinkedLot[] {
  const { lots } = owner;
  const product = productOf(shop, owner.order);
  const all = new Array<LinkedLot>(lots.length);
  for (let at = 0; at < lots.length; at++) all[at] = new LinkedLot(shop, lots[at], owner, product);
  for (let at = 0; at < lots.length; at++) {
    const { inflows, phase } = lots[at];
    if (phase === "finished" || inflows.length === 0) continue;
    const target = all[at];
    const sources = (target.sources = new Array<LinkedLot>(inflows.length));
    for (let input = 0; input < inflows.length; input++) {
      const { from } = inflows[input];
      const source = all[at > 0 && lots[at - 1].id === from ? at - 1 : lots.indexOf(lookUp(state.lots, from))];
      source.targets = source.targets === NONE ? [target] : [...source.targets, target];
      sources[input] = source;
    }
  }
  return all;
}

/** The shop's machines by index, given all linked lots. */
export function linkedMachines({ shop, state }: Site, lots: readonly LinkedLot[]): LinkedMachine[] {
  const byId = new Map(lots.map((linked) => [linked.lot.id, linked]));
  return shop.machines.map((machine) => {
    const own = lookUp(state.machines, machine.id);
    return new LinkedMachine(
      machine,
      own,
      [...own.active, ...own.queue].map((id) => lookUp(byId, id)),
    );
  });
}
