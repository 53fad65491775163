import { lookUp } from "#model/collections";
import type { Order } from "#model/order";
import { productOf } from "#model/shop";
import { workOf } from "#model/work";
import { holdsOne } from "#planner/capacity/kinds";
import type { Command, FloorReport } from "../commands.js";
import { completed } from "../orders/change.js";
import { changed } from "../orders/lifecycle.js";
import { doneOf } from "../orders/refit.js";
import type { Plant } from "../plant.js";
import { isOfLot, journalOf } from "./journal.js";
import { isWaitStep } from "./waits.js";

// On a real floor, what an order's `progress` has under way goes into the journal as if the machine had reported it.

/** The order as a command has it, if that states its progress. */
export function orderStated(plant: Plant, { type, data }: Command): Order | undefined {
  const { state } = plant;
  if (type === "order.created") return data.progress && data;
  const own = type === "order.changed" && data.progress && (state.orders.get(data.id) ?? state.closed.get(data.id));
  return own ? changed(own.order, completed(plant, own.order, data)) : undefined;
}

/** What new progress says of the lots that are running: that they have got further, or are over. */
export function statedCounts(plant: Plant, order: Order, at: number): FloorReport[] {
  const own = plant.state.orders.get(order.id);
  if (!own) return [];
  const { stepById } = productOf(plant.shop, order);
  const known = doneOf(plant, own);
  return own.lots.flatMap(({ phase, step: id, machine, name, totals }): FloorReport[] => {
    const step = stepById.get(id);
    if (phase !== "running" || !step || !totals || isWaitStep(step)) return [];
    const { done, rest, underWay } = workOf(order, step);
    // With a new time to go, the lot is started anew.
    const isRetimed = order.progress?.some((entry) => entry.step === id && entry.remaining !== undefined);
    const goesOn =
      rest > 0 && ((underWay?.machine.id === machine && !isRetimed) || isReported(plant, machine, order.id, id));
    const gained = Math.max(0, done - lookUp(known, id));
    known.set(id, done);
    const report = { order: order.id, step: id, machine, lot: name, at, stated: true } as const;
    const count = gained > 0 && { good: totals.good + gained };
    return goesOn && !count ? [] : [{ ...report, kind: goesOn ? "progressed" : "paused", ...count }];
  });
}

/** The starts of the steps that it has under way, unless the floor itself has said otherwise. */
export function statedStarts(plant: Plant, order: Order, at: number): FloorReport[] {
  const { shop, state } = plant;
  const lots = state.orders.get(order.id)?.lots;
  return productOf(shop, order).steps.flatMap((step): FloorReport[] => {
    const machine = workOf(order, step).underWay?.machine;
    if (!machine || !lots || lots.some((lot) => lot.step === step.id && lot.phase === "running")) return [];
    const inside = lookUp(state.machines, machine.id).active.map((id) => lookUp(state.lots, id));
    if (holdsOne(machine) && inside.some((lot) => isReported(plant, machine.id, lot.order, lot.step))) return [];
    const remaining = order.progress?.find((own) => own.step === step.id)?.remaining;
    return [{ kind: "started", order: order.id, step: step.id, machine: machine.id, at, remaining, stated: true }];
  });
}

/** Whether the machine itself has said anything of this work. */
function isReported({ state }: Plant, machine: string, order: string, step: string): boolean {
  return journalOf(state, machine).some(
    (own) => isOfLot(own) && !own.retracted && !own.stated && own.order === order && own.step === step,
  );
}
