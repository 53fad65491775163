import { groupBy, lookUp } from "#model/collections";
import { lotId } from "#model/lot-id";
import { releaseOf, type Order } from "#model/order";
import type { Lot } from "#model/plan";
import { runTime, type Mode } from "#model/product";
import { modeOf, productOf } from "#model/shop";
import { workOf } from "#model/work";
import { runsLoads } from "../capacity/kinds.js";
import { Occupancy } from "../capacity/occupancy.js";
import type { Problem } from "../problem.js";

/**
 * The problem with the work that `progress` has under way among its fixed lots. Nothing about such a lot is left to
 * decide: it goes on as soon as its machine and its order's release allow.
 */
export function withWorkUnderWay(problem: Problem): Problem {
  const { shop, orders, fixed, previous, history, now } = problem;
  const begun = orders.filter(({ id, progress }) => progress && !history.cancelled.has(id));
  if (begun.length === 0) return problem;
  const fixedOf = groupBy(fixed.lots, ({ order }) => order);
  const going = begun.flatMap((order) =>
    productOf(shop, order).steps.flatMap((step) => {
      const { underWay: mode, rest } = workOf(order, step);
      return mode && !fixedOf.get(order.id)?.some((lot) => lot.step === step.id)
        ? [{ order, mode, quantity: rest }]
        : [];
    }),
  );
  if (going.length === 0) return problem;

  const orderById = new Map(orders.map((order) => [order.id, order]));
  const unfinished = fixed.lots.filter(({ id }) => !history.begun.get(id)?.finished);
  const started = new Set(unfinished.filter(({ id }) => history.begun.has(id)).map(({ machine }) => machine));
  const occupancy = new Occupancy(shop);
  const book = ({ machine, quantity, setupStart, start, end }: Lot, mode: Mode): number =>
    occupancy.book({ mode, quantity }, setupStart, start, end, !started.has(machine));
  for (const lot of unfinished.sort(byTime)) book(lot, modeOf(shop, lookUp(orderById, lot.order), lot));
  // In a batch machine the longest goes first, so that the others can share its load.
  const turnOf = ({ order, mode, quantity }: (typeof going)[number]): number =>
    runsLoads(mode.machine) ? -runTime(mode, quantity) : (order.deadline ?? order.due ?? Number.MAX_VALUE);
  const lots = going
    .sort((a, b) => releaseOf(a.order) - releaseOf(b.order) || turnOf(a) - turnOf(b))
    .map(({ order, mode }): Lot => {
      const from = Math.max(now, history.lastLots.get(mode.machine.id)?.end ?? 0);
      const lot = lotUnderWay(order, mode, from, occupancy);
      book(lot, mode);
      return lot;
    });
  const ids = new Set(lots.map(({ id }) => id));
  return {
    ...problem,
    fixed: { ...fixed, lots: [...fixed.lots, ...lots] },
    previous: {
      ...previous,
      lots: previous.lots.filter(({ id }) => !ids.has(id)),
      flows: previous.flows.filter(({ to }) => !ids.has(to)),
    },
  };
}

export function byTime(a: Lot, b: Lot): number {
  return a.start - b.start || a.end - b.end;
}

/** The lot of a step that is under way: beside the lots that are booked if its capacities allow that, or else after them. */
export function lotUnderWay(order: Order, mode: Mode, from: number, occupancy: Occupancy): Lot {
  const [step, quantity] = [mode.step.id, workOf(order, mode.step).rest];
  const { start, end } = occupancy.earliestJoining({ mode, quantity }, Math.max(from, releaseOf(order)));
  const id = lotId(order.id, step, 1);
  const lot = { id, order: order.id, step, machine: mode.machine.id, quantity, setupStart: start, start, end };
  return mode.index > 0 ? { ...lot, mode: mode.index } : lot;
}
