import type { Booking } from "#model/booking";
import { groupBy, sum } from "#model/collections";
import { MAIN_ROUTING, type Scenario } from "#model/scenario";
import type { Figure } from "./figures.js";
import { ENOUGH } from "./measured-times.js";
import { roughly, variance } from "./samples.js";
import { outagesOf, type Stint } from "./stints.js";
import type { Trace } from "./traces.js";

// Scrap, breakdowns and scatter. Each function changes the scenario, and returns what it has found.

/** Less scrap than this would only add a unit to every order. */
const LEAST_SCRAP = 0.005;
/** Breakdowns that it takes to give a machine failures, and to change those that it has. */
const BREAKDOWNS = { first: 3, other: 10 };
/** A gamma distribution with more is mostly zeros. */
const MOST_CV = 1;

export function learnYields({ products }: Scenario, traces: readonly Trace[]): Figure[] {
  // A log without any scrap may just not record it.
  if (traces.every(({ visits }) => [...visits.values()].every(({ scrap }) => scrap === 0))) return [];
  const byProduct = groupBy(
    traces.filter(({ routing }) => routing === MAIN_ROUTING),
    ({ product }) => product,
  );
  return products.flatMap(({ id, steps }) =>
    steps.flatMap((step): Figure[] => {
      const visits = (byProduct.get(id) ?? [])
        .flatMap((own) => own.visits.get(step.id) ?? [])
        .filter(({ good }) => good);
      const share = sum(visits, ({ good }) => good) / sum(visits, ({ good, scrap }) => good + scrap);
      const found = share > 1 - LEAST_SCRAP ? 1 : Math.max(0.01, roughly(share));
      if (visits.length === 0 || (found === 1 && step.yield === undefined)) return [];
      const bookings = sum(visits, (own) => own.bookings.filter(({ good, scrap }) => good + scrap > 0).length);
      const isTaken = visits.length >= ENOUGH.lots && (step.yield === undefined || bookings >= ENOUGH.bookings);
      const given = step.yield ?? null;
      if (isTaken) step.yield = found;
      return [{ figure: "yield", product: id, step: step.id, given, found, bookings, isTaken }];
    }),
  );
}

export function learnFailures({ workshops }: Scenario, stints: readonly Stint[], all: readonly Booking[]): Figure[] {
  const [outages, work] = [outagesOf(all), groupBy(stints, ({ machine }) => machine)];
  return workshops
    .flatMap(({ machines }) => machines)
    .flatMap((machine) => {
      const { id, failures: given } = machine;
      const [down = [], busy] = [outages.get(id), sum(work.get(id) ?? [], ({ setup, time }) => setup + time)];
      if (down.length === 0 || busy === 0) return [];
      const bookings = down.length;
      const found = {
        mtbf: roughly(busy / bookings),
        mttr: roughly(sum(down, ({ from, to }) => to - from) / bookings),
      };
      const isTaken = bookings >= (given ? BREAKDOWNS.other : BREAKDOWNS.first);
      if (isTaken) machine.failures = found;
      return (["mtbf", "mttr"] as const).map((figure): Figure => ({
        figure,
        machine: id,
        given: given?.[figure] ?? null,
        found: found[figure],
        bookings,
        isTaken,
      }));
    });
}

/** `scatter` has, for each run time, how long its lots took over that time. */
export function learnNoise({ simulation }: Scenario, scatter: readonly number[][], isGiven: boolean): Figure[] {
  const bookings = sum(scatter, ({ length }) => length);
  if (bookings === 0) return [];
  const cv = Math.sqrt(sum(scatter, (own) => (own.length - 1) * variance(own)) / (bookings - scatter.length));
  const [given, found] = [isGiven ? simulation.runTimeCv : null, Number(Math.min(MOST_CV, cv).toFixed(2))];
  const isTaken = !isGiven || bookings >= ENOUGH.bookings;
  if (isTaken) simulation.runTimeCv = found;
  return [{ figure: "runTimeCv", given, found, bookings, isTaken }];
}
