import { z } from "zod";
import { reading, requireUniqueIds } from "./input-error.js";
import { buildOrder, type Order } from "./order.js";
import { parse } from "./parse.js";
import type { Figures } from "./product.js";
import { orderSchema, type Term } from "./scenario.js";
import type { Shop } from "./shop.js";

export const PLAN_FORMAT = "shoptwin/plan@1";

export interface Lot {
  id: string;
  order: string;
  step: string;
  machine: string;
  /** Its place among the modes that its step has on its machine. 0 by default. */
  mode?: number;
  quantity: number;
  setupStart: number;
  start: number;
  end: number;
  /** Only inside a running plant: what a lot began with, if the plant has been revised since. */
  figures?: Figures;
}

export interface Transfer {
  quantity: number;
  depart: number;
  arrive: number;
}

export interface Flow {
  from: string;
  to: string;
  quantity: number;
  transfers: Transfer[];
}

/** Who or what serves a lot's need. It counts only while the lot has that need. */
export interface Assignment {
  lot: string;
  /** A skill. */
  need: string;
  resource: string;
  amount: number;
  from: number;
  to: number;
}

export type Terms = Record<Term, number>;

/** What a plan decides. Where times tie on a machine, the order of `lots` is the sequence. */
export interface Decisions {
  lots: Lot[];
  flows: Flow[];
  staffing?: Assignment[];
  /** The ids of the offers that it buys. Missing where there are none to buy. */
  overtime?: string[];
  /** By order id, where its product has alternatives: the routing that it takes. */
  routings?: Record<string, string>;
}

/** How plans are improved: by the search, by the MILP, or by each where it does best. */
export const METHODS = ["auto", "milp", "search"] as const;
export type Method = (typeof METHODS)[number];

/** How the MILP states a sequence: by pairs of lots (Manne), by periods of time (Bowman) or by places in it (Wagner). */
export const SEQUENCINGS = ["precedence", "periods", "positions"] as const;
export type Sequencing = (typeof SEQUENCINGS)[number];

export interface Contribution {
  /** How far it lowered the objective. Negative where it gave some up for a deadline, a calmer or a safer plan. */
  gain: number;
  /** How often it found a better plan. */
  improvements: number;
}

/** What each method did for a plan. One that did not run is missing. */
export interface Contributions {
  /** The objective that they started from: that of a first plan, or of the last one with the news fitted in. */
  start: number;
  search?: Contribution;
  /** `models` counts those that went to the solver. */
  milp?: Contribution & { models: number };
}

export interface Plan extends Decisions {
  format: typeof PLAN_FORMAT;
  /** "optimal" only when proven for the whole scenario. */
  status: "optimal" | "feasible";
  objective: number;
  /** No plan has a lower objective. */
  bound: number | null;
  terms: Terms;
  /** If orders have a revenue: all of it, less `productionCost` and `interestLoss`. */
  netPresentValue?: number;
  contributions?: Contributions;
  /** What keeps every rule, but is probably not what the scenario's author meant. */
  warnings?: string[];
}

/** A plan from elsewhere: its decisions, and whatever it claims about them. */
export interface StatedPlan extends Decisions {
  objective?: number;
  bound?: number | null;
  terms?: Partial<Terms>;
}

/** The lot that a machine finished last. For a machine that is down, `end` is when it should be back. */
export interface LastLot {
  family?: string;
  end: number;
}

/** What has already happened in a running plant. The past is a fact, so no rule is held against it. */
export interface History {
  /** The present. A transfer that has arrived by then took as long as it took. */
  time: number;
  /** By lot id, for the lots whose setup has begun. `counted` are the good units that a real floor has told of so far. */
  begun: ReadonlyMap<string, { finished: boolean; setupCost: number; scrap: number; counted?: number }>;
  /** By machine id. */
  lastLots: ReadonlyMap<string, LastLot>;
  /** Orders that changed, or left their plan, after work began. They may need more lots than allowed, or leave a surplus. */
  amended: ReadonlySet<string>;
  /** Orders that only finish the lots that have begun. They have no completion. */
  cancelled: ReadonlySet<string>;
  /** By material id: what the runs that have started by now have taken of its stock and receipts. */
  taken?: ReadonlyMap<string, number>;
}

export const NO_HISTORY: History = {
  time: -Infinity,
  begun: new Map(),
  lastLots: new Map(),
  amended: new Set(),
  cancelled: new Set(),
};

/** Sorts stably into the order of the machines' sequences. */
export function inSequence<T extends Times>(lots: readonly T[]): T[] {
  let sorted = 1;
  while (sorted < lots.length && bySequence(lots[sorted], lots[sorted - 1]) >= 0) sorted++;
  return sorted < lots.length ? lots.toSorted(bySequence) : lots.slice();
}

type Times = Pick<Lot, "setupStart" | "start" | "end">;

export function bySequence(a: Times, b: Times): number {
  return compare(a.setupStart, b.setupStart) || compare(a.start, b.start) || compare(a.end, b.end);
}

function compare(a: number, b: number): number {
  return a - b >= 1e-6 ? 1 : b - a >= 1e-6 ? -1 : 0;
}

const text = z.string();
const number = z.number();
// A date before the origin is a negative number once a run has written it out.
const anyTime = z.union([number, text]).optional();

const statedPlanSchema = z.object({
  format: z.literal(PLAN_FORMAT).optional(),
  objective: number.optional(),
  bound: number.nullable().optional(),
  terms: z.record(text, number).optional(),
  lots: z.array(
    z.object({
      id: text,
      order: text,
      step: text,
      machine: text,
      mode: z.int().min(0).optional(),
      quantity: number,
      setupStart: number,
      start: number,
      end: number,
    }),
  ),
  flows: z.array(
    z.object({
      from: text,
      to: text,
      quantity: number,
      transfers: z.array(z.object({ quantity: number, depart: number, arrive: number })),
    }),
  ),
  staffing: z
    .array(z.object({ lot: text, need: text, resource: text, amount: number, from: number, to: number }))
    .optional(),
  overtime: z.array(text).optional(),
  routings: z.record(text, text).optional(),
  orders: z
    .array(z.object({ ...orderSchema.shape, arrival: anyTime, release: anyTime, due: anyTime, deadline: anyTime }))
    .optional(),
});

/** Reads a plan with the orders that it covers: its own if it lists any, as a simulated run does. */
export function parsePlan(shop: Shop, data: unknown): { plan: StatedPlan; orders: readonly Order[] } {
  return reading(data, () => {
    const { orders, ...plan } = parse(statedPlanSchema, data);
    requireUniqueIds(orders ?? [], ["orders"]);
    return { plan, orders: orders?.map((spec, index) => buildOrder(spec, shop, ["orders", index])) ?? shop.orders };
  });
}
