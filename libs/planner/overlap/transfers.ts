import type { Calendar } from "#model/calendar";

/** One end of a flow in open production. */
export interface FlowEnd {
  readonly calendar: Calendar;
  /** 0 if the lot makes, or needs, all its units at once. */
  readonly timePerUnit: number;
  readonly whole: boolean;
  /** The units that the lot passes to, or takes from, other flows before this one. */
  readonly offset: number;
}

export interface OpenFlow {
  readonly source: FlowEnd & { readonly quantity: number; readonly end: number };
  readonly target: FlowEnd & { readonly timePerLot: number; readonly ratio: number };
  readonly quantity: number;
  readonly transit: number;
  readonly maxTransfers: number;
  /** No transfer leaves before this. */
  readonly now: number;
}

/** More transfers than this gain next to nothing, and each costs time to size. */
export const MOST_TRANSFERS = 1000;

export const DUST = 1e-9;
/** Starts are rounded up to a millionth, which removes the traces of the bisection. */
const GRID = 1e6;

/** When the source has made the flow's first `passed` units. */
export function madeAt({ source, now }: OpenFlow, passed: number): number {
  const rest = (source.quantity - source.offset - passed) * source.timePerUnit;
  return Math.max(now, rest <= DUST ? source.end : source.calendar.endOf(source.calendar.workAt(source.end) - rest));
}

/** When a target that starts at `start` needs more than the flow's first `passed` units. */
export function neededAt({ target }: OpenFlow, start: number, passed: number): number {
  const covered = (target.offset + passed) / target.ratio;
  const units = target.whole ? Math.floor(covered + DUST) : covered;
  if (units <= DUST || target.timePerUnit === 0) return start;
  return target.calendar.startOf(target.calendar.workAt(start) + target.timePerLot + units * target.timePerUnit);
}

/** How many of the flow's units the source has made by then. */
export function madeBy({ source, quantity, now }: OpenFlow, time: number): number {
  if (time < now - DUST) return 0;
  if (time >= source.end - DUST) return quantity;
  if (source.timePerUnit === 0) return 0;
  const rest = (source.calendar.workAt(source.end) - source.calendar.workAt(time)) / source.timePerUnit;
  // A lot that reality has held up can end during a break, and its last unit is not made before that.
  const made = source.quantity - Math.max(rest, 10 * DUST * source.quantity) - source.offset;
  return Math.min(quantity, source.whole ? Math.floor(made + DUST) : made);
}

/**
 * The running totals of the transfers that keep a target supplied from `start` on; undefined if none can.
 * Each transfer leaves as late as it may and takes all there is. No other choice gets further with as many transfers.
 */
export function transferTotals(flow: OpenFlow, start: number): number[] | undefined {
  const totals: number[] = [];
  for (let passed = 0; totals.length < flow.maxTransfers;) {
    const made = madeBy(flow, neededAt(flow, start, passed) - flow.transit);
    if (made >= flow.quantity * (1 - DUST)) return [...totals, flow.quantity];
    if (made <= passed) return undefined;
    totals.push((passed = made));
  }
  return undefined;
}

/** The earliest start of the target that some choice of transfers allows. */
export function earliestStart(flow: OpenFlow): number {
  const closed = madeAt(flow, flow.quantity) + flow.transit;
  let [early, late] = [flow.now, closed];
  for (let round = 0; round < 60 && late - early > 0.01 / GRID; round++) {
    const middle = (early + late) / 2;
    if (transferTotals(flow, middle)) late = middle;
    else early = middle;
  }
  const rounded = onGrid(early);
  return Math.min(closed, transferTotals(flow, rounded) ? rounded : onGrid(late));
}

export function onGrid(time: number): number {
  return Math.ceil(time * GRID) / GRID;
}
