import type { Booking } from "#model/booking";
import type { Interval } from "#model/interval";
import type { Order } from "#model/order";
import type { Revision } from "#model/revision";
import type { Absence, StockCount } from "./supplies/ledgers.js";

/** null takes a date, a routing or the order's own steps away. So does an empty list. */
export type OrderChanges = Partial<Omit<Order, "id" | "due" | "deadline" | "steps" | "routing" | "chosen">> & {
  due?: number | null;
  deadline?: number | null;
  steps?: Order["steps"] | null;
  routing?: string | null;
  chosen?: string | null;
};

/** An incoming event with its times as numbers. Whether it can be carried out depends on the state at its time. */
export type Command =
  | { type: "order.created"; data: Order }
  | { type: "order.changed"; data: { id: string } & OrderChanges; isFromBook?: true }
  | { type: "order.cancelled"; data: { id: string } }
  | { type: "order.closed"; data: { id: string } }
  | { type: "machine.failed"; data: { machine: string; expectedRepair?: number; undated?: true } }
  | { type: "machine.repaired"; data: { machine: string } }
  | { type: "machine.blocked"; data: Block }
  | { type: "machine.unblocked"; data: Block }
  | { type: "resource.absent"; data: Absence }
  | { type: "resource.returned"; data: Absence }
  | { type: "material.counted"; data: StockCount }
  | { type: "event.retracted"; data: { event: EventKey } }
  | { type: "plant.revised"; data: Revision }
  | { type: "lot.pinned"; data: { lot: string; machine?: string; start?: number } }
  | { type: "lot.unpinned"; data: { lot: string } }
  | { type: "bookings.taken"; data: { rows: KeyedBooking[]; replaced: EventKey[] } }
  | { type: "lot.reported"; data: FloorReport };

/** What identifies a CloudEvent. */
export interface EventKey {
  source: string;
  id: string;
}

export interface KeyedBooking {
  booking: Booking;
  event: EventKey;
}

export interface Block extends Interval {
  machine: string;
  pauses?: boolean;
}

/** What a real floor says about a lot. `good` and `scrap` are totals so far. */
export interface FloorReport {
  kind: "started" | "progressed" | "paused" | "finished";
  order: string;
  step: string;
  machine: string;
  lot?: string;
  good?: number;
  scrap?: number;
  at: number;
  /** It gave no time, so `at` is when it came. */
  undated?: true;
  /** It stands for what an order's `progress` says, which may give the working time that the lot still needs. */
  stated?: true;
  remaining?: number;
  /** Only in logs of release 0.1: the twin concluded this itself, because the machine went on to another lot. */
  assumed?: true;
}
