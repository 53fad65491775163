import { workBetween } from "#model/calendar";
import { lookUp, takeOut } from "#model/collections";
import { inSequence } from "#model/plan";
import { setupCost, setupTime } from "#model/product";
import type { Happening, LotHappening, TransferHappening } from "./happenings.js";
import type { LinkedLot } from "./linked.js";
import { afterWork, doneBy, paceOf, plannedLength, preparedAt, snap } from "./progress.js";
import type { Report } from "./reports.js";
import {
  modeAt,
  type FloorLot,
  type FloorMachine,
  type FloorState,
  type FloorTransfer,
  type MachineStateName,
  type OpenOrder,
  type Site,
} from "./state.js";
import { takeStock } from "./stock.js";
import { emptyRun, transitFrom } from "./transport.js";

/** Enough to explain the orders that a state still knows. */
export const DOWNTIMES_KEPT = 200;

type Data<Type extends Report["type"]> = Extract<Report, { type: Type }>["data"];

/** Folds what happens, at the state's time, into the state. */
export function apply(site: Site, happening: Happening): void {
  switch (happening.type) {
    case "lot.waiting":
      return;
    case "transfer.called":
      return callVehicle(site, happening);
    case "transfer.departed":
      return depart(site.state, happening);
    case "transfer.arrived":
      return arrive(site.state, happening);
    case "lot.taken":
      take(site, happening);
      break;
    case "lot.setup":
      enter(site.state, happening.machine, happening.subject);
      break;
    case "lot.started":
      start(site.state, happening.machine, happening.subject);
      break;
    case "lot.finished":
      finish(site.state, happening);
      break;
    case "machine.failed":
      fail(site, happening.machine, happening.data);
      break;
    case "machine.repaired":
      repair(site, happening.machine);
      break;
    case "machine.availability":
      happening.machine.availability = happening.data.availability;
  }
  updateState(site, happening.machine, "subject" in happening ? happening.subject.lot : undefined);
}

function take({ shop, state: { time } }: Site, { machine, subject, mode, times = subject.lot }: LotHappening): void {
  const { lot, sources } = subject;
  lot.phase = "planned";
  subject.assign(machine.id, mode);
  lot.setupStart = times.setupStart;
  lot.start = times.start;
  lot.end = times.end;
  machine.queue.push(lot.id);
  for (let at = 0; at < sources.length; at++) {
    const inflow = lot.inflows[at];
    if (inflow.transfers.length > 0) continue;
    const { quantity } = inflow;
    const transit = transitFrom(shop, sources[at], subject.mode.machine);
    const phase = transit > 0 ? "planned" : "arrived";
    inflow.transfers = [{ quantity, depart: time, arrive: time + transit, phase, gates: true }];
    if (transit === 0) sources[at].lot.sent += quantity;
  }
}

/** The lot leaves the queue for the machine, and its setup begins. */
function enter({ time }: FloorState, machine: FloorMachine, { lot, mode }: LinkedLot): void {
  const prepared = preparedAt(mode, machine, time);
  takeOut(machine.queue, lot.id);
  machine.active.push(lot.id);
  lot.phase = "setup";
  lot.since = lot.setupStart = time;
  lot.done = 0;
  lot.work = setupTime(mode, prepared);
  lot.setupCost = setupCost(mode, prepared);
}

function start(state: FloorState, machine: FloorMachine, subject: LinkedLot): void {
  const { time } = state;
  const { lot, mode } = subject;
  if (lot.phase !== "setup") enter(state, machine, subject);
  lot.setupEnd = Math.min(time, afterWork(mode.setupCalendar, lot.since, lot.work - lot.done));
  lot.work = plannedLength(lot, mode);
  if (mode.uses.length > 0) takeStock(state, mode, lot.quantity);
  lot.phase = "running";
  lot.since = lot.start = time;
  lot.done = 0;
  lot.end = snap(afterWork(paceOf(mode, "running"), time, lot.work), lot.end);
}

