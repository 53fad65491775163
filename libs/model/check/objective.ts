import { sum } from "../collections.js";
import { releaseOf } from "../order.js";
import { demandOf } from "../work.js";
import type { StatedPlan, Terms } from "../plan.js";
import { productionCost, setupCost } from "../product.js";
import { TERMS } from "../scenario.js";
import { productOf, type Shop } from "../shop.js";
import { shown, TOLERANCE } from "../tolerance.js";
import type { Layout } from "./layout.js";
import { broken, type Violations } from "./violation.js";

export function zeroTerms(): Terms {
  return Object.fromEntries(TERMS.map((term) => [term, 0])) as Terms;
}

export function objectiveOf(shop: Shop, terms: Terms): number {
  return sum(TERMS, (term) => (shop.scenario.objective[term] ?? 0) * terms[term]);
}

export function termsOf(layout: Layout): Terms {
  const terms = zeroTerms();
  for (const order of layout.wanted) {
    const completion = layout.completion(order);
    const late = Math.max(0, completion - (order.due ?? completion));
    const early = Math.max(0, (order.due ?? completion) - completion);
    terms.makespan = Math.max(terms.makespan, completion);
    terms.flowTime += order.weight * (completion - releaseOf(order));
    terms.tardiness += order.weight * late;
    terms.maxTardiness = Math.max(terms.maxTardiness, late);
    terms.deviation += order.weight * (late + early);
    terms.dueDateCost += order.lateCostPerTime * late + (late > TOLERANCE ? order.lateFee : 0);
    terms.dueDateCost += order.earlyCostPerTime * early + (early > TOLERANCE ? order.earlyFee : 0);
    for (const step of productOf(layout.shop, order).steps) {
      terms.holdingCost +=
        step.holdingCost * demandOf(order, step) * (completion - layout.moment(order, step, "start"));
    }
  }
  terms.setupCost = sum(layout.history.begun.values(), (lot) => lot.setupCost);
  for (const machine of layout.shop.machines) {
    for (const [lot, prepared] of layout.preparations(machine)) {
      if (!lot.begun) terms.setupCost += setupCost(lot.mode, prepared);
    }
  }
  terms.transportCost = sum(
    layout.flows,
    ({ route, transfers, quantity }) => route.costPerTrip * transfers.length + route.costPerUnit * quantity,
  );
  terms.productionCost = sum(layout.lots, ({ mode, quantity }) => productionCost(mode, quantity));
  return terms;
}

export function* limits(shop: Shop, terms: Terms): Violations {
  for (const term of TERMS) {
    const limit = shop.scenario.limits?.[term] ?? Infinity;
    if (terms[term] > limit + TOLERANCE) {
      yield broken("limit", term, `${term} is ${shown(terms[term])}, over its limit of ${shown(limit)}`);
    }
  }
}

/** What the plan says about itself is true. */
export function* claims(plan: StatedPlan, terms: Terms, objective: number): Violations {
  const slack = (value: number): number => 0.01 + 1e-6 * Math.abs(value);
  const figures: [string, number | undefined, number][] = TERMS.map((term) => [term, plan.terms?.[term], terms[term]]);
  figures.unshift(["objective", plan.objective, objective]);
  for (const [name, stated, actual] of figures) {
    if (stated !== undefined && Math.abs(stated - actual) > slack(actual)) {
      yield broken("objective", name, `the plan gives its ${name} as ${shown(stated)}, but it is ${shown(actual)}`);
    }
  }
  if (typeof plan.bound === "number" && plan.bound > objective + slack(objective)) {
    yield broken("bound", "bound", `the bound ${shown(plan.bound)} lies above the objective ${shown(objective)}`);
  }
}
