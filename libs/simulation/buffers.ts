import { sum } from "#model/collections";
import { isSteady, type Input } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import type { LinkedLot } from "./linked.js";
import { doneBy } from "./progress.js";
import type { FloorState, FloorTransfer } from "./state.js";

/** The units of an input that wait for a lot at this time, of the transfers that are there. A run is taken to keep its pace. */
export function unitsWaiting(
  { lots }: FloorState,
  { lot, mode }: LinkedLot,
  { from, ratio }: Input,
  time: number,
  isThere: (transfer: FloorTransfer) => boolean,
): number {
  const transfers = lot.inflows.flatMap((inflow) => (lots.get(inflow.from)?.step === from.id ? inflow.transfers : []));
  const there = transfers.filter(isThere).sort((a, b) => a.arrive - b.arrive);
  if (lot.phase !== "running") return sum(there, ({ quantity }) => quantity);
  if (!isSteady(mode)) return 0;
  const used = (ratio * Math.max(0, doneBy(lot, mode, time) - mode.timePerLot)) / mode.timePerUnit;
  // What no flow brings is at hand, and is used first.
  let ahead = ratio * lot.quantity - sum(transfers, ({ quantity }) => quantity);
  let waiting = 0;
  for (const { quantity } of there) {
    if (used < ahead - TOLERANCE) waiting += quantity;
    ahead += quantity;
  }
  return waiting;
}
