import type { Random } from "#model/random";
import type { Graph, Solution } from "./graph.js";

/** Lots of a long block are carried past at most this many others, since an estimate costs as much as that distance. */
const REACH = 24;
/** For how many iterations an order of two lots, or a lot's machine, stays tabu: `least` and up to `spread` more. */
const TENURE = { order: { least: 2, spread: 10 }, machine: { least: 5, spread: 10 } };
/** A move to a slower machine is charged this share of the extra time, since less work leaves room for later moves. */
const WORK_WEIGHT = 0.3;
/** An iteration costs about this many ticks for each lot and machine that it may use. */
const TICKS_PER_CHOICE = 0.03;
const TABU_BITS = 16;
const EPSILON = 1e-6;

/**
 * Tabu search on one critical path at a time. A lot moves to either end of its block, an end lot moves into the block,
 * or a lot moves to another machine. Moves are ranked by the longest path through the lots that they shift.
 */
export class TabuSearch {
  readonly iterationTicks: number;
  private iteration = 0;
  /** Until when "a ahead of b", or "a on choice c", may not come back; by a hash of the pair. */
  private readonly tabuUntil = new Int32Array(1 << TABU_BITS);
  private readonly path: Int32Array;
  private readonly starts = new Float64Array(REACH + 2);
  private readonly bestOrder: Int32Array;
  private readonly bestChoice: Int32Array;
  private bestMakespan = 0.5;
  // The best allowed move so far, and a random one in case all are tabu.
  private readonly chosen = { lot: 0, choice: 0, ahead: 0, passed: 0, count: 0 };
  private readonly fallback = { lot: 0, choice: 0, ahead: 0, passed: 0, count: 0 };
  private chosenValue = 0.5;
  private estimate = 0.5;

  constructor(
    private readonly graph: Graph,
    private readonly random: Random,
  ) {
    this.iterationTicks = 2 + TICKS_PER_CHOICE * graph.choiceMachine.length;
    this.path = new Int32Array(graph.size);
    this.bestOrder = new Int32Array(graph.size);
    this.bestChoice = new Int32Array(graph.size);
  }

  /** Searches from the graph's solution until `patience` iterations bring nothing, or `goesOn` says stop. */
  run(patience: number, goesOn: (best: number) => boolean): Solution {
    const { graph } = this;
    this.iteration += 1000;
    this.remember();
    for (
      let stalled = 0;
      stalled < patience && (this.iteration % 64 !== 0 || goesOn(this.bestMakespan)) && this.step();
      stalled++
    ) {
      if (graph.makespan >= this.bestMakespan - EPSILON) continue;
      this.remember();
      stalled = 0;
    }
    return { makespan: this.bestMakespan, order: this.bestOrder.slice(), choice: this.bestChoice.slice() };
  }

  private remember(): void {
    this.bestMakespan = this.graph.makespan;
    this.bestOrder.set(this.graph.order);
    this.bestChoice.set(this.graph.choice);
  }

  /** False if the critical path offers no move. */
  private step(): boolean {
    const { graph, path, chosen, fallback } = this;
    this.iteration++;
    chosen.count = fallback.count = 0;
    this.chosenValue = Infinity;
    const from = this.traceCriticalPath();
    for (let first = from, last = from; first < graph.size; first = ++last) {
      while (last + 1 < graph.size && graph.after[path[last]] === path[last + 1]) last++;
      const head = path[first];
      const foot = path[last];
      const opensPlan = first === from && graph.end[graph.before[head]] > graph.end[head] - graph.time[head] - EPSILON;
      const closesPlan =
        last === graph.size - 1 && graph.tail[graph.after[foot]] > graph.tail[foot] - graph.time[foot] - EPSILON;
      this.tryBlock(first, last, opensPlan, closesPlan);
    }
    for (let at = from; at < graph.size; at++) this.tryOtherMachines(path[at]);
    if (fallback.count === 0) return false;
    const { lot, choice, ahead, passed } = chosen.count > 0 ? chosen : fallback;
    if (choice !== graph.choice[lot])
      this.tabuUntil[slot(lot, ~graph.choice[lot])] =
        this.iteration + TENURE.machine.least + this.random.below(TENURE.machine.spread);
    const until = this.iteration + TENURE.order.least + this.random.below(TENURE.order.spread);
    for (let count = 0, other = lot; count < passed; count++)
      this.tabuUntil[slot(lot, (other = graph.after[other]))] = until;
    for (let count = 0, other = lot; count > passed; count--)
      this.tabuUntil[slot((other = graph.before[other]), lot)] = until;
    graph.move(lot, choice, ahead);
    return true;
  }

  /** Writes a random critical path into the end of `path`, and returns where it begins. */
  private traceCriticalPath(): number {
    const { size, end, tail, time, before, jobBefore, firstExit, makespan } = this.graph;
    let lot = size;
    for (let edge = firstExit, ties = 0; edge < end.length; edge++) {
      if (end[before[edge]] + tail[edge] <= makespan - EPSILON || before[edge] >= size) continue;
      if (++ties === 1 || this.random.below(ties) === 0) lot = before[edge];
    }
    let at = size;
    while (lot < size) {
      this.path[--at] = lot;
      const start = end[lot] - time[lot] - EPSILON;
      const byJob = jobBefore[lot] < size && end[jobBefore[lot]] > start;
      const byMachine = before[lot] < size && end[before[lot]] > start;
      lot = byJob && (!byMachine || this.random.chance(0.5)) ? jobBefore[lot] : byMachine ? before[lot] : size;
    }
    return at;
  }

