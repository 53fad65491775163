import type { Clock } from "./clock.js";
import { countUpTo } from "./collections.js";
import type { Path } from "./input-error.js";
import type { MaterialSpec } from "./scenario.js";
import { TOLERANCE } from "./tolerance.js";

export interface Material {
  /** Its position in the shop's list of materials. */
  readonly index: number;
  readonly id: string;
  readonly name: string;
  /** The rising times of its receipts. Stock and the first n of those add up to `supplied[n]`. */
  readonly receipts: readonly number[];
  readonly supplied: readonly number[];
}

export interface Use {
  readonly material: Material;
  readonly perUnit: number;
  readonly perLot: number;
}

/** What a lot takes at the start of its run. */
export function takenBy({ perUnit, perLot }: Use, quantity: number): number {
  return perLot + perUnit * quantity;
}

/** The stock and all receipts up to this time. */
export function suppliedBy({ receipts, supplied }: Material, time: number): number {
  return supplied[countUpTo(receipts, time)];
}

export function receiptsAfter({ receipts, supplied }: Material, time: number): { at: number; quantity: number }[] {
  return receipts.flatMap((at, own) => (at > time ? { at, quantity: supplied[own + 1] - supplied[own] } : []));
}

/** The receipts after `time` and these takings in their order, each with what it leaves of the stock that there was then. */
export function movementsAfter<Taking extends { at: number; change: number }>(
  material: Material,
  time: number,
  stock: number,
  takings: readonly Taking[],
): ((Taking | { at: number; change: number }) & { stock: number })[] {
  const receipts = receiptsAfter(material, time).map(({ at, quantity }) => ({ at, change: quantity }));
  // A lot may take what arrives as it starts.
  const turnOf = ({ at, change }: { at: number; change: number }): number => (change > 0 ? at - TOLERANCE : at);
  return [...receipts, ...takings]
    .sort((a, b) => turnOf(a) - turnOf(b))
    .map((own) => ({ ...own, stock: (stock += own.change) }));
}

export function buildMaterial(spec: MaterialSpec, index: number, clock: Clock, path: Path): Material {
  const receipts = (spec.receipts ?? [])
    .map(({ at, quantity }, own) => ({ at: clock.time(at, [...path, "receipts", own, "at"]), quantity }))
    .sort((a, b) => a.at - b.at);
  let total = spec.stock;
  return {
    index,
    id: spec.id,
    name: spec.name ?? spec.id,
    receipts: receipts.map(({ at }) => at),
    supplied: [total, ...receipts.map(({ quantity }) => (total += quantity))],
  };
}
