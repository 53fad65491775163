import type { Random } from "#model/random";
import type { Budget } from "../../budget.js";
import { Graph } from "./graph.js";
import { TabuSearch } from "./tabu.js";

/** A window has this many lots for each machine, within bounds. Thinner ones only shift the delay to other paths. */
const WINDOW = { perMachine: 24, least: 1200, most: 12_000 };
/** What a sweep may take for each lot. Several short sweeps gain a little more than a long one. */
const TICKS_PER_LOT = 150;

/** The lots in a window. */
export function windowSize({ machines }: Graph): number {
  return Math.max(WINDOW.least, Math.min(WINDOW.most, WINDOW.perMachine * machines));
}

/**
 * Runs the tabu search on one stretch of time after another, each overlapping the last. What lies before and behind a
 * window keeps its sequences and enters as heads and tails, so an iteration's cost does not grow with the plan's length,
 * and the makespan never rises.
 */
export function sweepWindows(whole: Graph, random: Random, allowed: Budget): void {
  const { size, end, tail, choice, after, choiceStart, choiceMachine } = whole;
  const order = byTime(whole);
  // Windows of another width each time have their borders elsewhere.
  const width = Math.round(windowSize(whole) * (0.8 + 0.8 * random.next()));
  const stride = Math.ceil(0.6 * width);
  const budget = allowed.part(1, TICKS_PER_LOT * choiceMachine.length);
  // By machine: when the lots before the window end, and the first lot behind it.
  const front = new Float64Array(whole.machines);
  const behind = after.slice(size, size + whole.machines);
  for (let from = 0, to = 0; to < size && !budget.isSpent; from += stride) {
    for (; to < Math.min(size, from + width); to++) behind[choiceMachine[choice[order[to]]]] = after[order[to]];
    const lots = order.slice(from, to).sort();
    const window = windowOf(whole, lots);
    front.forEach((time, machine) => {
      window.end[window.machineEdge(machine)] = time;
      window.tail[window.machineEdge(machine)] = tail[behind[machine]];
    });
    const numbers = new Map(Array.from(lots, (lot, own) => [lot, own]));
    window.load({
      order: order.slice(from, to).map((lot) => numbers.get(lot) as number),
      choice: lots.map((lot, own) => window.choiceStart[own] + choice[lot] - choiceStart[lot]),
    });
    const part = budget.part(1 / (1 + Math.ceil((size - to) / stride)));
    const tabu = new TabuSearch(window, random);
    const goesOn = (): boolean => {
      part.spend(64 * tabu.iterationTicks);
      return !part.isSpent;
    };
    window.load(tabu.run(Infinity, goesOn));
    budget.spend(lots.length);
    byTime(window).forEach((own, at) => {
      const lot = (order[from + at] = lots[own]);
      choice[lot] = choiceStart[lot] + window.choice[own] - window.choiceStart[own];
      end[lot] = window.end[own];
      if (at < stride) front[choiceMachine[choice[lot]]] = end[lot];
    });
  }
  whole.load({ order, choice });
}

/** A topological order that follows time. */
function byTime(graph: Graph): Int32Array {
  const { order, position, jobBefore, before } = graph;
  const keys = new Float64Array(graph.end.length).fill(-Infinity);
  // Rounding must not put a lot ahead of one that it follows.
  for (const lot of order) keys[lot] = Math.max(graph.middleOf(lot), keys[jobBefore[lot]], keys[before[lot]]);
  return order.toSorted((a, b) => keys[a] - keys[b] || position[a] - position[b]);
}

/** The graph of some lots, given by rising number, with the heads and tails of their chains. */
function windowOf(whole: Graph, lots: Int32Array): Graph {
  const choiceStart = new Int32Array(lots.length + 1);
  const [choices, finals]: number[][] = [[], []];
  lots.forEach((lot, own) => {
    for (let choice = whole.choiceStart[lot]; choice < whole.choiceStart[lot + 1]; choice++) choices.push(choice);
    choiceStart[own + 1] = choices.length;
    if (whole.jobAfter[lot] !== lots[own + 1]) finals.push(own);
  });
  const layout = {
    machines: whole.machines,
    choiceStart,
    choiceMachine: Int32Array.from(choices, (choice) => whole.choiceMachine[choice]),
    choiceTime: Float64Array.from(choices, (choice) => whole.choiceTime[choice]),
    finals: Int32Array.from(finals),
  };
  const window = new Graph(layout, true);
  finals.forEach((last, chain) => {
    window.end[window.chainEdge(chain)] = whole.end[whole.jobBefore[lots[chain > 0 ? finals[chain - 1] + 1 : 0]]];
    window.tail[window.chainEdge(chain)] = whole.tail[whole.jobAfter[lots[last]]];
  });
  return window;
}
