import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import { isMakespanOnly } from "../../objective.js";
import { isBetter } from "../../schedule/ledger.js";
import { Spending } from "./spending.js";
import { Pass, sortBy } from "./pass.js";
import { isProject, Project } from "./project.js";

/** The share of the budget that it gets, where its times are exact and where they are rounded. */
const SHARE = { exact: 0.95, rounded: 0.5 };
const MOST = { lots: 2000, cells: 4e6 };
const TICKS_PER_WORK = 0.005;
/** What breeding and sorting cost for each lot, and a try of a repair, in periods looked at. */
const WORK = { lot: 40, repair: 20 };
/** An evolution takes at most this many ticks times the square of the lots. The search ends after so many without a gain. */
const EVOLUTION_TICKS = 1500;
const PATIENCE = 8;
/** A population begins with a member for so many ticks for each lot, within these sizes, and shrinks to the least. */
const POPULATION = { ticks: 250, least: 4, most: 300 };
/** What the load counts beside the makespan, drawn for each evolution: lighter choices leave room for later gains. */
const LOAD_WEIGHT = { least: 0.5, most: 4 };
/** The chance that a child has two parents, and the most lots that chance then moves. */
const CROSSING = 0.8;
const SHIFTS = 3;

interface Member {
  readonly list: Int32Array;
  readonly choice: Int32Array;
  fitness: number;
}

/**
 * If the problem is the makespan of a project, lets a population of lists of lots propose plans. Each child is placed
 * forwards, backwards and forwards again, which closes the gaps that one direction leaves.
 */
export function searchProject(incumbent: Incumbent, budget: Budget): void {
  const { network } = incumbent.timing.schedule;
  if (
    budget.isSpent ||
    !isMakespanOnly(network.problem.shop.scenario) ||
    network.lotCount < 2 ||
    network.lotCount > MOST.lots ||
    !isProject(network)
  )
    return;
  const project = new Project(network);
  if (!(project.horizon * (1 + project.capacity.length) <= MOST.cells)) return;
  const own = budget.part(project.isExact ? SHARE.exact : SHARE.rounded);
  const length = EVOLUTION_TICKS * project.lots ** 2;
  const evolution = new Evolution(incumbent, project);
  for (let fruitless = 0; fruitless < PATIENCE && !own.isSpent && !incumbent.isSettled;) {
    const before = incumbent.score;
    evolution.run(own.part(1, own.size < 2 * length ? Infinity : length));
    fruitless = isBetter(incumbent.score, before) ? 0 : fruitless + 1;
  }
  incumbent.returnToBest();
}

class Evolution {
  private readonly budgets: Spending;
  private readonly pass: Pass;
  private readonly isTaken: Uint8Array;
  private readonly trial: Member;
  /** The shortest makespan that has been proposed. */
  private shortest = Infinity;
  private loadWeight = 0.5;

  constructor(
    private readonly incumbent: Incumbent,
    private readonly project: Project,
  ) {
    this.budgets = new Spending(project);
    this.pass = new Pass(project, this.budgets, incumbent.random);
    this.isTaken = new Uint8Array(project.lots);
    this.trial = this.founder();
  }

  run(budget: Budget): void {
    const { random, timing } = this.incumbent;
    const { least, most, ticks } = POPULATION;
    const size = Math.min(most, Math.max(least, budget.size / this.project.lots / ticks));
    const members: Member[] = [];
    this.loadWeight = LOAD_WEIGHT.least * (LOAD_WEIGHT.most / LOAD_WEIGHT.least) ** random.next();
    let child = this.founder();
    for (let used = 0; used < 1 && !this.incumbent.isSettled; used = budget.used) {
      const wanted = least + (size - least) * (1 - used) ** 1.5;
      if (members.length < wanted) {
        members.push(this.rate(this.founder()));
      } else {
        if (members.length > wanted + 1) members.sort((a, b) => a.fitness - b.fitness).pop();
        const at = random.below(members.length);
        const [one, other] = [random.pick(members), random.pick(members)];
        this.breed(child, members[at], one.fitness < other.fitness ? one : other);
        // A child can replace only the parent that it takes after, which keeps the members apart.
        if (this.rate(child).fitness <= members[at].fitness) [members[at], child] = [child, members[at]];
      }
      budget.spend(TICKS_PER_WORK * this.pass.work + timing.takeTicks());
      this.pass.work = 0;
    }
  }

