import type { LotView, OrderView } from "#twin/views/present";
import { hasLabel } from "../orders/label-filter";
import { labelsOf } from "../orders/labels";
import type { Replan } from "../plant/replans";
import type { Scene } from "../plant/scene";
import { matches } from "../ui/search-box";

/** What the schedule's address picks out. */
export interface Focus {
  lot?: LotView;
  order?: OrderView;
  replan?: Replan;
  /** The lots that stand out; undefined if all are alike. */
  lit?: LotView[];
}

export function focusOf(scene: Scene, address: Partial<Record<string, string>>): Focus {
  const {
    state,
    schedule: { lots },
    replans,
  } = scene;
  const lot = lots.find(({ id }) => id === address.lot);
  const order = state.orders.find(({ id }) => id === (lot?.order ?? address.order));
  if (order) return { lot, order, lit: lots.filter((own) => own.order === order.id) };
  const replan = replans.find(({ seq }) => String(seq) === address.replan);
  if (replan) {
    const changed = new Set([...replan.added, ...replan.moves.map(({ after }) => after.id)]);
    return { replan, lit: lots.filter(({ id }) => changed.has(id)) };
  }
  const found = address.search?.trim() ? search(scene, address.search) : undefined;
  if (address.label === undefined) return { lit: found };
  const labelled = new Set(state.orders.filter((own) => hasLabel(address, own)).map(({ id }) => id));
  return { lit: (found ?? lots).filter((own) => labelled.has(own.order)) };
}

export function search({ state: { orders, resources }, schedule: { lots, staffing } }: Scene, text: string): LotView[] {
  const named = new Set(resources.filter(({ id, name }) => matches(text, id, name)).map(({ id }) => id));
  const served = new Set(
    staffing.filter((own) => named.has(own.resource) || matches(text, own.need)).map(({ lot }) => lot),
  );
  const found = new Set(orders.filter((own) => matches(text, own.product, ...labelsOf(own))).map(({ id }) => id));
  return lots.filter(
    ({ id, order, machine }) => found.has(order) || served.has(id) || matches(text, id, order, machine),
  );
}
