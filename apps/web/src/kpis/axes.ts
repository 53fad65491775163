import type { Interval } from "#model/interval";
import type { XAxisProps } from "recharts";
import type { PlantTime } from "../time/plant-time";
import { ticksOf } from "../time/ticks";

export const TICK = { fill: "var(--muted)", fontSize: 11 };

export function timeAxisOf(time: PlantTime, { from, to }: Interval): XAxisProps {
  const ticks = new Map(
    ticksOf(time, { from, to }, (to - from) / 4)
      .filter((tick) => tick.time >= from)
      .map(({ time: at, label }) => [at, label === "00:00" ? time.day(at) : label]),
  );
  return {
    tick: TICK,
    type: "number",
    domain: [from, to],
    ticks: [...ticks.keys()],
    tickFormatter: (at: number) => ticks.get(at) ?? "",
    tickLine: false,
    stroke: "var(--line)",
  };
}

export const AREA = {
  stroke: "var(--accent)",
  strokeWidth: 2,
  fill: "var(--accent)",
  fillOpacity: 0.1,
  isAnimationActive: false,
};
