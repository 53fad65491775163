import { suppliedBy, takenBy, type Material } from "#model/material";
import type { Mode } from "#model/product";
import type { FloorState } from "./state.js";

/** A run takes its materials as it starts. */
export function takeStock({ taken }: Pick<FloorState, "taken">, { uses }: Mode, quantity: number): void {
  for (const use of uses) taken.set(use.material.id, (taken.get(use.material.id) ?? 0) + takenBy(use, quantity));
}

/** What is there by then if no further run starts. It is negative if a real floor has used more than the twin knew of. */
export function stockAt({ taken }: FloorState, material: Material, time: number): number {
  return suppliedBy(material, time) - (taken.get(material.id) ?? 0);
}
