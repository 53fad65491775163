import { withoutMachineIn, type Booking } from "#model/booking";
import type { Clock } from "#model/clock";
import { byId, cached, greatest, groupBy, least, sum } from "#model/collections";
import type { Order } from "#model/order";
import type { Product } from "#model/product";
import type { Routed } from "#model/routings";
import { MAIN_ROUTING } from "#model/scenario";
import { productOf, type Shop } from "#model/shop";
import { dayOnly } from "./day-only.js";

/** A booking that is over, with the step as the scenario names it. */
export type Work = Booking &
  Required<Pick<Booking, "order" | "step" | "end" | "good" | "scrap">> & {
    /** When it was surely over: its end or, if it gives only its day, the end of that. */
    by: number;
  };

/** All that was booked on one step of an order, on whichever machines and however often it came back. */
export interface Visit {
  step: string;
  /** By their ends. */
  bookings: Work[];
  good: number;
  scrap: number;
  start: number;
  /** When it had given its first good unit, and most of them. Without any: its start, and its end. */
  firstOutput: number;
  done: number;
}

/** An order as its bookings show it. */
export interface Trace {
  id: string;
  product: string;
  /** The one of its product's that fits its bookings best. */
  routing: string;
  quantity: number;
  visits: Map<string, Visit>;
  start: number;
  end: number;
}

/** Stragglers and rework do not keep a step from being done. */
export const MOST = 0.9;

/** What the floor had booked by then. A booking counts from its end, since nobody knew that or its counts before. */
export function knownBy(bookings: readonly Booking[], time: number): Booking[] {
  return bookings.filter(({ start, end = start }) => end <= time);
}

export function lastMoment(bookings: readonly Booking[]): number {
  return greatest(bookings, ({ start, end = start }) => end);
}

/** The orders that work was booked on. A `shop` knows better what its own orders are, and what their steps are called. */
export function tracesOf(
  bookings: readonly Booking[],
  clock: Clock,
  shop?: Shop,
  orders: readonly Order[] = shop?.orders ?? [],
): Trace[] {
  const vague = dayOnly(bookings, clock);
  const known = byId(orders);
  const shorten = withoutMachineIn(
    new Set([...bookings.map((own) => own.machine), ...(shop?.machineById.keys() ?? [])]),
  );
  const shortened = new Map<string, string>();
  const worked = bookings.filter(({ kind, order, good }) => order !== undefined && (kind !== "down" || good));
  return [...groupBy(worked, ({ order = "" }) => order)].map(([id, own]): Trace => {
    const order = known.get(id);
    const product = order?.product ?? own.findLast((one) => one.product)?.product ?? id;
    const short = (step: string): string => cached(shortened, step, () => shorten(step));
    const routing =
      shop && (order ?? shop.products.has(product)) ? bestFit(shop, order ?? { product }, own, short) : undefined;
    const steps = routing?.stepById;
    const given = order?.quantity ?? own.findLast((one) => one.quantity)?.quantity;
    const work = own
      .map((one): Work => {
        const { step = "", start, end = start, good = 0, scrap = 0 } = one;
        const name = steps?.has(step) ? step : short(step);
        const by = vague.has(one) ? Math.max(end, start + 86_400 / clock.secondsPerUnit) : end;
        return { ...one, order: id, step: name, end, good, scrap, by };
      })
      .sort((a, b) => a.end - b.end);
    const isCounted = own.some(({ good }) => good !== undefined);
    const visits = [...groupBy(work, ({ step }) => step)].map(([step, all]) =>
      visitOf(step, isCounted ? all : withCount(all, (given ?? 1) * (steps?.get(step)?.perProduct ?? 1))),
    );
    return {
      id,
      product,
      routing: routing?.routing ?? MAIN_ROUTING,
      quantity: given ?? (greatest(visits, ({ good, scrap }) => good + scrap) || 1),
      visits: new Map(visits.map((visit) => [visit.step, visit])),
      start: least(work, ({ start }) => start),
      end: work[work.length - 1].end,
    };
  });
}

/** The routing that has most of the bookings' steps and machines. Of equals, that is the one which the order is on. */
function bestFit(shop: Shop, order: Routed, bookings: readonly Booking[], short: (step: string) => string): Product {
  const fit = ({ stepById }: Product): number =>
    sum(bookings, ({ step: id = "", machine }) => {
      const step = stepById.get(id) ?? stepById.get(short(id));
      return step ? 1 + Number(step.modesOn.has(machine)) : 0;
    });
  const current = productOf(shop, order);
  return shop.routings.allOf(order).reduce((best, own) => (own !== best && fit(own) > fit(best) ? own : best), current);
}

/** The routing of an order whose product the shop has, or which has these steps of its own. */
export function routingOfTrace(
  shop: Shop,
  { product, routing }: Pick<Trace, "product" | "routing">,
  own?: Routed,
): Product {
  return productOf(shop, own?.steps ? own : { product, routing });
}

/** Where the floor does not count, a step has made all by the end of its last run. */
function withCount(bookings: Work[], good: number): Work[] {
  const last = bookings.findLast(({ kind, start, end }) => kind === "run" && end > start);
  return bookings.map((own) => (own === last ? { ...own, good } : own));
}

function visitOf(step: string, bookings: Work[]): Visit {
  const good = sum(bookings, (own) => own.good);
  const start = least(bookings, (own) => own.start);
  let made = 0;
  return {
    step,
    bookings,
    good,
    scrap: sum(bookings, (own) => own.scrap),
    start,
    firstOutput: bookings.find((own) => own.good > 0)?.by ?? start,
    done: (bookings.find((own) => good > 0 && (made += own.good) >= MOST * good) ?? bookings[bookings.length - 1]).end,
  };
}
