import { greatest } from "#model/collections";
import { TERMS, type Term } from "#model/scenario";
import { shown } from "#model/tolerance";
import type { Timing } from "../schedule/timing.js";
import { Formulation } from "./formulation.js";
import { routings } from "./rules/routings.js";
import { bufferLimits } from "./rules/buffer-limits.js";
import type { Setting } from "./scope.js";
import { constant, total, ZERO, type Expr } from "./linear.js";
import { busyLimits } from "./rules/busy.js";
import { closedProduction } from "./rules/closed-production.js";
import { crewsAndTools } from "./rules/crews-and-tools.js";
import { deadlines, releases, waits } from "./rules/dates.js";
import { materialFlows } from "./rules/material-flows.js";
import { materials } from "./rules/materials.js";
import { lags } from "./rules/time-lags.js";
import { lotSizes } from "./rules/lots.js";
import { multiOrderMachines } from "./rules/multi-order-machines.js";
import { openProduction } from "./rules/open-production.js";
import { spareLots, workUnderWay } from "./rules/progress.js";
import { shifts } from "./rules/shifts.js";
import { singleMachines } from "./rules/single-machines.js";
import { flowTime, makespan } from "./terms/completion.js";
import { holdingCost, overtimeCost, productionCost, setupCost, transportCost } from "./terms/costs.js";
import { deviation, dueDateCost, maxTardiness, tardiness } from "./terms/due-dates.js";
import { interestLoss } from "./terms/interest-loss.js";
import { runningPlant } from "./terms/running-plant.js";
import type { Window } from "./window.js";

/** Against a unit of the objective, a unit of missed deadline, lag or limit weighs this much more than any term. */
const MISS_WEIGHT = 1000;

// The model's table of contents. Each rule adds rows only for what the problem uses, and may build on those before it.
const QUANTITY_RULES = [routings, lotSizes, materialFlows];
const TIME_RULES = [
  closedProduction,
  openProduction,
  bufferLimits,
  singleMachines,
  multiOrderMachines,
  shifts,
  crewsAndTools,
  materials,
  releases,
  waits,
  workUnderWay,
  spareLots,
  lags,
  busyLimits,
  deadlines,
];
const TERM_MODELS: Record<Term, (model: Formulation) => Expr> = {
  makespan,
  flowTime,
  tardiness,
  maxTardiness,
  deviation,
  dueDateCost,
  holdingCost,
  setupCost,
  transportCost,
  productionCost,
  overtimeCost,
  interestLoss,
};

/** The MILP of a window, with the scenario's objective. */
export function formulate(timing: Timing, window: Window, setting: Setting): Formulation {
  const model = formulateQuantities(timing, window, setting);
  for (const rule of TIME_RULES) rule(model);
  const { objective, limits = {} } = timing.schedule.network.problem.shop.scenario;
  model.lp.objective = total(TERMS, (term) => {
    const [weight, limit] = [objective[term] ?? 0, limits[term]];
    if (weight === 0 && limit === undefined) return ZERO;
    const value = TERM_MODELS[term](model);
    if (limit !== undefined) {
      const remedy = (miss: number): string => `it needs ${shown(limit + miss)}`;
      const cap = term === "makespan" ? model.time(limit) : limit;
      model.require(
        { kind: "limit", name: `the limit ${shown(limit)} on ${term}`, remedy },
        `limit(${term})`,
        constant(cap),
        value,
      );
    }
    return value.times(weight);
  }).plus(runningPlant(model));
  return model;
}

/** The same for a schedule that may miss deadlines, lags and limits. Unless it `isValid`, missing less comes first. */
export function formulateLeniently(
  timing: Timing,
  window: Window,
  { warm, isValid }: { warm: boolean; isValid: boolean },
): Formulation {
  const model = formulate(timing, window, {
    warm,
    stance: ({ kind }) => (isValid || kind === "route" || kind === "supply" ? "hold" : "stretch"),
  });
  const heaviest = Math.max(1, greatest(model.lp.costs.values(), Math.abs));
  model.lp.objective = model.lp.objective.plus(totalMiss(model).times(MISS_WEIGHT * heaviest));
  return model;
}

/** Only machines, lot sizes and flows. Calendars and overlaps play no part in it, so it is always exact. */
export function formulateQuantities(timing: Timing, window: Window, setting: Setting): Formulation {
  const model = new Formulation(timing, window, setting);
  for (const rule of QUANTITY_RULES) rule(model);
  return model;
}

/** How far the model's stretched requirements are missed in all. */
export function totalMiss({ misses }: Formulation): Expr {
  return total([...misses.values()], (miss) => miss);
}
