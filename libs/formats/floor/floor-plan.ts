import type { Order } from "#model/order";
import type { Decisions, History } from "#model/plan";
import { withRoutings } from "#model/routing-choice";
import { withOvertime, type Shop } from "#model/shop";

/** A plan with all that it takes to show it to people. */
export interface FloorPlan {
  /** With the overtime that the plan buys: see `floorPlan`. */
  readonly shop: Shop;
  /** On the routings that the plan gives them, likewise. */
  readonly orders: readonly Order[];
  readonly plan: Decisions;
  /** Shows only this machine or workshop. */
  readonly place?: string;
  /** Of a running plant. Its stock is shown from the present on. */
  readonly past?: Pick<History, "time" | "taken">;
}

export function floorPlan(floor: FloorPlan): FloorPlan {
  const { shop, orders, plan } = floor;
  return { ...floor, shop: withOvertime(shop, plan.overtime), orders: withRoutings(shop, orders, plan) };
}
