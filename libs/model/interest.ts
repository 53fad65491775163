import { sum } from "./collections.js";
import type { Order } from "./order.js";
import type { Lot, Plan, Terms } from "./plan.js";
import { productionCost } from "./product.js";
import { modeOf, type Shop } from "./shop.js";

const SECONDS_A_YEAR = 365 * 86_400;

/** The share of its value that money loses in each clock unit. 0 without interest. */
export function discountRate({ scenario, clock }: Pick<Shop, "scenario" | "clock">): number {
  return (Math.log1p(scenario.interest ?? 0) * clock.secondsPerUnit) / SECONDS_A_YEAR;
}

/** The share of its value that money has lost by then: 1 − d(time). */
export function lostBy(rate: number, time: number): number {
  return rate === 0 ? 0 : -Math.expm1(-rate * time);
}

/** An order's money, as it is complete at that time with these lots. */
export function valueOf(
  shop: Shop,
  order: Order,
  lots: readonly Lot[],
  completion: number,
): { cost: number; interestLoss: number; netPresentValue: number } {
  const rate = discountRate(shop);
  const { revenue = 0 } = order;
  const costOf = (lot: Lot): number => productionCost(modeOf(shop, order, lot), lot.quantity);
  const cost = sum(lots, costOf);
  const interestLoss = revenue * lostBy(rate, completion) - sum(lots, (lot) => costOf(lot) * lostBy(rate, lot.start));
  return { cost, interestLoss, netPresentValue: revenue - cost - interestLoss };
}

/** What a plan with these terms is worth at the clock's origin. Nothing is said if none of its orders brings anything in. */
export function presentValueOf(orders: readonly Order[], terms: Terms): Pick<Plan, "netPresentValue"> {
  const revenue = sum(orders, (order) => order.revenue ?? 0);
  return revenue > 0 ? { netPresentValue: revenue - terms.productionCost - terms.interestLoss } : {};
}
