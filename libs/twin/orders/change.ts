import { InputError, type Path } from "#model/input-error";
import { buildOrder, releaseOf, type Order } from "#model/order";
import { isSame } from "#model/revision";
import { routingIdOf, routingSpecOf } from "#model/routings";
import type { LagSpec, ProgressSpec, StepSpec } from "#model/scenario";
import { productOf, type Shop } from "#model/shop";
import { workOf } from "#model/work";
import { hasBegun, isCommitted, withUpstream, type FloorLot, type OpenOrder } from "#simulation/state";
import { ConflictError } from "../intake/conflict-error.js";
import type { DataOf, Freed } from "../events.js";
import type { OrderChanges } from "../commands.js";
import type { Plant } from "../plant.js";
import { asOpen } from "./closing.js";
import { changed } from "./lifecycle.js";
import { doneOf, refit } from "./refit.js";
import { isOnTheFloor, keepsRouting, routingChanges } from "./routing.js";

/** An order's steps and lags as a scenario writes them: its own, or those of the routing that it is on. */
export function routingOf({ scenario }: Shop, order: Order): { steps: StepSpec[]; lags: LagSpec[] } {
  const product = order.steps ? undefined : scenario.products.find(({ id }) => id === order.product);
  const { steps = [], lags = [] } = routingSpecOf(product, order) ?? {};
  return { steps, lags };
}

/** Whether the changes say that there is work left, which takes a completed order up again. */
export function asksForWork(order: Order, { steps, progress, quantity = 0 }: OrderChanges): boolean {
  return Boolean(steps ?? progress) || quantity > order.quantity;
}

/** The changes with what follows from them for its routing. New steps keep the lags, links and progress that still apply. */
export function completed({ shop, state }: Plant, before: Order, given: OrderChanges): OrderChanges {
  const hasBegun =
    (state.orders.has(before.id) || state.closed.has(before.id)) && isOnTheFloor(asOpen(state, before.id));
  const changes = { ...given, ...routingChanges(shop, before, given, hasBegun) };
  const { steps } = changes;
  if (steps === null) return { lags: [], ...changes };
  if (!steps) return changes;
  const stepOf = (id: string): StepSpec | undefined => steps.find((step) => step.id === id);
  const lags = routingOf(shop, before).lags.filter(({ from, to, level }) =>
    level === "step" ? stepOf(from) && stepOf(to) : stepOf(to)?.inputs?.some(({ step }) => step === from),
  );
  const after = before.after?.filter(({ step }) => step === undefined || stepOf(step));
  return { lags, ...(after && after.length !== before.after?.length && { after }), ...changes };
}

/** The order as it would be, or an InputError. Its former progress is left out where new steps may overtake it. */
export function orderAfter(plant: Plant, before: Order, changes: OrderChanges, path: Path): Order {
  const hasNewSteps = [changes.steps, changes.product, changes.routing].some((key) => key !== undefined);
  const kept = hasNewSteps && !changes.progress ? { progress: [] } : {};
  return buildOrder(changed(before, { ...completed(plant, before, changes), ...kept }), plant.shop, path);
}

/** Refuses another of its product's routings for an order that has begun. */
export function requireSameRouting(own: OpenOrder, after: Order, changes: OrderChanges, path: Path): void {
  const { order } = own;
  if (!changes.routing || order.steps || after.steps || after.product !== order.product) return;
  if (routingIdOf(after) !== routingIdOf(order) && keepsRouting(own, changes))
    throw new ConflictError(
      [...path, "routing"],
      `work on ${order.id} has begun, so it keeps the routing ${routingIdOf(order)}; to change what is left, give it steps of its own`,
    );
}

