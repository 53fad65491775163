import { cached, countUpTo } from "#model/collections";
import { suppliedBy, takenBy, type Material } from "#model/material";
import { TOLERANCE } from "#model/tolerance";
import type { FloorLot } from "#simulation/state";
import type { Plant } from "../plant.js";
import { hasStarted, type Job } from "./jobs.js";
import type { Arrival } from "./ledgers.js";

/** What a lot takes of one material. */
export interface Draw {
  readonly lot: FloorLot;
  readonly quantity: number;
  /** All that has been taken of the stock and receipts once it has its part. */
  readonly total: number;
}

/** By material: the draws since its last count, made and planned, in their sequence. */
export function drawsOf({ state }: Plant, jobs: readonly Job[]): Map<Material, Draw[]> {
  const draws = new Map<Material, { lot: FloorLot; quantity: number; total: number }[]>();
  const takers = jobs.filter(({ mode }) => mode.uses.length > 0);
  const rank = ({ lot }: Job): number => (hasStarted(lot) ? 0 : lot.phase === "setup" ? 1 : 2);
  const startOf = ({ lot }: Job): number => (hasStarted(lot) ? lot.start : Math.max(state.time, lot.start));
  for (const { lot, mode } of takers.sort((a, b) => startOf(a) - startOf(b) || rank(a) - rank(b))) {
    for (const use of mode.uses) {
      if (hasStarted(lot) && lot.start < (state.ledgers.counts.get(use.material.id)?.at ?? -Infinity)) continue;
      cached(draws, use.material, () => []).push({ lot, quantity: takenBy(use, lot.quantity), total: 0 });
    }
  }
  for (const [{ id }, own] of draws) {
    let total = state.taken.get(id) ?? 0;
    for (const { lot, quantity } of own) if (hasStarted(lot)) total -= quantity;
    for (const draw of own) draw.total = total += draw.quantity;
  }
  return draws;
}

/** From when the stock and receipts cover this much in all: -Infinity if the stock alone does, Infinity if nothing does. */
export function coveredFrom({ receipts, supplied }: Material, total: number): number {
  const short = countUpTo(supplied, total - TOLERANCE);
  return short === 0 ? -Infinity : (receipts[short - 1] ?? Infinity);
}

/** The receipts up to a time, each with the stock that it found. */
export function arrivalsOf({ state }: Plant, material: Material, draws: readonly Draw[], until: number): Arrival[] {
  const first = draws.length > 0 ? draws[0].total - draws[0].quantity : (state.taken.get(material.id) ?? 0);
  return material.receipts
    .filter((at) => at <= until)
    .map((at) => {
      const last = draws.findLast(({ lot }) => hasStarted(lot) && lot.start < at - TOLERANCE);
      return { at, before: suppliedBy(material, at - TOLERANCE) - (last?.total ?? first) };
    });
}
