import { cached, groupBy, lookUp, sum } from "#model/collections";
import { releaseOf } from "#model/order";
import { figuresOf, isSteady, runTime, type Figures, type Mode } from "#model/product";
import type { NeedSpec } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import { runsLoads } from "#planner/capacity/kinds";
import { Occupancy } from "#planner/capacity/occupancy";
import { sharesOf } from "./holdings.js";
import { startAfterSetup, timesByPlan } from "./placing.js";
import { afterWork, ON_TIME, paceOf, shareLoad, snap, unitsPerGood } from "./progress.js";
import { modeAt, type FloorLot, type FloorMachine, type FloorTransfer, type Site } from "./state.js";
import { awaitedLots } from "./waits.js";

/**
 * The times at which some lots will run if the floor follows their plan from here on without further surprises.
 * A lot that will never have its people, tools or materials gets Infinity, and so does all that waits for it.
 * `lots` must be in sequence on each machine and hold all that they wait for. They are copied, not changed. Only those
 * for which `isPrompt` holds can come out earlier than planned.
 */
export function forecast(
  site: Site,
  lots: readonly FloorLot[],
  backAt: (machine: FloorMachine) => number,
  isPrompt: (lot: FloorLot) => boolean = () => false,
): FloorLot[] {
  const forecaster = new Forecaster(site, lots, backAt, isPrompt);
  // A capacity that several machines share serves the lots in the order in which they are timed.
  for (const { id } of lots.toSorted((a, b) => begunFirst(a, b) || a.setupStart - b.setupStart)) forecaster.timed(id);
  return lots.map(({ id }) => forecaster.timed(id));
}

function begunFirst(a: FloorLot, b: FloorLot): number {
  return Number(a.phase === "planned") - Number(b.phase === "planned");
}

class Forecaster {
  private readonly copies: Map<string, FloorLot>;
  private readonly done = new Set<FloorLot>();
  /** The unfinished lots of each machine, those that have begun first. */
  private readonly sequences: Map<string, FloorLot[]>;
  private readonly occupancy: Occupancy;
  /** What the lots that have begun have in hand, until they are timed. */
  private readonly held = new Map<FloorLot, number>();
  private readonly shipments = new Map<string, FloorTransfer[]>();
  /** For each transfer that has not left: how much its source must have made for it to. */
  private readonly claims = new Map<FloorTransfer, number>();

