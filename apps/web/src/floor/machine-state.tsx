import type { MachineStateName } from "#simulation/state";
import { CircleDashed, Moon, OctagonAlert, Play, Settings2, Wrench, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

export const STATES: Record<MachineStateName, { word: string; icon: LucideIcon }> = {
  running: { word: "Running", icon: Play },
  setup: { word: "Setup", icon: Settings2 },
  idle: { word: "Idle", icon: CircleDashed },
  down: { word: "Down", icon: OctagonAlert },
  maintenance: { word: "Maintenance", icon: Wrench },
  "off-shift": { word: "Off shift", icon: Moon },
};

export function StateLabel({ state }: { state: MachineStateName }): ReactNode {
  const { word, icon: Icon } = STATES[state];
  return (
    <span className="state-label" data-state={state}>
      <Icon size={13} strokeWidth={2.5} />
      {word}
    </span>
  );
}
