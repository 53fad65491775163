import { workBetween } from "#model/calendar";
import { lookUp } from "#model/collections";
import type { Machine } from "#model/machine";
import { modeOf } from "#model/shop";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { earliestStart } from "../overlap/transfers.js";
import { BROKEN, HEDGE, MOVED, OFF_LIST, SETUP_COST, TRANSPORT_COST } from "./columns.js";
import { collectLoad, fitTogether, roomFrom } from "./company.js";
import { holdForLags, joins, timeOf } from "./lags.js";
import { Ledger } from "./ledger.js";
import { BEGUN, FINISHED, FREE, FROZEN } from "./network.js";
import { openFlowOf, transfersOf } from "./open-flows.js";
import { isResetBetween, Placement } from "./place.js";
import type { Schedule } from "./schedule.js";

/** What sizing the transfers of one open flow costs, in ticks. */
const OPEN_FLOW_TICKS = 40;

/** Watches a change spread through the schedule, and says when it is no longer worth following. */
export interface Lookout {
  timed(lot: number): void;
  isHopeless(): boolean;
}

/** Gives every lot the earliest times that its schedule's decisions allow, re-timing only what a change reaches. */
export class Timing {
  readonly ledger: Ledger;
  /** Work done so far. Whoever charges it to a budget resets it. */
  ticks = 0;
  /** By machine: when it finished its last lot, and the family that this left it prepared for. */
  readonly initialEnd: Float64Array;
  readonly initialFamily: Int32Array;
  private readonly placement = new Placement();
  private readonly company: Int32Array;
  private lookout: Lookout | undefined = undefined;
  private readonly hasLags: boolean;
  private readonly now: number;
  /** By machine: no run starts before the work that is under way there. */
  private readonly underWayStart: Float64Array;
  private readonly hasHolds: boolean;
  /** By lot: where the previous plan had it; machine -1 if it had not. */
  private readonly formerMachine: Int32Array;
  private readonly formerStart: Float64Array;

  constructor(readonly schedule: Schedule) {
    const { problem, options, lotCount, slotOf, taskOf, jobs } = schedule.network;
    const { machines, machineById } = problem.shop;
    const lastLots = machines.map(({ id }) => problem.history.lastLots.get(id));
    this.ledger = new Ledger(schedule);
    this.initialEnd = Float64Array.from(lastLots, (last) => last?.end ?? 0);
    this.initialFamily = Int32Array.from(machines, (machine) =>
      options.familyOn(machine, lastLots[machine.index]?.family),
    );
    // On a real floor, loads can overlap; the next one waits for them all.
    for (const { id, machine, end } of problem.fixed.lots) {
      const { kind, index } = lookUp(machineById, machine);
      if (kind === "batch" && problem.history.begun.has(id))
        this.initialEnd[index] = Math.max(this.initialEnd[index], end);
    }
    this.underWayStart = new Float64Array(machines.length);
    for (const lot of problem.fixed.lots) {
      const { order } = taskOf[lookUp(slotOf, lot.id)].job;
      if (!order.progress || problem.history.begun.has(lot.id)) continue;
      const { isUnderWay, machine } = modeOf(problem.shop, order, lot);
      if (!isUnderWay) continue;
      this.underWayStart[machine.index] = Math.max(this.underWayStart[machine.index], lot.start);
    }
    this.hasHolds = schedule.network.pins.size > 0 || this.underWayStart.some((start) => start > 0);
    this.company = new Int32Array(lotCount);
    this.hasLags = jobs.some(({ lags }) => lags.length > 0);
    this.now = problem.now;
    this.formerMachine = new Int32Array(lotCount).fill(-1);
    this.formerStart = new Float64Array(lotCount);
    for (const { id, machine, start } of problem.previous.lots) {
      this.formerMachine[lookUp(slotOf, id)] = lookUp(machineById, machine).index;
      this.formerStart[lookUp(slotOf, id)] = start;
    }
  }

  /** Re-times all that is stale, and updates the ledger. False if the lookout gave up; then roll back. */
  settle(lookout?: Lookout): boolean {
    this.lookout = lookout;
    const isComplete = this.propagate();
    this.lookout = undefined;
    if (!isComplete) return false;
    if (this.hasLags) this.ticks += holdForLags(this.schedule, () => this.propagate());
    this.ticks += 2 + this.schedule.staleJobs.size;
    this.ledger.update();
    return true;
  }

