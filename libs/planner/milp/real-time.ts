import { ALWAYS } from "#model/calendar";
import { greatest, least, sum } from "#model/collections";
import type { Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { calendarsOf, resourcesOf, turnsOf } from "./hours.js";
import { holdsPlan, timeWindows, type TimeWindow } from "./time-windows.js";
import type { Window } from "./window.js";

/** Each turn costs each lot three binaries. Beyond these, a model would prove nothing in any time that one waits for. */
const MOST_TURNS = 60;
const MOST_TURNS_OF_LOTS = 400;

export interface RealTime {
  readonly windows: Map<Task, TimeWindow>;
  /** The changes of shift and presence from then on that can matter. */
  readonly from: number;
  readonly turns: readonly number[];
}

/**
 * The times of a model that follows every calendar, if there is a call for one and it stays small. Absences come to an
 * end, and a best plan is over soon after. Shifts do not, so there only a plan in hand can say how far to look.
 */
export function inRealTime(timing: Timing, window: Window, strict: boolean): RealTime | undefined {
  const { problem, isFromScratch } = timing.schedule.network;
  const { tasks } = window;
  if (!window.isWhole || !isFromScratch || problem.previous.lots.length > 0 || tasks.length === 0) return undefined;
  const modes = tasks.flatMap(({ choices }) => choices.map(({ option }) => option.mode));
  const [calendars, resources] = [calendarsOf(modes), resourcesOf(modes)];
  const isPlain = resources.every(({ calendar, turns }) => calendar === ALWAYS && turns.length === 0);
  if (isPlain && calendars.every((calendar) => calendar === ALWAYS)) return undefined;
  const from = least(tasks, ({ job }) => job.earliest);
  const all = turnsOf(calendars, resources, { from, to: problem.shop.clock.end }, MOST_TURNS + 1);
  const isCapped = strict && holdsPlan(timing);
  const lastTurn = all.length > MOST_TURNS ? Infinity : (all.at(-1) ?? 0);
  const windows = timeWindows(timing, { ...window, axis: ALWAYS }, strict, lastTurn);
  const to = isCapped ? greatest(windows.values(), ({ latest }) => latest) : Infinity;
  const turns = all.filter((turn) => turn <= to);
  const lots = sum(tasks, ({ choices, maxLots }) =>
    maxLots === 1 ? 1 : sum(choices, (choice) => Math.min(choice.maxLots, maxLots)),
  );
  return turns.length <= MOST_TURNS && turns.length * lots <= MOST_TURNS_OF_LOTS ? { windows, from, turns } : undefined;
}
