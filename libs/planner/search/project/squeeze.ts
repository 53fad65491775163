import { sum } from "#model/collections";
import type { Random } from "#model/random";
import type { Project } from "./project.js";
import { Spending } from "./spending.js";

/** After each round a broken rule's weight rises by this much, and a kept one's shrinks towards 1 by this factor. */
const WEIGHT = { rise: 0.5, decay: 0.998 };
/** What a budget counts when it is overdrawn by a mean choice's share, beside a period of a mean need. */
const BUDGET_WEIGHT = 3;
/** A lot looks this many periods beyond the room that its arcs leave it. */
const REACH = 2;
/** Chance decides between costs that are this close. */
const TIE = 0.1;
const CRUMB = 1e-6;

/**
 * Presses a project into one period less than it takes, whatever that breaks, and then moves one lot at a time to the
 * choice and start that break least. A rule that stays broken gains weight until the lots give way. That finds the
 * trades between budgets, people and time which no single change of a list would keep.
 */
export class Squeeze {
  /** The periods and arcs looked at, which its caller sets back. */
  work = 0;
  private readonly budgets: Spending;
  private readonly periods: number;
  /** At row × periods + period: what is needed, less the capacity. */
  private readonly excess: Float64Array;
  private readonly cellWeight: Float64Array;
  private readonly arcWeight: Float64Array;
  private readonly budgetWeight: Float64Array;
  /** These make amounts of different rows and budgets comparable. */
  private readonly rowScale: Float64Array;
  private readonly budgetScale: Float64Array;
  /** For the choice being tried: what its needs cost in each period, and what its arcs cost for each start. */
  private readonly needCost: Float64Array;
  private readonly arcCost: Float64Array;

  /** It begins from a sound plan that ends at `span`, and changes `choice` and `start` in place. */
  constructor(
    private readonly project: Project,
    readonly choice: Int32Array,
    readonly start: Int32Array,
    private span: number,
    private readonly random: Random,
  ) {
    const { capacity, row, amount, budgets, use, time, forwards } = project;
    const periods = (this.periods = span);
    this.budgets = new Spending(project);
    this.budgets.count(choice);
    this.excess = new Float64Array(capacity.length * periods).map((_, at) => -capacity[Math.floor(at / periods)]);
    const ones = (length: number): Float64Array => new Float64Array(length).fill(1);
    this.cellWeight = ones(this.excess.length);
    this.arcWeight = ones(forwards.gap.length);
    this.budgetWeight = ones(budgets);
    const scaleOf = (amounts: Float64Array): number => amounts.length / (CRUMB + sum(amounts, (own) => own));
    this.rowScale = Float64Array.from(capacity, (_, own) => scaleOf(amount.filter((_, need) => row[need] === own)));
    this.budgetScale = this.budgetWeight.map(
      (_, own) => BUDGET_WEIGHT * scaleOf(Float64Array.from(time, (_, at) => use[at * budgets + own])),
    );
    [this.needCost, this.arcCost] = [new Float64Array(periods + 1), new Float64Array(periods + 1)];
    for (const lot of choice.keys()) this.book(lot, 1);
  }

  /** Takes a period away. */
  tighten(): void {
    this.span--;
    for (const lot of this.choice.keys()) this.place(lot);
  }

  /** Moves as many lots as there are, and says whether every rule is then kept. */
  round(): boolean {
    const { lots } = this.project;
    for (let count = 0; count < lots; count++) this.place(this.random.below(lots));
    return this.reweigh();
  }

  private place(lot: number): void {
    const { start, choice, needCost, arcCost, random } = this;
    const { time, choiceStart, release } = this.project;
    this.book(lot, -1);
    let [least, best, bestStart] = [Infinity, choice[lot], start[lot]];
    for (let own = choiceStart[lot]; own < choiceStart[lot + 1]; own++) {
      const length = time[own];
      const latest = this.span - length;
      if (latest < release[lot]) continue;
      const [ready, due] = [this.readyAt(lot, length), this.dueAt(lot, length)];
      const last = Math.min(latest, Math.max(ready, due) + REACH);
      const first = Math.min(last, Math.max(release[lot], Math.min(ready, due) - REACH));
      this.priceArcs(lot, length, first, last);
      this.priceNeeds(own, first, last + length);
      let cost = this.priceBudgets(choice[lot], own);
      for (let period = first; period < first + length; period++) cost += needCost[period];
      for (let from = first; from <= last; from++) {
        if (cost + arcCost[from] < least) {
          const drawn = cost + arcCost[from] + TIE * random.next();
          if (drawn < least) [least, best, bestStart] = [drawn, own, from];
        }
        cost += needCost[from + length] - needCost[from];
      }
    }
    this.budgets.change(choice, lot, best);
    start[lot] = bestStart;
    this.book(lot, 1);
  }

