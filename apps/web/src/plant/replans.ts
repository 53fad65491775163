import { Clock } from "#model/clock";
import { byId, groupBy, sum } from "#model/collections";
import type { Lot } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import type { Freed } from "#twin/events";
import type { Stamp, Updates } from "#twin/views/messages";
import type { LotView, OrderView, StateView } from "#twin/views/present";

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
  /** Changes of machine first, then the longest shifts. */
  moves: Move[];
  added: string[];
  /** The orders whose completion changed, the greatest change first. */
  shifts: { order: string; by: number }[];
}

const KEPT = 20;

/**
 * Adds a new plan to the list of replans, the latest first. The twin answers news with a quick plan and improves it
 * right after. To a planner the two are one replan, so they are joined.
 */
export function withReplan(
  replans: readonly Replan[],
  plan: Updates["plan"] & Stamp,
  state: StateView,
  lots: readonly LotView[],
): Replan[] {
  // On a real clock, all that nobody has started slides by the seconds between two plans.
  const least = state.mode === "shadow" ? 60 / new Clock(state.clock).secondsPerUnit : TOLERANCE;
  const replan = tidied(replanOf(plan, lots, state.orders), least);
  const [last, ...earlier] = replans;
  const isSequel = last && plan.reasons.length === 0 && plan.time - last.time <= state.rolling.interval / 10;
  return isSequel
    ? [tidied(joined(last, replan, new Set(plan.removed)), least), ...earlier]
    : [replan, ...replans].slice(0, KEPT);
}

function replanOf(plan: Updates["plan"] & Stamp, lots: readonly LotView[], orders: readonly OrderView[]): Replan {
  const { seq, time, reasons, freed } = plan;
  const [formerLots, formerOrders] = [byId(lots), byId(orders)];
  const moves = plan.lots.flatMap((after) => {
    const before = formerLots.get(after.id);
    return before?.phase === "planned" ? [{ before, after }] : [];
  });
  const shifts = plan.orders.flatMap(({ id, completion }) => {
    const former = formerOrders.get(id)?.completion ?? null;
    return former === null || completion === null ? [] : [{ order: id, by: completion - former }];
  });
  const added = plan.lots.filter(({ id }) => !formerLots.has(id)).map(({ id }) => id);
  return { seq, time, reasons, freed, moves, added, shifts };
}

function joined(first: Replan, second: Replan, removed: ReadonlySet<string>): Replan {
  const added = new Set([...first.added, ...second.added]);
  const moves = [...groupBy([...first.moves, ...second.moves], ({ after }) => after.id)]
    .filter(([id]) => !added.has(id) && !removed.has(id))
    .map(([, own]) => ({ before: own[0].before, after: own[own.length - 1].after }));
  const shifts = [...groupBy([...first.shifts, ...second.shifts], ({ order }) => order)].map(([order, own]) => ({
    order,
    by: sum(own, ({ by }) => by),
  }));
  return {
    ...first,
    freed: [...first.freed, ...second.freed],
    moves,
    added: [...added].filter((id) => !removed.has(id)),
    shifts,
  };
}

/** Drops what has not changed, and puts the greatest changes first. */
function tidied(replan: Replan, least: number): Replan {
  const changesMachine = ({ before, after }: Move): number => Number(before.machine !== after.machine);
  const distance = ({ before, after }: Move): number => Math.abs(after.start - before.start);
  return {
    ...replan,
    moves: replan.moves
      .filter((move) => changesMachine(move) || distance(move) > least)
      .sort((a, b) => changesMachine(b) - changesMachine(a) || distance(b) - distance(a)),
    shifts: replan.shifts.filter(({ by }) => Math.abs(by) > least).sort((a, b) => Math.abs(b.by) - Math.abs(a.by)),
  };
}
