import type { Calendar } from "#model/calendar";
import { lookUp, sum, takeOut } from "#model/collections";
import { Occupancy } from "#planner/capacity/occupancy";
import { Agenda, Appointment } from "./agenda.js";
import { nextAvailability } from "./availability.js";
import { Gate } from "./gate.js";
import type { Happening } from "./happenings.js";
import { Holdings } from "./holdings.js";
import { linkedLots, linkedMachines, type LinkedLot, type LinkedMachine } from "./linked.js";
import { isCertain, Luck } from "./luck.js";
import { Machines } from "./machines.js";
import { Dispatcher } from "./rules/dispatcher.js";
import type { PriorityRule } from "./rules/priority.js";
import { shortfallOf } from "./shortfall.js";
import { modeAt, type OpenOrder, type Site } from "./state.js";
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

// On the agenda: a look at the lots that wait at the gate, and at those that machines contend for.
const GATE = -1;
const CONTEST = -2;
const NO_CALENDARS: readonly Calendar[] = [];

/**
 * Says what a floor does next. It only reads the state: whoever takes what happens folds it in and calls `noticed`.
 * All that it holds can be derived from the state, so after any other change, make a new one.
 */
export class Floor {
  /** Why nothing will ever happen again but shifts, though lots wait; undefined unless that is known. */
  standstill: string | undefined = undefined;
  /** Any other number than those above stands for the turn of the machine with that index to take a lot. */
  private readonly agenda = new Agenda<Happening | number>();
  private readonly linked: readonly LinkedMachine[];
  /** Has the lots that have begun on their machines. Nobody knows when they will end. */
  private readonly occupancy: Occupancy;
  private readonly luck: Luck;
  private readonly waits: Waits;
  private readonly machines: Machines | undefined;
  private readonly dispatcher: Dispatcher | undefined;
  private readonly gate: Gate | undefined;
  private readonly gateLook = new Appointment("");
  private readonly contestLook = new Appointment("");
  private readonly hasPeople: boolean;
  /** The lots whose next transfer may depend on the vehicles. */
  private readonly hailing = new Set<LinkedLot>();

  constructor(
    private readonly site: Site,
    { isSimulated, replaysFailures, rule, doneAt }: FloorOptions,
  ) {
    const { simulation } = site.shop.scenario;
    const { supplies } = site.shop;
    this.hasPeople = supplies.resources.length > 0;
    const lots = [...site.state.orders.values()].flatMap((owner) => linkedLots(site, owner));
    this.linked = linkedMachines(site, lots);
    const occupancy = (this.occupancy = new Occupancy(site.shop));
    occupancy.taken = site.state.taken;
    const holdings = new Holdings(this.linked, occupancy);
    for (const { machine, own, lots: inTurn } of isSimulated || rule ? this.linked : []) {
      occupancy.prepare(machine, own.family, own.lastEnd);
      for (const lot of inTurn.slice(0, own.active.length)) this.occupy(lot);
    }
    this.luck = new Luck(isSimulated ? simulation : { ...simulation, runTimeCv: 0, transportCv: 0 }, replaysFailures);
    this.waits = new Waits(site, doneAt);
    // Under a priority rule a lot is taken only once no order holds it back.
    const waits = rule ? undefined : this.waits;
    const mayBeEarly = !rule && !isCertain(site.shop.scenario);
    this.machines = isSimulated ? new Machines(site, occupancy, this.luck, waits, mayBeEarly) : undefined;
    this.gate = supplies.isEmpty ? undefined : this.machines && new Gate(this.linked, this.machines, holdings);
    this.dispatcher =
      rule &&
      new Dispatcher(site, this.linked, occupancy, holdings, rule, this.waits, (machine) => this.offerTurn(machine));
    for (const machine of this.linked) {
      this.watchShifts(machine);
      this.watchMachine(machine);
    }
    for (const lot of lots) this.watchLot(lot);
    this.lookAgain();
  }

  /** When the floor next does something; Infinity if it is at rest. */
  get nextTime(): number {
    return this.agenda.nextTime;
  }

  /** What happens next. Nothing does if it only looked for a lot to take or begin, and found none. */
  take(): Happening | undefined {
    const now = this.agenda.nextTime;
    const next = this.agenda.take();
    if (typeof next !== "number") return next;
    if (next >= 0) return this.dispatcher?.choose(this.linked[next]);
    return next === GATE ? this.lookAtGate(now) : this.lookAtContest(now);
  }

  /** An order that had no lots has some, for the machines to take under a priority rule. */
  released(owner: OpenOrder): void {
    const lots = linkedLots(this.site, owner);
    for (let at = 0; at < lots.length; at++) this.watchLot(lots[at]);
    this.lookAgain();
  }

