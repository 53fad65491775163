import type { Step } from "#model/product";
import { shareConditions } from "../../capacity/company.js";
import { pairsOf } from "./pairs.js";

/**
 * The sets of items that may not be in a machine together, though any part of them may.
 * For conditions these are pairs, because ranges on a line have a common value as soon as every two of them have.
 */
export function minimalForbiddenSets<T>(
  items: readonly T[],
  stepOf: (item: T) => Step,
  forbidden: readonly (readonly string[])[],
): T[][] {
  const byConditions = pairsOf(items).filter(([a, b]) => !shareConditions(stepOf(a), stepOf(b)));
  const byFamilies = forbidden.flatMap((families) =>
    families.reduce<T[][]>(
      (sets, family) =>
        sets.flatMap((set) => items.filter((item) => stepOf(item).family === family).map((item) => [...set, item])),
      [[]],
    ),
  );
  const minimal: T[][] = [];
  for (const set of [...byConditions, ...byFamilies].sort((a, b) => a.length - b.length)) {
    if (!minimal.some((smaller) => smaller.every((item) => set.includes(item)))) minimal.push(set);
  }
  return minimal;
}
