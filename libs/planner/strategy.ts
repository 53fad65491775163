import type { Method } from "#model/plan";
import type { Budget } from "./budget.js";
import type { Incumbent } from "./incumbent.js";
import { conflictCount, improveWindows, solveWhole } from "./milp/improve.js";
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
/** Fewer orders than this are ranked well enough by moves of single lots. */
const LEAST_JOBS = 4;
/** With more orders than this, a replan has time for too few drafts. */
const MOST_RERANKED = 100;
/** Below this many ticks, HiGHS would not get past its start-up. */
const LEAST_FOR_MILP = 60_000;

/**
 * Spends a budget on improving the first schedule. Lanes run side by side on different threads, each on its own;
 * lane 0 is the one that tries for a proof.
 */
export function improve(incumbent: Incumbent, budget: Budget, method: Method, lane: number): void {
  const conflicts = conflictCount(incumbent.timing.schedule.network);
  const isOpen = (): boolean => !incumbent.isSettled && !budget.isSpent;
  if (!isOpen()) return;
  if (method === "milp") {
    const isWhole = lane === 0 && conflicts <= (incumbent.isValid ? PROVABLE : SOLVABLE);
    if (isWhole) solveWhole(incumbent, budget.part(0.8));
    if (isOpen() && !improveWindows(incumbent, budget)) search(incumbent, budget);
    return;
  }
  const { schedule, ledger } = incumbent.timing;
  // The MILP does not know the hedge, so it is then only asked for what the search does badly.
  const isHedged = ledger.hedge !== undefined && incumbent.isValid && !ledger.rewardsWaiting;
  if (method === "search" || isHedged || lane > 0 || budget.size < LEAST_FOR_MILP) return search(incumbent, budget);
  if (conflicts <= PROVABLE) {
    search(incumbent, budget.part(0.1, 500 * conflicts + 20_000));
    if (isOpen()) solveWhole(incumbent, budget.part(0.85));
  } else if (!incumbent.isValid && conflicts <= SOLVABLE) {
    search(incumbent, budget.part(0.3));
    if (isOpen() && !incumbent.isValid) solveWhole(incumbent, budget.part(0.7));
  }
  // Windows add little to the search on sequences; they earn their time on lot sizes and deliberate waiting.
  const isLargeBook = conflicts > SOLVABLE && schedule.network.problem.previous.lots.length === 0;
  const share = ledger.rewardsWaiting ? 0.3 : isLargeBook || isClassic(schedule.network) ? 0 : 0.05;
  if (isOpen()) search(incumbent, budget.part(1 - share));
  if (isOpen() && (budget.size < LEAST_FOR_MILP || !improveWindows(incumbent, budget))) search(incumbent, budget);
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

/** On an uncertain floor the details of a plan do not last, so there the precedence of orders gets most of the time. */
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
