import { ALWAYS } from "#model/calendar";
import { runTime } from "#model/product";
import { TERMS } from "#model/scenario";
import type { Network } from "../../schedule/network.js";

/** Whether the problem is a classic (flexible) job shop: chains of one-lot steps, no setups or transport, makespan. */
export function isClassic({ problem, tasks, jobs }: Network): boolean {
  const { objective, limits = {}, transport } = problem.shop.scenario;
  return (
    TERMS.every((term) => (term === "makespan") === Boolean(objective[term]) && limits[term] === undefined) &&
    problem.fixed.lots.length + problem.previous.lots.length === 0 &&
    transport.defaultTime === 0 &&
    !transport.routes?.length &&
    problem.shop.machines.every(({ minBusy, maxBusy }) => minBusy === 0 && maxBusy === Infinity) &&
    jobs.every(
      ({ order, product }) =>
        order.deadline === undefined && !order.after && !order.progress && product.lags.length === 0,
    ) &&
    tasks.every(
      ({ maxLots, inputs, outputs, choices }) =>
        maxLots === 1 &&
        outputs.length <= 1 &&
        inputs.length <= 1 &&
        inputs.every(({ input }) => input.transferLots === 1) &&
        choices.every(
          ({ option: { machine, setupTimes } }) =>
            machine.kind === "single" &&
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

/**
 * A classic job shop as a disjunctive graph. Lot numbers are the network's; `none`, one past the last, stands for a
 * missing neighbour and has no length, which spares the inner loops their branches.
 */
export class Graph {
  readonly none: number;
  // The choices of lot l are [choiceStart[l], choiceStart[l + 1]).
  readonly choiceStart: Int32Array;
  readonly choiceMachine: Int32Array;
  readonly choiceTime: Float64Array;
  readonly release: Float64Array;
  readonly jobBefore: Int32Array;
  readonly jobAfter: Int32Array;
  readonly finals: Int32Array;
  readonly choice: Int32Array;
  readonly time: Float64Array;
  readonly before: Int32Array;
  readonly after: Int32Array;
  readonly first: Int32Array;
  /** The earliest end of each lot, and the longest path from its start to the end of the plan. */
  readonly end: Float64Array;
  readonly tail: Float64Array;
  /** A topological order, and each lot's position in it. */
  readonly order: Int32Array;
  readonly position: Int32Array;
  makespan = 0.5;
  private readonly marked: Uint8Array;
  private readonly shifted: Int32Array;

  constructor({ tasks, jobs, problem }: Network) {
    const none = (this.none = tasks.length);
    const choices = tasks.map((task) => task.choices.filter(({ most }) => most >= task.open - 1e-7));
    this.choiceStart = new Int32Array(none + 1);
    choices.forEach((own, lot) => (this.choiceStart[lot + 1] = this.choiceStart[lot] + own.length));
    this.choiceMachine = Int32Array.from(choices.flat(), ({ option }) => option.machine.index);
    this.choiceTime = Float64Array.from(
      choices.flatMap((own, lot) => own.map(({ option }) => runTime(option.mode, tasks[lot].open))),
    );
    this.release = Float64Array.from(tasks, ({ job }) => job.earliest);
    this.jobBefore = Int32Array.from(tasks, ({ inputs }) => inputs[0]?.from.firstLot ?? none);
    this.jobAfter = Int32Array.from(tasks, ({ outputs }) => outputs[0]?.to.firstLot ?? none);
    this.finals = Int32Array.from(jobs, (job) => job.tasks[job.tasks.length - 1].firstLot);
    this.choice = new Int32Array(none);
    this.time = new Float64Array(none + 1);
    this.before = new Int32Array(none + 1);
    this.after = new Int32Array(none + 1);
    this.first = new Int32Array(problem.shop.machines.length);
    this.end = new Float64Array(none + 1);
    this.tail = new Float64Array(none + 1);
    this.order = new Int32Array(none);
    this.position = new Int32Array(none + 1);
    this.marked = new Uint8Array(none + 1);
    this.shifted = new Int32Array(none);
  }

  save(): Solution {
    return { makespan: this.makespan, order: this.order.slice(), choice: this.choice.slice() };
  }

  load({ order, choice }: Pick<Solution, "order" | "choice">): void {
    const { none } = this;
    this.order.set(order);
    this.choice.set(choice);
    this.first.fill(none);
    for (let at = none - 1; at >= 0; at--) {
      const lot = order[at];
      const machine = this.choiceMachine[choice[lot]];
      this.position[lot] = at;
      this.time[lot] = this.choiceTime[choice[lot]];
      this.join(machine, lot, this.first[machine]);
      this.join(machine, none, lot);
    }
    this.retime(0, none - 1);
  }

  /** False only if no path can lead from one lot to the other. */
  mayReach(from: number, to: number): boolean {
    const { none, end, tail, time, position } = this;
    if (from === none || to === none || position[from] > position[to]) return false;
    return from === to || (end[from] <= end[to] - time[to] + 1e-9 && tail[from] - time[from] >= tail[to] - 1e-9);
  }

  /** Puts a lot on the choice's machine directly after `ahead`. The caller makes sure that no cycle results. */
  move(lot: number, choice: number, ahead: number): void {
    const { none, position, before, after } = this;
    const machine = this.choiceMachine[choice];
    this.join(this.choiceMachine[this.choice[lot]], before[lot], after[lot]);
    const behind = ahead === none ? this.first[machine] : after[ahead];
    this.join(machine, ahead, lot);
    this.join(machine, lot, behind);
    this.choice[lot] = choice;
    this.time[lot] = this.choiceTime[choice];
    let from = position[lot];
    let to = from;
    if (ahead !== none && position[ahead] > from) this.reorder(from, (to = position[ahead]), 1, this.jobBefore, before);
    else if (behind !== none && position[behind] < from)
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
    let count = 0;
    let write = from;
    for (let at = from; at !== to + step; at += step) {
      const lot = order[at];
      if (at === from || marked[jobNeighbour[lot]] || marked[machineNeighbour[lot]]) {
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

  /** Ends change only from position `from` on, and tails only up to position `to`. */
  private retime(from: number, to: number): void {
    const { none, order, end, tail, time, release, jobBefore, jobAfter, before, after, finals } = this;
    for (let at = from; at < none; at++) {
      const lot = order[at];
      const source = jobBefore[lot];
      const ready = source === none ? release[lot] : end[source];
      const free = end[before[lot]];
      // max(a, b) by arithmetic: which of the two wins is as good as random, and a branch would be mispredicted.
      end[lot] = (ready + free + Math.abs(ready - free)) * 0.5 + time[lot];
    }
    for (let at = to; at >= 0; at--) {
      const lot = order[at];
      const inJob = tail[jobAfter[lot]];
      const onMachine = tail[after[lot]];
      tail[lot] = (inJob + onMachine + Math.abs(inJob - onMachine)) * 0.5 + time[lot];
    }
    let makespan = 0;
    for (let job = 0; job < finals.length; job++) if (end[finals[job]] > makespan) makespan = end[finals[job]];
    this.makespan = makespan;
  }

  private join(machine: number, before: number, after: number): void {
    if (before === this.none) this.first[machine] = after;
    else this.after[before] = after;
    if (after !== this.none) this.before[after] = before;
  }
}
