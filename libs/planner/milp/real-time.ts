import { ALWAYS } from "#model/calendar";
import { greatest, least, sum } from "#model/collections";
import type { Mode } from "#model/product";
import type { Basket, Purchases } from "../overtime/purchases.js";
import type { Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { offersAt, offersFor } from "./buying.js";
import { calendarsOf, resourcesOf, turnsOf } from "./hours.js";
import { holdsPlan, timeWindows, type TimeWindow } from "./time-windows.js";
import type { Window } from "./window.js";

/** Each turn costs each lot three binaries. Beyond these, a model would prove nothing in any time that one waits for. */
const MOST_TURNS = 60;
const MOST_TURNS_OF_LOTS = 400;
/** Each subset of the offers for one moment is a case of its own. */
const MOST_OFFERS_AT_ONCE = 5;

export interface RealTime {
  readonly modes: readonly Mode[];
  readonly windows: Map<Task, TimeWindow>;
  /** The changes of shift and presence from then on that can matter. */
  readonly from: number;
  readonly turns: readonly number[];
}

/**
 * The times of a model that follows every calendar, if there is a call for one and it stays small. Absences come to an
 * end, and a best plan is over soon after. Shifts do not, so there only a plan in hand can say how far to look.
 */
export function inRealTime(
  timing: Timing,
  window: Window,
  strict: boolean,
  purchases?: Purchases,
): RealTime | undefined {
  const { problem, isFromScratch } = timing.schedule.network;
  const { tasks } = window;
  if (!window.isWhole || !isFromScratch || problem.previous.lots.length > 0 || tasks.length === 0) return undefined;
  const modes = tasks.flatMap(({ choices }) => choices.map(({ option }) => option.mode));
  const [calendars, resources] = [calendarsOf(modes), resourcesOf(modes)];
  const isPlain = resources.every(({ calendar, turns }) => calendar === ALWAYS && turns.length === 0);
  if (isPlain && calendars.every((calendar) => calendar === ALWAYS)) return undefined;
  const from = least(tasks, ({ job }) => job.earliest);
  const offers = purchases ? offersFor(purchases, modes) : [];
  const all = [
    ...new Set([
      ...turnsOf(calendars, resources, { from, to: problem.shop.clock.end }, MOST_TURNS + 1),
      ...(purchases ? hiddenTurns(purchases, offers, modes).filter((turn) => turn > from) : []),
    ]),
  ]
    .sort((a, b) => a - b)
    .slice(0, MOST_TURNS + 1);
  const isCapped = strict && holdsPlan(timing);
  const lastTurn = all.length > MOST_TURNS ? Infinity : (all.at(-1) ?? 0);
  const windows = timeWindows(timing, { ...window, axis: ALWAYS }, strict, lastTurn);
  const to = isCapped ? greatest(windows.values(), ({ latest }) => latest) : Infinity;
  const turns = all.filter((turn) => turn <= to);
  const lots = sum(tasks, ({ choices, maxLots }) =>
    maxLots === 1 ? 1 : sum(choices, (choice) => Math.min(choice.maxLots, maxLots)),
  );
  const isSmall =
    turns.length <= MOST_TURNS &&
    turns.length * lots <= MOST_TURNS_OF_LOTS &&
    [from, ...turns].every((time) => offersAt(offers, time).length <= MOST_OFFERS_AT_ONCE);
  return isSmall ? { modes, windows, from, turns } : undefined;
}

/** The turns that come to light where some of the offers are not bought. */
function hiddenTurns(purchases: Purchases, offers: Basket, modes: readonly Mode[]): number[] {
  const { machines, supplies } = purchases.with([]).shop;
  const calendars = [...new Set(modes.map(({ machine }) => machines[machine.index].calendar))];
  const resources = resourcesOf(modes).map(({ index }) => supplies.resources[index]);
  return offers.flatMap((offer) => [offer.from, ...turnsOf(calendars, resources, offer, MOST_TURNS + 1), offer.to]);
}
