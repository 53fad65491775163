import type { Random } from "#model/random";
import { Credits } from "./credits.js";
import { leastObjective } from "./objective.js";
import { meetsBound, objectiveNoise } from "./optimality.js";
import { alignKeys } from "./schedule/keys.js";
import { isBetter, type Score } from "./schedule/ledger.js";
import type { Snapshot } from "./capacity/bookings.js";
import type { Job } from "./schedule/task.js";
import type { Timing } from "./schedule/timing.js";

/** Up to this many slots, a copy of the schedule costs about as much as a move. */
const FEW_LOTS = 2000;

/** The best schedule so far, and what is proven about it. Every method starts from it and offers what it finds. */
export class Incumbent {
  score: Score = { fault: Infinity, cost: Infinity };
  /** No plan that keeps every rule costs less. */
  bound: number;
  /** Where overtime is open, `bound` holds only for what the schedule has bought, and this for any purchases. */
  boundOfAll: number | undefined = undefined;
  isImpossible = false;
  /** Whether every order is in it, with no rule broken that must always hold. */
  isComplete = false;
  /** The best order of precedence found for the jobs, which the next replan starts from. */
  ranking: readonly Job[] = [];
  /** Called when the schedule holds a new best. */
  onImprovement: () => void = () => undefined;
  /** Called before HiGHS takes over, which may not come back on time. The schedule holds the best. */
  onSolver: () => void = () => undefined;
  readonly credits = new Credits();
  readonly noise: number;
  private first?: Score;
  private best?: Snapshot;
  private offeredAt = 0.5;

  constructor(
    public timing: Timing,
    readonly random: Random,
  ) {
    this.bound = leastObjective(timing.schedule.network.problem.shop.scenario);
    this.noise = objectiveNoise(timing.schedule.network.problem);
  }

  /** Whether it also meets every deadline, lag and limit. */
  get isValid(): boolean {
    return this.isComplete && this.score.fault === 0;
  }

  get isOptimal(): boolean {
    return this.isValid && meetsBound(this.score.cost, this.bound, this.noise);
  }

  get provenBound(): number {
    return this.boundOfAll ?? this.bound;
  }

  /** Whether nothing is left to find. */
  get isSettled(): boolean {
    return this.isImpossible || this.isOptimal;
  }

  /** The share of the first schedule's cost that has been saved; 1 if less is missed. */
  get gain(): number {
    const { score, first = score } = this;
    if (!isBetter(score, first)) return 0;
    return isBetter({ ...score, cost: first.cost }, first)
      ? 1
      : Math.min(1, (first.cost - score.cost) / Math.abs(first.cost));
  }

  /** A bound above a valid plan can only be a numerical failure of the solver, and is ignored. */
  raiseBound(bound: number): void {
    if (this.isValid && !meetsBound(bound, this.score.cost, this.noise)) return;
    if (bound > this.bound) this.bound = bound;
  }

  raiseBoundOfAll(bound: number): void {
    this.raiseBound(bound);
    if (bound <= this.bound) this.boundOfAll = Math.max(bound, this.provenBound);
  }

  /** Keeps the settled schedule if it is better. With `onTies`, one that is as good replaces the best too. */
  offer({ onTies = false, by = "search" }: { onTies?: boolean; by?: "search" | "milp" } = {}): boolean {
    const { ledger, schedule } = this.timing;
    const improves = isBetter(ledger, this.score);
    if (!improves && (!onTies || isBetter(this.score, ledger))) return false;
    this.score = ledger.score;
    this.first ??= this.score;
    this.isComplete = !ledger.isBroken;
    this.best = schedule.snapshot(this.best);
    this.credits.noteBest(ledger.objective.weigh(schedule.totals), by, improves);
    if (this.isValid && !meetsBound(this.bound, this.score.cost, this.noise))
      this.bound = leastObjective(schedule.network.problem.shop.scenario);
    if (improves) this.onImprovement();
    return improves;
  }

  /**
   * For a search that finds a new best with nearly every move. Keeping one copies the whole schedule, so in a large
   * shop that happens only once as much work has gone by. Call `offer` before leaving the schedule.
   */
  offerNowAndThen(): void {
    const { ticks, schedule } = this.timing;
    const { lotCount } = schedule.network;
    if (lotCount > FEW_LOTS && ticks >= this.offeredAt && ticks < this.offeredAt + lotCount) return;
    if (this.offer()) this.offeredAt = ticks;
  }

  /** Goes on with the settled schedule of other purchases. */
  moveTo(timing: Timing, by?: "search" | "milp"): void {
    [this.timing, this.best] = [timing, undefined];
    this.score = { fault: Infinity, cost: Infinity };
    this.offer({ by });
  }

  returnToBest(): void {
    if (!this.best) return;
    this.timing.schedule.restore(this.best);
    this.timing.ledger.total();
    alignKeys(this.timing.schedule);
  }
}
