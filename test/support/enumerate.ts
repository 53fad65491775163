import { checkPlan } from "#model/check/check";
import { releaseOf } from "#model/order";
import { demandOf } from "#model/work";
import type { Flow, Lot } from "#model/plan";
import { runTime, setupTime, type Mode } from "#model/product";
import { productOf, type Shop } from "#model/shop";

type Sized = Omit<Lot, "setupStart" | "start" | "end"> & { mode: Mode; release: number };

const product = <T>(lists: T[][]): T[][] =>
  lists.reduce<T[][]>((all, list) => all.flatMap((some) => list.map((item) => [...some, item])), [[]]);

const permutations = <T>(items: T[]): T[][] =>
  items.length < 2
    ? [items]
    : items.flatMap((item, at) => permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));

/**
 * The least objective of a tiniest scenario, or Infinity, by showing the checker every plan with whole-numbered times.
 * It knows nothing of the planner. Steps must form chains or trees, with a demand of at most 2 and ratios of 1.
 */
export function bestByEnumeration(shop: Shop, horizon: number): number {
  const splits = shop.orders.flatMap((order) =>
    productOf(shop, order).steps.map((step) => {
      const demand = demandOf(order, step);
      const lot = (mode: Mode, quantity: number, n: number): Sized => ({
        id: `${order.id}/${step.id}/${n}`,
        order: order.id,
        step: step.id,
        machine: mode.machine.id,
        quantity,
        mode,
        release: releaseOf(order),
      });
      const modes = [...step.modes.values()];
      const halves =
        demand === 2 && step.lots.max > 1
          ? modes.flatMap((a, at) => modes.slice(at).map((b) => [lot(a, 1, 1), lot(b, 1, 2)]))
          : [];
      return [...modes.map((mode) => [lot(mode, demand, 1)]), ...halves];
    }),
  );
  let best = Infinity;
  for (const lots of product(splits).map((steps) => steps.flat())) {
    for (const flows of flowChoices(lots)) {
      for (const timed of timings(lots, flows, [], horizon)) {
        const withTransfers = flows.map((flow): Flow => {
          const [source, target] = [flow.from, flow.to].map((id) => timed.find((lot) => lot.id === id)!);
          return { ...flow, transfers: [{ quantity: flow.quantity, depart: source.end, arrive: target.start }] };
        });
        const tied = timed.filter(
          (a) =>
            shop.machineById.get(a.machine)!.kind === "single" &&
            timed.some((b) => a !== b && a.machine === b.machine && a.setupStart === b.setupStart && a.end === b.end),
        );
        const others = timed.filter((lot) => !tied.includes(lot));
        for (const sequence of permutations(tied).map((own) => [...own, ...others])) {
          const { violations, value } = checkPlan(shop, shop.orders, { lots: sequence, flows: withTransfers });
          if (violations.length === 0) best = Math.min(best, value!.objective);
        }
      }
    }
  }
  return best;
}

function flowChoices(lots: Sized[]): Omit<Flow, "transfers">[][] {
  const of = (order: string, step: string) => lots.filter((lot) => lot.order === order && lot.step === step);
  const edges = lots
    .filter(({ id }) => id.endsWith("/1"))
    .flatMap(({ order, mode }) => mode.step.inputs.map(({ from, to }) => [of(order, from.id), of(order, to.id)]));
  const options = edges.map(([sources, targets]) => {
    if (sources.length === 2 && targets.length === 2)
      return permutations(targets).map((own) =>
        own.map((to, at) => ({ from: sources[at].id, to: to.id, quantity: 1 })),
      );
    return [
      product([sources, targets]).map(([from, to]) => ({
        from: from.id,
        to: to.id,
        quantity: Math.min(from.quantity, to.quantity),
      })),
    ];
  });
  return product(options).map((own) => own.flat());
}

/** Leaves out only what no rule could excuse: starts before the material is made, overlaps and blocked time. */
function* timings(lots: Sized[], flows: Omit<Flow, "transfers">[], done: Lot[], horizon: number): Iterable<Lot[]> {
  if (done.length === lots.length) return yield done;
  const { mode, release, ...lot } = lots[done.length];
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
      for (let end = start + run; end <= Math.min(horizon, start + Math.max(run, mode.maxTime)); end++) {
        const clashes =
          mode.machine.kind === "single" &&
          done.some((other) => other.machine === lot.machine && other.setupStart < end && start - setup < other.end);
        const isBlocked = mode.machine.blocked.some(({ from, to }) => from < end && start - setup < to);
        if (!clashes && !isBlocked)
          yield* timings(lots, flows, [...done, { ...lot, setupStart: start - setup, start, end }], horizon);
      }
    }
  }
}
