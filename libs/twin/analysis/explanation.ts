import type { Interval } from "#model/interval";

export const CAUSES = [
  "working",
  "setup",
  "transport",
  "waitingForMachine",
  "waitingForMaterial",
  "waitingForOrder",
  "waitingForCrew",
  "waitingForTool",
  "waitingForStock",
  "waitingForBuffer",
  "heldForInterest",
  "offShift",
  "downtime",
] as const;
export type Cause = (typeof CAUSES)[number];

export interface Stretch extends Interval {
  cause: Cause;
  lot: string;
  step: string;
  machine: string;
  /** With `waitingForOrder`: the order that it waits for. */
  awaited?: string;
  /** With `waitingForCrew`, `waitingForTool` or `waitingForStock`: the skill or material that it lacks. */
  lacking?: string;
  /** With `waitingForStock`: when the material comes. */
  arrives?: number;
}

/** Where an order's time went, or will go, between its release and its completion. */
export interface Explanation extends Interval {
  order: string;
  /** They add up to `to` − `from`. */
  parts: Record<Cause, number>;
  /** `waitingForMachine` by machine, the longest first. */
  waits: { machine: string; time: number }[];
  /** `waitingForOrder` by the order waited for, the longest first. */
  awaited: { order: string; time: number }[];
  /** Its waits for people, tools and stock by what it lacked, the longest first. `until` is when it last came. */
  lacks: { kind: "crew" | "tool" | "material"; id: string; time: number; until: number }[];
  /** The whole time without gaps, along the chain of lots that decided the completion. */
  stretches: Stretch[];
}
