import type { Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { not, total, ZERO, type Expr } from "../linear.js";

/**
 * What steers a replan beyond the scenario's objective. It is an estimate, since the ledger judges what comes of it.
 *
 * Σ price of a change · changed(lot) + Σ the rate at which an order's risk grows · its delay
 */
export function runningPlant(model: Formulation): Expr {
  const { schedule, timing, approximations } = model;
  const { isFromScratch, problem } = schedule.network;
  const { hedge } = timing.ledger;
  if (!isFromScratch) approximations.add("the gaps between fixed lots");
  if (problem.previous.lots.length > 0) approximations.add("the price of changes");
  const changes = total(model.candidates, (lot) => {
    const price = lot.current < 0 ? 0 : (timing.ledger.changes?.priceOf(lot.current) ?? 0);
    return price > 0 ? isChanged(model, lot).times(price) : ZERO;
  });
  if (!hedge) return changes;
  approximations.add("the hedge against noise");
  const risks = total(model.wanted, (job) => {
    const planned = schedule.completion[job.index];
    const rate = planned < 0 ? 0 : hedge.riskRate(job, planned);
    return rate > 0 ? model.completion(job).minus(model.time(planned)).times(rate) : ZERO;
  });
  return changes.plus(risks);
}

/** 1 if the lot leaves its machine, gets another size, or overtakes one. */
function isChanged({ lp, schedule, overtakings, hasHints }: Formulation, lot: Candidate): Expr {
  const { name, present, quantity, most, current } = lot;
  const changed = lp.binary(`changed(${name})`, hasHints ? false : undefined);
  lp.atLeast(`changed_if_gone(${name})`, changed, not(present));
  for (const overtakes of overtakings.get(lot) ?? []) lp.atLeast(`changed_if_ahead(${name})`, changed, overtakes);
  if (lot.least === most) return changed;
  lp.atMost(`changed_if_larger(${name})`, quantity, schedule.quantity[current], [not(changed)]);
  lp.atLeast(`changed_if_smaller(${name})`, quantity, schedule.quantity[current], [not(changed)]);
  return changed;
}