/** Refuses new steps that lack one which has begun. An ERP's export may drop those that are over. */
export function requireBegunSteps(plant: Plant, own: OpenOrder, after: Order, isFromBook: boolean, path: Path): void {
  const { id, product, steps } = own.order;
  const { stepById } = productOf(plant.shop, after);
  const hasProgress = own.order.progress !== undefined;
  if (!after.steps && !steps && after.product !== product && (hasProgress || own.lots.some(isCommitted)))
    throw new ConflictError(
      [...path, "product"],
      `work on ${id} has begun; cancel it and create an order for ${after.product}`,
    );
  if (productOf(plant.shop, own.order).steps.every((step) => stepById.has(step.id))) return;
  for (const [step, done] of doneOf(plant, own)) {
    const begun = own.lots.filter((lot) => lot.step === step && hasBegun(lot));
    const isNeeded = begun.some(({ phase }) => phase !== "finished") || (!isFromBook && (done > 0 || begun.length > 0));
    if (isNeeded && !stepById.has(step))
      throw new ConflictError([...path, "steps"], `step ${step} of ${id} has begun, so it has to stay`);
  }
}

export function decideChange(plant: Plant, id: string, given: OrderChanges, now: number): DataOf<"order.changed"> {
  const { shop, state } = plant;
  if (!state.orders.has(id) && !state.closed.has(id)) throw new InputError([], `the order "${id}" is not open`);
  const own = asOpen(state, id);
  const changes = completed(plant, own.order, given);
  const [before, after] = [own.order, changed(own.order, changes)];
  const reason = `order ${id} changed`;
  const isOnOther = !before.steps && !after.steps && routingIdOf(after) !== routingIdOf(before);
  if (isOnOther && !isOnTheFloor(own) && !changes.progress && !before.progress)
    return {
      id,
      changes,
      freed: { lots: own.lots.map((lot) => lot.id), reason: `${id} takes the routing ${routingIdOf(after)}` },
    };
  const isRerouted = after.steps
    ? !isSame([after.steps, after.lags], [before.steps, before.lags])
    : before.steps !== undefined || isOnOther;
  const progress = changes.progress && (state.mode === "shadow" ? atRest(shop, after) : changes.progress);
  const refitted = progress || isRerouted ? refit(plant, own, { shop, order: after, now, progress }) : undefined;
  const data = { id, changes, ...(refitted && { refit: refitted }) };
  if (refitted?.settled || refitted?.freed.length) return data;
  const isHeldBack = own.lots.some((lot) => !hasBegun(lot) && lot.setupStart < releaseOf(after));
  const isSameWork = after.steps !== undefined || after.product === before.product;
  if (isSameWork && after.quantity === before.quantity && !isHeldBack && state.policy === "rolling") return data;
  if (!state.orders.has(id)) return data;
  return { ...data, freed: { ...allBut(plant, own, isCommitted, reason), ...(isSameWork && { keepsPins: true }) } };
}

/** Restates the progress that an order has come with as a real floor keeps it. */
export function firstProgress(
  plant: Plant,
  id: string,
  progress: ProgressSpec[],
  now: number,
): DataOf<"order.changed"> {
  const data = decideChange(plant, id, { progress }, now);
  if (data.refit?.settled) data.refit.settled.isFirst = true;
  return data;
}

/** On a real floor, work under way is a lot like any reported one. Its progress says only that its inputs are made. */
function atRest(shop: Shop, order: Order): ProgressSpec[] {
  return productOf(shop, order).steps.flatMap((step) => {
    const given = order.progress?.find((own) => own.step === step.id);
    const feeds = step.outputs.some(({ to }) => workOf(order, to).underWay);
    return given || feeds ? [{ step: step.id, good: feeds ? workOf(order, step).done : (given?.good ?? 0) }] : [];
  });
}

/** The order's lots, except those that must stay and whatever feeds them. */
export function allBut(
  { state }: Plant,
  { lots }: OpenOrder,
  stays: (lot: FloorLot) => boolean,
  reason: string,
): Freed {
  const kept = withUpstream(state, lots.filter(stays));
  return { lots: lots.filter((lot) => !kept.has(lot)).map(({ id }) => id), reason };
}
