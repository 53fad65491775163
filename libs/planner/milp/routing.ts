import { Budget } from "../budget.js";
import type { Routing } from "../construct/inserter.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import type { Formulation } from "./formulation.js";
import type { Setting } from "./scope.js";
import { formulateQuantities } from "./formulate.js";
import { solveModel } from "./highs.js";
import { total } from "./linear.js";
import { proposalOf } from "./proposal.js";
import { wholeWindow } from "./window.js";

const EFFORT = 2000;

export function routingModel(timing: Timing, job: Job, stance: Setting["stance"] = () => "hold"): Formulation {
  return formulateQuantities(timing, wholeWindow(timing.schedule, job.tasks), { warm: false, stance });
}

/** Machines, sizes and flows for a job that is not in the schedule, where route limits and lot sizes are a puzzle. */
export function findRouting(timing: Timing, job: Job): Routing | "impossible" | "unknown" {
  const model = routingModel(timing, job);
  model.lp.objective = total(model.candidates, ({ length, present, option }) =>
    length.plus(present.times(option.mode.setup + 1)),
  );
  const { status, values } = solveModel(model.lp, { budget: Budget.ofEffort(EFFORT), gap: 0.1 });
  if (values) return proposalOf(model, values);
  return status === "infeasible" && model.approximations.size === 0 ? "impossible" : "unknown";
}
