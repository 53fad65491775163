import { productionCost, runTime } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { STAY, type Route } from "#model/transport";
import { yieldOf } from "#model/work";
import { FINISHED, OFF_LIST, type Option, type Snapshot } from "../capacity/bookings.js";
import { Capacities } from "../capacity/capacities.js";
import type { Times } from "../capacity/placement.js";
import { HOLDING_COST, OVERTIME_COST, PRODUCTION_COST, SETUP_COST, TRANSPORT_COST } from "../objective.js";
import { Budgets, premisesOf } from "./budgets.js";
import { BROKEN, Columns, HEDGE, MISSED, SHORT, TOTALS } from "./columns.js";
import { Journal } from "./journal.js";
import type { Network } from "./network.js";
import { IndexSet, StaleLots } from "./stale-lots.js";
import { routingsOf, type Job, type Task } from "./task.js";

/**
 * The decisions of a plan and the times that follow from them, and the edits that keep them consistent.
 *
 * Keys put all lots in one order: each capacity serves its lots by rising key, lots with the same key on a batch machine
 * form a load, and a lot's key is greater than those of its sources. So no sequence of edits can form a cycle.
 * Edits mark what they touch as stale, `Timing.settle` re-times it, and `rollBack` undoes all since `commit`.
 */
export class Schedule extends Columns {
  /** The greatest key at which a sequence has been edited since the last commit. */
  lastEditKey = -Infinity;
  readonly stale: StaleLots;
  readonly staleJobs: IndexSet;
  /** The machines that a lot has come to, left or been moved on since the changes were last priced. */
  readonly editedMachines: IndexSet;
  readonly capacities: Capacities;
  readonly budgets: Budgets | undefined;
  readonly hasTies: boolean;
  private readonly journal = new Journal(this);
  private readonly committedTotals = new Float64Array(TOTALS);
  /** The indices of the jobs that have taken another routing since the last commit. */
  private readonly rerouted: number[] = [];

  constructor(readonly network: Network) {
    super(network);
    this.stale = new StaleLots(this.key);
    this.staleJobs = new IndexSet(network.jobs.length);
    this.hasTies = network.jobs.some((job) => routingsOf(job).some(({ isTied }) => isTied));
    this.editedMachines = new IndexSet(network.problem.shop.machines.length);
    this.capacities = new Capacities(network.problem.shop, this, premisesOf(network));
    this.budgets = Budgets.of(network, this);
    const { shop, fixed } = network.problem;
    this.totals[OVERTIME_COST] = this.committedTotals[OVERTIME_COST] = shop.overtime.offers.costOf(fixed.overtime);
    // Other routings may do with less than those that the orders came with.
    if (this.budgets && network.choosers.length > 0)
      this.totals[SHORT] = this.committedTotals[SHORT] = this.budgets.lack;
    for (const { machine, front } of this.capacities.machines) {
      const last = network.problem.history.lastLots.get(machine.id);
      front.end = last?.end ?? 0;
      front.family = network.options.familyOn(machine, last?.family);
    }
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

  /** Puts an order on this one of its routings. If it was on another, its lots are removed. */
  take(job: Job): void {
    const { index } = job;
    const former = this.network.jobs[index];
    if (job === former) return;
    for (let lot = former.tasks[0].firstLot; lot < former.tasks[former.tasks.length - 1].endLot; lot++) {
      this.remove(lot);
      // If the previous plan had it, its loss has a price, even where it was never entered.
      this.wake(lot);
    }
    this.account(this.holding, index, 0, HOLDING_COST);
    this.account(this.tieMiss, index, 0, MISSED);
    if (this.budgets) this.totals[SHORT] += this.budgets.exchange(former, job);
    this.setInt(this.routing, index, job.routings.indexOf(job));
    this.rerouted.push(index);
    this.network.show(job);
  }

  /** Gives a lot its machine and size, but no turn yet. */
  assign(lot: number, option: Option, quantity: number): void {
    this.unlink(lot);
    if (this.option[lot] >= 0) this.charge(lot, -1);
    this.setInt(this.option, lot, option.index);
    this.setInt(this.machine, lot, option.machine.index);
    this.editedMachines.add(option.machine.index);
    this.set(this.quantity, lot, quantity);
    this.set(this.run, lot, runTime(option.mode, quantity));
    if (this.stay[lot] !== 0) this.set(this.stay, lot, 0);
    this.charge(lot, 1);
    this.account(this.lotFault, lot, 0, BROKEN);
    const { inflowStart, outflowStart, outflows } = this.network;
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) this.price(flow);
    for (let at = outflowStart[lot]; at < outflowStart[lot + 1]; at++) this.price(outflows[at]);
    if (this.network.hasWaits) this.joinWaits(lot);
    this.touch(lot);
    this.touchTargets(lot);
  }

