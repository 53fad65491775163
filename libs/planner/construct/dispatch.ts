import { runTime } from "#model/product";
import { NOISE } from "#model/tolerance";
import { holdsOne } from "../capacity/kinds.js";
import { justAfter } from "../capacity/sequence.js";
import type { Schedule } from "../schedule/schedule.js";
import { StaleLots } from "../schedule/stale-lots.js";
import type { Choice, Edge, Job, Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import type { Inserter } from "./inserter.js";
import { Entry, Queue } from "./queue.js";

/** How many typical lot times a lot may be put off on the machine that has chosen it. */
const PATIENCE = 4;
const TICKS = { task: 1, rating: 0.04 };

/** What a rule sees of the shop when a machine chooses. Work is counted on each task's quickest machine. */
export interface Scene {
  readonly now: number;
  /** By machine: when it is free, and the work that waits for it or is being made for it. */
  readonly free: Float64Array;
  readonly backlog: Float64Array;
  /** By job and by machine: the work that is not placed. */
  readonly jobWork: Float64Array;
  readonly machineWork: Float64Array;
}

/** The entry with the highest rating goes first. */
export type Rule = (entry: Entry, scene: Scene) => number;

/** Places jobs in the order of time: whenever a machine is free, it takes the best of the tasks that wait for it. */
export class Dispatch implements Scene {
  now = 0.5;
  readonly free: Float64Array;
  readonly backlog: Float64Array;
  readonly jobWork: Float64Array;
  readonly machineWork: Float64Array;
  private readonly schedule: Schedule;
  // By a task's first free slot: its quickest machine and run, its tail, and how many tasks it still waits for.
  private readonly home: Int32Array;
  private readonly leastRun: Float64Array;
  private readonly tail: Float64Array;
  private readonly missing: Int32Array;
  private readonly isPlaced: Uint8Array;
  /** Events by time: a slot stands for its task's arrival, and a machine, behind the slots, for its turn to choose. */
  private readonly times: Float64Array;
  private readonly events: StaleLots;
  // By machine: its queue, whether setups there depend on the sequence, and when it is to choose next, or -1.
  private readonly queues: Queue[];
  private readonly hasFamilies: Uint8Array;
  private readonly turns: Float64Array;
  private readonly entry = new Entry();
  /** The family that the choosing machine is prepared for. */
  private family = 0;

  /** The jobs must have no free lots, and no other job may lack any. */
  constructor(
    private readonly timing: Timing,
    private readonly inserter: Inserter,
    private readonly jobs: readonly Job[],
    private readonly rule: Rule,
  ) {
    const { lotCount, problem, jobs: all } = (this.schedule = timing.schedule).network;
    const { machines } = problem.shop;
    this.free = new Float64Array(machines.length);
    this.backlog = new Float64Array(machines.length);
    this.machineWork = new Float64Array(machines.length);
    this.jobWork = new Float64Array(all.length);
    this.home = new Int32Array(lotCount);
    this.leastRun = new Float64Array(lotCount);
    this.tail = new Float64Array(lotCount);
    this.missing = new Int32Array(lotCount);
    this.isPlaced = new Uint8Array(lotCount);
    this.times = new Float64Array(lotCount + machines.length);
    this.events = new StaleLots(this.times);
    this.queues = machines.map(() => new Queue(this.isPlaced));
    this.hasFamilies = new Uint8Array(machines.length);
    this.turns = new Float64Array(machines.length).fill(-1);
  }

  /** False if some task could not be divided into lots. Needs a settle. */
  run(): boolean {
    const { events, schedule } = this;
    const { lotCount, taskOf } = schedule.network;
    for (const { tasks } of this.jobs) {
      for (let step = tasks.length - 1; step >= 0; step--) if (tasks[step].open > 0) this.enter(tasks[step]);
    }
    for (let event = events.take(); event >= 0; event = events.take()) {
      if (!(event < lotCount ? this.arrive(taskOf[event]) : this.serve(event - lotCount))) return false;
      // Nothing is taken back, and the journal of a whole large shop would be its greatest use of memory.
      schedule.commit();
    }
    return this.inserter.keepLags(this.jobs);
  }

  /** The tasks that it feeds are entered already. */
  private enter(task: Task): void {
    const { job, choices, open, firstFree: slot } = task;
    let least = Infinity;
    for (const { option } of choices) {
      const run = runTime(option.mode, open);
      if (run >= least) continue;
      least = run;
      this.home[slot] = option.machine.index;
    }
    this.leastRun[slot] = least;
    this.jobWork[job.index] += least;
    this.machineWork[this.home[slot]] += least;
    for (const { to } of task.outputs)
      if (to.open > 0)
        this.tail[slot] = Math.max(this.tail[slot], this.tail[to.firstFree] + this.leastRun[to.firstFree]);
    this.times[slot] = job.earliest;
    this.await(slot, task.inputs);
    this.await(slot, task.waits);
    if (this.missing[slot] === 0) this.announce(slot);
    this.timing.ticks += TICKS.task;
  }

  private await(slot: number, edges: readonly Edge[]): void {
    for (const { from } of edges) {
      if (from.open > 0) this.missing[slot]++;
      else this.times[slot] = Math.max(this.times[slot], this.endOf(from));
    }
  }

  private announce(slot: number): void {
    this.events.add(slot);
    this.backlog[this.home[slot]] += this.leastRun[slot];
  }

  /** A task that no machine takes whole joins no queue, and is divided at once. */
  private arrive(task: Task): boolean {
    const { entry } = this;
    const { choices, open, minLots, outputs, firstFree: slot } = task;
    let isQueued = false;
    entry.slot = slot;
    entry.job = task.job.index;
    entry.home = this.home[slot];
    entry.next = outputs.length > 0 && outputs[0].to.open > 0 ? this.home[outputs[0].to.firstFree] : -1;
    entry.tail = this.tail[slot];
    entry.since = this.now = this.times[slot];
    for (let choice = 0; choice < choices.length && minLots === 1; choice++) {
      const { most, option } = choices[choice];
      if (most < open - NOISE) continue;
      entry.choice = choice;
      entry.run = runTime(option.mode, open);
      entry.waste = entry.run - this.leastRun[slot];
      this.queues[option.machine.index].add(entry);
      if (option.family > 0) this.hasFamilies[option.machine.index] = 1;
      this.call(option.machine.index);
      isQueued = true;
    }
    return isQueued || (this.inserter.place(task) && this.passOn(task));
  }

  /** A machine chooses only once all that arrives at that moment is there. */
  private call(machine: number): void {
    if (this.turns[machine] >= 0) return;
    const event = this.isPlaced.length + machine;
    this.turns[machine] = Math.max(this.now, this.free[machine]);
    this.times[event] = justAfter(this.turns[machine]);
    this.events.add(event);
  }

  private serve(machine: number): boolean {
    const { schedule, entry, inserter } = this;
    const queue = this.queues[machine];
    this.now = this.turns[machine];
    this.turns[machine] = -1;
    this.family = this.hasFamilies[machine]
      ? schedule.capacities.machines[machine].familyOf(schedule.last[machine])
      : -1;
    if (!queue.best(entry, this.rate)) return true;
    this.timing.ticks += TICKS.rating * queue.rated;
    queue.rated = 0;
    const task = schedule.network.taskOf[entry.slot];
    const choice = task.choices[entry.choice];
    // Which oven or bath has room for it is for the schedule to say.
    const isAlone = holdsOne(choice.option.machine);
    const until = task.choices.length > 1 ? this.expectedBy(choice, entry.run) : Infinity;
    if (!inserter.place(task, isAlone ? [{ choice, quantity: task.open }] : undefined, this.now, until)) return false;
    this.free[machine] = (isAlone ? schedule.end : schedule.start)[entry.slot];
    this.call(machine);
    return this.passOn(task);
  }

  private readonly rate = (entry: Entry): number => {
    if (this.family >= 0) {
      const { setupTimes, leastSetup } = this.schedule.network.taskOf[entry.slot].choices[entry.choice].option;
      entry.waste += setupTimes[this.family] - leastSetup;
    }
    return this.rule(entry, this);
  };

  /** If a lot would end later than this, a long block or the last shift is in its way, and another machine may do better. */
  private expectedBy({ option: { machine, setupTimes } }: Choice, run: number): number {
    const { typicalTime, problem } = this.schedule.network;
    const work = 2 * (setupTimes[Math.max(0, this.family)] + run) + PATIENCE * typicalTime;
    return Math.min(problem.shop.clock.end, machine.calendar.endOf(machine.calendar.workAt(this.now) + work));
  }

  /** The task has been placed. */
  private passOn(task: Task): true {
    const slot = task.firstFree;
    this.isPlaced[slot] = 1;
    this.backlog[this.home[slot]] -= this.leastRun[slot];
    this.machineWork[this.home[slot]] -= this.leastRun[slot];
    this.jobWork[task.job.index] -= this.leastRun[slot];
    const end = this.endOf(task);
    this.release(task.outputs, end);
    this.release(task.waiters, end);
    return true;
  }

  private release(edges: readonly Edge[], end: number): void {
    for (const { to } of edges) {
      if (to.open <= 0) continue;
      this.times[to.firstFree] = Math.max(this.times[to.firstFree], end);
      if (--this.missing[to.firstFree] === 0) this.announce(to.firstFree);
    }
  }

  private endOf({ firstLot, endLot }: Task): number {
    const { option, end } = this.schedule;
    let latest = 0;
    for (let lot = firstLot; lot < endLot; lot++) if (option[lot] >= 0 && end[lot] > latest) latest = end[lot];
    return latest;
  }
}
