import type { Mode } from "#model/product";
import { NOISE } from "#model/tolerance";
import type { Bookings } from "#planner/capacity/bookings";
import type { Capacity, CapacityRule } from "#planner/capacity/capacity";
import type { Placement } from "#planner/capacity/placement";
import { Sequence } from "#planner/capacity/sequence";

/** The smallest capacity that spans machines: one tool, held from a lot's setup to its end. */
class Tool implements Capacity {
  readonly sequence: Sequence;

  constructor(private readonly lots: Bookings) {
    this.sequence = new Sequence(lots);
  }

  earliest(lot: Placement): void {
    const ahead = this.sequence.aheadOf(lot);
    if (ahead >= 0 && this.lots.end[ahead] > lot.setupStart + NOISE) lot.beginFrom(this.lots.end[ahead]);
  }

  delayed(lot: Placement): number {
    const behind = this.sequence.next(this.sequence.aheadOf(lot));
    return behind >= 0 && lot.end > this.lots.setupStart[behind] + NOISE ? behind : -1;
  }

  keeps(lot: number): boolean {
    const ahead = this.sequence.before[lot];
    return ahead < 0 || !this.lots.isFree(ahead) || this.lots.end[ahead] <= this.lots.setupStart[lot] + NOISE;
  }

  book(lot: number): void {
    this.sequence.insert(lot);
    this.rebook(lot);
  }

  rebook(lot: number): void {
    this.lots.wake(this.sequence.after[lot]);
  }

  release(lot: number): void {
    if (!this.sequence.has(lot)) return;
    this.rebook(lot);
    this.sequence.remove(lot);
  }
}

/** A rule by which some modes share one tool. */
export function toolFor(needsIt: (mode: Mode) => boolean): CapacityRule {
  return (_shop, lots) => {
    const tool = new Tool(lots);
    return (mode) => (needsIt(mode) ? [tool] : []);
  };
}
