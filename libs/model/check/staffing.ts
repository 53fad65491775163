import type { Calendar } from "../calendar.js";
import { cached } from "../collections.js";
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
    const entries = given.get(lot.id) ?? [];
    for (const spell of spellsOf(lot, layout)) {
      if (!lot.begun) planned.push(spell);
      const { skill } = spell;
      const parts: Spell[] = [];
      for (const { need, resource, amount, from, to } of entries) {
        if (need !== skill.id || Math.min(to, spell.to) <= Math.max(from, spell.from)) continue;
        const part = { from: Math.max(from, spell.from), to: Math.min(to, spell.to), lot, skill, amount };
        cached(served, supplies.resourceById.get(resource), () => []).push(part);
        parts.push(part);
      }
      if (parts.some(({ from, to, amount }) => from === spell.from && to === spell.to && amount >= spell.amount))
        continue;
      for (const stretch = new Stretch([spell, ...parts]); stretch.moveOn();) {
        const { from, to, load } = stretch;
        const amount = 2 * spell.amount - load;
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
function spellsOf(lot: LinkedLot, layout: Sequences): Spell[] {
  const { mode, setupStart, start, end } = lot;
  const { begun, time } = layout.history;
  const spells: Spell[] = [];
  if ((lot.begun && begun.get(lot.id)?.finished) || isPastCalendar(lot, layout)) return spells;
  for (const need of mode.setupNeeds)
    addSpells(spells, lot, need, mode.setupCalendar, Math.max(setupStart, time), start);
  for (const need of mode.runNeeds) addSpells(spells, lot, need, mode.calendar, Math.max(start, time), end);
  return spells;
}

function addSpells(
  spells: Spell[],
  lot: LinkedLot,
  { skill, amount }: Need,
  calendar: Calendar,
  begin: number,
  end: number,
): void {
  for (let from = begin, to; from < end; from = to) {
    to = skill.isTool ? end : Math.min(end, calendar.nextChange(from));
    if (skill.isTool || calendar.workAt(to) - calendar.workAt(from) > (to - from) / 2)
      spells.push({ from, to, lot, skill, amount });
  }
}

function overloads(resource: Resource, spells: readonly Spell[], report: Report): void {
  for (const stretch = new Stretch(spells); stretch.moveOn();) {
    const { from, to, inside, load } = stretch;
    for (let time = from, next; time < to; time = next) {
      next = Math.min(to, nextTurn(resource, time));
      const present = presentAt(resource, time);
      if (next - time <= TOLERANCE || load <= present + TOLERANCE) continue;
      if (inside.every(({ lot }) => lot.begun)) break;
      const lots = [...new Set(inside.map(({ lot }) => lot.id))].join(", ");
      const message = `${shown(load)} of ${resource.id} are needed at ${shown(time)} for ${lots}, but ${shown(present)} are there`;
      return report("staffing", resource.id, message);
    }
  }
}

/** Goes through the stretches in which the same spells go on, but for those that are too short to count. */
class Stretch {
  from = -Infinity;
  to = -Infinity;
  /** Those spells, and their amounts together. */
  readonly inside: Spell[] = [];
  load = 0;
  private readonly coming: Spell[];

  constructor(spells: readonly Spell[]) {
    this.coming = spells.toSorted((a, b) => b.from - a.from);
  }

  /** False after the last. */
  moveOn(): boolean {
    const { coming, inside } = this;
    while (coming.length + inside.length > 0) {
      const from = this.to;
      while (coming.length > 0 && coming[coming.length - 1].from <= from) inside.push(coming.pop() as Spell);
      let to = coming.length > 0 ? coming[coming.length - 1].from : Infinity;
      let load = 0;
      let count = 0;
      for (const spell of inside) {
        if (spell.to <= from) continue;
        inside[count++] = spell;
        to = Math.min(to, spell.to);
        load += spell.amount;
      }
      while (inside.length > count) inside.pop();
      this.from = from;
      this.to = to;
      this.load = load;
      if (count > 0 && to - from > TOLERANCE) return true;
    }
    return false;
  }
}
