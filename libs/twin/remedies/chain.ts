import { byId, groupBy, lookUp } from "#model/collections";
import type { Interval } from "#model/interval";
import { awaitedBy } from "#model/links";
import { releaseOf, type Order } from "#model/order";
import type { Flow, Lot } from "#model/plan";
import type { Mode } from "#model/product";
import { withRoutings } from "#model/routing-choice";
import { modeOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { isWalkIn } from "#planner/capacity/kinds";
import type { Stage, Tried } from "../adoption/stage.js";

/** A lot on which an order's completion hangs, from the end of what held it up to its own. */
export interface Link extends Interval {
  readonly lot: Lot;
  readonly mode: Mode;
}

/** What really holds orders up in a plan: their own lots, and those ahead of them in the queues, and what those wait for. */
export class Chains {
  private readonly lots: Map<string, Lot>;
  private readonly orders: Map<string, Order>;
  private readonly inflows: Map<string, Flow[]>;
  private readonly ofOrder: Map<string, Lot[]>;
  private readonly ofMachine: Map<string, Lot[]>;

  constructor(
    private readonly stage: Stage,
    { plan }: Tried,
  ) {
    this.lots = byId(plan.lots);
    this.orders = byId(withRoutings(stage.shop, stage.request.situation.orders, plan));
    this.inflows = groupBy(plan.flows, ({ to }) => to);
    this.ofOrder = groupBy(plan.lots, ({ order }) => order);
    this.ofMachine = groupBy(plan.lots, ({ machine }) => machine);
  }

  /** From the order's last lot back to the present. */
  of(order: string): Link[] {
    const { shop, twin } = this.stage;
    const links = new Map<Lot, Link>();
    for (let lot = lastOf(this.ofOrder.get(order)); lot && lot.end > twin.time && !links.has(lot);) {
      const own = lookUp(this.orders, lot.order);
      const mode = modeOf(shop, own, lot);
      const cause = lastOf(this.causesOf(lot, own, mode));
      const free = Math.max(twin.time, releaseOf(own));
      links.set(lot, { lot, mode, from: Math.max(free, Math.min(cause?.end ?? 0, lot.start)), to: lot.end });
      lot = cause && cause.end >= free ? cause : undefined;
    }
    return [...links.values()];
  }

  private causesOf(lot: Lot, order: Order, { machine }: Mode): Lot[] {
    const isFull = !isWalkIn(machine) || machine.capacity < Infinity;
    const ahead = isFull ? lookUp(this.ofMachine, lot.machine) : [];
    return [
      ...(this.inflows.get(lot.id) ?? []).flatMap(({ from }) => this.lots.get(from) ?? []),
      ...awaitedBy(order, lot.step).flatMap((id) => this.ofOrder.get(id) ?? []),
      ...ahead.filter((own) => own !== lot && own.end <= lot.setupStart + TOLERANCE),
    ];
  }
}

function lastOf(lots: readonly Lot[] = []): Lot | undefined {
  return lots.reduce<Lot | undefined>((last, lot) => (last && last.end >= lot.end ? last : lot), undefined);
}
