import { objectiveOf } from "#model/check/objective";
import { greatest, groupBy, least, lookUp, sum } from "#model/collections";
import { awaitedFirst } from "#model/links";
import type { Machine } from "#model/machine";
import { releaseOf } from "#model/order";
import type { Lot, Terms } from "#model/plan";
import { productionCost, runTime } from "#model/product";
import { modeOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { timesAlone } from "./capacity/alone.js";
import { holdsOne } from "./capacity/kinds.js";
import { shortestRun } from "./milp/time-windows.js";
import { fittingRoutings } from "./misfits.js";
import { leastTerms, weighsInterest } from "./objective.js";
import { maySpare, tailsOf } from "./relaxation/tails.js";
import { leastInterestLoss } from "./schedule/interest.js";
import type { Network } from "./schedule/network.js";
import { leastTotal, type Edge, type Job, type Task } from "./schedule/task.js";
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

/** What the fixed lots of a running plant settle. A plan from scratch has none. */
interface Settled {
  readonly lots: ReadonlyMap<Task, readonly Lot[]>;
  /** By machine: no new lot begins there before this. */
  readonly freeFrom: readonly number[];
}

/** Lower bounds that need no solver. In a running plant, they hold for the plans that keep its fixed lots as they are. */
export function quickBounds(network: Network): Bounds {
  const { shop, history } = network.problem;
  const settled = settledOf(network);
  const heads = new Map<Task, number>();
  const completions: number[] = [];
  const routings = network.jobs.map((job) => fittingRoutings(job, network.problem));
  for (const { index } of awaitedFirst(network.jobs, ({ order }) => order))
    completions[index] = least(routings[index], (job) => earliestCompletion(network, job, settled, completions, heads));
  const wanted = network.jobs.filter((job) => job.wanted);
  const terms = leastTerms(
    wanted.map(({ order }) => order),
    wanted.map(({ index }) => completions[index]),
  );
  terms.makespan = Math.max(terms.makespan, workloadBound(network, routings, heads));
  terms.overtimeCost = network.problem.shop.overtime.offers.costOf(network.problem.fixed.overtime);
  if (network.options.all.some(({ mode }) => mode.costPerLot + mode.costPerUnit > 0))
    terms.productionCost = sum(routings, (jobs) => least(jobs, leastProductionCost));
  for (const [{ job }, lots] of settled.lots)
    terms.productionCost += sum(lots, (lot) => productionCost(modeOf(shop, job.order, lot), lot.quantity));
  terms.setupCost = sum(history.begun.values(), ({ setupCost }) => setupCost);
  if (weighsInterest(shop.scenario))
    terms.interestLoss = leastInterestLoss(network.problem, routings, completions, settled.lots);
  return { completions, terms, objective: objectiveOf(shop, terms) };
}

function settledOf(network: Network): Settled {
  const { shop, fixed, history, now } = network.problem;
  const lots = network.isFromScratch ? [] : fixed.lots;
  const freeFrom = shop.machines.map((machine) => (holdsOne(machine) && history.lastLots.get(machine.id)?.end) || 0);
  for (const { id, machine: name, setupStart, end } of lots) {
    const machine = shop.machineById.get(name);
    if (machine && holdsOne(machine) && setupStart < now && history.begun.get(id)?.finished === false)
      freeFrom[machine.index] = Math.max(freeFrom[machine.index], end);
  }
  return { lots: groupBy(lots, ({ id }) => network.taskOf[lookUp(network.slotOf, id)]), freeFrom };
}

function leastProductionCost({ tasks }: Job): number {
  return sum(tasks, (task) => leastTotal(task, (mode) => ({ perLot: mode.costPerLot, perUnit: mode.costPerUnit })));
}

function earliestCompletion(
  network: Network,
  job: Job,
  settled: Settled,
  completions: readonly number[],
  heads: Map<Task, number>,
): number {
  const { problem } = network;
  const earliest: Earliest[][] = [];
  /** By step: when its last lot ends, leaving out the fixed ones if it has others. */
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
    const fixed = (settled.lots.get(task) ?? []).map((lot): Earliest => ({
      machine: modeOf(problem.shop, job.order, lot).machine,
      start: lot.start,
      end: lot.end,
    }));
    if (task.open <= 0 && fixed.length > 0) {
      earliest.push(fixed);
      lastEnds.push(greatest(fixed, ({ end }) => end));
      continue;
    }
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
        Math.max(job.earliest, settled.freeFrom[machine.index]),
        supplied < Infinity ? supplied : ready,
      );
      return { machine, start, end };
    });
    earliest.push(fixed.length > 0 ? [...own, ...fixed] : own);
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
      .filter(({ from, input }) => from.outputs.length === 1 && input.transferLots === 1 && !maySpare(network, from))
      .filter(({ from }) => from.open > 0 || fixed.length === 0)
      .map(({ from }) => lastEnds[from.step.index] + shortestRun(task));
    lastEnds.push(
      Math.max(
        least(own, ({ end }) => end),
        least(own, ({ start }) => start) + task.open / speed,
        ...afterInputs,
      ),
    );
  }
  const finals = settled.lots.get(job.tasks[job.tasks.length - 1]) ?? [];
  return Math.max(lastEnds[lastEnds.length - 1], ...finals.map(({ end }) => end));
}

/**
 * The work that only a certain group of single machines can do, shared evenly, between its least head and tail. An order
 * with a choice counts with the routing that gives the group least.
 */
function workloadBound(
  network: Network,
  routings: readonly (readonly Job[])[],
  heads: ReadonlyMap<Task, number>,
): number {
  const tails = tailsOf(network, shortestRun);
  const tasks = routings.flat().flatMap((job) => job.tasks);
  const onSingles = tasks.filter(
    (task) => tails.has(task) && task.choices.every(({ option }) => holdsOne(option.machine)),
  );
  const workOf = ({ choices, open }: Task): number => least(choices, ({ option }) => runTime(option.mode, open));
  const isSure = ({ job }: Task): boolean => routings[job.index].length === 1;
  const choices = routings.filter((jobs) => jobs.length > 1);
  const groups = [
    ...groupBy(onSingles, ({ choices }) => choices.map(({ option }) => option.machine.index).join()).values(),
  ].map((members) => ({
    machines: [...new Set(members[0].choices.map(({ option }) => option.machine))],
    work: sum(members, workOf),
    sureWork: sum(members.filter(isSure), workOf),
    unsure: members.filter((task) => !isSure(task)),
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
    const unsure = new Set(within.flatMap((group) => group.unsure));
    const workThere = (job: Job): number => sum(job.tasks, (task) => (unsure.has(task) ? workOf(task) : 0));
    const work = sum(within, ({ sureWork }) => sureWork) + sum(choices, (jobs) => least(jobs, workThere));
    // Perhaps no order comes by these machines at all.
    if (within.length === 0 || (work === 0 && unsure.size > 0)) return 0;
    return least(within, ({ head }) => head) + work / set.size + least(within, ({ tail }) => tail);
  });
}
