import { byId, cached, greatest, groupBy, lookUp } from "#model/collections";
import { isIn, type Machine } from "#model/machine";
import { releaseOf } from "#model/order";
import { inSequence, type Lot } from "#model/plan";
import { finalStep } from "#model/product";
import { hasAlternatives } from "#model/routing-choice";
import { routingIdOf, withAlternatives } from "#model/routings";
import { productOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import type { FloorPlan } from "./floor-plan.js";
import { LocalTime } from "./local-time.js";
import { modesOf, suppliesInWords } from "./supplies.js";

/** A Date holds local time. */
export type Value = string | number | Date | null;

/** People build on these headers, so columns may be added at the end but never changed. */
export const LOT_COLUMNS = [
  "workshop",
  "machine",
  "position",
  "order",
  "product",
  "step",
  "quantity",
  "setup_start",
  "start",
  "end",
  "due",
  "comes_from",
  "goes_to",
  "lot",
] as const;
const SUPPLY_COLUMNS = ["mode", "crew", "tools", "materials", "routing"] as const;
type SupplyColumn = (typeof SUPPLY_COLUMNS)[number];
export const DELIVERY_COLUMNS = ["order", "product", "quantity", "due", "completion", "on_time", "hours_late"] as const;

export type LotLine = Record<(typeof LOT_COLUMNS)[number] | SupplyColumn, Value>;
export type DeliveryLine = Record<(typeof DELIVERY_COLUMNS)[number], Value>;

/** They follow a list's fixed columns, but only in a plant that has such things, so that no other plant's lists change. */
export function supplyColumns({ shop, orders }: FloorPlan): SupplyColumn[] {
  const { resources, materials } = shop.supplies;
  const routings = new Set([
    ...[...shop.products.values()].flatMap(withAlternatives),
    ...orders.map((order) => productOf(shop, order)),
  ]);
  const has = {
    mode: [...routings].some(({ steps }) =>
      steps.some(({ modes }) => modes.some(({ index, details }) => index > 0 || details?.name)),
    ),
    crew: resources.some(({ kind }) => kind === "crew"),
    tools: resources.some(({ kind }) => kind === "tool"),
    materials: materials.length > 0,
    routing: shop.routings.haveAlternatives,
  };
  return SUPPLY_COLUMNS.filter((column) => has[column]);
}

/** A column for each label that some order has, to follow the fixed ones. `of` gives an order's values. */
export function labelColumns(floor: FloorPlan): { header: string[]; of(order: Value): Value[] } {
  const { orders } = floor;
  const names = [...new Set(orders.flatMap(({ labels = {} }) => Object.keys(labels)))];
  const fixed = new Set<string>([...LOT_COLUMNS, ...DELIVERY_COLUMNS, ...supplyColumns(floor)]);
  const labels = new Map<Value, Map<string, string>>(
    orders.map((own) => [own.id, new Map(Object.entries(own.labels ?? {}))]),
  );
  return {
    header: names.map((name) => (fixed.has(name.toLowerCase()) ? `${name} (label)` : name)),
    of: (order) => names.map((name) => labels.get(order)?.get(name) ?? null),
  };
}

/** What each machine has yet to do, in turn. A running plant's plan also has the lots that are done. */
export function dispatchLists(floor: FloorPlan): { machine: Machine; lines: LotLine[] }[] {
  const { shop, orders, plan, place } = floor;
  const suppliesOf = suppliesInWords(floor, modesOf(floor));
  const local = new LocalTime(shop);
  const [orderById, lotById] = [byId(orders), byId(plan.lots)];
  const [sources, targets] = [new Map<string, Set<string>>(), new Map<string, Set<string>>()];
  for (const { from, to } of plan.flows) {
    const [source, target] = [lotById.get(from), lotById.get(to)];
    if (source) cached(sources, to, () => new Set()).add(source.machine);
    if (target) cached(targets, from, () => new Set()).add(target.machine);
  }
  const lineOf = (machine: Machine, lot: Lot, at: number): LotLine => {
    const order = lookUp(orderById, lot.order);
    const { product, due } = order;
    return {
      workshop: machine.workshop,
      machine: machine.id,
      position: at + 1,
      order: lot.order,
      product,
      step: lot.step,
      quantity: Number(lot.quantity.toFixed(3)),
      setup_start: local.value(lot.setupStart),
      start: local.value(lot.start),
      end: local.value(lot.end),
      due: dueValue(local, due),
      comes_from: [...(sources.get(lot.id) ?? [])].join(", "),
      goes_to: [...(targets.get(lot.id) ?? [])].join(", "),
      lot: lot.id,
      ...suppliesOf(lot),
      routing: hasAlternatives(shop, order) ? routingIdOf(order) : "",
    };
  };
  const lots = groupBy(
    inSequence(plan.lots.filter((lot) => !("phase" in lot && lot.phase === "finished"))),
    ({ machine }) => machine,
  );
  return shop.machines
    .filter((machine) => isIn(machine, place))
    .map((machine) => ({
      machine,
      lines: (lots.get(machine.id) ?? []).map((lot, at) => lineOf(machine, lot, at)),
    }));
}

/** By order id: when it is complete, and by how much that is late. */
export function completions({ shop, orders, plan }: FloorPlan): Map<string, { at: number; late: number }> {
  const lots = groupBy(plan.lots, ({ order }) => order);
  return new Map(
    orders.map((order) => {
      const { id, due = Infinity } = order;
      const final = finalStep(productOf(shop, order));
      const finals = lots.get(id)?.filter(({ step }) => step === final.id) ?? [];
      // An order that its progress has finished has no lots.
      const at = workOf(order, final).rest > 0 ? greatest(finals, ({ end }) => end) : releaseOf(order);
      return [id, { at, late: at - due > TOLERANCE ? at - due : 0 }];
    }),
  );
}

export function deliveryList(floor: FloorPlan): DeliveryLine[] {
  const local = new LocalTime(floor.shop);
  const ends = completions(floor);
  return floor.orders.map(({ id, product, quantity, due }) => {
    const { at, late } = lookUp(ends, id);
    return {
      order: id,
      product,
      quantity,
      due: dueValue(local, due),
      completion: Number.isFinite(at) ? local.value(at) : null,
      on_time: due === undefined ? null : late > 0 ? "no" : "yes",
      hours_late: late > 0 ? Number(((late * floor.shop.clock.secondsPerUnit) / 3600).toFixed(2)) : null,
    };
  });
}

/** An order due on the 4th is due at the midnight that begins the 5th, but to show the 5th would promise a day more. */
function dueValue(local: LocalTime, due: number | undefined): Value {
  const value = due === undefined ? null : local.value(due);
  return value instanceof Date && value.getTime() % 86_400_000 === 0 ? new Date(value.getTime() - 1000) : value;
}
