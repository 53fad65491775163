import { byEachRouting } from "#model/routing-choice";
import { Budget } from "../budget.js";
import { misfitsOf } from "../misfits.js";
import { Purchases } from "../overtime/purchases.js";
import { freshProblem } from "../problem.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { totalMiss } from "./formulate.js";
import type { Formulation } from "./formulation.js";
import { solveModel, type Outcome } from "./highs.js";
import type { Requirement, Stance } from "./requirement.js";
import { routingModel } from "./routing.js";
import { formulateWithOffers } from "./with-offers.js";
import type { Order } from "#model/order";
import type { Shop } from "#model/shop";

type ModelFor = (stance: (requirement: Requirement) => Stance) => Formulation;

/** Why an order's quantities fit no machines and routes. */
export function explainRouting(timing: Timing, job: Job): string {
  if (job.routings.length === 0) return whyUnrouted(timing, job);
  const { problem } = timing.schedule.network;
  return byEachRouting(
    job.routings.map((own) => [own.product.routing, misfitsOf(own, problem).at(0) ?? whyUnrouted(timing, own)]),
  );
}

function whyUnrouted(timing: Timing, job: Job): string {
  const modelFor: ModelFor = (stance) => routingModel(timing, job, stance);
  const budget = Budget.ofEffort(5000);
  const conflict = narrow(modelFor, budget);
  if (conflict.length > 0) return `${job.order.id} cannot be routed. ${describe(conflict, modelFor, budget)}`;
  const split = job.tasks.filter(({ maxLots }) => maxLots > 1).map(({ step }) => step.id);
  return `${job.order.id} cannot be divided into lots: the least sizes, capacities and lot counts of ${split.join(", ")} fit no split of its quantity`;
}

/** Why no plan exists, given that an exact model has proven it: a small set of requirements, and what would mend it. */
export function explainConflict(shop: Shop, allOrders: readonly Order[], budget: Budget): string {
  const modelOf =
    (orders: readonly Order[]): ModelFor =>
    (stance) =>
      formulateWithOffers(new Purchases(freshProblem(shop, orders)), undefined, stance);
  const conflict = narrow(modelOf(allOrders), budget.part(0.5));
  let orders = allOrders;
  // With a minBusy, fewer orders make things harder, so leaving one out shows nothing.
  if (!conflict.some(({ name }) => name.includes("minBusy"))) {
    const part = budget.part(0.4);
    for (const order of allOrders.filter(({ id }) => !conflict.some((requirement) => requirement.order === id))) {
      const fewer = orders.filter((other) => other !== order);
      if (!part.isSpent && attempt(modelOf(fewer), conflict, undefined, part.part(0.5)).status === "infeasible")
        orders = fewer;
    }
  }
  const model = modelOf(orders)(() => "hold");
  const shared = shop.machines.filter(
    (machine) => new Set(model.lotsOn(machine).map(({ task }) => task.job.index)).size > 1,
  );
  const supplies = conflict.flatMap(({ supply }) => supply ?? []);
  const wanted = supplies.length > 0 ? supplies : shared.map(({ id }) => id);
  const rivals = orders.length > 1 && wanted.length > 0;
  const cause = `${listed(orders.map(({ id }) => id))} compete for ${listed(wanted)}. `;
  return (rivals ? cause : "") + describe(conflict, modelOf(allOrders), budget);
}

/** Drops each requirement without which there is still no plan. */
function narrow(modelFor: ModelFor, budget: Budget): Requirement[] {
  let conflict = [...modelFor(() => "hold").requirements.values()];
  for (const requirement of conflict.toReversed()) {
    if (budget.isSpent) break;
    const fewer = conflict.filter((other) => other !== requirement);
    if (attempt(modelFor, fewer, undefined, budget.part(0.5)).status === "infeasible") conflict = fewer;
  }
  return conflict;
}

/** Looks for a plan that keeps `held`, and misses `stretched` by as little as it can. */
function attempt(
  modelFor: ModelFor,
  held: readonly Requirement[],
  stretched: Requirement | undefined,
  budget: Budget,
): Outcome & { miss?: number } {
  const names = new Set(held.map(({ name }) => name));
  const model = modelFor(({ name }) => (name === stretched?.name ? "stretch" : names.has(name) ? "hold" : "drop"));
  model.lp.objective = totalMiss(model);
  const outcome = solveModel(model.lp, { budget, gap: 1e-6 });
  return { ...outcome, miss: outcome.values && model.lp.objective.valueIn(outcome.values) };
}

function describe(conflict: readonly Requirement[], modelFor: ModelFor, budget: Budget): string {
  const remedies = conflict.map((requirement, at) => {
    const { miss } = budget.isSpent
      ? { miss: undefined }
      : attempt(modelFor, conflict, requirement, budget.part(1 / (conflict.length - at)));
    return miss ? `${requirement.name}: ${requirement.remedy(miss)}` : requirement.name;
  });
  if (conflict.length === 0) return "The lots cannot all be placed on their machines.";
  if (conflict.length === 1) return `No plan keeps ${remedies[0]}.`;
  return `No plan keeps all of these; relax one:${remedies.map((remedy) => `\n  - ${remedy}`).join("")}`;
}

function listed(names: readonly string[]): string {
  return new Intl.ListFormat("en-GB").format(names);
}