  constructor(
    private readonly site: Site,
    lots: readonly FloorLot[],
    private readonly backAt: (machine: FloorMachine) => number,
    private readonly isPrompt: (lot: FloorLot) => boolean,
  ) {
    const copies = lots.map((lot) => (lot.phase === "finished" ? lot : copyOf(lot)));
    this.copies = new Map(copies.map((lot) => [lot.id, lot]));
    const unfinished = copies.filter(({ phase }) => phase !== "finished");
    this.sequences = groupBy(unfinished.toSorted(begunFirst), (lot) => lot.machine);
    this.occupancy = new Occupancy(site.shop);
    for (const { id, family, lastEnd } of site.state.machines.values())
      this.occupancy.prepare(lookUp(site.shop.machineById, id), family, lastEnd);
    this.occupancy.taken = site.state.taken;
    for (const lot of site.shop.supplies.isEmpty ? [] : unfinished) {
      if (lot.phase !== "planned") this.held.set(lot, this.hold(lot));
    }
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

  private hold(lot: FloorLot): number {
    const [mode, done, { quantity }] = [modeAt(this.site, lot), this.phaseEnd(lot), lot];
    return lot.phase === "running"
      ? this.occupancy.hold({ mode, quantity, hasTaken: true }, lot.start, lot.start, done)
      : this.occupancy.hold({ mode: sharesOf(mode).setup, quantity }, lot.setupStart, done, Math.max(done, lot.end));
  }

  /** When a lot's setup or run will be done. */
  private phaseEnd(lot: FloorLot): number {
    const { time, machines } = this.site.state;
    const own = lookUp(machines, lot.machine);
    const from = own.outage ? this.backAt(own) : lot.since;
    return Math.max(time, afterWork(paceOf(modeAt(this.site, lot), lot.phase), from, lot.work - lot.done));
  }

  private timeBegun(lot: FloorLot): void {
    const { occupancy } = this;
    const isPrompt = this.isPrompt(lot);
    const ready = this.supply(lot, isPrompt);
    const phaseEnd = this.phaseEnd(lot);
    const isSetUp = lot.phase === "setup" && phaseEnd <= this.site.state.time;
    if (isSetUp && modeAt(this.site, lot).setupNeeds.length > 0) lot.figures = onceSetUp(modeAt(this.site, lot));
    const mode = modeAt(this.site, lot);
    const ticket = this.held.get(lot);
    if (ticket !== undefined) occupancy.release(ticket);
    if (lot.phase === "running") lot.end = snap(phaseEnd, lot.end);
    else {
      lot.start = startAfterSetup(occupancy, lot, mode, Math.max(phaseEnd, ready), isPrompt);
      if (lot.start === Infinity) return void (lot.end = Infinity);
      lot.end = snap(afterWork(paceOf(mode, "running"), lot.start, runTime(mode, lot.quantity)), lot.end);
    }
    for (const { transfers } of lot.inflows) for (const { arrive } of transfers) lot.end = Math.max(lot.end, arrive);
    occupancy.book(
      { mode, quantity: lot.quantity, hasTaken: lot.phase === "running" },
      lot.setupStart,
      lot.start,
      lot.end,
    );
  }

  private timePlanned(lot: FloorLot): void {
    const { site, occupancy } = this;
    const own = lookUp(site.state.machines, lot.machine);
    const sequence = lookUp(this.sequences, lot.machine);
    const isMate = (other: FloorLot): boolean =>
      other === lot || (other.phase === "planned" && !this.done.has(other) && shareLoad(lot, other));
    const load = runsLoads(modeAt(site, lot).machine) ? sequence.filter(isMate) : [lot];
    for (const member of load) this.done.add(member);
    let earliest = Math.max(site.state.time, own.outage ? this.backAt(own) : 0);
    // The floor begins a machine's lots in their sequence.
    for (const { id } of sequence.slice(0, sequence.indexOf(load[0]))) {
      const { start } = this.timed(id);
      if (start < Infinity) earliest = Math.max(earliest, start);
    }
    // An order's release can have been put off after material left for its lot.
    for (const { order } of load) earliest = Math.max(earliest, releaseOf(lookUp(site.state.orders, order).order));
    const isPrompt = load.every(this.isPrompt);
    const ready = Math.max(...load.map((member) => this.supply(member, isPrompt)));
    const parts = load.map((member) => ({ lot: member, mode: modeAt(site, member), quantity: member.quantity }));
    const { setupStart, start, end } = timesByPlan(occupancy, parts, earliest, ready, isPrompt);
    for (const part of parts) {
      Object.assign(part.lot, { setupStart, start, end });
      if (start === Infinity) continue;
      occupancy.book(part, setupStart, start, end);
      if (isPrompt) sendJustInTime(site, part.lot);
    }
  }

  /** Times the transfers into a lot, and returns the earliest start at which it waits for none of them, nor for an order. */
  private supply(lot: FloorLot, isPrompt: boolean): number {
    const { time } = this.site.state;
    for (const { from, transfers } of lot.inflows) {
      const source = this.timed(from);
      for (const transfer of transfers) {
        if (transfer.phase === "planned") {
          const made = this.madeAt(source, lot, lookUp(this.claims, transfer));
          const planned = isPrompt || modeAt(this.site, source).step.feedsBuffer ? 0 : transfer.depart;
          const depart = snap(Math.max(planned, time, made), transfer.depart);
          transfer.arrive += depart - transfer.depart;
          transfer.depart = depart;
        } else if (transfer.phase !== "arrived") transfer.arrive = Math.max(transfer.arrive, time);
      }
    }
    const mode = modeAt(this.site, lot);
    const { calendar } = mode;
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
        ready = Math.max(
          ready,
          lead === 0 || arrive === Infinity ? arrive : calendar.startOf(calendar.workAt(arrive) - lead),
        );
        received += quantity;
      }
    }
    return ready;
  }

  private madeAt(source: FloorLot, target: FloorLot, units: number): number {
    const mode = modeAt(this.site, source);
    const { step, calendar, timePerUnit } = mode;
    const isOpen =
      isSteady(mode) && step.outputs.some(({ to, transferLots }) => to.id === target.step && transferLots > 1);
    const rest =
      isOpen && source.phase !== "finished"
        ? (source.quantity - units * unitsPerGood(this.site, source, mode)) * timePerUnit
        : 0;
    return rest < ON_TIME || source.end === Infinity ? source.end : calendar.endOf(calendar.workAt(source.end) - rest);
  }
}

/** Material that has left ties its lot to a machine, so it leaves only in time for the setup, unless a buffer takes it. */
function sendJustInTime(site: Site, { inflows, setupStart }: FloorLot): void {
  const mayWait = inflows.filter(({ from }) => !modeAt(site, lookUp(site.state.lots, from)).step.feedsBuffer);
  for (const transfer of mayWait.flatMap(({ transfers }) => transfers)) {
    if (transfer.phase !== "planned" || transfer.arrive >= setupStart) continue;
    transfer.depart += setupStart - transfer.arrive;
    transfer.arrive = setupStart;
  }
}

/** A plan takes a setup to last until the run starts. So a lot that is set up and waits is given figures without a setter. */
function onceSetUp(mode: Mode): Figures {
  const { details, supplies } = mode;
  const needs = (details?.needs ?? []).flatMap((need): NeedSpec[] => {
    if (need.during === "setup") return [];
    return [supplies.skillById.get(need.resource)?.isTool ? need : { ...need, during: "run" }];
  });
  return { ...figuresOf(mode), details: details && { ...details, needs } };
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
