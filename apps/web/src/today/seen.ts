import type { OrderView, StateView } from "#twin/views/present";
import { isOpen, riskOf } from "../orders/risk";

/** What somebody saw of a plant's open orders when they last looked. */
export interface Seen {
  seq: number;
  time: number;
  orders: [id: string, completion: number | null, isLate: boolean][];
}

/** The worst first. */
export const TURNS = [
  "Now late",
  "New and late",
  "Later",
  "No longer late",
  "Earlier",
  "New",
  "Cancelled",
  "Completed",
] as const;

export interface Change {
  order: OrderView;
  turn: (typeof TURNS)[number];
  /** How far its completion has moved. */
  shift?: number;
}

export function seenOf({ seq, time, orders }: Pick<StateView, "seq" | "time" | "orders">): Seen {
  return { seq, time, orders: orders.filter(isOpen).map((own) => [own.id, own.completion, riskOf(own) === "late"]) };
}

/** A completion that has moved by less than `least` is no news. */
export function changesSince(seen: Seen, orders: readonly OrderView[], least: number): Change[] {
  const before = new Map(seen.orders.map(([id, completion, isLate]) => [id, { completion, isLate }]));
  return orders.flatMap((order): Change[] => {
    const [was, isLate] = [before.get(order.id), riskOf(order) === "late"];
    if (order.status === "cancelled") return was ? [{ order, turn: "Cancelled" }] : [];
    if (!isOpen(order)) return was || (order.completion ?? 0) > seen.time ? [{ order, turn: "Completed" }] : [];
    if (!was) return [{ order, turn: isLate ? "New and late" : "New" }];
    if (order.completion === null) return [];
    const shift = was.completion === null ? undefined : order.completion - was.completion;
    if (isLate !== was.isLate) return [{ order, turn: isLate ? "Now late" : "No longer late", shift }];
    return shift && Math.abs(shift) >= least ? [{ order, turn: shift > 0 ? "Later" : "Earlier", shift }] : [];
  });
}
