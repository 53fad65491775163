import type { Clock } from "./clock.js";
import { countUpTo } from "./collections.js";
import type { Path } from "./input-error.js";
import type { MaterialSpec } from "./scenario.js";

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
