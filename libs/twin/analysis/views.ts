import { ALWAYS, isWorking, type Calendar } from "#model/calendar";
import { cached, greatest, least, lookUp } from "#model/collections";
import { mergeIntervals, type Interval } from "#model/interval";
import type { Flow } from "#model/plan";
import { productOf } from "#model/shop";
import { flowsInto, type FloorLot } from "#simulation/state";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { reachOf } from "../rolling/stranded.js";
import { closedOrderView, lotView, orderView, type LotView, type OrderView } from "../views.js";
import { bottlenecksOf, explainOrder, type Bottleneck, type Explanation } from "./explain.js";

/** When a machine does not work. */
export interface MachinePauses {
  id: string;
  offShift: Interval[];
  blocked: Interval[];
  down: Interval[];
}

/** All that a Gantt chart needs: what happened to the open and the recently closed orders, and what is planned. */
export interface ScheduleView extends Interval {
  seq: number;
  time: number;
  frozenUntil: number;
  lots: LotView[];
  flows: Flow[];
  machines: MachinePauses[];
}

export interface OrderDetail extends OrderView {
  /** Each after its inputs. */
  steps: { id: string; inputs: string[]; machines: string[] }[];
  lots: LotView[];
  flows: Flow[];
  /** null unless the order is completed or wholly planned. */
  explanation: Explanation | null;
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
  };
}

export function pausesOf(plant: Plant, span: Interval): MachinePauses[] {
  const breaks = new Map<Calendar, Interval[]>();
  return plant.shop.machines.map(({ id, calendar, blocked }) => {
    const own = lookUp(plant.state.machines, id);
    const down = [...own.downtimes, ...(own.outage ? [{ from: own.outage.since, to: backAt(plant, own) }] : [])];
    return { id, offShift: cached(breaks, calendar, () => breaksOf(calendar, span)), blocked: [...blocked], down };
  });
}

function breaksOf(calendar: Calendar, { from, to }: Interval): Interval[] {
  const breaks: Interval[] = [];
  for (let time = from; calendar !== ALWAYS && time < to; time = calendar.nextChange(time)) {
    if (!isWorking(calendar, time)) breaks.push({ from: time, to: calendar.nextChange(time) });
  }
  return mergeIntervals(breaks);
}

export function orderDetail(plant: Plant, id: string, time: number): OrderDetail | undefined {
  const [open, closed] = [plant.state.orders.get(id), plant.state.closed.get(id)];
  const [own, view] = open ? [open, orderView(plant, open)] : closed ? [closed, closedOrderView(closed)] : [];
  if (!own || !view) return undefined;
  return {
    ...view,
    steps: productOf(plant.shop, own.order).steps.map((step) => ({
      id: step.id,
      inputs: step.inputs.map(({ from }) => from.id),
      machines: [...step.modes.keys()],
    })),
    lots: [...(own.past ?? []), ...own.lots].map(lotView),
    flows: own.lots.flatMap(flowsInto),
    explanation: view.completion === null ? null : explainOrder(plant, own, time),
  };
}

/** Over the open orders as planned, and the recently completed ones. */
export function plantBottlenecks(plant: Plant, time: number): Bottleneck[] {
  const { orders, closed } = plant.state;
  const planned = [...orders.values()].filter((own) => !own.cancelled && orderView(plant, own).completion !== null);
  const completed = [...closed.values()].filter(({ status }) => status === "completed");
  return bottlenecksOf(
    plant,
    time,
    [...completed, ...planned].map((own) => explainOrder(plant, own, time)),
  );
}
