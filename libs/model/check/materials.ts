import { suppliedBy, takenBy, type Material } from "../material.js";
import { shown, TOLERANCE } from "../tolerance.js";
import type { Sequences } from "./layout.js";
import type { Report } from "./violation.js";

/** Stock and the receipts so far cover what has been taken. What a running plant has taken already is in its history. */
export function materials(layout: Sequences, report: Report): void {
  const { shop, history } = layout;
  if (shop.supplies.materials.length === 0) return;
  const taken = shop.supplies.materials.map(({ id }) => history.taken?.get(id) ?? 0);
  const short = new Set<Material>();
  const takers = layout.lots.filter(
    ({ mode, begun, start }) => mode.uses.length > 0 && !(begun && start <= history.time),
  );
  for (const { id, mode, quantity, start, begun } of takers.sort((a, b) => a.start - b.start)) {
    for (const use of mode.uses) {
      const { material } = use;
      const lack = (taken[material.index] += takenBy(use, quantity)) - suppliedBy(material, start + TOLERANCE);
      if (lack <= TOLERANCE || begun || short.has(material)) continue;
      short.add(material);
      report("material", material.id, `lot ${id} lacks ${shown(lack)} ${material.id} at ${shown(start)}`, id);
    }
  }
}
