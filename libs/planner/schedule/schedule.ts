import { runTime } from "#model/product";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { STAY, type Route } from "#model/transport";
import { yieldOf } from "#model/work";
import { BROKEN, Columns, HEDGE, OFF_LIST, SETUP_COST, TOTALS, TRANSPORT_COST } from "./columns.js";
import { Journal } from "./journal.js";
import { BEGUN, FINISHED, FREE, type Network } from "./network.js";
import type { Option } from "./options.js";
import { IndexSet, StaleLots } from "./stale-lots.js";
import type { Task } from "./task.js";

export interface Snapshot {
  readonly floats: Float64Array;
  readonly ints: Int32Array;
}

/**
 * The decisions of a plan and the times that follow from them, and the edits that keep them consistent.
 *
 * Keys put all lots in one order: a machine runs its lots by rising key, lots with the same key on a batch machine
 * form a load, and a lot's key is greater than those of its sources. So no sequence of edits can form a cycle.
 * Edits mark what they touch as stale, `Timing.settle` re-times it, and `rollBack` undoes all since `commit`.
 */
export class Schedule extends Columns {
  /** The greatest key at which a sequence has been edited since the last commit. */
  lastEditKey = -Infinity;
  readonly stale: StaleLots;
  readonly staleJobs: IndexSet;
  readonly options: readonly Option[];
  private readonly floatJournal = new Journal<Float64Array>();
  private readonly intJournal = new Journal<Int32Array>();
  private readonly committedTotals = new Float64Array(TOTALS);
  /** For each machine, a lot that was on it lately: where to start looking for a position. */
  private readonly finger: Int32Array;

  constructor(readonly network: Network) {
    super(network);
    this.stale = new StaleLots(this.key);
    this.staleJobs = new IndexSet(network.jobs.length);
    this.options = network.options.all;
    this.finger = new Int32Array(this.first.length).fill(-1);
  }

  optionOf(lot: number): Option {
    return this.options[this.option[lot]];
  }

  /** The task's lots that are in the schedule, fixed ones too. */
  lotsOf(task: Task, from: number = task.firstLot): number[] {
    const lots: number[] = [];
    for (let lot = from; lot < task.endLot; lot++) if (this.option[lot] >= 0) lots.push(lot);
    return lots;
  }

  freeLotsOf(task: Task): number[] {
    return this.lotsOf(task, task.firstFree);
  }

  freeLots(): number[] {
    return this.network.tasks.flatMap((task) => this.freeLotsOf(task));
  }

  /** The most that a lot can send on. */
  goodOf(lot: number): number {
    const { taskOf, scrap } = this.network;
    return this.isFree(lot) ? yieldOf(taskOf[lot].step, this.quantity[lot]) : this.quantity[lot] - scrap[lot];
  }

  routeOf(flow: number): Route {
    const { flowSource, flowTarget, edgeOf, moves, problem } = this.network;
    if (!moves[flow]) return STAY;
    const [from, to] = [this.optionOf(flowSource[flow]).machine, this.optionOf(flowTarget[flow]).machine];
    return problem.shop.transport.route(edgeOf[flow].to.job.order.product, from, to);
  }

