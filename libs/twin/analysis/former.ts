import { ALWAYS, isWorking, type Calendar } from "#model/calendar";
import { byId, least, lookUp } from "#model/collections";
import { mergeIntervals, withoutIntervals, type Interval } from "#model/interval";
import { figuresOf } from "#model/product";
import { isSame, machinesOf } from "#model/revision";
import type { Scenario } from "#model/scenario";
import { productOf, type Shop } from "#model/shop";
import { workOf } from "#model/work";
import type { FloorLot, OpenOrder } from "#simulation/state";
import { routingOf } from "../orders/change.js";
import { asOpen } from "../orders/closing.js";
import { doneOf } from "../orders/refit.js";
import type { Plant } from "../plant.js";
import type { ClosedOrder, OrderRecord } from "../state.js";
import { explainOrder } from "./explain.js";
import { modeIfKnown } from "../supplies/jobs.js";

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
  const areOffersAlike = isSame([state.scenario.overtime, state.scenario.workshops], [next.overtime, next.workshops]);
  const hasOtherOvertime = (machine: string): boolean =>
    !areOffersAlike &&
    (shop.overtime.boughtFor(machine).length > 0 || (next.overtime ?? []).some(({ agreed }) => agreed));
  for (const { id } of shop.machines) {
    if (!after.has(id)) state.formerBreaks.delete(id);
    else if (!isSame(before.get(id), after.get(id)) || hasOtherOvertime(id))
      state.formerBreaks.set(id, {
        until: state.time,
        breaks: breaksOf(plant, id, { from, to: state.time }, new Map()),
      });
  }
}

/** After a revision: the closed orders' lots keep the needs, uses and costs that they had in the `former` shop. */
export function keepClosedModes({ shop, state }: Plant, former: Shop): void {
  for (const closed of state.closed.values()) {
    const kept = (lot: FloorLot): FloorLot => {
      const was = lot.figures ? undefined : modeIfKnown(former, closed.order, lot);
      const isAlike = !was || isSame(was.details, modeIfKnown(shop, closed.order, lot)?.details);
      return isAlike ? lot : { ...lot, figures: figuresOf(was) };
    };
    closed.lots = closed.lots.map(kept);
    closed.past &&= closed.past.map(kept);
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

export function breaksIn(calendar: Calendar, { from, to }: Interval): Interval[] {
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
