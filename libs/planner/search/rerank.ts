import { awaitedFirst } from "#model/links";
import { NOISE } from "#model/tolerance";
import type { Budget } from "../budget.js";
import type { Incumbent } from "../incumbent.js";
import type { Hedge } from "../schedule/hedge.js";
import { alignKeys } from "../schedule/keys.js";
import type { Job } from "../schedule/task.js";
import { Draft } from "./draft/draft.js";
import { draftJobOf, type DraftJob } from "./draft/work.js";

/** A new order is first tried at this many places, spread over the ranking. */
const PLACES = 10;
/** The search ends after this many trials in a row without a gain, times the square of the jobs. */
const PATIENCE = 3;
/** A trial is given up if the jobs that it reorders lose what a typical job does by waiting this many lot times. */
const HOPELESS = 1.5;
/** What laying out one lot for the draft costs, and a trial before anything is placed. */
const TICKS_PER_LOT = 8;
const TICKS_PER_TRIAL = 4;

/**
 * Improves a ranking of the jobs by moving one job at a time, judged on a draft of the whole shop. Jobs that the
 * previous replan ranked start as it left them. The best draft is offered, and may stay in the schedule to be refined.
 */
export function rerank(incumbent: Incumbent, hedge: Hedge, given: readonly Job[], budget: Budget): void {
  const { timing, random } = incumbent;
  const { schedule, ledger } = timing;
  if (budget.isSpent || incumbent.isSettled) return;
  const places = new Map(schedule.network.problem.ranking.map((id, at) => [id, at]));
  const placeOf = ({ order }: Job): number => places.get(order.id) ?? places.size;
  const ranked = awaitedFirst(
    given.toSorted((a, b) => placeOf(a) - placeOf(b)),
    ({ order }) => order,
  );
  const jobs = ranked.map((job) => draftJobOf(timing, job));
  if (!jobs.every((job) => job !== undefined)) return;
  for (const { lots } of jobs) timing.ticks += TICKS_PER_LOT * lots.length;

  const waitCost = hedge.waitingRate * schedule.network.typicalTime;
  const draft = new Draft(timing, hedge.waitingRate / jobs.length);
  const ranking = new Ranking(draft, jobs, (HOPELESS * waitCost) / jobs.length);
  const move = (from: number, to: number): boolean => {
    budget.spend(timing.takeTicks() + TICKS_PER_TRIAL);
    return to >= 0 && to < jobs.length && to !== from && !budget.isSpent && ranking.move(from, to);
  };
  for (const own of places.size > 0 ? jobs.filter(({ job }) => !places.has(job.order.id)) : []) {
    for (let place = PLACES - 1; place >= 0; place--)
      move(ranking.jobs.indexOf(own), Math.floor((place * jobs.length) / PLACES));
  }
  for (let fruitless = 0; fruitless < PATIENCE * jobs.length ** 2 && !budget.isSpent; fruitless++) {
    const from = random.below(jobs.length);
    const distance = 1 + Math.floor(jobs.length * random.next() ** 3);
    if (move(from, random.chance(0.5) ? from + distance : from - distance)) fruitless = 0;
  }

  incumbent.ranking = ranking.jobs.map(({ job }) => job);
  draft.follow(ranking.jobs);
  draft.enter();
  timing.settle();
  schedule.commit();
  const former = incumbent.score;
  incumbent.offer();
  // The previous plan has been annealed already, so a draft that is a little worse is the better start.
  if (ledger.fault <= former.fault && ledger.cost < former.cost + waitCost) alignKeys(schedule);
  else incumbent.returnToBest();
  budget.spend(timing.takeTicks());
}

/** The best ranking so far. */
class Ranking {
  private cost: number;
  private costs: readonly number[];

  constructor(
    private readonly draft: Draft,
    public jobs: readonly DraftJob[],
    private readonly margin: number,
  ) {
    draft.follow(jobs);
    this.cost = draft.total();
    this.costs = [...draft.costs];
    draft.keep();
  }

  /** Keeps the move if it lowers the cost. */
  move(from: number, to: number): boolean {
    const { draft } = this;
    const moved = this.jobs.toSpliced(from, 1).toSpliced(to, 0, this.jobs[from]);
    const jobs = awaitedFirst(moved, ({ job }) => job.order);
    const last = Math.max(from, to);
    draft.follow(jobs, last + 1);
    if (draft.costs[last] > this.costs[last] + this.margin) return false;
    draft.follow(jobs);
    const cost = draft.total();
    if (cost >= this.cost - NOISE) return false;
    [this.jobs, this.cost, this.costs] = [jobs, cost, [...draft.costs]];
    draft.keep();
    return true;
  }
}
