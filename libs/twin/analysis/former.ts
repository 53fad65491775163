import { ALWAYS, isWorking, type Calendar } from "#model/calendar";
import { byId, least, lookUp } from "#model/collections";
import { mergeIntervals, withoutIntervals, type Interval } from "#model/interval";
import { isSame, machinesOf } from "#model/revision";
import type { Scenario } from "#model/scenario";
import { productOf } from "#model/shop";
import { workOf } from "#model/work";
import type { OpenOrder } from "#simulation/state";
import { routingOf } from "../orders/change.js";
import { asOpen } from "../orders/closing.js";
import { doneOf } from "../orders/refit.js";
import type { Plant } from "../plant.js";
import type { ClosedOrder, OrderRecord } from "../state.js";
import { explainOrder } from "./explain.js";

// The past is shown with the data that held then, so what a revision would alter of it is written down first.

export function keepThePast(plant: Plant, next: Scenario): void {
  const { shop, state } = plant;
  for (const closed of state.closed.values()) closed.record ??= closedRecord(plant, closed, state.time);
  const lots = [...state.closed.values(), ...state.orders.values()].flatMap((own) => [
    ...own.lots,
    ...(own.past ?? []),
  ]);
  const from = Math.min(
    state.time,
    least(lots, ({ setupStart }) => setupStart),
  );
  const [before, after] = [state.scenario, next].map((scenario) => {
    const calendars = byId(scenario.calendars ?? []);
    return new Map(machinesOf(scenario).map(({ id, calendar }) => [id, calendars.get(calendar ?? "")]));
  });
  for (const { id } of shop.machines) {
    if (!after.has(id)) state.formerBreaks.delete(id);
    else if (!isSame(before.get(id), after.get(id)))
      state.formerBreaks.set(id, {
        until: state.time,
        breaks: breaksOf(plant, id, { from, to: state.time }, new Map()),
      });
  }
}

/** When a machine is off shift. `known` shares the work among the machines of one calendar. */
export function breaksOf(
  { shop, state }: Plant,
  machine: string,
  span: Interval,
  known: Map<Calendar, Interval[]>,
): Interval[] {
  const { calendar } = lookUp(shop.machineById, machine);
  const breaks = known.get(calendar) ?? breaksIn(calendar, span);
  known.set(calendar, breaks);
  const former = state.formerBreaks.get(machine);
  if (!former) return breaks;
  const earlier = former.breaks.filter(({ to }) => to > span.from);
  const [before, since] = [
    { from: -Infinity, to: former.until },
    { from: former.until, to: Infinity },
  ];
  return mergeIntervals([...withoutIntervals(earlier, [since]), ...withoutIntervals(breaks, [before])]);
}

function breaksIn(calendar: Calendar, { from, to }: Interval): Interval[] {
  const breaks: Interval[] = [];
  for (let time = from; calendar !== ALWAYS && time < to; time = calendar.nextChange(time)) {
    if (!isWorking(calendar, time)) breaks.push({ from: time, to: calendar.nextChange(time) });
  }
  return mergeIntervals(breaks);
}

export function closedRecord(plant: Plant, closed: ClosedOrder, time: number): OrderRecord {
  return closed.record ?? recordOf(plant, asOpen(plant.state, closed.order.id), closed.status === "completed", time);
}

/** `isWhole` says whether it is completed or wholly planned. */
export function recordOf(plant: Plant, own: OpenOrder, isWhole: boolean, time: number): OrderRecord {
  const { steps: routing, lags } = routingOf(plant.shop, own.order);
  const done = doneOf(plant, own);
  const steps = productOf(plant.shop, own.order).steps.map((step) => ({
    id: step.id,
    inputs: step.inputs.map(({ from }) => from.id),
    machines: [...step.modesOn.keys()],
    done: lookUp(done, step.id),
    wanted: workOf(own.order, step).wanted,
  }));
  return { steps, routing, lags, explanation: isWhole ? explainOrder(plant, own, time) : null };
}
