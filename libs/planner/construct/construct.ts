import { least, sum } from "#model/collections";
import { awaitedFirst } from "#model/links";
import { runTime } from "#model/product";
import { findRouting } from "../milp/routing.js";
import { lotPastEnd } from "../reach.js";
import { dropIdleWaits, enter, enterFixed } from "../schedule/decisions.js";
import { alignKeys } from "../schedule/keys.js";
import { moveToPin } from "../schedule/pins.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { Inserter } from "./inserter.js";

/** An order whose quantities fit no machines and routes. */
export interface Unplaced {
  readonly job: Job;
  readonly isProven: boolean;
}

/** Builds a first schedule: the fixed lots, the previous plan, and then every other order in the gaps. */
export function construct(timing: Timing): Unplaced[] {
  const { schedule } = timing;
  const { problem, jobs } = schedule.network;
  const settle = (): void => {
    timing.settle();
    schedule.commit();
  };
  enterFixed(schedule);
  enter(schedule, problem.previous);
  settle();
  alignKeys(schedule);

  const inserter = new Inserter(timing);
  const unplaced: Unplaced[] = [];
  const isPlanned = ({ tasks }: Job): boolean =>
    tasks.every((task) => Math.abs(sum(schedule.freeLotsOf(task), (lot) => schedule.quantity[lot]) - task.open) < 1e-4);
  const missing = jobs.filter((job) => !isPlanned(job) || lotPastEnd(schedule, job) !== undefined);
  for (const job of missing) inserter.remove(job);
  for (const job of awaitedFirst(byUrgency(missing), ({ order }) => order)) {
    if (inserter.insert(job)) continue;
    inserter.remove(job);
    const routing = findRouting(timing, job);
    if (typeof routing === "string") unplaced.push({ job, isProven: routing === "impossible" });
    else inserter.insert(job, routing);
  }
  settle();
  alignKeys(schedule);
  if (problem.hedging === "harmless") timing.ledger.holdObjective();
  for (const lot of schedule.network.pins.keys()) {
    const isPlaced = moveToPin(schedule, lot) && timing.settle() && !schedule.isMoreBroken;
    if (isPlaced) schedule.commit();
    else timing.rollBack();
  }
  dropIdleWaits(timing, schedule.freeLots());
  alignKeys(schedule);
  return unplaced;
}

/** The least machine time that a job's open work takes. */
function workOf({ tasks }: Job): number {
  return sum(tasks, ({ choices, open }) =>
    choices.length === 0 ? 0 : least(choices, ({ option }) => option.mode.setup + runTime(option.mode, open)),
  );
}

/** Deadlines first, then due dates, then the longest. */
function byUrgency(jobs: readonly Job[]): Job[] {
  const far = Number.MAX_VALUE;
  return jobs
    .map((job) => ({ job, deadline: job.order.deadline ?? far, due: job.order.due ?? far, work: workOf(job) }))
    .sort((a, b) => a.deadline - b.deadline || a.due - b.due || b.work - a.work)
    .map(({ job }) => job);
}
