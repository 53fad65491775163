import { lookUp } from "#model/collections";
import type { Order } from "#model/order";
import { recountSent } from "#simulation/apply";
import { copyOf } from "#simulation/forecast";
import type { OpenOrder } from "#simulation/state";
import { notify, tell } from "../alerts.js";
import type { DataOf, Refit } from "../events.js";
import type { OrderChanges } from "../commands.js";
import { freeLots } from "../pins/keeping.js";
import type { Plant } from "../plant.js";
import type { ClosedOrder } from "../state.js";
import { closeIfDone, reopen } from "./closing.js";
import { keepingStock } from "../supplies/counts.js";

// The fold of what happens to orders from outside.

export function openOrder(plant: Plant, data: DataOf<"order.created">): ClosedOrder | undefined {
  const { state } = plant;
  const order = data.generated ? unmarked(data) : data;
  if (data.generated) state.generated = { count: state.generated.count + 1, at: order.arrival };
  const own = { order, lots: [], cancelled: false, amended: false };
  state.orders.set(order.id, own);
  tell(state, `order ${order.id} arrived`, false);
  return order.progress && closeIfDone(plant, own);
}

function unmarked({ generated: _generated, ...order }: DataOf<"order.created">): Order {
  return order;
}

export function changed(order: Order, changes: OrderChanges): Order {
  const after: Record<string, unknown> = { ...order, ...changes };
  for (const [key, value] of Object.entries(changes))
    if (value === null || (typeof value === "object" && Object.keys(value).length === 0)) delete after[key];
  return after as unknown as Order;
}

export function changeOrder(
  plant: Plant,
  { id, changes, freed, refit }: DataOf<"order.changed">,
): ClosedOrder | undefined {
  const { state } = plant;
  const reason = `order ${id} changed`;
  if (!state.orders.has(id)) reopen(state, id);
  const own = lookUp(state.orders, id);
  if (changes.steps !== undefined || changes.lags || changes.progress) own.exported ??= exportedOf(own);
  const { quantity, routing } = own.order;
  if (changes.chosen && routing !== undefined && changes.routing === undefined && changes.chosen !== routing)
    notify(
      plant,
      "routing",
      id,
      `${id} was to take the routing ${routing}, but the floor makes it by ${changes.chosen}`,
    );
  own.order = changed(own.order, changes);
  if (refit) applyRefits(plant, [refit], reason);
  freeLots(plant, freed);
  own.amended ||= own.lots.length > 0 && own.order.quantity !== quantity;
  tell(state, reason, true);
  return closeIfDone(plant, own);
}

/** What an order's sender last said of its steps and progress. */
export function exportedOf({
  exported,
  order,
}: Pick<OpenOrder, "exported" | "order">): NonNullable<OpenOrder["exported"]> {
  const { steps, lags, progress } = order;
  return exported ?? { ...(steps && { steps }), ...(lags && { lags }), ...(progress && { progress }) };
}

/** All lots change at once, since that takes as long for one order as for all. */
export function applyRefits(plant: Plant, refits: readonly Refit[], reason: string): void {
  const { state } = plant;
  for (const { order, isAmended = false, routing, losesChoice, settled } of refits) {
    const own = lookUp(state.orders, order);
    own.amended ||= isAmended;
    if (routing ?? settled) own.exported ??= exportedOf(own);
    own.order = changed(own.order, {
      ...routing,
      ...(losesChoice && { chosen: null }),
      ...(settled && { progress: settled.progress }),
    });
    if (!settled) continue;
    Object.assign(own, { made: settled.made, past: settled.past });
    if (!settled.isFirst)
      Object.assign(own, { restatedAt: state.time, restatedIn: state.seq, unreported: settled.unreported });
  }
  const freed = { lots: refits.flatMap((refit) => refit.freed), reason, keepsPins: true } as const;
  freeLots(
    plant,
    freed,
    refits.flatMap(({ lots }) => lots.map(copyOf)),
  );
  for (const { order } of refits) recountSent(state, order);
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
  if (state.closed.get(id)?.isSealed) return Object.assign(lookUp(state.closed, id), { closing });
  if (state.orders.has(id)) tell(state, freed.reason, true);
  else reopen(state, id);
  const own = lookUp(state.orders, id);
  keepingStock(plant, own, () => {
    freeLots(plant, freed, lots.map(copyOf));
    Object.assign(own, { cancelled: true, closing, past });
  });
  return closeIfDone(plant, own);
}
