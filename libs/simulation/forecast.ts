import { cached, groupBy, lookUp, sum } from "#model/collections";
import { isSteady, runTime } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { followPlan, startAfterSetup } from "./placing.js";
import { afterWork, isInstant, mayShare, ON_TIME, paceOf, shareLoad, snap, unitsPerGood } from "./progress.js";
import { modeAt, type FloorLot, type FloorMachine, type FloorTransfer, type Site } from "./state.js";
import { awaitedLots } from "./waits.js";

/**
 * The times at which some lots will run if the floor follows their plan from here on without further surprises.
 * `lots` must be in sequence on each machine and hold all that they wait for. They are copied, not changed.
 */
export function forecast(site: Site, lots: readonly FloorLot[], backAt: (machine: FloorMachine) => number): FloorLot[] {
  const forecaster = new Forecaster(site, lots, backAt);
  return lots.map(({ id }) => forecaster.timed(id));
}

class Forecaster {
  private readonly copies: Map<string, FloorLot>;
  private readonly done = new Set<FloorLot>();
  /** The unfinished lots of each machine, those that have begun first. */
  private readonly sequences: Map<string, FloorLot[]>;
  private readonly shipments = new Map<string, FloorTransfer[]>();
  /** For each transfer that has not left: how much its source must have made for it to. */
  private readonly claims = new Map<FloorTransfer, number>();

  constructor(
    private readonly site: Site,
    lots: readonly FloorLot[],
    private readonly backAt: (machine: FloorMachine) => number,
  ) {
    const copies = lots.map((lot) => (lot.phase === "finished" ? lot : copyOf(lot)));
    this.copies = new Map(copies.map((lot) => [lot.id, lot]));
    const unfinished = copies.filter(({ phase }) => phase !== "finished");
    this.sequences = groupBy(
      unfinished.toSorted((a, b) => Number(a.phase === "planned") - Number(b.phase === "planned")),
      (lot) => lot.machine,
    );
    for (const { from, transfers } of unfinished.flatMap(({ inflows }) => inflows)) {
      cached(this.shipments, from, () => []).push(...transfers.filter(({ phase }) => phase === "planned"));
    }
    for (const [from, transfers] of this.shipments) {
      let total = lookUp(this.copies, from).sent;
      for (const transfer of transfers.sort((a, b) => a.depart - b.depart))
        this.claims.set(transfer, (total += transfer.quantity));
    }
  }

  timed(id: string): FloorLot {
    const lot = lookUp(this.copies, id);
    if (lot.phase === "finished" || this.done.has(lot)) return lot;
    this.done.add(lot);
    if (lot.phase === "planned") this.timePlanned(lot);
    else this.timeBegun(lot);
    return lot;
  }

  private timeBegun(lot: FloorLot): void {
    const { time, machines } = this.site.state;
    const [mode, own] = [modeAt(this.site, lot), lookUp(machines, lot.machine)];
    const ready = this.supply(lot);
    const phaseEnd = Math.max(
      time,
      afterWork(paceOf(mode, lot.phase), own.outage ? this.backAt(own) : lot.since, lot.work - lot.done),
    );
    if (lot.phase === "running") lot.end = snap(phaseEnd, lot.end);
    else {
      lot.start = startAfterSetup(lot, mode, Math.max(phaseEnd, ready));
      lot.end = snap(afterWork(paceOf(mode, "running"), lot.start, runTime(mode, lot.quantity)), lot.end);
    }
    for (const { transfers } of lot.inflows) for (const { arrive } of transfers) lot.end = Math.max(lot.end, arrive);
  }

