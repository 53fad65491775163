import { lookUp } from "#model/collections";
import { runTime } from "#model/product";
import { setupStartOf, type Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { not, total, ZERO, type Expr } from "../linear.js";
import type { Periods } from "./blocked.js";
import { isAlwaysAhead } from "./pairs.js";

/** One way for a lot to find its machine: after a given lot, or as the first in a period. */
interface Arc {
  readonly from?: Candidate;
  readonly to: Candidate;
  readonly family: number;
  readonly chosen: Expr;
}

/**
 * Sequences by direct predecessors, so changeover times need no triangle inequality.
 *
 * Σ next(i, j) + Σ first(j, period) = present(j)
 * Σ next(i, j) ≤ present(i), and Σ first(j, period) ≤ 1
 * setup(j) = Σ changeover(i, j) · next(i, j) + Σ fresh setup · first(j, period)
 * start(j) ≥ end(i) + changeover(i, j), and both lie in one period, if next(i, j)
 */
export function changeovers(
  model: Formulation,
  lots: readonly Candidate[],
  { spans, within }: Periods,
  initial: { free: number; family: number },
): void {
  const { lp, schedule } = model;
  const arcs: Arc[] = [];
  spans.forEach(({ from }, period) => {
    // Only the period in which the machine's last lot ended finds it prepared.
    const family = from <= initial.free ? initial.family : 0;
    const firsts = lots.map((to): Arc => {
      const isWithin = lookUp(within, to)[period];
      const chosen = isWithin.is(0) ? ZERO : lp.binary(`first(${to.name},${period + 1})`);
      lp.atMost(`first_in_period(${to.name},${period + 1})`, chosen, isWithin);
      return { to, family, chosen };
    });
    lp.atMost(
      `one_first(${lots[0].option.machine.id},${period + 1})`,
      total(firsts, ({ chosen }) => chosen),
      1,
    );
    arcs.push(...firsts);
  });
  for (const from of lots) {
    const nexts = lots
      .filter((to) => to !== from && !isAlwaysAhead(to, from, lots))
      .map((to): Arc => {
        const name = `${from.name},${to.name}`;
        const isNext = from.current >= 0 && to.current >= 0 && schedule.after[from.current] === to.current;
        const chosen = lp.binary(`next(${name})`, model.hasHints && !isNext ? false : undefined);
        model.noteTurn(from, to, chosen);
        lp.atLeast(`changeover(${name})`, setupStartOf(to, to.option.setupTimes[from.option.family]), from.end, [
          chosen,
        ]);
        for (let period = 0; period < spans.length && spans.length > 1; period++) {
          lp.atMost(
            `same_period(${name})`,
            lookUp(within, from)[period].minus(lookUp(within, to)[period]),
            not(chosen),
          );
        }
        return { from, to, family: from.option.family, chosen };
      });
    lp.atMost(
      `one_next(${from.name})`,
      total(nexts, ({ chosen }) => chosen),
      from.present,
    );
    arcs.push(...nexts);
  }
  for (const lot of lots) {
    const into = arcs.filter(({ to }) => to === lot);
    lp.equal(
      `one_before(${lot.name})`,
      total(into, ({ chosen }) => chosen),
      lot.present,
    );
    lot.setup = total(into, ({ chosen, family }) => chosen.times(lot.option.setupTimes[family]));
    lot.isSetUp = total(into, ({ chosen, family }) => (lot.option.setupTimes[family] > 0 ? chosen : ZERO));
    lot.setupCost = total(into, ({ chosen, family }) => chosen.times(lot.option.setupCosts[family]));
  }
  rankInstantLots(model, lots, arcs);
}

/** Times cannot stop lots of length zero from following each other in a circle:  rank(j) ≥ rank(i) + 1, if next(i, j) */
function rankInstantLots({ lp }: Formulation, lots: readonly Candidate[], arcs: readonly Arc[]): void {
  const instant = lots.filter(({ option, most }) => runTime(option.mode, most) === 0);
  if (instant.length < 2) return;
  for (const lot of instant) lot.rank = lp.real(`rank(${lot.name})`, 0, instant.length);
  for (const { from, to, chosen } of arcs) {
    if (from && instant.includes(from) && instant.includes(to))
      lp.atLeast(`rank(${from.name},${to.name})`, to.rank, from.rank.plus(1), [chosen]);
  }
}
