import { byId, groupBy, lookUp, sum } from "#model/collections";
import type { Decisions, Lot } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import { isWalkIn } from "#planner/capacity/kinds";
import type { Stage, Tried } from "../adoption/stage.js";
import { without } from "../rolling/set-aside.js";

/** The lots that give way push others into the orders' path, so it takes a few rounds to clear it. */
const ROUNDS = 3;

/** The orders' lots, and those of the orders that they wait for, as they would run with only fixed lots in their way. */
export function alone(stage: Stage, start: Decisions | undefined, orders: readonly string[]): Tried {
  const situation = stage.from(start);
  const [known, wanted] = [byId(situation.orders), new Set(orders)];
  for (const id of wanted) for (const { order } of known.get(id)?.after ?? []) wanted.add(order);
  const begun = new Set(situation.fixed.lots.map(({ order }) => order));
  const others = new Map([...known.keys()].filter((id) => !wanted.has(id)).map((id) => [id, ""]));
  const { shop: _shop, ...rest } = without({ ...situation, shop: stage.shop }, others);
  return stage.plan({ ...rest, orders: rest.orders.filter(({ id }) => wanted.has(id) || begun.has(id)) }, 0);
}

/**
 * Gives the lots of `ahead` their turns in a plan, and lets the others give way. `slack` is the share of each lot's gain
 * that it does without.
 */
export function putFirst(stage: Stage, start: Decisions, ahead: Tried, slack = 0): Tried {
  const former = byId(start.lots);
  const fixed = byId(stage.request.situation.fixed.lots);
  const firsts = ahead.plan.lots
    .filter(({ id }) => !fixed.has(id))
    .map((lot) => shifted(lot, slack * Math.max(0, (former.get(lot.id)?.start ?? 0) - lot.start)));
  const [onMachine, ids] = [groupBy(firsts, ({ machine }) => machine), byId(firsts)];
  const givingWay = (lot: Lot): Lot => {
    if (fixed.has(lot.id) || isWalkIn(lookUp(stage.shop.machineById, lot.machine))) return lot;
    const first = onMachine
      .get(lot.machine)
      ?.find((own) => lot.start <= own.start && lot.end > own.setupStart + TOLERANCE);
    return first ? shifted(lot, first.start - lot.start + TOLERANCE) : lot;
  };
  const lateness = ({ ends }: Tried): number => sum(ahead.ends, ([id, end]) => (ends.get(id) ?? Infinity) - end);
  let best: Tried | undefined;
  for (let [round, plan] = [0, start]; round < ROUNDS; round++) {
    const others = plan.lots.filter(({ id, order }) => fixed.has(id) || !ahead.ends.has(order));
    const kept = byId(others);
    const tried = stage.time({
      ...plan,
      routings: plan.routings && { ...plan.routings, ...ahead.plan.routings },
      lots: [...firsts, ...others.map(givingWay)],
      flows: [...ahead.plan.flows.filter(({ to }) => ids.has(to)), ...plan.flows.filter(({ to }) => kept.has(to))],
    });
    if (best && lateness(tried) > lateness(best) - TOLERANCE) break;
    [best, plan] = [tried, tried.plan];
    if (slack > 0 || lateness(tried) < TOLERANCE) break;
  }
  return best as Tried;
}

function shifted(lot: Lot, by: number): Lot {
  return { ...lot, setupStart: lot.setupStart + by, start: lot.start + by, end: lot.end + by };
}
