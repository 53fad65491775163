import { Heap } from "../heap.js";
import { isAhead, urgency, type PriorityRule, type Waiting } from "./priority.js";

function isWaiting({ linked }: Waiting): boolean {
  return linked.lot.phase === "unassigned";
}

/** The lots that wait for one machine. One that a machine has taken stays until it is next looked at. */
export class WaitingLots {
  private readonly heap = new Heap(isAhead);
  /** Those of them that need more than a free machine. */
  private readonly demanding: Waiting[] = [];

  constructor(private readonly rule: PriorityRule) {}

  get isEmpty(): boolean {
    const { heap } = this;
    while (heap.items.length > 0 && !isWaiting(heap.items[0])) heap.pop();
    return heap.items.length === 0;
  }

  get isDemanding(): boolean {
    const { demanding } = this;
    while (demanding.length > 0 && !isWaiting(demanding[demanding.length - 1])) demanding.pop();
    return demanding.length > 0;
  }

  addDemanding(waiting: Waiting): void {
    this.demanding.push(waiting);
    this.add(waiting);
  }

  add(waiting: Waiting): void {
    this.heap.push(waiting);
  }

  /** The best lot, given that one waits. */
  best(now: number): Waiting {
    return this.rule === "atc" ? this.mostUrgent(now) : this.heap.items[0];
  }

  /** Those that are wanted, from best to worst. */
  ranked(now: number, isWanted: (waiting: Waiting) => boolean): Waiting[] {
    const all = this.all();
    const wanted = all.filter(isWanted);
    if (wanted.length < 2) return wanted;
    const isBetter = this.comparison(all, now);
    return wanted.sort((a, b) => (isBetter(a, b) ? -1 : 1));
  }

  private mostUrgent(now: number): Waiting {
    const all = this.all();
    const isBetter = this.comparison(all, now);
    return all.reduce((a, b) => (isBetter(a, b) ? a : b));
  }

  private all(): Waiting[] {
    const { heap } = this;
    const all = heap.items.filter(isWaiting);
    if (2 * all.length < heap.items.length) heap.replaceBy(all);
    return all;
  }

  private comparison(all: readonly Waiting[], now: number): (a: Waiting, b: Waiting) => boolean {
    if (this.rule !== "atc") return isAhead;
    // Rounded, so that the order of the sum cannot decide anything.
    const meanRun = Math.fround(all.reduce((total, { run }) => total + run, 0) / all.length);
    return (a, b) => {
      const lead = urgency(a, now, meanRun) - urgency(b, now, meanRun);
      return lead ? lead > 0 : isAhead(a, b);
    };
  }
}
