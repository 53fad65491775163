import { workBetween } from "#model/calendar";
import { lookUp, sum } from "#model/collections";
import type { Interval } from "#model/interval";
import { runTime, type Mode } from "#model/product";
import { paceOf } from "#simulation/progress";
import type { FloorLot, FloorMachine } from "#simulation/state";
import type { Plant } from "../plant.js";
import type { Run, Spell } from "./runs.js";

/** A lot that has begun, as far as it can be told: one spell of a run, or work that must have been done unreported. */
export interface Fact {
  mode: Mode;
  /** Both are missing for unreported work. */
  run?: Run;
  spell?: Spell;
  /** The twin's lot that it stands for. */
  former?: FloorLot;
  /** What the floor has counted in this spell, and in the run up to here. */
  counted: Count;
  totals: Count;
  /** Whether it is taken to make more than has been counted. */
  isEstimate: boolean;
  /** The most that an estimate may come to. */
  intended?: number;
  quantity: number;
  scrap: number;
  /** Missing while it runs. */
  end?: number;
  /** For a wait that goes on: when it is over. */
  passesAt?: number;
  isPaused: boolean;
  /** Whether nobody reported its end. */
  isAssumed: boolean;
}

export interface Count {
  good: number;
  scrap: number;
}

/** A lot that has had this share of its time has had about its time. */
const ABOUT_DONE = 0.8;

export function goodOf(facts: readonly Fact[]): number {
  return sum(facts, ({ quantity, scrap }) => quantity - scrap);
}

/** A fact for each spell, sized by its counts. `included` is a part of the run's good total that is no work of its own. */
export function factsOf(run: Run, mode: Mode, included: number): Fact[] {
  const totals = totalsOf(run, included);
  return run.spells.map((spell, at): Fact => {
    const before = totals[at - 1] ?? { good: 0, scrap: 0 };
    const counted = { good: totals[at].good - before.good, scrap: totals[at].scrap - before.scrap };
    const finishes = run.isFinished && at === run.spells.length - 1;
    return {
      mode,
      run,
      spell,
      counted,
      totals: totals[at],
      isEstimate: spell.end === undefined || (finishes && !run.isCounted),
      quantity: counted.good + counted.scrap,
      scrap: counted.scrap,
      end: spell.end,
      isPaused: spell.end !== undefined && !finishes,
      isAssumed: spell.isInterrupted === true,
    };
  });
}

/** Totals only rise, so a lower one corrects those before it. */
function totalsOf({ spells }: Run, included: number): Count[] {
  let last: Count = { good: 0, scrap: 0 };
  const totals = spells.map(({ good, scrap }) => {
    last = { good: good === undefined ? last.good : Math.max(0, good - included), scrap: scrap ?? last.scrap };
    return last;
  });
  for (let at = totals.length - 2; at >= 0; at--) {
    const [own, next] = [totals[at], totals[at + 1]];
    totals[at] = { good: Math.min(own.good, next.good), scrap: Math.min(own.scrap, next.scrap) };
  }
  return totals;
}

/** Whether a run that gave no count has, by then, been on its machine about as long as this quantity takes. */
export function hasHadItsTime({ state }: Plant, { run, spell, mode }: Fact, quantity: number, time: number): boolean {
  if (!run || run.spells.at(-1) !== spell || run.spells.some(({ countedAt }) => countedAt !== undefined)) return false;
  const machine = lookUp(state.machines, run.machine);
  const worked = sum(run.spells, ({ seenAt, end = time }) => workedOn(machine, mode, seenAt, end));
  return worked >= ABOUT_DONE * runTime(mode, quantity);
}

/** The working time that a lot has had between two moments, less its machine's outages. */
export function workedOn({ downtimes, outage }: FloorMachine, mode: Mode, from: number, to: number): number {
  const within = (span: Interval): number => {
    const [begins, ends] = [Math.max(from, span.from), Math.min(to, span.to)];
    return begins < ends ? workBetween(paceOf(mode, "running"), begins, ends) : 0;
  };
  return within({ from, to }) - sum(downtimes, within) - (outage ? within({ from: outage.since, to }) : 0);
}

/** Where no start was reported, it is counted back from what was made. */
export function startOf({ spell, mode, quantity, counted, end }: Fact): number {
  if (spell?.start !== undefined) return spell.start;
  const { calendar } = mode;
  const isOneReport = !spell || spell.seenAt === end;
  const time = Math.min(end ?? Infinity, spell?.countedAt ?? spell?.seenAt ?? Infinity);
  const work = runTime(mode, isOneReport ? quantity : counted.good + counted.scrap);
  const back = calendar.startOf(Math.max(0, calendar.workAt(time) - work));
  return Math.min(spell?.seenAt ?? time, Math.max(spell?.notBefore ?? 0, back));
}
