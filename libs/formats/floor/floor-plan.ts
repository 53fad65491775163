import type { Order } from "#model/order";
import type { Decisions, History } from "#model/plan";
import type { Shop } from "#model/shop";

/** A plan with all that it takes to show it to people. */
export interface FloorPlan {
  readonly shop: Shop;
  readonly orders: readonly Order[];
  readonly plan: Decisions;
  /** Shows only this machine or workshop. */
  readonly place?: string;
  /** Of a running plant. Its stock is shown from the present on. */
  readonly past?: Pick<History, "time" | "taken">;
}
