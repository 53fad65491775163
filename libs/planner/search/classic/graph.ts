import { ALWAYS } from "#model/calendar";
import { runTime } from "#model/product";
import { TERMS } from "#model/scenario";
import { holdsOne } from "../../capacity/kinds.js";
import { isMakespanOnly } from "../../objective.js";
import type { Network } from "../../schedule/network.js";

/** A window is made of chains, so a shop whose steps branch is classic only while it needs none. */
const MOST_BRANCHED_LOTS = 1200;

/** Whether the problem is the makespan of a classic (flexible) job shop, with or without assembly. */
export function isClassic(network: Network): boolean {
  return (
    isMakespanOnly(network.problem.shop.scenario) &&
    isPlain(network) &&
    (network.tasks.length <= MOST_BRANCHED_LOTS || !hasBranches(network))
  );
}

/** Whether it is the tardiness or flow time of a job shop with chains of steps, and no choice of machines. */
export function isClassicLateness(network: Network): boolean {
  const { tasks, jobs, problem } = network;
  return (
    TERMS.every((term) => term === "tardiness" || term === "flowTime" || !problem.shop.scenario.objective[term]) &&
    problem.hedging === "none" &&
    problem.horizonEnd === Infinity &&
    tasks.length > jobs.length &&
    tasks.every(({ choices }) => choices.length === 1) &&
    isPlain(network) &&
    !hasBranches(network)
  );
}

function hasBranches({ tasks }: Network): boolean {
  return tasks.some(({ inputs, outputs }) => inputs.length > 1 || outputs.length > 1);
}

/** One lot a step, on single machines that always work, and no setups, transport, lags, buffers, deadlines or limits. */
function isPlain({ problem, tasks, jobs, choosers }: Network): boolean {
  const { limits = {}, transport } = problem.shop.scenario;
  return (
    choosers.length === 0 &&
    TERMS.every((term) => limits[term] === undefined) &&
    problem.fixed.lots.length + problem.previous.lots.length === 0 &&
    transport.defaultTime === 0 &&
    !transport.routes?.length &&
    problem.shop.machines.every(({ minBusy, maxBusy }) => minBusy === 0 && maxBusy === Infinity) &&
    jobs.every(
      ({ order, product, isTied }) =>
        order.deadline === undefined && !order.after && !order.progress && product.lags.length === 0 && !isTied,
    ) &&
    tasks.every(
      ({ maxLots, inputs, choices }) =>
        maxLots === 1 &&
        inputs.every(({ input }) => input.transferLots === 1) &&
        choices.every(
          ({ option: { machine, mode, setupTimes } }) =>
            mode.index + mode.runNeeds.length + mode.uses.length === 0 &&
            holdsOne(machine) &&
            machine.calendar === ALWAYS &&
            machine.blocked.length === 0 &&
            setupTimes.every((time) => time === 0),
        ),
    )
  );
}

export interface Solution {
  readonly makespan: number;
  /** The lots in an order that respects jobs and machines. */
  readonly order: Int32Array;
  readonly choice: Int32Array;
}

/** Lots in chains, each with the machines that it may use. The lots of a chain have consecutive numbers. */
export interface Layout {
  readonly machines: number;
  // The choices of lot l are [choiceStart[l], choiceStart[l + 1]).
  readonly choiceStart: Int32Array;
  readonly choiceMachine: Int32Array;
  readonly choiceTime: Float64Array;
  /** By chain: its last lot. */
  readonly finals: Int32Array;
}

/** A classic problem's graph. Lot numbers are the network's. */
export function graphOf(network: Network): Graph {
  const { tasks, jobs, problem } = network;
  const choiceStart = new Int32Array(tasks.length + 1);
  const [machines, times]: number[][] = [[], []];
  tasks.forEach(({ choices, open }, lot) => {
    for (const { option, most } of choices) {
      if (most < open - 1e-7) continue;
      machines.push(option.machine.index);
      times.push(runTime(option.mode, open));
    }
    choiceStart[lot + 1] = machines.length;
  });
  const graph = new Graph({
    machines: problem.shop.machines.length,
    choiceStart,
    choiceMachine: Int32Array.from(machines),
    choiceTime: Float64Array.from(times),
    finals: Int32Array.from(jobs, (job) => job.tasks[job.tasks.length - 1].firstLot),
  });
  for (const { index, earliest } of jobs) graph.end[graph.chainEdge(index)] = earliest;
  if (!hasBranches(network)) return graph;
  const sources = tasks.map(({ inputs }) => inputs.map(({ from }) => from.firstLot));
  const targets = tasks.map(({ outputs }) => outputs.map(({ to }) => to.firstLot));
  graph.branches = { sources, targets };
  tasks.forEach(({ job }, lot) => {
    graph.jobBefore[lot] = sources[lot][0] ?? graph.chainEdge(job.index);
    graph.jobAfter[lot] = targets[lot][0] ?? graph.chainEdge(job.index);
  });
  return graph;
}

