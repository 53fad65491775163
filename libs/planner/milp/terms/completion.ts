import { releaseOf } from "#model/order";
import type { Formulation } from "../formulation.js";
import { total, ZERO, type Expr } from "../linear.js";

/** The greatest of some values and 0, from above. */
export function maximum({ lp }: Formulation, name: string, values: readonly Expr[]): Expr {
  const bound = (of: (value: Expr) => number): number => values.reduce((most, value) => Math.max(most, of(value)), 0);
  const high = bound((value) => lp.highest(value));
  if (high === 0) return ZERO;
  const result = lp.real(
    name,
    bound((value) => lp.lowest(value)),
    high,
  );
  for (const value of values) lp.atLeast(`bound_${name}`, result, value);
  return result;
}

/** makespan ≥ completion */
export function makespan(model: Formulation): Expr {
  const latest = maximum(
    model,
    "makespan",
    model.wanted.map((job) => model.completion(job)),
  );
  if (!model.window.isWhole) return latest;
  // Implied, but it lifts the bound: no plan ends before a single machine has done all its work.
  for (const machine of model.machinesOfKind("single")) {
    const lots = model.lotsOn(machine);
    const release = Math.min(...lots.map(({ task }) => model.time(task.job.earliest)));
    // The heads and tails of routings that may all be left out say nothing.
    const isSure = lots.some(({ task }) => model.takes(task.job).is(1));
    const windows = isSure ? lots.map(({ task }) => model.timeWindowOf(task)) : [{ earliest: release, tail: 0 }];
    const tail = Math.min(...windows.map((window) => window.tail));
    const head = Math.min(...windows.map(({ earliest }) => earliest));
    const running = total(lots, ({ length }) => length);
    model.lp.atLeast(`run_load(${machine.id})`, latest, running.plus(head + tail));
    model.lp.atLeast(
      `busy_load(${machine.id})`,
      latest,
      running.plus(total(lots, ({ setup }) => setup)).plus(release + tail),
    );
  }
  return latest;
}

/** Σ weight · (completion − release) */
export function flowTime(model: Formulation): Expr {
  return total(model.wanted, (job) =>
    model
      .completion(job)
      .minus(model.time(releaseOf(job.order)))
      .times(job.order.weight),
  );
}
