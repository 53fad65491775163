import { least, sum } from "#model/collections";
import { awaitedFirst } from "#model/links";
import type { Decisions } from "#model/plan";
import { runTime } from "#model/product";
import { findRouting } from "../milp/routing.js";
import { fittingRoutings } from "../misfits.js";
import { lotPastEnd } from "../reach.js";
import { dropIdleWaits, enter, enterFixed } from "../schedule/decisions.js";
import { alignKeys } from "../schedule/keys.js";
import { isBetter, type Score } from "../schedule/ledger.js";
import { moveToPin, supplyPin } from "../schedule/pins.js";
import type { Snapshot } from "../capacity/bookings.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { promisingRoutings } from "./choose-routing.js";
import { Dispatch, type Rule } from "./dispatch.js";
import { evictTorn } from "./evict.js";
import { Inserter, mayPlaceByTask } from "./inserter.js";
import { rulesFor } from "./rules.js";

/** An order whose quantities fit no machines and routes. */
export interface Unplaced {
  readonly job: Job;
  readonly isProven: boolean;
}

/** How many tasks may be dispatched in all, so that the first plan comes soon. One rule is tried at any size. */
const MOST_DISPATCHED = 6000;

/**
 * The best of several first schedules: one for each of some priority rules, and one that inserts whole orders. Where
 * there is a previous plan to keep to, or too many lags for a rule, it is only the last.
 */
export function constructBest(timing: Timing): Unplaced[] {
  const { schedule, ledger } = timing;
  const { problem, jobs, tasks, pins } = schedule.network;
  if (problem.previous.lots.length > 0 && problem.hedging !== "harmless" && jobs.some(({ mayOverflow }) => mayOverflow))
    return repairBest(timing);
  if (problem.previous.lots.length + pins.size > 0 || problem.hedging === "harmless" || !mayPlaceByTask(jobs))
    return construct(timing);
  const rules = rulesFor(timing);
  const tries = Math.max(1, Math.floor(MOST_DISPATCHED / tasks.length));
  const empty = schedule.snapshot();
  let best: { score: Score; snapshot: Snapshot } | undefined;
  const restore = (snapshot: Snapshot): void => {
    schedule.restore(snapshot);
    ledger.total();
  };
  for (const rule of rules.slice(0, tries)) {
    if (construct(timing, rule).length === 0 && !ledger.isBroken && (!best || isBetter(ledger, best.score))) {
      if (tries === 1) return [];
      best = { score: ledger.score, snapshot: schedule.snapshot(best?.snapshot) };
    }
    restore(empty);
  }
  // Inserting is slower, and seldom better in a large shop. But only it can solve a puzzle of routes.
  if (!best || tries > 2) {
    const unplaced = construct(timing);
    if (!best || (unplaced.length === 0 && !isBetter(best.score, ledger))) return unplaced;
  }
  restore(best.snapshot);
  return [];
}

/** After a delay, orders with small buffers either slide with it or are placed anew, whichever comes out better. */
function repairBest(timing: Timing): Unplaced[] {
  const { schedule, ledger } = timing;
  const restore = (snapshot: Snapshot): void => {
    schedule.restore(snapshot);
    ledger.total();
  };
  const empty = schedule.snapshot();
  begin(schedule);
  const hasEvicted = evictTorn(timing, new Inserter(timing));
  const unplaced = complete(timing);
  if (!hasEvicted) return unplaced;
  const [score, anew] = [ledger.score, schedule.snapshot()];
  restore(empty);
  const slid = construct(timing);
  if (unplaced.length > slid.length || !isBetter(score, ledger)) return slid;
  restore(anew);
  return unplaced;
}

/**
 * Builds a schedule: the fixed lots, the previous plan or the lots given `instead`, and then every other order, by the
 * rule or else into the gaps.
 */
export function construct(timing: Timing, rule?: Rule, instead?: Decisions): Unplaced[] {
  begin(timing.schedule, instead);
  return complete(timing, rule, instead !== undefined);
}

function begin(schedule: Schedule, lots: Decisions = schedule.network.problem.previous): void {
  schedule.forgoRollBack();
  enterFixed(schedule);
  enter(schedule, lots);
}

function complete(timing: Timing, rule?: Rule, isInstead = false): Unplaced[] {
  const { schedule } = timing;
  const { problem, jobs } = schedule.network;
  const settle = (): void => {
    timing.settle();
    schedule.commit();
  };
  settle();

  const inserter = new Inserter(timing);
  const unplaced: Unplaced[] = [];
  const isPlanned = ({ tasks }: Job): boolean =>
    tasks.every((task) => Math.abs(sum(schedule.freeLotsOf(task), (lot) => schedule.quantity[lot]) - task.open) < 1e-4);
  const missing = jobs.filter((job) => !isPlanned(job) || lotPastEnd(schedule, job) !== undefined);
  // Where lots share people, seeing which of them could start sooner takes longer than all the rest.
  const isHasty = problem.isHasty && schedule.capacities.hasOthers && !timing.ledger.rewardsWaiting;
  const leaveAsItIs = (): Unplaced[] => {
    // Nobody means the lots to wait for their former starts, so the floor is not told to hold them back.
    schedule.wait.fill(0);
    return unplaced;
  };
  if (isHasty && missing.length + schedule.network.pins.size === 0) return leaveAsItIs();
  alignKeys(schedule);
  for (const job of missing) inserter.remove(job);
  // A rule takes each order on the first of its routings that fits.
  const routed = (job: Job): Job => (schedule.take(fittingRoutings(job, problem).at(0) ?? job), jobs[job.index]);
  if (rule && !new Dispatch(timing, inserter, missing.map(routed), rule).run())
    return missing.map((job) => ({ job, isProven: false }));
  for (const job of rule ? [] : awaitedFirst(byUrgency(missing), ({ order }) => order)) {
    const failure = place(timing, inserter, job);
    if (failure) unplaced.push(failure);
  }
  settle();
  alignKeys(schedule);
  if (problem.hedging === "harmless" && !isInstead) timing.ledger.holdObjective();
  if (schedule.network.pins.size === 0 && !schedule.wait.some(Boolean) && !schedule.stay.some(Boolean)) return unplaced;
  for (const lot of schedule.network.pins.keys()) {
    const isPlaced = moveToPin(schedule, lot) && timing.settle() && !schedule.isMoreBroken;
    if (isPlaced) schedule.commit();
    else timing.rollBack();
    if (schedule.capacities.hasOthers) supplyPin(timing, lot);
  }
  if (isHasty) return leaveAsItIs();
  dropIdleWaits(timing, schedule.freeLots());
  alignKeys(schedule);
  return unplaced;
}

/** Inserts an order by the most promising routing that can be divided into lots at all. */
function place(timing: Timing, inserter: Inserter, given: Job): Unplaced | undefined {
  let isProven = true;
  for (const job of promisingRoutings(timing, inserter, given)) {
    timing.schedule.take(job);
    if (inserter.insert(job)) return undefined;
    inserter.remove(job);
    const routing = findRouting(timing, job);
    if (typeof routing !== "string") return void inserter.insert(job, routing);
    isProven &&= routing === "impossible";
  }
  return { job: timing.schedule.network.jobs[given.index], isProven };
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
