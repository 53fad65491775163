import { TOLERANCE } from "#model/tolerance";
import type { OrderView } from "#twin/views";
import type { ReactNode } from "react";
import { Badge, type Tone } from "../ui/parts";

export type Risk = "late" | "tight" | "safe" | "none";

/** An open order is at risk if it has less than this share of its lead time to spare. */
const TIGHT = 0.1;

export const RISKS: Record<Risk, { word: string; tone: Tone }> = {
  late: { word: "Late", tone: "bad" },
  tight: { word: "At risk", tone: "warn" },
  safe: { word: "On time", tone: "good" },
  none: { word: "–", tone: "plain" },
};

export const STATUSES: Record<OrderView["status"], string> = {
  new: "Being planned",
  planned: "Planned",
  "in-progress": "In progress",
  completed: "Completed",
  cancelled: "Cancelled",
};

export function isOpen({ status }: OrderView): boolean {
  return status !== "completed" && status !== "cancelled";
}

export function dueOf({ due, deadline }: OrderView): number | undefined {
  return due ?? deadline;
}

/** The time to spare; negative if the order is late. */
export function slackOf(order: OrderView): number | undefined {
  const due = dueOf(order);
  return due === undefined || order.completion === null || order.status === "cancelled"
    ? undefined
    : due - order.completion;
}

export function riskOf(order: OrderView): Risk {
  const slack = slackOf(order);
  if (slack === undefined) return "none";
  if (slack < -TOLERANCE) return "late";
  const leadTime = (dueOf(order) ?? 0) - Math.max(order.arrival, order.release);
  return isOpen(order) && slack < TIGHT * leadTime ? "tight" : "safe";
}

export function RiskBadge({ order }: { order: OrderView }): ReactNode {
  const risk = riskOf(order);
  return risk !== "none" && <Badge tone={RISKS[risk].tone}>{RISKS[risk].word}</Badge>;
}
