import { greatest, groupBy, least, lookUp, sum } from "#model/collections";
import { movementsAfter, receiptsAfter, takenBy, type Material } from "#model/material";
import { releaseOf } from "#model/order";
import { productOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import type { FloorLot, OpenOrder } from "#simulation/state";
import { stockAt } from "#simulation/stock";
import type { Plant } from "../plant.js";
import { hasStarted, jobsOf } from "../supplies/jobs.js";
import { coveredFrom, drawsOf, type Draw } from "../supplies/projection.js";

export interface MaterialView {
  id: string;
  name: string;
  /** What is there now. It is negative if a real floor has used more than the twin knew of. */
  stock: number;
  /** When somebody last said what was there, if anyone has since the plant began. */
  countedAt: number | null;
  /** Those still to come. */
  receipts: { at: number; quantity: number }[];
}

/** A receipt, or what a planned lot takes, and the stock after it. */
export interface Movement {
  at: number;
  change: number;
  stock: number;
  order?: string;
  lot?: string;
}

export interface Shortage {
  material: string;
  /** How much more than all stock and receipts the open orders need; 0 if it only comes late. */
  lacking: number;
  /** The orders that it holds up, each with what it needs and the receipt that it waits for; null if none will do. */
  orders: { id: string; quantity: number; until: number | null }[];
}

export interface StockView {
  seq: number;
  time: number;
  materials: (MaterialView & { movements: Movement[] })[];
  shortages: Shortage[];
}

export function materialView({ state }: Plant, material: Material, time: number): MaterialView {
  const { id, name } = material;
  return {
    id,
    name,
    stock: stockAt(state, material, time),
    countedAt: state.ledgers.counts.get(id)?.at ?? null,
    receipts: receiptsAfter(material, time),
  };
}

export function stockView(plant: Plant, time: number): StockView {
  const { shop, state } = plant;
  const { materials } = shop.supplies;
  const draws = drawsOf(plant, jobsOf(shop, state.orders.values()));
  const plannedOf = (material: Material): Draw[] => draws.get(material)?.filter(({ lot }) => !hasStarted(lot)) ?? [];
  return {
    seq: state.seq,
    time,
    materials: materials.map((material) => {
      const view = materialView(plant, material, time);
      const takings = plannedOf(material).map(({ lot: { id, order, start }, quantity }) => ({
        at: Math.max(time, start),
        change: -quantity,
        order,
        lot: id,
      }));
      return { ...view, movements: movementsAfter(material, time, view.stock, takings) };
    }),
    shortages: materials
      .map((own) => shortageOf(plant, own, plannedOf(own), time))
      .filter(({ orders }) => orders.length > 0),
  };
}

function shortageOf(plant: Plant, material: Material, draws: readonly Draw[], time: number): Shortage {
  const { state } = plant;
  const left = stockAt(state, material, Infinity) - sum(draws, ({ quantity }) => quantity);
  const unplanned = [...state.orders.values()].map((own) => ({
    id: own.order.id,
    quantity: own.cancelled ? 0 : unplannedNeed(plant, own, material),
    until: null,
  }));
  const never = unplanned.filter(({ quantity }) => quantity > Math.max(0, left) + TOLERANCE);
  const late = draws.filter(({ lot, total }) => coveredFrom(material, total) > Math.max(time, readyAt(plant, lot)));
  const held = [...groupBy(late, ({ lot }) => lot.order)].map(([id, own]) => {
    const until = greatest(own, ({ total }) => coveredFrom(material, total));
    return { id, quantity: sum(own, ({ quantity }) => quantity), until: until < Infinity ? until : null };
  });
  return {
    material: material.id,
    lacking: Math.max(0, sum(unplanned, ({ quantity }) => quantity) - left),
    orders: [...never, ...held.filter(({ id }) => !never.some((own) => own.id === id))],
  };
}

/** When the lot's own order would let it start. */
function readyAt({ state }: Plant, { order, inflows }: FloorLot): number {
  const fed = greatest(inflows, ({ from }) => lookUp(state.lots, from).end);
  return Math.max(releaseOf(lookUp(state.orders, order).order), fed) + TOLERANCE;
}

/** The least that those of an order's units need which have no place yet. */
function unplannedNeed({ shop }: Plant, { order, lots }: OpenOrder, material: Material): number {
  return sum(productOf(shop, order).steps, (step) => {
    const { rest, underWay } = workOf(order, step);
    const open = rest - sum(lots, (lot) => (lot.step === step.id && lot.phase !== "unassigned" ? lot.quantity : 0));
    if (open <= TOLERANCE || underWay) return 0;
    return least(step.modes, ({ uses }) => sum(uses, (use) => (use.material === material ? takenBy(use, open) : 0)));
  });
}
