import type { Delay } from "../what-if/chances.js";
import type { BareEvent, Measure } from "./measures.js";

export const REMEDY_VERDICTS = ["found", "nothing-helps", "not-late"] as const;

/** When an order will be complete. */
export interface Outlook {
  id: string;
  due: number;
  /** In the plan. */
  completion: number;
  /** The chance of keeping its due date, and the completion that holds with 90 %, if the floor follows that plan. */
  onTime: number;
  p90: number;
}

export interface Remedy {
  id: string;
  /** What is to be done, in the shop's words. */
  actions: string[];
  measures: Measure[];
  /** The late orders that it helps. Adoption makes `promised` an order's deadline. */
  orders: (Outlook & { before: number; promised: number | null })[];
  /** What it adds to the costs of production, overtime, setups and transport; null if a measure has no known price. */
  cost: number | null;
  /** The orders that it completes later, the longest delay first. */
  delays: Delay[];
  /** The measures as events, without the deadlines. */
  events: BareEvent[];
}

export interface RemedyReport {
  verdict: (typeof REMEDY_VERDICTS)[number];
  /** The verdict as a sentence. */
  conclusion: string;
  /** The late orders as things stand, the worst first. */
  orders: Outlook[];
  /** The best first. */
  remedies: Remedy[];
}
