import type { Booking } from "#model/booking";
import { Clock } from "#model/clock";
import { byId, groupBy } from "#model/collections";
import type { Product } from "#model/product";
import type { Scenario } from "#model/scenario";
import { shopOf, type Shop } from "#model/shop";
import { withTimes, type Figure } from "./figures.js";
import { idleWaits } from "./idle-waits.js";
import { measureTimes } from "./measured-times.js";
import { learnFailures, learnNoise, learnYields } from "./mishaps.js";
import { Outline } from "./outline.js";
import { completionBy } from "./standing.js";
import { stintsOf, type Stint } from "./stints.js";
import { knownBy, routingOfTrace, tracesOf, type Trace } from "./traces.js";

/** All that the bookings up to some time teach. */
export interface Lesson {
  time: number;
  shop: Shop;
  figures: Figure[];
  /** Each order with its routing, and its completion if it had one by then. */
  orders: { trace: Trace; product: Product; completion?: number }[];
}

/** `base` may have nothing but a clock. Undefined if no work had been booked by then. */
export function lessonAt(base: Scenario, all: readonly Booking[], time: number): Lesson | undefined {
  const bookings = knownBy(all, time);
  const given = base.workshops.length > 0 ? shopOf(base) : undefined;
  const traces = tracesOf(bookings, given?.clock ?? new Clock(base.clock), given);
  if (traces.length === 0) return undefined;
  const outline = new Outline(base, given, traces, bookings).addMachines().addRoutings();
  const { scenario, newProducts } = outline;
  const listed = byId(given?.orders ?? []);
  const standard = traces.filter(({ id }) => !listed.get(id)?.steps);
  const untimed = shopOf({ ...scenario, orders: undefined });
  const stints = stintsOf(untimed, standard, bookings);
  const times = measureTimes(untimed, stints, (...entry) => outline.isNew(...entry));
  const timed = byId(
    withTimes(
      scenario.products,
      times.figures.filter(({ isTaken }) => isTaken),
    ),
  );
  scenario.products = scenario.products.map((product) => timed.get(product.id) ?? product);
  addFamilies(scenario, newProducts, stints);
  const waits = idleWaits(untimed, newProducts, standard, bookings);
  if (waits.routes.length > 0) scenario.transport.routes = [...(scenario.transport.routes ?? []), ...waits.routes];
  const figures = [
    ...outline.figures,
    ...times.figures.map(({ lots: _lots, isClear: _isClear, ...figure }) => figure),
    ...waits.figures,
    ...learnYields(scenario, standard),
    ...learnFailures(scenario, stints, bookings),
    ...learnNoise(scenario, times.scatter, given !== undefined),
  ];
  const shop = shopOf(scenario);
  const orders = traces.map((trace) => {
    const product = routingOfTrace(shop, trace, listed.get(trace.id));
    return { trace, product, completion: completionBy(trace, product, shop.clock, time) };
  });
  return { time, shop, figures, orders };
}

/** A step needs no setup after itself, unless the floor mostly makes one all the same. */
function addFamilies({ products }: Scenario, ids: ReadonlySet<string>, stints: readonly Stint[]): void {
  const repeats = groupBy(
    stints.filter(({ product, step, before }) => before?.product === product && before.step === step),
    ({ product, step }) => `${product}\n${step}`,
  );
  for (const { id, steps } of products.filter((own) => ids.has(own.id))) {
    for (const step of steps.filter(({ machines }) =>
      Object.values(machines).some((own) => "setup" in own && own.setup),
    )) {
      const again = repeats.get(`${id}\n${step.id}`) ?? [];
      if (2 * again.filter(({ setup }) => setup > 0).length <= again.length)
        step.family = `${id}: ${step.id}`.slice(-200);
    }
  }
}
