import type { Random } from "#model/random";
import type { Project } from "./project.js";

/** A repair weighs this many changes for each that it makes, and gives up after so many rounds for each lot. */
const REPAIR = { tries: 8, rounds: 2 };
const CRUMB = 1e-9;

/** What one set of choices takes of a project's budgets, each counted as 1. */
export class Spending {
  private readonly taken: Float64Array;

  constructor(private readonly project: Project) {
    this.taken = new Float64Array(project.budgets);
  }

  count(choice: Int32Array): void {
    const { budgets, use } = this.project;
    this.taken.fill(0);
    for (let lot = 0; lot < choice.length; lot++)
      for (let at = 0; at < budgets; at++) this.taken[at] += use[choice[lot] * budgets + at];
  }

  /** By how much they would be overdrawn with one choice in place of another. */
  excess(from = 0, to = 0): number {
    let excess = 0;
    for (let at = 0; at < this.project.budgets; at++) excess += this.excessOf(at, from, to);
    return excess;
  }

  excessOf(budget: number, from = 0, to = 0): number {
    const { budgets, use } = this.project;
    return Math.max(0, this.taken[budget] + use[to * budgets + budget] - use[from * budgets + budget] - 1 - CRUMB);
  }

  change(choice: Int32Array, lot: number, to: number): void {
    const { budgets, use } = this.project;
    for (let at = 0; at < budgets; at++) this.taken[at] += use[to * budgets + at] - use[choice[lot] * budgets + at];
    choice[lot] = to;
  }

  /** Changes the choices that save most for the time and load that they add, until all fits. Returns its tries. */
  repair(choice: Int32Array, random: Random): number {
    const { lots, choiceStart, load, time } = this.project;
    let round = 0;
    for (let excess; (excess = this.excess()) > 0 && round < REPAIR.rounds * lots; round++) {
      let [least, bestLot, best] = [Infinity, -1, -1];
      for (let tries = 0; tries < REPAIR.tries; tries++) {
        const lot = random.below(lots);
        const from = choice[lot];
        const to = choiceStart[lot] + random.below(choiceStart[lot + 1] - choiceStart[lot]);
        const saved = excess - this.excess(from, to);
        const price = (load[to] - load[from] + (time[to] - time[from]) / Math.sqrt(lots)) / saved;
        if (saved > CRUMB && price < least) [least, bestLot, best] = [price, lot, to];
      }
      if (bestLot >= 0) this.change(choice, bestLot, best);
    }
    return round * REPAIR.tries;
  }
}
