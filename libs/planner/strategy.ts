import type { Method } from "#model/plan";
import type { Budget } from "./budget.js";
import type { Incumbent } from "./incumbent.js";
import type { Outcome } from "./milp/highs.js";
import { conflictCount, improveWindows, solveWhole } from "./milp/improve.js";
import { resize, resizingTicks } from "./milp/resize.js";
import type { Network } from "./schedule/network.js";
import type { Job } from "./schedule/task.js";
import { anneal } from "./search/anneal.js";
import { isClassic, isClassicLateness } from "./search/classic/graph.js";
import { searchLateness } from "./search/classic/lateness.js";
import { searchClassic } from "./search/classic/relink.js";
import { negotiate } from "./search/prices/negotiate.js";
import { searchLine } from "./search/line/search-line.js";
import { searchProject } from "./search/project/search-project.js";
import { rankOrders } from "./search/ranking.js";
import { rerank } from "./search/rerank.js";

/** Sizes, in pairs of lots that could meet on a machine, up to which HiGHS may prove an optimum, or find any plan. */
const PROVABLE = 400;
const SOLVABLE = 4000;
/** With less for each pair, a whole model takes the budget that windows would make more of. */
const TICKS_PER_CONFLICT = 3000;
/** Fewer orders than this are ranked well enough by moves of single lots. */
const LEAST_JOBS = 4;
/** With more orders than this, a replan has time for too few drafts. */
const MOST_RERANKED = 100;
/** Below this many ticks, HiGHS would not get past its start-up. */
const LEAST_FOR_MILP = 60_000;
/** The share of a budget that goes into deciding lot sizes together, where they can be split. */
const RESIZING = { least: 0.05, most: 0.12 };
/**
 * Against the clock HiGHS needs these seconds on top, as its code is compiled while it first runs, and an LP that is cut
 * short gives nothing. Where they are more than this share, the search is still gaining too fast to spare them.
 */
const STARTING = { seconds: 0.35, most: 0.2 };

/**
 * Spends a budget on improving the first schedule. Lanes run side by side on different threads, each on its own;
 * lane 0 is the one that tries for a proof.
 */
export function improve(incumbent: Incumbent, budget: Budget, method: Method, lane: number): void {
  if (!isOpen(incumbent, budget)) return;
  if (method === "milp") byMilp(incumbent, budget, lane);
  else if (method === "search" || budget.size < LEAST_FOR_MILP) search(incumbent, budget);
  else byBoth(incumbent, budget, lane);
}

function isOpen(incumbent: Incumbent, budget: Budget): boolean {
  return !incumbent.isSettled && !budget.isSpent;
}

/** The search takes over only if HiGHS cannot work on the problem. */
function byMilp(incumbent: Incumbent, budget: Budget, lane: number): void {
  const { network } = incumbent.timing.schedule;
  const conflicts = conflictCount(network);
  if (isAskedWhole(network, conflicts)) return void solveWhole(incumbent, budget);
  const most = incumbent.isValid ? Math.min(PROVABLE, budget.size / TICKS_PER_CONFLICT) : SOLVABLE;
  if (lane === 0 && conflicts <= most) solveWhole(incumbent, budget.part(0.8), { mayGiveUp: !isFresh(network) });
  const reserve = reserveForResizing(incumbent, budget);
  if (isOpen(incumbent, budget) && !improveWindows(incumbent, budget.part(1 - reserve)))
    return search(incumbent, budget);
  if (reserve > 0) resize(incumbent, budget);
}

