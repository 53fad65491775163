import type { Plan, Terms } from "#model/plan";
import type { Scenario, Term } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import type { NoPlan, Solved } from "./solve.js";

export interface EfficientPoint {
  /** The two terms' values. */
  values: [number, number];
  /** Whether it is proven that no plan is better in one term and as good in the other. */
  proven: boolean;
  plan: Plan;
}

export interface Tradeoff {
  terms: [Term, Term];
  /** By the first term, rising. */
  points: EfficientPoint[];
  /** Whether it is proven that there are no other efficient points. */
  complete: boolean;
}

/** Values closer than this are one point. */
const STEP = 20 * TOLERANCE;

/**
 * The efficient points between two terms. It finds both ends, and then keeps halving the widest unexplored range of
 * the second term: the least first term under a limit on the second, and the least second term at that value.
 */
export async function tradeoff(
  scenario: Scenario,
  terms: [Term, Term],
  count: number,
  plan: (scenario: Scenario) => Promise<Solved>,
): Promise<Tradeoff | NoPlan> {
  const [first, second] = terms;
  const minimise = (term: Term, caps: Partial<Terms>): Promise<Solved> => {
    const limits = { ...scenario.limits };
    for (const [key, cap] of Object.entries(caps) as [Term, number][])
      limits[key] = Math.min(cap, limits[key] ?? Infinity);
    return plan({ ...scenario, objective: { [term]: 1 }, limits });
  };
  const best = async (lead: Term, follower: Term, caps: Partial<Terms>): Promise<EfficientPoint | NoPlan> => {
    const leading = await minimise(lead, caps);
    if (leading.outcome !== "planned") return leading;
    const following = await minimise(follower, { ...caps, [lead]: leading.plan.terms[lead] + 1e-6 });
    const refined =
      following.outcome === "planned" && following.plan.terms[follower] <= leading.plan.terms[follower] + TOLERANCE
        ? following.plan
        : undefined;
    const chosen =
      refined && refined.terms[follower] < leading.plan.terms[follower] - TOLERANCE ? refined : leading.plan;
    return {
      values: [chosen.terms[first], chosen.terms[second]],
      proven: leading.plan.status === "optimal" && refined?.status === "optimal",
      plan: chosen,
    };
  };
  const ends = [await best(first, second, {})];
  if ("outcome" in ends[0]) return ends[0];
  ends.push(await best(second, first, {}));
  const found = ends.filter((point): point is EfficientPoint => "values" in point);
  let complete = found.length === 2;
  // Ranges of the second term that may still hold a point.
  const open = [{ low: found[found.length - 1].values[1], high: found[0].values[1] }];
  for (let tries = 0; tries < 4 * count && efficient(found).length < count; tries++) {
    const range = open.sort((a, b) => a.high - a.low - (b.high - b.low)).pop();
    if (!range || range.high - range.low <= 2 * STEP) break;
    // Asking just below the upper end finds the next point, or clears the whole range at once.
    const cap = tries < count ? (range.low + range.high) / 2 : range.high - STEP;
    const point = await best(first, second, { [second]: cap });
    if (range.high - cap > 2 * STEP) open.push({ low: cap, high: range.high });
    if ("outcome" in point) complete &&= point.outcome === "impossible";
    else {
      found.push(point);
      open.push({ low: range.low, high: Math.min(cap, point.values[1]) });
    }
  }
  complete &&= found.every(({ proven }) => proven) && open.every(({ low, high }) => high - low <= 2 * STEP);
  return { terms, points: efficient(found), complete };
}

function efficient(points: readonly EfficientPoint[]): EfficientPoint[] {
  const kept: EfficientPoint[] = [];
  const byFirst = (a: EfficientPoint, b: EfficientPoint): number =>
    Math.abs(a.values[0] - b.values[0]) > TOLERANCE ? a.values[0] - b.values[0] : a.values[1] - b.values[1];
  for (const point of points.toSorted(byFirst)) {
    if (kept.length === 0 || point.values[1] < kept[kept.length - 1].values[1] - TOLERANCE) kept.push(point);
  }
  return kept;
}
