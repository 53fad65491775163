import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import { later, type Line } from "./line.js";

/** What trying one lot at one place costs. */
const TICKS_PER_LOT = 0.15;
/** How many jobs a round takes out, and its temperature as a share of a typical lot's time. */
const TAKEN = { least: 3, spread: 6 };
const TEMPERATURE = 0.1;
/** The search ends after this many rounds without a gain, times the square of the jobs. */
const PATIENCE = 10;

/**
 * Iterated greedy for the makespan of a line with one machine at each stage, and the jobs in one order on all of them:
 * a few jobs are taken out and put back at their best places, and then each job in turn while that gains.
 */
export function searchConveyor(incumbent: Incumbent, line: Line, budget: Budget): void {
  const { random, timing } = incumbent;
  const conveyor = new Conveyor(line);
  const temperature = TEMPERATURE * line.network.typicalTime;
  const { completion } = timing.schedule;
  let current = [...completion.keys()].sort((a, b) => completion[a] - completion[b]);
  let [makespan, best] = [Infinity, Infinity];
  const insert = (order: number[], job: number): number => {
    budget.spend(TICKS_PER_LOT * line.stages * order.length);
    return conveyor.insert(order, job);
  };
  for (let fruitless = 0; fruitless < PATIENCE * line.jobs ** 2 && !budget.isSpent && !incumbent.isSettled;) {
    const order = [...current];
    const count = Math.min(line.jobs, TAKEN.least + random.below(TAKEN.spread));
    const taken = random.chance(0.5)
      ? random.shuffled(order.splice(random.below(line.jobs - count + 1), count))
      : Array.from({ length: count }, () => order.splice(random.below(order.length), 1)[0]);
    let found = Infinity;
    for (const job of taken) found = insert(order, job);
    const turns = random.shuffled(order);
    for (let turn = 0, idle = 0; idle < line.jobs && (turn % 32 > 0 || !budget.isSpent); turn++, idle++) {
      const next = insert(order, order.splice(order.indexOf(turns[turn % line.jobs]), 1)[0]);
      if (next < found - 1e-6) idle = 0;
      found = next;
    }
    if (found <= makespan + random.exponential(temperature)) [current, makespan] = [order, found];
    fruitless++;
    if (found >= best - 1e-6) continue;
    [best, fruitless] = [found, 0];
    line.propose(incumbent, line.choiceStart, conveyor.startsOf(order));
    budget.spend(timing.takeTicks());
  }
}

/** Finds a job's best place for the price of timing the line three times (Taillard's way), with setups and lags. */
class Conveyor {
  // By place × stages + stage. Row 0 of `ends` stands for the front, so the job at place p has row p + 1.
  private readonly ends: Float64Array;
  /** The longest path from a lot's start to the end of the plan. */
  private readonly tails: Float64Array;
  /** By place: the makespan that the releases of the jobs from there on enforce. */
  private readonly floors: Float64Array;
  private readonly spareRow: number;

  constructor(private readonly line: Line) {
    this.spareRow = line.jobs + 1;
    this.ends = new Float64Array((line.jobs + 2) * line.stages);
    this.tails = new Float64Array(line.jobs * line.stages);
    this.floors = new Float64Array(line.jobs + 1);
  }

  /** Returns the makespan. */
  insert(order: number[], job: number): number {
    const { ends, tails, floors, spareRow } = this;
    const { stages, setups, setupRow, family } = this.line;
    floors[order.length] = 0;
    for (let place = order.length - 1; place >= 0; place--) this.timeTails(order, place);
    let [best, bestPlace] = [Infinity, 0];
    for (let place = 0; place <= order.length; place++) {
      const ahead = place > 0 ? order[place - 1] : -1;
      this.timeEnds(job, ahead, place, spareRow);
      let makespan = Math.max(floors[place], ends[spareRow * stages + stages - 1]);
      if (place < order.length) {
        for (let stage = 0; stage < stages; stage++) {
          const setup = setups[setupRow[order[place] * stages + stage] + family[job * stages + stage]];
          makespan = later(makespan, ends[spareRow * stages + stage] + setup + tails[place * stages + stage]);
        }
        this.timeEnds(order[place], ahead, place, place + 1);
      }
      if (makespan < best) {
        best = makespan;
        bestPlace = place;
      }
    }
    order.splice(bestPlace, 0, job);
    return best;
  }

  /** By lot. */
  startsOf(order: readonly number[]): Float64Array {
    const { stages, time } = this.line;
    const starts = new Float64Array(time.length);
    order.forEach((job, place) => {
      this.timeEnds(job, place > 0 ? order[place - 1] : -1, place, place + 1);
      for (let stage = 0, lot = job * stages; stage < stages; stage++, lot++)
        starts[lot] = this.ends[(place + 1) * stages + stage] - time[lot];
    });
    return starts;
  }

  /** Times a job behind the job `ahead`, whose ends are in the row `from`. */
  private timeEnds(job: number, ahead: number, from: number, into: number): void {
    const { ends } = this;
    const { stages, setups, setupRow, family, time, release, leastGap, mostGap } = this.line;
    let end = release[job];
    for (let stage = 0, lot = job * stages; stage < stages; stage++, lot++) {
      const setup = setups[setupRow[lot] + (ahead < 0 ? 0 : family[ahead * stages + stage])];
      end = later(end + leastGap[lot], ends[from * stages + stage] + setup) + time[lot];
      ends[into * stages + stage] = end;
    }
    if (!this.line.hasMostGaps) return;
    for (let at = into * stages + stages - 1, lot = job * stages + stages - 1; at > into * stages; at--, lot--)
      ends[at - 1] = Math.max(ends[at - 1], ends[at] - time[lot] - mostGap[lot]);
  }

  private timeTails(order: readonly number[], place: number): void {
    const { tails, floors } = this;
    const { stages, setups, setupRow, family, time, release, leastGap, mostGap } = this.line;
    const [first, row] = [order[place] * stages, place * stages];
    const behind = place + 1 < order.length ? order[place + 1] * stages : -1;
    for (let stage = stages - 1, inJob = 0; stage >= 0; stage--) {
      const lot = first + stage;
      const onMachine = behind < 0 ? 0 : setups[setupRow[behind + stage] + family[lot]] + tails[row + stages + stage];
      inJob = (tails[row + stage] = later(inJob, onMachine) + time[lot]) + leastGap[lot];
    }
    for (let stage = 1; this.line.hasMostGaps && stage < stages; stage++) {
      const lot = first + stage;
      tails[row + stage] = Math.max(tails[row + stage], tails[row + stage - 1] - time[lot - 1] - mostGap[lot]);
    }
    floors[place] = Math.max(floors[place + 1], release[order[place]] + tails[row]);
  }
}
