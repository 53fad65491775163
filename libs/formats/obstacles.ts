import type { Shop } from "#model/shop";
import { whyUnplannable } from "#planner/solve";
import type { Document } from "./document.js";
import { withPlaces } from "./mentions.js";

const WARNINGS_SHOWN = 10;

/** The first orders of a plant's tables that fit no machine, with their rows. A running plant has forgotten the rows. */
export function obstacleWarnings(document: Document, shop: Shop): string[] {
  const warnings: string[] = [];
  for (const order of document.tables ? shop.orders : []) {
    const reason = whyUnplannable(shop, { ...order, after: undefined });
    if (reason && warnings.push(`warning: ${withPlaces(reason, document, shop)}`) === WARNINGS_SHOWN) break;
  }
  return warnings;
}
