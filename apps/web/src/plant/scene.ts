import type { ScheduleView } from "#twin/views/details";
import type { StateView } from "#twin/views/present";
import { createContext, use, useEffect, useReducer } from "react";
import type { PlantTime } from "../time/plant-time";
import type { Replan } from "./replans";

/** A plant as the views see it: live, or at a moment of its past. */
export interface Scene {
  state: StateView;
  schedule: ScheduleView;
  replans: Replan[];
  time: PlantTime;
  now: () => number;
  /** "past" and "lost" scenes stand still. */
  source: "live" | "lost" | "past";
}

export const SceneContext = createContext<Scene | undefined>(undefined);

export function useScene(): Scene {
  const scene = use(SceneContext);
  if (!scene) throw new Error("this view needs a plant");
  return scene;
}

export function isTicking({ source, state }: Scene): boolean {
  return source === "live" && state.speed > 0;
}

/** The plant's time. The component is drawn again this often while it runs. */
export function useNow(everyMs = 500): number {
  const scene = useScene();
  const [, tick] = useReducer((count: number) => count + 1, 0);
  const ticks = isTicking(scene);
  useEffect(() => {
    if (!ticks) return;
    const timer = setInterval(tick, everyMs);
    return () => clearInterval(timer);
  }, [ticks, everyMs]);
  return scene.now();
}