  /** On a real floor that follows a plan, where only material is watched: the order's lots are different or gone. */
  restated(order: string): void {
    this.agenda.cancelAll((what) => typeof what !== "number" && "target" in what && what.target.lot.order === order);
    const owner = this.site.state.orders.get(order);
    if (owner) this.released(owner);
    if (this.hasPeople) for (const machine of this.linked) this.watchShifts(machine);
  }

  /** Looks again at all that may have changed by what has happened. */
  noticed(happening: Happening): void {
    this.follow(happening);
    this.lookAgain();
  }

  private follow(happening: Happening): void {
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
        if (this.machines?.mayBeEarly) this.watchMachineOf(happening.target);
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
    linked.ticket = this.occupancy.enter(linked, linked.lot.setupStart, linked.lot.start, Infinity);
  }

  /** Its setup or its run has begun. To its own machine that is all one. */
  private begun(subject: LinkedLot): void {
    if (subject.ticket < 0) this.occupy(subject);
    this.watchMachineOf(subject);
    if (this.hasPeople) this.watchShifts(this.machineOf(subject));
  }

  private finished(subject: LinkedLot): void {
    const machine = this.machineOf(subject);
    takeOut(machine.lots, subject);
    this.occupancy.release(subject.ticket);
    this.occupancy.prepare(machine.machine, machine.own.family, machine.own.lastEnd);
    this.watchMachine(machine);
    if (this.hasPeople) this.watchShifts(machine);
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

  private watchShifts(linked: LinkedMachine): void {
    const { machine, own, shifts } = linked;
    const inside = this.hasPeople ? own.active.map((id) => this.calendarOf(id)) : NO_CALENDARS;
    this.book(shifts, nextAvailability(this.site, linked, inside), machine.index);
  }

  private calendarOf(id: string): Calendar {
    const lot = lookUp(this.site.state.lots, id);
    return modeAt(this.site, lot)[lot.phase === "setup" ? "setupCalendar" : "calendar"];
  }

  /** Whatever happens may free people, tools or materials for a lot on any machine. */
  private lookAgain(): void {
    const { time } = this.site.state;
    this.standstill = undefined;
    if (this.gate) this.bookLook(GATE, this.gate.firstLook(time));
    if (this.dispatcher && this.dispatcher.contest.machines.size > 0) this.bookLook(CONTEST, time);
  }

  private bookLook(look: number, time: number): void {
    const appointment = look === GATE ? this.gateLook : this.contestLook;
    if (time === Infinity) this.agenda.cancel(appointment);
    else if (look === GATE) this.agenda.book(appointment, look, time, rankOf("lot.started"), Infinity);
    else this.agenda.book(appointment, look, time, rankOf("lot.taken"), -1);
  }

  private lookAtGate(now: number): Happening | undefined {
    const { gate } = this;
    if (!gate) return undefined;
    let next = gate.look(now);
    if (!next && gate.nextLook === Infinity && this.isAtRest) {
      next = gate.look(now, true);
      if (!next && gate.nextLook === Infinity) this.standstill = this.shortfall(gate.turnedAway);
    }
    if (!next) this.bookLook(GATE, gate.nextLook);
    return next;
  }

  private lookAtContest(now: number): Happening | undefined {
    const { dispatcher } = this;
    const next = dispatcher?.award(now);
    if (next || !dispatcher) return next;
    this.bookLook(CONTEST, dispatcher.contest.nextLook);
    if (!this.isAtRest) return undefined;
    // A look at the gate that came before this one could not yet tell that the floor is at rest.
    if (this.linked.some(({ lots }) => lots.length > 0)) return this.lookAtGate(now);
    this.standstill = this.shortfall(dispatcher.contest.hopeless(now));
    return undefined;
  }

  /** Whether only shifts are to come. */
  private get isAtRest(): boolean {
    const { agenda, linked } = this;
    if (agenda.size > linked.length || linked.some(({ own }) => own.outage)) return false;
    return agenda.size === sum(linked, ({ shifts }) => Number(shifts.isBooked));
  }

  private shortfall(lot: LinkedLot | undefined): string | undefined {
    return lot && shortfallOf(this.site, lot);
  }

  private machineOf({ mode }: LinkedLot): LinkedMachine {
    return this.linked[mode.machine.index];
  }

  private watchMachineOf(lot: LinkedLot): void {
    this.watchMachine(this.machineOf(lot));
  }

  private watchMachine(linked: LinkedMachine): void {
    if (!this.machines) return;
    this.book(linked.work, this.machines.next(linked, this.gate?.watch(linked) ?? false), linked.machine.index);
    this.offerTurn(linked);
    if (this.machines.mayBeEarly) for (const lot of this.machines.sendForMaterial(linked)) this.watchLot(lot);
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
    for (let at = 0; at < targets.length; at++) {
      this.watchLot(targets[at]);
      if (this.machines?.mayBeEarly) this.watchMachineOf(targets[at]);
    }
  }

  private watchVehicles(): void {
    if (this.hailing.size > 0) for (const lot of this.hailing) this.watchLot(lot);
  }
}
