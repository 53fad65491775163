import { modeIn } from "#model/product";
import { justAfter } from "../capacity/sequence.js";
import { constructBest } from "../construct/construct.js";
import { sizeObstacles } from "../obstacles.js";
import type { Problem } from "../problem.js";
import { dropIdleWaits, enterFixed, routingsTaken, takeRoutings } from "../schedule/decisions.js";
import { alignKeys, latestSourceKey } from "../schedule/keys.js";
import { Network } from "../schedule/network.js";
import { takesLot } from "../schedule/options.js";
import { Schedule } from "../schedule/schedule.js";
import { Timing } from "../schedule/timing.js";

/** What laying out a shop and a network costs, in ticks. */
const TICKS = { fixed: 600, perSlot: 8 };

export function carryingTicks({ lotCount }: Network): number {
  return TICKS.fixed + TICKS.perSlot * lotCount;
}

/**
 * A schedule for a problem that differs from the source's only in its overtime: with the same lots, flows and turns where
 * these still hold, and otherwise made anew. Undefined if there is none. Its work goes to the source's ticks.
 */
export function carried(source: Timing, problem: Problem): Timing | undefined {
  const network = new Network(problem);
  source.ticks += carryingTicks(network);
  if (sizeObstacles(network).length > 0) return undefined;
  let timing = new Timing(new Schedule(network));
  let isPlaced = copyDecisions(source.schedule, timing) && !timing.ledger.isBroken;
  if (!isPlaced) {
    source.ticks += timing.takeTicks();
    timing = new Timing(new Schedule(network));
    isPlaced = constructBest(timing).length === 0;
  } else if (problem.hedging === "harmless") timing.ledger.holdObjective();
  source.ticks += timing.takeTicks();
  return isPlaced ? timing : undefined;
}

/** False if some lot no longer fits. */
function copyDecisions(from: Schedule, timing: Timing): boolean {
  const { schedule } = timing;
  const { network } = schedule;
  enterFixed(schedule);
  takeRoutings(schedule, routingsTaken(from));
  const slots = network.slotsOn(network.jobs);
  const slotOf = (lot: number): number => slots.get(from.network.lotIds[lot]) ?? -1;
  timing.settle();
  alignKeys(schedule);
  const lots = from.freeLots().sort((a, b) => from.key[a] - from.key[b]);
  for (const lot of lots) {
    const [slot, { mode: former }] = [slotOf(lot), from.optionOf(lot)];
    const mode =
      slot < 0 ? undefined : modeIn(network.taskOf[slot].step, { machine: former.machine.id, mode: former.index });
    if (!mode || (!takesLot(mode, from.quantity[lot]) && takesLot(former, from.quantity[lot]))) return false;
    schedule.assign(slot, network.options.for(mode), from.quantity[lot]);
    schedule.setTimes(slot, { setupStart: from.setupStart[lot], start: from.start[lot], end: from.end[lot] });
    schedule.setWait(slot, from.wait[lot]);
    schedule.set(schedule.stay, slot, from.stay[lot]);
    for (let own = from.network.inflowStart[lot]; own < from.network.inflowStart[lot + 1]; own++) {
      if (from.flowQuantity[own] <= 0 || from.network.edgeOf[own].isWait) continue;
      const flow = network.flowBetween(slotOf(from.network.flowSource[own]), slot);
      schedule.setFlow(flow, from.flowQuantity[own]);
      schedule.setInt(schedule.maxTrips, flow, from.maxTrips[own]);
    }
    // A fixed lot that feeds it may have moved.
    const least = latestSourceKey(schedule, slot);
    schedule.link(slot, from.key[lot] > least ? from.key[lot] : justAfter(least));
  }
  timing.settle();
  schedule.commit();
  if (schedule.wait.some(Boolean)) dropIdleWaits(timing, schedule.freeLots());
  if (!timing.ledger.isBroken) alignKeys(schedule);
  return true;
}
