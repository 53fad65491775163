import type { Calendar } from "#model/calendar";
import { greatest } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Random } from "#model/random";
import { fittingRoutings } from "../misfits.js";
import { commonCalendar } from "../schedule/options.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Task } from "../schedule/task.js";

/** The part of a schedule that a MILP decides anew. The rest keeps its machines, sizes and sequences. */
export interface Window {
  /** The tasks whose open quantity is divided afresh. */
  readonly tasks: readonly Task[];
  /** The lots that the window replaces. Those of other tasks keep their machine and size. */
  readonly lots: readonly number[];
  /** The machines that it may use, each with the lot that comes before the window there, or -1. */
  readonly fronts: ReadonlyMap<Machine, number>;
  /** The model measures time on this calendar's work clock, which makes pauses vanish on machines that follow it. */
  readonly axis: Calendar;
  /** Whether it covers all that is open. */
  readonly isWhole: boolean;
}

/** By default it has the tasks of every routing that an order may take, and so chooses among them. */
export function wholeWindow(schedule: Schedule, tasks: readonly Task[] = tasksToChooseFrom(schedule)): Window {
  const open = tasks.filter((task) => task.open > 0);
  const { machines } = schedule.network.problem.shop;
  return {
    tasks: open,
    lots: open.flatMap((task) => schedule.freeLotsOf(task)),
    fronts: new Map(machines.map((machine) => [machine, lastFixed(schedule, machine)])),
    axis: commonCalendar(open.flatMap(({ choices }) => choices.map(({ option }) => option))),
    isWhole: true,
  };
}

function tasksToChooseFrom({ network: { jobs, problem } }: Schedule): Task[] {
  return jobs.flatMap((job) => fittingRoutings(job, problem)).flatMap(({ tasks }) => tasks);
}

/** About `size` lots that start near the seed: on any machine, or on those that could run it and its neighbours. */
export function windowAround(schedule: Schedule, seed: number, size: number, random: Random): Window {
  const { network } = schedule;
  const task = network.taskOf[seed];
  const near = [
    task,
    ...[...task.inputs.map(({ from }) => from), ...task.outputs.map(({ to }) => to)].filter(() => random.chance(0.5)),
  ];
  const all = network.problem.shop.machines;
  const usesAll = all.length <= size && random.chance(0.5);
  const machines = new Set(usesAll ? all : near.flatMap(({ choices }) => choices.map(({ option }) => option.machine)));
  return windowOn(schedule, machines, seed, size);
}

/** About `size` of the lots that come first, on all machines. */
export function nextWindow(schedule: Schedule, size: number): Window {
  const [first] = schedule.freeLots().sort((a, b) => schedule.key[a] - schedule.key[b]);
  return windowOn(schedule, new Set(schedule.network.problem.shop.machines), first, size);
}

function windowOn(schedule: Schedule, machines: ReadonlySet<Machine>, seed: number, size: number): Window {
  const { key, network } = schedule;
  const fronts = new Map([...machines].map((machine) => [machine, lastFixed(schedule, machine)]));
  const eligible = schedule.freeLots().filter((lot) => {
    const front = fronts.get(schedule.optionOf(lot).machine);
    return front !== undefined && (front < 0 || key[lot] > key[front]);
  });
  const distance = (lot: number): number => Math.abs(key[lot] - key[seed]);
  const radius = greatest(eligible.toSorted((a, b) => distance(a) - distance(b)).slice(0, size), distance);
  const lots = eligible.filter((lot) => distance(lot) <= radius);
  const inside = new Set(lots);
  for (const [machine, fixed] of fronts) {
    let front = schedule.lastUpTo(machine.index, key[seed]);
    while (inside.has(front)) front = schedule.before[front];
    if (front >= 0 && (fixed < 0 || key[front] > key[fixed])) fronts.set(machine, front);
  }
  const tasks = [...new Set(lots.map((lot) => network.taskOf[lot]))].filter((own) =>
    schedule.freeLotsOf(own).every((lot) => inside.has(lot)),
  );
  const axis = commonCalendar(lots.map((lot) => schedule.optionOf(lot)));
  return { tasks, lots, fronts, axis, isWhole: false };
}

function lastFixed(schedule: Schedule, machine: Machine): number {
  let lot = schedule.last[machine.index];
  while (lot >= 0 && schedule.isFree(lot)) lot = schedule.before[lot];
  return lot;
}
