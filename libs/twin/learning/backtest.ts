import type { Booking } from "#model/booking";
import { cached, sum } from "#model/collections";
import { InputError } from "#model/input-error";
import type { Scenario } from "#model/scenario";
import { workOf } from "#model/work";
import { dateWith } from "./calibration.js";
import { Hindsight } from "./hindsight.js";
import type { Lesson } from "./lesson.js";
import { rebased } from "./rebased.js";
import { mean, median, shareWithin, variance } from "./samples.js";
import { progressOf } from "./standing.js";
import { lastMoment } from "./traces.js";

export interface Dates {
  p50: number;
  p90: number;
}

/** What was forecast for an open order at some time. `completion` is null if the log cuts the order off. */
export interface PastForecast {
  at: number;
  order: string;
  completion: number | null;
  twin: Dates;
  naive: Dates;
}

/** Errors are in clock units, and each figure is null without a forecast to take it of. */
export interface Score {
  /** Of the 50 % dates, either way, for the orders that were completed. A log shows the quick ones first. */
  medianError: number | null;
  /** For all orders, which has no such bias: a date or a completion beyond the log counts as at its end. */
  meanError: number | null;
  /** How far ahead the 90 % dates lay, in the median. */
  reach90: number | null;
  /** The share of the dates that held, of those that have passed or whose order is complete. Beyond the log, none can fail. */
  held50: number | null;
  held90: number | null;
  /** The share of all dates that will hold, if an order that is cut off fares like those that had used as much of their time. */
  estimated50: number | null;
  estimated90: number | null;
}

export interface Scores {
  forecasts: number;
  /** Those whose order was completed within the log. */
  completed: number;
  twin: Score;
  naive: Score;
}

export interface Backtest extends Scores {
  /** What the times count from. */
  clock: Scenario["clock"];
  /** The log's last moment. */
  end: number;
  rounds: ({ at: number; isCalibrated: boolean } & Scores)[];
  orders: PastForecast[];
}

/** Of a normal distribution. */
const SIGMAS_TO_90 = 1.2816;

/** Forecasts the open orders at `until`, by default the log's middle, and every few days after, from what was known then. */
export function backtest(base: Scenario, all: readonly Booking[], until?: number, everyDays = 7): Backtest {
  const { scenario, bookings, shift } = rebased(base, all);
  const [hindsight, end] = [new Hindsight(scenario, bookings), lastMoment(bookings)];
  const { first, day } = hindsight;
  const outcome = hindsight.lessonAt(end);
  if (!outcome) throw new InputError([], "no work was booked");
  const completions = new Map(outcome.orders.map(({ trace, completion }) => [trace.id, completion]));
  const from = until === undefined ? first + Math.ceil((end - first) / 2 / day) * day : until + shift;
  if (from <= first || from >= end) {
    const { clock } = outcome.shop;
    const span = `the log runs from ${clock.show(first)} to ${clock.show(end)}`;
    throw new InputError([], `${span}, which leaves nothing to learn from or to forecast at ${clock.show(from)}`);
  }
  const [rounds, orders]: [Backtest["rounds"], PastForecast[]] = [[], []];
  for (let at = from; at < end; at += everyDays * day) {
    const lesson = hindsight.lessonAt(at);
    if (!lesson) continue;
    const [calibration, naive] = [hindsight.calibrationAt(lesson), naiveRule(lesson)];
    const forecasts = [...hindsight.forecastAt(at, lesson)].flatMap(([order, time]): PastForecast[] => {
      const [completion, byRule] = [completions.get(order), naive.get(order)];
      // Later weeks can show that an order had been delivered short already.
      if (!byRule || (completion ?? Infinity) <= at) return [];
      const [p50, p90] = [0.5, 0.9].map((own) => (calibration ? dateWith(calibration, own, at, time) : time) - shift);
      const dates = { twin: { p50, p90 }, naive: { p50: byRule.p50 - shift, p90: byRule.p90 - shift } };
      return [{ at: at - shift, order, completion: completion === undefined ? null : completion - shift, ...dates }];
    });
    rounds.push({ at: at - shift, isCalibrated: calibration !== undefined, ...scoresOf(forecasts, end - shift) });
    for (const forecast of forecasts) orders.push(forecast);
  }
  return { clock: base.clock, end: end - shift, ...scoresOf(orders, end - shift), rounds, orders };
}

/** Each remaining step takes the mean time that it has taken since the step before, and their scatters add up. */
function naiveRule({ time, orders }: Lesson): Map<string, Dates> {
  const leadTimes = new Map<string, number[]>();
  for (const { trace } of orders) {
    const visits = [...trace.visits.values()].filter(({ good }) => good > 0).sort((a, b) => a.done - b.done);
    visits.forEach(({ step, start, done }, at) =>
      cached(leadTimes, step, () => []).push(done - (visits[at - 1]?.done ?? start)),
    );
  }
  const open = orders.filter(({ completion }) => completion === undefined);
  return new Map(
    open.map(({ trace, product }) => {
      const order = { quantity: trace.quantity, progress: progressOf(trace, product) };
      const rest = product.steps
        .filter((step) => workOf(order, step).rest > 0)
        .map(({ id }) => leadTimes.get(id) ?? [0]);
      const p50 = time + sum(rest, mean);
      return [trace.id, { p50, p90: p50 + SIGMAS_TO_90 * Math.sqrt(sum(rest, variance)) }];
    }),
  );
}

function scoresOf(forecasts: readonly PastForecast[], end: number): Scores {
  const scoreOf = (rule: "twin" | "naive"): Score => {
    const errors = forecasts.flatMap((own) =>
      own.completion === null ? [] : [Math.abs(own[rule].p50 - own.completion)],
    );
    const held = (date: keyof Dates): number | null => {
      const decided = forecasts.filter((own) => own.completion !== null || own[rule][date] < end);
      const kept = decided.filter((own) => (own.completion ?? Infinity) <= own[rule][date] + 1e-6);
      return decided.length > 0 ? kept.length / decided.length : null;
    };
    const estimated = (date: keyof Dates): number | null => {
      const used = forecasts.map(({ at, completion, [rule]: dates }) => ({
        length: ((completion ?? end) - at) / (dates[date] - at + 1e-6),
        isCutOff: completion === null,
      }));
      return shareWithin(used, 1);
    };
    const seen = forecasts.map((own) => Math.abs(Math.min(end, own[rule].p50) - (own.completion ?? end)));
    return {
      medianError: errors.length > 0 ? median(errors) : null,
      meanError: seen.length > 0 ? mean(seen) : null,
      reach90: seen.length > 0 ? median(forecasts.map((own) => own[rule].p90 - own.at)) : null,
      held50: held("p50"),
      held90: held("p90"),
      estimated50: estimated("p50"),
      estimated90: estimated("p90"),
    };
  };
  const completed = forecasts.filter(({ completion }) => completion !== null).length;
  return { forecasts: forecasts.length, completed, twin: scoreOf("twin"), naive: scoreOf("naive") };
}