  /** Books a lot on its capacities, in the turn that the key gives. Set its times first. */
  link(lot: number, key: number): void {
    this.unlink(lot);
    this.set(this.key, lot, key);
    this.lastEditKey = Math.max(this.lastEditKey, key);
    this.touch(lot);
    if (this.status[lot] !== FINISHED) this.capacities.book(lot);
  }

  unlink(lot: number): void {
    if (this.option[lot] < 0) return;
    this.editedMachines.add(this.machine[lot]);
    const after = this.after[lot];
    if (after !== OFF_LIST) this.lastEditKey = Math.max(this.lastEditKey, this.key[after < 0 ? lot : after]);
    this.capacities.release(lot);
  }

  /** Empties a slot, with all its flows. */
  remove(lot: number): void {
    if (this.option[lot] < 0) return;
    const { inflowStart, outflowStart, outflows } = this.network;
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) this.setFlow(flow, 0);
    for (let at = outflowStart[lot]; at < outflowStart[lot + 1]; at++) this.setFlow(outflows[at], 0);
    this.unlink(lot);
    this.charge(lot, -1);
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
    return this.capacities.machines[machine].sequence.lastUpTo(key);
  }

  /** Marks an edited lot. What lags and buffers forced on its order is worked out afresh. */
  touch(lot: number): void {
    this.stale.add(lot);
    this.staleJobs.add(this.jobOf[lot]);
    if (!this.hasTies) return;
    const { job } = this.network.taskOf[lot];
    if (!job.isTied) return;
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

  /** Whether the changes since the last commit break more rules than they mend. */
  get isMoreBroken(): boolean {
    return this.totals[BROKEN] > this.committedTotals[BROKEN] + 0.5;
  }

  override wake(lot: number): void {
    this.stale.add(lot);
  }

  override isAwake(lot: number): boolean {
    return this.stale.has(lot);
  }

  override set(column: Float64Array, index: number, value: number): void {
    this.journal.note(column, index, column[index]);
    column[index] = value;
  }

  override setInt(column: Int32Array, index: number, value: number): void {
    this.journal.note(column, index, column[index]);
    column[index] = value;
  }

  setTimes(lot: number, { setupStart, start, end }: Times): void {
    this.journal.noteTimes(lot);
    this.setupStart[lot] = setupStart;
    this.start[lot] = start;
    this.end[lot] = end;
  }

  /** Writes a cell and keeps the total of its column up to date. */
  account(column: Float64Array, index: number, value: number, total: number): void {
    if (value === column[index]) return;
    this.totals[total] += value - column[index];
    this.set(column, index, value);
  }

  /** For edits that are sure to be committed. */
  forgoRollBack(): void {
    this.journal.forget();
  }

  commit(): void {
    this.journal.commit();
    if (this.rerouted.length > 0) this.rerouted.length = 0;
    this.lastEditKey = -Infinity;
    for (let total = 0; total < TOTALS; total++) this.committedTotals[total] = this.totals[total];
  }

  rollBack(): void {
    this.journal.rollBack();
    if (this.rerouted.length > 0) this.showRoutings(this.rerouted.splice(0));
    this.lastEditKey = -Infinity;
    for (let total = 0; total < TOTALS; total++) this.totals[total] = this.committedTotals[total];
    this.stale.clear();
    this.staleJobs.clear();
    this.editedMachines.clear();
  }

  override restore(snapshot: Snapshot): void {
    this.rollBack();
    super.restore(snapshot);
    this.showRoutings(this.network.choosers);
    this.commit();
  }

  private showRoutings(indices: readonly number[]): void {
    const { network, routing } = this;
    for (const index of indices) network.show(network.jobs[index].routings[routing[index]]);
  }

  /** Adds what a lot costs and takes in its mode, whatever its times, or with -1 takes it out. */
  private charge(lot: number, sign: 1 | -1): void {
    const { network, totals, budgets } = this;
    const { mode } = this.optionOf(lot);
    const cost = productionCost(mode, this.quantity[lot]);
    if (cost !== 0 && !network.isStock(lot)) totals[PRODUCTION_COST] += sign * cost;
    if (budgets && this.isFree(lot))
      totals[SHORT] += budgets.charge(network.taskOf[lot], mode, this.quantity[lot], sign);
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
