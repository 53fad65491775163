import type { Random } from "#model/random";
import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import { later, type Line } from "./line.js";

const TICKS_PER_CHOICE = 0.04;
/** The first temperature as a share of a typical lot's time, and the last as a share of the first. */
const TEMPERATURE = { first: 0.12, last: 0.12 };
/** For this share of the time, only the first stage's queue is searched. */
const ROUGH = 0.6;
/** How much the mean end of the last stage's machines counts beside the makespan, which alone would be full of ties. */
const MEAN_WEIGHT = 0.3;
const TRIALS_PER_ROUND = 20;
/** The search takes at most this many trials, times the square of the jobs. */
const TRIALS = 1000;

/**
 * Anneals the queues of a line with several machines at a stage, for the makespan. A lot takes the machine that ends it
 * first. Now and then the plan is justified: turned round, and timed from its other end with the queues in order of time.
 */
export function searchStages(incumbent: Incumbent, line: Line, whole: Budget): void {
  const { random, timing } = incumbent;
  const { completion } = timing.schedule;
  const trialTicks = 1 + TICKS_PER_CHOICE * line.time.length;
  const budget = whole.part(1, TRIALS * line.jobs ** 2 * trialTicks);
  let [current, trial] = [new Queues(line), new Queues(line)];
  current.jobs.set(Int32Array.from(completion.keys()).sort((a, b) => completion[a] - completion[b]));
  current.time(0, 1);
  const best = new Queues(line);
  best.copy(current);
  for (let [proposed, proposeAt] = [Infinity, 0]; !incumbent.isSettled && proposeAt < Infinity;) {
    const { used } = budget;
    const temperature = TEMPERATURE.first * TEMPERATURE.last ** used * line.network.typicalTime;
    for (let count = 0; count < TRIALS_PER_ROUND; count++) {
      trial.copy(current);
      vary(trial, line, used < ROUGH, random);
      if (trial.makespan < best.makespan) best.copy(trial);
      if (trial.cost <= current.cost + random.exponential(temperature)) [current, trial] = [trial, current];
    }
    budget.spend(TRIALS_PER_ROUND * trialTicks + timing.takeTicks());
    if (used < proposeAt) continue;
    if (best.makespan < proposed) best.propose(incumbent);
    [proposed, proposeAt] = [best.makespan, used < 1 ? Math.min(1, used + 0.05) : Infinity];
  }
}

function vary(queues: Queues, { jobs, stages }: Line, isRough: boolean, random: Random): void {
  if (random.chance(0.12)) {
    queues.turnRound();
    return queues.time(0, isRough ? 1 : stages);
  }
  const first = isRough || random.chance(0.5) ? 0 : random.below(stages);
  const isInTurn = isRough || random.chance(0.2);
  const last = isInTurn ? first : random.chance(0.6) ? stages - 1 : first + random.below(stages - first);
  const from = random.below(jobs);
  const distance = 1 + random.below(random.chance(0.6) ? Math.min(6, jobs - 1) : jobs - 1);
  const to = (from + (random.chance(0.5) ? distance : jobs - distance)) % jobs;
  const row = queues.jobs;
  const [moved, other, swaps] = [row[first * jobs + from], row[first * jobs + to], random.chance(0.5)];
  for (let level = first; level <= last; level++) {
    const left = row.indexOf(moved, level * jobs);
    const taken = row.indexOf(other, level * jobs);
    if (swaps) row[left] = other;
    else if (left < taken) row.copyWithin(left, left + 1, taken + 1);
    else row.copyWithin(taken + 1, taken, left);
    row[taken] = moved;
  }
  queues.time(first, isInTurn ? first + 1 : stages);
}

/** A queue for each stage, and the times that follow. Levels count the stages in the direction that the plan is timed in. */
class Queues {
  /** By level × jobs + place. */
  readonly jobs: Int32Array;
  makespan = 0.5;
  cost = 0.5;
  private isBackward = false;
  /** By (level + 1) × jobs + job. */
  private readonly ends: Float64Array;
  /** By lot. It holds only for the levels timed last. */
  private readonly choice: Int32Array;
  // By machine: its end, and its last choice or -1.
  private readonly free: Float64Array;
  private readonly last: Int32Array;

