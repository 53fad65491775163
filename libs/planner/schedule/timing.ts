import { lookUp } from "#model/collections";
import { modeOf } from "#model/shop";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { collectLoad } from "../capacity/batch-machine.js";
import { BEGUN, FINISHED, FREE, FROZEN, OFF_LIST } from "../capacity/bookings.js";
import { Company, mayLast } from "../capacity/company.js";
import { runsLoads } from "../capacity/kinds.js";
import { Placement } from "../capacity/placement.js";
import { bufferedStart } from "../overlap/buffered.js";
import { earliestStart } from "../overlap/transfers.js";
import { BROKEN, HEDGE } from "./columns.js";
import { SETUP_COST, TRANSPORT_COST } from "../objective.js";
import type { Hedge } from "./hedge.js";
import { joins, timeOf } from "./lags.js";
import { Ledger } from "./ledger.js";
import { openFlowOf, transfersOf } from "./open-flows.js";
import type { Schedule } from "./schedule.js";
import { holdForTies } from "./ties.js";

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
  private readonly placement = new Placement();
  private readonly load: Int32Array;
  private readonly company = new Company();
  /** By machine. */
  private readonly hasLoads: Uint8Array;
  private isGentle = false;
  private readonly hasSupplies: boolean;
  private lookout: Lookout | undefined = undefined;
  private readonly now: number;
  /** By machine: no run starts before the work that is under way there. */
  private readonly underWayStart: Float64Array;
  // A column that no lot uses is not read.
  private readonly hasHolds: boolean;
  private readonly hasIntricate: boolean;

  constructor(readonly schedule: Schedule) {
    const { problem, lotCount, taskOf } = schedule.network;
    const { machines } = problem.shop;
    this.ledger = new Ledger(schedule);
    this.hasSupplies = schedule.capacities.hasOthers;
    this.hasLoads = Uint8Array.from(machines, (machine) => Number(runsLoads(machine)));
    this.underWayStart = new Float64Array(machines.length);
    for (const lot of problem.fixed.lots) {
      const { order } = taskOf[lookUp(schedule.network.slotOf, lot.id)].job;
      if (!order.progress || problem.history.begun.has(lot.id)) continue;
      const { isUnderWay, machine } = modeOf(problem.shop, order, lot);
      if (!isUnderWay) continue;
      this.underWayStart[machine.index] = Math.max(this.underWayStart[machine.index], lot.start);
    }
    this.hasHolds = schedule.hasTies || schedule.network.pins.size > 0 || this.underWayStart.some((start) => start > 0);
    this.load = new Int32Array(lotCount);
    this.hasIntricate = schedule.network.intricate.includes(1);
    this.now = problem.now;
  }

  /** Re-times all that is stale, and updates the ledger. False if the lookout gave up; then roll back. */
  settle(lookout?: Lookout): boolean {
    this.lookout = lookout;
    if (this.ledger.changes) this.ticks += this.ledger.changes.update();
    if (this.schedule.capacities.hasOthers) this.schedule.capacities.catchUp();
    const isComplete = this.propagate();
    this.ticks += this.schedule.work;
    this.schedule.work = 0;
    this.lookout = undefined;
    if (!isComplete) return false;
    if (this.schedule.hasTies) this.ticks += holdForTies(this.schedule, () => this.propagate());
    this.ticks += 2 + this.schedule.staleJobs.size;
    this.ledger.update();
    return true;
  }

  /** The same after nothing but waits have changed. A lot that moves up waits rather than take people, tools or materials from one behind it. */
  settleGently(): void {
    this.isGentle = true;
    this.settle();
    this.isGentle = false;
  }

  /** Re-times all that is stale, but holds no lot back for a lag or a buffer. Needs a settle. */
  settleLoosely(): void {
    if (this.schedule.capacities.hasOthers) this.schedule.capacities.catchUp();
    this.propagate();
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
    const { network, flowQuantity, transit, end, wait, earliest } = this.schedule;
    let ready = Math.max(wait[lot], earliest[lot]);
    if (this.hasHolds) ready = Math.max(ready, this.heldUntil(lot));
    for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
      if (flowQuantity[flow] <= 0) continue;
      if (this.hasIntricate && network.intricate[lot]) ready = Math.max(ready, this.readyByFlow(flow));
      else ready = Math.max(ready, Math.max(end[network.flowSource[flow]], this.now) + transit[flow]);
    }
    return ready;
  }

  private propagate(): boolean {
    const { schedule, lookout } = this;
    const { status, machine, before } = schedule;
    for (let lot = schedule.stale.take(); lot >= 0; lot = schedule.stale.take()) {
      if (lookout && schedule.key[lot] > schedule.lastEditKey && (schedule.isMoreBroken || lookout.isHopeless()))
        return false;
      this.ticks++;
      if (schedule.option[lot] < 0) {
        lookout?.timed(lot);
        continue;
      }
      if (status[lot] === FINISHED) continue;
      if (this.hasLoads[machine[lot]] && before[lot] !== OFF_LIST) this.timeLoad(lot);
      else if (status[lot] === FREE) this.timeLot(lot);
      else this.guard(lot);
    }
    return true;
  }

  /** A booked lot, in its turn, with nothing yet to hold up its run. */
  private placementOf(lot: number): Placement {
    const { schedule } = this;
    const placement = this.placement.of(lot, schedule.optionOf(lot), schedule.quantity[lot], schedule.run[lot]);
    placement.key = schedule.key[lot];
    placement.ahead = schedule.before[lot];
    placement.from = schedule.earliest[lot];
    return placement;
  }

  private timeLot(lot: number): void {
    const { schedule } = this;
    const placement = this.placementOf(lot);
    placement.ready = this.ready(lot);
    if (this.hasSupplies) this.placeSupplied(lot);
    else schedule.capacities.machineOf(lot).earliest(placement);
    schedule.account(schedule.setupCost, lot, placement.option.setupCosts[placement.prepared], SETUP_COST);
    if (this.ledger.hedge) this.priceBacklog(this.ledger.hedge, placement);
    this.record(lot, placement);
  }

  private priceBacklog(hedge: Hedge, { slot, option, prepared, run, end }: Placement): void {
    const { machine, setupTimes } = option;
    const price = hedge.backlogOf(machine, setupTimes[prepared] + run, machine.calendar.workAt(end));
    this.schedule.account(this.schedule.backlog, slot, price, HEDGE);
  }

  /** It stands apart so that `timeLot` stays small enough to be inlined. */
  private placeSupplied(lot: number): void {
    const { schedule, placement } = this;
    const { capacities } = schedule;
    if (this.isGentle) {
      capacities.placeGently(placement);
      if (placement.awaitedKey >= schedule.key[lot]) schedule.set(schedule.wait, lot, placement.start);
    } else capacities.place(placement);
    schedule.account(schedule.lotFault, lot, Number(placement.isUnserved), BROKEN);
    capacities.resupply(lot, placement);
  }

  /** A fixed lot keeps its times; it is a fault if a free lot ahead of it would change them. */
  private guard(lot: number): void {
    const { schedule } = this;
    schedule.account(schedule.lotFault, lot, Number(!schedule.capacities.keeps(lot)), BROKEN);
    if (schedule.status[lot] === BEGUN) return;
    const prepared = schedule.capacities.machineOf(lot).preparedFor(lot);
    schedule.account(schedule.setupCost, lot, schedule.optionOf(lot).setupCosts[prepared], SETUP_COST);
  }

  /** Times all lots of a load as one. The load's first lot carries its fault. */
  private timeLoad(member: number): void {
    const { schedule, load } = this;
    const count = collectLoad(schedule, member, load);
    let [fixed, freeCount, isKept] = [-1, 0, true];
    for (let at = 0; at < count; at++) {
      if (schedule.isFree(load[at])) freeCount++;
      else isKept = schedule.capacities.keeps((fixed = load[at])) && isKept;
    }
    this.ticks += count;
    if (freeCount > 0) isKept = this.placeLoad(count, fixed) && isKept;
    for (let at = 0; at < count; at++) {
      const lot = load[at];
      schedule.account(schedule.lotFault, lot, Number(!isKept && at === 0), BROKEN);
      if (!schedule.isFree(lot)) continue;
      schedule.account(schedule.setupCost, lot, 0, SETUP_COST);
      schedule.account(schedule.backlog, lot, 0, HEDGE);
      if (this.hasSupplies) schedule.capacities.resupply(lot, this.placement);
      this.record(lot, this.placement);
    }
  }

  /** Places the lots in `load`, at the times of the fixed one if there is one. False if they cannot run like that. */
  private placeLoad(count: number, fixed: number): boolean {
    const { schedule, load, company } = this;
    const placement = this.placementOf(load[0]);
    company.clear();
    placement.from = placement.ready = 0;
    for (let at = 0; at < count; at++) {
      const lot = load[at];
      company.addLot(schedule, lot);
      if (at > 0) placement.join(company.modes[at], schedule.quantity[lot]);
      placement.run = Math.max(placement.run, schedule.run[lot], schedule.stay[lot]);
      if (schedule.isFree(lot)) placement.ready = Math.max(placement.ready, this.ready(lot));
    }
    const hasShift = placement.fitsShift;
    let isSound = hasShift && company.fits;
    for (let at = 0; at < count; at++) isSound &&= mayLast(company.modes[at], schedule.run[load[at]], placement.run);
    if (!hasShift) placement.pausable = true;
    if (fixed >= 0) placement.from = schedule.start[fixed];
    schedule.capacities.place(placement);
    isSound &&= !placement.isUnserved;
    // A load does not give way, so those behind it can no longer count on the room that they had.
    if (this.isGentle && (placement.start !== schedule.start[load[0]] || placement.end !== schedule.end[load[0]]))
      this.isGentle = load.subarray(0, count).every((lot) => schedule.optionOf(lot).mode.runNeeds.length === 0);
    if (fixed < 0) return isSound;
    const [start, end] = [schedule.start[fixed], schedule.end[fixed]];
    const isSame = Math.abs(placement.start - start) + Math.abs(placement.end - end) < TOLERANCE / 10;
    placement.setupStart = placement.start = start;
    placement.end = end;
    return isSound && isSame && placement.ready <= start + NOISE && schedule.status[fixed] === FROZEN;
  }

  /** Stores a free lot's times, and wakes what they may move. */
  private record(lot: number, times: Placement): void {
    const { schedule } = this;
    const formerEnd = schedule.end[lot];
    const hasMoved = times.start !== schedule.start[lot] || times.end !== formerEnd;
    if (hasMoved || times.setupStart !== schedule.setupStart[lot]) {
      schedule.setTimes(lot, times);
      if (hasMoved) schedule.capacities.rebook(lot, formerEnd);
    }
    if (hasMoved) {
      schedule.touchTargets(lot);
      schedule.staleJobs.add(schedule.jobOf[lot]);
    }
    if (this.hasIntricate && schedule.network.intricate[lot]) this.priceTrips(lot);
    this.lookout?.timed(lot);
  }

  /** Lags, buffers, pins and work under way are rare, and stand apart so that `ready` stays small enough to be inlined. */
  private heldUntil(lot: number): number {
    const { network, machine, hold } = this.schedule;
    return Math.max(
      hold[lot],
      network.pins.size > 0 ? (network.pins.get(lot)?.start ?? 0) : 0,
      this.underWayStart[machine[lot]],
    );
  }

  private readyByFlow(flow: number): number {
    const { schedule } = this;
    const { flowSource, flowTarget, edgeOf, moves } = schedule.network;
    const [source, target, edge] = [flowSource[flow], flowTarget[flow], edgeOf[flow]];
    let ready = Math.max(schedule.end[source], this.now) + schedule.transit[flow];
    if (!moves[flow]) return ready;
    if (edge.input.transferLots > 1) {
      const open = openFlowOf(schedule, flow);
      ready = edge.input.buffer < open.quantity ? bufferedStart(open, edge.input.buffer) : earliestStart(open);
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
