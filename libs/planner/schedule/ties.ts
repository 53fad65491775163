import type { Lag } from "#model/product";
import { NOISE } from "#model/tolerance";
import { lagMiss } from "./lags.js";
import { overflowOf } from "./overflow.js";
import type { Schedule } from "./schedule.js";
import type { Job } from "./task.js";

// Lags and buffers tie a lot to those that it feeds. Both are kept by starting lots later.

type Delay = (lot: number, start: number) => void;

/** Ties that still push lots after this many rounds chase each other in a circle. */
const ROUNDS = 12;
const TICKS_PER_TIE = 5;

/** By how much time a job misses its lags and buffers. `delay` is told each free lot that should start later, and when. */
export function tieMiss(schedule: Schedule, job: Job, delay?: Delay): number {
  return lagMiss(schedule, job, delay) + (job.mayOverflow ? overflowOf(schedule, job, delay) : 0);
}

/** Holds back the lots of stale jobs that start too early for a tie, re-timing in between. Returns its work in ticks. */
export function holdForTies(schedule: Schedule, propagate: () => void): number {
  const { staleJobs, network } = schedule;
  let ticks = 0;
  /** For these lags, or else for all ties. */
  const hold = (job: Job, lags?: readonly Lag[]): boolean => {
    let held = false;
    ticks += TICKS_PER_TIE * (lags?.length ?? job.lags.length) + (job.mayOverflow ? job.tasks.length : 0);
    const delay: Delay = (lot, start) => {
      if (start <= schedule.hold[lot] + NOISE) return;
      schedule.set(schedule.hold, lot, start);
      schedule.stale.add(lot);
      held = true;
    };
    if (lags) lagMiss(schedule, job, delay, lags);
    else tieMiss(schedule, job, delay);
    return held;
  };
  const restless = new Set<Job>();
  for (let round = 0; round < ROUNDS; round++) {
    const jobs = Array.from(staleJobs.items.subarray(0, staleJobs.size), (job) => network.jobs[job]);
    const held = jobs.filter((job) => job.wanted && job.isTied && hold(job));
    if (held.length === 0) return ticks;
    propagate();
    if (round >= ROUNDS - 3) for (const job of held) restless.add(job);
  }
  // Waiting for ties that cannot all be kept would put their order off further with every replan.
  for (const job of restless) schedule.touch(job.tasks[0].firstLot);
  propagate();
  for (let round = 0; round < 3 && [...restless].filter((job) => hold(job, forwardLags(job))).length > 0; round++)
    propagate();
  return ticks;
}

/** The least lags from an earlier step to a later one. Unlike all lags together, waiting can always meet these. */
function forwardLags({ lags }: Job): Lag[] {
  return lags
    .filter(({ from, to, min }) => from.index < to.index && min > -Infinity)
    .map((lag) => ({ ...lag, max: Infinity }));
}
