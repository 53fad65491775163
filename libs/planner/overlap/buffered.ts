import type { Transfer } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import { DUST, earliestStart, madeAt, madeBy, neededAt, onGrid, type OpenFlow } from "./transfers.js";

// Transfers into a buffer. Each leaves the moment that it is made, so its size decides when it arrives.

/** A transfer that comes no earlier than this before it is used does not wait. */
export const PUNCTUAL = TOLERANCE / 2;
/** How many sizes of the first transfer are tried one by one, before the rest are halved. */
const SIZES_TRIED = 4;

/** When a target that starts at `start` has worked through this many units of the input, and turns to the next. */
export function usedAt(target: Omit<OpenFlow["target"], "offset">, start: number, passed: number): number {
  const { calendar, timePerLot, timePerUnit, ratio } = target;
  if (passed <= DUST || timePerUnit === 0) return start;
  return Math.max(start, calendar.endOf(calendar.workAt(start) + timePerLot + (passed / ratio) * timePerUnit));
}

/**
 * For how long more than `buffer` units wait. The transfers come by arrival, and `useOf` says when the target turns to
 * the units that follow so many.
 */
export function timeOverfull(
  arrivals: readonly Pick<Transfer, "quantity" | "arrive">[],
  buffer: number,
  useOf: (passed: number) => number,
): number {
  let [time, until, passed] = [0, -Infinity, 0];
  // The transfers from `oldest` to the present one are the shortest run that overfills the buffer, or all of them.
  let [oldest, ahead] = [0, 0];
  for (const { quantity, arrive } of arrivals) {
    passed += quantity;
    while (passed - ahead - arrivals[oldest].quantity > buffer + TOLERANCE / 10) ahead += arrivals[oldest++].quantity;
    if (passed - ahead <= buffer + TOLERANCE / 10) continue;
    const relief = useOf(ahead);
    if (relief <= arrive + PUNCTUAL) continue;
    time += relief - Math.max(arrive, until);
    until = relief;
  }
  return time;
}

/**
 * The running totals of transfers that keep a target supplied from `start` on and fit into its buffer; undefined if
 * none are found. Each is as large as it can be: of any size if it is used at once, and else as the room allows.
 */
export function bufferedTotals(flow: OpenFlow, buffer: number, start: number): number[] | undefined {
  const { source, target, quantity, transit } = flow;
  const totals = [0];
  /** When the target turns to each transfer. */
  const uses: number[] = [];
  while (uses.length < flow.maxTransfers) {
    const passed = totals[uses.length];
    const use = usedAt(target, start, target.offset + passed);
    let total = madeBy(flow, neededAt(flow, start, passed) - transit);
    if (total >= quantity * (1 - DUST)) total = quantity;
    // A smaller transfer arrives sooner, and may find more of the others still there.
    for (;;) {
      if (total <= passed + DUST) return undefined;
      const arrival = madeAt(flow, total) + transit + PUNCTUAL;
      if (arrival >= use) break;
      let oldest = uses.length;
      while (oldest > 0 && uses[oldest - 1] > arrival) oldest--;
      const most = totals[oldest] + buffer;
      if (total <= most + DUST) break;
      total = source.whole ? Math.floor(most + DUST) : most;
    }
    totals.push(total);
    uses.push(use);
    if (total === quantity) return totals.slice(1);
  }
  return undefined;
}

/** The start at which the target turns to a first transfer of this size just as that arrives. */
export function startToMeet(flow: OpenFlow, size: number): number {
  const { calendar, offset, timePerLot, timePerUnit, ratio } = flow.target;
  const arrival = madeAt(flow, size) + flow.transit;
  if (offset <= DUST || timePerUnit === 0) return arrival;
  return calendar.startOf(Math.max(0, calendar.workAt(arrival) - timePerLot - (offset / ratio) * timePerUnit));
}

/**
 * An early start of the target, no earlier than `from`, that the buffer allows. A later start is not always allowed if
 * an earlier one is, so this need not be the earliest. It falls back on one transfer that arrives just in time.
 */
export function bufferedStart(flow: OpenFlow, buffer: number, from: number = 0): number {
  const { source, quantity, transit } = flow;
  const first = Math.max(from, earliestStart(flow));
  const fits = (start: number): boolean => start >= first && bufferedTotals(flow, buffer, start) !== undefined;
  if (fits(first)) return first;
  let best = Math.max(first, startToMeet(flow, quantity));
  // Where units can be divided, any number of transfers has a start at which none of them waits.
  for (let count = flow.maxTransfers; !source.whole && count > 2;) {
    count = Math.floor(0.75 * count);
    const start = earliestStart({ ...flow, maxTransfers: count });
    if (!fits(start)) continue;
    best = Math.min(best, start);
    break;
  }
  const grain = source.whole ? 1 : quantity / 1024;
  let [small, large] = [madeBy(flow, neededAt(flow, first, 0) - transit), quantity];
  for (let tried = 0; large - small > grain * (1 + DUST); tried++) {
    const grains = source.whole && tried < SIZES_TRIED ? 1 : Math.max(1, Math.floor((large - small) / grain / 2));
    const size = small + grains * grain;
    const start = onGrid(startToMeet(flow, size));
    if (fits(start)) [large, best] = [size, Math.min(best, start)];
    else small = size;
  }
  return best;
}
