import type { Booking } from "#model/booking";
import type { Interval } from "#model/interval";
import type { Order } from "#model/order";
import type { Flow, Lot, Method } from "#model/plan";
import type { Revision } from "#model/revision";
import type { ProgressSpec, Scenario } from "#model/scenario";
import type { Pin } from "#planner/problem";
import type { Report } from "#simulation/reports";
import type { FloorLot, OpenOrder, Outage } from "#simulation/state";
import type { Block, Command, EventKey, FloorReport, OrderChanges } from "./commands.js";
import type { Impact } from "./impacts.js";
import type { Alert, Mode, Pending, PlanSummary, Policy, Rolling, Stage } from "./state.js";
import type { Absence, StockCount } from "./supplies/ledgers.js";

/** An order's begun lots, as a real floor's reports have them. */
export interface Restatement {
  order: string;
  /** The lots that are new or different. */
  lots: FloorLot[];
  /** Present if the floor has left the plan. */
  freed?: Freed;
  /** All of the order's past lots, and all doubts about its reports. */
  findings: { past: FloorLot[]; alerts: Omit<Alert, "since">[] };
}

/** A floor's report, and what follows from it for the lots of its order. Release 0.1 wrote no `findings`. */
export interface Observation extends Pick<Restatement, "lots" | "freed">, Partial<Pick<Restatement, "findings">> {
  report: FloorReport;
}

/** A machine's outages that end at `from` or later, and the one that goes on. */
export interface OutagesRestated {
  machine: string;
  from: number;
  downtimes: Interval[];
  outage?: Outage;
}

/** An order that is closed as it stands, with the lots that this cuts off. */
export interface ShortClosing extends Required<Pick<OpenOrder, "closing" | "past">> {
  id: string;
  lots: FloorLot[];
  freed: Freed;
}

/** An order's lots, fitted to new master data, new steps or new progress. */
export interface Refit {
  order: string;
  /** The lots that stay but are different, and those that go. */
  lots: FloorLot[];
  freed: string[];
  isAmended?: true;
  /** Its own steps, without the machines that are gone. */
  routing?: Pick<Order, "steps" | "lags">;
  /** The alternative that it was planned on is no longer open to it. */
  losesChoice?: true;
  /** Present if its finished lots have become history, and their work progress. The progress that an order came with
   * `isFirst`, and covers no report, however that is dated. */
  settled?: { progress: ProgressSpec[]; isFirst?: true } & Required<Pick<OpenOrder, "made" | "past">> &
    Pick<OpenOrder, "unreported">;
}

/** A scenario as a plant took it from its file. */
export interface ScenarioFile {
  scenario: Scenario;
  orders: Order[];
}

/** Planned lots that can no longer run as planned, and why. */
export interface Freed {
  lots: string[];
  reason: string;
  /** Without it their pins end, as in release 0.1. */
  keepsPins?: true;
}

/** A plan, as the changes from the one before. */
export interface PlanChange extends Omit<PlanSummary, "summary"> {
  /** The seq of the state that it was made from. */
  basis: number;
  /** If it only puts these orders behind all others, as a stopgap. */
  appended?: string[];
  /** The orders' precedence, if the search got to rank them. It only speeds up the next replan. */
  ranking?: string[];
  /** The lots that are new or different, in sequence, and all flows into them. */
  lots: Lot[];
  flows: Flow[];
  removed: string[];
  /** All lots that wait on purpose, and so do not begin before their time. Without it, as in release 0.1, none does. */
  held?: string[];
  /** All that it buys, where there are offers. Purchases that were over by `at` stay, listed or not. */
  overtime?: string[];
  /** By order id: the routings that it has chosen anew. An order that leaves one has all its lots removed. */
  routings?: Record<string, string>;
  /** Release 0.1 wrote none. */
  impact?: Impact;
  /** Frozen lots that had to be planned anew. */
  freed: Freed[];
  /** Removed lots whose pins wait for a later plan. */
  loosened?: string[];
  alerts: Omit<Alert, "since">[];
}

/** Everything that a plant's log can hold. Stored logs must stay readable, so add to these and never change one. */
export type PlantEvent =
  | Report
  | {
      type: "plant.created";
      data: {
        scenario: Scenario;
        mode: Mode;
        policy: Policy;
        method?: Method;
        rolling: Rolling;
        speed: number;
        orders: Order[];
      };
    }
  | { type: "plant.retired"; data: Record<string, never> }
  | { type: "clock.set"; data: { speed: number } }
  | { type: "method.set"; data: { method: Method } }
  | { type: "event.deferred"; data: Omit<Pending, "ticket"> }
  | { type: "event.rejected"; data: { command: Command; reason: string } }
  | { type: "order.created"; data: Order & { generated?: true } }
  | { type: "order.changed"; data: { id: string; changes: OrderChanges; freed?: Freed; refit?: Refit } }
  | { type: "orders.exported"; data: { orders: ({ id: string } & NonNullable<OpenOrder["exported"]>)[] } }
  | { type: "file.taken"; data: ScenarioFile }
  | {
      type: "plant.revised";
      data: { revision: Revision; changes: string[]; refits: Refit[]; sealed: string[]; rolling?: Rolling };
    }
  | { type: "order.cancelled"; data: { id: string; freed: Freed } }
  | { type: "order.closed"; data: ShortClosing }
  | { type: "machine.blocked"; data: Block }
  | { type: "machine.unblocked"; data: Block & { freed: Freed } }
  | { type: "resource.absent"; data: Absence }
  | { type: "resource.returned"; data: Absence }
  | { type: "material.counted"; data: StockCount }
  | { type: "lot.pinned"; data: Pin & { lot: string } }
  | { type: "lot.unpinned"; data: { lot: string } }
  | { type: "lot.reported"; data: Observation }
  | { type: "work.booked"; data: Booking }
  | { type: "event.retracted"; data: { event: EventKey } }
  | { type: "lots.restated"; data: Restatement }
  | { type: "outages.restated"; data: OutagesRestated }
  | { type: "plan.staged"; data: { stage: Stage } }
  /** Without a reason, the floor goes on again. */
  | { type: "floor.stalled"; data: { reason: string | null } }
  | { type: "replan.failed"; data: { reason: string } }
  | { type: "lots.released"; data: { order: string; lots: FloorLot[]; routing?: string } }
  | {
      type: "overtime.decided";
      /** Under a priority rule: which of the offers that begin now are bought, and the new times of the lots that machines have taken. */
      data: { bought: string[]; lots: Pick<Lot, "id" | "setupStart" | "start" | "end">[] };
    }
  | { type: "plan.adopted"; data: PlanChange };

export type DataOf<Type extends PlantEvent["type"]> = Extract<PlantEvent, { type: Type }>["data"];

/** Where an entry came from, if not from the twin itself. */
export interface Origin {
  /** The CloudEvent that caused it. */
  source?: string;
  id?: string;
  /** The date that a late event gave. */
  dated?: number;
  /** The pending event that it carries out. */
  ticket?: number;
}

/** `time` is the plant time at which the event took effect. It never falls as `seq` rises. */
export type Entry = PlantEvent & Origin & { seq: number; time: number };
