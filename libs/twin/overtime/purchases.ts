import { byId, least, sum } from "#model/collections";
import type { Offer } from "#model/overtime";
import type { Lot } from "#model/plan";
import type { Scenario } from "#model/scenario";
import { withOvertime } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { serves } from "#planner/overtime/purchases";
import { ON_TIME } from "#simulation/progress";
import { modeAt, type FloorLot } from "#simulation/state";
import type { Plant } from "../plant.js";

// What a running plant has bought. Its shop has that time, so the floor, the KPIs and the views need know nothing of offers.

/** Nothing that has begun is ever bought or dropped, so no account of the past changes. */
export function buy(plant: Plant, ids: Iterable<string>): void {
  plant.shop = withOvertime(plant.shop, ids);
  plant.state.overtime = plant.shop.overtime.ids;
}

/** Folds in what a plan buys. It does not list purchases that were over when it was made, and those stay. */
export function adoptPurchases(plant: Plant, listed: readonly string[], at: number): void {
  buy(plant, [...plant.shop.overtime.bought.filter(({ to }) => to <= at).map(({ id }) => id), ...listed]);
}

/** Whether a plan made at `at` buys or drops an offer that has begun by `time`. */
export function comesTooLate({ shop }: Plant, listed: readonly string[] = [], at: number, time: number): boolean {
  const { offers, bought } = shop.overtime;
  return offers.all.some(
    (offer) =>
      offer.to > at && Math.max(0, offer.from) < time - ON_TIME && bought.includes(offer) !== listed.includes(offer.id),
  );
}

/** The purchases that a plan of these lots answers for: those still to come, and those in which its lots may have run. */
export function purchasesFor({ shop, state }: Plant, lots: readonly Lot[]): Offer[] {
  const { bought } = shop.overtime;
  const since = bought.length > 0 ? least(lots, ({ setupStart }) => setupStart) : 0;
  return bought.filter(({ to }) => to > Math.min(state.time, since));
}

/** Whether a purchase can no longer be dropped, whatever its lots: it is agreed, or begins within the frozen window. */
export function isBinding({ isAgreed, from }: Offer, frozenUntil: number): boolean {
  return isAgreed || from < frozenUntil;
}

/** A replan's purchases: those that stand, and those that it may drop. One that a fixed lot uses stands with that. */
export function dividePurchases(
  plant: Plant,
  fixed: readonly FloorLot[],
  frozenUntil: number,
): Record<"fixed" | "previous", { overtime?: string[] }> {
  if (!plant.shop.overtime.isOffered) return { fixed: {}, previous: {} };
  const isUsed = (offer: Offer): boolean =>
    fixed.some((lot) => lot.end > offer.from + NOISE && lot.setupStart < offer.to && serves(offer, modeAt(plant, lot)));
  const [standing, open]: string[][] = [[], []];
  for (const offer of purchasesFor(plant, fixed))
    (isBinding(offer, frozenUntil) || isUsed(offer) ? standing : open).push(offer.id);
  return { fixed: { overtime: standing }, previous: { overtime: open } };
}

/** What a plant whose work ends at `time` has to pay for. */
export function bindingAt({ shop, state }: Plant, time: number): Offer[] {
  return shop.overtime.bought.filter((offer) => isBinding(offer, time + state.rolling.frozen));
}

/** Whether a plant has bought something that it could still give up. */
export function mayDrop(plant: Plant, time: number): boolean {
  return bindingAt(plant, time).length < plant.shop.overtime.bought.length;
}

/** What the overtime that has begun has cost, over the plant's whole life. */
export function overtimeSpent({ shop, state }: Plant, time: number): number {
  return (state.lapsedOvertime ?? 0) + sum(shop.overtime.bought, ({ from, cost }) => (from < time ? cost : 0));
}

/** The purchases that outlast a revision: an offer stays bought for as long as it keeps its id and its beginning. */
export function keptPurchases({ shop }: Plant, { overtime = [] }: Scenario): string[] {
  const specs = byId(overtime);
  const isKept = ({ id, from }: Offer): boolean => {
    const spec = specs.get(id);
    return spec !== undefined && shop.clock.time(spec.from, []) === from;
  };
  return shop.overtime.bought.filter(isKept).map(({ id }) => id);
}

/** Call it before the plant takes a revised scenario. What has been worked remains paid for. */
export function revisePurchases(plant: Plant, scenario: Scenario): void {
  const { shop, state } = plant;
  if (!shop.overtime.isOffered) return;
  const kept = (state.overtime = keptPurchases(plant, scenario));
  const lapsed = shop.overtime.bought.filter(({ id, from }) => from < state.time && !kept.includes(id));
  state.lapsedOvertime = (state.lapsedOvertime ?? 0) + sum(lapsed, ({ cost }) => cost);
}
