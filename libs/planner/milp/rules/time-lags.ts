import { isIn } from "#model/machine";
import type { Lag } from "#model/product";
import { shown } from "#model/tolerance";
import type { Job } from "../../schedule/task.js";
import type { Formulation } from "../formulation.js";
import { constant, type Expr } from "../linear.js";
import type { Requirement } from "../requirement.js";

/**
 * min ≤ moment(to) − moment(from) ≤ max
 * between the lots of each used flow, or between two steps' first starts and last ends
 */
export function lags(model: Formulation): void {
  for (const { edge, links } of model.junctions) {
    for (const lag of edge.lags) {
      for (const { name, source, target, used } of links) {
        if (model.isStock(source)) continue;
        if (!isIn(source.option.machine, lag.fromMachine) || !isIn(target.option.machine, lag.toMachine)) continue;
        keep(model, edge.to.job, lag, name, target[lag.toMoment].minus(source[lag.fromMoment]), [used]);
      }
    }
  }
  for (const job of model.jobs) {
    for (const lag of job.lags.filter(({ level }) => level === "step")) {
      const from = model.moment(job.tasks[lag.from.index], lag.fromMoment, true);
      const to = model.moment(job.tasks[lag.to.index], lag.toMoment, true);
      keep(model, job, lag, `${job.order.id},${lag.from.id},${lag.to.id}`, to.minus(from), [model.takes(job)]);
    }
  }
}

function keep(model: Formulation, { order }: Job, lag: Lag, name: string, gap: Expr, when: Expr[]): void {
  const requirement = (key: "min" | "max", side: number): Requirement => ({
    kind: "lag",
    name: `the ${lag.type} lag of ${key === "min" ? "at least" : "at most"} ${shown(lag[key])} from ${lag.from.id} to ${lag.to.id} in ${order.id}`,
    order: order.id,
    remedy: (miss) => `it needs a ${key} of ${shown(lag[key] + side * miss)}`,
  });
  if (lag.min > -Infinity) model.require(requirement("min", -1), `min_lag(${name})`, gap, lag.min, when);
  if (lag.max < Infinity) model.require(requirement("max", 1), `max_lag(${name})`, constant(lag.max), gap, when);
}
