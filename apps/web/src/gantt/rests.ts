import type { Interval } from "#model/interval";
import { TOLERANCE } from "#model/tolerance";

/** The breaks through which a lot stays on its machine and nothing is done to it. Both lists come by their beginning. */
export function restsOf<Stay extends Interval>(
  stays: readonly Stay[],
  breaks: readonly Interval[],
): { stay: Stay; rest: Interval }[] {
  const rests: { stay: Stay; rest: Interval }[] = [];
  let first = 0;
  for (const stay of stays) {
    while (first < breaks.length && breaks[first].from < stay.from - TOLERANCE) first++;
    for (let at = first; at < breaks.length && breaks[at].to <= stay.to + TOLERANCE; at++)
      rests.push({ stay, rest: breaks[at] });
  }
  return rests;
}