  /** Takes back a trial change. */
  rollBack(): void {
    this.schedule.rollBack();
    this.ledger.total();
  }

  takeTicks(): number {
    const { ticks } = this;
    this.ticks = 0;
    return ticks;
  }

  /** When the lot's material, lags, awaited orders and waiting allow its run to start. */
  ready(lot: number): number {
    const { network, flowQuantity, transit, end, wait, hold } = this.schedule;
    let ready = Math.max(wait[lot], hold[lot], network.taskOf[lot].job.earliest);
    if (this.hasHolds) ready = Math.max(ready, this.heldUntil(lot));
    for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
      if (flowQuantity[flow] <= 0) continue;
      if (network.intricate[lot]) ready = Math.max(ready, this.readyByFlow(flow));
      else ready = Math.max(ready, Math.max(end[network.flowSource[flow]], this.now) + transit[flow]);
    }
    return ready;
  }

  /** The earliest times of a lot on a single machine, directly after the lot `before` or, for -1, at the front. */
  placeAfter(lot: number, before: number, ready: number): Placement {
    const { schedule, placement } = this;
    const { machine, mode, setupTimes } = schedule.optionOf(lot);
    const free = before < 0 ? this.initialEnd[machine.index] : schedule.end[before];
    const { earliest } = schedule.network.taskOf[lot].job;
    const changeover = setupTimes[this.familyOf(before, machine)];
    placement.find(machine, schedule.run[lot], mode.pausable, free, earliest, ready, changeover, setupTimes[0]);
    return placement;
  }

  /** The earliest times of a run that needs no setup and waits for no other lot. */
  placeAlone(machine: Machine, run: number, pausable: boolean, ready: number): Placement {
    this.placement.find(machine, run, pausable, 0, Math.max(ready, this.initialEnd[machine.index]), ready, 0, 0);
    return this.placement;
  }

  /** The family that a lot leaves its machine prepared for; -1 stands for the machine's front. */
  familyOf(lot: number, machine: Machine): number {
    return lot < 0 ? this.initialFamily[machine.index] : this.schedule.optionOf(lot).family;
  }

  /** Whether a fixed lot on a single machine runs exactly as it does now after a lot of this family and end. */
  leavesUntouched(fixed: number, family: number, end: number): boolean {
    const { network, setupStart, start } = this.schedule;
    if (network.status[fixed] !== FROZEN || end > setupStart[fixed] + NOISE) return false;
    const { machine, setupTimes } = this.schedule.optionOf(fixed);
    const needed = setupTimes[isResetBetween(machine, end, setupStart[fixed]) ? 0 : family];
    return Math.abs(needed - workBetween(machine.calendar, setupStart[fixed], start[fixed])) < TOLERANCE / 10;
  }

  private propagate(): boolean {
    const { schedule, lookout } = this;
    const { status } = schedule.network;
    for (let lot = schedule.stale.take(); lot >= 0; lot = schedule.stale.take()) {
      if (lookout && schedule.key[lot] > schedule.lastEditKey && (schedule.isMoreBroken || lookout.isHopeless()))
        return false;
      this.ticks++;
      if (schedule.option[lot] < 0) {
        schedule.account(schedule.moved, lot, Number(this.formerMachine[lot] >= 0), MOVED);
        lookout?.timed(lot);
        continue;
      }
      if (status[lot] === FINISHED) continue;
      const { kind } = schedule.optionOf(lot).machine;
      if (kind === "single") {
        if (status[lot] === FREE) this.timeSingle(lot);
        else this.guardSingle(lot);
      } else if (kind === "shared" || schedule.before[lot] === OFF_LIST) this.timeShared(lot);
      else this.timeLoad(lot);
    }
    return true;
  }

  private timeSingle(lot: number): void {
    const { schedule } = this;
    const { machine, setupTimes, setupCosts } = schedule.optionOf(lot);
    const before = schedule.before[lot];
    const placement = this.placeAfter(lot, before, this.ready(lot));
    const family = placement.prepared ? this.familyOf(before, machine) : 0;
    schedule.account(schedule.setupCost, lot, setupCosts[family], SETUP_COST);
    const { hedge } = this.ledger;
    if (hedge)
      schedule.account(
        schedule.backlog,
        lot,
        hedge.backlogOf(machine, setupTimes[family] + schedule.run[lot], machine.calendar.workAt(placement.end)),
        HEDGE,
      );
    schedule.account(schedule.lotFault, lot, 0, BROKEN);
    if (this.record(lot, placement.setupStart, placement.start, placement.end)) schedule.stale.add(schedule.after[lot]);
  }

  /** A fixed lot keeps its times; it is a fault if a free lot ahead of it would change them. */
  private guardSingle(lot: number): void {
    const { schedule } = this;
    const { machine, setupCosts } = schedule.optionOf(lot);
    const before = schedule.before[lot];
    const family = this.familyOf(before, machine);
    const free = before < 0 ? this.initialEnd[machine.index] : schedule.end[before];
    const disturbed = before >= 0 && schedule.isFree(before) && !this.leavesUntouched(lot, family, free);
    schedule.account(schedule.lotFault, lot, Number(disturbed), BROKEN);
    if (schedule.network.status[lot] === BEGUN) return;
    const cost = setupCosts[isResetBetween(machine, free, schedule.setupStart[lot]) ? 0 : family];
    schedule.account(schedule.setupCost, lot, cost, SETUP_COST);
  }

  /** Lots enter a shared machine in the order of their keys, so its contents only shrink after a lot's start. */
  private timeShared(lot: number): void {
    const { schedule } = this;
    const { machine, mode } = schedule.optionOf(lot);
    const before = schedule.before[lot];
    const formerEnd = schedule.end[lot];
    const inTurn = before < 0 ? 0 : schedule.start[before];
    let fault = false;
    if (schedule.isFree(lot)) {
      let placement = this.placeAlone(machine, schedule.run[lot], mode.pausable, Math.max(inTurn, this.ready(lot)));
      for (
        let room = this.roomAfter(lot, placement.start);
        room > placement.start;
        room = this.roomAfter(lot, placement.start)
      ) {
        placement = this.placeAlone(machine, schedule.run[lot], mode.pausable, room);
      }
      schedule.account(schedule.setupCost, lot, 0, SETUP_COST);
      if (this.record(lot, placement.start, placement.start, placement.end)) {
        schedule.touchFollowers(lot, Math.max(formerEnd, schedule.end[lot]));
      }
    } else if (this.hasFreeCompany(lot)) {
      fault = inTurn > schedule.start[lot] + NOISE || this.roomAfter(lot, schedule.start[lot]) > schedule.start[lot];
    }
    schedule.account(schedule.lotFault, lot, Number(fault), BROKEN);
    const reach = Math.max(schedule.end[lot], before < 0 ? 0 : schedule.reach[before]);
    if (reach === schedule.reach[lot]) return;
    schedule.set(schedule.reach, lot, reach);
    schedule.stale.add(schedule.after[lot]);
  }

  private roomAfter(lot: number, time: number): number {
    return roomFrom(this.schedule, lot, this.schedule.before[lot], time, this.company);
  }

  private hasFreeCompany(lot: number): boolean {
    const { before, reach, start, end } = this.schedule;
    for (let other = before[lot]; other >= 0 && reach[other] > start[lot] + NOISE; other = before[other]) {
      if (end[other] > start[lot] + NOISE && this.schedule.isFree(other)) return true;
    }
    return false;
  }

  /** Times all lots of a load as one. The load's first lot carries its fault. */
  private timeLoad(member: number): void {
    const { schedule, company } = this;
    const count = collectLoad(schedule, member, company);
    const { machine } = schedule.optionOf(member);
    const before = schedule.before[company[0]];
    let ready = before < 0 ? 0 : schedule.end[before];
    let [length, mayLast, pausable, fixed, freeCount] = [0, Infinity, true, -1, 0];
    for (let at = 0; at < count; at++) {
      const lot = company[at];
      const { mode } = schedule.optionOf(lot);
      length = Math.max(length, schedule.run[lot], schedule.stay[lot]);
      mayLast = Math.min(mayLast, Math.max(schedule.run[lot], mode.maxTime));
      pausable &&= mode.pausable;
      if (schedule.isFree(lot)) {
        ready = Math.max(ready, this.ready(lot));
        freeCount++;
      } else fixed = lot;
    }
    this.ticks += count;
    const fitsShift = pausable || length <= machine.calendar.longestStretch + NOISE;
    let fault = freeCount > 0 && (length > mayLast + NOISE || !fitsShift || !fitTogether(schedule, company, count));
    let { start, end } = this.placeAlone(
      machine,
      length,
      pausable || !fitsShift,
      fixed < 0 ? ready : schedule.start[fixed],
    );
    if (fixed >= 0) {
      const same = Math.abs(start - schedule.start[fixed]) + Math.abs(end - schedule.end[fixed]) < TOLERANCE / 10;
      start = schedule.start[fixed];
      end = schedule.end[fixed];
      if (freeCount > 0) fault ||= !same || schedule.network.status[fixed] !== FROZEN;
      if (freeCount > 0 || (before >= 0 && schedule.isFree(before))) fault ||= ready > start + NOISE;
    }
    let changed = false;
    for (let at = 0; at < count; at++) {
      const lot = company[at];
      schedule.account(schedule.lotFault, lot, Number(fault && at === 0), BROKEN);
      if (!schedule.isFree(lot)) continue;
      schedule.account(schedule.setupCost, lot, 0, SETUP_COST);
      changed = this.record(lot, start, start, end) || changed;
    }
    if (changed) schedule.stale.add(schedule.after[company[count - 1]]);
  }

  /** Stores a free lot's times, and says whether its run has moved. */
  private record(lot: number, setupStart: number, start: number, end: number): boolean {
    const { schedule } = this;
    const changed = start !== schedule.start[lot] || end !== schedule.end[lot];
    if (setupStart !== schedule.setupStart[lot]) schedule.set(schedule.setupStart, lot, setupStart);
    if (changed) {
      schedule.set(schedule.start, lot, start);
      schedule.set(schedule.end, lot, end);
      schedule.touchTargets(lot);
      schedule.staleJobs.add(schedule.network.taskOf[lot].job.index);
    }
    if (this.formerMachine[lot] >= 0) {
      const moved =
        this.formerMachine[lot] !== schedule.machine[lot] || Math.abs(start - this.formerStart[lot]) > TOLERANCE;
      schedule.account(schedule.moved, lot, Number(moved), MOVED);
    }
    if (schedule.network.intricate[lot]) this.priceTrips(lot);
    this.lookout?.timed(lot);
    return changed;
  }

  /** Pins and work under way are rare, and stand apart so that `ready` stays small enough to be inlined. */
  private heldUntil(lot: number): number {
    const { network, machine } = this.schedule;
    return Math.max(network.pins.get(lot)?.start ?? 0, this.underWayStart[machine[lot]]);
  }

  private readyByFlow(flow: number): number {
    const { schedule } = this;
    const { flowSource, flowTarget, edgeOf, moves } = schedule.network;
    const [source, target, edge] = [flowSource[flow], flowTarget[flow], edgeOf[flow]];
    let ready = Math.max(schedule.end[source], this.now) + schedule.transit[flow];
    if (!moves[flow]) return ready;
    if (edge.input.transferLots > 1) {
      ready = earliestStart(openFlowOf(schedule, flow));
      this.ticks += OPEN_FLOW_TICKS * Math.min(edge.input.transferLots, 10);
    }
    for (const lag of edge.lags) {
      if (lag.min === -Infinity || lag.toMoment === "end" || !joins(schedule, lag, source, target)) continue;
      ready = Math.max(ready, timeOf(schedule, source, lag.fromMoment) + lag.min);
    }
    return ready;
  }

  private priceTrips(lot: number): void {
    const { schedule } = this;
    const { inflowStart, edgeOf } = schedule.network;
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) {
      if (schedule.flowQuantity[flow] <= 0 || edgeOf[flow].input.transferLots === 1) continue;
      const { costPerTrip, costPerUnit } = schedule.routeOf(flow);
      if (costPerTrip === 0) continue;
      const cost = costPerTrip * transfersOf(schedule, flow).length + costPerUnit * schedule.flowQuantity[flow];
      schedule.account(schedule.flowCost, flow, cost, TRANSPORT_COST);
    }
  }
}