  constructor(private readonly line: Line) {
    this.jobs = new Int32Array(line.jobs * line.stages);
    this.choice = new Int32Array(line.jobs * line.stages);
    this.ends = new Float64Array(line.jobs * (line.stages + 1));
    this.free = new Float64Array(line.network.problem.shop.machines.length);
    this.last = new Int32Array(this.free.length);
  }

  copy(other: Queues): void {
    this.jobs.set(other.jobs);
    this.ends.set(other.ends);
    this.isBackward = other.isBackward;
    this.makespan = other.makespan;
  }

  turnRound(): void {
    const { jobs, stages } = this.line;
    for (let level = 0; level < stages; level++) this.sort(level * jobs, (level + 1) * jobs);
    this.jobs.reverse();
    this.isBackward = !this.isBackward;
  }

  /** Times the levels from `first` on. Those from `inTurn` on serve the jobs as they arrive. */
  time(first: number, inTurn: number): void {
    const { ends, free, isBackward } = this;
    const { jobs, stages, release } = this.line;
    if (isBackward) ends.fill(0, 0, jobs);
    else ends.set(release);
    for (let level = first; level < stages; level++) {
      if (level >= inTurn) {
        this.jobs.copyWithin(level * jobs, (level - 1) * jobs, level * jobs);
        this.sort(level * jobs, level * jobs);
      }
      this.timeLevel(level * jobs, isBackward ? stages - 1 - level : level);
    }
    let [makespan, total, used] = [0, 0, 0];
    for (let job = 0; job < jobs; job++)
      makespan = later(makespan, ends[stages * jobs + job] + (isBackward ? release[job] : 0));
    for (let machine = 0; machine < free.length; machine++) {
      total += free[machine];
      used += Number(free[machine] > 0);
    }
    this.makespan = makespan;
    this.cost = (1 - MEAN_WEIGHT) * makespan + (MEAN_WEIGHT * total) / Math.max(1, used);
  }

  propose(incumbent: Incumbent): void {
    const { line, choice } = this;
    this.time(0, line.stages);
    const starts = Float64Array.from(choice, (own, lot) => {
      const [job, stage] = [Math.floor(lot / line.stages), lot % line.stages];
      if (this.isBackward) return this.makespan - this.ends[(line.stages - stage) * line.jobs + job];
      return this.ends[(stage + 1) * line.jobs + job] - line.time[own];
    });
    line.propose(incumbent, choice, starts);
  }

  private timeLevel(row: number, stage: number): void {
    const { ends, free, last, choice, isBackward, jobs: queue } = this;
    const { jobs, stages, choiceStart, machine, time, leastGap, hasSetups } = this.line;
    free.fill(0);
    last.fill(-1);
    for (let place = 0; place < jobs; place++) {
      const job = queue[row + place];
      const lot = job * stages + stage;
      const ready = ends[row + job] + (row === 0 ? 0 : leastGap[isBackward ? lot + 1 : lot]);
      let chosen = 0;
      let end = Infinity;
      for (let own = choiceStart[lot], limit = choiceStart[lot + 1]; own < limit; own++) {
        const setup = hasSetups ? this.setupBetween(last[machine[own]], own) : 0;
        const there = later(ready, free[machine[own]] + setup) + time[own];
        if (there >= end) continue;
        end = there;
        chosen = own;
      }
      free[machine[chosen]] = ends[row + jobs + job] = end;
      last[machine[chosen]] = choice[lot] = chosen;
    }
  }

  private setupBetween(former: number, next: number): number {
    const { setups, setupRow, family } = this.line;
    if (former < 0) return this.isBackward ? 0 : setups[setupRow[next]];
    return this.isBackward ? setups[setupRow[former] + family[next]] : setups[setupRow[next] + family[former]];
  }

  /** Sorts a queue by a row of the ends. It is nearly sorted already. */
  private sort(row: number, endsRow: number): void {
    const { jobs: queue, ends } = this;
    for (let place = row + 1, limit = row + this.line.jobs; place < limit; place++) {
      const job = queue[place];
      const end = ends[endsRow + job];
      let at = place;
      for (; at > row && ends[endsRow + queue[at - 1]] > end; at--) queue[at] = queue[at - 1];
      queue[at] = job;
    }
  }
}