  private timePlanned(lot: FloorLot): void {
    const { site } = this;
    const own = lookUp(site.state.machines, lot.machine);
    const mode = modeAt(site, lot);
    const { kind } = mode.machine;
    const sequence = lookUp(this.sequences, lot.machine);
    const isMate = (other: FloorLot): boolean =>
      other === lot ||
      (kind === "batch" && other.phase === "planned" && !this.done.has(other) && shareLoad(lot, other));
    const load = sequence.filter(isMate);
    const position = sequence.indexOf(load[0]);
    for (const member of load) this.done.add(member);
    const ahead = sequence
      .slice(kind === "single" ? Math.max(0, position - 1) : 0, position)
      .map(({ id }) => this.timed(id));
    const ready = Math.max(...load.map((member) => this.supply(member)));
    let earliest = Math.max(site.state.time, own.outage ? this.backAt(own) : 0);
    const needsRoom = kind === "single" || !isInstant(lot);
    for (const other of ahead) earliest = Math.max(earliest, needsRoom && kind !== "shared" ? other.end : other.start);
    const previous =
      ahead.length > 0
        ? { family: modeAt(site, ahead[ahead.length - 1]).step.family, lastEnd: ahead[ahead.length - 1].end }
        : own;
    const members = load.map((member) => ({ lot: member, mode: modeAt(site, member) }));
    let times = followPlan(site.state, members, previous, earliest, ready);
    while (kind === "shared" && needsRoom) {
      const inside = ahead.filter(({ end }) => end > times.start + ON_TIME);
      if (mayShare([lot, ...inside].map((other) => ({ mode: modeAt(site, other), quantity: other.quantity })))) break;
      times = followPlan(site.state, members, previous, Math.min(...inside.map(({ end }) => end)), ready);
    }
    for (const member of load) Object.assign(member, times);
  }

  /** Times the transfers into a lot, and returns the earliest start at which it waits for none of them, nor for an order. */
  private supply(lot: FloorLot): number {
    const { time } = this.site.state;
    for (const { from, transfers } of lot.inflows) {
      const source = this.timed(from);
      for (const transfer of transfers) {
        if (transfer.phase === "planned") {
          const made = this.madeAt(source, lot, lookUp(this.claims, transfer));
          const depart = snap(Math.max(transfer.depart, time, made), transfer.depart);
          transfer.arrive += depart - transfer.depart;
          transfer.depart = depart;
        } else if (transfer.phase !== "arrived") transfer.arrive = Math.max(transfer.arrive, time);
      }
    }
    const mode = modeAt(this.site, lot);
    const { calendar } = mode.machine;
    let ready = 0;
    for (const { id } of awaitedLots(this.site, lot))
      if (this.copies.has(id)) ready = Math.max(ready, this.timed(id).end);
    for (const { from, ratio } of mode.step.inputs) {
      const inflows = lot.inflows.filter((inflow) => lookUp(this.copies, inflow.from).step === from.id);
      // What no flow brings is at hand from the start.
      const atHand = ratio * lot.quantity - sum(inflows, ({ quantity }) => quantity);
      let received = atHand > TOLERANCE ? atHand : 0;
      for (const { gates, arrive, quantity } of inflows
        .flatMap(({ transfers }) => transfers)
        .sort((a, b) => a.arrive - b.arrive)) {
        // A later transfer is needed once the lot has worked through those before it.
        const units = mode.step.divisible ? received / ratio : Math.floor(received / ratio + 1e-9);
        const lead = gates || units <= 0 || !isSteady(mode) ? 0 : runTime(mode, units);
        ready = Math.max(ready, lead === 0 ? arrive : calendar.startOf(calendar.workAt(arrive) - lead));
        received += quantity;
      }
    }
    return ready;
  }

  private madeAt(source: FloorLot, target: FloorLot, units: number): number {
    const mode = modeAt(this.site, source);
    const { step, machine, timePerUnit } = mode;
    const isOpen =
      machine.kind === "single" &&
      step.outputs.some(({ to, transferLots }) => to.id === target.step && transferLots > 1);
    const rest =
      isOpen && source.phase !== "finished"
        ? (source.quantity - units * unitsPerGood(this.site, source, mode)) * timePerUnit
        : 0;
    return rest < ON_TIME ? source.end : machine.calendar.endOf(machine.calendar.workAt(source.end) - rest);
  }
}

export function copyOf(lot: FloorLot): FloorLot {
  return {
    ...lot,
    inflows: lot.inflows.map((inflow) => ({
      ...inflow,
      transfers: inflow.transfers.map((transfer) => ({ ...transfer })),
    })),
  };
}
