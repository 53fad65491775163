import { TOLERANCE } from "#model/tolerance";
import type { OrderView } from "#twin/views/present";
import type { ReactNode } from "react";
import type { PlantTime } from "../time/plant-time";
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

const STATUSES: Record<OrderView["status"], string> = {
  new: "Being planned",
  planned: "Planned",
  "in-progress": "In progress",
  completed: "Completed",
  cancelled: "Cancelled",
};

export function statusOf({ status, closed, setAside }: OrderView): string {
  return setAside ? "Set aside" : closed ? "Closed as it stood" : STATUSES[status];
}

export function isOpen({ status }: OrderView): boolean {
  return status !== "completed" && status !== "cancelled";
}

export function dueOf({ due, deadline }: OrderView): number | undefined {
  return due ?? deadline;
}

/** The time to spare, where that means anything: a due date in 9999 is an ERP system's way to give none. */
export function shownSlackOf(order: OrderView, { clock }: PlantTime): number | undefined {
  return (dueOf(order) ?? 0) < clock.end ? slackOf(order) : undefined;
}

/** The time to spare; negative if the order is late. */
function slackOf(order: OrderView): number | undefined {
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
  if (order.setAside) return <Badge tone="bad">Not planned</Badge>;
  const risk = riskOf(order);
  return risk !== "none" && <Badge tone={RISKS[risk].tone}>{RISKS[risk].word}</Badge>;
}
