import { lookUp } from "#model/collections";
import { releaseOf } from "#model/order";
import { finalStep } from "#model/product";
import { productOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { flowTimeOf, tardinessOf } from "#planner/objective";
import { goodIn, type OpenOrder } from "#simulation/state";
import { notify } from "../alerts.js";
import type { Plant } from "../plant.js";
import { keepingBooks } from "../shadow/books.js";
import { forgetReports } from "../shadow/journal.js";
import type { ClosedOrder, PlantState, Tally } from "../state.js";
import { add, servedTo } from "../supplies/crew-time.js";

/** Of older orders only the ids stay in memory. They are found by replaying the log. */
const CLOSED_ORDERS_KEPT = 500;

/** When the order's lots complete it; null unless they make all of it. */
export function completionOf({ shop }: Plant, { order, lots, cancelled, restatedAt = 0 }: OpenOrder): number | null {
  const final = finalStep(productOf(shop, order));
  const { done, rest } = workOf(order, final);
  let good = 0;
  let end = -Infinity;
  for (const lot of lots) {
    if (lot.phase === "unassigned" || lot.step !== final.id) continue;
    good += goodIn(final, lot);
    end = Math.max(end, lot.end);
  }
  if (cancelled || good < order.quantity - done - TOLERANCE) return null;
  if (end > -Infinity) return end;
  // What its progress has finished counts as done at its release, or when that was said.
  return rest === 0 ? Math.max(releaseOf(order), restatedAt) : null;
}

/** Takes an order off the floor if nothing is left to do for it. */
export function closeIfDone(plant: Plant, own: OpenOrder): ClosedOrder | undefined {
  // The last lots are the likeliest to be unfinished.
  for (let at = own.lots.length - 1; at >= 0; at--) if (own.lots[at].phase !== "finished") return undefined;
  return closeIfWhole(plant, own);
}

function closeIfWhole(plant: Plant, own: OpenOrder): ClosedOrder | undefined {
  const { state } = plant;
  const { cancelled } = own;
  const { id } = own.order;
  const at = own.closing?.completion ?? (cancelled ? state.time : completionOf(plant, own));
  if (at === null || (!cancelled && state.mode === "shadow" && restsOnAssumption(plant, own))) return undefined;
  const closed = asClosed(own, cancelled && !own.closing ? "cancelled" : "completed", at);
  if (plant.shop.supplies.resources.length > 0)
    add(state.ledgers.served, (closed.served = servedTo(plant, [own], Infinity)));
  for (const lot of own.lots) state.lots.delete(lot.id);
  state.orders.delete(id);
  state.closed.set(id, closed);
  // Finding a map's oldest key gets slower with each deletion, so the oldest go in batches.
  if (state.closed.size > CLOSED_ORDERS_KEPT * 1.2) forgetOldest(plant);
  for (const { id: key, kind, subject, message } of state.alerts.values()) {
    if (subject !== id || kind === "machine-down") continue;
    if (kind === "doubtful") notify(plant, kind, subject, message);
    else state.alerts.delete(key);
  }
  for (const [lot, { loose }] of state.pins) if (loose?.order === id) state.pins.delete(lot);
  count(state.tally, closed, 1);
  return closed;
}

/** Key by key, since a rest pattern takes several times as long. */
function asClosed(own: OpenOrder, status: ClosedOrder["status"], at: number): ClosedOrder {
  const closed: ClosedOrder = { order: own.order, lots: own.lots, status, at };
  for (const key in own)
    if (key !== "cancelled" && key !== "amended" && !(key in closed)) Reflect.set(closed, key, Reflect.get(own, key));
  return closed;
}

function forgetOldest(plant: Plant): void {
  const { state } = plant;
  keepingBooks(plant, () => {
    for (const id of state.closed.keys()) {
      if (state.closed.size === CLOSED_ORDERS_KEPT) break;
      state.closed.delete(id);
      state.forgotten.add(id);
    }
  });
  forgetReports(state);
}

/** Whether the order is whole only with units that nobody has reported. */
function restsOnAssumption(plant: Plant, own: OpenOrder): boolean {
  const lots = own.lots.map((lot) => (lot.assumed && !lot.paused ? { ...lot, scrap: lot.quantity } : lot));
  return completionOf(plant, { ...own, lots }) === null;
}

/** An order as it is on the floor, or as it would be if it were put back. */
export function asOpen(state: PlantState, id: string): OpenOrder {
  const open = state.orders.get(id);
  if (open) return open;
  const {
    status,
    at: _at,
    record: _record,
    isSealed: _isSealed,
    served: _served,
    lots,
    ...kept
  } = lookUp(state.closed, id);
  return { ...kept, lots: [...lots], cancelled: status === "cancelled" || kept.closing !== undefined, amended: true };
}

/** Puts a closed order back on the floor, so that a late report can correct it. */
export function reopen(state: PlantState, id: string): void {
  const own = asOpen(state, id);
  count(state.tally, lookUp(state.closed, id), -1);
  add(state.ledgers.served, lookUp(state.closed, id).served ?? [], -1);
  state.closed.delete(id);
  state.orders.set(id, own);
  for (const lot of own.lots) state.lots.set(lot.id, lot);
}

function count(tally: Tally, { order, status, at }: ClosedOrder, sign: 1 | -1): void {
  tally[status] += sign;
  if (status === "cancelled") return;
  tally.flowTime += sign * flowTimeOf(order, at);
  if (order.due === undefined) return;
  tally.dated += sign;
  tally.onTime += sign * Number(at <= order.due + TOLERANCE);
  tally.tardiness += sign * tardinessOf(order, at);
}
