import type { Order } from "#model/order";
import { NO_HISTORY, type Decisions, type History, type Plan, type Sequencing } from "#model/plan";
import type { Shop } from "#model/shop";

export interface Pin {
  readonly machine: string;
  readonly quantity: number;
  readonly start?: number;
  /** The work that it belongs to, while that has no lot. Any size will do then. */
  readonly loose?: { readonly order: string; readonly step: string };
}

/** Where a plan starts from. Plain data, so it can be sent to a thread. */
export interface Situation {
  readonly orders: readonly Order[];
  /** No new lot begins, and no new transfer leaves, before this. */
  readonly now: number;
  /** Lots that keep everything, with the flows into them. Whatever feeds a fixed lot is fixed too. Its overtime stays bought. */
  readonly fixed: Decisions;
  readonly history: History;
  /** The rest of the previous plan. The planner starts from it. */
  readonly previous: Decisions;
  /** A whole plan that a search has found for an earlier state. The planner starts from it if it is still the better. */
  readonly finding?: Decisions & Partial<Pick<Plan, "objective" | "contributions">>;
  /** Only with no budget: the previous lots need not start sooner where they now could, if that takes long to find out. */
  readonly isHasty?: boolean;
  /** By lot id: where a planner wants some of the previous lots. */
  readonly pins: ReadonlyMap<string, Pin>;
  /** The price of giving one of the previous lots another machine, quantity or turn, if it is due now. */
  readonly stability: number;
  /** Lots that start later than this are placed, but not optimised. */
  readonly horizonEnd: number;
  /** In a running plant, deadlines, lags and limits are missed by as little as possible when they cannot be met. */
  readonly mayMiss: boolean;
  /** Whether to allow for noise, failures and orders to come: not at all, freely, or only where the objective does not suffer. */
  readonly hedging: "none" | "free" | "harmless";
  /** Order ids, as the previous replan ranked them. */
  readonly ranking: readonly string[];
  /** By order id: a completion that the order gains nothing by beating. */
  readonly goodEnough: ReadonlyMap<string, number>;
  /** By order id: nothing new of it begins before then, as it waits for an order that is not among `orders`. */
  readonly held: ReadonlyMap<string, { order: string; until: number }>;
}

export interface Problem extends Situation {
  readonly shop: Shop;
  /** Asks for the whole problem to be one MILP, stated in this way. */
  readonly formulation?: Sequencing;
  /**
   * The fixed lots as they would run in a shop with more overtime; undefined if they could not. Without it, only the
   * offers that come after them are open.
   */
  readonly fixedWith?: (shop: Shop) => Decisions | undefined;
}

/** Why an order cannot be placed. */
export interface Obstacle {
  readonly order: string;
  readonly reason: string;
}

/** Planning from scratch, with every order known. */
export function freshProblem(shop: Shop, orders: readonly Order[] = shop.orders): Problem {
  const nothing = { lots: [], flows: [] };
  return {
    shop,
    orders,
    now: 0,
    fixed: shop.overtime.isOffered ? { ...nothing, overtime: shop.overtime.ids } : nothing,
    history: NO_HISTORY,
    previous: nothing,
    pins: new Map(),
    stability: 0,
    horizonEnd: Infinity,
    mayMiss: false,
    hedging: "none",
    ranking: [],
    goodEnough: new Map(),
    held: new Map(),
  };
}
