import type { Formulation } from "../formulation.js";
import { total } from "../linear.js";

/**
 * Σ takes(routing) = 1, for each order that has a choice
 *
 * Every routing has its candidates. Those of one that is not taken are all absent (`lots.ts`), and so bind nothing.
 */
export function routings(model: Formulation): void {
  for (const index of model.schedule.network.choosers) {
    const job = model.schedule.network.jobs[index];
    model.lp.equal(
      `one_routing(${job.order.id})`,
      total(model.routingsOf(job), (own) => model.takes(own)),
      1,
    );
  }
}
