import { workBetween } from "#model/calendar";
import { cached, greatest, groupBy, least, lookUp } from "#model/collections";
import { lotId } from "#model/lot-id";
import { releaseOf, type Order } from "#model/order";
import type { Lot } from "#model/plan";
import { runTime, type Mode } from "#model/product";
import { modeOf, productOf } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { workOf } from "#model/work";
import type { Problem } from "../problem.js";
import { fitTogether } from "./company.js";
import { Placement } from "./place.js";

export type Placed = Omit<Lot, "mode"> & { readonly mode: Mode };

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
  const onMachine = groupBy(
    unfinished.map((lot): Placed => ({ ...lot, mode: modeOf(shop, lookUp(orderById, lot.order), lot) })),
    ({ machine }) => machine,
  );
  // In a batch machine the longest goes first, so that the others can share its load.
  const turnOf = ({ order, mode, quantity }: (typeof going)[number]): number =>
    mode.machine.kind === "batch" ? -runTime(mode, quantity) : (order.deadline ?? order.due ?? Number.MAX_VALUE);
  const lots = going
    .sort((a, b) => releaseOf(a.order) - releaseOf(b.order) || turnOf(a) - turnOf(b))
    .map(({ order, mode }): Lot => {
      const ahead = cached(onMachine, mode.machine.id, () => []);
      const earliest = Math.max(now, history.lastLots.get(mode.machine.id)?.end ?? 0);
      const mayJoin = ahead.every(({ id }) => !history.begun.has(id));
      const lot = lotUnderWay(order, mode, earliest, ahead, mayJoin);
      ahead.push({ ...lot, mode });
      return lot;
    });
  const ids = new Set(lots.map(({ id }) => id));
  return {
    ...problem,
    fixed: { lots: [...fixed.lots, ...lots], flows: fixed.flows },
    previous: {
      lots: previous.lots.filter(({ id }) => !ids.has(id)),
      flows: previous.flows.filter(({ to }) => !ids.has(to)),
    },
  };
}

/** The lot of a step that is under way, given the lots `ahead` of it on its machine and whether it may join their load. */
export function lotUnderWay(own: Order, mode: Mode, from: number, ahead: readonly Placed[], mayJoin: boolean): Lot {
  const [order, { step, machine }] = [own.id, mode];
  const quantity = workOf(own, step).rest;
  const inTheWay = ahead.filter((lot) => machine.kind === "single" || lot.end > lot.start);
  const { start, end } = timesOf(mode, quantity, Math.max(from, releaseOf(own)), inTheWay, mayJoin);
  return {
    id: lotId(order, step.id, 1),
    order,
    step: step.id,
    machine: machine.id,
    quantity,
    setupStart: start,
    start,
    end,
  };
}

type Times = Pick<Lot, "start" | "end">;

/** Beside the lots ahead of it if the machine allows that, and otherwise after them. */
function timesOf(mode: Mode, quantity: number, earliest: number, ahead: readonly Placed[], mayJoin: boolean): Times {
  const { machine, pausable, maxTime } = mode;
  const run = runTime(mode, quantity);
  const placement = new Placement();
  const from = (time: number): Times => {
    placement.find(machine, run, pausable, 0, Math.max(time, earliest), 0, 0, 0);
    return placement;
  };
  if (machine.kind !== "single" && run <= 0) return from(earliest);
  const fitsWith = (others: readonly Placed[]): boolean => {
    const all = [{ mode, quantity }, ...others];
    return fitTogether(
      { quantity: all.map((lot) => lot.quantity), optionOf: (at) => all[at] },
      [...all.keys()],
      all.length,
    );
  };
  const [start, end] = [greatest(ahead, (lot) => lot.start), greatest(ahead, (lot) => lot.end)];
  const insideAt = (time: number): Placed[] => ahead.filter((lot) => lot.end > time + NOISE);
  if (machine.kind === "shared") {
    let times = from(start);
    while (!fitsWith(insideAt(times.start))) times = from(least(insideAt(times.start), (lot) => lot.end));
    return times;
  }
  if (machine.kind === "batch" && mayJoin && start >= earliest) {
    const length = workBetween(machine.calendar, start, end);
    const suits =
      length >= run - NOISE && length <= Math.max(run, maxTime) + NOISE && (pausable || end - start <= length + NOISE);
    if (suits && fitsWith(insideAt(start))) return { start, end };
  }
  return from(end);
}
