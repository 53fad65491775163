import { byId, groupBy } from "#model/collections";
import type { Flow, Lot } from "#model/plan";
import { isInstant, ON_TIME } from "#simulation/progress";
import { hasBegun, isCommitted, type FloorLot } from "#simulation/state";
import type { PlanChange } from "../events.js";
import { isRerouted, newRoutings } from "../orders/routing.js";
import type { Plant } from "../plant.js";
import { impactOf } from "./impact.js";
import type { Replanned } from "./replan.js";
import type { ReplanRequest } from "./situation.js";

/** What it takes to get from the floor's plan to a new one; undefined if events have overtaken the new one. */
export function planChange(
  plant: Plant,
  time: number,
  request: ReplanRequest,
  { plan, alerts, ranking, held }: Replanned,
): PlanChange | undefined {
  const { state } = plant;
  const fixed = new Set(request.situation.fixed.lots.map(({ id }) => id));
  if (state.upsetSeq > request.basis) return undefined;
  // An order that was appended meanwhile is not in the new plan, and loses its lots to it.
  const current = [...state.lots.values()];
  const rerouted = plan.routings ? current.filter(({ order }) => isRerouted(state, plan, order)) : [];
  if (rerouted.some((lot) => isCommitted(lot) && !request.stranded.includes(lot.id))) return undefined;
  const stranded = new Set([...request.stranded, ...rerouted.map(({ id }) => id)]);
  const hasGoneOn = (lot: FloorLot): boolean =>
    hasBegun(lot) && !(lot.phase === "setup" && request.abandoned.includes(lot.id));
  if (current.some((lot) => (stranded.has(lot.id) ? hasGoneOn(lot) : isCommitted(lot) && !fixed.has(lot.id))))
    return undefined;

  const inflows = groupBy(plan.flows, ({ to }) => to);
  const lots = plan.lots.filter((lot) => {
    const own = state.lots.get(lot.id);
    if (!own || stranded.has(lot.id)) return state.orders.has(lot.order);
    // What has begun since the plan was asked for is better known by now.
    if (own.phase === "finished" || (hasBegun(own) && !request.situation.history.begun.has(lot.id))) return false;
    // Times cannot tell the sequence of lots that take none, so they are always listed.
    return !isSame(own, lot, inflows.get(lot.id) ?? []) || (isInstant(own) && !hasBegun(own));
  });
  const beginsAt = ({ id, setupStart }: Lot): number =>
    Math.min(setupStart, ...(inflows.get(id) ?? []).map(({ transfers }) => transfers[0].depart));
  if (lots.some((lot) => !fixed.has(lot.id) && beginsAt(lot) < time - ON_TIME)) return undefined;
  const kept = byId(plan.lots);
  const removed = current.filter(({ id }) => !kept.has(id) || stranded.has(id));
  const isAside = (order: string): boolean => alerts.some(({ id }) => id === `unplannable:${order}`);
  const loosened = removed.filter(({ id, order }) => state.pins.has(id) && (stranded.has(id) || isAside(order)));
  const isStillHeld = ({ id, phase }: FloorLot): boolean =>
    fixed.has(id) && (phase === "planned" || phase === "setup") && (state.held?.has(id) ?? true);
  const { status, objective, bound, terms, contributions } = plan;
  return {
    at: request.at,
    frozenUntil: request.frozenUntil,
    reasons: request.reasons,
    basis: request.basis,
    status,
    objective,
    bound,
    terms,
    ...(contributions && { contributions }),
    lots,
    flows: lots.flatMap(({ id }) => inflows.get(id) ?? []),
    removed: removed.map(({ id }) => id),
    ...(loosened.length > 0 && { loosened: loosened.map(({ id }) => id) }),
    held: [...held, ...current.filter(isStillHeld).map(({ id }) => id)],
    ...(plan.overtime && { overtime: plan.overtime }),
    ...newRoutings(state, plan),
    impact: impactOf(plant, time, plan, request.reasons, { aside: isAside }),
    freed: request.freed,
    alerts,
    ...(ranking.length > 0 && { ranking }),
  };
}

function isSame(own: FloorLot, lot: Lot, flows: readonly Flow[]): boolean {
  const near = (a: number, b: number): boolean => Math.abs(a - b) < ON_TIME / 10;
  const sameLot =
    own.machine === lot.machine &&
    (own.mode ?? 0) === (lot.mode ?? 0) &&
    near(own.quantity, lot.quantity) &&
    near(own.setupStart, lot.setupStart) &&
    near(own.start, lot.start) &&
    near(own.end, lot.end);
  return (
    sameLot &&
    flows.length === own.inflows.length &&
    flows.every(({ from, transfers }) => {
      const mine = own.inflows.find((inflow) => inflow.from === from)?.transfers ?? [];
      return (
        mine.length === transfers.length &&
        transfers.every(
          ({ quantity, depart }, at) => near(quantity, mine[at].quantity) && near(depart, mine[at].depart),
        )
      );
    })
  );
}
