import { releaseOf, type Order } from "#model/order";
import { NOISE } from "#model/tolerance";
import { workOf } from "#model/work";
import { lotId } from "#model/lot-id";
import type { Input, Mode } from "#model/product";
import { productOf, type Shop } from "#model/shop";
import { modesFor } from "#planner/schedule/options";
import { floorLot, type FloorLot, type Inflow } from "../state.js";

/** The common transit time of each input, for lots that fit all machines of both its steps. */
const transits = new WeakMap<Input, number>();

/**
 * One lot for each step that is neither finished nor under way, for any machine that can run it; undefined if the order
 * must be split or routed with care.
 */
export function wholeLots(shop: Shop, order: Order): FloorLot[] | undefined {
  if (shop.transport.hasLimits) return undefined;
  const release = releaseOf(order);
  const lots: FloorLot[] = [];
  const modes: Mode[][] = [];
  const stocks: number[] = [];
  for (const step of productOf(shop, order).steps) {
    const { rest: quantity, atHand, underWay, hasBegun } = workOf(order, step);
    const own = underWay ? [underWay] : modesFor(step, quantity);
    modes.push(own);
    stocks.push(atHand);
    if (quantity === 0 || underWay) continue;
    if ((step.lots.min > 1 && !hasBegun) || own.length === 0) return undefined;
    const inflows = step.inputs.flatMap((input): Inflow[] => {
      const { from, ratio } = input;
      const drawn = Math.min(stocks[from.index], ratio * quantity);
      stocks[from.index] -= drawn;
      const sized = from.divisible ? ratio * quantity - drawn : Math.round(ratio * quantity - drawn);
      if (drawn > 0 && sized < NOISE) return [];
      const usesAll = own.length === step.modes.length && modes[from.index].length === from.modes.length;
      const transit = (usesAll ? transits.get(input) : undefined) ?? commonTransit(shop, order, modes[from.index], own);
      if (usesAll) transits.set(input, transit);
      return [{ from: lotId(order.id, from.id, 1), quantity: sized, transfers: sentAhead(sized, transit) }];
    });
    const lot = {
      id: lotId(order.id, step.id, 1),
      order: order.id,
      step: step.id,
      machine: own[0].machine.id,
      quantity,
      setupStart: release,
      start: release,
      end: release,
    };
    lots.push(floorLot(lot, inflows, "unassigned"));
  }
  return lots;
}

/** Material sets out as soon as it is made if the trip is the same whichever machine takes the lot. If not, it is fetched. */
export function sentAhead(quantity: number, transit: number): Inflow["transfers"] {
  return transit > 0 ? [{ quantity, depart: 0, arrive: transit, phase: "planned", gates: true }] : [];
}

/** 0 unless all routes between the two sets of machines take the same time. */
function commonTransit({ transport }: Shop, order: Order, sources: readonly Mode[], targets: readonly Mode[]): number {
  const { time } = transport.route(order.product, sources[0].machine, targets[0].machine);
  const isCommon = sources.every((from) =>
    targets.every((to) => transport.route(order.product, from.machine, to.machine).time === time),
  );
  return time > 0 && isCommon ? time : 0;
}
