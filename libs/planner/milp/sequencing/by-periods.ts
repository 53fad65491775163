import { greatest, groupBy, least, lookUp, sum } from "#model/collections";
import { InputError } from "#model/input-error";
import { runTime } from "#model/product";
import { NOISE, shown } from "#model/tolerance";
import type { Task } from "../../schedule/task.js";
import { taskName, type Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { total, ZERO, type Expr } from "../linear.js";

/** Beyond this many binaries, the model would not fit into the solver's memory. */
const MOST_BINARIES = 150_000;
/** Times are cut into periods no shorter than one in so many clock units. */
const FINEST = 600;

/** A lot's times, counted in periods. */
interface Dated {
  readonly lot: Candidate;
  readonly length: number;
  /** It can start from `first` to `last`. */
  readonly first: number;
  readonly last: number;
  /** 1 if it is present, and has started by the beginning of the period. */
  hasStarted(period: number): Expr;
}

/**
 * Bowman's formulation: a binary for each lot and period. It needs no big M, and so has the strongest LP.
 *
 * started(lot, t) ≥ started(lot, t − 1), and start = Σ t · (started(lot, t) − started(lot, t − 1))
 * Σ over a machine's lots of started(lot, t) − started(lot, t − length) ≤ 1
 * started(consumer, t) ≤ started(input, t − length)
 *
 * The period divides every run time and release. Some best plan then starts each lot at the beginning of one.
 */
export function byPeriods(model: Formulation): void {
  const { candidates, lp } = model;
  const period = periodOf(model);
  const spans = candidates.map((lot) => {
    const { earliest, latest } = model.timeWindowOf(lot.task);
    const length = Math.round(runOf(lot) / period);
    return {
      lot,
      length,
      first: Math.ceil(earliest / period - NOISE),
      last: Math.floor(latest / period + NOISE) - length,
    };
  });
  const periods = greatest(spans, ({ last, length }) => last + length) - least(spans, ({ first }) => first);
  const binaries = Math.max(
    periods,
    sum(spans, ({ first, last }) => Math.max(0, last - first)),
  );
  if (binaries > MOST_BINARIES) {
    const size = `${binaries} binaries for periods of ${shown(period)}, and can have at most ${MOST_BINARIES}`;
    throw new InputError(
      [],
      `the formulation by periods (Bowman) would need ${size}; round the times, or take fewer orders`,
    );
  }
  const dated = spans.map((span) => withBinaries(model, span, period));
  const byTask = groupBy(dated, ({ lot }) => lot.task);
  for (const [task, lots] of byTask) {
    const starts = total(lots, ({ first, last, hasStarted }) =>
      total(range(first, last), (at) =>
        hasStarted(at)
          .minus(hasStarted(at - 1))
          .times(at * period),
      ),
    );
    lp.equal(`start_in_period(${taskName(task)})`, lots[0].lot.start, starts);
    for (const { from } of task.inputs) afterInput(model, lots, lookUp(byTask, from));
    if (task.outputs.length === 0) lateByPeriods(model, task, lots, period);
  }
  for (const lots of groupBy(dated, ({ lot }) => lot.option.machine).values()) oneInEachPeriod(model, lots);
}

function withBinaries({ lp, schedule, hasHints }: Formulation, span: Omit<Dated, "hasStarted">, period: number): Dated {
  const { lot, first, last } = span;
  const begins = lot.current < 0 ? Infinity : Math.round(schedule.start[lot.current] / period);
  const flags = range(first, last - 1).map((at) =>
    lp.binary(`started(${lot.name},${at})`, hasHints ? at >= begins : undefined),
  );
  const hasStarted = (at: number): Expr => (at < first ? ZERO : (flags[at - first] ?? lot.present));
  if (last < first) lp.equal(`too_long(${lot.name})`, lot.present, 0);
  flags.forEach((flag, at) => lp.atMost(`stays_started(${lot.name},${first + at})`, flag, hasStarted(first + at + 1)));
  return { ...span, hasStarted };
}

function oneInEachPeriod({ lp }: Formulation, lots: readonly Dated[]): void {
  const { id } = lots[0].lot.option.machine;
  for (const at of periodsOf(lots)) {
    const running = total(lots, ({ hasStarted, length }) => hasStarted(at).minus(hasStarted(at - length)));
    lp.atMost(`one_in_period(${id},${at})`, running, 1);
  }
  // A lot of length zero fills no period, but cannot come in the middle of another.
  for (const instant of lots.filter(({ length }) => length === 0)) {
    for (const at of range(instant.first, instant.last)) {
      const across = total(lots, ({ hasStarted, length }) =>
        length > 1 ? hasStarted(at - 1).minus(hasStarted(at - length)) : ZERO,
      );
      const starts = instant.hasStarted(at).minus(instant.hasStarted(at - 1));
      lp.atMost(`between_lots(${instant.lot.name},${at})`, across.plus(starts), 1);
    }
  }
}

function afterInput({ lp }: Formulation, lots: readonly Dated[], inputs: readonly Dated[]): void {
  const name = `${taskName(inputs[0].lot.task)},${lots[0].lot.task.step.id}`;
  for (const at of periodsOf(lots))
    lp.atMost(
      `input_done(${name},${at})`,
      total(lots, ({ hasStarted }) => hasStarted(at)),
      isDone(inputs, at),
    );
}

/** Implied, but it lifts the bound: an order that is late in some of the LP's periods does not make up for it in others. */
function lateByPeriods(model: Formulation, { job }: Task, lots: readonly Dated[], period: number): void {
  const { due } = job.order;
  if (due === undefined) return;
  const late = total(lots, ({ first, last, length, hasStarted }) =>
    total(range(first, last), (at) =>
      hasStarted(at)
        .minus(hasStarted(at - 1))
        .times(Math.max(0, (at + length) * period - due)),
    ),
  );
  model.leastLateness.set(job, late);
}

function isDone(lots: readonly Dated[], at: number): Expr {
  return total(lots, ({ hasStarted, length }) => hasStarted(at - length));
}

/** The longest time that divides all run times and releases. */
function periodOf({ candidates }: Formulation): number {
  let parts = 0;
  for (const lot of candidates) {
    for (const time of [runOf(lot), lot.task.job.earliest]) {
      const own = Math.round(time * FINEST);
      if (Math.abs(time - own / FINEST) > NOISE / 100) {
        const place = `${time} at step ${lot.task.step.id} of ${lot.task.job.order.id}`;
        throw new InputError(
          [],
          `the formulation by periods (Bowman) cannot state times that share no period (${place}); round them`,
        );
      }
      for (let rest = own; rest > 0;) [parts, rest] = [rest, parts % rest];
    }
  }
  return parts > 0 ? parts / FINEST : 1;
}

function runOf({ option, most }: Candidate): number {
  return runTime(option.mode, most);
}

function periodsOf(lots: readonly Dated[]): number[] {
  return range(Math.min(...lots.map(({ first }) => first)), Math.max(...lots.map(({ last }) => last)));
}

function range(first: number, last: number): number[] {
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, at) => first + at);
}
