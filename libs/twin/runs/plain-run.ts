import { cached, lookUp } from "#model/collections";
import type { Order } from "#model/order";
import type { Shop } from "#model/shop";
import { generatedOrder } from "#simulation/demand";
import { isPlainShop, PlainRun } from "#simulation/rules/plain-shop";
import { wholeLots } from "#simulation/rules/release";
import type { FloorLot } from "#simulation/state";
import { closeIfDone } from "../orders/closing.js";
import type { Plant } from "../plant.js";
import type { ClosedOrder, Policy } from "../state.js";
import { foundingEntry, plantFrom } from "../twin.js";

/** What is left of a run: the plant at its end, and the orders and lots in the order in which they ended. */
export interface Aftermath {
  plant: Plant;
  closed: ClosedOrder[];
  lots: FloorLot[];
}

/** The run of a plain shop under a priority rule, by the short way; undefined for any other. */
export function runIfPlain(shop: Shop, policy: Policy, lastArrival: number): Aftermath | undefined {
  if (policy === "rolling" || !isPlainShop(shop, shop.orders, policy)) return undefined;
  const orders = [...shop.orders];
  for (
    let n = 1, next = generatedOrder(shop, n, 0);
    next && next.arrival <= lastArrival;
    next = generatedOrder(shop, ++n, next.arrival)
  )
    orders.push(next);
  // The twin renames a generated order whose id is taken.
  if (new Set(orders.map(({ id }) => id)).size < orders.length) return undefined;
  orders.sort((a, b) => a.arrival - b.arrival);
  const run = new PlainRun(shop, orders, policy);

  const plant = plantFrom(foundingEntry({ ...shop, orders: [] }, { policy }));
  const { state } = plant;
  const aftermath: Aftermath = { plant, closed: [], lots: [] };
  const open = new Map<Order, FloorLot[]>();
  for (const number of run.finished) {
    const order = orders[run.orderOf[number]];
    const lots = cached(open, order, () => wholeLots(shop, order) as FloorLot[]);
    const lot = lots[number - run.firstLot[run.orderOf[number]]];
    lot.phase = "finished";
    lot.machine = shop.machines[run.machine[number]].id;
    lot.setupStart = lot.setupEnd = lot.start = run.start[number];
    lot.end = state.time = run.end[number];
    for (const { quantity, transfers } of lot.inflows)
      transfers.push({ quantity, depart: lot.start, arrive: lot.start, phase: "arrived", gates: true });
    const machine = lookUp(state.machines, lot.machine);
    machine.timeIn.idle += lot.start - machine.since;
    machine.timeIn.running += lot.end - lot.start;
    machine.since = lot.end;
    aftermath.lots.push(lot);
    if (lot !== lots[lots.length - 1]) continue;
    open.delete(order);
    state.tally.orderTime += lot.end - order.arrival;
    aftermath.closed.push(closeIfDone(plant, { order, lots, cancelled: false, amended: false }) as ClosedOrder);
  }
  return aftermath;
}
