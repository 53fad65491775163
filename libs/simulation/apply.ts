import { workBetween } from "#model/calendar";
import { lookUp } from "#model/collections";
import { inSequence } from "#model/plan";
import { setupCost, setupTime } from "#model/product";
import { afterWork, doneBy, paceOf, plannedLength, preparedAt, snap } from "./progress.js";
import type { Report, TransferRef } from "./reports.js";
import {
  modeAt,
  type FloorLot,
  type FloorMachine,
  type FloorState,
  type FloorTransfer,
  type MachineStateName,
  type Site,
} from "./state.js";

/** Enough to explain the orders that a state still knows. */
export const DOWNTIMES_KEPT = 200;

type Data<Type extends Report["type"]> = Extract<Report, { type: Type }>["data"];

/** Folds a report, made at the state's time, into the state. */
export function applyReport(site: Site, report: Report): void {
  switch (report.type) {
    case "lot.waiting":
      return;
    case "transfer.called":
      return callVehicle(site, report.data);
    case "transfer.departed":
      return depart(site, report.data);
    case "transfer.arrived":
      return arrive(site, report.data);
  }
  const machine = lookUp(site.state.machines, report.data.machine);
  if (report.type === "machine.failed") fail(site, machine, report.data);
  else if (report.type === "machine.repaired") repair(site, machine);
  else if (report.type === "machine.availability") machine.availability = report.data.availability;
  else {
    const lot = lookUp(site.state.lots, report.data.lot);
    if (report.type === "lot.taken") take(site, machine, lot, report.data);
    else if (report.type === "lot.setup") enter(site, machine, lot);
    else if (report.type === "lot.started") start(site, machine, lot);
    else finish(site, machine, lot, report.data);
  }
  updateState(site, machine);
}

function take(site: Site, machine: FloorMachine, lot: FloorLot, { setupStart, start, end }: Data<"lot.taken">): void {
  const { time } = site.state;
  lot.phase = "planned";
  lot.machine = machine.id;
  lot.setupStart = setupStart;
  lot.start = start;
  lot.end = end;
  machine.queue.push(lot.id);
  for (const { from, quantity, transfers } of lot.inflows) {
    if (transfers.length > 0) continue;
    const source = lookUp(site.state.lots, from);
    const transit = transitTime(site, source, lot);
    transfers.push({
      quantity,
      depart: time,
      arrive: time + transit,
      phase: transit > 0 ? "planned" : "arrived",
      gates: true,
    });
    if (transit === 0) source.sent += quantity;
  }
}

/** The lot leaves the queue for the machine, and its setup begins. */
function enter(site: Site, machine: FloorMachine, lot: FloorLot): void {
  const { time } = site.state;
  const mode = modeAt(site, lot);
  const prepared = preparedAt(mode, machine, time);
  if (machine.queue[0] === lot.id) machine.queue.shift();
  else machine.queue = machine.queue.filter((id) => id !== lot.id);
  machine.active.push(lot.id);
  lot.phase = "setup";
  lot.since = lot.setupStart = time;
  lot.done = 0;
  lot.work = setupTime(mode, prepared);
  lot.setupCost = setupCost(mode, prepared);
}

function start(site: Site, machine: FloorMachine, lot: FloorLot): void {
  const { time } = site.state;
  if (lot.phase !== "setup") enter(site, machine, lot);
  const mode = modeAt(site, lot);
  lot.setupEnd = Math.min(time, afterWork(mode.machine.calendar, lot.since, lot.work - lot.done));
  lot.work = plannedLength(lot, mode);
  lot.phase = "running";
  lot.since = lot.start = time;
  lot.done = 0;
  lot.end = snap(afterWork(paceOf(mode, "running"), time, lot.work), lot.end);
}

function finish(site: Site, machine: FloorMachine, lot: FloorLot, { good }: Data<"lot.finished">): void {
  lot.phase = "finished";
  lot.scrap = lot.quantity - good;
  lot.end = machine.lastEnd = site.state.time;
  machine.family = modeAt(site, lot).step.family;
  machine.active.splice(machine.active.indexOf(lot.id), 1);
}

function fail(site: Site, machine: FloorMachine, { expectedRepair, simulated = false }: Data<"machine.failed">): void {
  const { time, lots } = site.state;
  if (!machine.outage) {
    for (const lot of machine.active.map((id) => lookUp(lots, id))) lot.done = doneBy(lot, modeAt(site, lot), time);
    machine.failures++;
  }
  const expectedUntil = expectedRepair === undefined ? undefined : time + expectedRepair;
  machine.outage = { since: machine.outage?.since ?? time, expectedUntil, simulated };
}

function repair({ state }: Site, machine: FloorMachine): void {
  if (!machine.outage) return;
  for (const id of machine.active) lookUp(state.lots, id).since = state.time;
  machine.downtimes = [...machine.downtimes.slice(1 - DOWNTIMES_KEPT), { from: machine.outage.since, to: state.time }];
  machine.outage = undefined;
  machine.busyAtRepair = machine.timeIn.setup + machine.timeIn.running;
}

/** Brings a machine's visible state, and its account of time, up to date. */
export function updateState(site: Site, machine: FloorMachine): void {
  const { time } = site.state;
  const state = stateOf(site, machine);
  machine.touchedAt = time;
  if (state === machine.state) return;
  machine.timeIn[machine.state] += time - machine.since;
  machine.state = state;
  machine.since = time;
}

