import { useMemo } from "react";
import { useScene } from "../plant/scene";
import { Presence } from "./presence";

export function usePresence(): Presence {
  const { state, schedule } = useScene();
  const { resources, staffing, machines } = schedule;
  return useMemo(
    () => new Presence(state.resources, { resources, staffing, machines }),
    [state.resources, resources, staffing, machines],
  );
}
