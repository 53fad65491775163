import { cached, lookUp } from "#model/collections";
import { awaitedBy } from "#model/links";
import { finalStep } from "#model/product";
import { productOf } from "#model/shop";
import type { LinkedLot } from "./linked.js";
import { modeAt, type FloorLot, type Site } from "./state.js";

const NONE: readonly never[] = [];

/** The ids of the orders that must be complete before the lot's run starts; none once it has. */
export function awaitedOrders(site: Site, lot: FloorLot): readonly string[] {
  const { order } = lookUp(site.state.orders, lot.order);
  if (!order.after || lot.phase === "running" || lot.phase === "finished" || modeAt(site, lot).isUnderWay) return NONE;
  return awaitedBy(order, lot.step);
}

/** The final lots of those of them that are open and still wanted. */
export function awaitedLots(site: Site, lot: FloorLot): readonly FloorLot[] {
  const ids = awaitedOrders(site, lot);
  if (ids.length === 0) return NONE;
  return ids.flatMap((id) => {
    const own = site.state.orders.get(id);
    if (!own || own.cancelled) return [];
    const final = finalStep(productOf(site.shop, own.order));
    return own.lots.filter(({ step }) => step === final.id);
  });
}

/** Holds lots back for the orders that they wait for, and remembers which it has held. */
export class Waits {
  private readonly held = new Map<string, Set<LinkedLot>>();

  constructor(
    private readonly site: Site,
    /** When an order stopped holding others up; Infinity while it does. */
    private readonly doneAt: (order: string) => number,
  ) {}

  /** From when no other order holds the lot back; Infinity while one does. */
  until(linked: LinkedLot): number {
    if (!linked.owner.order.after) return 0;
    let until = 0;
    for (const id of awaitedOrders(this.site, linked.lot)) {
      const done = this.doneAt(id);
      if (done === Infinity) cached(this.held, id, () => new Set()).add(linked);
      until = Math.max(until, done);
    }
    return until;
  }

  /** The lots that the order has held back, once it no longer does. */
  freedBy(order: string): readonly LinkedLot[] {
    const lots = this.held.size > 0 && this.held.get(order);
    if (!lots || this.doneAt(order) === Infinity) return NONE;
    this.held.delete(order);
    return [...lots];
  }
}
