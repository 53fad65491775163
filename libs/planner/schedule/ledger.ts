import { discountRate } from "#model/interest";
import { TERMS } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import { FINISHED } from "../capacity/bookings.js";
import { holdsOne } from "../capacity/kinds.js";
import type { MachineCapacity } from "../capacity/machine-capacity.js";
import {
  addCompletion,
  HOLDING_COST,
  INTEREST_LOSS,
  MAKESPAN,
  MAX_TARDINESS,
  Objective,
  raiseMaxima,
  SETUP_COST,
  tardinessOf,
} from "../objective.js";
import { ChangePrice } from "./change-price.js";
import { BROKEN, CHANGES, HEDGE, MISSED, SHORT } from "./columns.js";
import { Hedge } from "./hedge.js";
import { Interest } from "./interest.js";
import { pinMiss } from "./pin-miss.js";
import type { Schedule } from "./schedule.js";
import type { Job } from "./task.js";
import { tieMiss } from "./ties.js";

/** A broken rule outweighs any miss that a move could trade it for. */
const BROKEN_WEIGHT = 1e7;
/** Differences below this are the drift of running totals. */
const SLACK = TOLERANCE / 10;

/** How good a schedule is. Less fault wins, and then less cost. */
export interface Score {
  readonly fault: number;
  readonly cost: number;
}

export function isBetter(a: Score, b: Score): boolean {
  if (Math.abs(a.fault - b.fault) > SLACK) return a.fault < b.fault;
  return a.cost < b.cost - 1e-9 * Math.max(1, Math.abs(b.cost));
}

/** Keeps a schedule's objective terms, and what it misses, in step with its times. */
export class Ledger implements Score {
  fault = 0.5;
  cost = 0.5;
  readonly objective: Objective;
  readonly weights: Float64Array;
  /** Whether starting later can lower the objective or keep a limit. Interest that is small beside the cost of delay does not count. */
  readonly rewardsWaiting: boolean;
  readonly hedge: Hedge | undefined;
  readonly interest: Interest | undefined;
  readonly changes: ChangePrice | undefined;
  /** With harmless hedging: the first schedule's cost without the hedge, and with it. */
  private ceiling = { plain: Infinity, hedged: Infinity };
  /** By job. It does not apply where an earlier completion can be the worse one. */
  private readonly goodEnough: Float64Array;
  /** No new lot may reach this time. */
  private readonly end: number;
  private readonly needsMaxima: boolean;
  /** The machines with busy limits, each with the slots that could be on it. */
  private readonly limited: { capacity: MachineCapacity; lots: number[] }[];

  constructor(private readonly schedule: Schedule) {
    const { problem, jobs, taskOf, status } = schedule.network;
    const objective = (this.objective = new Objective(problem.shop.scenario, discountRate(problem.shop)));
    this.weights = objective.weights;
    this.end = problem.shop.clock.end;
    this.needsMaxima = objective.matters(MAKESPAN) || objective.matters(MAX_TARDINESS);
    this.limited = schedule.capacities.machines
      .filter(({ machine }) => machine.minBusy > 0 || machine.maxBusy < Infinity)
      .map((capacity) => ({
        capacity,
        lots: [...taskOf.keys()].filter(
          (lot) => status[lot] !== FINISHED && taskOf[lot].step.modesOn.has(capacity.machine.id),
        ),
      }));
    const resets = objective.matters(SETUP_COST) && problem.shop.machines.some(({ blocked }) => blocked.length > 0);
    const spans = this.limited.some(({ capacity }) => !holdsOne(capacity.machine));
    this.interest = Interest.of(schedule, objective);
    this.rewardsWaiting = resets || spans || objective.rewardsWaiting || (this.interest?.isWeighty ?? false);
    const goodEnough = this.rewardsWaiting ? undefined : problem.goodEnough;
    this.goodEnough = Float64Array.from(jobs, ({ order }) => goodEnough?.get(order.id) ?? 0);
    this.changes = ChangePrice.of(schedule);
    this.hedge = Hedge.of(schedule.network, objective, this.rewardsWaiting);
  }

  get score(): Score {
    return { fault: this.fault, cost: this.cost };
  }

  get isBroken(): boolean {
    const { totals } = this.schedule;
    return totals[BROKEN] > SLACK || totals[SHORT] > SLACK;
  }

  /** Brings the totals up to date with the stale jobs. */
  update(): void {
    const { staleJobs, network } = this.schedule;
    for (let at = 0; at < staleJobs.size; at++) this.updateJob(network.jobs[staleJobs.items[at]]);
    staleJobs.clear();
    if (this.needsMaxima) this.updateMaxima();
    this.total();
  }

