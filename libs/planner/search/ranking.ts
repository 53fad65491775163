import { greatest, least, sum } from "#model/collections";
import { awaitedFirst } from "#model/links";
import { runTime } from "#model/product";
import type { Random } from "#model/random";
import type { Budget } from "../budget.js";
import { holdsOne } from "../capacity/kinds.js";
import { insertByBestRouting } from "../construct/choose-routing.js";
import { Inserter } from "../construct/inserter.js";
import type { Incumbent } from "../incumbent.js";
import { dropIdleWaits } from "../schedule/decisions.js";
import { isBetter } from "../schedule/ledger.js";
import type { Option } from "../capacity/bookings.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";

/** How one attempt ranks the orders and places them. */
interface Recipe {
  /** How much more the time of a busy machine counts than that of a slack one. */
  readonly focus: number;
  /** How much earlier than its due date an order is aimed at, in typical lot times. */
  readonly margin: number;
  readonly thrift: number;
}

/** Trial changes of a ranking for each order in it. */
const TRIALS_PER_JOB = 200;

/**
 * Decides which orders come first, and rebuilds the schedule in that order. With hundreds of orders this settles more
 * than moves of single lots could in the time. Rankings are improved on a stand-in for the shop: one machine that
 * works through the orders' weighted machine time at the pace that the best schedule so far achieves.
 */
export function rankOrders(incumbent: Incumbent, given: readonly Job[], budget: Budget): readonly Job[] {
  const { timing, random } = incumbent;
  const { schedule, ledger } = timing;
  const inserter = new Inserter(timing);
  const asTaken = (some: readonly Job[]): Job[] => some.map(({ index }) => schedule.network.jobs[index]);
  let best = {
    recipe: { focus: 4, margin: 2, thrift: 2 } as Recipe,
    ranking: given,
    score: { fault: Infinity, cost: Infinity },
  };
  for (let attempt = 0; !budget.isSpent && !incumbent.isSettled; attempt++) {
    const recipe = attempt < 2 ? best.recipe : vary(best.recipe, random);
    const jobs = asTaken(given);
    const ranking = awaitedFirst(rank(timing, jobs, recipe, random), ({ order }) => order);
    for (const job of jobs) inserter.remove(job);
    inserter.thrift = recipe.thrift;
    // Every second attempt chooses the routings afresh.
    const insert = (job: Job): boolean =>
      attempt % 2 === 0 ? insertByBestRouting(timing, inserter, job) : inserter.insert(job);
    if (ranking.every(insert)) {
      timing.settle();
      schedule.commit();
      dropIdleWaits(timing, schedule.freeLots());
      if (isBetter(ledger, best.score)) best = { recipe, ranking, score: ledger.score };
      incumbent.offer();
    }
    incumbent.returnToBest();
    budget.spend(timing.takeTicks() + 10 * schedule.network.lotCount);
  }
  return asTaken(best.ranking);
}

function vary({ focus, margin, thrift }: Recipe, random: Random): Recipe {
  const near = (value: number): number => value * 2 ** (random.next() - random.next());
  return { focus: near(focus), margin: near(margin), thrift: near(thrift) };
}

function rank(timing: Timing, jobs: readonly Job[], { focus, margin }: Recipe, random: Random): Job[] {
  const { schedule, ledger } = timing;
  const ranking = jobs.toSorted((a, b) => schedule.completion[a.index] - schedule.completion[b.index]);
  const work = weightedWork(timing, ranking, focus);
  // The stand-in's pace: the k-th completion of the schedule comes when the work of its first k orders is done.
  const steps = 4 * ranking.length;
  const stride = sum(work, (own) => own) / steps;
  const pace = new Float64Array(steps + 2).fill(schedule.completion[ranking[ranking.length - 1].index]);
  for (let [step, at, done] = [0, 0, work[0]]; step <= steps; step++) {
    while (at < ranking.length - 1 && done < step * stride) done += work[++at];
    const [previous, own] = [ranking[Math.max(0, at - 1)], ranking[at]].map(({ index }) => schedule.completion[index]);
    pace[step] = own - (own - previous) * Math.max(0, (done - step * stride) / work[at]);
  }
  const lead = margin * schedule.network.typicalTime;
  const costOf = (job: Job, done: number): number => {
    const step = Math.floor(done / stride);
    const completion = pace[step] + (pace[step + 1] - pace[step]) * (done / stride - step) + lead;
    return (
      ledger.costAt(job, Math.max(completion, job.earliest)) +
      1e3 * Math.max(0, completion - (job.order.deadline ?? Infinity))
    );
  };
  const done = new Float64Array(ranking.length);
  work.forEach((own, at) => (done[at] = own + (done[at - 1] ?? 0)));
  const swap = (at: number): number => {
    const [first, second, ahead] = [ranking[at], ranking[at + 1], done[at + 1] - work[at]];
    const change =
      costOf(second, ahead) + costOf(first, done[at + 1]) - costOf(first, done[at]) - costOf(second, done[at + 1]);
    [ranking[at], ranking[at + 1], work[at], work[at + 1], done[at]] = [second, first, work[at + 1], work[at], ahead];
    return change;
  };
  // Each trial walks one order through the ranking, and leaves it at the best place on the way.
  for (let trials = TRIALS_PER_JOB * ranking.length; trials > 0;) {
    const from = random.below(ranking.length);
    const step = random.chance(0.5) ? 1 : -1;
    const to = Math.max(
      0,
      Math.min(ranking.length - 1, from + step * (1 + Math.floor(ranking.length * random.next() ** 2))),
    );
    let [change, bestChange, bestAt] = [0, -1e-9, from];
    for (let at = from; at !== to; at += step) {
      change += swap(Math.min(at, at + step));
      if (change < bestChange) [bestChange, bestAt] = [change, at + step];
    }
    for (let at = to; at !== bestAt; at -= step) swap(Math.min(at, at - step));
    trials -= 1 + Math.abs(to - from);
  }
  timing.ticks += TRIALS_PER_JOB * ranking.length;
  return ranking;
}

/** Each job's least machine time, with each machine weighted by a power of how busy it is. */
function weightedWork({ schedule }: Timing, jobs: readonly Job[], focus: number): number[] {
  const { machines } = schedule.network.problem.shop;
  const timeOf = ({ mode, machine }: Option, quantity: number): number =>
    holdsOne(machine)
      ? mode.setup + runTime(mode, quantity)
      : runTime(mode, quantity) * Math.min(1, (mode.size * quantity) / machine.capacity);
  const busy = machines.map(() => 0);
  const lots = schedule.freeLots();
  for (const lot of lots) busy[schedule.machine[lot]] += timeOf(schedule.optionOf(lot), schedule.quantity[lot]);
  const [from, to] = [least(lots, (lot) => schedule.start[lot]), greatest(lots, (lot) => schedule.end[lot])];
  const shares = machines.map(
    ({ calendar, index }) => busy[index] / Math.max(1e-9, calendar.workAt(to) - calendar.workAt(from)),
  );
  const busiest = greatest(shares, (share) => share) || 1;
  const prices = shares.map((share) => (share / busiest) ** focus);
  return jobs.map(({ tasks }) =>
    sum(tasks, ({ choices, open }) => {
      if (choices.length === 0) return 1e-9;
      const price = sum(choices, ({ option }) => prices[option.machine.index]) / choices.length;
      return 1e-9 + price * least(choices, ({ option }) => timeOf(option, open));
    }),
  );
}
