import { greatest, least, sum } from "#model/collections";
import { discountRate, lostBy } from "#model/interest";
import { releaseOf, type Order } from "#model/order";
import type { Lot } from "#model/plan";
import { productionCost, runTime } from "#model/product";
import type { Scenario } from "#model/scenario";
import { modeOf } from "#model/shop";
import { shown } from "#model/tolerance";
import { INTEREST_LOSS, MAKESPAN, weighsInterest, type Objective } from "../objective.js";
import type { Problem } from "../problem.js";
import type { Schedule } from "./schedule.js";
import { mayHaveSpareLot, type Job, type Task } from "./task.js";

/** An order is taken to gain by waiting unless it brings in this many times its costs. */
const MARGIN = 1.01;
/** Interest shapes a plan once paying later can save this share of what being late costs. */
const WEIGHTY = 0.1;

/**
 * The term `interestLoss` of a schedule. Revenues pull an order's completion forward, and costs push its lots back.
 *
 * An order that costs more than it brings in gains by every day that it is put off. Unless something else stops that,
 * there is no best plan, and a running plant would never make it. So the search charges it that gain again from its
 * due date on, or from its release. The surcharge steers the search, and is no part of the objective.
 */
export class Interest {
  readonly rate: number;
  /** No plan saves more than this by paying later. */
  readonly mostSaved: number;
  /** Whether that can rival the cost of a delay. If not, the search takes earlier to be better, and only polishes by waiting. */
  readonly isWeighty: boolean;
  /** What the makespan charges each job for a unit of time, if they all wait together. */
  private readonly makespanShare: number;

  /** None unless the term counts. */
  static of(schedule: Schedule, objective: Objective): Interest | undefined {
    return weighsInterest(schedule.network.problem.shop.scenario) ? new Interest(schedule, objective) : undefined;
  }

  private constructor(
    private readonly schedule: Schedule,
    private readonly objective: Objective,
  ) {
    const { problem, allTasks, jobs } = schedule.network;
    this.rate = discountRate(problem.shop);
    this.mostSaved = sum(allTasks, mostCostOf);
    const { weights, limits } = objective;
    const lateness = weights[MAKESPAN] + sum(jobs, ({ order }) => this.lateRateOf(order));
    const saving = weights[INTEREST_LOSS] * this.rate * this.mostSaved;
    this.isWeighty = this.mostSaved > 0 && (limits[INTEREST_LOSS] < Infinity || saving > WEIGHTY * lateness);
    const outweighs = weights[MAKESPAN] >= MARGIN * saving;
    this.makespanShare = outweighs && this.mostSaved > 0 ? Infinity : weights[MAKESPAN] / jobs.length;
  }

  /** What is paid when the lot starts. */
  costOf(lot: number): number {
    const { schedule } = this;
    const isPaid = schedule.option[lot] >= 0 && !schedule.network.isStock(lot);
    return isPaid ? productionCost(schedule.optionOf(lot).mode, schedule.quantity[lot]) : 0;
  }

  /** How fast a unit of money loses value at this time. */
  rateAt(time: number): number {
    return this.rate * (1 - lostBy(this.rate, time));
  }

  /** A spare lot earns nothing by starting after its order is complete, or it too would be put off without end. */
  lossOf({ order, tasks }: Job, completion: number): number {
    if (completion < 0) return 0;
    let loss = (order.revenue ?? 0) * lostBy(this.rate, completion);
    for (let lot = tasks[0].firstLot; lot < tasks[tasks.length - 1].endLot; lot++) {
      const cost = this.costOf(lot);
      if (cost > 0) loss -= cost * lostBy(this.rate, Math.min(completion, this.schedule.start[lot]));
    }
    return loss;
  }

  /** What the job gains by each unit of time that it is put off as a whole, at the most. */
  gainOf({ order, tasks }: Job): number {
    let cost = 0;
    for (let lot = tasks[0].firstLot; lot < tasks[tasks.length - 1].endLot; lot++) cost += this.costOf(lot);
    return Math.max(0, this.rate * (MARGIN * cost - (order.revenue ?? 0)));
  }

