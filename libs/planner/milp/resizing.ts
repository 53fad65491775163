import { cached, greatest, groupBy, sum } from "#model/collections";
import { NOISE } from "#model/tolerance";
import { holdsOne, runsLoads } from "../capacity/kinds.js";
import { choiceOf } from "../construct/inserter.js";
import { MAKESPAN, MAX_TARDINESS, PRODUCTION_COST, TRANSPORT_COST } from "../objective.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Job, Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { leewayOf } from "./leeway.js";
import { constant, LinearModel, ONE, total, ZERO, type Expr } from "./linear.js";

/** No lot moves by more than this many typical lot times. */
const REACH = 1;
/** No lot changes by more than this share of its step's quantity. */
const STEP = 0.25;
/** Such a change costs this share of the objective, so that sizes that gain nothing stay as they are, and whole. */
const RESTRAINT = 1e-4;

interface Times {
  readonly setupStart: Expr;
  readonly start: Expr;
  readonly end: Expr;
}

/** Whether the task has several lots whose sizes the model can weigh against each other. */
export function isResizable(schedule: Schedule, task: Task): boolean {
  const lots = task.maxLots > 1 ? schedule.freeLotsOf(task) : [];
  const isPlain = (lot: number): boolean => {
    const { machine, mode } = schedule.optionOf(lot);
    return !schedule.network.pins.has(lot) && !(runsLoads(machine) && mode.timePerUnit + schedule.stay[lot] > 0);
  };
  const edges = [...task.inputs, ...task.outputs];
  return (
    lots.length > 1 &&
    !task.job.isTied &&
    task.step.yield === 1 &&
    edges.every(({ input }) => input.transferLots === 1) &&
    lots.every(isPlain)
  );
}

/**
 * The lot sizes and flows of some tasks, decided together while every lot keeps its machine, its turn and its load.
 *
 * With no sequence to decide, one model can hold the times of a whole shop. It only approximates crews, tools,
 * materials and lags, and takes earlier to be better.
 */
export class Resizing {
  readonly lp = new LinearModel();
  private readonly schedule: Schedule;
  private readonly reach: number;
  /** By lot and by flow, for those that may change. */
  private readonly sizes = new Map<number, Expr>();
  private readonly flows = new Map<number, { quantity: Expr; used: Expr; transit: number }>();
  private readonly times = new Map<number, Times>();
  private readonly costs: Expr[] = [];

  /** With `reroutes` it also chooses which lots feed which. That takes binaries; without it, the model is an LP. */
  constructor(
    private readonly timing: Timing,
    tasks: readonly Task[],
    private readonly reroutes: boolean,
  ) {
    const schedule = (this.schedule = timing.schedule);
    this.reach = REACH * schedule.network.typicalTime;
    for (const task of tasks) this.addSizes(task);
    this.addFlows();
    const lots = schedule.network.tasks.flatMap((task) => schedule.lotsOf(task));
    for (const lot of lots) if (schedule.isFree(lot)) this.awaitSources(lot);
    for (const { sequence } of schedule.capacities.machines) {
      const queue: number[] = [];
      for (let lot = sequence.next(-1); lot >= 0; lot = sequence.after[lot]) queue.push(lot);
      if (queue.length > 0) this.keepTurns(queue);
    }
    this.addCompletions();
    this.lp.objective = total(this.costs, (cost) => cost);
  }

  /** Gives the schedule a solution's sizes and flows, and rebuilds the exact times. It cannot be rolled back. */
  adopt(values: Float64Array): void {
    const { schedule, timing } = this;
    for (const [lot, size] of this.sizes) {
      const quantity = size.valueIn(values);
      if (Math.abs(quantity - schedule.quantity[lot]) < NOISE) continue;
      schedule.assign(lot, schedule.optionOf(lot), quantity);
      schedule.link(lot, schedule.key[lot]);
    }
    for (const [flow, { quantity }] of this.flows) {
      const value = quantity.valueIn(values);
      schedule.setFlow(flow, value > NOISE ? value : 0);
    }
    timing.settle();
    schedule.commit();
  }

  /** Σ quantity = demand */
  private addSizes(task: Task): void {
    const { schedule, lp, timing } = this;
    const { grain, open } = task;
    const lots = schedule.freeLotsOf(task);
    const price = sum(lots, (lot) => timing.ledger.changes?.priceOf(lot) ?? 0);
    const changed = price > 0 && this.reroutes ? lp.binary("changed", false) : lp.real("changed", 0, 1);
    this.costs.push(changed.times(price + RESTRAINT * Math.abs(timing.ledger.cost)));
    for (const lot of lots) {
      const { least, most, option } = choiceOf(schedule, lot);
      const name = `quantity(${schedule.network.lotIds[lot]})`;
      const size = grain
        ? lp.rounded(name, Math.round(least / grain), Math.round(most / grain)).times(grain)
        : lp.real(name, least, most);
      this.sizes.set(lot, size);
      const step = changed.times(Math.max(grain, STEP * open));
      lp.atMost("grows_if_changed", this.growthOf(lot), step);
      lp.atLeast("shrinks_if_changed", this.growthOf(lot), step.times(-1));
      this.costs.push(size.times(timing.ledger.weights[PRODUCTION_COST] * option.mode.costPerUnit));
    }
    lp.equal(
      "demand",
      total(lots, (lot) => this.sizeOf(lot)),
      open,
    );
  }

