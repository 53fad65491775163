import { byId } from "../collections.js";
import type { Order } from "../order.js";
import type { Decisions } from "../plan.js";
import { modeIn } from "../product.js";
import { productOf, type Shop } from "../shop.js";
import { broken, type Violations } from "./violation.js";

/** Every id in the plan names something, and every lot is on a machine that can run it. */
export function* references(shop: Shop, orders: readonly Order[], { lots, flows }: Decisions): Violations {
  const orderById = byId(orders);
  const ids = new Set<string>();
  for (const lot of lots) {
    if (ids.has(lot.id)) yield broken("reference", lot.id, `two lots have the id ${lot.id}`);
    ids.add(lot.id);
    const order = orderById.get(lot.order);
    const step = order && productOf(shop, order).stepById.get(lot.step);
    if (!order) yield broken("reference", lot.id, `lot ${lot.id} belongs to the unknown order ${lot.order}`);
    else if (!step)
      yield broken(
        "reference",
        lot.id,
        `lot ${lot.id}: ${order.steps ? `order ${order.id}` : `product ${order.product}`} has no step ${lot.step}`,
      );
    else if (!step.modesOn.has(lot.machine) && !lot.figures) {
      yield broken("machine", lot.id, `lot ${lot.id} is on ${lot.machine}, which cannot run step ${lot.step}`);
    } else if (!modeIn(step, lot) && !lot.figures) {
      yield broken(
        "machine",
        lot.id,
        `lot ${lot.id} has mode ${lot.mode}, which step ${lot.step} lacks on ${lot.machine}`,
      );
    }
  }
  for (const { from, to } of flows) {
    for (const id of [from, to]) {
      if (!ids.has(id)) yield broken("reference", id, `the flow from ${from} to ${to} names the unknown lot ${id}`);
    }
  }
}
