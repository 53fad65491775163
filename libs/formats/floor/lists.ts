import { byId, cached, greatest, groupBy, lookUp } from "#model/collections";
import { isIn, type Machine } from "#model/machine";
import { releaseOf, type Order } from "#model/order";
import { inSequence, type Decisions, type Lot } from "#model/plan";
import { finalStep } from "#model/product";
import { productOf, type Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { LocalTime } from "./local-time.js";

/** A plan with all that it takes to show it to people. */
export interface FloorPlan {
  readonly shop: Shop;
  readonly orders: readonly Order[];
  readonly plan: Decisions;
  /** Shows only this machine or workshop. */
  readonly place?: string;
}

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
export const DELIVERY_COLUMNS = ["order", "product", "quantity", "due", "completion", "on_time", "hours_late"] as const;

export type LotLine = Record<(typeof LOT_COLUMNS)[number], Value>;
export type DeliveryLine = Record<(typeof DELIVERY_COLUMNS)[number], Value>;

/** A column for each label that some order has, to follow the fixed ones. `of` gives an order's values. */
export function labelColumns({ orders }: FloorPlan): { header: string[]; of(order: Value): Value[] } {
  const names = [...new Set(orders.flatMap(({ labels = {} }) => Object.keys(labels)))];
  const fixed = new Set<string>([...LOT_COLUMNS, ...DELIVERY_COLUMNS]);
  const labels = new Map<Value, Map<string, string>>(
    orders.map((own) => [own.id, new Map(Object.entries(own.labels ?? {}))]),
  );
  return {
    header: names.map((name) => (fixed.has(name.toLowerCase()) ? `${name} (label)` : name)),
    of: (order) => names.map((name) => labels.get(order)?.get(name) ?? null),
  };
}

/** What each machine does, in turn. */
export function dispatchLists({ shop, orders, plan, place }: FloorPlan): { machine: Machine; lines: LotLine[] }[] {
  const local = new LocalTime(shop);
  const [orderById, lotById] = [byId(orders), byId(plan.lots)];
  const [sources, targets] = [new Map<string, Set<string>>(), new Map<string, Set<string>>()];
  for (const { from, to } of plan.flows) {
    const [source, target] = [lotById.get(from), lotById.get(to)];
    if (source) cached(sources, to, () => new Set()).add(source.machine);
    if (target) cached(targets, from, () => new Set()).add(target.machine);
  }
  const lineOf = (machine: Machine, lot: Lot, at: number): LotLine => {
    const { product, due } = lookUp(orderById, lot.order);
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
    };
  };
  const lots = groupBy(inSequence(plan.lots), ({ machine }) => machine);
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
