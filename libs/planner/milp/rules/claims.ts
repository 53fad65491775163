import { ALWAYS, type Calendar } from "#model/calendar";
import { least } from "#model/collections";
import { runTime, type Mode } from "#model/product";
import type { Need } from "#model/resource";
import { FINISHED } from "../../capacity/bookings.js";
import { holdsOne } from "../../capacity/kinds.js";
import { setupStartOf, type Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { constant, ONE, ZERO, type Expr } from "../linear.js";
import { isAlwaysAhead } from "./pairs.js";

/** A setup or a run that has needs, or both in one. */
export interface Spell {
  readonly name: string;
  /** Undefined for a lot outside the window. */
  readonly lot?: Candidate;
  readonly mode: Mode;
  readonly phase: "setup" | "run" | "all";
  readonly needs: readonly Need[];
  readonly calendar: Calendar;
  readonly from: Expr;
  readonly to: Expr;
  /** 1 if the plan has it, and it takes time. */
  readonly isOn: Expr;
}

/** A spell, with what it asks of some crews or of a tool. */
export interface Claim extends Spell {
  readonly amount: number;
}

/** For each lot, the spells of its setup and its run. Outside the window only the lots ahead of it count. */
export function spellsOf(model: Formulation): Spell[][] {
  const inside = model.candidates.map((lot): Spell[] => {
    const { name, option, start, end, present, isSetUp } = lot;
    const { mode } = option;
    const { setupNeeds, setupCalendar, runNeeds, calendar } = mode;
    const from = setupStartOf(lot);
    const runs = runTime(option.mode, lot.least) > 0 ? present : ZERO;
    return [
      { name, lot, mode, phase: "setup", needs: setupNeeds, calendar: setupCalendar, from, to: start, isOn: isSetUp },
      { name, lot, mode, phase: "run", needs: runNeeds, calendar, from: start, to: end, isOn: runs },
    ];
  });
  return [...inside, ...spellsAhead(model)].map((own) =>
    own.filter(({ needs, isOn }) => needs.length > 0 && !isOn.is(0)),
  );
}

function spellsAhead(model: Formulation): Spell[][] {
  const { schedule, window, windowLots, tasks } = model;
  const { network, option, status, key } = schedule;
  const firstKey = least(window.lots, (lot) => key[lot]);
  // A window has a wide margin, and the many lots that end within it would outnumber its own.
  const earliest = window.isWhole
    ? least(tasks, (task) => model.timeWindowOf(task).earliest)
    : least(window.lots, (lot) => model.time(schedule.start[lot]));
  const isAhead = (lot: number): boolean =>
    option[lot] >= 0 &&
    status[lot] !== FINISHED &&
    !windowLots.has(lot) &&
    !network.isStock(lot) &&
    (!schedule.isFree(lot) || key[lot] < firstKey);
  return [...option.keys()].filter(isAhead).map((lot) => {
    const { mode } = schedule.optionOf(lot);
    const { setupNeeds, setupCalendar, runNeeds, calendar } = mode;
    const [begin, start, end] = [schedule.setupStart, schedule.start, schedule.end].map((times) =>
      model.time(times[lot]),
    );
    const spell = (phase: Spell["phase"], needs: readonly Need[], own: Calendar, from: number, to: number): Spell => {
      const isOn = to > Math.max(from, earliest) && to < Infinity ? ONE : ZERO;
      return {
        name: network.lotIds[lot],
        mode,
        phase,
        needs,
        calendar: own,
        from: constant(from),
        to: constant(to),
        isOn,
      };
    };
    return [spell("setup", setupNeeds, setupCalendar, begin, start), spell("run", runNeeds, calendar, start, end)];
  });
}

/** What one lot's spells ask. A tool is held through the pauses too. A setup and a run that ask the same are one claim. */
export function claimsOf(
  spells: readonly Spell[],
  isTool: boolean,
  asked: (needs: readonly Need[]) => number,
): Claim[] {
  const claims = spells
    .map((spell) => ({ ...spell, amount: asked(spell.needs), calendar: isTool ? ALWAYS : spell.calendar }))
    .filter(({ amount }) => amount > 0);
  const [setup, run] = claims;
  const areAlike = claims.length === 2 && setup.amount === run.amount && setup.calendar === run.calendar;
  if (areAlike) return [{ ...run, phase: "all", from: setup.from }];
  return claims.map((claim) => ({ ...claim, name: `${claim.name}.${claim.phase}` }));
}

/** Whether other rules see to it that the two never overlap. */
export function areAlwaysApart(a: Spell, b: Spell): boolean {
  if (!a.lot || !b.lot) return false;
  const [{ machine }, { task }] = [a.lot.option, a.lot];
  if (machine === b.lot.option.machine && holdsOne(machine)) return true;
  if (task === b.lot.task) return task.maxLots === 1;
  // A setup need not wait for the material.
  return (b.phase === "run" && feeds(a, b)) || (a.phase === "run" && feeds(b, a));
}

/** 1 only if the first is over when the second begins. */
export function precedes(model: Formulation, first: Spell, second: Spell): Expr {
  if (first.lot && first.lot === second.lot) return first.phase === "setup" ? ONE : ZERO;
  if (feeds(second, first)) return ZERO;
  if (second.phase === "run" && feeds(first, second)) return ONE;
  return model.isBy(`precedes(${first.name},${second.name})`, first.to, second.from);
}

function feeds({ lot: source }: Spell, { lot: target }: Spell): boolean {
  return !!source && !!target && source.task !== target.task && isAlwaysAhead(source, target, []);
}
