import { sum } from "#model/collections";
import type { Calibration } from "#model/scenario";
import jStat from "jstat";
import { mean, roughly } from "./samples.js";

// With the offset added to both and all in units of it: real time to go = factor × forecast ^ power, times a lognormal error.

/** A past forecast of the time that an order had to go, and how long it took. One that is open has taken `actual` so far. */
export interface Trial {
  order: string;
  forecast: number;
  actual: number;
  isOpen: boolean;
  /** It may not be open at all, since nobody books that an order was cancelled, put on hold or delivered short. */
  isDoubtful?: boolean;
}

/** Fewer completed orders say too little about one in ten. */
const LEAST_ORDERS = 10;
/** Little is known of forecasts beyond this many offsets, so their errors are taken to grow in proportion. */
const USUAL_REACH = 3;
const ROUNDS = 20;

/** Fits the past errors. The doubtful orders do not move the 50 % date, but a 90 % date must allow that they only rest. */
export function calibrationOf(trials: readonly Trial[], offset: number): Calibration | undefined {
  const orders = new Set(trials.flatMap(({ order, isOpen }) => (isOpen ? [] : [order]))).size;
  if (orders < LEAST_ORDERS) return undefined;
  const sure = trials.filter(({ isDoubtful }) => !isDoubtful);
  const { level, power, spread } = fitted(sure, offset);
  const widest = Number(Math.max(spread, fitted(trials, offset).spread).toFixed(3));
  return { orders, offset, factor: roughly(Math.exp(level)), power: roughly(power), spread: widest };
}

/**
 * Leaving the open orders out would flatter the shop, so each is taken to last as long as those do that last at least as
 * long as it has (a censored regression, by expectation and maximisation).
 */
function fitted(trials: readonly Trial[], offset: number): { level: number; power: number; spread: number } {
  const points = trials.map(({ forecast, actual, isOpen }) => {
    const [x, beyond] = scaled(forecast, offset);
    const seen = Math.log1p(actual / offset) - beyond;
    return { x, seen, isOpen, y: seen, doubt: 0 };
  });
  const middle = mean(points.map(({ x }) => x));
  const width = sum(points, ({ x }) => (x - middle) ** 2);
  let [level, power, spread] = [0, 1, 0];
  for (let round = 0; round < ROUNDS; round++) {
    power = width > 1e-9 ? Math.min(2, Math.max(0.25, sum(points, ({ x, y }) => (x - middle) * y) / width)) : 1;
    level = mean(points.map(({ x, y }) => y - power * x));
    spread = Math.sqrt(mean(points.map(({ x, y, doubt }) => (y - level - power * x) ** 2 + doubt))) + 1e-6;
    for (const point of points.filter(({ isOpen }) => isOpen)) {
      const expected = level + power * point.x;
      const z = (point.seen - expected) / spread;
      const hazard = z > 5 ? z + 1 / z : jStat.normal.pdf(z, 0, 1) / jStat.normal.cdf(-z, 0, 1);
      point.y = expected + spread * hazard;
      point.doubt = spread ** 2 * Math.max(0, 1 + z * hazard - hazard ** 2);
    }
  }
  return { level, power, spread };
}

/** The logarithm of a forecast: the part within the usual reach, and the rest. */
function scaled(forecast: number, offset: number): [number, number] {
  const [whole, most] = [Math.log1p(forecast / offset), Math.log1p(USUAL_REACH)];
  return [Math.min(whole, most), Math.max(0, whole - most)];
}

function expectedOf({ offset, factor, power }: Calibration, forecast: number): number {
  const [x, beyond] = scaled(forecast, offset);
  return Math.log(factor) + power * x + beyond;
}

/** The time by which work that is forecast at `now` to end at `end` is done with this probability. */
export function dateWith(calibration: Calibration, probability: number, now: number, end: number): number {
  const error = calibration.spread * jStat.normal.inv(probability, 0, 1);
  return now + Math.max(0, calibration.offset * Math.expm1(expectedOf(calibration, end - now) + error));
}

/** A promise that is made at `now`, put off by as much as such forecasts have been too early. It is never brought forward. */
export function calibrated<Own extends { p50: number; p90: number; onTime: number | null }>(
  own: Own,
  due: number | null | undefined,
  now: number,
  calibration: Calibration | undefined,
): Own {
  if (!calibration || own.p50 <= now) return own;
  const dates = {
    ...own,
    p50: Math.max(own.p50, dateWith(calibration, 0.5, now, own.p50)),
    p90: Math.max(own.p90, dateWith(calibration, 0.9, now, own.p50)),
  };
  if (due === null || due === undefined || own.onTime === null) return dates;
  const slack = Math.log1p(Math.max(0, due - now) / calibration.offset) - expectedOf(calibration, own.p50 - now);
  return { ...dates, onTime: Math.min(own.onTime, jStat.normal.cdf(slack / (calibration.spread + 1e-9), 0, 1)) };
}
