import { lotId } from "../lot-id.js";
import type { Order } from "../order.js";
import { NO_HISTORY, type Decisions, type History, type Lot } from "../plan.js";
import { modeIn, underWayIn, type Mode } from "../product.js";
import { openRoutings, withRoutings } from "../routing-choice.js";
import { routingIdOf } from "../routings.js";
import { MAIN_ROUTING } from "../scenario.js";
import { modeOf, productOf, type Shop } from "../shop.js";
import { goodOf, workOf } from "../work.js";
import { LinkedFlow, LinkedLot, LinkedOrder } from "./parts.js";
import { broken, type Violation } from "./violation.js";

/** Every id in the plan names something, and every lot is on a machine that can run it. The rest is linked. */
export class References {
  readonly violations: Violation[] = [];
  readonly orders = new Map<string, LinkedOrder>();
  /** As the plan lists them. */
  readonly lots: LinkedLot[] = [];
  readonly flows: LinkedFlow[] = [];

  constructor(
    readonly shop: Shop,
    orders: readonly Order[],
    readonly decisions: Decisions,
    readonly history: History = NO_HISTORY,
  ) {
    for (const order of withRoutings(shop, orders, decisions)) {
      const isExact = !history.amended.has(order.id) && !history.cancelled.has(order.id);
      this.orders.set(order.id, new LinkedOrder(order, productOf(shop, order), isExact));
    }
    this.checkRoutings();
    // The lots of a routing that may not be taken would only add to the list.
    if (this.violations.length > 0) return;
    const lotById = new Map<string, LinkedLot | null>();
    this.linkLots(lotById);
    this.linkFlows(lotById);
  }

  private checkRoutings(): void {
    for (const [id, routing] of Object.entries(this.decisions.routings ?? {})) {
      const order = this.orders.get(id)?.order;
      if (!order) this.violations.push(broken("reference", id, `the routings name the unknown order ${id}`));
      else if (routingIdOf(order) !== routing) {
        const open = openRoutings(this.shop, order).map(routingIdOf).join(" or ");
        this.violations.push(broken("routing", id, `${id} may not take the routing ${routing}, but only ${open}`));
      }
    }
  }

  private linkLots(lotById: Map<string, LinkedLot | null>): void {
    for (const lot of this.decisions.lots) {
      const { size } = lotById;
      const faults = this.violations.length;
      const linked = this.link(lot);
      if (linked) this.lots.push(linked);
      if (lotById.set(lot.id, linked).size === size)
        this.violations.splice(faults, 0, broken("reference", lot.id, `two lots have the id ${lot.id}`));
    }
  }

  private link(lot: Lot): LinkedLot | null {
    const owner = this.orders.get(lot.order);
    const mode = owner && this.modeOf(lot, owner);
    if (!mode) {
      this.violations.push(faultOf(lot, owner));
      return null;
    }
    const begun = this.history.begun.size > 0 ? this.history.begun.get(lot.id) : undefined;
    return new LinkedLot(lot, owner, mode, begun !== undefined, goodOf(mode.step, lot.quantity, begun));
  }

  private modeOf(lot: Lot, { order, product, isExact }: LinkedOrder): Mode | undefined {
    const step = product.stepById.get(lot.step);
    if (!step) return undefined;
    if (lot.figures) return modeOf(this.shop, order, lot);
    const mode = modeIn(step, lot);
    const stated = order.progress?.find((own) => own.step === lot.step && own.machine === lot.machine);
    // Only an amended order has further lots of a step that its `progress` has under way.
    const isUnderWay = stated && workOf(order, step).underWay && (isExact || lot.id === lotId(lot.order, lot.step, 1));
    return mode && isUnderWay ? underWayIn(mode, stated.remaining) : mode;
  }

  private linkFlows(lotById: ReadonlyMap<string, LinkedLot | null>): void {
    for (const flow of this.decisions.flows) {
      const source = lotById.get(flow.from);
      const target = lotById.get(flow.to);
      if (source && target) {
        const route = this.shop.transport.route(source.owner.order.product, source.mode.machine, target.mode.machine);
        this.flows.push(new LinkedFlow(flow, source, target, route));
        continue;
      }
      for (const id of [flow.from, flow.to]) {
        if (lotById.has(id)) continue;
        const message = `the flow from ${flow.from} to ${flow.to} names the unknown lot ${id}`;
        this.violations.push(broken("reference", id, message));
      }
    }
  }
}

function faultOf({ id, order, step, machine, mode }: Lot, owner: LinkedOrder | undefined): Violation {
  if (!owner) return broken("reference", id, `lot ${id} belongs to the unknown order ${order}`);
  const { stepById, alternatives, routing: taken } = owner.product;
  const within = alternatives.length > 0 || taken !== MAIN_ROUTING ? ` in routing ${taken}` : "";
  if (stepById.get(step)?.modesOn.has(machine))
    return broken("machine", id, `lot ${id} has mode ${mode}, which step ${step} lacks on ${machine}${within}`);
  if (stepById.has(step))
    return broken("machine", id, `lot ${id} is on ${machine}, which cannot run step ${step}${within}`);
  const routing = owner.order.steps ? `order ${order}` : `product ${owner.order.product}`;
  return broken("reference", id, `lot ${id}: ${routing} has no step ${step}${within}`);
}
