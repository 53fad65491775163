import { isWorking, workBetween, type Calendar } from "./calendar.js";
import type { Clock } from "./clock.js";
import { countUpTo, sum } from "./collections.js";
import { InputError, type Path } from "./input-error.js";
import { readInterval, type Interval } from "./interval.js";
import type { Overtime } from "./overtime.js";
import type { ResourceSpec } from "./scenario.js";
import { NOISE } from "./tolerance.js";

/** A crew of people who are alike, or a number of like tools. */
export interface Resource {
  /** Its position in the shop's list of resources. */
  readonly index: number;
  readonly id: string;
  readonly name: string;
  readonly kind: ResourceSpec["kind"];
  readonly count: number;
  readonly calendar: Calendar;
  readonly absent: readonly (Interval & { readonly count: number })[];
  /** From `turns[i]` on, `left[i + 1]` are not absent. */
  readonly turns: readonly number[];
  readonly left: readonly number[];
}

/** What a lot can need. A resource's id is a skill that it alone has. */
export interface Skill {
  /** Its position in the shop's list of skills. */
  readonly index: number;
  readonly id: string;
  readonly isTool: boolean;
  readonly resources: readonly Resource[];
}

export interface Need {
  readonly skill: Skill;
  readonly amount: number;
}

/** How many are there from this moment on, busy or not. */
export function presentAt({ calendar, turns, left }: Resource, time: number): number {
  return isWorking(calendar, time) ? left[countUpTo(turns, time + NOISE)] : 0;
}

/** The next moment after `time` at which `presentAt` can change. */
export function nextTurn({ calendar, turns }: Resource, time: number): number {
  return Math.min(calendar.nextChange(time), turns[countUpTo(turns, time + NOISE)] ?? Infinity);
}

/** The time for which its people or tools are there, added up over them. */
export function attendance({ calendar, turns, left }: Resource, { from, to }: Interval): number {
  return sum(left.keys(), (at) => {
    const [begins, ends] = [Math.max(from, turns[at - 1] ?? from), Math.min(to, turns[at] ?? to)];
    return begins < ends ? left[at] * workBetween(calendar, begins, ends) : 0;
  });
}

/** Whether the plant has fewer with the skill than this asks for, even with everyone there. */
export function exceedsPlant({ skill, amount }: Need): boolean {
  return amount > sum(skill.resources, ({ count }) => count) + NOISE;
}

export function buildResource(
  spec: ResourceSpec,
  index: number,
  clock: Clock,
  overtime: Overtime,
  path: Path,
): Resource {
  const { id, kind, count } = spec;
  if (kind === "tool" && spec.skills?.length) throw new InputError([...path, "skills"], "only a crew has skills");
  if (kind === "tool" && spec.calendar !== undefined)
    throw new InputError([...path, "calendar"], "only a crew works in shifts; list a tool as absent while it is away");
  const absent = (spec.absent ?? []).map((given, at) => ({
    ...readInterval(given, clock, [...path, "absent", at]),
    count: given.count ?? count,
  }));
  const changes = absent
    .flatMap((own) => [
      { time: own.from, away: own.count },
      { time: own.to, away: -own.count },
    ])
    .sort((a, b) => a.time - b.time);
  let away = 0;
  return {
    index,
    id,
    name: spec.name ?? id,
    kind,
    count,
    calendar: overtime.calendarOf(spec, path),
    absent,
    turns: changes.map(({ time }) => time),
    left: [count, ...changes.map((change) => Math.max(0, count - (away += change.away)))],
  };
}
