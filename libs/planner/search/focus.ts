import type { Random } from "#model/random";
import type { Schedule } from "../schedule/schedule.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";

/** The share of moves aimed at any lot, whatever its delay costs. */
const ANYWHERE = 0.3;

/** Whether a lot of the schedule is free, and within the horizon. */
export function isMovable(schedule: Schedule, lot: number): boolean {
  return schedule.isFree(lot) && schedule.start[lot] <= schedule.network.problem.horizonEnd;
}

/** Chooses what to move next: mostly the lots whose delay costs most, and never those beyond the horizon. */
export class Focus {
  private readonly lots: Int32Array;
  /** Running sums of the lots' weights. */
  private readonly weights: Float64Array;
  private count = 0;

  constructor(
    private readonly timing: Timing,
    private readonly random: Random,
  ) {
    this.lots = new Int32Array(timing.schedule.network.lotCount);
    this.weights = new Float64Array(this.lots.length);
  }

  get isEmpty(): boolean {
    return this.count === 0;
  }

  refresh(rates: Float64Array): void {
    const { schedule } = this.timing;
    let total = 0;
    this.count = 0;
    for (let lot = 0; lot < rates.length; lot++) {
      if (schedule.option[lot] < 0 || !isMovable(schedule, lot)) continue;
      total += Math.sqrt(Math.abs(rates[lot])) + 1e-9;
      this.lots[this.count] = lot;
      this.weights[this.count++] = total;
    }
  }

  /** A free lot; it may have left the schedule since the last refresh. */
  lot(): number {
    if (this.random.chance(ANYWHERE)) return this.lots[this.random.below(this.count)];
    const drawn = this.random.next() * this.weights[this.count - 1];
    let low = 0;
    for (let high = this.count - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (this.weights[middle] > drawn) high = middle;
      else low = middle + 1;
    }
    return this.lots[low];
  }

  job(): Job {
    return this.timing.schedule.network.taskOf[this.lots[this.random.below(this.count)]].job;
  }
}
