import { objectiveOf, zeroTerms } from "#model/check/objective";
import { greatest, groupBy, least, sum } from "#model/collections";
import { awaitedFirst } from "#model/links";
import type { Machine } from "#model/machine";
import { releaseOf } from "#model/order";
import type { Terms } from "#model/plan";
import { runTime } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { timesAlone } from "./capacity/alone.js";
import { holdsOne } from "./capacity/kinds.js";
import { shortestRun } from "./milp/time-windows.js";
import { leastTerms } from "./objective.js";
import type { Network } from "./schedule/network.js";
import { leastTotal, mayHaveSpareLot, type Edge, type Job, type Task } from "./schedule/task.js";
import { suppliesFrom } from "./shortages.js";

/** How early a lot of a task could run on one machine, with the whole shop to its order. */
interface Earliest {
  readonly machine: Machine;
  readonly start: number;
  readonly end: number;
}

export interface Bounds {
  /** By job. */
  readonly completions: readonly number[];
  readonly terms: Terms;
  readonly objective: number;
}

/** Lower bounds that need no solver. They hold for plans from scratch; with fixed lots, they are all 0. */
export function quickBounds(network: Network): Bounds {
  if (!network.isFromScratch) return { completions: network.jobs.map(() => 0), terms: zeroTerms(), objective: 0 };
  const heads = new Map<Task, number>();
  const completions: number[] = [];
  for (const job of awaitedFirst(network.jobs, ({ order }) => order))
    completions[job.index] = earliestCompletion(network, job, completions, heads);
  const terms = leastTerms(network.problem.orders, completions);
  terms.makespan = Math.max(terms.makespan, workloadBound(network, heads));
  if (network.options.all.some(({ mode }) => mode.costPerLot + mode.costPerUnit > 0))
    terms.productionCost = sum(network.tasks, (task) =>
      leastTotal(task, (mode) => ({ perLot: mode.costPerLot, perUnit: mode.costPerUnit })),
    );
  return { completions, terms, objective: objectiveOf(network.problem.shop, terms) };
}

function earliestCompletion(
  { problem }: Network,
  job: Job,
  completions: readonly number[],
  heads: Map<Task, number>,
): number {
  const earliest: Earliest[][] = [];
  const lastEnds: number[] = [];
  const arrival = ({ from, input, lags, to: target }: Edge, to: Machine): number => {
    const needsAll = target.maxLots === 1 && input.transferLots === 1;
    if (from.stock && !(needsAll && input.ratio * target.open > from.stock + TOLERANCE)) return 0;
    const cooling = Math.max(
      0,
      ...lags.filter((lag) => lag.type === "end-start" && !lag.fromMachine && !lag.toMachine).map(({ min }) => min),
    );
    return least(earliest[from.step.index], ({ machine, start, end }) => {
      const { time } = problem.shop.transport.route(job.order.product, machine, to);
      return input.transferLots > 1 ? start + time : end + Math.max(time, cooling);
    });
  };
  for (const task of job.tasks) {
    if (task.open <= 0) {
      const { underWay: mode, rest } = task.work;
      const times = mode && timesAlone(mode, runTime(mode, rest), 0, job.earliest, 0);
      earliest.push(times ? [{ machine: mode.machine, start: times.start, end: times.end }] : []);
      lastEnds.push(times ? times.end : releaseOf(job.order));
      continue;
    }
    const awaited = greatest(task.waits, ({ from }) => completions[from.job.index]);
    const own = task.choices.map(({ option: { machine, mode, leastSetup }, least: smallest, most }) => {
      const ready = Math.max(job.earliest, awaited, ...task.inputs.map((edge) => arrival(edge, machine)));
      const size = task.maxLots === 1 ? most : smallest;
      const supplied = suppliesFrom(mode, size, ready);
      const { start, end } = timesAlone(
        mode,
        runTime(mode, size),
        leastSetup,
        job.earliest,
        supplied < Infinity ? supplied : ready,
      );
      return { machine, start, end };
    });
    earliest.push(own);
    heads.set(
      task,
      least(own, ({ start }) => start),
    );
    // Even all its machines at once need this long; and the last lot of an only input still has to be used.
    const speed = sum(
      task.choices,
      ({ option, maxLots }) =>
        (holdsOne(option.machine) ? 1 : Math.min(maxLots, task.maxLots)) / option.mode.timePerUnit,
    );
    const afterInputs = task.inputs
      .filter(({ from, input }) => from.outputs.length === 1 && input.transferLots === 1 && !mayHaveSpareLot(from))
      .map(({ from }) => lastEnds[from.step.index] + shortestRun(task));
    lastEnds.push(
      Math.max(
        least(own, ({ end }) => end),
        least(own, ({ start }) => start) + task.open / speed,
        ...afterInputs,
      ),
    );
  }
  return lastEnds[lastEnds.length - 1];
}

/** The work that only a certain group of single machines can do, shared evenly, between its least head and tail. */
function workloadBound({ tasks }: Network, heads: ReadonlyMap<Task, number>): number {
  const tails = new Map<Task, number>();
  // A spare lot, and whatever feeds it, may end after its order is complete.
  const unhurried = new Set<Task>();
  for (const task of tasks.toReversed()) {
    if (mayHaveSpareLot(task) || task.outputs.some(({ to }) => unhurried.has(to))) unhurried.add(task);
    const onward = task.outputs
      .filter(({ to }) => to.open > 0)
      .map(({ to, input }) => (input.transferLots > 1 ? 0 : (tails.get(to) ?? 0) + shortestRun(to)));
    tails.set(task, onward.length > 0 ? Math.min(...onward) : 0);
  }
  const onSingles = tasks.filter(
    (task) => task.open > 0 && !unhurried.has(task) && task.choices.every(({ option }) => holdsOne(option.machine)),
  );
  const groups = [
    ...groupBy(onSingles, ({ choices }) => choices.map(({ option }) => option.machine.index).join()).values(),
  ].map((members) => ({
    machines: [...new Set(members[0].choices.map(({ option }) => option.machine))],
    work: sum(members, ({ choices, open }) => least(choices, ({ option }) => runTime(option.mode, open))),
    head: least(members, (task) => heads.get(task) ?? 0),
    tail: least(members, (task) => tails.get(task) ?? 0),
  }));
  // Comparing every group with every other is quadratic, so only the busiest are tried.
  const busiest = groups.toSorted((a, b) => b.work / b.machines.length - a.work / a.machines.length).slice(0, 100);
  const sets = [
    ...busiest.map(({ machines }) => new Set(machines)),
    new Set(groups.flatMap(({ machines }) => machines)),
  ];
  return greatest(sets, (set) => {
    const within = groups.filter(({ machines }) => machines.every((machine) => set.has(machine)));
    if (within.length === 0) return 0;
    return (
      least(within, ({ head }) => head) + sum(within, ({ work }) => work) / set.size + least(within, ({ tail }) => tail)
    );
  });
}
