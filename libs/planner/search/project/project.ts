import { ALWAYS } from "#model/calendar";
import { cached, greatest, sum } from "#model/collections";
import { takenBy } from "#model/material";
import { runTime } from "#model/product";
import { isWhole, NOISE } from "#model/tolerance";
import type { Option } from "../../capacity/bookings.js";
import { holdsOne, runsLoads } from "../../capacity/kinds.js";
import { poolOf } from "../../capacity/pool.js";
import type { Incumbent } from "../../incumbent.js";
import type { Network } from "../../schedule/network.js";
import type { Task } from "../../schedule/task.js";
import { proposeWholeSteps } from "../whole-steps.js";
import { arcsOf, type Arcs } from "./arcs.js";

/** The searches of a project count their work in periods looked at. */
export const TICKS_PER_WORK = 0.005;
/** Whole times are kept exactly up to this mean. Others are rounded up to periods, of which a lot then has so many. */
const PERIODS = { exact: 60, rounded: 16 };

/** Whether all orders are new, each step is one lot without a setup, and everyone and everything is always there. */
export function isProject({ problem, tasks, lotCount }: Network): boolean {
  const { resources, materials } = problem.shop.supplies;
  return (
    problem.fixed.lots.length + problem.previous.lots.length === 0 &&
    lotCount === tasks.length &&
    resources.every(({ calendar, absent }) => calendar === ALWAYS && absent.length === 0) &&
    materials.every(({ receipts }) => receipts.length === 0) &&
    tasks.every(
      (task) =>
        task.maxLots === 1 &&
        task.waits.length === 0 &&
        !task.job.mayOverflow &&
        optionsOf(task).length > 0 &&
        task.choices.every(
          ({ option: { machine, setupTimes } }) =>
            !runsLoads(machine) &&
            machine.calendar === ALWAYS &&
            machine.blocked.length === 0 &&
            setupTimes.every((time) => time === 0),
        ),
    )
  );
}

function optionsOf({ choices, open }: Task): Option[] {
  return choices
    .filter(({ most }) => most >= open - NOISE)
    .map(({ option }) => option)
    .sort((a, b) => runTime(a.mode, open) - runTime(b.mode, open));
}

/**
 * A project in flat arrays, with times in whole periods. Machines, crews and tools are all rows with a capacity, and
 * materials are budgets. It leaves out whatever else the shop has, so a plan made on it is only a proposal.
 */
export class Project {
  readonly lots: number;
  readonly period: number;
  readonly isExact: boolean;
  /** No schedule without idle time is longer. */
  readonly horizon: number;
  readonly release: Int32Array;
  readonly forwards: Arcs;
  /** The same with time running backwards. */
  readonly backwards: Arcs;
  /** The choices of lot l are [choiceStart[l], choiceStart[l + 1]), the quickest first. */
  readonly choiceStart: Int32Array;
  readonly time: Int32Array;
  /** By choice: the periods for which it would fill all rows, were it spread over them. */
  readonly load: Float64Array;
  /** Choice c needs amount[d] of row[d], for d in [needStart[c], needStart[c + 1]). */
  readonly needStart: Int32Array;
  readonly row: Int32Array;
  readonly amount: Float64Array;
  readonly capacity: number[] = [];
  readonly budgets: number;
  /** At choice × budgets + budget: the share of it that the choice takes. */
  readonly use: Float64Array;
  private readonly options: Option[];
  private readonly rows = new Map<object, number>();

