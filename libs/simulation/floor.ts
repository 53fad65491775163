import { lookUp } from "#model/collections";
import { Agenda, type Appointment } from "./agenda.js";
import { nextAvailability } from "./availability.js";
import { Luck } from "./luck.js";
import { nextOnMachine } from "./machines.js";
import type { Report } from "./reports.js";
import { Dispatcher } from "./rules/dispatcher.js";
import type { PriorityRule } from "./rules/priority.js";
import type { FloorLot, Site } from "./state.js";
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

/**
 * Says what a floor does next. It only reads the state: whoever takes its reports folds them in and calls `noticed`.
 * All that it holds can be derived from the state, so after any other change, make a new one.
 */
export class Floor {
  private readonly agenda = new Agenda();
  private readonly luck: Luck;
  private readonly waits: Waits;
  private readonly dispatcher?: Dispatcher;
  // The appointments: by machine for its work, its shifts and its turn to take a lot; by lot for its material.
  private readonly work = new Map<string, Appointment>();
  private readonly shifts = new Map<string, Appointment>();
  private readonly turns = new Map<string, Appointment>();
  private readonly material = new Map<string, Appointment>();
  /** The lots whose next transfer needs a vehicle. */
  private readonly hailing = new Set<FloorLot>();

  constructor(
    private readonly site: Site,
    private readonly options: FloorOptions,
  ) {
    const { simulation } = site.shop.scenario;
    this.luck = new Luck(
      options.isSimulated ? simulation : { ...simulation, runTimeCv: 0, transportCv: 0 },
      options.replaysFailures,
    );
    this.waits = new Waits(site, options.doneAt);
    if (options.rule)
      this.dispatcher = new Dispatcher(site, options.rule, this.waits, (machine) => this.offerTurn(machine));
    for (const { id } of site.shop.machines) {
      this.watchShifts(id);
      this.watchMachine(id);
    }
    this.released(site.state.lots.values());
  }

  /** When the floor next does something; Infinity if it is at rest. */
  get nextTime(): number {
    return this.agenda.next?.time ?? Infinity;
  }

  /** The reports of the next appointment. There are none if it was a machine's turn and it found nothing to take. */
  take(): readonly Report[] {
    const next = this.agenda.next;
    if (!next) return [];
    next.isCancelled = true;
    return next.reports.length > 0 ? next.reports : (this.dispatcher?.choose(next.subject) ?? []);
  }

  /** New lots, for the machines to take under a priority rule. */
  released(lots: Iterable<FloorLot>): void {
    for (const lot of lots) this.watchLot(lot);
  }

  /** On a real floor, where only material is watched: these lots are different or gone, and their order now has those. */
  restated(altered: readonly string[], lots: readonly FloorLot[]): void {
    for (const id of altered) this.agenda.book(this.material, id, undefined);
    this.released(lots);
  }

  /** Looks again at all that a report may have changed. */
  noticed(report: Report): void {
    const { lots, machines } = this.site.state;
    if (
      report.type === "transfer.called" ||
      report.type === "transfer.departed" ||
      report.type === "transfer.arrived"
    ) {
      const [source, target] = [lookUp(lots, report.data.from), lookUp(lots, report.data.to)];
      this.watchLot(target);
      if (report.type === "transfer.arrived" && target.phase !== "unassigned") this.watchMachine(target.machine);
      if (report.type !== "transfer.arrived" && source.phase !== "finished") this.watchTargets(source);
      if (report.type !== "transfer.departed") for (const lot of [...this.hailing]) this.watchLot(lot);
      return;
    }
    const { machine } = report.data;
    this.watchMachine(machine);
    if (report.type === "machine.availability") this.watchShifts(machine);
    else if (report.type === "machine.failed" || report.type === "machine.repaired") {
      for (const id of lookUp(machines, machine).active) this.watchTargets(lookUp(lots, id));
    } else {
      // The lot is gone if it was its order's last.
      const lot = lots.get(report.data.lot);
      if (lot && (report.type === "lot.taken" || report.type === "lot.waiting")) this.watchLot(lot);
      else if (lot && (report.type === "lot.finished" || (report.type === "lot.started" && !this.dispatcher)))
        this.watchTargets(lot);
      for (const freed of report.type === "lot.finished" ? this.waits.freedBy(report.data.order) : []) {
        if (freed.phase === "unassigned") this.watchLot(freed);
        else this.watchMachine(freed.machine);
      }
    }
  }

  private watchShifts(id: string): void {
    const { shop, state } = this.site;
    const machine = lookUp(shop.machineById, id);
    this.agenda.book(this.shifts, id, nextAvailability(machine, lookUp(state.machines, id), state.time), machine.index);
  }

  private watchMachine(id: string): void {
    if (!this.options.isSimulated) return;
    const machine = lookUp(this.site.shop.machineById, id);
    this.agenda.book(
      this.work,
      id,
      nextOnMachine(
        this.site,
        this.luck,
        this.dispatcher ? undefined : this.waits,
        machine,
        lookUp(this.site.state.machines, id),
      ),
      machine.index,
    );
    this.offerTurn(id);
  }

  private offerTurn(id: string): void {
    if (!this.dispatcher?.mayTake(id) || this.turns.get(id)?.isCancelled === false) return;
    this.agenda.book(
      this.turns,
      id,
      { time: this.site.state.time, reports: [] },
      lookUp(this.site.shop.machineById, id).index,
    );
  }

  private watchLot(lot: FloorLot): void {
    if (lot.phase === "finished") return;
    const next = nextTransfer(this.site, this.luck, lot);
    const held = !next && lot.phase === "unassigned" ? this.dispatcher?.consider(lot) : undefined;
    this.agenda.book(this.material, lot.id, next ?? held, next?.readyAt);
    if (this.site.state.vehicles.length > 0) {
      if (next) this.hailing.add(lot);
      else this.hailing.delete(lot);
    }
  }

  private watchTargets(source: FloorLot): void {
    for (const lot of lookUp(this.site.state.orders, source.order).lots) {
      for (const { from } of lot.inflows) if (from === source.id) this.watchLot(lot);
    }
  }
}
