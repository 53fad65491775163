import { ALWAYS, type Calendar } from "#model/calendar";
import { greatest, groupBy, least } from "#model/collections";
import type { Interval } from "#model/interval";
import type { Machine } from "#model/machine";
import { runTime } from "#model/product";
import { holdsOne } from "../capacity/kinds.js";
import { shortestRun } from "../milp/time-windows.js";
import type { Network } from "../schedule/network.js";
import { routingsOf, type Choice, type Job, type Task } from "../schedule/task.js";
import { Periods, tableFor } from "./periods.js";
import { tailsOf } from "./tails.js";

/** The machine time that one step of an order takes at least. */
export interface Load {
  /** In steps: all of it is done so long before the order is complete. */
  readonly tail: number;
  /** The machines that it can use, and the time that all of it would take on each. */
  readonly machines: Int32Array;
  readonly times: Float64Array;
}

/** What the orders want of the machines, and what these have. It leaves out all other rules. */
export interface Demand {
  readonly periods: Periods;
  readonly orders: readonly { readonly job: Job; readonly loads: readonly Load[] }[];
  /** The machines that have work, by workshop. */
  readonly workshops: readonly (readonly number[])[];
  /** A table by machine and border. */
  readonly supply: Float64Array;
}

/** Undefined if no work needs a machine's time. */
export function demandOf(network: Network): Demand | undefined {
  const { shop } = network.problem;
  const takesTime = (task: Task): boolean =>
    task.open > 0 && task.choices.length > 0 && task.choices.every((choice) => timeOf(task, choice) > 0);
  const tasks = network.tasks.filter(takesTime);
  if (tasks.length === 0) return undefined;
  const shared = new Float64Array(shop.machines.length);
  for (const task of tasks)
    for (const choice of task.choices)
      shared[choice.option.machine.index] += timeOf(task, choice) / task.choices.length;
  const used = shop.machines.filter(({ index }) => shared[index] > 0);
  const [axis] = [...groupBy(used, ({ calendar }) => calendar)].sort((a, b) => b[1].length - a[1].length)[0];
  const from = least(tasks, ({ job }) => job.earliest);
  // Once the busiest machine has had time for its share, no machine's time is scarce.
  const to = greatest(used, ({ calendar, index }) => calendar.endOf(calendar.workAt(from) + shared[index]));
  const periods = new Periods(axis, from, Math.min(to, shop.clock.end));
  if (!(periods.step > 0 && periods.step < Infinity)) return undefined;

  const tails = tailsOf(network, (task) => runOnAxis(task, axis));
  const loadOf = (task: Task): Load => ({
    tail: Math.floor((tails.get(task) ?? 0) / periods.step),
    machines: Int32Array.from(task.choices, ({ option }) => option.machine.index),
    times: Float64Array.from(task.choices, (choice) => timeOf(task, choice)),
  });
  const loadsOf = (job: Job): Load[] => job.tasks.filter((task) => takesTime(task) && tails.has(task)).map(loadOf);
  const orders = network.jobs
    .map((job) => ({ job, loads: routingsOf(job).map(loadsOf).reduce(inCommon) }))
    .filter(({ loads }) => loads.length > 0);
  const supply = tableFor(shop.machines.length);
  const fixed = groupBy(network.problem.fixed.lots, ({ machine }) => machine);
  for (const machine of used) {
    const lots = holdsOne(machine) && !network.isFromScratch ? (fixed.get(machine.id) ?? []) : [];
    const busy = lots.map(({ setupStart, end }) => ({ from: setupStart, to: end }));
    periods.addWorkingTime(supply, machine, joined([...machine.blocked, ...busy]));
  }
  const workshops = [...groupBy(used, ({ workshop }) => workshop).values()].map((own) => own.map(({ index }) => index));
  return { periods, workshops, supply, orders };
}

/** What an order wants by either of two routings: the lesser of each pair of loads that have the same machines. */
function inCommon(loads: readonly Load[], others: readonly Load[]): Load[] {
  const unpaired = groupBy(others, ({ machines }) => machines.join());
  return loads.flatMap(({ tail, machines, times }) => {
    const other = unpaired.get(machines.join())?.shift();
    if (!other) return [];
    return {
      tail: Math.min(tail, other.tail),
      machines,
      times: times.map((time, at) => Math.min(time, other.times[at])),
    };
  });
}

/** A lot of any size takes at least its share of this. In a multi-order machine, it takes only the room that it fills. */
function timeOf({ open }: Task, { option: { machine, mode, leastSetup }, least: smallest, most }: Choice): number {
  if (holdsOne(machine)) return ((leastSetup + runTime(mode, most)) * open) / most;
  return (runTime(mode, smallest) * open * mode.size) / machine.capacity;
}

/** A machine with other shifts may do it all while the axis stands still. */
function runOnAxis(task: Task, axis: Calendar): number {
  const follows = ({ calendar }: Machine): boolean => axis === ALWAYS || calendar === axis;
  return task.choices.every(({ option }) => follows(option.machine)) ? shortestRun(task) : 0;
}

/** The same time, in spans that do not overlap. */
function joined(spans: Interval[]): Interval[] {
  let reached = -Infinity;
  return spans
    .sort((a, b) => a.from - b.from)
    .flatMap(({ from, to }) => {
      const rest = { from: Math.max(from, reached), to };
      reached = Math.max(reached, to);
      return rest.to > rest.from ? [rest] : [];
    });
}
