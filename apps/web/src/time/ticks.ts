import type { Interval } from "#model/interval";
import { amount } from "../ui/words";
import type { PlantTime } from "./plant-time";

export interface Tick {
  time: number;
  label: string;
}

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const STEPS = [
  ...[1, 5, 15, 30].flatMap((count) => [count, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((count) => count * DAY),
].sort((a, b) => a - b);
/** Steps are counted from a Monday, so that weeks begin on one. */
const FIRST_MONDAY_MS = 4 * DAY * 1000;

/** The least round length of time, in clock units, that is at least `least`. */
export function roundStep(time: PlantTime, least: number): number {
  const { secondsPerUnit } = time.clock;
  const step = time.hasDates ? STEPS.find((seconds) => seconds >= least * secondsPerUnit) : undefined;
  if (step) return step / secondsPerUnit;
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** The round time nearest to `moment`, on the plant's own wall clock. */
export function snap(time: PlantTime, moment: number, step: number): number {
  if (!time.hasDates) return Math.round(moment / step) * step;
  const stepMs = step * time.clock.secondsPerUnit * 1000;
  return time.clock.timeOfWall(Math.round(time.wall(moment) / stepMs) * stepMs);
}

/** Round times at least `gap` apart, from the last one before the span. */
export function ticksOf(time: PlantTime, { from, to }: Interval, gap: number): Tick[] {
  const step = roundStep(time, gap);
  const ticks: Tick[] = [];
  if (!time.hasDates) {
    for (let count = Math.floor(from / step); count * step <= to; count++)
      if (count >= 0) ticks.push({ time: count * step, label: amount(count * step, 3) });
    return ticks;
  }
  const seconds = Math.round(step * time.clock.secondsPerUnit);
  const dayOf = (at: number): string => (seconds > DAY ? time.date(at).slice(4) : time.day(at));
  const first = time.wall(from) - ((time.wall(from) - FIRST_MONDAY_MS) % (seconds * 1000));
  for (let wall = first; wall <= time.wall(to); wall += seconds * 1000) {
    const at = time.clock.timeOfWall(wall);
    // An hour that the clocks skip has no tick.
    if (time.wall(at) === wall)
      ticks.push({ time: at, label: seconds >= DAY ? dayOf(at) : time.timeOfDay(at, seconds < MINUTE) });
  }
  return ticks;
}
