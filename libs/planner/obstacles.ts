import type { Decisions } from "#model/plan";
import { byEachRouting } from "#model/routing-choice";
import { TERMS } from "#model/scenario";
import { shown, TOLERANCE } from "#model/tolerance";
import type { Bounds } from "./bounds.js";
import { fittingRoutings, misfitsOf } from "./misfits.js";
import type { Obstacle } from "./problem.js";
import type { Network } from "./schedule/network.js";

/** Steps whose demand cannot be divided into lots that fit their machines, by any routing. No solver is needed to see this. */
export function sizeObstacles({ jobs, problem }: Network): Obstacle[] {
  return jobs.flatMap((job) => {
    const order = job.order.id;
    if (job.routings.length === 0) return misfitsOf(job, problem).map((reason) => ({ order, reason }));
    if (fittingRoutings(job, problem).length > 0) return [];
    return {
      order,
      reason: byEachRouting(job.routings.map((own) => [own.product.routing, misfitsOf(own, problem)[0]])),
    };
  });
}

/** Deadlines and limits that even the quick lower bounds exceed. */
export function boundObstacles({ jobs, problem: { shop } }: Network, { completions, terms }: Bounds): string[] {
  const late = jobs.flatMap(({ order: { id, deadline = Infinity }, index }) => {
    if (completions[index] <= deadline + TOLERANCE) return [];
    const [given, needed] = [shop.clock.show(deadline), shop.clock.show(completions[index])];
    return [`${id} cannot meet its deadline ${given}: it needs ${needed} at the least, even with the shop to itself`];
  });
  const over = TERMS.flatMap((term) => {
    const limit = shop.scenario.limits?.[term] ?? Infinity;
    return terms[term] > limit + TOLERANCE
      ? [`the limit ${shown(limit)} on ${term} cannot be kept: it needs ${shown(terms[term])} at the least`]
      : [];
  });
  return [...late, ...over];
}

/** From here on, the rounding of a few sums can exceed the tolerance. */
export const LARGEST_EXACT = 1e12;

/** The first lot whose figures are too large for any plan to be sure of passing the checker. */
export function beyondPrecision({ lots }: Decisions): Obstacle | undefined {
  const lot = lots.find(({ end, quantity }) => Math.max(end, quantity) > LARGEST_EXACT);
  if (!lot) return undefined;
  const { order, step, quantity, end } = lot;
  const figure = end > LARGEST_EXACT ? `end at ${end.toPrecision(3)}` : `make ${quantity.toPrecision(3)} units`;
  const limit = `figures beyond the limit of ${LARGEST_EXACT.toExponential()} cannot be kept exact to ${TOLERANCE}`;
  return { order, reason: `${order} would ${figure} in step ${step}, and ${limit}; check its quantity and times` };
}
