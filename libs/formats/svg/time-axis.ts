import { DAY_MS } from "#model/clock";
import type { Shop } from "#model/shop";
import { shown } from "#model/tolerance";
import { LocalTime } from "../floor/local-time.js";
import { roundTicks } from "./markup.js";

export interface Tick {
  time: number;
  text: string;
  /** Whether it begins a day. */
  isMajor: boolean;
}

const STEP_MINUTES = [1, 5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080];
const WEEK_MS = 7 * DAY_MS;
/** 5 January 1970. Steps count from a Monday, so that weeks begin on one. */
const MONDAY_MS = 4 * DAY_MS;

/** At most about `count` marks: on round local times if the clock has an origin, and else on round numbers. */
export function timeTicks(shop: Shop, from: number, to: number, count: number): Tick[] {
  if (!shop.clock.hasOrigin)
    return roundTicks(from, to, count).map((time) => ({ time, text: shown(time), isMajor: false }));
  const local = new LocalTime(shop);
  const [first, last] = [from, to].map((time) => local.wall(time).getTime());
  const rough = (last - first) / count;
  const step =
    STEP_MINUTES.map((minutes) => minutes * 60_000).find((own) => own >= rough) ?? Math.ceil(rough / WEEK_MS) * WEEK_MS;
  const ticks: Tick[] = [];
  for (let wall = Math.ceil((first - MONDAY_MS) / step) * step + MONDAY_MS; wall <= last; wall += step) {
    const [weekday, day, month, , clock] = new Date(wall).toUTCString().replace(",", "").split(" ");
    const isMajor = wall % DAY_MS === 0;
    const time = shop.clock.timeOfWall(wall);
    // The hour that a clock change skips has no place of its own.
    if (!isMajor && local.wall(time).getTime() !== wall) continue;
    ticks.push({ time, text: isMajor ? `${weekday} ${Number(day)} ${month}` : clock.slice(0, 5), isMajor });
  }
  return ticks;
}
