import { byId, groupBy } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Lot } from "#model/plan";
import type { Shop } from "#model/shop";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { holdsOne, isWalkIn } from "./capacity/kinds.js";

// What people on the floor notice of a new plan. The search's price, the KPIs and the reports all count by this.

/** The hours ahead that people have already arranged their work for. */
export const NOTICE_HOURS = 8;

/** What a new plan does to a lot of the one before. Sliding along with a queue is none of these, and nor is a new lot. */
export type Change =
  | { kind: "dropped" }
  | { kind: "machine" | "mode" | "quantity"; after: Lot }
  /** It now comes directly before `next`, of the lots that have kept their turn; without one, behind them all. */
  | { kind: "turn"; after: Lot; next?: Lot };

export function noticeTime({ clock }: Shop): number {
  return (NOTICE_HOURS * 3600) / clock.secondsPerUnit;
}

/** How a lot differs from what it was, its turn aside. */
export function differenceFrom(
  before: Lot,
  machine: string,
  mode: number,
  quantity: number,
): "machine" | "mode" | "quantity" | undefined {
  if (machine !== before.machine) return "machine";
  if (Math.abs(quantity - before.quantity) > TOLERANCE) return "quantity";
  return mode === (before.mode ?? 0) ? undefined : "mode";
}

/** There is no queue for outside work, nor for a lot that takes no room. */
export function takesTurn(machine: Machine, { start, end }: Lot): boolean {
  return holdsOne(machine) || (end - start > NOISE && !(isWalkIn(machine) && machine.capacity === Infinity));
}

/** Finds the fewest lots of a queue that have to be taken out for the others to be in their former order. */
export class Turns {
  /** To be filled in: the lots' new turns, in their former order. Equal turns, as in a load, are in order. */
  readonly turns: Float64Array;
  /** While it searches: by length, the lot that ends the best run of lots in order. Then: the longest run. */
  private readonly run: Int32Array;
  private readonly ahead: Int32Array;

  constructor(size: number) {
    this.turns = new Float64Array(size);
    this.run = new Int32Array(size);
    this.ahead = new Int32Array(size);
  }

  /** Tells of each such lot among the first `count`, and of the one in order that it now comes before, or -1. */
  findMoved(count: number, moved: (at: number, next: number) => void): void {
    const { turns, run, ahead } = this;
    let length = 0;
    for (let at = 0; at < count; at++) {
      const place = length > 0 && turns[at] < turns[run[length - 1]] ? this.firstAfter(turns[at], length) : length++;
      run[place] = at;
      ahead[at] = place > 0 ? run[place - 1] : -1;
    }
    if (length === count) return;
    for (let place = length - 1; place > 0; place--) run[place - 1] = ahead[run[place]];
    for (let at = 0, place = 0; at < count; at++) {
      if (place < length && run[place] === at) place++;
      else {
        const next = this.firstAfter(turns[at], length);
        moved(at, next < length ? run[next] : -1);
      }
    }
  }

  private firstAfter(turn: number, length: number): number {
    const { turns, run } = this;
    let low = 0;
    for (let high = length; low < high;) {
      const middle = (low + high) >> 1;
      if (turns[run[middle]] > turn) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/** The changes to some lots that have not begun, which must be in sequence on each machine. */
export function changesBetween(shop: Shop, former: readonly Lot[], lots: readonly Lot[]): Map<Lot, Change> {
  const now = byId(lots);
  const changes = new Map<Lot, Change>();
  const queues = groupBy(former, ({ machine }) => machine);
  for (const machine of shop.machines) {
    const staying: { before: Lot; after: Lot }[] = [];
    for (const before of queues.get(machine.id) ?? []) {
      const after = now.get(before.id);
      const kind = after && differenceFrom(before, after.machine, after.mode ?? 0, after.quantity);
      if (!after) changes.set(before, { kind: "dropped" });
      else if (kind) changes.set(before, { kind, after });
      else if (takesTurn(machine, before)) staying.push({ before, after });
    }
    const turns = new Turns(staying.length);
    // Rounding must not part the lots of a load.
    turns.turns.set(staying.map(({ after }) => Math.round(after.start / TOLERANCE)));
    turns.findMoved(staying.length, (at, next) => {
      const { before, after } = staying[at];
      changes.set(before, { kind: "turn", after, ...(next >= 0 && { next: staying[next].after }) });
    });
  }
  return changes;
}
