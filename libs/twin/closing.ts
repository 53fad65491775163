import { greatest, lookUp, sum } from "#model/collections";
import { releaseOf } from "#model/order";
import { finalStep } from "#model/product";
import { productOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import type { OpenOrder } from "#simulation/state";
import type { Plant } from "./plant.js";
import type { ClosedOrder, PlantState, Tally } from "./state.js";

/** Older orders are found by replaying the log, so that memory stays flat. */
const CLOSED_ORDERS_KEPT = 500;

/** When the order's lots complete it; null unless they make all of it. */
export function completionOf({ shop }: Plant, { order, lots, cancelled }: OpenOrder): number | null {
  const { id } = finalStep(productOf(shop, order));
  const finals = lots.filter(({ step, phase }) => step === id && phase !== "unassigned");
  const isCovered =
    finals.length > 0 && sum(finals, ({ quantity, scrap }) => quantity - scrap) >= order.quantity - TOLERANCE;
  return isCovered && !cancelled ? greatest(finals, ({ end }) => end) : null;
}

/** Takes an order off the floor if nothing is left to do for it. */
export function closeIfDone(plant: Plant, own: OpenOrder): ClosedOrder | undefined {
  const { state } = plant;
  const { order, lots, cancelled } = own;
  if (lots.some(({ phase }) => phase !== "finished")) return undefined;
  const at = cancelled ? state.time : completionOf(plant, own);
  if (at === null) return undefined;
  const closed: ClosedOrder = { order, status: cancelled ? "cancelled" : "completed", at, lots };
  if (state.reports.has(order.id)) closed.reports = state.reports.get(order.id);
  state.reports.delete(order.id);
  for (const { id } of lots) state.lots.delete(id);
  state.orders.delete(order.id);
  state.closed.set(order.id, closed);
  // Finding a map's oldest key gets slower with each deletion, so the oldest go in batches.
  if (state.closed.size > CLOSED_ORDERS_KEPT * 1.2)
    state.closed = new Map([...state.closed].slice(-CLOSED_ORDERS_KEPT));
  for (const alert of state.alerts.values())
    if (alert.subject === order.id && alert.kind !== "machine-down") state.alerts.delete(alert.id);
  count(state.tally, closed, 1);
  return closed;
}

/** Puts a closed order back on the floor, so that a late report can correct it. */
export function reopen(state: PlantState, id: string): void {
  const closed = lookUp(state.closed, id);
  count(state.tally, closed, -1);
  state.closed.delete(id);
  state.orders.set(id, {
    order: closed.order,
    lots: [...closed.lots],
    cancelled: closed.status === "cancelled",
    amended: true,
  });
  state.reports.set(id, closed.reports ?? []);
  for (const lot of closed.lots) state.lots.set(lot.id, lot);
}

function count(tally: Tally, { order, status, at }: ClosedOrder, sign: 1 | -1): void {
  tally[status] += sign;
  if (status === "cancelled") return;
  tally.flowTime += sign * (at - releaseOf(order));
  if (order.due === undefined) return;
  tally.dated += sign;
  tally.onTime += sign * Number(at <= order.due + TOLERANCE);
  tally.tardiness += sign * Math.max(0, at - order.due);
}
