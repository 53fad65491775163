import { workBetween } from "#model/calendar";
import { DAY_MS, type Clock } from "#model/clock";
import { cached, countUpTo, greatest, sum } from "#model/collections";
import type { Interval } from "#model/interval";
import { attendance, type Resource } from "#model/resource";
import type { Plant } from "../plant.js";
import { claimsOf, jobsOf } from "../supplies/jobs.js";
import { isWithin, nameOf, skillsShown } from "../supplies/skills.js";

export const PERIODS = ["day", "week"] as const;
export type Period = (typeof PERIODS)[number];

/** Its lists have an entry for each period. Times are added up over people or tools. */
export interface SkillLoad {
  id: string;
  name: string;
  kind: Resource["kind"];
  /** Those who have the skill, and the time for which they are there. */
  resources: string[];
  capacity: number[];
  /** The time that planned work needs the skill, and that it needs other skills which nobody else has. */
  load: number[];
  otherLoad: number[];
}

export interface LoadView {
  seq: number;
  time: number;
  by: Period;
  /** Local days, or weeks from Monday, as far as work is planned. The first begins now. */
  periods: Interval[];
  skills: SkillLoad[];
}

const MOST_PERIODS = 400;
/** The first of January 1970 was so many days after a Monday. */
const FIRST_WEEKDAY = 3;

export function loadView({ shop, state }: Plant, time: number, by: Period): LoadView {
  const claims = jobsOf(shop, state.orders.values()).flatMap(claimsOf);
  const periods = periodsOf(shop.clock, { from: time, to: greatest(claims, ({ to }) => to) }, by);
  const ends = periods.map(({ to }) => to);
  const none = (): number[] => periods.map(() => 0);
  const loads = new Map<string, number[]>();
  for (const { skill, amount, calendar, from, to } of claims) {
    const load = cached(loads, skill.id, none);
    for (let at = countUpTo(ends, from); at < periods.length && periods[at].from < to; at++)
      load[at] += amount * workBetween(calendar, Math.max(from, periods[at].from), Math.min(to, ends[at]));
  }
  const skills = skillsShown(shop, loads).map((skill): SkillLoad => {
    const others = shop.supplies.skills.filter((other) => other !== skill && isWithin(other, skill));
    return {
      id: skill.id,
      name: nameOf(skill),
      kind: skill.resources[0].kind,
      resources: skill.resources.map(({ id }) => id),
      capacity: periods.map((period) => sum(skill.resources, (resource) => attendance(resource, period))),
      load: loads.get(skill.id) ?? none(),
      otherLoad: periods.map((_, at) => sum(others, ({ id }) => loads.get(id)?.[at] ?? 0)),
    };
  });
  return { seq: state.seq, time, by, periods, skills };
}

function periodsOf(clock: Clock, { from, to }: Interval, by: Period): Interval[] {
  const [length, perDay] = [by === "week" ? 7 : 1, DAY_MS / 1000 / clock.secondsPerUnit];
  const first = clock.hasOrigin ? clock.originDay - ((clock.originDay + FIRST_WEEKDAY) % length) : 0;
  const endOf = (period: number): number =>
    clock.hasOrigin ? clock.timeOfWall((first + (period + 1) * length) * DAY_MS) : (period + 1) * length * perDay;
  let period = Math.max(0, Math.floor(from / perDay / length) - 1);
  while (endOf(period) <= from) period++;
  const periods = [{ from, to: endOf(period) }];
  while (endOf(period) < to && periods.length < MOST_PERIODS)
    periods.push({ from: endOf(period), to: endOf(++period) });
  return periods;
}
