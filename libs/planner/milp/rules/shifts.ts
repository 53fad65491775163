import { ALWAYS, type Calendar } from "#model/calendar";
import { groupBy } from "#model/collections";
import { runTime } from "#model/product";
import type { Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { calendarsOf, type Hours } from "../hours.js";
import { not, total, type Expr } from "../linear.js";

/**
 * work(end) − work(start) = length, on the clock of the run's calendar
 * work(start) − work(setup start) = setup, on that of the setup's
 * A run starts and ends in working time, and end − start = length unless it may pause.
 *
 * A model without `hours` has one work clock for all, which only approximates this.
 */
export function shifts(model: Formulation): void {
  const { lp, hours, candidates } = model;
  if (!hours) {
    if (calendarsOf(candidates.map(({ option }) => option.mode)).some((calendar) => calendar !== ALWAYS))
      model.approximations.add("shift calendars");
    return;
  }
  // The alternatives for a step's only lot share their times.
  for (const lots of groupBy(candidates, ({ start }) => start).values()) {
    const [{ name, ownSetupStart, start, end }] = lots;
    if (ownSetupStart) {
      lp.atMost(`setup_first(${name})`, ownSetupStart, start.minus(total(lots, ({ setup }) => setup)));
      for (const [calendar, alike] of groupBy(lots, ({ option }) => option.mode.setupCalendar)) {
        const worked = workBetween(hours, calendar, name, ["setup_start", ownSetupStart], ["start", start]);
        equalIfAmong(model, `setup_time(${name})`, worked, "setup", alike, lots);
      }
    }
    if (!lots.some(({ option }) => hours.interrupts(option.mode.calendar))) continue;
    for (const [calendar, alike] of groupBy(lots, ({ option }) => option.mode.calendar)) {
      const worked = workBetween(hours, calendar, name, ["start", start], ["end", end]);
      equalIfAmong(model, `run_time(${name})`, worked, "length", alike, lots);
      const isRunning = total(alike.filter(takesTime), ({ present }) => present);
      lp.atMost(`start_in_shift(${name})`, hours.isOff(`start,${name}`, start, calendar), not(isRunning));
      lp.atMost(`end_in_shift(${name})`, hours.isOff(`end,${name}`, end, calendar), not(isRunning));
    }
    for (const lot of lots.filter((own) => !own.option.mode.pausable || !takesTime(own)))
      lp.atMost(`unbroken(${lot.name})`, end, start.plus(lot.length), [lot.present]);
  }
}

function takesTime({ option, least }: Candidate): boolean {
  return runTime(option.mode, least) > 0;
}

type NamedTime = readonly [name: string, time: Expr];

function workBetween(hours: Hours, calendar: Calendar, lot: string, from: NamedTime, to: NamedTime): Expr {
  const [first, last] = [from, to].map(([name, time]) => hours.workAt(`${name},${lot}`, time, calendar));
  return last.minus(first);
}

/** The working time is that of one of `some`, unless another of `all` is present. */
function equalIfAmong(
  { lp }: Formulation,
  row: string,
  worked: Expr,
  key: "setup" | "length",
  some: readonly Candidate[],
  all: readonly Candidate[],
): void {
  const wanted = total(some, (lot) => lot[key]);
  if (some.length === all.length) return lp.equal(row, worked, wanted);
  lp.atLeast(row, worked, wanted);
  lp.atMost(row, worked, wanted, [total(some, ({ present }) => present)]);
}