  /** Lots with much still to come after them go first, give or take chance, and quick choices are likelier. */
  private founder(): Member {
    const { random } = this.incumbent;
    const { lots, choiceStart, time, forwards } = this.project;
    const choice = choiceStart
      .slice(0, lots)
      .map((first, lot) => first + Math.floor(random.next() ** 3 * (choiceStart[lot + 1] - first)));
    const tail = new Float64Array(lots);
    for (let lot = lots - 1; lot >= 0; lot--) {
      for (let at = forwards.outStart[lot]; at < forwards.outStart[lot + 1]; at++) {
        const next = forwards.to[forwards.out[at]];
        if (next > lot && forwards.gap[forwards.out[at]] >= 0) tail[lot] = Math.max(tail[lot], tail[next]);
      }
      tail[lot] += (1 + time[choice[lot]]) * random.exponential(1);
    }
    return { list: Int32Array.from(tail.keys()).sort((a, b) => tail[b] - tail[a] || a - b), choice, fitness: Infinity };
  }

  /** The mother's list, with a stretch in the father's order and with his choices, and a few changes by chance. */
  private breed({ list, choice }: Member, mother: Member, father: Member): void {
    const { isTaken } = this;
    const { random } = this.incumbent;
    const { lots, choiceStart } = this.project;
    const length = random.chance(CROSSING) ? random.below(lots) : 0;
    const from = Math.max(0, Math.min(lots - length, random.below(lots + length) - length));
    let filled = 0;
    const take = (parent: Member, until: number): void => {
      for (let at = 0; filled < until; at++) {
        const lot = parent.list[at];
        if (isTaken[lot]) continue;
        isTaken[lot] = 1;
        list[filled++] = lot;
        choice[lot] = parent.choice[lot];
      }
    };
    isTaken.fill(0);
    take(mother, from);
    take(father, from + length);
    take(mother, lots);
    for (let changes = 1 + random.below(SHIFTS); changes > 0; changes--) {
      const lot = this.shift(list, random.below(lots));
      if (random.chance(0.5)) choice[lot] = choiceStart[lot] + random.below(choiceStart[lot + 1] - choiceStart[lot]);
    }
  }

  /** Moves the lot at this position anywhere between those that it must follow and precede, and returns it. */
  private shift(list: Int32Array, at: number): number {
    const { isTaken: isBound } = this;
    const { into, from, outStart, out, to, gap } = this.project.forwards;
    const lot = list[at];
    isBound.fill(0);
    for (let arc = into[lot]; arc < into[lot + 1]; arc++) if (gap[arc] >= 0) isBound[from[arc]] = 1;
    for (let own = outStart[lot]; own < outStart[lot + 1]; own++) if (gap[out[own]] >= 0) isBound[to[out[own]]] = 1;
    let [first, last] = [at, at];
    while (first > 0 && !isBound[list[first - 1]]) first--;
    while (last < list.length - 1 && !isBound[list[last + 1]]) last++;
    const target = first + this.incumbent.random.below(last - first + 1);
    if (target < at) list.copyWithin(target + 1, target, at);
    else list.copyWithin(at, at + 1, target + 1);
    return (list[target] = lot);
  }

  /** Sets the member's fitness, and keeps what placing it backwards and forwards again gains. */
  private rate(member: Member): Member {
    const { pass, budgets, trial, incumbent } = this;
    budgets.count(member.choice);
    pass.work += WORK.lot * this.project.lots + WORK.repair * budgets.repair(member.choice, incumbent.random);
    const chance = incumbent.random.next() ** 2;
    if (!this.placeForwards(member, chance)) return member;
    copy(member, trial);
    pass.turn(trial.list, trial.choice);
    if (pass.run(trial.list, trial.choice, false, chance) < 0) return member;
    pass.turn(trial.list, trial.choice);
    this.placeForwards(trial, chance);
    if (trial.fitness <= member.fitness) copy(trial, member);
    return member;
  }

  /** False if it misses a lag. */
  private placeForwards(member: Member, chance: number): boolean {
    const { pass, project } = this;
    const { list, choice } = member;
    const makespan = pass.run(list, choice, true, chance);
    const excess = this.budgets.excess();
    let load = 0;
    for (let lot = 0; lot < project.lots; lot++) load += project.load[choice[lot]];
    member.fitness = this.loadWeight * load + (makespan < 0 ? project.horizon * (1 - makespan) : makespan);
    if (excess > 0) member.fitness += project.horizon * (1 + excess);
    if (makespan < 0) return false;
    sortBy(list, pass.start);
    if (makespan < this.shortest && excess === 0) {
      this.shortest = makespan;
      project.propose(this.incumbent, choice, pass.start);
    }
    return true;
  }
}

function copy(from: Member, to: Member): void {
  to.list.set(from.list);
  to.choice.set(from.choice);
  to.fitness = from.fitness;
}
