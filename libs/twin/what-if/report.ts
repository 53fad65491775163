import { groupBy, sum } from "#model/collections";
import { TERMS, type Term } from "#model/scenario";
import type { Outcome, RunPair } from "./run.js";
import { estimate, quantile, type Estimate } from "./statistics.js";
import { conclusionOf, verdictOf, type Verdict } from "./verdict.js";

/** `difference` is variant less baseline, taken run by run. */
export interface Comparison {
  baseline: Estimate;
  variant: Estimate;
  difference: Estimate;
}

/** The chance of being on time, and the completions that hold with 50 % and 90 % probability. */
export interface Prospect {
  onTime: number;
  p50: number;
  p90: number;
  due: number | null;
}

export interface WhatIfReport {
  /** By the objective's difference. */
  verdict: Verdict;
  /** The verdict as a sentence. */
  conclusion: string;
  name?: string;
  runs: number;
  objective: Comparison;
  terms: Record<Term, Comparison>;
  /** How many orders are late, and by how long in all, whatever their weights. Older stored reports lack these three. */
  lateOrders?: Comparison;
  timeLate?: Comparison;
  /** The terms that are money, added up. */
  money?: Comparison;
  /** Of the orders with a due date. */
  onTimeShare: Comparison;
  /** A side on which the order does not exist, or is cancelled, is null. */
  orders: { id: string; baseline: Prospect | null; variant: Prospect | null }[];
  /** The first run's lots on both sides. */
  example: Record<keyof RunPair, NonNullable<Outcome["schedule"]>>;
}

const MONEY = TERMS.filter((term) => /(Cost|Loss)$/.test(term));

export function reportOf(pairs: readonly RunPair[], name?: string): WhatIfReport {
  const compare = (valueOf: (outcome: Outcome) => number): Comparison => ({
    baseline: estimate(pairs.map(({ baseline }) => valueOf(baseline))),
    variant: estimate(pairs.map(({ variant }) => valueOf(variant))),
    difference: estimate(pairs.map(({ baseline, variant }) => valueOf(variant) - valueOf(baseline))),
  });
  const [baseline, variant] = (["baseline", "variant"] as const).map((side) =>
    groupBy(
      pairs.flatMap((pair) => pair[side].orders.filter(({ generated }) => !generated)),
      ({ id }) => id,
    ),
  );
  const ids = [...new Set([...baseline.keys(), ...variant.keys()])].sort(
    new Intl.Collator("en", { numeric: true }).compare,
  );
  const none = { lots: [], machines: [] };
  return withVerdict({
    name,
    runs: pairs.length,
    objective: compare(({ objective }) => objective),
    terms: Object.fromEntries(
      TERMS.map((term) => [term, compare(({ terms }) => terms[term])]),
    ) as WhatIfReport["terms"],
    lateOrders: compare(({ orders }) => sum(orders, ({ isOnTime }) => Number(!isOnTime))),
    timeLate: compare(({ orders }) =>
      sum(orders, ({ isOnTime, completion, due }) => (isOnTime ? 0 : completion - (due ?? 0))),
    ),
    money: compare(({ terms }) => sum(MONEY, (term) => terms[term])),
    onTimeShare: compare(({ orders }) => shareOnTime(orders.filter(({ due }) => due !== null))),
    orders: ids.map((id) => ({ id, baseline: prospectOf(baseline.get(id)), variant: prospectOf(variant.get(id)) })),
    example: { baseline: pairs[0].baseline.schedule ?? none, variant: pairs[0].variant.schedule ?? none },
  });
}

/** Also for a report that was stored without a verdict, or with intervals from one run. */
export function withVerdict(report: Omit<WhatIfReport, "verdict" | "conclusion">): WhatIfReport {
  const { runs, objective, onTimeShare, terms } = report;
  if (runs === 1) {
    for (const { baseline, variant, difference } of [objective, onTimeShare, ...Object.values(terms)])
      for (const own of [baseline, variant, difference]) own.low = own.high = null;
  }
  const verdict = verdictOf(objective.difference);
  return { verdict, conclusion: conclusionOf(verdict, runs), ...report };
}

function shareOnTime(orders: Outcome["orders"]): number {
  return orders.length === 0 ? 1 : sum(orders, ({ isOnTime }) => Number(isOnTime)) / orders.length;
}

function prospectOf(results: Outcome["orders"] | undefined): Prospect | null {
  if (!results) return null;
  const completions = results.map(({ completion }) => completion);
  return {
    onTime: shareOnTime(results),
    p50: quantile(completions, 0.5),
    p90: quantile(completions, 0.9),
    due: results[0].due,
  };
}