/**
 * A classic job shop, or a window of one, as a disjunctive graph. The numbers from `size` on are edges of the plan: one
 * for each machine and chain, which closes its lots into a ring. An edge's `end` says when the first of them may start,
 * and its `tail` what follows the last. So every lot has all its neighbours, which spares the inner loops their branches.
 */
export class Graph implements Layout {
  readonly size: number;
  readonly machines: number;
  readonly choiceStart: Int32Array;
  readonly choiceMachine: Int32Array;
  readonly choiceTime: Float64Array;
  readonly finals: Int32Array;
  readonly jobBefore: Int32Array;
  readonly jobAfter: Int32Array;
  readonly choice: Int32Array;
  readonly time: Float64Array;
  /** Neighbours on the machine. A chain's edge has its last lot before it. */
  readonly before: Int32Array;
  readonly after: Int32Array;
  /** The earliest end of each lot, and the longest path from its start to the end of the plan. */
  readonly end: Float64Array;
  readonly tail: Float64Array;
  /** A topological order, and each lot's position in it. */
  readonly order: Int32Array;
  readonly position: Int32Array;
  /** A longest path ends at this edge or a later one. In a window, that includes the machines'. */
  readonly firstExit: number;
  makespan = 0.5;
  /** By lot, where steps branch. `jobBefore` is then the source that ends last, and `jobAfter` the target with the longest tail. */
  branches: { readonly sources: number[][]; readonly targets: number[][] } | undefined = undefined;
  /** If not, a move updates only the ends. */
  keepsTails = true;
  private readonly marked: Uint8Array;
  private readonly shifted: Int32Array;

  constructor({ machines, choiceStart, choiceMachine, choiceTime, finals }: Layout, isWindow: boolean = false) {
    const size = (this.size = choiceStart.length - 1);
    const nodes = size + machines + finals.length;
    this.machines = machines;
    this.choiceStart = choiceStart;
    this.choiceMachine = choiceMachine;
    this.choiceTime = choiceTime;
    this.finals = finals;
    this.firstExit = isWindow ? size : size + machines;
    this.jobBefore = new Int32Array(size).map((_, lot) => lot - 1);
    this.jobAfter = new Int32Array(size).map((_, lot) => lot + 1);
    this.choice = new Int32Array(size);
    this.time = new Float64Array(size);
    this.before = new Int32Array(nodes);
    this.after = new Int32Array(nodes);
    this.end = new Float64Array(nodes);
    this.tail = new Float64Array(nodes);
    this.order = new Int32Array(size);
    this.position = new Int32Array(size);
    this.marked = new Uint8Array(nodes);
    this.shifted = new Int32Array(size);
    finals.forEach((last, chain) => {
      this.jobBefore[chain > 0 ? finals[chain - 1] + 1 : 0] = this.jobAfter[last] = this.chainEdge(chain);
      this.before[this.chainEdge(chain)] = last;
    });
  }

  machineEdge(machine: number): number {
    return this.size + machine;
  }

  chainEdge(chain: number): number {
    return this.size + this.machines + chain;
  }

  /** Midway between the lot's earliest and latest start. */
  middleOf(lot: number): number {
    return (this.end[lot] - this.time[lot] + this.makespan - this.tail[lot]) / 2;
  }

  save(): Solution {
    return { makespan: this.makespan, order: this.order.slice(), choice: this.choice.slice() };
  }

  load({ order, choice }: Pick<Solution, "order" | "choice">): void {
    const { size } = this;
    this.order.set(order);
    this.choice.set(choice);
    for (let edge = size; edge < size + this.machines; edge++) this.join(edge, edge);
    for (let at = size - 1; at >= 0; at--) {
      const lot = order[at];
      const edge = this.machineEdge(this.choiceMachine[choice[lot]]);
      this.position[lot] = at;
      this.time[lot] = this.choiceTime[choice[lot]];
      this.join(lot, this.after[edge]);
      this.join(edge, lot);
    }
    this.retime(0, size - 1);
  }