  /** Reads `fault` and `cost` off the totals; enough after a roll-back or a restore. */
  total(): void {
    const { totals, network } = this.schedule;
    const { limits } = this.objective;
    const cost = totals[CHANGES] + this.objective.weigh(totals);
    let missed = totals[MISSED];
    for (let term = 0; term < TERMS.length; term++) {
      if (totals[term] > limits[term] + SLACK) missed += totals[term] - limits[term];
    }
    for (const { capacity, lots } of this.limited) missed += capacity.busyMiss(lots);
    // Once it is short at all, less of a lack is only a little better, so that the search can work its way out.
    if (totals[SHORT] > SLACK) missed += BROKEN_WEIGHT + totals[SHORT];
    if (network.pins.size > 0) missed += pinMiss(this.schedule);
    this.cost = cost > this.ceiling.plain ? this.ceiling.hedged + cost - this.ceiling.plain : cost + totals[HEDGE];
    this.fault =
      (missed > SLACK ? missed : 0) +
      (totals[BROKEN] > SLACK ? BROKEN_WEIGHT * Math.round(totals[BROKEN] * 1e3) * 1e-3 : 0);
  }

  /** From now on a schedule with a worse objective than the present one costs more than it, however well it is hedged. */
  holdObjective(): void {
    this.ceiling = { plain: this.cost - this.schedule.totals[HEDGE] + SLACK / 100, hedged: this.cost };
  }

  /** What the job's completing at this time adds to the objective, leaving out the terms that take a maximum. */
  costAt({ order }: Job, completion: number): number {
    return this.objective.costAt(order, completion);
  }

  /** The jobs that set the makespan and the greatest tardiness. */
  latestJobs(): { last: number; tardiest: number } {
    const { completion, totals, network } = this.schedule;
    if (!this.needsMaxima) return { last: -1, tardiest: -1 };
    const tardiest = network.jobs.findIndex(
      ({ order, index }) =>
        completion[index] >= (order.due ?? Infinity) && tardinessOf(order, completion[index]) === totals[MAX_TARDINESS],
    );
    return { last: completion.indexOf(totals[MAKESPAN]), tardiest };
  }

  /** What the objective gains by each unit that the job completes sooner. A missed deadline counts as a high rate. */
  rateOf(job: Job, latest: { last: number; tardiest: number }): number {
    const completion = this.schedule.completion[job.index];
    let rate = this.costAt(job, completion) - this.costAt(job, completion - 1);
    if (this.hedge) rate += this.hedge.riskRate(job, completion);
    if (job.index === latest.last) rate += this.weights[MAKESPAN];
    if (job.index === latest.tardiest) rate += this.weights[MAX_TARDINESS];
    const misses = completion > (job.order.deadline ?? Infinity) + SLACK || this.schedule.tieMiss[job.index] > 0;
    return misses ? 100 * (1 + Math.abs(rate)) : rate;
  }

  private updateJob(job: Job): void {
    if (!job.wanted) return;
    const { schedule } = this;
    const final = job.tasks[job.tasks.length - 1];
    let completion = -1;
    for (let lot = final.firstLot; lot < final.endLot; lot++) {
      if (schedule.option[lot] >= 0 && schedule.end[lot] > completion) completion = schedule.end[lot];
    }
    if (completion >= 0) completion = Math.max(completion, this.goodEnough[job.index]);
    if (completion !== schedule.completion[job.index]) {
      this.book(job, schedule.completion[job.index], -1);
      this.book(job, completion, 1);
      schedule.set(schedule.completion, job.index, completion);
      if (this.hedge) schedule.account(schedule.risk, job.index, this.hedge.riskOf(job, completion), HEDGE);
    }
    if (job.hasHoldingCost)
      schedule.account(schedule.holding, job.index, this.holdingOf(job, completion), HOLDING_COST);
    if (this.interest) this.updateInterest(this.interest, job, completion);
    if (job.isTied) schedule.account(schedule.tieMiss, job.index, tieMiss(schedule, job), MISSED);
  }

  private updateInterest(interest: Interest, job: Job, completion: number): void {
    const { schedule } = this;
    const { perTime, from } = interest.surchargeOf(job);
    schedule.account(schedule.interestLoss, job.index, interest.lossOf(job, completion), INTEREST_LOSS);
    schedule.account(schedule.surcharge, job.index, perTime * Math.max(0, completion - from), HEDGE);
  }

  /** Adds a completion's share to the totals, or takes it out. */
  private book({ order, tasks }: Job, completion: number, sign: 1 | -1): void {
    if (completion < 0) return;
    const { totals } = this.schedule;
    if (completion >= this.end && tasks[tasks.length - 1].open > 0) totals[BROKEN] += sign;
    if (order.deadline !== undefined && completion > order.deadline + SLACK)
      totals[MISSED] += sign * (completion - order.deadline);
    addCompletion(totals, order, completion, sign);
  }

  private holdingOf(job: Job, completion: number): number {
    const { option, start } = this.schedule;
    let cost = 0;
    for (const { firstLot, endLot, step, work } of job.tasks) {
      let first = completion;
      for (let lot = firstLot; lot < endLot; lot++) if (option[lot] >= 0 && start[lot] < first) first = start[lot];
      cost += step.holdingCost * work.demand * (completion - first);
    }
    return cost;
  }

  private updateMaxima(): void {
    const { completion, totals, network } = this.schedule;
    totals[MAKESPAN] = totals[MAX_TARDINESS] = 0;
    for (let job = 0; job < completion.length; job++) {
      if (completion[job] >= 0) raiseMaxima(totals, network.jobs[job].order, completion[job]);
    }
  }
}
