import type { BookingKind } from "#model/booking";
import type { Rule } from "#model/check/violation";
import type { Interval } from "#model/interval";
import type { Method, Plan } from "#model/plan";
import type { LagSpec, Scenario, StepSpec } from "#model/scenario";
import type { Pin } from "#planner/problem";
import type { PriorityRule } from "#simulation/rules/priority";
import type { FloorMachine, FloorState, OpenOrder } from "#simulation/state";
import type { Explanation } from "./analysis/explanation.js";
import type { Command, EventKey } from "./commands.js";
import type { Impact } from "./impacts.js";
import type { Journal } from "./shadow/heard.js";
import type { Ledgers, Loss } from "./supplies/ledgers.js";

/** In "simulate" the twin makes the floor's reports itself; in "shadow" a real floor sends them. */
export type Mode = "simulate" | "shadow";
export type Policy = "rolling" | PriorityRule;

export interface Rolling {
  frozen: number;
  horizon: number;
  interval: number;
  stability: number;
}

export interface Alert {
  /** The same for as long as the same trouble lasts. */
  id: string;
  kind:
    | Rule
    | "unplannable"
    | "pin"
    | "overrun"
    | "overfull"
    | "machine-down"
    | "event-rejected"
    | "replan-failed"
    | "standstill"
    | "doubtful"
    | "unconfirmed"
    | "unstaffed"
    | "unsupplied";
  /** The order, machine, lot, material or term concerned. */
  subject: string;
  message: string;
  since: number;
  /** For one that tells of something past: it goes with the first plan after this time. */
  until?: number;
}

/** How far a server's search has got with a plan: it only fits, is being searched, or has stopped getting better. */
export const STAGES = ["provisional", "improving", "settled"] as const;
export type Stage = (typeof STAGES)[number];

/** What the last replan found. The lots themselves are on the floor. */
export interface PlanSummary extends Pick<Plan, "status" | "objective" | "bound" | "terms" | "contributions"> {
  at: number;
  frozenUntil: number;
  /** What made the twin replan. */
  reasons: string[];
  /** That, and what the plan changed, in a few sentences. */
  summary?: string;
  stage?: Stage;
}

/** What is shown of an order beyond its lots. */
export interface OrderRecord {
  /** Each after its inputs, with the good units that are done and wanted. */
  steps: { id: string; inputs: string[]; machines: string[]; done: number; wanted: number }[];
  /** Its steps and lags as a scenario writes them. */
  routing: StepSpec[];
  lags: LagSpec[];
  /** null unless the order is completed or wholly planned. */
  explanation: Explanation | null;
}

export interface ClosedOrder extends Omit<OpenOrder, "cancelled" | "amended"> {
  status: "completed" | "cancelled";
  at: number;
  /** What it looked like before the first revision since. */
  record?: OrderRecord;
  /** Its steps or machines have been revised since, so nothing can reopen it. */
  isSealed?: true;
  /** By skill: the time that it has had of it. */
  served?: Map<string, number>;
}

/** An event dated ahead. */
export interface Pending {
  /** Numbers the pending events of a plant. */
  ticket: number;
  at: number;
  command: Command;
  event?: EventKey;
}

/** The sums of a machine's bookings. Those that overlap count in full. */
export type Booked = Record<"bookings" | BookingKind | "good" | "scrap", number>;

/** Running sums over the plant's whole life. */
export interface Tally {
  completed: number;
  cancelled: number;
  /** Of the completed orders: those with a due date, and those that kept it. */
  dated: number;
  onTime: number;
  tardiness: number;
  flowTime: number;
  /** The number of open orders, integrated over time. */
  orderTime: number;
  replans: number;
  /** Summed over replans: the lots that they found planned, and those that they changed. */
  lotsReplanned: number;
  lotsMoved: number;
  /** The same for the lots that were due in the next eight hours. */
  lotsSoon: number;
  lotsMovedSoon: number;
}

/** A plant at one point of its log: the fold of all entries up to `seq`. Plain data. */
export interface PlantState extends FloorState {
  seq: number;
  /** Without its orders, and with the blocked intervals, absences and counts that events have added. */
  scenario: Scenario;
  mode: Mode;
  policy: Policy;
  /** How its plans are improved; "auto" unless it is set. */
  method?: Method;
  rolling: Rolling;
  /** Plant seconds for each real second. */
  speed: number;
  /** The latest first, so that the next is the last. */
  pending: Pending[];
  tickets: number;
  /** How many orders `simulation.demand` has created, and when the last of them arrived. */
  generated: { count: number; at: number };
  /** The most recently closed orders, the oldest first. */
  closed: Map<string, ClosedOrder>;
  /** The ids of all older ones, so that an order book does not bring them back. */
  forgotten: Set<string>;
  /** By machine whose shifts have been revised: when it was off shift before. */
  formerBreaks: Map<string, { until: number; breaks: Interval[] }>;
  /** By machine: the spans that events have blocked. */
  blockedByEvents: Map<string, Interval[]>;
  ledgers: Ledgers;
  /** The entry that holds the scenario's file as the plant last took it. */
  fileSeq: number;
  /** Only in a copy made for a what-if or a quote: the orders that it leaves out. Others may name them, and do not wait. */
  omitted?: string[];
  /** By lot id. */
  pins: Map<string, Pin>;
  /** In shadow mode, by machine. */
  journals: Map<string, Journal>;
  /**
   * In shadow mode, the account of the machines' time: when it began, and by machine what the lots and outages that the
   * state still has leave out. Until it is open, as in a log of release 0.1, time counts as it was reported.
   */
  books: { since: number; carried: Map<string, FloorMachine["timeIn"]>; isOpen: boolean };
  /** By machine, once a table of bookings has come. */
  booked?: Map<string, Booked>;
  plan?: PlanSummary;
  /** The ids of the offers that it has bought, past ones too. */
  overtime?: string[];
  /** The cost of overtime that was worked, and that revisions have taken off the list since. */
  lapsedOvertime?: number;
  /** Under a priority rule: the offers that begin by then are decided. */
  offersDecided?: number;
  /** What that plan changed. */
  impact?: Impact;
  /** Order ids, as the last replan that ranked them had them. */
  ranking?: string[];
  /**
   * What has happened since the state that the plan was made from. `isDrift` marks the floor's everyday luck, and
   * `gains` are the resources and materials of which there may be more than the plan counts on.
   */
  news: { seq: number; reason: string; isDrift: boolean; losses?: Loss[]; gains?: string[] }[];
  /** The last entry that makes a plan begun before it useless. */
  upsetSeq: number;
  /** The entry of the last replan. */
  planSeq: number;
  /** The orders that have only a stopgap place in the plan. */
  appended: string[];
  alerts: Map<string, Alert>;
  tally: Tally;
}
