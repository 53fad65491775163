import { lookUp } from "#model/collections";
import type { Order } from "#model/order";
import { productOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import type { FloorLot, FloorTransfer, Inflow } from "#simulation/state";
import type { Plant } from "../plant.js";

/** Gives begun lots their flows where nobody has said which they were: the earliest source fed the earliest target. */
export function connect({ shop }: Plant, order: Order, lots: readonly FloorLot[]): void {
  const { steps, stepById } = productOf(shop, order);
  const atHand = steps.map((step) => workOf(order, step).atHand);
  const unsent = new Map(lots.map((lot) => [lot, lot.quantity - lot.scrap]));
  const byStart = lots.toSorted((a, b) => a.start - b.start);
  for (const target of byStart) {
    target.inflows = [];
    for (const { from, ratio } of lookUp(stepById, target.step).inputs) {
      const taken = Math.min(ratio * target.quantity, atHand[from.index]);
      atHand[from.index] -= taken;
      let needed = ratio * target.quantity - taken;
      for (const source of byStart.filter(({ step }) => step === from.id)) {
        const quantity = Math.min(needed, lookUp(unsent, source));
        if (quantity <= TOLERANCE / 100) continue;
        const [here, there] = [source, target].map(({ machine }) => lookUp(shop.machineById, machine));
        const { time } = shop.transport.route(order.product, here, there);
        const transfer: FloorTransfer = {
          quantity,
          depart: source.end,
          arrive: source.end + time,
          phase: "planned",
          gates: true,
        };
        target.inflows.push(intoBegun({ from: source.id, quantity, transfers: [transfer] }, source, target));
        unsent.set(source, lookUp(unsent, source) - quantity);
        needed -= quantity;
      }
    }
  }
}

/** A lot that has started has its material, whatever the plan said, unless that is still being made. */
export function intoBegun({ from, quantity, transfers }: Inflow, source: FloorLot, target: FloorLot): Inflow {
  const isBeingMade = source.phase !== "finished" && target.phase !== "finished";
  const settled = transfers.map((own): FloorTransfer => {
    const depart = Math.min(own.depart, isBeingMade ? source.end : target.start);
    if (!isBeingMade) return { ...own, phase: "arrived", depart, arrive: Math.min(own.arrive, target.start) };
    return own.phase === "planned" ? { ...own, depart, arrive: depart + own.arrive - own.depart, gates: false } : own;
  });
  return { from, quantity, transfers: settled };
}
