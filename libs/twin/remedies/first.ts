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
  const fixed = byId(stage.request.situation.fixed.lots);
  const firsts = firstsOf(stage, start, ahead, slack);
  const onMachine = groupBy(firsts, ({ machine }) => machine);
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
    const tried = stage.time(merged(stage, { ...plan, lots: plan.lots.map(givingWay) }, ahead, firsts));
    if (best && lateness(tried) > lateness(best) - TOLERANCE) break;
    [best, plan] = [tried, tried.plan];
    if (slack > 0 || lateness(tried) < TOLERANCE) break;
  }
  return best as Tried;
}

/** The same, but the others may pass each other. That spares a tight plan the shifts which its queues would miss. */
export function layFirst(stage: Stage, start: Decisions, ahead: Tried, slack = 0): Tried | undefined {
  return stage.layOut(merged(stage, start, ahead, firstsOf(stage, start, ahead, slack)));
}

function firstsOf({ request }: Stage, start: Decisions, ahead: Tried, slack: number): Lot[] {
  const [former, fixed] = [byId(start.lots), byId(request.situation.fixed.lots)];
  return ahead.plan.lots
    .filter(({ id }) => !fixed.has(id))
    .map((lot) => shifted(lot, slack * Math.max(0, (former.get(lot.id)?.start ?? 0) - lot.start)));
}

/** The plan with `firsts` in place of the free lots that their orders have in it. */
function merged({ request }: Stage, plan: Decisions, ahead: Tried, firsts: readonly Lot[]): Decisions {
  const fixed = byId(request.situation.fixed.lots);
  const others = plan.lots.filter(({ id, order }) => fixed.has(id) || !ahead.ends.has(order));
  const [ids, kept] = [byId(firsts), byId(others)];
  return {
    ...plan,
    routings: plan.routings && { ...plan.routings, ...ahead.plan.routings },
    lots: [...firsts, ...others],
    flows: [...ahead.plan.flows.filter(({ to }) => ids.has(to)), ...plan.flows.filter(({ to }) => kept.has(to))],
  };
}

function shifted(lot: Lot, by: number): Lot {
  return { ...lot, setupStart: lot.setupStart + by, start: lot.start + by, end: lot.end + by };
}
