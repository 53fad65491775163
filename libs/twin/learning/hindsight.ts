import type { Booking } from "#model/booking";
import { byId, cached, least, lookUp } from "#model/collections";
import { InputError } from "#model/input-error";
import { buildOrder, type Order } from "#model/order";
import { finalStep } from "#model/product";
import { LARGEST, type Calibration, type Scenario } from "#model/scenario";
import { shopOf, type Shop } from "#model/shop";
import { whyUnplannable } from "#planner/solve";
import { runToEnd } from "../runs/run-to-end.js";
import { foundingEntry, plantFrom, Twin } from "../twin.js";
import { calibrationOf, type Trial } from "./calibration.js";
import { lessonAt, type Lesson } from "./lesson.js";
import { median, roughly } from "./samples.js";
import { openOrder, SILENT_DAYS } from "./standing.js";

/** Forecasts are tried on at most this many days, within this many before the present. */
const TRIED = { days: 32, within: 256 };
const RESTING_DAYS = 7;

/** Goes back to earlier days of a log, and forecasts from what was known on each. */
export class Hindsight {
  readonly day: number;
  /** The start of the log's first day. */
  readonly first: number;
  private readonly forecasts = new Map<number, Map<string, number>>();

  /** No booking may lie before the origin of `base`. */
  constructor(
    private readonly base: Scenario,
    private readonly bookings: readonly Booking[],
  ) {
    this.day = 86_400 / { second: 1, minute: 60, hour: 3600 }[base.clock.unit];
    this.first = Math.floor(least(bookings, ({ start }) => start) / this.day) * this.day;
  }

  lessonAt(time: number): Lesson | undefined {
    return lessonAt(this.base, this.bookings, time);
  }

  /** By order: when those that were open then would be complete, if the floor kept to all that had been learnt. */
  forecastAt(time: number, lesson?: Lesson): Map<string, number> {
    return cached(this.forecasts, time, () => {
      const own = lesson ?? this.lessonAt(time);
      return own ? forecastOf(own) : new Map<string, number>();
    });
  }

  /** From the forecasts of earlier days, as far as their outcomes were known by the lesson's time. */
  calibrationAt({ time, orders }: Lesson): Calibration | undefined {
    const { first, day } = this;
    const days = Math.ceil((time - first) / day) - 1;
    // Powers of two, so that later weeks try the same days again.
    const stride = 2 ** Math.max(0, Math.ceil(Math.log2(Math.min(days, TRIED.within) / TRIED.days)));
    const tried: { order: string; then: number; forecast: number }[] = [];
    // What the first days knew of the shop is too little to judge the present by.
    for (let at = days - (days % stride); at > Math.max(days / 4, days - TRIED.within); at -= stride) {
      const then = first + at * day;
      for (const [order, end] of this.forecastAt(then)) tried.push({ order, then, forecast: end - then });
    }
    const usual = roughly(median(tried.map(({ forecast }) => forecast))) || 1;
    const known = new Map(orders.map((own) => [own.trace.id, own]));
    const trials = tried.flatMap(({ order, then, forecast }): Trial[] => {
      const { trace, product, completion } = lookUp(known, order);
      const isOpen = completion === undefined;
      const isResting = time - trace.end > Math.max(RESTING_DAYS * day, usual / 2);
      const isDoubtful = isOpen && (isResting || Boolean(trace.visits.get(finalStep(product).id)?.good));
      // One that was cancelled must not widen the dates more with every week.
      const actual = (completion ?? (isDoubtful ? Math.min(time, trace.end + SILENT_DAYS * day) : time)) - then;
      return actual > 0 ? [{ order, forecast, actual, isOpen, isDoubtful }] : [];
    });
    return calibrationOf(trials, usual);
  }
}

/** The open orders run by the rule that is nearest to a plan, on a floor without noise, failures or want of material. */
function forecastOf({ time, shop: learnt, orders }: Lesson): Map<string, number> {
  const { scenario } = learnt;
  const shop = shopOf({
    ...scenario,
    orders: undefined,
    limits: undefined,
    simulation: { seed: 1, runTimeCv: 0, transportCv: 0 },
    materials: scenario.materials?.map(({ id }) => ({ id, stock: LARGEST })),
    workshops: scenario.workshops.map((own) => ({
      ...own,
      machines: own.machines.map((machine) => ({ ...machine, failures: undefined })),
    })),
  });
  const listed = byId(scenario.orders ?? []);
  const open = orders.flatMap(({ trace, product, completion }) => {
    if (completion !== undefined) return [];
    const { steps, lags, due, weight } = listed.get(trace.id) ?? {};
    return runnable(shop, {
      ...openOrder(trace, product, learnt, time),
      steps,
      lags,
      due,
      weight,
      routing: trace.routing,
    });
  });
  const completions = new Map<string, number>();
  const twin = new Twin(plantFrom(foundingEntry({ ...shop, orders: open }, { policy: "atc", time })));
  twin.watcher = (_, closed) => void (closed && completions.set(closed.order.id, closed.at));
  try {
    runToEnd(twin, 0);
  } catch (error) {
    // The shifts or the people have run out, and the orders that are left have no forecast.
    if ((error as Error).name !== "ImpossibleError") throw error;
  }
  return completions;
}

/** None if the shop cannot make it, or its counts do not fit its routing. */
function runnable(shop: Shop, spec: Parameters<typeof buildOrder>[0]): Order[] {
  try {
    const order = buildOrder(spec, shop, []);
    return whyUnplannable(shop, order) ? [] : [order];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}