  /** What a lot receives of an input changes by ratio · its growth, and what it sends on by its growth. */
  private addFlows(): void {
    const { schedule, lp } = this;
    const { taskOf, flowSource, flowTarget, edgeOf } = schedule.network;
    const edges = new Set([...this.sizes.keys()].flatMap((lot) => [...taskOf[lot].inputs, ...taskOf[lot].outputs]));
    for (const { from, to } of edges)
      for (const target of schedule.freeLotsOf(to))
        for (const source of schedule.lotsOf(from)) this.addFlow(schedule.network.flowBetween(source, target));
    const change = (flows: readonly (readonly [number, { quantity: Expr }])[]): Expr =>
      total(flows, ([flow, { quantity }]) => quantity.minus(schedule.flowQuantity[flow]));
    for (const [source, flows] of groupBy([...this.flows], ([flow]) => flowSource[flow]))
      lp.equal("send_all", change(flows), this.growthOf(source));
    for (const [target, flows] of groupBy([...this.flows], ([flow]) => flowTarget[flow]))
      for (const [{ input }, own] of groupBy(flows, ([flow]) => edgeOf[flow]))
        lp.equal("receive", change(own), this.growthOf(target).times(input.ratio));
  }

  private addFlow(flow: number): void {
    const { schedule, lp } = this;
    const { flowSource, flowTarget, edgeOf } = schedule.network;
    const [source, target, { from, to, input }] = [flowSource[flow], flowTarget[flow], edgeOf[flow]];
    const route = schedule.routeOf(flow);
    const isUsed = schedule.flowQuantity[flow] > 0;
    const isChoice = this.reroutes && schedule.lotsOf(from).length > 1 && schedule.freeLotsOf(to).length > 1;
    const isInReach = schedule.end[source] + route.time < schedule.start[target] + this.reach;
    if (!isUsed && !(isChoice && isInReach && schedule.key[source] < schedule.key[target])) return;
    const most = Math.min(
      route.maxQuantity,
      lp.highest(this.sizeOf(source)),
      input.ratio * lp.highest(this.sizeOf(target)),
    );
    const isWhole = !input.from.divisible && Number.isInteger(schedule.flowQuantity[flow]);
    const quantity = isWhole ? lp.rounded("flow", 0, Math.floor(most + NOISE)) : lp.real("flow", 0, most);
    const used = isChoice ? lp.binary("used", isUsed) : ONE;
    lp.atMost("flow_if_used", quantity, used.times(most));
    lp.atLeast("route_min", quantity, used.times(route.minQuantity));
    this.flows.set(flow, { quantity, used, transit: route.time });
    const cost = used.times(route.costPerTrip).plus(quantity.times(route.costPerUnit));
    this.costs.push(cost.times(this.timing.ledger.weights[TRANSPORT_COST]));
  }

