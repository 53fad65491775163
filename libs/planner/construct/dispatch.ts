import { runTime } from "#model/product";
import { NOISE } from "#model/tolerance";
import { holdsOne } from "../capacity/kinds.js";
import { justAfter } from "../schedule/keys.js";
import type { Schedule } from "../schedule/schedule.js";
import { StaleLots } from "../schedule/stale-lots.js";
import type { Choice, Job, Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import type { Inserter } from "./inserter.js";

/** A machine weighs about this many of the tasks in its queue each time, or more if the queue is very long. */
const SHORTLIST = 48;
/** How many typical lot times a lot may be put off on the machine that has chosen it. */
const PATIENCE = 4;
const TICKS = { task: 1, rating: 0.05 };

/** A task on its way through the dispatching, with the figures that rules go by. Times are of its quickest machine. */
export class Ticket {
  run = 0.5;
  /** The time along the longest way from its end to its order's completion. */
  tail = 0.5;
  /** When its inputs are made. */
  since = 0.5;
  /** The machine that the first task that it feeds is likely to take, or -1. */
  next = -1;
  machine = -1;
  /** How many of the tasks that it waits for are not placed. */
  missing = 0;
  isPlaced = false;
  readonly followers: Ticket[] = [];

  constructor(
    readonly index: number,
    readonly task: Task,
  ) {}
}

/** A ticket in one machine's queue. */
export interface Entry {
  readonly ticket: Ticket;
  readonly choice: Choice;
  readonly run: number;
}

/** What a rule sees of the shop when a machine chooses. */
export interface Scene {
  readonly now: number;
  /** The family that the machine is prepared for. */
  readonly family: number;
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
  family = 0;
  readonly free: Float64Array;
  readonly backlog: Float64Array;
  readonly jobWork: Float64Array;
  readonly machineWork: Float64Array;
  private readonly schedule: Schedule;
  /** By machine: when it is to choose next, or -1. */
  private readonly turns: Float64Array;
  private readonly tickets: Ticket[] = [];
  /** By machine. Those in `queues` are weighed each time, those in `reserves` now and then. Placed tickets linger. */
  private readonly queues: Entry[][];
  private readonly reserves: Entry[][];
  /** Events by time: a ticket's index stands for its arrival, and a machine's, behind them, for its turn to choose. */
  private readonly times: Float64Array;
  private readonly events: StaleLots;

  /** The jobs must have no free lots, and no other job may lack any. */
  constructor(
    private readonly timing: Timing,
    private readonly inserter: Inserter,
    private readonly jobs: readonly Job[],
    private readonly rule: Rule,
  ) {
    const { network } = (this.schedule = timing.schedule);
    const { machines } = network.problem.shop;
    this.free = new Float64Array(machines.length);
    this.backlog = new Float64Array(machines.length);
    this.machineWork = new Float64Array(machines.length);
    this.jobWork = new Float64Array(network.jobs.length);
    this.queues = machines.map(() => []);
    this.reserves = machines.map(() => []);
    this.turns = new Float64Array(machines.length).fill(-1);
    this.issueTickets(jobs);
    this.times = new Float64Array(this.tickets.length + machines.length);
    this.events = new StaleLots(this.times);
  }

  /** False if some task could not be divided into lots. Needs a settle. */
  run(): boolean {
    const { tickets, events } = this;
    for (const ticket of tickets) if (ticket.missing === 0) this.announce(ticket);
    for (let event = events.take(); event >= 0; event = events.take()) {
      if (!(event < tickets.length ? this.arrive(tickets[event]) : this.serve(event - tickets.length))) return false;
    }
    this.timing.ticks += TICKS.task * tickets.length;
    return this.inserter.keepLags(this.jobs);
  }

  private issueTickets(jobs: readonly Job[]): void {
    const { tickets, schedule } = this;
    const bySlot = new Array<Ticket | undefined>(schedule.network.lotCount);
    for (const { tasks } of jobs)
      for (const task of tasks)
        if (task.open > 0) tickets.push((bySlot[task.firstFree] = new Ticket(tickets.length, task)));
    for (let at = tickets.length - 1; at >= 0; at--) {
      const ticket = tickets[at];
      const { job, choices, open, inputs, waits } = ticket.task;
      ticket.since = job.earliest;
      ticket.run = Infinity;
      for (const { option } of choices) {
        if (runTime(option.mode, open) >= ticket.run) continue;
        ticket.run = runTime(option.mode, open);
        ticket.machine = option.machine.index;
      }
      this.jobWork[job.index] += ticket.run;
      this.machineWork[ticket.machine] += ticket.run;
      ticket.tail = 0;
      for (const { task, tail, run } of ticket.followers)
        if (task.job === job) ticket.tail = Math.max(ticket.tail, tail + run);
      ticket.next = ticket.followers.length > 0 ? ticket.followers[0].machine : -1;
      for (const { from } of waits.length > 0 ? [...inputs, ...waits] : inputs) {
        const source = from.open > 0 ? bySlot[from.firstFree] : undefined;
        source?.followers.push(ticket);
        if (source) ticket.missing++;
        ticket.since = Math.max(ticket.since, this.endOf(from));
      }
    }
  }

  private announce(ticket: Ticket): void {
    this.times[ticket.index] = ticket.since;
    this.events.add(ticket.index);
    this.backlog[ticket.machine] += ticket.run;
  }

  /** A task that no machine takes whole joins no queue, and is divided at once. */
  private arrive(ticket: Ticket): boolean {
    const { choices, open, minLots } = ticket.task;
    let isQueued = false;
    this.now = ticket.since;
    for (const choice of choices) {
      if (minLots > 1 || choice.most < open - NOISE) continue;
      const { machine, mode } = choice.option;
      this.queues[machine.index].push({ ticket, choice, run: runTime(mode, open) });
      this.call(machine.index);
      isQueued = true;
    }
    return isQueued || this.place(ticket);
  }

  /** A machine chooses only once all that arrives at that moment is there. */
  private call(machine: number): void {
    if (this.turns[machine] >= 0) return;
    this.turns[machine] = Math.max(this.now, this.free[machine]);
    this.times[this.tickets.length + machine] = justAfter(this.turns[machine]);
    this.events.add(this.tickets.length + machine);
  }

  private serve(machine: number): boolean {
    this.now = this.turns[machine];
    this.turns[machine] = -1;
    const best = this.bestFor(machine);
    if (!best) return true;
    const { ticket, choice } = best;
    // Which oven or bath has room for it is for the schedule to say.
    const isAlone = holdsOne(choice.option.machine);
    if (!this.place(ticket, isAlone ? best : undefined)) return false;
    const { start, end } = this.schedule;
    this.free[machine] = (isAlone ? end : start)[ticket.task.firstFree];
    this.call(machine);
    return true;
  }

  private bestFor(machine: number): Entry | undefined {
    const { schedule } = this;
    this.family = schedule.capacities.machines[machine].familyOf(schedule.last[machine]);
    const queue = this.shortlist(machine);
    let best: Entry | undefined;
    let bestRating = -Infinity;
    for (const entry of queue) {
      const rating = queue.length > 1 ? this.rule(entry, this) : 0;
      if (best && rating <= bestRating) continue;
      best = entry;
      bestRating = rating;
    }
    this.timing.ticks += TICKS.rating * queue.length;
    return best;
  }

  /** The entries that are worth weighing now, so that a choice costs far less than a long queue's length. */
  private shortlist(machine: number): Entry[] {
    const queue = this.queues[machine];
    let kept = 0;
    for (const entry of queue) if (!entry.ticket.isPlaced) queue[kept++] = entry;
    queue.length = kept;
    const reserve = this.reserves[machine];
    const size = SHORTLIST + Math.ceil(2 * Math.sqrt(reserve.length));
    if (kept < 2 * size && (2 * kept > size || reserve.length === 0)) return queue;
    const ranked = [...queue, ...reserve.filter(({ ticket }) => !ticket.isPlaced)]
      .map((entry) => ({ entry, rating: this.rule(entry, this) }))
      .sort((a, b) => b.rating - a.rating)
      .map(({ entry }) => entry);
    this.timing.ticks += 5 * TICKS.rating * ranked.length;
    this.reserves[machine] = ranked.slice(size);
    return (this.queues[machine] = ranked.slice(0, size));
  }

  private place(ticket: Ticket, entry?: Entry): boolean {
    const { task, run, machine } = ticket;
    const shares = entry && [{ choice: entry.choice, quantity: task.open }];
    if (!this.inserter.place(task, shares, this.now, entry && this.expectedBy(entry))) return false;
    ticket.isPlaced = true;
    this.backlog[machine] -= run;
    this.machineWork[machine] -= run;
    this.jobWork[task.job.index] -= run;
    const end = this.endOf(task);
    for (const follower of ticket.followers) {
      follower.since = Math.max(follower.since, end);
      if (--follower.missing === 0) this.announce(follower);
    }
    return true;
  }

  /** If a lot would end later than this, a long block or the last shift is in its way, and another machine may do better. */
  private expectedBy({ ticket, choice: { option }, run }: Entry): number {
    if (ticket.task.choices.length === 1) return Infinity;
    const { typicalTime, problem } = this.schedule.network;
    const { calendar } = option.machine;
    const work = 2 * (option.setupTimes[this.family] + run) + PATIENCE * typicalTime;
    return Math.min(problem.shop.clock.end, calendar.endOf(calendar.workAt(this.now) + work));
  }

  private endOf({ firstLot, endLot }: Task): number {
    const { option, end } = this.schedule;
    let latest = 0;
    for (let lot = firstLot; lot < endLot; lot++) if (option[lot] >= 0 && end[lot] > latest) latest = end[lot];
    return latest;
  }
}
