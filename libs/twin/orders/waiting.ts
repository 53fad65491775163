import type { Order } from "#model/order";
import { completionOf } from "./closing.js";
import type { Plant } from "../plant.js";
import type { PlantState } from "../state.js";

// What the orders that `after` names mean for those that wait for them.

/** When an order stopped holding up those that wait for it; Infinity while it does. A cancelled one holds up nothing. */
export function doneAt(plant: Plant, id: string): number {
  const { orders, closed } = plant.state;
  const own = orders.get(id);
  if (!own) return closed.get(id)?.at ?? (comingOrder(plant.state, id) ? Infinity : 0);
  if (own.cancelled) return 0;
  return (own.lots.every(({ phase }) => phase === "finished") ? completionOf(plant, own) : null) ?? Infinity;
}

/** An order that is dated ahead, with the time at which it will come. */
export function comingOrder({ pending }: PlantState, id: string): { order: Order; at: number } | undefined {
  for (const { command, at } of pending) {
    if (command.type === "order.created" && command.data.id === id) return { order: command.data, at };
  }
  return undefined;
}

/** The least time until which an order that is not on the floor holds others up. No plan can say more of one that is still to come. */
export function awayUntil(state: PlantState, id: string): number {
  return state.orders.has(id) ? 0 : (state.closed.get(id)?.at ?? comingOrder(state, id)?.at ?? 0);
}