function finish({ time }: FloorState, { machine, subject: { lot, mode }, good }: LotHappening): void {
  lot.phase = "finished";
  lot.scrap = lot.quantity - good;
  lot.end = machine.lastEnd = time;
  machine.family = mode.step.family;
  takeOut(machine.active, lot.id);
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

/** Brings a machine's visible state, and its account of time, up to date. A lot `atHand` need not be looked up. */
export function updateState(site: Site, machine: FloorMachine, atHand?: FloorLot): void {
  const { time } = site.state;
  const state = stateOf(site, machine, atHand);
  machine.touchedAt = time;
  if (state === machine.state) return;
  const { timeIn } = machine;
  const spent = time - machine.since;
  // A key that varies is slow to look up, so the commonest are spelt out.
  if (machine.state === "idle") timeIn.idle += spent;
  else if (machine.state === "running") timeIn.running += spent;
  else if (machine.state === "setup") timeIn.setup += spent;
  else timeIn[machine.state] += spent;
  machine.state = state;
  machine.since = time;
}

function stateOf(site: Site, { outage, active, availability }: FloorMachine, atHand?: FloorLot): MachineStateName {
  if (outage) return "down";
  if (active.length === 0) return availability === "working" ? "idle" : availability;
  if (availability === "off-shift" && allRest(site, active)) return "off-shift";
  const first = atHand?.id === active[0] ? atHand : lookUp(site.state.lots, active[0]);
  return first.phase === "setup" ? "setup" : "running";
}

function allRest(site: Site, ids: readonly string[]): boolean {
  return ids.every((id) => rests(site, lookUp(site.state.lots, id)));
}

/** Whether a lot stands still in the present break. One that a real floor has started in it does not. */
function rests(site: Site, lot: FloorLot): boolean {
  const { pausable, calendar } = modeAt(site, lot);
  const isOvertime = lot.totals !== undefined && workBetween(calendar, lot.start, site.state.time) <= 0;
  return lot.phase === "setup" || (pausable && !isOvertime);
}

function callVehicle(site: Site, { source, transfer, vehicle: index }: TransferHappening): void {
  const { time, vehicles } = site.state;
  const transit = transfer.arrive - transfer.depart;
  transfer.phase = "called";
  transfer.vehicle = index;
  transfer.depart = time + emptyRun(site.shop, vehicles[index], source);
  transfer.arrive = transfer.depart + transit;
  source.lot.sent += transfer.quantity;
  vehicles[index].busySince = time;
}

function depart({ time }: FloorState, { source, transfer }: TransferHappening): void {
  if (transfer.phase === "planned") source.lot.sent += transfer.quantity;
  transfer.phase = "moving";
  transfer.arrive = snap(time + transfer.arrive - transfer.depart, transfer.arrive);
  transfer.depart = time;
}

function arrive(state: FloorState, { target, transfer }: TransferHappening): void {
  transfer.phase = "arrived";
  transfer.arrive = state.time;
  releaseVehicle(state, transfer, target.lot.machine);
}

function releaseVehicle(state: FloorState, transfer: FloorTransfer, at: string): void {
  const vehicle = transfer.vehicle === undefined ? undefined : state.vehicles[transfer.vehicle];
  if (vehicle?.busySince === undefined) return;
  const departed = Math.min(state.time, transfer.depart);
  vehicle.emptyTime += departed - vehicle.busySince;
  vehicle.loadedTime += state.time - departed;
  vehicle.at = at;
  vehicle.busySince = undefined;
  vehicle.freeSince = state.time;
}

/** Puts new lots of an order on the floor. */
export function addLots(site: Site, owner: OpenOrder, added: readonly FloorLot[]): void {
  const { lots } = site.state;
  if (owner.lots.length > 0 || added.some(({ phase }) => phase !== "unassigned")) return replaceLots(site, [], added);
  for (const lot of added) lots.set(lot.id, lot);
  owner.lots = added.slice();
}

/** Takes lots off the floor and puts others, or new versions of them, on it. Where times tie, `added` is the sequence. */
export function replaceLots(site: Site, removed: readonly string[], added: readonly FloorLot[]): void {
  const { state } = site;
  const touched = new Set<string>();
  const shrunk = new Set(removed.map((id) => lookUp(state.lots, id).order));
  for (const id of removed) {
    const lot = lookUp(state.lots, id);
    for (const transfer of lot.inflows.flatMap(({ transfers }) => transfers)) {
      if (transfer.phase === "called" || transfer.phase === "moving") releaseVehicle(state, transfer, lot.machine);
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
