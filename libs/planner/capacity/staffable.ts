import type { Calendar } from "#model/calendar";
import { cached, least } from "#model/collections";
import type { Mode } from "#model/product";
import { exceedsPlant, type Need } from "#model/resource";
import type { Supplies } from "#model/supplies";
import { poolsFor, type Pool } from "./pool.js";
import { Roster } from "./roster.js";

// What the plant's people and tools can do for a lot that has them all to itself.

const WEEKS_TO_SEE = 4;

/** The most working time that a mode's setup, and its run, can be staffed for. */
interface Staffable {
  readonly setup: number;
  readonly run: number;
}

const UNLIMITED: Staffable = { setup: Infinity, run: Infinity };
const byMode = new WeakMap<Mode, Staffable>();
/** By the needs and the calendar. */
const byNeeds = new WeakMap<Pool, Map<Calendar, Map<string, number>>>();

export function staffable(mode: Mode): Staffable {
  if (mode.setupNeeds.length === 0 && mode.runNeeds.length === 0) return UNLIMITED;
  return cached(byMode, mode, () => ({
    setup: longestStaffed(mode, mode.setupNeeds, mode.setupCalendar),
    run: longestStaffed(mode, mode.runNeeds, mode.calendar),
  }));
}

/** The same for any needs on the mode's machine. One skill may stand in them several times. */
export function longestStaffed({ supplies, machine }: Mode, needs: readonly Need[], calendar: Calendar): number {
  if (needs.some(exceedsPlant) || (calendar.longestStretch <= 0 && machine.calendar.longestStretch > 0)) return 0;
  if (needs.length < 2) return Infinity;
  return least(poolsFor(supplies, needs), (pool) => {
    // The calendar sees to it that there are people for each need by itself.
    if (needs.filter(({ skill }) => pool.tradeOf(skill) >= 0).length < 2) return Infinity;
    const load = pool.loadOf(needs);
    if (!pool.covers(load, pool.counts)) return 0;
    if (pool.isTool) return Infinity;
    const byCalendar = cached(byNeeds, pool, () => new Map<Calendar, Map<string, number>>());
    const known = cached(byCalendar, calendar, () => new Map<string, number>());
    return cached(known, load.join(), () => longestCovered(supplies, pool, load, calendar));
  });
}

/** Work does not pause where one person would have to meet two needs, so it must fit between such times. */
function longestCovered({ clock }: Supplies, pool: Pool, load: Float64Array, calendar: Calendar): number {
  const roster = new Roster(pool.crews, clock);
  roster.numberOf(calendar);
  const { settledFrom, week } = roster;
  let [longest, current, since] = [0, 0, 0];
  for (let time = 0; time < settledFrom + WEEKS_TO_SEE * week;) {
    const { to, present, works } = roster.at(time);
    if (works[0] && !pool.covers(load, present)) [current, since] = [0, to];
    else if (works[0]) longest = Math.max(longest, (current += to - time));
    time = to;
  }
  return since < settledFrom + (WEEKS_TO_SEE / 2) * week ? Infinity : longest;
}
