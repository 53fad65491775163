import { workBetween } from "#model/calendar";
import { byId, lookUp } from "#model/collections";
import { releaseOf } from "#model/order";
import { inSequence, type Decisions, type Flow, type Lot } from "#model/plan";
import { routingsIn } from "#model/routing-choice";
import { modeOf } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { collectLoad } from "../capacity/batch-machine.js";
import { FINISHED } from "../capacity/bookings.js";
import { runsLoads } from "../capacity/kinds.js";
import type { TimedLot } from "../staffing.js";
import { SETUP_COST, TRANSPORT_COST } from "../objective.js";
import { drawFromStock } from "./flows.js";
import { latestSourceKey } from "./keys.js";
import { justAfter } from "../capacity/sequence.js";
import { isBetter } from "./ledger.js";
import { transfersOf } from "./open-flows.js";
import type { Schedule } from "./schedule.js";
import { overflows } from "./task.js";
import type { Timing } from "./timing.js";

/** Reads the plan out of a settled schedule. */
export function decisionsOf(schedule: Schedule): Decisions {
  const { lotIds, taskOf, tasks, flowSource, flowTarget, moves, problem } = schedule.network;
  // Fixed lots that take no room can have equal keys, yet one may wait for the other.
  const turns = new Map(problem.fixed.lots.map(({ id }, at) => [id, at]));
  const turnOf = (lot: number): number => turns.get(lotIds[lot]) ?? turns.size;
  const slots: number[] = [];
  for (const task of tasks)
    for (const lot of schedule.lotsOf(task)) if (!schedule.network.isStock(lot)) slots.push(lot);
  slots.sort((a, b) => schedule.key[a] - schedule.key[b] || turnOf(a) - turnOf(b));
  const lots = slots.map((lot): Lot => ({
    id: lotIds[lot],
    order: taskOf[lot].job.order.id,
    step: taskOf[lot].step.id,
    machine: schedule.optionOf(lot).machine.id,
    ...(schedule.optionOf(lot).mode.index > 0 && { mode: schedule.optionOf(lot).mode.index }),
    quantity: schedule.quantity[lot],
    setupStart: schedule.setupStart[lot],
    start: schedule.start[lot],
    end: schedule.end[lot],
  }));
  const kept = byId(problem.fixed.lots.filter(({ figures }) => figures));
  if (kept.size > 0) for (const lot of lots) lot.figures = kept.get(lot.id)?.figures;
  const flows: Flow[] = [...problem.fixed.flows];
  schedule.flowQuantity.forEach((quantity, flow) => {
    if (quantity <= 0 || !moves[flow] || !schedule.isFree(flowTarget[flow])) return;
    flows.push({
      from: lotIds[flowSource[flow]],
      to: lotIds[flowTarget[flow]],
      quantity,
      transfers: transfersOf(schedule, flow),
    });
  });
  const { overtime } = problem.fixed;
  return { lots: inSequence(lots), flows, ...routingsTaken(schedule), ...(overtime && { overtime }) };
}

/** The ids of the free lots that wait on purpose: because it pays, or for a lag. */
export function waitingLots({ network, option, wait, hold }: Schedule): string[] {
  return network.lotIds.filter((_, lot) => option[lot] >= 0 && wait[lot] + hold[lot] > 0);
}

export function routingsTaken({ network: { problem, jobs } }: Schedule): Pick<Decisions, "routings"> {
  return routingsIn(
    problem.shop,
    jobs.map(({ order }) => order),
  );
}

/** Puts each order on the routing that a plan gives it, or else on the one that it came with. */
export function takeRoutings(schedule: Schedule, plan: Pick<Decisions, "routings">): void {
  const jobs = schedule.network.jobsIn(plan);
  for (const index of schedule.network.choosers) schedule.take(jobs[index]);
}

/** The lots that are not finished, those that have begun first and the free ones last. */
export function timedLots(schedule: Schedule): TimedLot[] {
  const { network, option, status, setupStart, start, end } = schedule;
  return [...option.keys()]
    .filter((lot) => option[lot] >= 0 && status[lot] !== FINISHED)
    .sort((a, b) => status[b] - status[a])
    .map((lot) => ({
      id: network.lotIds[lot],
      mode: schedule.optionOf(lot).mode,
      setupStart: setupStart[lot],
      start: start[lot],
      end: end[lot],
    }));
}

/** Writes what no plan can change into an empty schedule: the stocks and the fixed lots. */
export function enterFixed(schedule: Schedule): void {
  const { tasks, options, problem } = schedule.network;
  for (const { stock, firstLot, step, job } of tasks) {
    if (stock === undefined) continue;
    const [mode] = step.modes.values();
    schedule.assign(firstLot, options.for(mode), stock);
    for (const column of [schedule.key, schedule.setupStart, schedule.start, schedule.end])
      schedule.set(column, firstLot, releaseOf(job.order));
  }
  enter(schedule, problem.fixed);
}

