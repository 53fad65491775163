import { lookUp, takeOut } from "#model/collections";
import { Occupancy } from "#planner/capacity/occupancy";
import { Agenda, type Appointment } from "./agenda.js";
import { nextAvailability } from "./availability.js";
import type { Happening } from "./happenings.js";
import { linkedLots, linkedMachines, type LinkedLot, type LinkedMachine } from "./linked.js";
import { Luck } from "./luck.js";
import { Machines } from "./machines.js";
import { Dispatcher } from "./rules/dispatcher.js";
import type { PriorityRule } from "./rules/priority.js";
import type { OpenOrder, Site } from "./state.js";
import { nextTransfer } from "./transport.js";
import { Waits } from "./waits.js";

export interface FloorOptions {
  /** False for a real floor. Its lots are reported, and only its shifts and transfers are taken to go as planned. */
  readonly isSimulated: boolean;
  readonly replaysFailures: boolean;
  /** Without one, the floor follows the planned lots. */
  readonly rule?: PriorityRule;
  /** When an order stopped holding up those that wait for it; Infinity while it does. */
  readonly doneAt: (order: string) => number;
}

/** Among events at the same time: what frees machines and material goes before what uses them. */
function rankOf(type: Happening["type"]): number {
  switch (type) {
    case "lot.finished":
      return 0;
    case "machine.repaired":
      return 1;
    case "transfer.arrived":
      return 2;
    case "transfer.departed":
      return 3;
    case "transfer.called":
      return 4;
    case "machine.availability":
      return 5;
    case "machine.failed":
      return 6;
    case "lot.started":
    case "lot.setup":
      return 7;
    case "lot.waiting":
      return 8;
    case "lot.taken":
      return 9;
  }
}

/**
 * Says what a floor does next. It only reads the state: whoever takes what happens folds it in and calls `noticed`.
 * All that it holds can be derived from the state, so after any other change, make a new one.
 */
export class Floor {
  /** A number stands for the turn of the machine with that index to take a lot. */
  private readonly agenda = new Agenda<Happening | number>();
  private readonly linked: readonly LinkedMachine[];
  /** Holds the lots that have begun. Nobody knows when they will end. */
  private readonly occupancy: Occupancy;
  private readonly luck: Luck;
  private readonly waits: Waits;
  private readonly machines: Machines | undefined;
  private readonly dispatcher: Dispatcher | undefined;
  /** The lots whose next transfer may depend on the vehicles. */
  private readonly hailing = new Set<LinkedLot>();

  constructor(
    private readonly site: Site,
    { isSimulated, replaysFailures, rule, doneAt }: FloorOptions,
  ) {
    const { simulation } = site.shop.scenario;
    const lots = [...site.state.orders.values()].flatMap((owner) => linkedLots(site, owner));
    this.linked = linkedMachines(site, lots);
    const occupancy = (this.occupancy = new Occupancy(site.shop));
    for (const { machine, own, lots: inTurn } of isSimulated || rule ? this.linked : []) {
      occupancy.prepare(machine, own.family, own.lastEnd);
      for (const lot of inTurn.slice(0, own.active.length)) this.occupy(lot);
    }
    this.luck = new Luck(isSimulated ? simulation : { ...simulation, runTimeCv: 0, transportCv: 0 }, replaysFailures);
    this.waits = new Waits(site, doneAt);
    // Under a priority rule a lot is taken only once no order holds it back.
    this.machines = isSimulated
      ? new Machines(site, this.linked, occupancy, this.luck, rule ? undefined : this.waits)
      : undefined;
    this.dispatcher =
      rule && new Dispatcher(site, this.linked, occupancy, rule, this.waits, (machine) => this.offerTurn(machine));
    for (const machine of this.linked) {
      this.watchShifts(machine);
      this.watchMachine(machine);
    }
    for (const lot of lots) this.watchLot(lot);
  }

  /** When the floor next does something; Infinity if it is at rest. */
  get nextTime(): number {
    return this.agenda.nextTime;
  }

  /** What happens next. Nothing does if it was a machine's turn and it found nothing to take. */
  take(): Happening | undefined {
    const next = this.agenda.take();
    return typeof next === "number" ? this.dispatcher?.choose(this.linked[next]) : next;
  }

  /** An order that had no lots has some, for the machines to take under a priority rule. */
  released(owner: OpenOrder): void {
    const lots = linkedLots(this.site, owner);
    for (let at = 0; at < lots.length; at++) this.watchLot(lots[at]);
  }

  /** On a real floor that follows a plan, where only material is watched: the order's lots are different or gone. */
  restated(order: string): void {
    this.agenda.cancelAll((what) => typeof what !== "number" && "target" in what && what.target.lot.order === order);
    const owner = this.site.state.orders.get(order);
    if (owner) this.released(owner);
  }

