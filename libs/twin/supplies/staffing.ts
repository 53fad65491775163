import type { Assignment, Lot } from "#model/plan";
import type { Plant } from "../plant.js";

/** Who and what serves, or served, these of the plant's lots. */
export function staffingFor(_plant: Plant, _lots: readonly Lot[]): Assignment[] {
  return [];
}