/** Writes lots and flows into a schedule with their times. Free lots wait for the start that they are given. */
export function enter(schedule: Schedule, decisions: Decisions): void {
  const { network } = schedule;
  const { lots, flows } = decisions;
  takeRoutings(schedule, decisions);
  // A plan from scratch has nothing to enter, and need not pay for looking up ids.
  const slotOf = lots.length > 0 ? network.slotsOn(network.jobs) : new Map<string, number>();
  const slots = lots.map(({ id }) => lookUp(slotOf, id));
  lots.forEach(({ id, quantity, setupStart, start, end }, index) => {
    const lot = slots[index];
    const option = network.options.for(modeOf(network.problem.shop, network.taskOf[lot].job.order, lots[index]));
    schedule.assign(lot, option, quantity);
    schedule.setTimes(lot, { setupStart, start, end });
    schedule.account(schedule.setupCost, lot, network.problem.history.begun.get(id)?.setupCost ?? 0, SETUP_COST);
    if (schedule.isFree(lot)) schedule.setWait(lot, start);
    if (option.mode.maxTime <= schedule.run[lot]) return;
    const stay = workBetween(option.mode.calendar, start, end);
    if (stay > schedule.run[lot] + NOISE) schedule.set(schedule.stay, lot, Math.min(stay, option.mode.maxTime));
  });
  for (const { from, to, quantity, transfers } of flows) {
    const flow = network.flowBetween(lookUp(slotOf, from), lookUp(slotOf, to));
    schedule.setFlow(flow, quantity);
    const { costPerTrip, costPerUnit } = schedule.routeOf(flow);
    schedule.account(schedule.flowCost, flow, costPerTrip * transfers.length + costPerUnit * quantity, TRANSPORT_COST);
  }
  for (const lot of slots) if (schedule.isFree(lot)) drawFromStock(schedule, lot);
  // Fixed lots lead on every machine, even where reality has made them later than the lots planned behind them.
  linkByTime(schedule, slots, schedule.last);
}

/**
 * Gives unlinked lots keys that follow their `start` and `end`. Where these tie, the order given decides.
 * `behind` names, by machine, a lot that they must all follow, or -1.
 */
export function linkByTime(schedule: Schedule, lots: readonly number[], behind: ArrayLike<number> = []): void {
  const { start, end, machine, key, network } = schedule;
  const tie = (a: number, b: number): number => (Math.abs(a - b) < 1e-5 ? 0 : a - b);
  const sorted = lots.toSorted((a, b) => tie(start[a], start[b]) || tie(end[a], end[b]));
  const waiting = new Set(lots);
  const scratch = new Int32Array(network.lotCount);
  const latest = new Map([...Array.from(behind).entries()].filter(([, lot]) => lot >= 0));
  const link = (lot: number): void => {
    if (!waiting.delete(lot)) return;
    const hasLoads = runsLoads(schedule.optionOf(lot).machine);
    const isBatch = hasLoads && schedule.run[lot] > 0;
    for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
      if (schedule.flowQuantity[flow] > 0) link(network.flowSource[flow]);
    }
    const last = latest.get(machine[lot]);
    const least = schedule.isFree(lot) ? latestSourceKey(schedule, lot) : -Infinity;
    const joinsLoad =
      isBatch &&
      last !== undefined &&
      schedule.isFree(last) === schedule.isFree(lot) &&
      tie(start[last], start[lot]) === 0;
    if (joinsLoad && key[last] <= least && schedule.isFree(last)) {
      // A source has fallen behind the load's key. The load waits for it, and is not torn apart.
      const members = scratch.subarray(0, collectLoad(schedule, last, scratch));
      const feedsLinked = members.some((member) =>
        network.outflows
          .subarray(network.outflowStart[member], network.outflowStart[member + 1])
          .some((flow) => schedule.flowQuantity[flow] > 0 && !waiting.has(network.flowTarget[flow])),
      );
      if (!feedsLinked) for (const member of members) schedule.link(member, justAfter(least));
    }
    if (joinsLoad && key[last] > least) schedule.link(lot, key[last]);
    else {
      // Room below a load's key lets it take in lots whose sources have length zero.
      const own = isBatch ? start[lot] + (end[lot] - start[lot]) * 1e-3 : start[lot];
      const taken = schedule.lastUpTo(machine[lot], own);
      const floor = Math.max(least, last === undefined ? -Infinity : key[last], taken < 0 ? -Infinity : key[taken]);
      schedule.link(lot, own > floor ? own : justAfter(floor));
    }
    if (isBatch || !hasLoads) latest.set(machine[lot], lot);
  };
  sorted.forEach(link);
}

/** Moving one lot of an order with small buffers can move all others. Beyond so many, those at a buffer keep their waits. */
const MOST_TIGHT = 300;

/** Lets waiting lots start as early as they can, unless waiting is better. Then forgets the waits that bind nothing. */
export function dropIdleWaits(timing: Timing, lots: readonly number[]): void {
  const { schedule, ledger } = timing;
  const waiting = lots.filter((lot) => schedule.wait[lot] > 0 || schedule.stay[lot] > 0);
  const { hasOthers } = schedule.capacities;
  /** The lots that moved in the last attempt. */
  let moved: readonly number[] = waiting;
  const drop = (some: readonly number[]): boolean => {
    const before = ledger.score;
    const starts = some.map((lot) => schedule.start[lot]);
    for (const lot of some) {
      schedule.setWait(lot, 0);
      schedule.set(schedule.stay, lot, 0);
    }
    if (hasOthers) timing.settleGently();
    else timing.settle();
    const worse = isBetter(before, ledger);
    if (worse && hasOthers) moved = some.filter((lot, at) => schedule.start[lot] !== starts[at]);
    if (worse) timing.rollBack();
    else schedule.commit();
    return !worse;
  };
  if (drop(waiting)) return;
  // Where lots share people, timing one costs more, so those that would not move anyway are tried together.
  const movers = new Set(moved);
  const rest = hasOthers && drop(waiting.filter((lot) => !movers.has(lot))) ? [...movers] : waiting;
  if (hasOthers) rest.sort((a, b) => schedule.key[a] - schedule.key[b]);
  const { taskOf } = schedule.network;
  const tight = rest.filter((lot) => taskOf[lot].job.mayOverflow);
  const hasTooMany = tight.length > MOST_TIGHT;
  if (hasTooMany) drop(tight.filter((lot) => ![...taskOf[lot].inputs, ...taskOf[lot].outputs].some(overflows)));
  for (const lot of rest) if (!hasTooMany || !taskOf[lot].job.mayOverflow) drop([lot]);
}
