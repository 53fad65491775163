import { sum } from "#model/collections";
import { TOLERANCE } from "#model/tolerance";
import type { Cause, Explanation } from "#twin/analysis/explanation";
import type { PlantTime } from "../time/plant-time";

export const CAUSE_NAMES: Record<Cause, string> = {
  working: "Working",
  setup: "Setup",
  transport: "Transport",
  waitingForMachine: "Waiting for a machine",
  waitingForMaterial: "Waiting for material",
  waitingForOrder: "Waiting for another order",
  waitingForCrew: "Waiting for people",
  waitingForTool: "Waiting for a tool",
  waitingForStock: "Waiting for stock",
  waitingForBuffer: "Waiting for room in a buffer",
  heldForInterest: "Held back to pay later",
  offShift: "Off shift",
  downtime: "Downtime",
};
const NEEDED: Cause[] = ["working", "setup", "transport"];

/** Those that take any time, the longest first. Nights and weekends only stretch the others, so they come last. */
export function causesOf({ parts }: Pick<Explanation, "parts">): Cause[] {
  return (Object.keys(CAUSE_NAMES) as Cause[])
    .filter((cause) => parts[cause] > TOLERANCE)
    .sort((a, b) => Number(a === "offShift") - Number(b === "offShift") || parts[b] - parts[a]);
}

/** Where an order's time goes, in a few sentences. */
export function verdictOf(
  time: PlantTime,
  due: number | undefined,
  { from, to, parts, waits, awaited }: Pick<Explanation, "from" | "to" | "parts" | "waits" | "awaited">,
): string {
  const [needed, allowed] = [sum(NEEDED, (cause) => parts[cause]), (due ?? Infinity) - from];
  const hasBreaks = parts.offShift > TOLERANCE;
  const loss = causesOf({ parts }).find((cause) => cause !== "offShift" && !NEEDED.includes(cause));
  const shown = (span: number): string => (hasBreaks ? time.hours(span) : time.duration(span));
  const places = [
    ...awaited.slice(0, 2).map((own) => `${time.duration(own.time)} for order ${own.order}`),
    ...waits.slice(0, 2).map((own) => `${shown(own.time)} for ${own.machine}`),
  ];
  return [
    `Work, setups and transport take ${shown(needed)} of its ${shown(to - from - parts.offShift)}${hasBreaks ? " in shifts" : ""}.`,
    allowed <= 0
      ? "It was due before it could begin."
      : (needed > allowed || (!loss && to - from > allowed + TOLERANCE)) &&
        `That alone does not fit into the ${hasBreaks ? "shifts" : time.duration(allowed)} between its release and its due date.`,
    loss && `The largest loss is ${CAUSE_NAMES[loss].toLowerCase()}, ${shown(parts[loss])}.`,
    places.length > 0 && `It waits ${places.join(" and ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
