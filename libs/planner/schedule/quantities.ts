import { sum } from "#model/collections";
import type { Flow, History, Lot } from "#model/plan";
import type { Step } from "#model/product";
import { modeOf, type Shop } from "#model/shop";
import { isWhole, TOLERANCE } from "#model/tolerance";
import { goodOf, grossOf, workOf } from "#model/work";
import type { Job } from "./task.js";

/** What is left of a step once its fixed lots are counted. */
export interface Left {
  /** The units that new lots must make. */
  readonly open: number;
  /** The units at hand from the order's `progress` that no fixed lot takes. */
  readonly stock: number;
}

/** By step. `fixed` has the job's fixed lots by step, and `inflows` the flows into them by lot id. */
export function leftOf(
  shop: Shop,
  { order, product, wanted }: Job,
  fixed: readonly (readonly Lot[])[],
  inflows: ReadonlyMap<string, readonly Flow[]>,
  { begun, amended }: History,
): Left[] {
  const total: number[] = [];
  const left: Left[] = [];
  /** What a step's fixed consumers have without a flow: those under way, and the others. */
  const taken = ({ index, outputs }: Step, isUnderWay: boolean): number =>
    sum(outputs, ({ to, ratio }) =>
      sum(fixed[to.index], (lot) => {
        if (modeOf(shop, order, lot).isUnderWay !== isUnderWay) return 0;
        const brought = inflows.get(lot.id)?.filter(({ from }) => fixed[index].some(({ id }) => id === from)) ?? [];
        return ratio * lot.quantity - sum(brought, ({ quantity }) => quantity);
      }),
    );
  for (const step of product.steps.toReversed()) {
    const { index, outputs, divisible } = step;
    const { done, rest, atHand } = workOf(order, step);
    const [inside, drawn] = order.progress ? [taken(step, true), taken(step, false)] : [0, 0];
    const stock = Math.max(0, atHand - drawn);
    const ordered = wanted ? order.quantity - done : 0;
    const needed =
      outputs.length > 0 ? sum(outputs, ({ to, ratio }) => ratio * total[to.index]) - inside - drawn - stock : ordered;
    const made = sum(fixed[index], ({ quantity }) => quantity);
    const good = sum(fixed[index], ({ id, quantity }) => goodOf(step, quantity, begun.get(id)));
    let lacking = made + done > 0 && needed - good < TOLERANCE / 2 ? 0 : grossOf(step, needed - good);
    // Each lot's yield is rounded up, but the lots still add up to the step's demand.
    if (step.yield < 1 && wanted && !amended.has(order.id) && rest - made > TOLERANCE / 2)
      lacking = Math.max(lacking, rest - made);
    const open = divisible ? lacking : isWhole(lacking) ? Math.round(lacking) : Math.ceil(lacking);
    left[index] = { open, stock };
    total[index] = made + open;
  }
  return left;
}
