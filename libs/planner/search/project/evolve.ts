import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import { drawListing, shift, sortBy, type Listing } from "./lists.js";
import { Pass } from "./pass.js";
import { TICKS_PER_WORK, type Project } from "./project.js";
import type { Shortest } from "./shortest.js";
import { Spending } from "./spending.js";

/** What breeding and sorting cost for each lot, and a try of a repair, in periods looked at. */
const WORK = { lot: 40, repair: 20 };
/** A population begins with a member for so many ticks for each lot, within these sizes, and shrinks to the least. */
const POPULATION = { ticks: 250, least: 4, most: 300 };
/** What the load counts beside the makespan, drawn for each evolution: lighter choices leave room for later gains. */
const LOAD_WEIGHT = { least: 0.5, most: 4 };
/** The chance that a child has two parents, and the most lots that chance then moves. */
const CROSSING = 0.8;
const SHIFTS = 3;

interface Member extends Listing {
  fitness: number;
}

/**
 * A population of lists of lots. Each child is placed forwards, backwards and forwards again, which closes the gaps that
 * one direction leaves.
 */
export class Evolution {
  private readonly budgets: Spending;
  private readonly pass: Pass;
  private readonly isTaken: Uint8Array;
  private readonly trial: Member;
  private readonly loadWeight: number;

  constructor(
    private readonly incumbent: Incumbent,
    private readonly project: Project,
    private readonly shortest: Shortest,
  ) {
    this.loadWeight = LOAD_WEIGHT.least * (LOAD_WEIGHT.most / LOAD_WEIGHT.least) ** incumbent.random.next();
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

  private founder(): Member {
    return { ...drawListing(this.project, this.incumbent.random), fitness: Infinity };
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
      const at = random.below(lots);
      const [lot, [first, last]] = [list[at], this.project.forwards.roomIn(list, at)];
      shift(list, at, first + random.below(last - first + 1));
      if (random.chance(0.5)) choice[lot] = choiceStart[lot] + random.below(choiceStart[lot + 1] - choiceStart[lot]);
    }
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
    if (makespan < this.shortest.makespan && excess === 0) this.shortest.offer(choice, pass.start);
    return true;
  }
}

function copy(from: Member, to: Member): void {
  to.list.set(from.list);
  to.choice.set(from.choice);
  to.fitness = from.fitness;
}
