/**
 * Work is counted in ticks: one is about the cost of re-timing one lot. One unit of effort is this many ticks,
 * roughly a millisecond on a current core.
 */
const TICKS_PER_EFFORT = 1500;

/** How much planning is left: wall-clock time, counted work, or whichever of the two runs out first. */
export class Budget {
  private ticks = 0;
  private readonly startedAt: number;

  private constructor(
    private readonly maxTicks: number,
    private readonly maxSeconds: number,
    private readonly clock: () => number,
    private readonly isStopped: () => boolean,
    private readonly parent?: Budget,
  ) {
    this.startedAt = clock();
  }

  /** Counts work and never looks at a clock, so a run can be repeated exactly. */
  static ofEffort(effort: number, isStopped: () => boolean = () => false): Budget {
    return new Budget(effort * TICKS_PER_EFFORT, Infinity, () => 0, isStopped);
  }

  /** `clock` reads seconds. */
  static ofSeconds(seconds: number, clock: () => number, isStopped: () => boolean = () => false): Budget {
    return new Budget(Infinity, seconds, clock, isStopped);
  }

  /** A share of what is left, and at most `maxTicks`. What it spends, this budget spends too. */
  part(share: number, maxTicks = Infinity): Budget {
    return new Budget(
      Math.min(maxTicks, this.ticksLeft * share),
      this.secondsLeft * share,
      this.clock,
      this.isStopped,
      this,
    );
  }

  spend(ticks: number): void {
    this.ticks += ticks;
    this.parent?.spend(ticks);
  }

  /** From 0 to 1. */
  get used(): number {
    if (this.maxTicks <= 0 || this.maxSeconds <= 0 || this.isStopped()) return 1;
    return Math.min(1, Math.max(this.ticks / this.maxTicks, (this.clock() - this.startedAt) / this.maxSeconds));
  }

  get isSpent(): boolean {
    return this.used >= 1;
  }

  /** Whether its owner has called the work off. */
  get isStoppedNow(): boolean {
    return this.isStopped();
  }

  get ticksLeft(): number {
    return Math.max(0, this.maxTicks - this.ticks);
  }

  get secondsLeft(): number {
    return Math.max(0, this.maxSeconds - (this.clock() - this.startedAt));
  }

  /** What is left in ticks, with time converted at the nominal rate. For choosing between methods. */
  get size(): number {
    return Math.min(this.ticksLeft, this.secondsLeft * 1000 * TICKS_PER_EFFORT);
  }
}
