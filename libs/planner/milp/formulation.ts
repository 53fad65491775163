import { cached, greatest, groupBy, least } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Moment } from "#model/product";
import { NOISE } from "#model/tolerance";
import type { Edge, Job, Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { candidatesOf, taskName, type Candidate } from "./candidates.js";
import { constant, ONE, total, ZERO, type Expr } from "./linear.js";
import type { Requirement, Stance } from "./requirement.js";
import { Scope, type Setting } from "./scope.js";
import { Surroundings } from "./surroundings.js";
import { shortestRun } from "./time-windows.js";
import type { Window } from "./window.js";

/** A flow that the plan may have. */
export interface Link {
  readonly name: string;
  readonly source: Candidate;
  readonly target: Candidate;
  readonly used: Expr;
  readonly quantity: Expr;
  readonly transit: number;
  readonly cost: Expr;
}

/** The links of one edge. An only source feeds every target, and an only target takes from every source. */
export interface Junction {
  readonly edge: Edge;
  readonly links: readonly Link[];
  readonly onlySource: boolean;
  readonly onlyTarget: boolean;
}

/** What the rules and terms of one model share: its candidate lots and flows, and the times derived from them. */
export class Formulation extends Scope {
  /** The candidates inside the window. */
  readonly candidates: readonly Candidate[];
  readonly junctions: Junction[] = [];
  readonly surroundings: Surroundings;
  readonly requirements = new Map<string, Requirement>();
  /** By the name of each stretched requirement. */
  readonly misses = new Map<string, Expr>();
  /** The rules that this model only approximates. With any, its optimum and bound prove nothing. */
  readonly approximations = new Set<string>();
  /** By job: a further lower bound on its tardiness. */
  readonly leastLateness = new Map<Job, Expr>();
  /** By lot: each is 1 if it goes before one that is now ahead of it. */
  readonly overtakings = new Map<Candidate, Expr[]>();
  private readonly byTask = new Map<Task, Candidate[]>();
  private readonly byMachine: Map<Machine, Candidate[]>;
  private readonly moments = new Map<string, { time: Expr; exact: boolean }>();
  private readonly orders = new Map<Expr, Map<Expr, Expr>>();
  private readonly completions = new Map<Job, Expr>();

  constructor(
    timing: Timing,
    window: Window,
    private readonly setting: Setting,
  ) {
    super(timing, window, setting);
    this.candidates = this.tasks.flatMap((task) => this.lotsOf(task).filter(({ inside }) => inside));
    this.byMachine = groupBy(this.candidates, ({ option }) => option.machine);
    this.surroundings = new Surroundings(this);
  }

  /** The jobs with a lot in the window. */
  get jobs(): Job[] {
    return [...new Set(this.tasks.map(({ job }) => job))];
  }

  /** The jobs that have, or will have, a completion. */
  get wanted(): Job[] {
    const inWindow = new Set(this.jobs.map(({ index }) => index));
    return this.schedule.network.jobs.filter(
      (job) => job.wanted && (inWindow.has(job.index) || this.schedule.completion[job.index] >= 0),
    );
  }

  /** A task's candidates, inside the window and outside. */
  lotsOf(task: Task): Candidate[] {
    return cached(this.byTask, task, () => candidatesOf(this, task));
  }

  isStock({ inside, current }: Candidate): boolean {
    return !inside && this.schedule.network.isStock(current);
  }

  lotsOn(machine: Machine): Candidate[] {
    return this.byMachine.get(machine) ?? [];
  }

  machinesOfKind(...kinds: Machine["kind"][]): Machine[] {
    return [...this.byMachine.keys()].filter(({ kind }) => kinds.includes(kind));
  }

  /** Whether the first lot is ahead of the second in the current schedule; undefined without hints. */
  isAhead(first: Candidate, second: Candidate): boolean | undefined {
    if (!this.hasHints || first.current < 0 || second.current < 0) return undefined;
    return this.schedule.key[first.current] < this.schedule.key[second.current];
  }

  /** `isFirst` is 1 if the first lot goes before the second on their machine. */
  noteTurn(first: Candidate, second: Candidate, isFirst: Expr): void {
    const { key } = this.schedule;
    if (first.current >= 0 && second.current >= 0 && key[first.current] > key[second.current] && !isFirst.is(0))
      cached(this.overtakings, first, () => []).push(isFirst);
  }

  /** 1 only if the first time is no later than the second. */
  isBy(name: string, first: Expr, second: Expr): Expr {
    const { lp } = this;
    const known = cached(this.orders, first, () => new Map<Expr, Expr>());
    return cached(known, second, () => {
      const gap = second.minus(first);
      if (lp.lowest(gap) >= 0) return ONE;
      if (lp.highest(gap) < -NOISE) return ZERO;
      const flag = lp.binary(name);
      lp.atLeast(`if_${name}`, gap, 0, [flag]);
      return flag;
    });
  }

  stanceOn(requirement: Requirement): Stance {
    return this.setting.stance?.(requirement) ?? "hold";
  }

  /** left ≥ right where `when` holds, as far as the setting wants this requirement kept. */
  require(requirement: Requirement, row: string, left: Expr, right: Expr | number, when: readonly Expr[] = []): void {
    this.requirements.set(requirement.name, requirement);
    const stance = this.stanceOn(requirement);
    if (stance === "drop") return;
    if (stance === "stretch") {
      left = left.plus(cached(this.misses, requirement.name, () => this.lp.real(`miss(${row})`, 0, Infinity)));
    }
    this.lp.atLeast(row, left, right, when);
  }

  /**
   * A task's first start or last end. Unless `exact`, it is only a bound (no later than the first start, no earlier
   * than the last end), which is enough where the objective pushes it against the lots.
   */
  moment(task: Task, moment: Moment, exact: boolean): Expr {
    const { lp } = this;
    const lots = this.lotsOf(task);
    if (lots.length === 0) return constant(0);
    if (lots.every((lot) => lot[moment] === lots[0][moment])) return lots[0][moment];
    const name = `${moment === "start" ? "first_start" : "last_end"}(${taskName(task)})`;
    const sign = moment === "start" ? -1 : 1;
    const entry = cached(this.moments, `${task.firstLot} ${moment}`, () => {
      const time = lp.real(
        name,
        Math.min(...lots.map((lot) => lp.lowest(lot[moment]))),
        Math.max(...lots.map((lot) => lp.highest(lot[moment]))),
      );
      // An absent lot has no length, so it can always lie within the span of its present siblings.
      for (const lot of lots) lp.atLeast(`bound_${name}`, time.times(sign), lot[moment].times(sign));
      return { time, exact: false };
    });
    if (exact && !entry.exact) {
      entry.exact = true;
      const marks = lots.map((lot) => {
        const mark = lp.binary(`marks_${name}`);
        lp.atMost(`present_${name}`, mark, lot.present);
        lp.atMost(`reach_${name}`, entry.time.times(sign), lot[moment].times(sign), [mark]);
        return mark;
      });
      lp.equal(
        `one_${name}`,
        total(marks, (mark) => mark),
        this.takes(task.job),
      );
    }
    return entry.time;
  }

  /** That of the job's order, by whichever routing. */
  completion(job: Job, exact = false): Expr {
    const routings = this.routingsOf(job);
    return routings.length > 1 ? this.completionByAny(routings, exact) : this.completionBy(routings[0], exact);
  }

  /** completion ≥ the end of a routing, and ≤ it if `exact`, if that is taken */
  private completionByAny(routings: readonly Job[], exact: boolean): Expr {
    const { lp } = this;
    const name = routings[0].order.id;
    const ends = routings.map((job) => this.completionBy(job, exact));
    const entry = cached(this.moments, `order ${name}`, () => {
      const [low, high] = [least(ends, (end) => lp.lowest(end)), greatest(ends, (end) => lp.highest(end))];
      const time = lp.real(`completion(${name})`, low, high);
      routings.forEach((job, at) =>
        lp.atLeast(`completes(${name},${job.product.routing})`, time, ends[at], [this.takes(job)]),
      );
      // Implied, but it lifts the bound while the choice is open.
      const soonest = total(routings, (job) => {
        const final = job.tasks[job.tasks.length - 1];
        return this.takes(job).times(this.timeWindowOf(final).earliest + shortestRun(final));
      });
      lp.atLeast(`soonest(${name})`, time, soonest);
      return { time, exact: false };
    });
    if (exact && !entry.exact) {
      entry.exact = true;
      routings.forEach((job, at) =>
        lp.atMost(`completes_by(${name},${job.product.routing})`, entry.time, ends[at], [this.takes(job)]),
      );
    }
    return entry.time;
  }

  private completionBy(job: Job, exact: boolean): Expr {
    const final = job.tasks[job.tasks.length - 1];
    if (this.windowTasks.has(final)) return this.moment(final, "end", exact);
    return cached(this.completions, job, () => {
      const inside = this.windows.has(final) ? this.lotsOf(final).filter((lot) => lot.inside) : [];
      const ends = [...inside.map(({ end }) => end), ...this.surroundings.finalEnds(job)];
      if (ends.length === 1) return ends[0];
      const [low, high] = [ends.map((end) => this.lp.lowest(end)), ends.map((end) => this.lp.highest(end))];
      const completion = this.lp.real(`completion(${job.order.id})`, Math.max(...low), Math.max(...high));
      for (const end of ends) this.lp.atLeast(`completes(${job.order.id})`, completion, end);
      return completion;
    });
  }
}