  /** Looks again at all that may have changed by what has happened. */
  noticed(happening: Happening): void {
    switch (happening.type) {
      case "lot.taken":
        this.machineOf(happening.subject).lots.push(happening.subject);
        this.watchMachineOf(happening.subject);
        return this.watchLot(happening.subject);
      case "lot.waiting":
        return this.watchLot(happening.subject);
      case "lot.setup":
        return this.begun(happening.subject);
      case "lot.started":
        this.begun(happening.subject);
        if (!this.dispatcher) this.watchTargets(happening.subject);
        return;
      case "lot.finished":
        return this.finished(happening.subject);
      case "transfer.arrived":
        this.watchLot(happening.target);
        if (happening.target.lot.phase !== "unassigned") this.watchMachineOf(happening.target);
        return this.watchVehicles();
      case "transfer.called":
      case "transfer.departed":
        this.watchLot(happening.target);
        if (happening.source.lot.phase !== "finished") this.watchTargets(happening.source);
        if (happening.type === "transfer.called") this.watchVehicles();
        return;
      default: {
        const machine = this.linked[lookUp(this.site.shop.machineById, happening.machine.id).index];
        this.watchMachine(machine);
        if (happening.type === "machine.availability") this.watchShifts(machine);
        else for (const lot of machine.lots.slice(0, machine.own.active.length)) this.watchTargets(lot);
      }
    }
  }

  private occupy(linked: LinkedLot): void {
    if (linked.ticket >= 0) this.occupancy.release(linked.ticket);
    linked.ticket = this.occupancy.book(linked, linked.lot.setupStart, linked.lot.start, Infinity);
  }

  /** Its setup or its run has begun. To its own machine that is all one. */
  private begun(subject: LinkedLot): void {
    if (subject.ticket < 0 || this.occupancy.rivals(subject.mode).length > 0) this.occupy(subject);
    this.watchMachineOf(subject);
    this.watchRivals(subject);
  }

  private finished(subject: LinkedLot): void {
    const machine = this.machineOf(subject);
    takeOut(machine.lots, subject);
    this.occupancy.release(subject.ticket);
    this.occupancy.prepare(machine.machine, machine.own.family, machine.own.lastEnd);
    this.watchMachine(machine);
    this.watchRivals(subject);
    this.watchTargets(subject);
    for (const freed of this.waits.freedBy(subject.lot.order)) {
      if (freed.lot.phase === "unassigned") this.watchLot(freed);
      else this.watchMachineOf(freed);
    }
  }

  private book(appointment: Appointment, next: Happening | undefined, turn: number): void {
    if (next === undefined || next.time === Infinity) this.agenda.cancel(appointment);
    else this.agenda.book(appointment, next, next.time, rankOf(next.type), turn);
  }

  private watchShifts({ machine, own, shifts }: LinkedMachine): void {
    this.book(shifts, nextAvailability(machine, own, this.site.state.time), machine.index);
  }

  private machineOf({ mode }: LinkedLot): LinkedMachine {
    return this.linked[mode.machine.index];
  }

  private watchMachineOf(lot: LinkedLot): void {
    this.watchMachine(this.machineOf(lot));
  }

  private watchRivals({ mode }: LinkedLot): void {
    const rivals = this.occupancy.rivals(mode);
    for (let at = 0; at < rivals.length; at++) this.watchMachine(this.linked[rivals[at].index]);
  }

  private watchMachine(linked: LinkedMachine): void {
    if (!this.machines) return;
    this.book(linked.work, this.machines.next(linked), linked.machine.index);
    this.offerTurn(linked);
  }

  private offerTurn(linked: LinkedMachine): void {
    if (linked.turn.isBooked || !this.dispatcher?.mayTake(linked)) return;
    const { index } = linked.machine;
    this.agenda.book(linked.turn, index, this.site.state.time, rankOf("lot.taken"), index);
  }

  private watchLot(linked: LinkedLot): void {
    const { lot, appointment } = linked;
    if (lot.phase === "finished") return;
    const next = nextTransfer(this.site, this.luck, linked);
    if (next) this.book(appointment, next, next.readyAt);
    else this.book(appointment, lot.phase === "unassigned" ? this.dispatcher?.consider(linked) : undefined, 0);
    if (this.site.state.vehicles.length === 0) return;
    if (next && lot.inflows.some(({ transfers }) => transfers.some(({ phase }) => phase === "planned")))
      this.hailing.add(linked);
    else this.hailing.delete(linked);
  }

  private watchTargets({ targets }: LinkedLot): void {
    for (let at = 0; at < targets.length; at++) this.watchLot(targets[at]);
  }

  private watchVehicles(): void {
    if (this.hailing.size > 0) for (const lot of this.hailing) this.watchLot(lot);
  }
}
