import { groupBy } from "#model/collections";
import { total, type Expr, type LinearModel } from "../linear.js";

export interface Holder {
  readonly name: string;
  readonly size: Expr;
  readonly largest: number;
}

/**
 * No less than is held at any one moment. What is held is handed on, which takes one variable a pair instead of one
 * row a subset:
 *
 * fresh(j) + Σ handed(i, j) = size(j),  Σ handed(i, j) ≤ size(i),  peak = Σ fresh
 * handed(i, j) = 0, unless precedes(i, j)
 */
export function peakOf<T extends Holder>(
  lp: LinearModel,
  holders: readonly T[],
  precedes: (first: T, second: T) => Expr,
): Expr {
  const handovers = holders.flatMap((from) =>
    holders.flatMap((to) => {
      const flag = from === to ? undefined : precedes(from, to);
      if (!flag || flag.is(0)) return [];
      const most = Math.min(from.largest, to.largest);
      const handed = lp.real(`handed(${from.name},${to.name})`, 0, most);
      lp.atMost(`handed_if_apart(${from.name},${to.name})`, handed, flag.times(most));
      return { from, to, handed };
    }),
  );
  const [given, received] = [groupBy(handovers, ({ from }) => from), groupBy(handovers, ({ to }) => to)];
  return total(holders, (holder) => {
    const { name, size, largest } = holder;
    const fresh = lp.real(`fresh(${name})`, 0, largest);
    lp.equal(`held(${name})`, fresh.plus(total(received.get(holder) ?? [], ({ handed }) => handed)), size);
    lp.atMost(
      `hand_on(${name})`,
      total(given.get(holder) ?? [], ({ handed }) => handed),
      size,
    );
    return fresh;
  });
}
