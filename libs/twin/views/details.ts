import type { Calendar } from "#model/calendar";
import { greatest, least, lookUp } from "#model/collections";
import { mergeIntervals, withoutIntervals, type Interval } from "#model/interval";
import { fractionalStep } from "#model/order";
import type { Assignment, Flow } from "#model/plan";
import { hasAlternatives } from "#model/routing-choice";
import { flowsInto, type FloorLot, type OpenOrder } from "#simulation/state";
import { keepsRouting } from "../orders/routing.js";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { reachOf } from "../rolling/stranded.js";
import type { ClosedOrder, OrderRecord } from "../state.js";
import { closedOrderView, lotView, orderView, type LotView, type OrderView } from "./present.js";
import { addWaits, bottlenecksOf, type Bottleneck } from "../analysis/bottlenecks.js";
import { waitsOf } from "../analysis/explain.js";
import { breaksOf, closedRecord, recordOf } from "../analysis/former.js";
import { staffingFor } from "../supplies/staffing.js";
import { resourcePauses, type ResourcePauses } from "./resources.js";

/** When a machine does not work. */
export interface MachinePauses {
  id: string;
  offShift: Interval[];
  blocked: Interval[];
  /** The blocks that only pause its work. They are part of `offShift`, too. */
  pausing: Interval[];
  down: Interval[];
  /** The overtime that is bought for it. Older stored reports lack this. */
  overtime?: Interval[];
}

/** All that a Gantt chart needs: what happened to the open and the recently closed orders, and what is planned. */
export interface ScheduleView extends Interval {
  seq: number;
  time: number;
  frozenUntil: number;
  lots: LotView[];
  flows: Flow[];
  machines: MachinePauses[];
  resources: ResourcePauses[];
  staffing: Assignment[];
}

export interface OrderDetail extends OrderView, OrderRecord {
  lots: LotView[];
  flows: Flow[];
  staffing: Assignment[];
  /** Of an open order whose product has alternatives: all its routings, and whether the order can still be given each. */
  routings?: { id: string; isOpen: boolean; steps: { id: string; machines: string[] }[] }[];
}

/** Closed orders add at most this many lots to a schedule, the latest first. */
const PAST_LOTS = 3000;

export function scheduleView(plant: Plant, time: number): ScheduleView {
  const { state } = plant;
  const past: FloorLot[] = [];
  for (const own of [...state.closed.values()].reverse())
    if (past.length < PAST_LOTS) past.push(...(own.past ?? []), ...own.lots);
  const lots = [...past, ...[...state.orders.values()].flatMap((own) => own.past ?? []), ...state.lots.values()];
  const reach = reachOf(plant);
  const from = Math.min(
    time,
    least(lots, ({ setupStart }) => setupStart),
  );
  const to =
    Math.max(
      time,
      greatest(lots, ({ end }) => (end < reach ? end : time)),
    ) +
    8 * state.rolling.interval;
  const frozenUntil = time + state.rolling.frozen;
  return {
    seq: state.seq,
    time,
    from,
    to,
    frozenUntil,
    lots: lots.map(lotView),
    flows: lots.flatMap(flowsInto),
    machines: pausesOf(plant, { from, to }),
    resources: resourcePauses(plant, { from, to }),
    staffing: staffingFor(plant, lots),
  };
}

export function pausesOf(plant: Plant, span: Interval): MachinePauses[] {
  const breaks = new Map<Calendar, Interval[]>();
  return plant.shop.machines.map(({ id, blocked, pauses }) => {
    const own = lookUp(plant.state.machines, id);
    const down = [...own.downtimes, ...(own.outage ? [{ from: own.outage.since, to: backAt(plant, own) }] : [])];
    const offShift = breaksOf(plant, id, span, breaks);
    const overtime = withoutIntervals(mergeIntervals(plant.shop.overtime.boughtFor(id)), offShift);
    return { id, offShift, blocked: [...blocked], pausing: [...pauses], down, overtime };
  });
}

export function orderDetail(plant: Plant, id: string, time: number): OrderDetail | undefined {
  const [open, closed] = [plant.state.orders.get(id), plant.state.closed.get(id)];
  const [own, view] = open ? [open, orderView(plant, open)] : closed ? [closed, closedOrderView(closed)] : [];
  if (!own || !view) return undefined;
  return {
    ...view,
    ...(open ? recordOf(plant, open, view.completion !== null, time) : closedRecord(plant, own as ClosedOrder, time)),
    lots: [...(own.past ?? []), ...own.lots].map(lotView),
    flows: own.lots.flatMap(flowsInto),
    staffing: staffingFor(plant, [...(own.past ?? []), ...own.lots]),
    ...(open && hasAlternatives(plant.shop, open.order) && { routings: routingsOf(plant, open) }),
  };
}

function routingsOf({ shop }: Plant, own: OpenOrder): OrderDetail["routings"] {
  const hasBegun = keepsRouting(own, {});
  return shop.routings.allOf(own.order).map((product) => ({
    id: product.routing,
    isOpen: !hasBegun && !fractionalStep(product, own.order.quantity),
    steps: product.steps.map(({ id, modesOn }) => ({ id, machines: [...modesOn.keys()] })),
  }));
}

/** Over the open orders as planned, and the recently completed ones. */
export function plantBottlenecks(plant: Plant, time: number): Bottleneck[] {
  const { orders, closed } = plant.state;
  const planned = [...orders.values()].filter((own) => !own.cancelled && orderView(plant, own).completion !== null);
  const completed = [...closed.values()].filter(({ status }) => status === "completed");
  const waiting = new Map<string, number>();
  for (const own of [...completed, ...planned])
    addWaits(waiting, ("record" in own && own.record?.explanation?.waits) || waitsOf(plant, own, time));
  return bottlenecksOf(plant, time, waiting);
}
