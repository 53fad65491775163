import type { Random } from "#model/random";
import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import { meetsBound } from "../../optimality.js";
import { graphOf, type Graph, type Solution } from "./graph.js";
import { TabuSearch } from "./tabu.js";
import { orderBy, read, write } from "./transfer.js";
import { sweepWindows, windowSize } from "./windows.js";

/** The pool's size at the start, and how many runs' patience the budget would pay for. Machine choices like more of both. */
const FIXED = { poolSize: 8, runs: 250 };
const FLEXIBLE = { poolSize: 16, runs: 600 };
const PATIENCE = { least: 300, most: 20_000 };
/** At the start, two solutions are kept side by side only if they differ by this much for each lot. */
const CLOSENESS = 0.25;

/** Searches a classic job shop: whole, or window by window if it is several windows large. */
export function searchClassic(incumbent: Incumbent, budget: Budget): void {
  const graph = graphOf(incumbent.timing.schedule.network);
  if (graph.size > 2 * windowSize(graph)) searchWindows(incumbent, graph, budget);
  else searchWhole(incumbent, graph, budget);
  incumbent.returnToBest();
}

function searchWindows(incumbent: Incumbent, graph: Graph, budget: Budget): void {
  graph.load(read(incumbent, graph));
  while (!budget.isSpent && !incumbent.isSettled) {
    const former = graph.makespan;
    sweepWindows(graph, incumbent.random, budget);
    if (graph.makespan < former) write(incumbent, graph, graph);
  }
}

/** Keeps a pool of good and different solutions, and runs the tabu search from points between two of them. */
function searchWhole(incumbent: Incumbent, graph: Graph, budget: Budget): void {
  const { timing, random } = incumbent;
  const tabu = new TabuSearch(graph, random);
  const { iterationTicks } = tabu;
  const weight = timing.ledger.weights[0];
  const { poolSize, runs } = graph.choiceMachine.length > 1.2 * graph.size ? FLEXIBLE : FIXED;
  const patience = Math.min(PATIENCE.most, Math.max(PATIENCE.least, budget.size / iterationTicks / runs));
  const goesOn = (best: number): boolean => {
    budget.spend(64 * iterationTicks);
    return !budget.isSpent && !meetsBound(weight * best, incumbent.bound);
  };
  const pool: Solution[] = [];
  let best = Infinity;
  for (let start = read(incumbent, graph); !budget.isSpent && !incumbent.isSettled;) {
    graph.load(start);
    const found = tabu.run(patience, goesOn);
    budget.spend(graph.size);
    if (found.makespan < best) write(incumbent, graph, found);
    best = Math.min(best, found.makespan);
    // The pool shrinks as time runs out, so that the search ends on its best few.
    const size = Math.max(2, Math.round(poolSize * (1 - 0.8 * budget.used)));
    admit(graph, pool, found, size, graph.size * CLOSENESS * (1 - budget.used));
    const [a, b] = random.shuffled(pool);
    start =
      pool.length < 2 || (pool.length < size && budget.used < 0.25)
        ? scatter(graph, found, random)
        : between(graph, a, b, random);
  }
}

/** A newcomer takes the place of a worse solution that is close to it, or else of the worst. */
function admit(graph: Graph, pool: Solution[], found: Solution, size: number, closeness: number): void {
  const close = pool.filter((other) => distance(graph, found, other) <= closeness);
  if (close.every((other) => other.makespan >= found.makespan)) {
    pool.splice(0, pool.length, found, ...pool.filter((other) => !close.includes(other)));
  }
  pool.sort((a, b) => a.makespan - b.makespan).splice(size);
}

/** The lots on another machine, plus how many places each of the others is from its place on the same machine. */
function distance(graph: Graph, a: Solution, b: Solution): number {
  const [first, second] = [a, b].map(({ order }) => {
    const counts = new Int32Array(graph.machines);
    const places = new Int32Array(graph.size);
    for (const lot of order)
      places[lot] = a.choice[lot] === b.choice[lot] ? counts[graph.choiceMachine[a.choice[lot]]]++ : 0;
    return places;
  });
  return first.reduce(
    (total, place, lot) => total + Math.abs(place - second[lot]) / 2 + Number(a.choice[lot] !== b.choice[lot]),
    0,
  );
}

/** Each job takes its own blend of the two solutions' times, which keeps its lots in order. */
function between(graph: Graph, a: Solution, b: Solution, random: Random): Omit<Solution, "makespan"> {
  const [first, second] = [a, b].map((solution) => {
    graph.load(solution);
    return graph.time.map((_, lot) => graph.middleOf(lot));
  });
  const keys = new Float64Array(graph.size);
  const choice = a.choice.slice();
  for (let lot = 0, share = 0; lot < graph.size; lot++) {
    if (graph.jobBefore[lot] >= graph.size) share = random.next();
    keys[lot] = (1 - share) * first[lot] + share * second[lot];
    if (random.chance(share)) choice[lot] = b.choice[lot];
  }
  return { order: orderBy(graph, keys), choice };
}

/** A fresh start: the same machines, with each job moved to a random time. */
function scatter(graph: Graph, from: Solution, random: Random): Omit<Solution, "makespan"> {
  const keys = new Float64Array(graph.size);
  for (let lot = 0; lot < graph.size; lot++)
    keys[lot] = graph.jobBefore[lot] >= graph.size ? 3 * random.next() : keys[lot - 1] + 2 * random.next();
  return { order: orderBy(graph, keys), choice: from.choice };
}
