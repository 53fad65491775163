import { cached, sum } from "#model/collections";
import { InputError } from "#model/input-error";
import { buildOrder, type Order } from "#model/order";
import { figuresOf, runTime, type Mode, type Product, type Step } from "#model/product";
import { exceedsPlant } from "#model/resource";
import { isSame } from "#model/revision";
import type { ProgressSpec } from "#model/scenario";
import { modeOf, productOf, type Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { holdsOne } from "#planner/capacity/kinds";
import { largestLot } from "#planner/schedule/options";
import { copyOf } from "#simulation/forecast";
import { goodIn, hasBegun, type FloorLot, type OpenOrder } from "#simulation/state";
import { ConflictError } from "../intake/conflict-error.js";
import type { Refit } from "../events.js";
import type { Plant } from "../plant.js";
import { asPast } from "../shadow/observe.js";
import { connect } from "./connect.js";

/** What an order is to follow from now on. */
export interface NewData {
  shop: Shop;
  order: Order;
  now: number;
  /** What is said to be done, in place of what its `progress` said before. */
  progress?: readonly ProgressSpec[];
  /** Whether something else rules out one of its planned lots. */
  isUpset?: (lot: FloorLot) => boolean;
}

/**
 * Fits an order's lots to new data; undefined if they need nothing. Lots that have begun keep their figures, and planned
 * ones stay where they still can. If finished lots no longer fit at all, they become history, and their work `progress`.
 */
export function refit(plant: Plant, own: OpenOrder, data: NewData): Refit | undefined {
  const { shop, order, progress } = data;
  const [before, after] = [productOf(plant.shop, own.order), productOf(shop, order)];
  const begun = withSources(own.lots, own.lots.filter(hasBegun));
  const fits = ({ step, machine }: FloorLot): boolean =>
    shop.machineById.has(machine) && isSame(joinsOf(before.stepById.get(step)), joinsOf(after.stepById.get(step)));
  const withFigures = (lot: FloorLot): FloorLot => {
    const mode = modeOf(plant.shop, own.order, lot);
    const now = after.stepById.get(lot.step)?.modesOn.get(lot.machine)?.[lot.mode ?? 0];
    const was = before.stepById.get(lot.step)?.modesOn.get(lot.machine)?.[lot.mode ?? 0];
    const isAlike = was && now && isSame(figuresOf(was), figuresOf(now));
    return lot.figures || isAlike ? lot : { ...lot, figures: figuresOf(mode) };
  };
  if (progress || !begun.every(fits) || !holdsProgress(shop, order)) return settle(plant, own, data, withFigures);

  const planned = own.lots.filter((lot) => !begun.includes(lot));
  // Under a priority rule nothing re-times a lot, so it stays only just as it is.
  const stays = (lot: FloorLot): boolean =>
    canStay(plant, own, data, lot) && (plant.state.policy === "rolling" || withFigures(lot) === lot);
  const keepsPlan = shapeOf(before) === shapeOf(after) && planned.every(stays);
  const lots = begun.map(withFigures).filter((lot) => !begun.includes(lot));
  if (lots.length === 0 && (keepsPlan || own.lots.length === 0)) return undefined;
  const isAmended = begun.length > 0 && !keepsPlan;
  return {
    order: order.id,
    lots,
    freed: keepsPlan ? [] : planned.map(({ id }) => id),
    ...(isAmended && { isAmended }),
  };
}

/** The good units of each step that are known to be made, by step id. */
export function doneOf({ shop }: Plant, { order, lots }: OpenOrder): Map<string, number> {
  const reported = lots.filter(({ assumed, totals }) => !assumed || totals);
  return new Map(
    productOf(shop, order).steps.map((step) => {
      const mine = reported.filter((lot) => lot.step === step.id);
      return [step.id, workOf(order, step).done + sum(mine, (lot) => madeBy(step, lot))];
    }),
  );
}

function madeBy(step: Step, lot: FloorLot): number {
  return lot.phase === "finished" ? goodIn(step, lot) : (lot.counted ?? 0);
}

function withSources(all: readonly FloorLot[], lots: readonly FloorLot[]): FloorLot[] {
  const found = new Set(lots);
  for (const { inflows } of found)
    for (const lot of all) if (inflows.some(({ from }) => from === lot.id)) found.add(lot);
  return [...found];
}

/** What the flows into a step's lots depend on. */
function joinsOf(step: Step | undefined): unknown {
  return step && [step.divisible, Object.fromEntries(step.inputs.map(({ from, ratio }) => [from.id, ratio]))];
}

const shapes = new WeakMap<Product, string>();

/** What the sizes and flows of an order's lots depend on, whichever machines run them. */
export function shapeOf(product: Product): string {
  return cached(shapes, product, () =>
    JSON.stringify(
      product.steps.map((step) => [
        step.id,
        joinsOf(step),
        step.inputs.map((own) => [own.transferLots, own.buffer]),
        step.lots,
        step.yield,
      ]),
    ),
  );
}

function holdsProgress(shop: Shop, order: Order): boolean {
  try {
    if (order.progress) buildOrder(order, shop, []);
    return true;
  } catch (error) {
    if (error instanceof InputError && error.path[0] === "progress") return false;
    throw error;
  }
}

/** A replan re-times a lot whose times have changed, but cannot mend its size or its load. */
function canStay(plant: Plant, own: OpenOrder, { shop, order, isUpset }: NewData, lot: FloorLot): boolean {
  const before = modeOf(plant.shop, own.order, lot);
  if (!productOf(shop, order).stepById.get(lot.step)?.modesOn.get(lot.machine)?.[lot.mode ?? 0] || isUpset?.(lot))
    return false;
  const after = modeOf(shop, order, lot);
  const company = (mode: Mode): unknown => {
    const { machine, step } = mode;
    const rules = [machine.kind, machine.capacity, machine.forbidden, step.family, [...step.conditions]];
    return !holdsOne(machine) && [...rules, figuresOf(mode)];
  };
  return (
    lot.quantity <= largestLot(after) + 1e-9 &&
    ![...after.setupNeeds, ...after.runNeeds].some(exceedsPlant) &&
    after.minQuantity <= Math.max(before.minQuantity, lot.quantity) &&
    isSame(company(before), company(after))
  );
}

function settle(plant: Plant, own: OpenOrder, data: NewData, withFigures: (lot: FloorLot) => FloorLot): Refit {
  const { shop, now, progress: stated } = data;
  const { id } = own.order;
  const [before, after] = [productOf(plant.shop, own.order), productOf(shop, data.order)];
  const finished = own.lots.filter(({ phase }) => phase === "finished");
  const isSupplied = (lot: FloorLot): boolean => withSources(own.lots, [lot]).every(hasBegun);
  const going = own.lots.filter((lot) => lot.phase === "running" || (lot.phase === "setup" && isSupplied(lot)));
  for (const { step, machine } of going) {
    if (!after.stepById.has(step))
      throw new ConflictError([], `step ${step} of ${id} is under way on ${machine}, so it cannot go`);
  }
  const lots = going.map((lot) => {
    const figures = { ...figuresOf(modeOf(plant.shop, own.order, lot)), isUnderWay: false };
    const hasOwn = withFigures(lot).figures ?? modeOf(plant.shop, own.order, lot).isUnderWay;
    return { ...copyOf(lot), ...(hasOwn && { figures }) };
  });

  const made: Record<string, number> = {};
  /** By step index: the progress that no late report can be about. */
  const sure: number[] = [];
  const entries = after.steps.map((step): ProgressSpec & { good: number } => {
    const former = before.stepById.get(step.id);
    const isOfStep = (lot: FloorLot): boolean => lot.step === step.id;
    const reported = finished.filter((lot) => isOfStep(lot) && (!stated || !lot.assumed || lot.totals));
    const fresh = former ? sum(reported, (lot) => goodIn(former, lot)) : 0;
    const known = (own.made?.[step.id] ?? 0) + fresh;
    const given = (stated ?? own.order.progress)?.find((entry) => entry.step === step.id);
    const counted = sum(lots.filter(isOfStep), (lot) => lot.counted ?? 0);
    const kept = former ? workOf(own.order, former).done + fresh : 0;
    const isOpenEnded = (lot: FloorLot): boolean => lot.assumed === true || (lot.paused === true && lot.end === now);
    const unsure = former ? sum(reported.filter(isOpenEnded), (lot) => goodIn(former, lot)) : 0;
    sure.push(kept - unsure - (own.unreported?.[step.id] ?? 0));
    const good = !stated ? kept : given ? Math.max(0, (given.good ?? 0) - counted) : known;
    if (known > 0) made[step.id] = Math.min(known, good);
    const isToCome = !own.lots.some((lot) => isOfStep(lot) && (stated ? going.includes(lot) : hasBegun(lot)));
    const goesOn = given?.machine !== undefined && isToCome && step.modesOn.has(given.machine);
    return { step: step.id, good, ...(goesOn && { machine: given.machine, remaining: given.remaining }) };
  });
  const orderWith = (): Order => ({
    ...data.order,
    progress: entries.filter(({ good, machine }) => good > 0 || machine),
  });
  // The lots that go on make no more than is left, and have their inputs.
  for (const step of after.steps.toReversed()) {
    const mine = lots.filter((lot) => lot.step === step.id);
    const used = sum(step.outputs, ({ to, ratio }) =>
      sum(lots, (lot) => (lot.step === to.id ? ratio * lot.quantity : 0)),
    );
    const { done, atHand } = workOf(orderWith(), step);
    const least = done + Math.max(0, used - atHand - sum(mine, (lot) => goodIn(step, lot)));
    const good = step.divisible ? least : Math.ceil(least - 1e-6);
    if (good > done + TOLERANCE / 100) entries[step.index].good = good;
    let { rest } = workOf(orderWith(), step);
    for (const lot of mine) {
      const quantity = Math.min(lot.quantity, rest);
      rest -= quantity;
      if (quantity === lot.quantity) continue;
      const work = lot.phase === "running" ? runTime(modeOf(shop, data.order, lot), quantity) : lot.work;
      Object.assign(lot, { quantity, work, scrap: 0 });
    }
  }
  const order = buildOrder(orderWith(), shop, []);
  const goingOn = lots.filter(({ quantity }) => quantity > TOLERANCE);
  connect({ shop, state: plant.state }, order, goingOn);
  const over = own.lots.filter((lot) => !goingOn.some((other) => other.id === lot.id));
  const past = over.filter(hasBegun).map((lot): FloorLot => {
    const stopped = {
      phase: "finished",
      quantity: lot.counted ?? 0,
      start: Math.min(lot.start, now),
      end: now,
    } as const;
    return { ...withFigures(lot), ...(lot.phase !== "finished" && stopped) };
  });
  const unreported = Object.fromEntries(
    after.steps.flatMap((step) => {
      const units = workOf(order, step).done - sure[step.index];
      return units > TOLERANCE ? [[step.id, units]] : [];
    }),
  );
  return {
    order: id,
    lots: goingOn,
    freed: over.map((lot) => lot.id),
    isAmended: true,
    settled: { progress: order.progress ?? [], made, unreported, past: asPast([...(own.past ?? []), ...past]) },
  };
}
