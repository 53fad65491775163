import { cached } from "#model/collections";
import { escaped, lotId } from "#model/lot-id";
import { releaseOf, type Order } from "#model/order";
import type { Mode, Product } from "#model/product";
import { productOf, type Shop } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { workOf } from "#model/work";
import { modesFor } from "#planner/schedule/options";
import { floorLot, type FloorLot, type Inflow } from "../state.js";

/** One of an order's lots, but for the order's id and release. */
interface Pattern {
  /** The index of its step, and what follows the order's part of its id. */
  readonly index: number;
  readonly suffix: string;
  readonly mode: Mode;
  readonly quantity: number;
  readonly inflows: readonly { from: number; suffix: string; quantity: number; transit: number | undefined }[];
}

/** By product and quantity, for orders without progress. null for those that need care. */
const known = new WeakMap<Product, Map<number, readonly Pattern[] | null>>();
const QUANTITIES_KEPT = 200;

/**
 * One lot for each step that is neither finished nor under way, for any machine that can run it; undefined if the order
 * must be split or routed with care.
 */
export function wholeLots(shop: Shop, order: Order): FloorLot[] | undefined {
  const patterns = shop.transport.hasLimits ? null : knownPatterns(shop, order);
  if (!patterns) return undefined;
  const release = releaseOf(order);
  const prefix = escaped(order.id);
  // By step. An inflow shares its source's very string, which makes look-ups quick.
  const ids: string[] = [];
  return patterns.map(({ index, suffix, mode, quantity, inflows }) => {
    const lot = {
      id: (ids[index] = prefix + suffix),
      order: order.id,
      step: mode.step.id,
      machine: mode.machine.id,
      quantity,
      setupStart: release,
      start: release,
      end: release,
    };
    const own = new Array<Inflow>(inflows.length);
    for (let at = 0; at < inflows.length; at++) {
      const { from, suffix, quantity, transit } = inflows[at];
      own[at] = { from: ids[from] ?? prefix + suffix, quantity, transfers: sentAhead(quantity, transit) };
    }
    return floorLot(lot, own, "unassigned");
  });
}

function knownPatterns(shop: Shop, order: Order): readonly Pattern[] | null {
  if (order.progress || order.steps) return patternsOf(shop, order);
  const byQuantity = cached(known, productOf(shop, order), () => new Map<number, readonly Pattern[] | null>());
  if (byQuantity.size > QUANTITIES_KEPT) byQuantity.clear();
  return cached(byQuantity, order.quantity, () => patternsOf(shop, order));
}

function patternsOf(shop: Shop, order: Order): Pattern[] | null {
  const patterns: Pattern[] = [];
  const modes: Mode[][] = [];
  const stocks: number[] = [];
  for (const step of productOf(shop, order).steps) {
    const { rest: quantity, atHand, underWay, hasBegun } = workOf(order, step);
    const own = underWay ? [underWay] : modesFor(step, quantity);
    modes.push(own);
    stocks.push(atHand);
    if (quantity === 0 || underWay) continue;
    if ((step.lots.min > 1 && !hasBegun) || own.length === 0) return null;
    const inflows = step.inputs.flatMap(({ from, ratio }) => {
      const drawn = Math.min(stocks[from.index], ratio * quantity);
      stocks[from.index] -= drawn;
      const sized = from.divisible ? ratio * quantity - drawn : Math.round(ratio * quantity - drawn);
      if (drawn > 0 && sized < NOISE) return [];
      const transit = transitAhead(shop, order, modes[from.index], own);
      return [{ from: from.index, suffix: lotId("", from.id, 1), quantity: sized, transit }];
    });
    patterns.push({ index: step.index, suffix: lotId("", step.id, 1), mode: own[0], quantity, inflows });
  }
  return patterns;
}

/** Material sets out as soon as it is made if the trip is the same whichever machine takes the lot. If not, it is fetched. */
export function sentAhead(quantity: number, transit: number | undefined): Inflow["transfers"] {
  return transit !== undefined ? [{ quantity, depart: 0, arrive: transit, phase: "planned", gates: true }] : [];
}

/** The time that all routes between two sets of machines take, if there is one. A trip of no time counts only on the way to a buffer. */
export function transitAhead(
  { transport }: Shop,
  order: Order,
  sources: readonly Mode[],
  targets: readonly Mode[],
): number | undefined {
  const { time } = transport.route(order.product, sources[0].machine, targets[0].machine);
  const isCommon = sources.every((from) =>
    targets.every((to) => transport.route(order.product, from.machine, to.machine).time === time),
  );
  return isCommon && (time > 0 || sources[0].step.feedsBuffer) ? time : undefined;
}