  /** start(target) ≥ end(source) + transit, if the flow is used. Lots that overlap do so no further. */
  private awaitSources(lot: number): void {
    const { schedule, lp } = this;
    const { inflowStart, flowSource, problem } = schedule.network;
    const own = this.timesOf(lot);
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) {
      const { used = ONE, transit = schedule.transit[flow] } = this.flows.get(flow) ?? {};
      if (schedule.flowQuantity[flow] <= 0 && !this.flows.has(flow)) continue;
      const source = flowSource[flow];
      const { start, end } = this.timesOf(source);
      if (this.flows.has(flow) || schedule.end[source] + transit <= schedule.start[lot] + NOISE) {
        lp.atLeast(
          "supply",
          own.start,
          (schedule.end[source] < problem.now ? constant(problem.now) : end).plus(transit),
          [used],
        );
        continue;
      }
      lp.atLeast("first_transfer", own.start, start.plus(schedule.start[lot] - schedule.start[source]));
      lp.atLeast("last_transfer", own.end, end.plus(schedule.end[lot] - schedule.end[source]));
    }
    for (const other of schedule.capacities.hasOthers ? schedule.capacities.awaitedBy(lot) : []) {
      const gap = Math.min(0, schedule.setupStart[lot] - schedule.end[other]);
      lp.atLeast("handed_on", own.setupStart, this.timesOf(other).end.plus(gap));
    }
  }

  /** Lots that are apart on a machine stay so. Those that are together fit into it, and a load stays one. */
  private keepTurns(queue: readonly number[]): void {
    const { schedule, lp } = this;
    const { setupStart, start, end } = schedule;
    const { machine } = schedule.optionOf(queue[0]);
    const { front } = schedule.capacities.machines[machine.index];
    const isLimited = machine.kind !== "shared" || machine.capacity < Infinity;
    queue.forEach((lot, at) => {
      const own = this.timesOf(lot);
      lp.atLeast("machine_free", own.setupStart, Math.min(front.end, setupStart[lot]));
      if (!isLimited) return;
      const ahead = holdsOne(machine) ? queue.slice(Math.max(0, at - 1), at) : queue.slice(0, at);
      const gone = ahead.filter((other) => end[other] <= setupStart[lot] + NOISE);
      const lastStart = greatest(gone, (other) => start[other]);
      for (const other of gone)
        if (end[other] >= lastStart) lp.atLeast("apart", own.setupStart, this.timesOf(other).end);
      if (holdsOne(machine)) return;
      const company = ahead.filter((other) => !gone.includes(other));
      if (runsLoads(machine) && company.length > 0 && schedule.key[company[0]] === schedule.key[lot])
        lp.equal("same_start", own.start, this.timesOf(company[0]).start);
      const room = (sizeOf: (member: number) => Expr): Expr =>
        total([lot, ...company], (member) => sizeOf(member).times(schedule.optionOf(member).mode.size));
      const filled = room((member) => constant(schedule.quantity[member])).constant;
      if (machine.capacity < Infinity)
        lp.atMost(
          "capacity",
          room((member) => this.sizeOf(member)),
          Math.max(filled, machine.capacity),
        );
    });
  }

  /** An order's cost is straight on either side of its due date. */
  private addCompletions(): void {
    const { schedule, lp, costs, reach } = this;
    const { ledger } = this.timing;
    const [last, tardiest] = [lp.real("makespan", 0, Infinity), lp.real("max_tardiness", 0, Infinity)];
    costs.push(last.times(ledger.weights[MAKESPAN]), tardiest.times(ledger.weights[MAX_TARDINESS]));
    const rateBefore = (job: Job, time: number): number => ledger.costAt(job, time) - ledger.costAt(job, time - 1);
    for (const job of schedule.network.jobs) {
      const now = schedule.completion[job.index];
      if (now < 0) continue;
      const { due = now + reach, deadline = Infinity, id } = job.order;
      const completion = lp.real(`completion(${id})`, -reach, Math.min(reach, Math.max(0, deadline - now))).plus(now);
      for (const lot of schedule.lotsOf(job.tasks[job.tasks.length - 1]))
        lp.atLeast("completes", completion, this.timesOf(lot).end);
      const late = lp.real(`late(${id})`, 0, Math.max(0, now + reach - due));
      lp.atLeast("late", late, completion.minus(due));
      if (ledger.weights[MAKESPAN] > 0) lp.atLeast("makespan", last, completion);
      if (ledger.weights[MAX_TARDINESS] > 0) lp.atLeast("max_tardiness", tardiest, late);
      const early = rateBefore(job, due);
      const risk = ledger.hedge?.riskRate(job, now) ?? 0;
      costs.push(completion.minus(now).times(early + risk), late.times(rateBefore(job, due + 1) - early));
    }
  }

  /** Each is the present time plus a shift:  shift(end) = shift(start) + timePerUnit · growth */
  private timesOf(lot: number): Times {
    const { schedule, lp } = this;
    return cached(this.times, lot, () => {
      let [first, last] = [ZERO, ZERO];
      if (schedule.isFree(lot)) {
        const { start, end } = leewayOf(schedule, lot, this.reach);
        const { mode } = schedule.optionOf(lot);
        const longer = this.growthOf(lot).times(mode.timePerUnit);
        const name = schedule.network.lotIds[lot];
        if (longer.is(0))
          first = last = lp.real(`shift(${name})`, Math.max(start.low, end.low), Math.min(start.high, end.high));
        else {
          [first, last] = [
            lp.real(`shift(${name})`, start.low, start.high),
            lp.real(`end_shift(${name})`, end.low, end.high),
          ];
          lp.equal(`length(${name})`, last, first.plus(longer));
        }
      }
      const { setupStart, start, end } = schedule;
      return { setupStart: first.plus(setupStart[lot]), start: first.plus(start[lot]), end: last.plus(end[lot]) };
    });
  }

  private sizeOf(lot: number): Expr {
    return this.sizes.get(lot) ?? constant(this.schedule.quantity[lot]);
  }

  private growthOf(lot: number): Expr {
    return this.sizeOf(lot).minus(this.schedule.quantity[lot]);
  }
}