  private book(lot: number, sign: number): void {
    const { excess } = this;
    const { needStart, row, amount, time } = this.project;
    const own = this.choice[lot];
    for (let need = needStart[own]; need < needStart[own + 1]; need++) {
      const offset = row[need] * this.periods + this.start[lot];
      const taken = sign * amount[need];
      for (let period = 0; period < time[own]; period++) excess[offset + period] += taken;
    }
  }

  /** The earliest start that an arc leaves its target, if that takes so long. */
  private after(arc: number, length: number): number {
    const { from, fromEnd, toEnd, gap } = this.project.forwards;
    const other = from[arc];
    return this.start[other] + fromEnd[arc] * this.project.time[this.choice[other]] + gap[arc] - toEnd[arc] * length;
  }

  /** The latest start that an arc leaves its source, if that takes so long. */
  private before(arc: number, length: number): number {
    const { to, fromEnd, toEnd, gap } = this.project.forwards;
    const other = to[arc];
    return this.start[other] + toEnd[arc] * this.project.time[this.choice[other]] - gap[arc] - fromEnd[arc] * length;
  }

  private readyAt(lot: number, length: number): number {
    const { into } = this.project.forwards;
    let ready = this.project.release[lot];
    for (let arc = into[lot]; arc < into[lot + 1]; arc++) ready = Math.max(ready, this.after(arc, length));
    return ready;
  }

  private dueAt(lot: number, length: number): number {
    const { outStart, out } = this.project.forwards;
    let due = this.span - length;
    for (let at = outStart[lot]; at < outStart[lot + 1]; at++) due = Math.min(due, this.before(out[at], length));
    return due;
  }

  private priceArcs(lot: number, length: number, first: number, last: number): void {
    const { arcCost, arcWeight } = this;
    const { into, outStart, out } = this.project.forwards;
    for (let from = first; from <= last; from++) arcCost[from] = 0;
    for (let arc = into[lot]; arc < into[lot + 1]; arc++) {
      const ready = this.after(arc, length);
      for (let from = first; from < ready && from <= last; from++) arcCost[from] += arcWeight[arc] * (ready - from);
    }
    for (let at = outStart[lot]; at < outStart[lot + 1]; at++) {
      const due = this.before(out[at], length);
      for (let from = last; from > due && from >= first; from--) arcCost[from] += arcWeight[out[at]] * (from - due);
    }
    this.work += 30 + 8 * (into[lot + 1] - into[lot] + outStart[lot + 1] - outStart[lot]) + 2 * (last - first);
  }

  private priceNeeds(own: number, first: number, end: number): void {
    const { needCost, excess, cellWeight } = this;
    const { needStart, row, amount } = this.project;
    for (let period = first; period < end; period++) needCost[period] = 0;
    for (let need = needStart[own]; need < needStart[own + 1]; need++) {
      const [offset, wanted, scale] = [row[need] * this.periods, amount[need], this.rowScale[row[need]]];
      for (let period = first; period < end; period++) {
        const lacking = excess[offset + period] + wanted;
        if (lacking > CRUMB) needCost[period] += scale * cellWeight[offset + period] * Math.min(lacking, wanted);
      }
      this.work += 2 * (end - first);
    }
  }

  private priceBudgets(from: number, to: number): number {
    let cost = 0;
    for (let at = 0; at < this.budgetWeight.length; at++)
      cost += this.budgetWeight[at] * this.budgetScale[at] * this.budgets.excessOf(at, from, to);
    return cost;
  }

  /** Says whether every rule is kept. */
  private reweigh(): boolean {
    const { start, choice, excess, cellWeight, arcWeight, budgetWeight } = this;
    const { time, forwards } = this.project;
    let broken = 0;
    for (let at = 0; at < excess.length; at++) broken += weigh(cellWeight, at, excess[at] > CRUMB);
    for (let at = 0; at < budgetWeight.length; at++) broken += weigh(budgetWeight, at, this.budgets.excessOf(at) > 0);
    for (let arc = 0; arc < arcWeight.length; arc++) {
      const lot = forwards.to[arc];
      broken += weigh(arcWeight, arc, start[lot] < this.after(arc, time[choice[lot]]));
    }
    this.work += excess.length + 4 * arcWeight.length;
    return broken === 0 && start.every((from, lot) => from + time[choice[lot]] <= this.span);
  }
}

/** 1 if the rule is broken, or else 0. */
function weigh(weights: Float64Array, at: number, isBroken: boolean): number {
  weights[at] = isBroken ? weights[at] + WEIGHT.rise : 1 + (weights[at] - 1) * WEIGHT.decay;
  return isBroken ? 1 : 0;
}
