import { runTime } from "#model/product";
import { MAIN_ROUTING } from "#model/scenario";
import type { Option } from "../capacity/bookings.js";
import type { Choice, Task } from "../schedule/task.js";
import { constant, ONE, total, ZERO, type Expr } from "./linear.js";
import type { Scope } from "./scope.js";

/** A lot that the plan may have. If it is absent, its quantity, setup and length are 0. */
export interface Candidate {
  readonly name: string;
  readonly task: Task;
  readonly option: Option;
  /** The slot that holds it in the current schedule, or -1. */
  readonly current: number;
  /** False for a lot outside the window, of which everything is constant. */
  readonly inside: boolean;
  /** Its size if it is present. */
  readonly least: number;
  readonly most: number;
  readonly present: Expr;
  readonly quantity: Expr;
  readonly length: Expr;
  readonly start: Expr;
  readonly end: Expr;
  /** Only where a setup can pause. See `setupStartOf`. */
  readonly ownSetupStart?: Expr;
  // Set by the rules of its machine.
  setup: Expr;
  /** 1 if it has a setup that takes time. */
  isSetUp: Expr;
  setupCost: Expr;
  /** Its place in the sequence, where times alone cannot tell. */
  rank: Expr;
}

type Sized = Pick<Candidate, "name" | "option" | "current" | "least" | "most" | "present" | "quantity">;

export function taskName({ job, step }: Task): string {
  const { routing } = job.product;
  return routing === MAIN_ROUTING ? `${job.order.id}.${step.id}` : `${job.order.id}.${routing}.${step.id}`;
}

/** Where a setup cannot pause, a caller that knows its time can give that. */
export function setupStartOf(lot: Candidate, setup: Expr | number = lot.setup): Expr {
  return lot.ownSetupStart ?? lot.start.minus(setup);
}

/** All the lots that a task could have in the window, and those that it has outside. */
export function candidatesOf(model: Scope, task: Task): Candidate[] {
  const { schedule, window } = model;
  const lots = schedule.lotsOf(task);
  const inside = lots.filter((lot) => model.windowLots.has(lot));
  const outside = lots
    .filter((lot) => !model.windowLots.has(lot))
    .map((lot): Candidate => {
      const [start, end] = [schedule.start[lot], schedule.end[lot]].map((time) => constant(window.axis.workAt(time)));
      return { ...kept(model, lot), task, inside: false, length: end.minus(start), start, end, ...UNSEQUENCED };
    });
  const sized = model.windowTasks.has(task) ? fresh(model, task, inside) : inside.map((lot) => kept(model, lot));
  return [...outside, ...(sized.length > 0 ? timed(model, task, sized) : [])];
}

const UNSEQUENCED = { setup: ZERO, isSetUp: ZERO, setupCost: ZERO, rank: ZERO };

function kept({ schedule }: Scope, lot: number): Sized {
  const size = schedule.quantity[lot];
  const name = schedule.network.lotIds[lot];
  return {
    name,
    option: schedule.optionOf(lot),
    current: lot,
    least: size,
    most: size,
    present: ONE,
    quantity: constant(size),
  };
}

function fresh(model: Scope, task: Task, lots: number[]): Sized[] {
  const { lp, schedule, window } = model;
  const isSingle = task.maxLots === 1;
  const usable = task.choices.filter(
    ({ option, most }) => window.fronts.has(option.machine) && (!isSingle || most >= task.open - 1e-7),
  );
  const hint = <T>(value: T): T | undefined => (model.hasHints ? value : undefined);
  return usable.flatMap((choice) => {
    const { option, most } = choice;
    const there = lots
      .filter((lot) => schedule.option[lot] === option.index)
      .sort((a, b) => schedule.key[a] - schedule.key[b]);
    const copies = copiesOf(model, task, choice, there.length);
    return Array.from({ length: copies }, (_, copy): Sized => {
      const mode = option.mode.index > 0 ? `.mode${option.mode.index}` : "";
      const name = `${taskName(task)}@${option.machine.id}${mode}${copies > 1 ? `.${copy + 1}` : ""}`;
      const current = there[copy] ?? -1;
      const present =
        isSingle && usable.length === 1 ? model.takes(task.job) : lp.binary(`present(${name})`, hint(current >= 0));
      if (isSingle)
        return {
          name,
          option,
          current,
          least: task.open,
          most: task.open,
          present,
          quantity: present.times(task.open),
        };
      const grains = hint(current < 0 ? 0 : Math.round(schedule.quantity[current] / task.grain));
      const quantity = task.grain
        ? lp.integer(`quantity(${name})`, 0, Math.round(most / task.grain), grains).times(task.grain)
        : lp.real(`quantity(${name})`, 0, most);
      return { name, option, current, least: choice.least, most, present, quantity };
    });
  });
}

/** A window tries one more lot on a machine than it has now; the whole problem allows all. */
function copiesOf({ window }: Scope, task: Task, choice: Choice, now: number): number {
  return Math.min(choice.maxLots, task.maxLots, window.isWhole ? Infinity : now + 1);
}

function timed(model: Scope, task: Task, sized: Sized[]): Candidate[] {
  const { lp, hours } = model;
  const { earliest, latest } = model.timeWindowOf(task);
  const lengths = sized.map((lot) => lengthOf(model, lot));
  const times = (name: string, lots: Sized[], length: Expr): Pick<Candidate, "ownSetupStart" | "start" | "end"> => {
    const shortest = Math.max(0, lp.lowest(length));
    const start = lp.real(`start(${name})`, earliest, latest - shortest);
    const setupPauses = lots.some(
      ({ option }) => hours?.interrupts(option.mode.setupCalendar) && option.setupTimes.some((time) => time > 0),
    );
    const ownSetupStart = setupPauses
      ? lp.real(`setup_start(${name})`, model.time(task.job.earliest), latest - shortest)
      : undefined;
    const runPauses = lots.some(({ option }) => hours?.interrupts(option.mode.calendar));
    if (length.terms.length === 0 && !runPauses) return { ownSetupStart, start, end: start.plus(length) };
    const end = lp.real(`end(${name})`, earliest + shortest, latest);
    if (runPauses) lp.atLeast(`length(${name})`, end, start.plus(length));
    else lp.equal(`length(${name})`, end, start.plus(length));
    return { ownSetupStart, start, end };
  };
  // The alternatives for a step's only lot share their times, which spares the big M between steps.
  const shared =
    task.maxLots === 1
      ? times(
          taskName(task),
          sized,
          total(lengths, (length) => length),
        )
      : undefined;
  return sized.map((lot, at) => ({
    ...lot,
    task,
    inside: true,
    length: lengths[at],
    ...(shared ?? times(lot.name, [lot], lengths[at])),
    ...UNSEQUENCED,
  }));
}

/** length = timePerLot · present + timePerUnit · quantity + stay, and length ≤ maxTime if stay > 0 */
function lengthOf({ lp }: Scope, { name, option: { mode }, present, quantity, least, most }: Sized): Expr {
  const run = present.times(mode.timePerLot).plus(quantity.times(mode.timePerUnit));
  const room = mode.maxTime - runTime(mode, least);
  if (room <= 0) return run;
  const stay = lp.real(`stay(${name})`, 0, room);
  const stays = runTime(mode, most) <= mode.maxTime ? present : lp.binary(`stays(${name})`);
  lp.atMost(`stay_if_present(${name})`, stays, present);
  lp.atMost(`stay_if_allowed(${name})`, stay, stays.times(room));
  lp.atMost(`max_time(${name})`, run.plus(stay), mode.maxTime, [stays]);
  return run.plus(stay);
}
