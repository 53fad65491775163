import { completionOf } from "./orders/closing.js";
import type { Plant } from "./plant.js";

/** When an order stopped holding up those that wait for it; Infinity while it does. A cancelled one holds up nothing. */
export function doneAt(plant: Plant, id: string): number {
  const { orders, closed, pending } = plant.state;
  const [own, former] = [orders.get(id), closed.get(id)];
  if (former) return former.at;
  if (!own)
    return pending.some(({ command }) => command.type === "order.created" && command.data.id === id) ? Infinity : 0;
  if (own.cancelled) return 0;
  return (own.lots.every(({ phase }) => phase === "finished") ? completionOf(plant, own) : null) ?? Infinity;
}
