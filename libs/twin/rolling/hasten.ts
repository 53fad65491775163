import { lookUp } from "#model/collections";
import { productOf } from "#model/shop";
import { holdsOne } from "#planner/capacity/kinds";
import { Objective } from "#planner/objective";
import { copyOf } from "#simulation/forecast";
import { modeAt, type FloorLot } from "#simulation/state";
import type { Plant } from "../plant.js";

/**
 * A real floor that gets ahead does not wait for the plan. So its frozen lots lose their times, and a forecast gives them
 * the earliest that their sequence allows. Those that may be held back on purpose, or for a load, keep theirs.
 */
export function hastened(plant: Plant, lots: readonly FloorLot[]): readonly FloorLot[] {
  const { shop, state } = plant;
  if (state.mode !== "shadow" || new Objective(shop.scenario).rewardsWaiting) return lots;
  return lots.map((lot) => {
    if (lot.phase !== "planned" || state.pins.has(lot.id)) return lot;
    const { machine, step } = modeAt(plant, lot);
    const { lags } = productOf(shop, lookUp(state.orders, lot.order).order);
    const isTied = lags.length > 0 || step.inputs.some(({ transferLots }) => transferLots > 1);
    return !holdsOne(machine) || isTied ? lot : untimed(lot);
  });
}

/** A copy of a lot without the planned times that are still to come, so that a forecast gives it the earliest. */
export function untimed(lot: FloorLot): FloorLot {
  const copy = copyOf(lot);
  if (lot.phase === "planned") Object.assign(copy, { setupStart: 0, start: 0, end: 0 });
  else if (lot.phase === "setup") copy.start = 0;
  for (const transfer of copy.inflows.flatMap(({ transfers }) => transfers))
    if (transfer.phase === "planned") Object.assign(transfer, { depart: 0, arrive: transfer.arrive - transfer.depart });
  return copy;
}