function stateOf(site: Site, { outage, active, availability }: FloorMachine): MachineStateName {
  if (outage) return "down";
  if (active.length === 0) return availability === "working" ? "idle" : availability;
  const lots = active.map((id) => lookUp(site.state.lots, id));
  if (availability === "off-shift" && lots.every((lot) => rests(site, lot))) return "off-shift";
  return lots[0].phase === "setup" ? "setup" : "running";
}

/** Whether a lot stands still in the present break. One that a real floor has started in it does not. */
function rests(site: Site, lot: FloorLot): boolean {
  const { pausable, machine } = modeAt(site, lot);
  const isOvertime = lot.totals !== undefined && workBetween(machine.calendar, lot.start, site.state.time) <= 0;
  return lot.phase === "setup" || (pausable && !isOvertime);
}

export function transitTime(site: Site, source: FloorLot, target: Pick<FloorLot, "machine">): number {
  return routeTime(site, source.order, source.machine, target.machine);
}

export function routeTime({ shop, state }: Site, order: string, from: string, to: string): number {
  const { product } = lookUp(state.orders, order).order;
  return shop.transport.route(product, lookUp(shop.machineById, from), lookUp(shop.machineById, to)).time;
}

export function transferAt({ state }: Site, { from, to, index }: TransferRef): FloorTransfer {
  const inflow = lookUp(state.lots, to).inflows.find((own) => own.from === from);
  if (!inflow) throw new Error(`no flow joins ${from} to ${to}`);
  return inflow.transfers[index];
}

function callVehicle(site: Site, data: Data<"transfer.called">): void {
  const { state } = site;
  const [transfer, vehicle, source] = [
    transferAt(site, data),
    state.vehicles[data.vehicle],
    lookUp(state.lots, data.from),
  ];
  const transit = transfer.arrive - transfer.depart;
  transfer.phase = "called";
  transfer.vehicle = data.vehicle;
  transfer.depart = state.time + routeTime(site, source.order, vehicle.at ?? source.machine, source.machine);
  transfer.arrive = transfer.depart + transit;
  source.sent += transfer.quantity;
  vehicle.busySince = state.time;
}

function depart(site: Site, data: TransferRef): void {
  const { state } = site;
  const transfer = transferAt(site, data);
  if (transfer.phase === "planned") lookUp(state.lots, data.from).sent += transfer.quantity;
  transfer.phase = "moving";
  transfer.arrive = snap(state.time + transfer.arrive - transfer.depart, transfer.arrive);
  transfer.depart = state.time;
}

function arrive(site: Site, data: TransferRef): void {
  const transfer = transferAt(site, data);
  transfer.phase = "arrived";
  transfer.arrive = site.state.time;
  releaseVehicle(site, transfer, lookUp(site.state.lots, data.to).machine);
}

function releaseVehicle({ state }: Site, transfer: FloorTransfer, at: string): void {
  const vehicle = transfer.vehicle === undefined ? undefined : state.vehicles[transfer.vehicle];
  if (vehicle?.busySince === undefined) return;
  const departed = Math.min(state.time, transfer.depart);
  vehicle.emptyTime += departed - vehicle.busySince;
  vehicle.loadedTime += state.time - departed;
  vehicle.at = at;
  vehicle.busySince = undefined;
  vehicle.freeSince = state.time;
}

/** Takes lots off the floor and puts others, or new versions of them, on it. Where times tie, `added` is the sequence. */
export function replaceLots(site: Site, removed: readonly string[], added: readonly FloorLot[]): void {
  const { state } = site;
  const touched = new Set<string>();
  const shrunk = new Set(removed.map((id) => lookUp(state.lots, id).order));
  for (const id of removed) {
    const lot = lookUp(state.lots, id);
    for (const transfer of lot.inflows.flatMap(({ transfers }) => transfers)) {
      if (transfer.phase === "called" || transfer.phase === "moving") releaseVehicle(site, transfer, lot.machine);
    }
  }
  for (const id of [...removed, ...added.map((lot) => lot.id)]) {
    const lot = state.lots.get(id);
    if (!lot) continue;
    const { lots } = lookUp(state.orders, lot.order);
    lots.splice(lots.indexOf(lot), 1);
    state.lots.delete(id);
    touched.add(lot.machine);
  }
  for (const lot of added) {
    state.lots.set(lot.id, lot);
    lookUp(state.orders, lot.order).lots.push(lot);
    if (lot.phase !== "unassigned") touched.add(lot.machine);
  }
  for (const order of shrunk) recountSent(state, order);
  if (touched.size === 0) return;
  state.revisedAt = state.time;
  const machines = [...touched].map((id) => lookUp(state.machines, id));
  for (const machine of machines) [machine.queue, machine.active] = [[], []];
  const unfinished = [...state.lots.values()].filter(
    ({ phase, machine }) => phase !== "finished" && phase !== "unassigned" && touched.has(machine),
  );
  for (const { id, phase, machine } of inSequence(unfinished))
    lookUp(state.machines, machine)[phase === "planned" ? "queue" : "active"].push(id);
  for (const machine of machines) updateState(site, machine);
}

/** Material for a lot that is gone goes back to its source. */
export function recountSent(state: FloorState, order: string): void {
  const { lots } = lookUp(state.orders, order);
  for (const lot of lots) lot.sent = 0;
  for (const { from, transfers } of lots.flatMap(({ inflows }) => inflows)) {
    for (const { phase, quantity } of transfers) if (phase !== "planned") lookUp(state.lots, from).sent += quantity;
  }
}
