import type { Stage } from "#twin/state";
import type { ReactNode } from "react";
import { useScene } from "../plant/scene";
import { Badge, type Tone } from "../ui/parts";

const STAGES: Record<Stage, { tone: Tone; name: string; meaning: string }> = {
  provisional: {
    tone: "warn",
    name: "Provisional plan",
    meaning:
      "It can be worked, but was made in haste. A better one is on its way, so wait before you print or promise.",
  },
  improving: {
    tone: "info",
    name: "Plan still improving",
    meaning: "You can work by it. It changes only if that gains more than the change costs.",
  },
  settled: {
    tone: "good",
    name: "Plan settled",
    meaning: "Nothing better has been found. It stays until something happens, or the next routine look finds better.",
  },
};

/** How far the plan can be relied on. */
export function PlanStage(): ReactNode {
  const stage = useScene().state.plan?.stage;
  if (!stage) return null;
  const { tone, name, meaning } = STAGES[stage];
  return (
    <span title={meaning}>
      <Badge tone={tone}>{name}</Badge>
    </span>
  );
}