  /** What the search charges a job for each unit of time after `from`. */
  surchargeOf(job: Job): { perTime: number; from: number } {
    const { order } = job;
    const from = order.due ?? releaseOf(order);
    const gain = this.objective.weights[INTEREST_LOSS] * this.gainOf(job);
    if (gain === 0 || hasLatestEnd(this.schedule.network.problem.shop.scenario, job)) return { perTime: 0, from };
    return { perTime: Math.max(0, gain - this.lateRateOf(order) - this.makespanShare), from };
  }

  /** What the other terms charge for each unit of time, once the order is late. */
  private lateRateOf(order: Order): number {
    const late = (order.due ?? releaseOf(order)) + 1;
    return this.objective.costOfDates(order, late + 1) - this.objective.costOfDates(order, late);
  }

  /** Says which orders would be put off without end. */
  warnings(): string[] {
    const endless = this.schedule.network.jobs.filter((job) => job.wanted && this.surchargeOf(job).perTime > 0);
    if (endless.length === 0) return [];
    const { id, revenue = 0 } = endless[0].order;
    const others = endless.length > 1 ? ` So do ${endless.length - 1} more.` : "";
    return [
      `${id} brings in ${shown(revenue)}, too little for what it costs to make, so it gains interest by every day that it is put off.${others} ` +
        "The plan does not use that gain past an order's due date. Give it its revenue, a deadline, or a cost for being late.",
    ];
  }
}

function hasLatestEnd({ limits = {} }: Scenario, { order }: Job): boolean {
  const byDue = order.due === undefined ? undefined : (limits.maxTardiness ?? limits.tardiness ?? limits.deviation);
  return (order.deadline ?? limits.makespan ?? limits.flowTime ?? byDue) !== undefined;
}

/** No choice of modes and sizes for a task costs more. */
function mostCostOf({ choices, open, maxLots, work }: Task): number {
  if (choices.length === 0) return work.underWay ? productionCost(work.underWay, work.rest) : 0;
  return (
    greatest(choices, ({ option: { mode } }) => mode.costPerUnit * open) +
    maxLots * greatest(choices, ({ option: { mode } }) => mode.costPerLot)
  );
}

/**
 * No plan loses less, given each order's routings and earliest completion, and the lots that are settled. A new lot starts at least its
 * own run, and those of the steps behind it, before its order is complete. With the dearest lots as late as that, the
 * loss only rises or only falls with the completion, and so is least at one end of its range.
 */
export function leastInterestLoss(
  { shop, history }: Problem,
  routings: readonly (readonly Job[])[],
  completions: readonly number[],
  settled: ReadonlyMap<Task, readonly Lot[]>,
): number {
  const rate = discountRate(shop);
  const leastOf = ({ order, tasks, index, wanted }: Job): number => {
    const lots = tasks.flatMap((task) => settled.get(task) ?? []);
    const saved = sum(lots, (lot) => productionCost(modeOf(shop, order, lot), lot.quantity) * lostBy(rate, lot.start));
    if (!wanted) return -saved;
    const leads: number[] = [];
    for (const { step, choices, outputs } of tasks.toReversed()) {
      const onward = least(outputs, ({ input, to }) => (input.transferLots > 1 ? 0 : leads[to.step.index]));
      const run = least(choices, (choice) => runTime(choice.option.mode, choice.least));
      leads[step.index] = choices.length === 0 ? 0 : run + (outputs.length > 0 ? onward : 0);
    }
    const open = tasks.filter((task) => task.open > 0 || !settled.has(task));
    const hasSpare = history.amended.has(order.id) || tasks.some(mayHaveSpareLot);
    const lossAt = (completion: number): number =>
      (order.revenue ?? 0) * lostBy(rate, completion) -
      sum(open, (task) => mostCostOf(task) * lostBy(rate, hasSpare ? Infinity : completion - leads[task.step.index]));
    const latest = history.time > -Infinity ? Infinity : (order.deadline ?? Infinity);
    return Math.min(lossAt(completions[index]), lossAt(Math.max(completions[index], latest))) - saved;
  };
  return sum(routings, (jobs) => least(jobs, leastOf));
}