  constructor(readonly network: Network) {
    const { tasks, problem } = network;
    const byLot = tasks.map(optionsOf);
    const choices = byLot.flatMap((own, lot) => own.map((option) => ({ option, quantity: tasks[lot].open })));
    const times = choices.map(({ option, quantity }) => runTime(option.mode, quantity));
    const mean = sum(times, (time) => time) / times.length;
    this.lots = tasks.length;
    this.options = byLot.flat();
    this.isExact = mean <= PERIODS.exact && times.every((time) => isWhole(time));
    this.period = this.isExact ? 1 : mean / PERIODS.rounded;
    const inPeriods = (time: number): number => Math.ceil(time / this.period - NOISE);
    this.time = Int32Array.from(times, inPeriods);
    this.release = Int32Array.from(tasks, ({ job }) => inPeriods(job.earliest - problem.now));
    this.choiceStart = startsOf(byLot);
    const timesByLot = tasks.map((_, lot) => this.time.subarray(this.choiceStart[lot], this.choiceStart[lot + 1]));
    [this.forwards, this.backwards] = arcsOf(network, timesByLot, inPeriods);
    this.horizon =
      greatest(tasks, ({ job }) => inPeriods(job.earliest - problem.now)) +
      sum(timesByLot, (own) => own[own.length - 1]) +
      this.forwards.idleTime;

    const needs = choices.map(({ option, quantity }) => [...this.needsOf(option, quantity)]);
    this.needStart = startsOf(needs);
    this.row = Int32Array.from(needs.flat(), ([row]) => row);
    this.amount = Float64Array.from(needs.flat(), ([, amount]) => amount);
    this.load = Float64Array.from(
      needs,
      (own, at) => this.time[at] * sum(own, ([row, amount]) => amount / this.capacity[row] / this.capacity.length),
    );

    const { materials } = problem.shop.supplies;
    this.budgets = materials.length;
    this.use = new Float64Array(choices.length * materials.length);
    choices.forEach(({ option, quantity }, at) => {
      for (const use of option.mode.uses)
        this.use[at * this.budgets + use.material.index] =
          takenBy(use, quantity) / Math.max(NOISE, use.material.supplied[0]);
    });
  }

  makespanOf(choice: Int32Array, start: Int32Array): number {
    let makespan = 0;
    for (let lot = 0; lot < this.lots; lot++) makespan = Math.max(makespan, start[lot] + this.time[choice[lot]]);
    return makespan;
  }

  /** Has the engine time these decisions, and offers the result. */
  propose(incumbent: Incumbent, choice: Int32Array, start: Int32Array): void {
    const { tasks, problem } = this.network;
    const lengthOf = (lot: number): number => this.time[choice[lot]];
    const lots = [...tasks.keys()].sort((a, b) => start[a] - start[b] || lengthOf(a) - lengthOf(b) || a - b);
    const waitOf = (lot: number): number | undefined =>
      tasks[lot].job.lags.length > 0 ? problem.now + start[lot] * this.period : undefined;
    proposeWholeSteps(
      incumbent,
      lots.map((lot) => ({ lot, option: this.options[choice[lot]], wait: waitOf(lot) })),
    );
  }

  /** By row. Where crews have several trades, there is a row for each trade and one for all together. */
  private needsOf({ machine, mode }: Option, quantity: number): Map<number, number> {
    const needs = new Map<number, number>();
    const add = (owner: object, capacity: number, amount: number): void => {
      const row = cached(this.rows, owner, () => this.capacity.push(capacity) - 1);
      needs.set(row, (needs.get(row) ?? 0) + amount);
    };
    if (holdsOne(machine)) add(machine, 1, 1);
    else if (machine.capacity < Infinity) add(machine, machine.capacity, quantity * mode.size);
    for (const { skill, amount } of mode.runNeeds) {
      const pool = poolOf(mode.supplies, skill);
      const heads = (crews: readonly { count: number }[]): number => sum(crews, ({ count }) => count);
      add(pool.able[pool.tradeOf(skill)], heads(skill.resources), amount);
      if (pool.able.length > 1) add(pool, heads(pool.crews), amount);
    }
    return needs;
  }
}

function startsOf(lists: readonly (readonly unknown[])[]): Int32Array {
  const starts = new Int32Array(lists.length + 1);
  lists.forEach(({ length }, at) => (starts[at + 1] = starts[at] + length));
  return starts;
}
