import { sum } from "#model/collections";
import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import { graphOf, type Graph } from "./graph.js";
import { read, write } from "./transfer.js";

/** A cooling has this many trials times the square of the lots, and the search ends after so many without a gain. */
const TRIALS = 15;
const PATIENCE = 100;
/** The first temperature as a share of what a typical lot's time costs a late order, and the last as a share of the first. */
const TEMPERATURE = { first: 2, last: 0.3 };
const TRIALS_PER_ROUND = 500;
const TICKS_PER_LOT = 0.04;

/**
 * Anneals a job shop without a choice of machines for a cost that is a sum over its orders. A move takes a lot past its
 * neighbours on the longest path to an order. The best plans of such shops lie in narrow valleys, which
 * take many hot coolings to find; so this does nothing unless the budget pays for several.
 */
export function searchLateness(incumbent: Incumbent, budget: Budget): void {
  const { timing, random } = incumbent;
  const { ledger, schedule } = timing;
  const { jobs, tasks, typicalTime } = schedule.network;
  const trialTicks = 1 + TICKS_PER_LOT * tasks.length;
  const length = TRIALS * tasks.length ** 2 * trialTicks;
  if (budget.size < 2 * length) return;
  const graph = graphOf(schedule.network);
  const { size, end, time, before, after, jobBefore, choice, finals } = graph;
  graph.load(read(incumbent, graph));
  graph.keepsTails = false;
  const rate = sum(
    jobs,
    (job) => ledger.costAt(job, (job.order.due ?? 0) + 1) - ledger.costAt(job, job.order.due ?? 0),
  );
  const costOf = (): number => {
    let cost = 0;
    for (let job = 0; job < finals.length; job++) cost += ledger.costAt(jobs[job], end[finals[job]]);
    return cost;
  };
  const waiting = new Int32Array(size);
  /** A lot that waits for its machine on the way to an order's end, mostly a costly one's; -1 if there is none. */
  const drawWaiting = (): number => {
    let job = random.below(finals.length);
    if (ledger.costAt(jobs[job], end[finals[job]]) === 0) job = random.below(finals.length);
    let count = 0;
    for (let lot = finals[job]; lot < size;) {
      const waits = before[lot] < size && end[before[lot]] > end[jobBefore[lot]];
      if (waits) waiting[count++] = lot;
      lot = waits ? before[lot] : jobBefore[lot];
    }
    return count > 0 ? waiting[random.below(count)] : -1;
  };
  const isTight = (lot: number): boolean => before[lot] < size && end[before[lot]] > end[lot] - time[lot] - 1e-6;

  let cost = costOf();
  let best = { cost, solution: graph.save() };
  const attempt = (temperature: number): void => {
    let last = drawWaiting();
    if (last < 0) return;
    let first = before[last];
    const isLater = random.chance(0.5);
    if (isLater) while (after[last] < size && isTight(after[last]) && random.chance(0.3)) last = after[last];
    else while (isTight(first) && random.chance(0.3)) first = before[first];
    if (isLater ? mayLead(graph, graph.jobAfter[first], last) : mayLead(graph, first, jobBefore[last])) return;
    const lot = isLater ? first : last;
    const formerAhead = before[lot];
    graph.move(lot, choice[lot], isLater ? last : before[first]);
    const found = costOf();
    if (found <= cost + random.exponential(temperature)) cost = found;
    else graph.move(lot, choice[lot], formerAhead);
  };
  for (let fruitless = 0; fruitless < PATIENCE && !budget.isSpent && !incumbent.isSettled; fruitless++) {
    // Some coolings are short and mild, and look around the best plan.
    const isNear = random.chance(0.5);
    if (isNear) graph.load(best.solution);
    cost = costOf();
    const cooling = budget.part(1, isNear ? length / 3 : length);
    const scale = ((isNear ? 0.4 + 0.4 * random.next() : 1) * typicalTime * rate) / jobs.length;
    while (!cooling.isSpent && !incumbent.isSettled) {
      const temperature = TEMPERATURE.first * TEMPERATURE.last ** cooling.used * scale;
      for (let trial = 0; trial < TRIALS_PER_ROUND; trial++) {
        attempt(temperature);
        if (cost >= best.cost - 1e-6) continue;
        [best, fruitless] = [{ cost, solution: graph.save() }, -1];
        write(incumbent, graph, best.solution);
      }
      cooling.spend(TRIALS_PER_ROUND * trialTicks + timing.takeTicks());
    }
  }
  incumbent.returnToBest();
}

/** False only if no path can lead from one lot to the other. It needs no tails. */
function mayLead({ size, position, end, time }: Graph, from: number, to: number): boolean {
  if (from >= size || to >= size || position[from] > position[to]) return false;
  return from === to || end[from] <= end[to] - time[to] + 1e-9;
}