  /** False only if no path can lead from one lot to the other. */
  mayReach(from: number, to: number): boolean {
    const { size, end, tail, time, position } = this;
    if (from >= size || to >= size || position[from] > position[to]) return false;
    return from === to || (end[from] <= end[to] - time[to] + 1e-9 && tail[from] - time[from] >= tail[to] - 1e-9);
  }

  /** Whether the lot may feed the other, or one that it waits for. */
  mayFeed(lot: number, other: number): boolean {
    const { branches } = this;
    if (!branches) return this.mayReach(this.jobAfter[lot], other);
    for (const target of branches.targets[lot]) if (this.mayReach(target, other)) return true;
    return false;
  }

  /** Whether the lot's material may wait for the other. */
  mayNeed(lot: number, other: number): boolean {
    const { branches } = this;
    if (!branches) return this.mayReach(other, this.jobBefore[lot]);
    for (const source of branches.sources[lot]) if (this.mayReach(other, source)) return true;
    return false;
  }

  /** Puts a lot on the choice's machine directly after `ahead`, which may be its edge. The caller makes sure that no cycle results. */
  move(lot: number, choice: number, ahead: number): void {
    const { size, position, before, after } = this;
    this.join(before[lot], after[lot]);
    const behind = after[ahead];
    this.join(ahead, lot);
    this.join(lot, behind);
    this.choice[lot] = choice;
    this.time[lot] = this.choiceTime[choice];
    let from = position[lot];
    let to = from;
    if (ahead < size && position[ahead] > from) this.reorder(from, (to = position[ahead]), 1, this.jobBefore, before);
    else if (behind < size && position[behind] < from)
      this.reorder(to, (from = position[behind]), -1, this.jobAfter, after);
    this.retime(from, to);
  }

  /** Carries the lot at `from`, and all that depends on it, past the lot at `to`. */
  private reorder(
    from: number,
    to: number,
    step: number,
    jobNeighbour: Int32Array,
    machineNeighbour: Int32Array,
  ): void {
    const { order, position, marked, shifted } = this;
    const others = step > 0 ? this.branches?.sources : this.branches?.targets;
    let count = 0;
    let write = from;
    for (let at = from; at !== to + step; at += step) {
      const lot = order[at];
      if (
        at === from ||
        marked[jobNeighbour[lot]] ||
        marked[machineNeighbour[lot]] ||
        (others && this.isAnyMarked(others[lot]))
      ) {
        marked[lot] = 1;
        shifted[count++] = lot;
      } else {
        order[write] = lot;
        position[lot] = write;
        write += step;
      }
    }
    for (let at = 0; at < count; at++, write += step) {
      marked[shifted[at]] = 0;
      order[write] = shifted[at];
      position[shifted[at]] = write;
    }
  }

  private isAnyMarked(lots: readonly number[]): boolean {
    for (const lot of lots) if (this.marked[lot]) return true;
    return false;
  }

  /** Ends change only from position `from` on, and tails only up to position `to`. */
  private retime(from: number, to: number): void {
    const { size, order, end, tail, time, jobBefore, jobAfter, before, after, branches } = this;
    for (let at = from; at < size; at++) {
      const lot = order[at];
      if (branches && branches.sources[lot].length > 1) jobBefore[lot] = greatestOf(branches.sources[lot], end);
      const ready = end[jobBefore[lot]];
      const free = end[before[lot]];
      // max(a, b) by arithmetic: which of the two wins is as good as random, and a branch would be mispredicted.
      end[lot] = (ready + free + Math.abs(ready - free)) * 0.5 + time[lot];
    }
    if (!this.keepsTails) return;
    for (let at = to; at >= 0; at--) {
      const lot = order[at];
      if (branches && branches.targets[lot].length > 1) jobAfter[lot] = greatestOf(branches.targets[lot], tail);
      const inJob = tail[jobAfter[lot]];
      const onMachine = tail[after[lot]];
      tail[lot] = (inJob + onMachine + Math.abs(inJob - onMachine)) * 0.5 + time[lot];
    }
    let makespan = 0;
    for (let edge = this.firstExit; edge < end.length; edge++) {
      const length = end[before[edge]] + tail[edge];
      if (length > makespan && before[edge] < size) makespan = length;
    }
    this.makespan = makespan;
  }

  private join(before: number, after: number): void {
    this.after[before] = after;
    this.before[after] = before;
  }
}

function greatestOf(lots: readonly number[], times: Float64Array): number {
  let greatest = lots[0];
  for (let at = 1; at < lots.length; at++) if (times[lots[at]] > times[greatest]) greatest = lots[at];
  return greatest;
}
