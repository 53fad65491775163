import { sum } from "../collections.js";
import { discountRate, lostBy } from "../interest.js";
import { releaseOf } from "../order.js";
import { demandOf } from "../work.js";
import type { StatedPlan, Terms } from "../plan.js";
import { productionCost, setupCost } from "../product.js";
import { TERMS } from "../scenario.js";
import { productOf, type Shop } from "../shop.js";
import { shown, TOLERANCE } from "../tolerance.js";
import type { Layout, LinkedFlow, LinkedLot } from "./layout.js";
import type { Report } from "./violation.js";

export function zeroTerms(): Terms {
  return Object.fromEntries(TERMS.map((term) => [term, 0])) as Terms;
}

export function objectiveOf(shop: Shop, terms: Terms): number {
  return sum(TERMS, (term) => (shop.scenario.objective[term] ?? 0) * terms[term]);
}

export function termsOf(layout: Layout): Terms {
  const terms = zeroTerms();
  addOrderTerms(terms, layout);
  terms.setupCost = sum(layout.history.begun.values(), (lot) => lot.setupCost);
  for (const machine of layout.shop.machines) addMachineTerms(terms, layout.lotsOn(machine));
  for (const flow of layout.flows) terms.transportCost += transportCostOf(flow);
  terms.overtimeCost = layout.shop.overtime.offers.costOf(layout.overtime);
  return terms;
}

/** Adds what each order costs by itself, its transport aside. */
export function addOrderTerms(terms: Terms, layout: Layout): void {
  const rate = discountRate(layout.shop);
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
    terms.interestLoss += (order.revenue ?? 0) * lostBy(rate, completion);
    for (const step of productOf(layout.shop, order).steps) {
      if (step.holdingCost === 0) continue;
      terms.holdingCost +=
        step.holdingCost * demandOf(order, step) * (completion - layout.moment(order, step, "start"));
    }
  }
  for (const { mode, quantity, start } of layout.lots) {
    const cost = productionCost(mode, quantity);
    terms.productionCost += cost;
    terms.interestLoss -= cost * lostBy(rate, start);
  }
}

/** Adds what depends on a machine's sequence. */
export function addMachineTerms(terms: Terms, lots: readonly LinkedLot[]): void {
  for (const { begun, mode, prepared } of lots) if (!begun) terms.setupCost += setupCost(mode, prepared);
}

export function transportCostOf(flow: LinkedFlow): number {
  const { costPerTrip, costPerUnit } = flow.route;
  return costPerTrip + costPerUnit > 0 ? costPerTrip * flow.transfers.length + costPerUnit * flow.quantity : 0;
}

export function limits(shop: Shop, terms: Terms, report: Report): void {
  for (const term of TERMS) {
    const limit = shop.scenario.limits?.[term] ?? Infinity;
    if (terms[term] > limit + TOLERANCE) {
      report("limit", term, `${term} is ${shown(terms[term])}, over its limit of ${shown(limit)}`);
    }
  }
}

/** What the plan says about itself is true. */
export function claims(plan: StatedPlan, terms: Terms, objective: number, report: Report): void {
  const slack = (value: number): number => 0.01 + 1e-6 * Math.abs(value);
  const figures: [string, number | undefined, number][] = TERMS.map((term) => [term, plan.terms?.[term], terms[term]]);
  figures.unshift(["objective", plan.objective, objective]);
  for (const [name, stated, actual] of figures) {
    if (stated !== undefined && Math.abs(stated - actual) > slack(actual)) {
      report("objective", name, `the plan gives its ${name} as ${shown(stated)}, but it is ${shown(actual)}`);
    }
  }
  if (typeof plan.bound === "number" && plan.bound > objective + slack(objective)) {
    report("bound", "bound", `the bound ${shown(plan.bound)} lies above the objective ${shown(objective)}`);
  }
}
