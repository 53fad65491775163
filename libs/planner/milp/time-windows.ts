import { greatest, least, sum } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Order } from "#model/order";
import { runTime } from "#model/product";
import type { Term } from "#model/scenario";
import type { Shop } from "#model/shop";
import { routingsOf, type Edge, type Job, type Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import type { Window } from "./window.js";

/** When a task's lots can start at the earliest and end at the latest. Every big M comes from these. */
export interface TimeWindow {
  earliest: number;
  latest: number;
  /** The least time from any of its lots' end to its order's completion. */
  tail: number;
}

/**
 * `strict` says that deadlines and limits hold, and that only plans as good as the schedule's are of interest.
 * `lastTurn` is the last change of a calendar that the axis does not hide.
 */
export function timeWindows(timing: Timing, window: Window, strict: boolean, lastTurn = 0): Map<Task, TimeWindow> {
  const { schedule } = timing;
  const { axis } = window;
  const tasks = [...new Set([...window.tasks, ...window.lots.map((lot) => schedule.network.taskOf[lot])])];
  const windows = new Map<Task, TimeWindow>();
  if (!window.isWhole) {
    const from = least(window.lots, (lot) => axis.workAt(schedule.setupStart[lot]));
    const to = greatest(window.lots, (lot) => axis.workAt(schedule.end[lot]));
    const margin = (to - from) / 2 + schedule.network.typicalTime;
    for (const task of tasks) {
      windows.set(task, {
        earliest: Math.max(axis.workAt(task.job.earliest), from - margin),
        latest: to + margin,
        tail: 0,
      });
    }
    return windows;
  }
  const horizon = lastTurn < Infinity ? safeHorizon(timing, window, lastTurn) : Infinity;
  const caps = strict ? completionCaps(timing) : undefined;
  // The least time that passes along an edge: only closed flows from lots that are all still open promise any.
  const holds = ({ input, from, to }: Edge): boolean =>
    input.transferLots === 1 && windows.has(from) && windows.has(to) && from.firstFree === from.firstLot;
  for (const task of tasks) windows.set(task, { earliest: axis.workAt(task.job.earliest), latest: horizon, tail: 0 });
  for (const [task, own] of windows) {
    for (const edge of task.inputs.filter(holds)) {
      own.earliest = Math.max(own.earliest, (windows.get(edge.from) as TimeWindow).earliest + shortestRun(edge.from));
    }
  }
  for (const [task, own] of [...windows].reverse()) {
    const tails = task.outputs.map((edge) =>
      holds(edge) ? (windows.get(edge.to) as TimeWindow).tail + shortestRun(edge.to) : 0,
    );
    // A step's only lot serves all its consumers; one of several lots may serve just one.
    if (tails.length > 0) own.tail = task.maxLots === 1 ? Math.max(...tails) : Math.min(...tails);
    const cap = caps?.[task.job.index] ?? Infinity;
    own.latest = Math.min(horizon, cap < Infinity ? axis.workAt(cap) : cap) - own.tail;
  }
  return windows;
}

export function shortestRun({ choices, maxLots, open }: Task): number {
  return least(choices, (choice) => runTime(choice.option.mode, maxLots === 1 ? open : choice.least));
}

/** After the last date that matters, some best plan is never idle on all machines, routes and lags at once. */
function safeHorizon({ schedule, ledger: { interest } }: Timing, { tasks, axis }: Window, lastTurn: number): number {
  const { problem, jobs } = schedule.network;
  const { shop, fixed } = problem;
  // No plan waits for a block that outlasts the clock.
  const blocksOf = ({ blocked }: Machine): Machine["blocked"] => blocked.filter(({ to }) => to < shop.clock.end);
  const materials = new Set(
    tasks.flatMap(({ choices }) => choices.flatMap(({ option }) => option.mode.uses.map(({ material }) => material))),
  );
  const dates = [
    ...jobs.flatMap(({ earliest, order }) => [earliest, paysForEarliness(shop, order) ? (order.due ?? 0) : 0]),
    // A model with interest proves nothing, but has room for the waiting that there is, and for orders that gain by it.
    ...(interest?.mostSaved ? schedule.completion : []),
    ...jobs.flatMap((job) => (interest?.gainOf(job) ? (job.order.deadline ?? job.order.due ?? 0) : [])),
    ...shop.machines.filter(gainsByBlocks).map((machine) => blocksOf(machine).at(-1)?.to ?? 0),
    ...fixed.lots.map(({ end }) => end),
    ...[...materials].flatMap(({ receipts }) => receipts.findLast((time) => time < shop.clock.end) ?? []),
    lastTurn,
  ];
  const { defaultTime, routes = [] } = shop.scenario.transport;
  const transit = Math.max(
    defaultTime,
    greatest(routes, ({ time = 0 }) => time),
  );
  const work = sum(tasks, ({ choices, maxLots, open }) => {
    const perLot = greatest(
      choices,
      ({ option: { mode, setupTimes } }) =>
        Math.max(mode.timePerLot, mode.maxTime) + greatest(setupTimes, (time) => time),
    );
    return Math.max(
      0,
      maxLots * (perLot + transit) + open * greatest(choices, ({ option }) => option.mode.timePerUnit),
    );
  });
  const lags = sum(jobs.flatMap(routingsOf), ({ lags: binding, tasks: own }) =>
    sum(
      binding,
      ({ min, max, from, to }) => Math.max(0, min, -max) * (own[from.index].maxLots + own[to.index].maxLots),
    ),
  );
  let last = axis.workAt(
    Math.max(
      0,
      greatest(dates, (date) => date),
    ),
  );
  // Any other block matters only if the work could reach it.
  for (const { from, to } of shop.machines.flatMap(blocksOf).sort((a, b) => a.from - b.from))
    if (axis.workAt(from) <= last + work + lags) last = Math.max(last, axis.workAt(to));
  return last + work + lags;
}

/** Otherwise no plan waits for the due date, which may be the year 9999. */
function paysForEarliness({ scenario: { objective, limits } }: Shop, order: Order): boolean {
  const matters = (term: Term): boolean => Boolean(objective[term]) || limits?.[term] !== undefined;
  return matters("deviation") || (matters("dueDateCost") && order.earlyCostPerTime + order.earlyFee > 0);
}

/** A block can be worth waiting for: it spares a changeover, and its time does not count as busy. */
function gainsByBlocks({ kind, changeovers, minBusy, maxBusy }: Machine): boolean {
  return kind === "single" ? changeovers.size > 0 || minBusy > 0 : maxBusy < Infinity;
}

export function holdsPlan({ schedule, ledger }: Timing): boolean {
  return ledger.fault === 0 && schedule.network.jobs.every((job) => !job.wanted || schedule.completion[job.index] >= 0);
}

/** For each job, the completion beyond which a plan misses a deadline or limit, or is worse than the schedule. */
function completionCaps(timing: Timing): number[] {
  const { schedule, ledger } = timing;
  const { jobs, problem } = schedule.network;
  const { objective, limits } = problem.shop.scenario;
  const isPlan = holdsPlan(timing);
  // Interest that is saved on costs can make up for a later completion.
  const most = ledger.cost + (objective.interestLoss ?? 0) * (ledger.interest?.mostSaved ?? 0);
  const exceeds = (job: Job, completion: number): boolean => {
    const tardiness = Math.max(0, completion - (job.order.due ?? Infinity));
    const maxima = (objective.makespan ?? 0) * completion + (objective.maxTardiness ?? 0) * tardiness;
    return maxima + ledger.costAt(job, completion) > most + 1e-6 * (1 + Math.abs(most));
  };
  return jobs.map((job) => {
    const { deadline = Infinity, due = 0 } = job.order;
    const given = Math.min(deadline, limits?.makespan ?? Infinity);
    let [within, beyond] = [Math.max(due, schedule.completion[job.index]), 1e12];
    if (!isPlan || !exceeds(job, beyond)) return given;
    while (beyond - within > 1e-3) {
      const middle = (within + beyond) / 2;
      if (exceeds(job, middle)) beyond = middle;
      else within = middle;
    }
    const makespanCap = objective.makespan ? most / objective.makespan + 1e-3 : Infinity;
    return Math.min(given, makespanCap, Math.ceil(beyond));
  });
}
