import type { Transfer } from "#model/plan";
import { isSteady, type Input, type Mode } from "#model/product";
import { bufferedTotals } from "../overlap/buffered.js";
import { madeAt, MOST_TRANSFERS, neededAt, transferTotals, type OpenFlow } from "../overlap/transfers.js";
import type { Schedule } from "./schedule.js";

/** A lot serves its flows one after another, in the order of their slots. Where nothing may wait, the closed ones come last. */
export function openFlowOf(schedule: Schedule, flow: number): OpenFlow {
  const { network, flowQuantity } = schedule;
  const [source, target, edge] = [network.flowSource[flow], network.flowTarget[flow], network.edgeOf[flow]];
  let [sent, received] = [0, 0];
  for (let at = network.outflowStart[source]; network.outflows[at] !== flow; at++) {
    const other = network.outflows[at];
    if (!edge.input.from.feedsBuffer || network.edgeOf[other].input.transferLots > 1) sent += flowQuantity[other];
  }
  for (let other = network.inflowStart[target]; other < flow; other++) {
    if (network.edgeOf[other] === edge) received += flowQuantity[other];
  }
  const [from, to] = [schedule.optionOf(source).mode, schedule.optionOf(target).mode];
  // Scrap is spread evenly over the run, so the good units come that much more slowly.
  let good = schedule.quantity[source];
  if (from.step.yield < 1) {
    good = 0;
    for (let at = network.outflowStart[source]; at < network.outflowStart[source + 1]; at++)
      good += flowQuantity[network.outflows[at]];
  }
  return {
    source: {
      calendar: from.calendar,
      timePerUnit: isSteady(from) ? from.timePerUnit * (schedule.quantity[source] / good) : 0,
      whole: !from.step.divisible,
      offset: sent,
      quantity: good,
      end: schedule.end[source],
    },
    target: targetOf(to, edge.input, received),
    quantity: flowQuantity[flow],
    transit: schedule.transit[flow],
    maxTransfers: Math.min(MOST_TRANSFERS, schedule.maxTrips[flow] || edge.input.transferLots),
    now: network.problem.now,
  };
}

export function targetOf(mode: Mode, { ratio }: Input, offset: number): OpenFlow["target"] {
  const { calendar, step, timePerLot } = mode;
  return {
    calendar,
    timePerUnit: isSteady(mode) ? mode.timePerUnit : 0,
    whole: !step.divisible,
    offset,
    timePerLot,
    ratio,
  };
}

/**
 * The transfers of a flow into a timed lot. Material leaves just in time, the first of it for the setup's start,
 * because a transfer that has left ties its target to a machine. Only that of a step which feeds a buffer leaves as
 * soon as it is made.
 */
export function transfersOf(schedule: Schedule, flow: number): Transfer[] {
  const { network } = schedule;
  const target = network.flowTarget[flow];
  const [start, transit] = [schedule.start[target], schedule.transit[flow]];
  const { from, transferLots, buffer } = network.edgeOf[flow].input;
  const leaving = (quantity: number, made: number, needed: number): Transfer => {
    const depart = from.feedsBuffer
      ? made
      : Math.max(made, (needed === start ? schedule.setupStart[target] : needed) - transit);
    return { quantity, depart, arrive: depart + transit };
  };
  if (transferLots === 1) {
    const made = Math.max(network.problem.now, schedule.end[network.flowSource[flow]]);
    return [leaving(schedule.flowQuantity[flow], made, start)];
  }
  const open = openFlowOf(schedule, flow);
  const fitting = buffer < open.quantity ? bufferedTotals(open, buffer, start) : undefined;
  const totals = fitting ?? transferTotals(open, start) ?? transferTotals(open, start + 1e-5) ?? [open.quantity];
  return totals.map((total, index) => {
    const passed = totals[index - 1] ?? 0;
    return leaving(total - passed, madeAt(open, total), neededAt(open, start, passed));
  });
}
