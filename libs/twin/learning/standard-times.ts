import type { Booking } from "#model/booking";
import type { Order } from "#model/order";
import type { Revision } from "#model/revision";
import { shopOf } from "#model/shop";
import type { Plant } from "../plant.js";
import { standingBookings } from "../shadow/booked.js";
import { allOrders } from "../supplies/jobs.js";
import { withTimes, type TimeFigure } from "./figures.js";
import { ENOUGH, measureTimes } from "./measured-times.js";
import { rebased } from "./rebased.js";
import { stintsOf } from "./stints.js";
import { tracesOf } from "./traces.js";

export type Difference = Omit<TimeFigure, "given" | "isClear" | "isTaken"> & { given: number };

export interface StandardTimes {
  /** How many of the products' times the floor has reported on, and how many of those often enough to judge them. */
  measured: number;
  judged: number;
  /** Those that are plainly off, by most first. */
  differences: Difference[];
  /** The data of a `plant.revised` that corrects them all. */
  revision: Revision;
}

/** A smaller difference is not worth a revision. */
const WORTH_CORRECTING = 0.1;

/** Compares the products' times with what a real floor has booked or reported for the orders that the plant still knows. */
export function standardTimes(plant: Plant): StandardTimes {
  const { shop: own, state } = plant;
  const known = state.mode === "shadow" ? [...standingBookings(state).keys(), ...reportedWork(plant)] : [];
  const { scenario, bookings, shift } = rebased(own.scenario, known);
  const shop = shift > 0 ? shopOf(scenario) : own;
  const orders = correctableOrders(plant);
  const special = new Set(allOrders(state).flatMap(({ order }) => (order.steps ? [order.id] : [])));
  const traces = tracesOf(bookings, shop.clock, shop, orders).filter(({ id }) => !special.has(id));
  const { figures } = measureTimes(shop, stintsOf(shop, traces, bookings));
  const offBy = ({ given, found }: TimeFigure): number => Math.abs(found - (given ?? 0)) / (given || found || 1);
  const off = figures.filter((one) => one.isClear && offBy(one) > WORTH_CORRECTING).sort((a, b) => offBy(b) - offBy(a));
  return {
    measured: figures.length,
    judged: figures.filter(({ lots }) => lots >= ENOUGH.lots).length,
    differences: off.map(({ isClear: _isClear, isTaken: _isTaken, given, ...rest }) => ({
      ...rest,
      given: given ?? 0,
    })),
    revision: off.length > 0 ? { products: withTimes(own.scenario.products, off) } : {},
  };
}

/** The orders that reports can still change, without what they say of others or of their progress. */
export function correctableOrders({ state }: Plant): Order[] {
  const closed = [...state.closed.values()].filter(({ isSealed }) => !isSealed);
  return [...closed, ...state.orders.values()].map(({ order }) => ({
    ...order,
    after: undefined,
    progress: undefined,
  }));
}

/** The lots whose start, end and count were all reported, and the outages that they may have stood through. */
function reportedWork({ state }: Plant): Booking[] {
  const work = allOrders(state).flatMap(({ order, lots, past = [] }) =>
    [...lots, ...past].flatMap((lot): Booking[] => {
      const { step, machine, start, end, quantity, scrap } = lot;
      if (lot.phase !== "finished" || !lot.totals || (lot.booked ?? lot.assumed ?? lot.startAssumed)) return [];
      const { id, product } = order;
      return [{ order: id, step, machine, kind: "run", start, end, good: quantity - scrap, scrap, product }];
    }),
  );
  const outages = [...state.machines.values()].flatMap(({ id, downtimes }) =>
    downtimes.map(({ from, to }): Booking => ({ machine: id, kind: "down", start: from, end: to })),
  );
  return [...work, ...outages];
}
