import { zeroTerms } from "#model/check/objective";
import { groupBy } from "#model/collections";
import type { Flow, Lot } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import { replaceLots } from "#simulation/apply";
import { ON_TIME } from "#simulation/progress";
import { floorLot, hasBegun, type FloorLot, type FloorTransfer } from "#simulation/state";
import { isFromPlan } from "../alerts.js";
import type { PlanChange } from "../events.js";
import { putOnRouting } from "../orders/routing.js";
import { adoptPurchases } from "../overtime/purchases.js";
import { loosen, settlePins } from "../pins/keeping.js";
import type { Plant } from "../plant.js";
import type { PlantState } from "../state.js";

/** Folds a new plan into the state. Whatever has happened stays as it is; only expectations change. */
export function adoptPlan(plant: Plant, change: PlanChange): void {
  const { state } = plant;
  const { at, frozenUntil, reasons, status, objective, bound, contributions } = change;
  // An older entry lacks the terms that came after it.
  const terms = { ...zeroTerms(), ...change.terms };
  if (change.overtime) adoptPurchases(plant, change.overtime, at);
  const inflows = groupBy(change.flows, ({ to }) => to);
  if (change.appended) state.appended = [...state.appended, ...change.appended];
  else {
    state.upsetSeq = state.planSeq = state.seq;
    state.appended = [];
    state.tally.replans++;
    for (const { queue } of state.machines.values()) state.tally.lotsReplanned += queue.length;
  }
  countChanges(state, change);
  const removed = new Set(change.removed);
  for (const id of change.loosened ?? []) loosen(state, id);
  for (const [order, routing] of Object.entries(change.routings ?? {})) putOnRouting(state, order, routing);
  replaceLots(
    plant,
    change.removed,
    change.lots.map((lot) =>
      revised(removed.has(lot.id) ? undefined : state.lots.get(lot.id), lot, inflows.get(lot.id) ?? []),
    ),
  );
  state.plan = { at, frozenUntil, reasons, status, objective, bound, terms, ...(contributions && { contributions }) };
  state.impact = change.impact;
  if (change.impact) state.plan.summary = change.impact.summary;
  if (change.held) state.held = new Set(change.held);
  if (change.ranking) state.ranking = change.ranking;
  state.news = state.news.filter(({ seq }) => seq > change.basis);
  const former = state.alerts;
  state.alerts = new Map(
    [...former].filter(([, alert]) => !isFromPlan(alert) && (alert.until ?? Infinity) > state.time),
  );
  for (const alert of change.alerts)
    state.alerts.set(alert.id, { ...alert, since: former.get(alert.id)?.since ?? state.time });
  settlePins(state);
}

function countChanges({ tally, lots }: PlantState, { impact, removed, appended, ...change }: PlanChange): void {
  // An entry of release 0.1 counts every other start as a change.
  tally.lotsMoved +=
    impact?.lots.length ?? removed.length + change.lots.filter((lot) => hasMoved(lots.get(lot.id), lot)).length;
  if (!impact || appended) return;
  tally.lotsSoon += impact.soon.lots;
  tally.lotsMovedSoon += impact.soon.changed;
}

function hasMoved(own: FloorLot | undefined, lot: Lot): boolean {
  if (own?.phase !== "planned") return false;
  return (
    own.machine !== lot.machine || (own.mode ?? 0) !== (lot.mode ?? 0) || Math.abs(own.start - lot.start) > TOLERANCE
  );
}

function revised(own: FloorLot | undefined, lot: Lot, flows: readonly Flow[]): FloorLot {
  const inflows = flows.map(({ from, quantity, transfers }) => {
    const known = own?.inflows.find((inflow) => inflow.from === from)?.transfers;
    return {
      from,
      quantity,
      transfers: transfers.map((transfer, at): FloorTransfer => {
        const former = known?.[at];
        if (former && former.phase !== "planned") return former;
        const gates = former && own && hasBegun(own) ? former.gates : transfer.arrive <= lot.start + 100 * ON_TIME;
        // Spread into a larger object, each transfer would get a shape of its own, and be slow to read ever after.
        return {
          quantity: transfer.quantity,
          depart: transfer.depart,
          arrive: transfer.arrive,
          phase: "planned",
          gates,
        };
      }),
    };
  });
  if (!own || !hasBegun(own))
    return Object.assign(floorLot(lot, inflows, "planned"), own?.figures && { figures: own.figures });
  return { ...own, inflows, start: own.phase === "setup" ? lot.start : own.start, end: lot.end };
}
