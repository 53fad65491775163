import type { Booking } from "#model/booking";
import { workBetween } from "#model/calendar";
import { cached, countUpTo, groupBy, lookUp, sum } from "#model/collections";
import type { Interval } from "#model/interval";
import type { Scenario } from "#model/scenario";
import type { Shop } from "#model/shop";
import type { Figure } from "./figures.js";
import { mean, median, roughly } from "./samples.js";
import { spansOf } from "./stints.js";
import type { Trace, Visit } from "./traces.js";

type Route = NonNullable<Scenario["transport"]["routes"]>[number];

/** The wait that is usual before a step counts as this many orders of any product. */
const USUAL_WEIGHT = 2;
const LEAST_SECONDS = 300;

/**
 * The time that orders lose between two steps though the next machine is free: transport, outside work, a missing paper.
 * The queue is no part of it, since a plan has that of its own. It becomes the time of the products' routes.
 */
export function idleWaits(
  shop: Shop,
  products: ReadonlySet<string>,
  traces: readonly Trace[],
  bookings: readonly Booking[],
): { routes: Route[]; figures: Figure[] } {
  const busy = new Map(
    [...groupBy(bookings, ({ machine }) => machine)].map(([id, own]) => {
      const spans = spansOf(own);
      return [id, { spans, ends: spans.map(({ to }) => to) }];
    }),
  );
  const idleBetween = (before: Visit, visit: Visit): number => {
    const machine = shop.machineById.get(visit.bookings[0].machine);
    const [from, to] = [before.done, visit.done];
    if (!machine || to <= from) return 0;
    const { spans, ends } = lookUp(busy, machine.id);
    const taken =
      machine.kind === "single" ? spans.slice(countUpTo(ends, from), countUpTo(ends, to) + 1) : spansOf(visit.bookings);
    const within = (span: Interval): number =>
      Math.max(0, workBetween(machine.calendar, Math.max(from, span.from), Math.min(to, span.to)));
    const open = within({ from, to });
    return open > 0 ? (to - from) * (1 - sum(taken, within) / open) : 0;
  };
  const byProduct = groupBy(traces, ({ product }) => product);
  const links = [...products].flatMap((product) =>
    lookUp(shop.products, product).steps.flatMap((step) =>
      step.inputs.map(({ from }) => {
        const seen = (byProduct.get(product) ?? []).flatMap(({ visits }) => {
          const [before, visit] = [visits.get(from.id), visits.get(step.id)];
          return before?.good && visit?.good ? [{ wait: idleBetween(before, visit), visit }] : [];
        });
        return {
          product,
          from,
          step,
          waits: seen.map(({ wait }) => wait),
          bookings: sum(seen, ({ visit }) => visit.bookings.length),
        };
      }),
    ),
  );
  const byStep = groupBy(
    links.filter(({ waits }) => waits.length > 0),
    ({ step }) => step.id,
  );
  const usual = new Map<string, number>();
  const routes = new Map<string, Route>();
  const figures = links.flatMap(({ product, from, step, waits, bookings: count }): Figure[] => {
    const prior = cached(usual, step.id, () => median((byStep.get(step.id) ?? []).map((own) => mean(own.waits))) || 0);
    const time = roughly((sum(waits, (own) => own) + USUAL_WEIGHT * prior) / (waits.length + USUAL_WEIGHT));
    if (time * shop.clock.secondsPerUnit < LEAST_SECONDS) return [];
    for (const { machine: source } of from.modes) {
      for (const { machine: target } of step.modes) {
        const route = { from: source.workshop, to: target.workshop, product };
        routes.set(JSON.stringify(route), { ...route, time });
      }
    }
    return [{ figure: "wait", product, step: step.id, given: null, found: time, bookings: count, isTaken: true }];
  });
  return { routes: [...routes.values()], figures };
}
