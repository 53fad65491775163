import type { Interval } from "#model/interval";
import type { Machine } from "#model/machine";
import { setupStartOf, type Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { total, ZERO, type Expr } from "../linear.js";

/** The stretches between a machine's blocked intervals, and for each lot whether it lies in each of them. */
export interface Periods {
  readonly spans: readonly Interval[];
  readonly within: ReadonlyMap<Candidate, readonly Expr[]>;
}

/** Σ within(period) = present */
export function periodsOf(model: Formulation, machine: Machine): Periods {
  const { lp } = model;
  const spans = [...machine.blocked, undefined].map((next, at) => ({
    from: at === 0 ? 0 : model.time(machine.blocked[at - 1].to),
    to: next ? model.time(next.from) : Infinity,
  }));
  const within = new Map<Candidate, Expr[]>();
  for (const lot of model.lotsOn(machine)) {
    const { earliest, latest } = model.timeWindowOf(lot.task);
    const reachable = spans.filter(({ from, to }) => from <= latest && to >= earliest);
    const flags = spans.map((span, at) => {
      if (!reachable.includes(span)) return ZERO;
      return reachable.length === 1 ? lot.present : lp.binary(`in_period(${lot.name},${at + 1})`);
    });
    lp.equal(
      `one_period(${lot.name})`,
      total(flags, (flag) => flag),
      lot.present,
    );
    within.set(lot, flags);
  }
  return { spans, within };
}

/** period.from ≤ start − setup and end ≤ period.to, for the period that a lot lies in */
export function blockedIntervals({ lp }: Formulation, { spans, within }: Periods): void {
  if (spans.length === 1) return;
  for (const [lot, flags] of within) {
    const { name, end } = lot;
    const latest = lp.highest(end);
    lp.atLeast(
      `after_block(${name})`,
      setupStartOf(lot),
      total(flags, (flag, at) => flag.times(spans[at].from)),
    );
    lp.atLeast(
      `before_block(${name})`,
      total(flags, (flag, at) => flag.times(Math.min(0, spans[at].to - latest))).plus(latest),
      end,
    );
  }
}
