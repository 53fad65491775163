import { workBetween, type Calendar } from "#model/calendar";
import { DAY_MS, type Clock } from "#model/clock";
import { cached, countUpTo, greatest, groupBy, lookUp, sum } from "#model/collections";
import { mergeIntervals, withoutIntervals, type Interval } from "#model/interval";
import type { Machine } from "#model/machine";
import { attendance, type Resource } from "#model/resource";
import type { FloorLot } from "#simulation/state";
import { canBeFull, occupationsOf } from "../analysis/occupation.js";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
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

/** Likewise, added up over its machines. A shared machine counts by how full it is, and not at all without a capacity. */
export interface WorkshopLoad extends Pick<SkillLoad, "id" | "name" | "capacity" | "load"> {
  machines: string[];
}

export interface LoadView {
  seq: number;
  time: number;
  by: Period;
  /** Local days, or weeks from Monday, as far as work is planned. The first begins now. */
  periods: Interval[];
  workshops: WorkshopLoad[];
  skills: SkillLoad[];
  /** If a workshop or skill was asked about: each order's part of its `load`. */
  orders?: { id: string; load: number[] }[];
}

/** What a lot takes of a workshop or skill. Those share one set of ids. */
interface Demand extends Interval {
  readonly of: string;
  readonly lot: FloorLot;
  readonly amount: number;
  readonly calendar: Calendar;
}

const MOST_PERIODS = 400;
/** The first of January 1970 was so many days after a Monday. */
const FIRST_WEEKDAY = 3;

export function loadView(plant: Plant, time: number, by: Period, asked?: string): LoadView {
  const { shop, state } = plant;
  const claims = jobsOf(shop, state.orders.values()).flatMap(claimsOf);
  const demands: Demand[] = [
    ...claims.map((own) => ({ ...own, of: own.skill.id })),
    ...occupationsOf(plant, time).map((own) => ({ ...own, of: own.machine.workshop, calendar: own.machine.calendar })),
  ];
  const periods = periodsOf(shop.clock, { from: time, to: greatest(demands, ({ to }) => to) }, by);
  const none = (): number[] => periods.map(() => 0);
  const loads = loadsBy(demands, periods, ({ of }) => of);
  const machinesIn = groupBy(shop.machines.filter(canBeFull), ({ workshop }) => workshop);
  const workshops = state.scenario.workshops.flatMap(({ id, name = id }): WorkshopLoad[] => {
    const machines = machinesIn.get(id);
    if (!machines) return [];
    const capacity = periods.map((period) => sum(machines, (machine) => availableIn(plant, machine, period)));
    return [{ id, name, machines: machines.map((own) => own.id), capacity, load: loads.get(id) ?? none() }];
  });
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
  const byOrder = loadsBy(
    demands.filter(({ of }) => of === asked),
    periods,
    ({ lot }) => lot.order,
  );
  const orders = asked === undefined ? undefined : [...byOrder].map(([id, load]) => ({ id, load }));
  return { seq: state.seq, time, by, periods, workshops, skills, ...(orders && { orders }) };
}

function loadsBy(
  demands: readonly Demand[],
  periods: readonly Interval[],
  keyOf: (demand: Demand) => string,
): Map<string, number[]> {
  const ends = periods.map(({ to }) => to);
  const loads = new Map<string, number[]>();
  for (const demand of demands) {
    const { amount, calendar, from, to } = demand;
    const load = cached(loads, keyOf(demand), () => periods.map(() => 0));
    for (let at = countUpTo(ends, from); at < periods.length && periods[at].from < to; at++)
      load[at] += amount * workBetween(calendar, Math.max(from, periods[at].from), Math.min(to, ends[at]));
  }
  return loads;
}

/** Its working time, less its blocks and what is left of an outage. */
function availableIn(plant: Plant, { id, calendar, blocked }: Machine, period: Interval): number {
  const own = lookUp(plant.state.machines, id);
  const lost = own.outage ? mergeIntervals([...blocked, { from: own.outage.since, to: backAt(plant, own) }]) : blocked;
  return sum(withoutIntervals([period], lost), ({ from, to }) => workBetween(calendar, from, to));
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
