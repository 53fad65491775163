import { workBetween } from "#model/calendar";
import { checkPlan } from "#model/check/check";
import { sum } from "#model/collections";
import { releaseOf } from "#model/order";
import { workOf } from "#model/work";
import type { Flow, Lot } from "#model/plan";
import { runTime, setupTime, type Mode } from "#model/product";
import { productOf, withOvertime, type Shop } from "#model/shop";
import { staffingOf } from "#planner/staffing";

type Sized = Omit<Lot, "setupStart" | "start" | "end" | "mode"> & { mode: Mode; release: number; atHand: boolean[] };

const product = <T>(lists: T[][]): T[][] =>
  lists.reduce<T[][]>((all, list) => all.flatMap((some) => list.map((item) => [...some, item])), [[]]);

const permutations = <T>(items: T[]): T[][] =>
  items.length < 2
    ? [items]
    : items.flatMap((item, at) => permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));

/**
 * The least objective of a tiniest scenario, or Infinity, by showing the checker every plan with whole-numbered times.
 * Of the planner it knows only who would serve lots at those times.
 * Only a step with a demand of 2 is split, and ratios must be 1.
 */
export function bestByEnumeration(shop: Shop, horizon: number): number {
  const open = shop.overtime.offers.all.filter(({ isAgreed }) => !isAgreed);
  const purchases = product(open.map(({ id }) => [[], [id]])).map((ids) => withOvertime(shop, ids.flat()));
  const choices = shop.orders.map((order) => {
    const { alternatives = [] } = (!order.steps && shop.scenario.products.find(({ id }) => id === order.product)) || {};
    const isOpen = alternatives.length > 0 && order.routing === undefined && !order.progress;
    return isOpen ? ["main", ...alternatives.map(({ id }) => id)].map((routing) => ({ ...order, routing })) : [order];
  });
  return Math.min(
    ...purchases.flatMap((own) => product(choices).map((orders) => bestWith({ ...own, orders }, horizon))),
  );
}

/** The shop has its purchases, and the orders are on their routings. */
function bestWith(shop: Shop, horizon: number): number {
  const splits = shop.orders.flatMap((order) =>
    productOf(shop, order).steps.map((step) => {
      const { rest: demand, underWay } = workOf(order, step);
      if (demand === 0) return [[]];
      const lot = (mode: Mode, quantity: number, n: number): Sized => ({
        id: `${order.id}/${step.id}/${n}`,
        order: order.id,
        step: step.id,
        machine: mode.machine.id,
        quantity,
        mode,
        release: releaseOf(order),
        atHand: step.inputs.map(({ from }) => workOf(order, from).done > 0),
      });
      const modes = underWay ? [underWay] : step.modes;
      const halves =
        demand === 2 && step.lots.max > 1
          ? modes.flatMap((a, at) => modes.slice(at).map((b) => [lot(a, 1, 1), lot(b, 1, 2)]))
          : [];
      return [...modes.map((mode) => [lot(mode, demand, 1)]), ...halves];
    }),
  );
  const transitOf = (source: Lot, target: Lot) => {
    const [from, to] = [source, target].map(({ machine }) => shop.machineById.get(machine)!);
    return shop.transport.route(shop.orders.find(({ id }) => id === source.order)!.product, from, to).time;
  };
  let best = Infinity;
  for (const lots of product(splits).map((steps) => steps.flat())) {
    for (const flows of flowChoices(lots)) {
      for (const timed of timings(lots, flows, [], horizon)) {
        const withTransfers = flows.map((flow): Flow => {
          const [source, target] = [flow.from, flow.to].map((id) => timed.find((lot) => lot.id === id)!);
          return {
            ...flow,
            transfers: [
              { quantity: flow.quantity, depart: source.end, arrive: source.end + transitOf(source, target) },
            ],
          };
        });
        const tied = timed.filter(
          (a) =>
            shop.machineById.get(a.machine)!.kind === "single" &&
            timed.some((b) => a !== b && a.machine === b.machine && a.setupStart === b.setupStart && a.end === b.end),
        );
        const others = timed.filter((lot) => !tied.includes(lot));
        const staffing = staffingOf(
          shop,
          timed.map((lot, at) => ({ ...lot, mode: lots[at].mode })),
        );
        for (const sequence of permutations(tied).map((own) => [...own, ...others])) {
          const { violations, value } = checkPlan(shop, shop.orders, {
            lots: sequence,
            flows: withTransfers,
            staffing,
            overtime: shop.overtime.ids,
          });
          if (violations.length === 0) best = Math.min(best, value!.objective);
        }
      }
    }
  }
  return best;
}

/** Every way to bring each lot its inputs, in whole units; or less, where finished work is at hand. */
function flowChoices(lots: Sized[]): Omit<Flow, "transfers">[][] {
  const options = lots.flatMap((to) =>
    to.mode.step.inputs.map(({ from: step }, at) => {
      const sources = lots.filter((lot) => lot.order === to.order && lot.step === step.id);
      const amounts = sources.map((from) =>
        Array.from({ length: from.quantity + 1 }, (_, quantity) => ({ from: from.id, to: to.id, quantity })),
      );
      return product(amounts).filter((flows) => {
        const brought = sum(flows, ({ quantity }) => quantity);
        return to.atHand[at] ? brought <= to.quantity : brought === to.quantity;
      });
    }),
  );
  return product(options)
    .map((own) => own.flat().filter(({ quantity }) => quantity > 0))
    .filter((flows) =>
      lots.every(({ id, quantity }) => sum(flows, (flow) => (flow.from === id ? flow.quantity : 0)) <= quantity),
    );
}

/** Leaves out only what no rule could excuse: starts before the material is made, overlaps and blocked time. */
function* timings(lots: Sized[], flows: Omit<Flow, "transfers">[], done: Lot[], horizon: number): Iterable<Lot[]> {
  if (done.length === lots.length) return yield done;
  const { mode, release, atHand: _, ...lot } = lots[done.length];
  const families = lots
    .filter((other) => other.machine === lot.machine && other.id !== lot.id)
    .map((other) => other.mode.step.family);
  const run = runTime(mode, lot.quantity);
  const ready = Math.max(
    0,
    ...flows.filter(({ to }) => to === lot.id).map(({ from }) => done.find(({ id }) => id === from)!.end),
  );
  for (const setup of new Set([undefined, ...families].map((family) => setupTime(mode, family)))) {
    for (let start = Math.max(ready, release + setup); start + run <= horizon; start++) {
      let setupStart = start - setup;
      while (setupStart >= release && workBetween(mode.setupCalendar, setupStart, start) < setup) setupStart--;
      for (let end = start + run; end <= horizon && setupStart >= release; end++) {
        const worked = workBetween(mode.calendar, start, end);
        if (worked > Math.max(run, mode.maxTime)) break;
        const clashes =
          mode.machine.kind === "single" &&
          done.some((other) => other.machine === lot.machine && other.setupStart < end && setupStart < other.end);
        const isBlocked = mode.machine.blocked.some(({ from, to }) => from < end && setupStart < to);
        if (worked >= run && !clashes && !isBlocked)
          yield* timings(lots, flows, [...done, { ...lot, mode: mode.index, setupStart, start, end }], horizon);
      }
    }
  }
}
