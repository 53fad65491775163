import { sum } from "#model/collections";
import type { Machine } from "#model/machine";
import { holdsOne } from "../capacity/kinds.js";
import type { Objective } from "../objective.js";
import type { Network } from "./network.js";
import type { Job } from "./task.js";

/** Equally likely delays of a completion, in standard deviations. None is a gain, since a lot waits for the last of all that it needs. */
const DELAYS = [0, 0.9, 3.6];
/** A machine's time, far ahead, is worth this many times what all orders' waiting costs, shared among the machines. */
const MACHINE_PRICE = 5.5;
/** It is worth half of that after this many typical lot times. */
const HALF_PRICE_AFTER = 25;
/** A likely miss of a deadline costs this many times what a typical order's waiting does. */
const DEADLINE_PRICE = 10;

/**
 * What a plan costs beyond its objective if the floor is uncertain or new orders keep coming. It steers the search, and no one is shown it.
 *
 * - Risk: an order that is planned just in time, or just before a weekend, will probably be late.
 * - Backlog: work that is left for later will be in the way of delayed lots and of new orders. Without a price on that,
 *   machines stand idle for lots that then come late, and setups look free while no known order waits for them.
 */
export class Hedge {
  /** The variance that noise and failures add to each unit of working time. */
  private readonly variance: number;
  private readonly missRate: number;
  /** By machine. Only the time of those that hold one lot has a price. */
  private readonly prices: Float64Array;
  private readonly halfPriceAfter: number;
  /** By machine: the present on its work clock. */
  private readonly workNow: Float64Array;
  /** By job: the machine by whose work clock its delays are counted. */
  private readonly clocks: Machine[];

  /** None if the problem asks for none, or if no order's own completion counts, as with makespan alone. */
  static of(network: Network, objective: Objective, rewardsWaiting: boolean): Hedge | undefined {
    if (network.problem.hedging === "none") return undefined;
    const waitingRate = sum(network.jobs, (job) => (job.wanted ? lateRate(objective, job) : 0));
    return waitingRate > 0 ? new Hedge(network, objective, rewardsWaiting, waitingRate) : undefined;
  }

  private constructor(
    { problem, jobs, tasks, typicalTime }: Network,
    private readonly objective: Objective,
    rewardsWaiting: boolean,
    /** What each unit of time costs while all orders are late. */
    readonly waitingRate: number,
  ) {
    const { machines, scenario } = problem.shop;
    const used = [...new Set(tasks.flatMap(({ choices }) => choices.map(({ option }) => option.machine)))];
    const outages = sum(used, ({ failures }) => (failures ? (2 * failures.mttr ** 2) / failures.mtbf : 0));
    this.variance = scenario.simulation.runTimeCv ** 2 * typicalTime + outages / Math.max(1, used.length);
    this.workNow = Float64Array.from(machines, ({ calendar }) => calendar.workAt(problem.now));
    this.clocks = jobs.map(({ tasks: own }) => [...own[own.length - 1].step.modes.values()][0].machine);
    this.missRate = (DEADLINE_PRICE * waitingRate) / jobs.length;
    const price = rewardsWaiting ? 0 : (MACHINE_PRICE * waitingRate) / Math.max(1, used.filter(holdsOne).length);
    this.prices = Float64Array.from(machines, (machine) => (holdsOne(machine) ? price : 0));
    this.halfPriceAfter = HALF_PRICE_AFTER * typicalTime;
  }

  /** What the delays to be expected add to the cost of a planned completion. */
  riskOf(job: Job, completion: number): number {
    if (completion < 0) return 0;
    const { calendar, index } = this.clocks[job.index];
    const work = calendar.workAt(completion);
    const deviation = Math.sqrt(this.variance * Math.max(0, work - this.workNow[index]));
    const planned = this.objective.costAt(job.order, completion);
    const deadline = Math.max(completion, job.order.deadline ?? Infinity);
    let risk = 0;
    for (const delay of DELAYS) {
      if (delay * deviation === 0) continue;
      const delayed = Math.max(completion, calendar.endOf(work + delay * deviation));
      risk += this.objective.costAt(job.order, delayed) - planned + this.missRate * Math.max(0, delayed - deadline);
    }
    return risk / DELAYS.length;
  }

  /** How the risk grows with the completion, leaving out its jumps at the ends of shifts. */
  riskRate(job: Job, completion: number): number {
    const rate = this.riskOf(job, completion) - this.riskOf(job, completion - 1);
    return Math.max(0, Math.min(rate, lateRate(this.objective, job)));
  }

  /** The price of keeping a machine busy for this long, up to `end` on its work clock. */
  backlogOf(machine: Machine, busy: number, end: number): number {
    const ahead = this.ahead(machine, busy, end);
    return (this.prices[machine.index] * busy * ahead) / (ahead + this.halfPriceAfter);
  }

  /** How that price grows with `end`. */
  backlogRate(machine: Machine, busy: number, end: number): number {
    const ahead = this.ahead(machine, busy, end);
    return (this.prices[machine.index] * busy * this.halfPriceAfter) / (ahead + this.halfPriceAfter) ** 2;
  }

  /** The working time from now to the middle of the busy time. */
  private ahead({ index }: Machine, busy: number, end: number): number {
    return Math.max(0, end - busy / 2 - this.workNow[index]);
  }
}

/** What each unit of time costs once the job is late. */
function lateRate(objective: Objective, job: Job): number {
  const late = (job.order.due ?? job.earliest) + 1;
  return objective.costAt(job.order, late + 1) - objective.costAt(job.order, late);
}