  /** Gives a lot its machine and size, but no place in the machine's sequence yet. */
  assign(lot: number, option: Option, quantity: number): void {
    this.unlink(lot);
    this.setInt(this.option, lot, option.index);
    this.setInt(this.machine, lot, option.machine.index);
    this.set(this.quantity, lot, quantity);
    this.set(this.run, lot, runTime(option.mode, quantity));
    this.set(this.stay, lot, 0);
    const { inflowStart, outflowStart, outflows } = this.network;
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) this.price(flow);
    for (let at = outflowStart[lot]; at < outflowStart[lot + 1]; at++) this.price(outflows[at]);
    if (this.network.hasWaits) this.joinWaits(lot);
    this.touch(lot);
    this.touchTargets(lot);
  }

  /** Puts a lot at the place in its machine's sequence that the key gives. */
  link(lot: number, key: number): void {
    this.unlink(lot);
    this.set(this.key, lot, key);
    this.lastEditKey = Math.max(this.lastEditKey, key);
    this.touch(lot);
    const { machine } = this.optionOf(lot);
    // Neither a finished lot nor one of length zero on a multi-order machine is in anyone's way.
    // On a real floor, a lot that should take no time may be running all the same.
    const status = this.network.status[lot];
    const isInstant = this.run[lot] <= 0 && !(status === BEGUN && this.end[lot] > this.start[lot]);
    if (status === FINISHED || (machine.kind !== "single" && isInstant)) return;
    const before = this.lastUpTo(machine.index, key);
    const after = before < 0 ? this.first[machine.index] : this.after[before];
    this.join(machine.index, before, lot);
    this.join(machine.index, lot, after);
    this.finger[machine.index] = lot;
    // Its old times say nothing about its new neighbours, so they are re-timed whether or not its own times change.
    this.touchFollowers(lot);
  }

  unlink(lot: number): void {
    const [before, after] = [this.before[lot], this.after[lot]];
    if (before === OFF_LIST) return;
    this.touchFollowers(lot);
    this.lastEditKey = Math.max(this.lastEditKey, this.key[after < 0 ? lot : after]);
    if (before >= 0 && this.key[before] === this.key[lot]) this.stale.add(before);
    this.join(this.machine[lot], before, after);
    this.finger[this.machine[lot]] = before;
    this.setInt(this.before, lot, OFF_LIST);
    this.setInt(this.after, lot, OFF_LIST);
  }

  /** Empties a slot, with all its flows. */
  remove(lot: number): void {
    if (this.option[lot] < 0) return;
    const { inflowStart, outflowStart, outflows } = this.network;
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) this.setFlow(flow, 0);
    for (let at = outflowStart[lot]; at < outflowStart[lot + 1]; at++) this.setFlow(outflows[at], 0);
    this.unlink(lot);
    this.setInt(this.option, lot, -1);
    this.setInt(this.machine, lot, -1);
    this.set(this.quantity, lot, 0);
    this.set(this.wait, lot, 0);
    this.set(this.hold, lot, 0);
    this.account(this.setupCost, lot, 0, SETUP_COST);
    this.account(this.lotFault, lot, 0, BROKEN);
    this.account(this.backlog, lot, 0, HEDGE);
    this.touch(lot);
  }

  setFlow(flow: number, quantity: number): void {
    if (quantity === this.flowQuantity[flow]) return;
    this.set(this.flowQuantity, flow, quantity);
    if (quantity > 0) this.price(flow);
    else {
      this.account(this.flowCost, flow, 0, TRANSPORT_COST);
      this.account(this.flowFault, flow, 0, BROKEN);
      this.setInt(this.maxTrips, flow, 0);
    }
    this.stale.add(this.network.flowTarget[flow]);
    this.touchTargets(this.network.flowSource[flow]);
  }

  setWait(lot: number, time: number): void {
    this.set(this.wait, lot, time);
    this.touch(lot);
  }

  /** The last lot on the machine whose key is at most this; -1 if there is none. */
  lastUpTo(machine: number, key: number): number {
    const finger = this.finger[machine];
    let lot =
      finger >= 0 && this.machine[finger] === machine && this.before[finger] !== OFF_LIST ? finger : this.last[machine];
    while (lot >= 0 && this.key[lot] > key) lot = this.before[lot];
    if (lot < 0) return -1;
    while (this.after[lot] >= 0 && this.key[this.after[lot]] <= key) lot = this.after[lot];
    return (this.finger[machine] = lot);
  }

  /** Marks an edited lot. What lags forced on its order is worked out afresh. */
  touch(lot: number): void {
    const { job } = this.network.taskOf[lot];
    this.stale.add(lot);
    this.staleJobs.add(job.index);
    if (job.lags.length === 0) return;
    for (let other = job.tasks[0].firstLot; other < job.tasks[job.tasks.length - 1].endLot; other++) {
      if (this.hold[other] === 0) continue;
      this.set(this.hold, other, 0);
      this.stale.add(other);
    }
  }

  touchTargets(lot: number): void {
    const { outflowStart, outflows, flowTarget } = this.network;
    for (let at = outflowStart[lot]; at < outflowStart[lot + 1]; at++) {
      if (this.flowQuantity[outflows[at]] > 0) this.stale.add(flowTarget[outflows[at]]);
    }
  }

  /** Marks the lots that this one can hold up on its machine: the next, or on a shared machine all up to its end. */
  touchFollowers(lot: number, until: number = this.end[lot]): void {
    let next = this.after[lot];
    this.stale.add(next);
    const { kind } = this.optionOf(lot).machine;
    if (kind === "single") return;
    while (next >= 0 && (kind === "batch" ? this.key[next] === this.key[lot] : this.start[next] < until - NOISE)) {
      this.stale.add((next = this.after[next]));
    }
  }

  /** Whether the changes since the last commit break more rules than they mend. */
  get isMoreBroken(): boolean {
    return this.totals[BROKEN] > this.committedTotals[BROKEN] + 0.5;
  }

  isFree(lot: number): boolean {
    return this.network.status[lot] === FREE;
  }

  set(column: Float64Array, index: number, value: number): void {
    this.floatJournal.note(column, index, column[index]);
    column[index] = value;
  }

  setInt(column: Int32Array, index: number, value: number): void {
    this.intJournal.note(column, index, column[index]);
    column[index] = value;
  }

  /** Writes a cell and keeps the total of its column up to date. */
  account(column: Float64Array, index: number, value: number, total: number): void {
    if (value === column[index]) return;
    this.totals[total] += value - column[index];
    this.set(column, index, value);
  }

  commit(): void {
    this.floatJournal.commit();
    this.intJournal.commit();
    this.lastEditKey = -Infinity;
    for (let total = 0; total < TOTALS; total++) this.committedTotals[total] = this.totals[total];
  }

  rollBack(): void {
    this.floatJournal.rollBack();
    this.intJournal.rollBack();
    this.lastEditKey = -Infinity;
    for (let total = 0; total < TOTALS; total++) this.totals[total] = this.committedTotals[total];
    this.stale.clear();
    this.staleJobs.clear();
  }

  snapshot(into?: Snapshot): Snapshot {
    if (!into) return { floats: this.floats.slice(), ints: this.ints.slice() };
    into.floats.set(this.floats);
    into.ints.set(this.ints);
    return into;
  }

  restore({ floats, ints }: Snapshot): void {
    this.rollBack();
    this.floats.set(floats);
    this.ints.set(ints);
    this.commit();
  }

  private join(machine: number, before: number, after: number): void {
    if (before < 0) this.setInt(this.first, machine, after);
    else this.setInt(this.after, before, after);
    if (after < 0) this.setInt(this.last, machine, before);
    else this.setInt(this.before, after, before);
  }

  /** Gives each wait between this lot and another in the schedule its flow. */
  private joinWaits(lot: number): void {
    const { inflowStart, outflowStart, outflows, flowSource, flowTarget, edgeOf } = this.network;
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) {
      if (edgeOf[flow].isWait && this.option[flowSource[flow]] >= 0) this.setFlow(flow, 1);
    }
    for (let at = outflowStart[lot]; at < outflowStart[lot + 1]; at++) {
      if (edgeOf[outflows[at]].isWait && this.option[flowTarget[outflows[at]]] >= 0) this.setFlow(outflows[at], 1);
    }
  }

  /** Looks up a flow's route. Open flows get their number of trips when they are timed. */
  private price(flow: number): void {
    const quantity = this.flowQuantity[flow];
    if (quantity <= 0) return;
    const route = this.routeOf(flow);
    this.set(this.transit, flow, route.time);
    this.account(this.flowCost, flow, route.costPerTrip + route.costPerUnit * quantity, TRANSPORT_COST);
    const outside = Math.max(route.minQuantity - quantity, quantity - route.maxQuantity);
    const isFault = outside > TOLERANCE / 10 && this.isFree(this.network.flowTarget[flow]);
    this.account(this.flowFault, flow, isFault ? 1 + outside : 0, BROKEN);
  }
}
