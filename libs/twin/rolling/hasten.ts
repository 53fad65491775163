import { lookUp } from "#model/collections";
import { productOf } from "#model/shop";
import { copyOf } from "#simulation/forecast";
import { modeAt, type FloorLot } from "#simulation/state";
import type { Plant } from "../plant.js";

const TERMS_THAT_REWARD_WAITING = ["deviation", "dueDateCost", "holdingCost"] as const;

/**
 * A real floor that gets ahead does not wait for the plan. So its frozen lots lose their times, and a forecast gives them
 * the earliest that their sequence allows. Those that may be held back on purpose, or for a load, keep theirs.
 */
export function hastened(plant: Plant, lots: readonly FloorLot[]): readonly FloorLot[] {
  const { shop, state } = plant;
  const { objective, limits } = shop.scenario;
  const mayPayToWait = TERMS_THAT_REWARD_WAITING.some((term) => objective[term] || limits?.[term] !== undefined);
  if (state.mode !== "shadow" || mayPayToWait) return lots;
  return lots.map((lot) => {
    if (lot.phase !== "planned" || state.pins.has(lot.id)) return lot;
    const { machine, step } = modeAt(plant, lot);
    const { lags } = productOf(shop, lookUp(state.orders, lot.order).order);
    const isTied = lags.length > 0 || step.inputs.some(({ transferLots }) => transferLots > 1);
    if (machine.kind !== "single" || isTied) return lot;
    const copy = { ...copyOf(lot), setupStart: 0, start: 0, end: 0 };
    for (const transfer of copy.inflows.flatMap(({ transfers }) => transfers))
      if (transfer.phase === "planned")
        Object.assign(transfer, { depart: 0, arrive: transfer.arrive - transfer.depart });
    return copy;
  });
}
