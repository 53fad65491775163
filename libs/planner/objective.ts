import { lostBy } from "#model/interest";
import { releaseOf, type Order } from "#model/order";
import type { Terms } from "#model/plan";
import { TERMS, type Scenario } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";

// The terms of the objective, for everyone but the checker and the MILP. Lists of terms are in the order of TERMS.
export const MAKESPAN = TERMS.indexOf("makespan");
export const FLOW_TIME = TERMS.indexOf("flowTime");
const TARDINESS = TERMS.indexOf("tardiness");
export const MAX_TARDINESS = TERMS.indexOf("maxTardiness");
const DEVIATION = TERMS.indexOf("deviation");
const DUE_DATE_COST = TERMS.indexOf("dueDateCost");
export const HOLDING_COST = TERMS.indexOf("holdingCost");
export const SETUP_COST = TERMS.indexOf("setupCost");
export const TRANSPORT_COST = TERMS.indexOf("transportCost");
export const PRODUCTION_COST = TERMS.indexOf("productionCost");
export const OVERTIME_COST = TERMS.indexOf("overtimeCost");
export const INTEREST_LOSS = TERMS.indexOf("interestLoss");

export function flowTimeOf(order: Order, completion: number): number {
  return completion - releaseOf(order);
}

export function tardinessOf({ due }: Order, completion: number): number {
  return due !== undefined && completion > due ? completion - due : 0;
}

function earlinessOf({ due }: Order, completion: number): number {
  return due !== undefined && completion < due ? due - completion : 0;
}

function dueDateCostOf(order: Order, late: number, early: number): number {
  if (late > 0) return order.lateCostPerTime * late + (late > TOLERANCE ? order.lateFee : 0);
  return order.earlyCostPerTime * early + (early > TOLERANCE ? order.earlyFee : 0);
}

/** Adds a completion's share to the terms that are sums over the orders, or with -1 takes it out. */
export function addCompletion(terms: Float64Array, order: Order, completion: number, sign: 1 | -1): void {
  const late = tardinessOf(order, completion);
  const early = earlinessOf(order, completion);
  terms[FLOW_TIME] += sign * order.weight * flowTimeOf(order, completion);
  terms[TARDINESS] += sign * order.weight * late;
  terms[DEVIATION] += sign * order.weight * (late + early);
  terms[DUE_DATE_COST] += sign * dueDateCostOf(order, late, early);
}

/** Raises the terms that are maxima over the orders. */
export function raiseMaxima(terms: Float64Array, order: Order, completion: number): void {
  terms[MAKESPAN] = Math.max(terms[MAKESPAN], completion);
  terms[MAX_TARDINESS] = Math.max(terms[MAX_TARDINESS], tardinessOf(order, completion));
}

/** The least that the terms can be if no order completes sooner than this. */
export function leastTerms(orders: readonly Order[], completions: readonly number[]): Terms {
  const terms = new Float64Array(TERMS.length);
  orders.forEach((order, at) => {
    // Earliness can be avoided by waiting.
    addCompletion(
      terms,
      tardinessOf(order, completions[at]) > 0 ? order : { ...order, due: undefined },
      completions[at],
      1,
    );
    raiseMaxima(terms, order, completions[at]);
  });
  return named((term) => terms[term]);
}

/** The terms of two plans for different orders, taken together. */
export function joinTerms(a: Terms, b: Terms): Terms {
  return named((term) => {
    const [first, second] = [a[TERMS[term]], b[TERMS[term]]];
    return term === MAKESPAN || term === MAX_TARDINESS ? Math.max(first, second) : first + second;
  });
}

function named(valueOf: (term: number) => number): Terms {
  return Object.fromEntries(TERMS.map((name, term) => [name, valueOf(term)])) as Terms;
}

type Aims = Pick<Scenario, "objective" | "limits" | "interest">;

/** Whether there is interest, and a weight or a limit on what is lost by it. */
export function weighsInterest({ objective, limits, interest }: Aims): boolean {
  return Boolean(interest) && (Boolean(objective.interestLoss) || limits?.interestLoss !== undefined);
}

/** The bound that holds before anything is known. Only interest can make an objective negative. */
export function leastObjective({ objective, interest }: Aims): number {
  return interest && objective.interestLoss ? -Infinity : 0;
}

/** What a scenario makes of the terms. */
export class Objective {
  readonly weights: Float64Array;
  readonly limits: Float64Array;

  /** With a `discountRate`, `costAt` counts the interest on revenues. */
  constructor(
    { objective, limits }: Aims,
    private readonly discountRate: number = 0,
  ) {
    this.weights = Float64Array.from(TERMS, (term) => objective[term] ?? 0);
    this.limits = Float64Array.from(TERMS, (term) => limits?.[term] ?? Infinity);
  }

  matters(term: number): boolean {
    return this.weights[term] > 0 || this.limits[term] < Infinity;
  }

  /** Whether a term that matters, interest aside, can fall when an order runs later. */
  get rewardsWaiting(): boolean {
    return this.matters(DEVIATION) || this.matters(DUE_DATE_COST) || this.matters(HOLDING_COST);
  }

  weigh(terms: ArrayLike<number>): number {
    let value = 0;
    for (let term = 0; term < TERMS.length; term++) value += this.weights[term] * terms[term];
    return value;
  }

  /** The least that `costAt` can be from this time on, interest aside. Earliness can be avoided by waiting. */
  leastCostFrom(order: Order, completion: number): number {
    const cost = this.costOfDates(order, completion);
    const early = earlinessOf(order, completion);
    const { weights } = this;
    return (
      cost -
      order.weight * weights[DEVIATION] * early -
      (early > 0 ? weights[DUE_DATE_COST] * dueDateCostOf(order, 0, early) : 0)
    );
  }

  /** What `addCompletion` adds, and the interest lost on the revenue, weighed. It is never negative. */
  costAt(order: Order, completion: number): number {
    const cost = this.costOfDates(order, completion);
    if (this.discountRate === 0) return cost;
    return cost + this.weights[INTEREST_LOSS] * (order.revenue ?? 0) * lostBy(this.discountRate, completion);
  }

  /** The same without interest. */
  costOfDates(order: Order, completion: number): number {
    const { weights } = this;
    const late = tardinessOf(order, completion);
    const early = earlinessOf(order, completion);
    const times =
      weights[FLOW_TIME] * flowTimeOf(order, completion) +
      weights[TARDINESS] * late +
      weights[DEVIATION] * (late + early);
    return order.weight * times + weights[DUE_DATE_COST] * dueDateCostOf(order, late, early);
  }
}

export function isMakespanOnly({ objective }: Pick<Scenario, "objective">): boolean {
  return TERMS.every((term) => (term === "makespan") === Boolean(objective[term]));
}
