import { isWorking } from "#model/calendar";
import { sum } from "#model/collections";
import { NOISE } from "#model/tolerance";
import { bufferedStart, bufferedTotals, PUNCTUAL, startToMeet, timeOverfull, usedAt } from "../overlap/buffered.js";
import { startFor } from "./lags.js";
import { openFlowOf, targetOf, transfersOf } from "./open-flows.js";
import type { Schedule } from "./schedule.js";
import type { Edge, Job } from "./task.js";

/** The flows that bring one input to one lot, and what that takes of it from finished work. */
interface Feed {
  readonly edge: Edge;
  readonly lot: number;
  readonly flows: number[];
  readonly atHand: number;
}

/** Starts a free lot later. */
type Delay = (lot: number, start: number) => void;

/**
 * For how long the buffers of a job's free lots are overfull. That is mended by making the material later: `delay` is
 * told each free lot that this applies to, and its new start.
 */
export function overflowOf(schedule: Schedule, { tasks }: Job, delay?: Delay): number {
  /** A delay goes back along a chain of buffers at once, since the last step is looked at first. */
  let starts: Map<number, number> | undefined;
  const postpone: Delay = (lot, start) => {
    if (!schedule.isFree(lot) || start <= (starts?.get(lot) ?? schedule.start[lot])) return;
    (starts ??= new Map()).set(lot, start);
    delay?.(lot, start);
  };
  let time = 0;
  for (let step = tasks.length - 1; step > 0; step--) {
    const { inputs, firstFree, endLot } = tasks[step];
    for (const edge of inputs) {
      const { buffer, ratio, transferLots } = edge.input;
      for (let lot = firstFree; lot < endLot; lot++) {
        if (ratio * schedule.quantity[lot] <= buffer) continue;
        const feed = feedOf(schedule, edge, lot);
        const overfull = timeOverfullIn(schedule, feed);
        const start = starts?.get(lot);
        time += overfull;
        if (!delay || (overfull === 0 && start === undefined)) continue;
        if (transferLots === 1) mendClosed(schedule, feed, start ?? schedule.start[lot], postpone);
        else mendOpen(schedule, feed, start ?? schedule.start[lot], postpone);
      }
    }
  }
  return time;
}

function feedOf({ network, flowQuantity }: Schedule, edge: Edge, lot: number): Feed {
  const flows: number[] = [];
  let atHand = 0;
  for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
    if (network.edgeOf[flow] !== edge || flowQuantity[flow] <= 0) continue;
    if (network.moves[flow]) flows.push(flow);
    else atHand += flowQuantity[flow];
  }
  return { edge, lot, flows, atHand };
}

function timeOverfullIn(schedule: Schedule, { edge, lot, flows, atHand }: Feed): number {
  const { input } = edge;
  const start = schedule.start[lot];
  if (input.transferLots === 1 && flows.length === 1 && atHand === 0) {
    const wait = start - arrivalOf(schedule, flows[0]);
    return wait > PUNCTUAL && schedule.flowQuantity[flows[0]] > input.buffer + NOISE ? wait : 0;
  }
  const arrivals = flows.flatMap((flow) => transfersOf(schedule, flow)).sort((a, b) => a.arrive - b.arrive);
  const target = targetOf(schedule.optionOf(lot).mode, input, atHand);
  return timeOverfull(arrivals, input.buffer, (passed) => usedAt(target, start, atHand + passed));
}

/** Of a flow's last unit. */
function arrivalOf({ network, end, transit }: Schedule, flow: number): number {
  return Math.max(network.problem.now, end[network.flowSource[flow]]) + transit[flow];
}

function arriveAt(schedule: Schedule, flow: number, time: number, postpone: Delay): void {
  const source = schedule.network.flowSource[flow];
  if (arrivalOf(schedule, flow) < time - PUNCTUAL)
    postpone(source, startFor(schedule, source, "end", time - schedule.transit[flow]));
}

/** The flows that cannot move, and then the earliest, take the room that there is. The others come just in time. */
function mendClosed(schedule: Schedule, { edge, flows }: Feed, start: number, postpone: Delay): void {
  const isFree = (flow: number): number => Number(schedule.isFree(schedule.network.flowSource[flow]));
  let room = edge.input.buffer + NOISE;
  for (const flow of flows.sort((a, b) => isFree(a) - isFree(b) || arrivalOf(schedule, a) - arrivalOf(schedule, b))) {
    if (schedule.flowQuantity[flow] <= room) room -= schedule.flowQuantity[flow];
    else arriveAt(schedule, flow, start, postpone);
  }
}

/** Each flow is sized as if it had the buffer to itself. Where that is not enough, each comes whole and just in time. */
function mendOpen(schedule: Schedule, { edge, lot, flows }: Feed, start: number, postpone: Delay): void {
  const { buffer } = edge.input;
  const all = flows.map((flow) => ({ flow, open: openFlowOf(schedule, flow) }));
  const misfits = all.filter(({ open }) => !bufferedTotals(open, buffer, start));
  const isCrowded = misfits.length === 0 && flows.length > 1 && sum(all, ({ open }) => open.quantity) > buffer;
  for (const { flow, open } of isCrowded ? all : misfits) {
    const source = schedule.network.flowSource[flow];
    if (isCrowded || start >= startToMeet(open, open.quantity)) {
      arriveAt(schedule, flow, usedAt(open.target, start, open.target.offset), postpone);
      continue;
    }
    // The source follows its target at the best distance, if their calendars let it. If not, the target waits.
    const end = open.source.end + start - bufferedStart(open, buffer);
    const mayFollow =
      schedule.isFree(source) &&
      end > open.source.end + NOISE &&
      isWorking(open.source.calendar, end - PUNCTUAL) &&
      bufferedTotals({ ...open, source: { ...open.source, end } }, buffer, start + NOISE);
    if (mayFollow) postpone(source, startFor(schedule, source, "end", end));
    else postpone(lot, bufferedStart(open, buffer, start));
  }
}
