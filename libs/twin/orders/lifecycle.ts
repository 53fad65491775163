import { lookUp } from "#model/collections";
import type { Order } from "#model/order";
import { copyOf } from "#simulation/forecast";
import { tell } from "../alerts.js";
import type { DataOf, OrderChanges } from "../events.js";
import { freeLots } from "../pins/keeping.js";
import type { Plant } from "../plant.js";
import type { ClosedOrder } from "../state.js";
import { closeIfDone, reopen } from "./closing.js";

// The fold of what happens to orders from outside.

export function openOrder(plant: Plant, { generated, ...order }: DataOf<"order.created">): ClosedOrder | undefined {
  const { state } = plant;
  if (generated) state.generated = { count: state.generated.count + 1, at: order.arrival };
  const own = { order, lots: [], cancelled: false, amended: false };
  state.orders.set(order.id, own);
  tell(state, `order ${order.id} arrived`, false);
  return order.progress && closeIfDone(plant, own);
}

export function changed(order: Order, changes: OrderChanges): Order {
  const { due, deadline, ...rest } = { ...order, ...changes };
  return { ...rest, ...(typeof due === "number" && { due }), ...(typeof deadline === "number" && { deadline }) };
}

export function changeOrder(plant: Plant, { id, changes, freed }: DataOf<"order.changed">): ClosedOrder | undefined {
  const own = lookUp(plant.state.orders, id);
  freeLots(plant, freed);
  own.amended ||= own.lots.length > 0 && (changes.quantity ?? own.order.quantity) !== own.order.quantity;
  own.order = changed(own.order, changes);
  tell(plant.state, `order ${id} changed`, true);
  return closeIfDone(plant, own);
}

export function cancelOrder(plant: Plant, { id, freed }: DataOf<"order.cancelled">): ClosedOrder | undefined {
  const own = lookUp(plant.state.orders, id);
  freeLots(plant, freed);
  own.cancelled = true;
  tell(plant.state, `order ${id} was cancelled`, true);
  return closeIfDone(plant, own);
}

export function closeOrder(
  plant: Plant,
  { id, closing, lots, past, freed }: DataOf<"order.closed">,
): ClosedOrder | undefined {
  const { state } = plant;
  if (state.orders.has(id)) tell(state, freed.reason, true);
  else reopen(state, id);
  const own = lookUp(state.orders, id);
  freeLots(plant, freed, lots.map(copyOf));
  Object.assign(own, { cancelled: true, closing, past });
  return closeIfDone(plant, own);
}