/** The search does the sequences. The MILP proves, finds a plan that the search cannot, and decides sizes and flows. */
function byBoth(incumbent: Incumbent, budget: Budget, lane: number): void {
  const { network } = incumbent.timing.schedule;
  const conflicts = lane === 0 ? conflictCount(network) : Infinity;
  const mayProve = conflicts <= PROVABLE && isFresh(network);
  let outcome: Outcome["status"] = "unfinished";
  if (lane === 0 && isAskedWhole(network, conflicts)) {
    search(incumbent, budget.part(0.1, 500 * conflicts + 20_000));
    if (isOpen(incumbent, budget)) solveWhole(incumbent, budget);
    return;
  }
  if (mayProve) {
    search(incumbent, budget.part(0.1, 500 * conflicts + 20_000));
    if (isOpen(incumbent, budget)) outcome = solveWhole(incumbent, budget.part(0.85), { mayGiveUp: true });
  } else if (!incumbent.isValid && conflicts <= SOLVABLE) {
    search(incumbent, budget.part(0.3));
    if (isOpen(incumbent, budget) && !incumbent.isValid) outcome = solveWhole(incumbent, budget.part(0.7));
  }
  const reserve = reserveForResizing(incumbent, budget);
  if (isOpen(incumbent, budget)) search(incumbent, budget.part(1 - reserve));
  if (reserve > 0) resize(incumbent, budget);
  // With so much left, the search has ended for want of gains.
  if (!isOpen(incumbent, budget) || budget.size < LEAST_FOR_MILP || budget.used > 0.8) return;
  if (conflicts <= PROVABLE && outcome === "unfinished") solveWhole(incumbent, budget);
  else improveWindows(incumbent, budget);
}

/** Only then can a model be exact, and prove anything. */
function isFresh({ isFromScratch, problem }: Network): boolean {
  return isFromScratch && problem.previous.lots.length === 0;
}

/** The formulation by precedence is the one that has windows, and so goes on in them where it is too large. */
function isAskedWhole({ problem: { formulation } }: Network, conflicts: number): boolean {
  return formulation !== undefined && (formulation !== "precedence" || conflicts <= SOLVABLE);
}

/** The share of the budget to keep for `resize`; 0 if that would take more than it is worth. */
function reserveForResizing(incumbent: Incumbent, budget: Budget): number {
  const share = resizingTicks(incumbent) / budget.size;
  const starting = STARTING.seconds / budget.secondsLeft;
  return share <= RESIZING.most && starting <= STARTING.most ? Math.max(share + starting, RESIZING.least) : 0;
}

function search(incumbent: Incumbent, budget: Budget): void {
  const { network, capacities } = incumbent.timing.schedule;
  incumbent.credits.noteSearch();
  // These kernels know nothing but machines.
  if (incumbent.isComplete && !capacities.hasOthers) {
    searchLine(incumbent, budget);
    if (isClassic(network)) return searchClassic(incumbent, budget);
    if (isClassicLateness(network)) searchLateness(incumbent, budget.part(0.8));
  }
  if (capacities.hasOthers) searchProject(incumbent, budget);
  rank(incumbent, budget);
  anneal(incumbent, budget);
}

export function isProvable(conflicts: number, budget: Budget): boolean {
  return conflicts <= PROVABLE && budget.size >= LEAST_FOR_MILP;
}

/** Where replans hedge, the details of a plan do not last, so there the precedence of orders gets most of the time. */
function rank(incumbent: Incumbent, budget: Budget): void {
  const { schedule, ledger } = incumbent.timing;
  const { problem, lotCount } = schedule.network;
  const jobs = schedule.network.jobs.filter(({ tasks }) => tasks.some((task) => schedule.freeLotsOf(task).length > 0));
  if (jobs.length < LEAST_JOBS) return;
  const isReranked = ledger.hedge && !ledger.rewardsWaiting && jobs.length <= MOST_RERANKED;
  if (!isReranked && negotiate(incumbent, jobs, budget)) return;
  const roughly = (): readonly Job[] => rankOrders(incumbent, jobs, budget.part(0.08, 600 * lotCount));
  if (!ledger.hedge || !isReranked) return void roughly();
  rerank(incumbent, ledger.hedge, problem.ranking.length > 0 ? jobs : roughly(), budget.part(0.7));
}
