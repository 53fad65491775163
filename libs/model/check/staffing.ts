import type { Calendar } from "../calendar.js";
import { cached, least, sum } from "../collections.js";
import type { Interval } from "../interval.js";
import type { Assignment } from "../plan.js";
import { nextTurn, presentAt, type Need, type Resource, type Skill } from "../resource.js";
import { shown, TOLERANCE } from "../tolerance.js";
import { isPastCalendar, type LinkedLot, type Sequences } from "./layout.js";
import type { Report } from "./violation.js";

/** A stretch in which a lot has a need, or in which a resource serves one. */
interface Spell extends Interval {
  readonly lot: LinkedLot;
  readonly skill: Skill;
  readonly amount: number;
}

/** Every need is covered in all its working time, and nobody gives more than they have. */
export function staffing(layout: Sequences, report: Report): void {
  const { supplies } = layout.shop;
  const given = new Map<string, Assignment[]>();
  for (const entry of layout.staffing) {
    const { lot, need, resource, amount } = entry;
    if (amount > 0 && supplies.skillById.get(need)?.resources.some(({ id }) => id === resource))
      cached(given, lot, () => []).push(entry);
    else return report("staffing", lot, `${resource} cannot serve lot ${lot} as ${need}`);
  }
  const served = new Map<Resource, Spell[]>();
  const [gaps, planned]: Spell[][] = [[], []];
  for (const lot of supplies.resources.length > 0 ? layout.lots : []) {
    for (const spell of spellsOf(lot, layout)) {
      if (!lot.begun) planned.push(spell);
      const { skill } = spell;
      const parts: Spell[] = [];
      for (const { need, resource, amount, from, to } of given.get(lot.id) ?? []) {
        const part = { from: Math.max(from, spell.from), to: Math.min(to, spell.to), lot, skill, amount };
        if (need !== skill.id || part.to <= part.from) continue;
        cached(served, supplies.resourceById.get(resource), () => []).push(part);
        parts.push(part);
      }
      if (parts.some(({ from, to, amount }) => from === spell.from && to === spell.to && amount >= spell.amount))
        continue;
      for (const { from, to, inside } of stretchesOf([spell, ...parts])) {
        const amount = 2 * spell.amount - sum(inside, (own) => own.amount);
        if (amount > TOLERANCE) gaps.push({ ...spell, from, to, amount });
      }
    }
  }
  const reported = new Set<LinkedLot>();
  for (const gap of gaps) {
    const { lot, skill, amount, from } = gap;
    // What has begun is a fact. But nothing new may have the people that it lacks.
    if (reported.has(lot) || (lot.begun && !planned.some((other) => competes(other, gap)))) continue;
    reported.add(lot);
    report("staffing", lot.id, `lot ${lot.id} lacks ${shown(amount)} ${skill.id} at ${shown(from)}`);
  }
  for (const [resource, spells] of served) overloads(resource, spells, report);
}

function competes(a: Spell, b: Spell): boolean {
  const overlaps = Math.min(a.to, b.to) - Math.max(a.from, b.from) > TOLERANCE;
  return overlaps && a.skill === b.skill;
}

/** People are needed in working time only. A tool is held through the pauses too. */
function* spellsOf(lot: LinkedLot, layout: Sequences): Iterable<Spell> {
  const { mode, setupStart, start, end } = lot;
  if (layout.history.begun.get(lot.id)?.finished || isPastCalendar(lot, layout)) return;
  const phases: [readonly Need[], Calendar, number, number][] = [
    [mode.setupNeeds, mode.setupCalendar, setupStart, start],
    [mode.runNeeds, mode.calendar, start, end],
  ];
  for (const [needs, calendar, begin, to] of phases) {
    const whole = { from: Math.max(begin, layout.history.time), to };
    for (const { skill, amount } of whole.from < to ? needs : [])
      for (const span of skill.isTool ? [whole] : workingTimeIn(calendar, whole))
        yield { from: span.from, to: span.to, lot, skill, amount };
  }
}

function* workingTimeIn(calendar: Calendar, { from, to }: Interval): Iterable<Interval> {
  for (let time = from; time < to;) {
    const next = Math.min(to, calendar.nextChange(time));
    if (calendar.workAt(next) - calendar.workAt(time) > (next - time) / 2) yield { from: time, to: next };
    time = next;
  }
}

function overloads(resource: Resource, spells: readonly Spell[], report: Report): void {
  for (const { from, to, inside } of stretchesOf(spells)) {
    if (inside.every(({ lot }) => lot.begun)) continue;
    const load = sum(inside, ({ amount }) => amount);
    for (let time = from, next; time < to; time = next) {
      next = Math.min(to, nextTurn(resource, time));
      const present = presentAt(resource, time);
      if (next - time <= TOLERANCE || load <= present + TOLERANCE) continue;
      const lots = [...new Set(inside.map(({ lot }) => lot.id))].join(", ");
      const message = `${shown(load)} of ${resource.id} are needed at ${shown(time)} for ${lots}, but ${shown(present)} are there`;
      return report("staffing", resource.id, message);
    }
  }
}

/** The stretches in which the same spells go on, but for those that are too short to count. */
function* stretchesOf(spells: readonly Spell[]): Iterable<Interval & { inside: Spell[] }> {
  const coming = spells.toSorted((a, b) => b.from - a.from);
  let inside: Spell[] = [];
  for (let from = -Infinity, to; coming.length + inside.length > 0; from = to) {
    to = Math.min(
      coming.at(-1)?.from ?? Infinity,
      least(inside, (spell) => spell.to),
    );
    if (inside.length > 0 && to - from > TOLERANCE) yield { from, to, inside };
    const time = to;
    inside = inside.filter((spell) => spell.to > time);
    while (coming.at(-1)?.from === time) inside.push(coming.pop() as Spell);
  }
}