  /** Only a new first or last lot can shorten a block; at the plan's start or end, only the inner one of the two. */
  private tryBlock(first: number, last: number, opensPlan: boolean, closesPlan: boolean): void {
    if (!closesPlan) {
      for (let at = Math.max(first, last - REACH); at < last; at++) {
        this.tryLater(at, last);
        if (at < last - 1) this.tryEarlier(last, at);
      }
    }
    if (opensPlan) return;
    for (let at = Math.min(last, first + REACH); at > first; at--) {
      if (at === last && !closesPlan && last - first <= REACH) continue;
      this.tryEarlier(at, first);
      if (at > first + 1) this.tryLater(first, at);
    }
  }

  /** The lot at path position `from` goes directly behind the one at `to`. */
  private tryLater(from: number, to: number): void {
    const { graph, path, starts } = this;
    const { end, tail, time, jobBefore, jobAfter } = graph;
    const lot = path[from];
    if (graph.mayFeed(lot, path[to])) return;
    let free = end[graph.before[lot]];
    let isTabu = false;
    for (let at = from + 1; at <= to + 1; at++) {
      const own = at <= to ? path[at] : lot;
      const ready = end[jobBefore[own]];
      free = (starts[at - from] = ready > free ? ready : free) + time[own];
      if (at <= to && this.tabuUntil[slot(own, lot)] > this.iteration) isTabu = true;
    }
    let rest = tail[graph.after[path[to]]];
    let longest = 0;
    for (let at = to + 1; at > from; at--) {
      const own = at <= to ? path[at] : lot;
      rest = (tail[jobAfter[own]] > rest ? tail[jobAfter[own]] : rest) + time[own];
      if (starts[at - from] + rest > longest) longest = starts[at - from] + rest;
    }
    this.estimate = longest;
    this.consider(lot, graph.choice[lot], path[to], to - from, isTabu);
  }

  /** The lot at path position `from` goes directly ahead of the one at `to`. */
  private tryEarlier(from: number, to: number): void {
    const { graph, path, starts } = this;
    const { end, tail, time, jobBefore, jobAfter } = graph;
    const lot = path[from];
    if (graph.mayNeed(lot, path[to])) return;
    let free = end[graph.before[path[to]]];
    let isTabu = false;
    for (let at = to - 1; at < from; at++) {
      const own = at >= to ? path[at] : lot;
      const ready = end[jobBefore[own]];
      free = (starts[at - to + 1] = ready > free ? ready : free) + time[own];
      if (at >= to && this.tabuUntil[slot(lot, own)] > this.iteration) isTabu = true;
    }
    let rest = tail[graph.after[lot]];
    let longest = 0;
    for (let at = from - 1; at >= to - 1; at--) {
      const own = at >= to ? path[at] : lot;
      rest = (tail[jobAfter[own]] > rest ? tail[jobAfter[own]] : rest) + time[own];
      if (starts[at - to + 1] + rest > longest) longest = starts[at - to + 1] + rest;
    }
    this.estimate = longest;
    this.consider(lot, graph.choice[lot], graph.before[path[to]], to - from, isTabu);
  }

  private tryOtherMachines(lot: number): void {
    const { graph } = this;
    const { size, end, tail, after, choiceStart, choiceTime } = graph;
    if (choiceStart[lot + 1] - choiceStart[lot] === 1) return;
    const source = graph.jobBefore[lot];
    const target = graph.jobAfter[lot];
    const ready = end[source];
    const rest = tail[target];
    for (let choice = choiceStart[lot]; choice < choiceStart[lot + 1]; choice++) {
      const length = choiceTime[choice] + WORK_WEIGHT * (choiceTime[choice] - graph.time[lot]);
      if (choice === graph.choice[lot] || ready + length + rest > this.chosenValue + EPSILON) continue;
      let ahead = graph.machineEdge(graph.choiceMachine[choice]);
      let behind = after[ahead];
      // Going behind a lot that ends before this one is ready costs nothing.
      while (behind < size && end[behind] <= ready && !graph.mayFeed(lot, behind)) behind = after[(ahead = behind)];
      let best = Infinity;
      let bestAhead = ahead;
      for (; !graph.mayFeed(lot, ahead); behind = after[(ahead = behind)]) {
        const value = (end[ahead] > ready ? end[ahead] : ready) + length + (tail[behind] > rest ? tail[behind] : rest);
        if (value < best && !graph.mayNeed(lot, behind)) {
          best = value;
          bestAhead = ahead;
        }
        if (behind >= size || (tail[behind] <= rest && best < Infinity)) break;
      }
      this.estimate = best;
      if (best < Infinity)
        this.consider(lot, choice, bestAhead, 0, this.tabuUntil[slot(lot, ~choice)] > this.iteration);
    }
  }

  /** Weighs the move whose value is in `estimate`. `passed` counts the lots that it passes, negative if forward. */
  private consider(lot: number, choice: number, ahead: number, passed: number, isTabu: boolean): void {
    const { estimate, chosen, fallback } = this;
    const isAllowed = !isTabu || estimate < this.bestMakespan - EPSILON;
    if (isAllowed && estimate < this.chosenValue - EPSILON) {
      this.chosenValue = estimate;
      chosen.count = 0;
      fallback.count ||= 1;
    }
    if (isAllowed ? estimate > this.chosenValue + EPSILON : chosen.count > 0) return;
    const move = isAllowed ? chosen : fallback;
    if (++move.count > 1 && this.random.below(move.count) > 0) return;
    move.lot = lot;
    move.choice = choice;
    move.ahead = ahead;
    move.passed = passed;
  }
}

function slot(a: number, b: number): number {
  return (Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b)) >>> (32 - TABU_BITS);
}
