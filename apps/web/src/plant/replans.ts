import { byId, groupBy } from "#model/collections";
import type { Lot } from "#model/plan";
import type { Freed } from "#twin/events";
import { byWeight, orderImpact, type LotImpact, type OrderImpact } from "#twin/impacts";
import type { Stamp, Updates } from "#twin/views/messages";
import type { LotView, StateView } from "#twin/views/present";

export interface Move {
  before: Lot;
  after: Lot;
}

/** What one replan did, and why. */
export interface Replan {
  seq: number;
  time: number;
  reasons: string[];
  freed: Freed[];
  /** What the floor will notice, the soonest first. */
  changes: LotImpact[];
  /** Where those lots, and any that went to their pins, were and are. */
  moves: Move[];
  added: string[];
  /** The orders whose completion changed: those that gain or lose their date first, and then the greatest shifts. */
  orders: OrderImpact[];
}

const KEPT = 20;

/**
 * Adds a new plan to the list of replans, the latest first. The twin answers news with a quick plan and improves it
 * right after. To a planner these are one replan, so they are joined.
 */
export function withReplan(
  replans: readonly Replan[],
  plan: Updates["plan"] & Stamp,
  state: StateView,
  lots: readonly LotView[],
): Replan[] {
  const replan = replanOf(plan, lots, state);
  const [last, ...earlier] = replans;
  const isSequel = last && plan.reasons.length === 0 && plan.time - last.time <= state.rolling.interval / 10;
  return isSequel ? [joined(last, replan, new Set(plan.removed)), ...earlier] : [replan, ...replans].slice(0, KEPT);
}

function replanOf(plan: Updates["plan"] & Stamp, lots: readonly LotView[], { pins }: StateView): Replan {
  const { seq, time, reasons, freed, impact } = plan;
  const changes = impact?.lots ?? [];
  const former = byId(lots);
  const noticed = new Set([...changes, ...pins].map(({ lot }) => lot));
  const moves = plan.lots.flatMap((after) => {
    const before = noticed.has(after.id) ? former.get(after.id) : undefined;
    return before ? [{ before, after }] : [];
  });
  const added = plan.lots.filter(({ id }) => !former.has(id)).map(({ id }) => id);
  return { seq, time, reasons, freed, changes, moves, added, orders: impact?.orders ?? [] };
}

function joined(first: Replan, second: Replan, removed: ReadonlySet<string>): Replan {
  const added = new Set([...first.added, ...second.added]);
  const moves = [...groupBy([...first.moves, ...second.moves], ({ after }) => after.id)]
    .filter(([id]) => !added.has(id) && !removed.has(id))
    .map(([, own]) => ({ before: own[0].before, after: own[own.length - 1].after }));
  const changes = [...groupBy([...first.changes, ...second.changes], ({ lot }) => lot)]
    .filter(([id]) => !added.has(id))
    .flatMap(([, own]) => netChange(own[0], own[own.length - 1]));
  const orders = [...groupBy([...first.orders, ...second.orders], ({ id }) => id).values()]
    .map((own) => orderImpact({ ...own[own.length - 1], before: own[0].before }))
    .filter(({ before, after }) => before !== after);
  return {
    ...first,
    freed: [...first.freed, ...second.freed],
    changes: changes.sort((a, b) => a.at - b.at),
    moves,
    added: [...added].filter((id) => !removed.has(id)),
    orders: orders.sort(byWeight),
  };
}

/** Another machine is the news, whatever else happens to the lot there. One that is back on its own has none. */
function netChange(first: LotImpact, last: LotImpact): LotImpact[] {
  if (first === last || !first.to || last.kind === "dropped") return [last];
  if (!last.to) return [first];
  return last.to.machine === first.machine ? [] : [{ ...last, machine: first.machine, at: first.at }];
}
