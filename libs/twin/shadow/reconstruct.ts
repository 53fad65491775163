import { least, lookUp, sum } from "#model/collections";
import type { Order } from "#model/order";
import { demandOf } from "#model/work";
import { runTime, type Mode, type Step } from "#model/product";
import { productOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import type { FloorLot } from "#simulation/state";
import type { FloorReport } from "../events.js";
import type { Plant } from "../plant.js";
import { runsOf, type ReportedRun } from "./runs.js";

/** A lot that has begun, as far as it can be told. `end` is missing while it runs. */
export interface Fact {
  mode: Mode;
  quantity: number;
  scrap: number;
  start: number;
  end?: number;
  /** The units done by `countedAt`, if the floor has said. */
  counted?: { units: number; at: number };
  /** Whether its quantity is a guess. */
  isEstimate: boolean;
}

const goodOf = (facts: readonly Fact[]): number => sum(facts, ({ quantity, scrap }) => quantity - scrap);

/**
 * An order's begun lots, by step, from all of its reports. Where they are silent, sizes come from the lots that the
 * twin has now, and work that a later step must have used is taken to be done.
 */
export function reconstruct(
  plant: Plant,
  order: Order,
  reports: readonly FloorReport[],
  current: readonly FloorLot[],
): Fact[][] {
  const { steps } = productOf(plant.shop, order);
  const facts: Fact[][] = [];
  // Scrap further on has to be made again here.
  const scrapOf = (step: Step): number => sum(runs[step.index], ({ scrap = 0 }) => scrap);
  const lost = (step: Step): number => sum(step.outputs, ({ to, ratio }) => ratio * (scrapOf(to) + lost(to)));
  const runs = steps.map((step) => {
    const holdsSeveral = (machine: string): boolean =>
      step.lots.perMachine > 1 && lookUp(step.modes, machine).machine.kind !== "single";
    return runsOf(
      reports.filter((report) => report.step === step.id),
      holdsSeveral,
    );
  });
  for (const step of steps) {
    const known = current.filter((lot) => lot.step === step.id);
    facts.push(sized(plant, step, demandOf(order, step) + lost(step), runs[step.index], known, facts));
  }
  for (const step of steps.toReversed()) supply(step, facts, current);
  return facts;
}

function sized(
  plant: Plant,
  step: Step,
  demand: number,
  runs: ReportedRun[],
  known: FloorLot[],
  facts: Fact[][],
): Fact[] {
  handOver(plant, step, runs);
  const counted = runs.filter(({ isCounted }) => isCounted);
  let rest = demand - sum(counted, ({ good = 0 }) => good);
  // What its inputs can still supply, where they have been reported at all.
  let supplied =
    least(
      step.inputs.filter(({ from }) => facts[from.index].length > 0),
      ({ from, ratio }) => {
        const elsewhere = sum(from.outputs, (other) =>
          other.to === step ? 0 : other.ratio * sum(facts[other.to.index] ?? [], ({ quantity }) => quantity),
        );
        return (goodOf(facts[from.index]) - elsewhere) / ratio;
      },
    ) - sum(counted, ({ good = 0, scrap = 0 }) => good + scrap);
  let estimates = runs.length - counted.length;
  const unmatched = [...known];
  return runs.flatMap((run): Fact[] => {
    const mode = lookUp(step.modes, run.machine);
    const [twin] = unmatched.splice(
      Math.max(
        0,
        unmatched.findIndex(({ machine }) => machine === run.machine),
      ),
      1,
    );
    const { good = 0, scrap = 0 } = run;
    let quantity = good + scrap;
    if (!run.isCounted) {
      // An end without a start or a count, for a step that is done, is a repeat.
      if (rest <= TOLERANCE && run.start === undefined && run.countedAt === undefined) return [];
      const share =
        estimates-- > 1
          ? Math.min(twin?.quantity ?? rest, rest / (estimates + 1))
          : Math.min(twin?.quantity ?? rest, rest);
      const isPlanned = twin?.machine === run.machine && twin.quantity <= rest + TOLERANCE && estimates === 0;
      const guess = Math.min(isPlanned ? twin.quantity : share, supplied > TOLERANCE ? supplied : Infinity);
      quantity = Math.max(
        quantity,
        step.divisible ? Math.max(guess, TOLERANCE) : Math.max(1, Math.floor(guess + 1e-6)),
      );
      rest -= quantity - scrap;
      supplied -= quantity;
    }
    if (quantity <= 0) return [];
    const sofar = runTime(mode, run.end === undefined ? good + scrap : quantity);
    const start = run.start ?? startBefore(mode, sofar, Math.min(run.end ?? Infinity, run.countedAt ?? run.seenAt));
    const progress = run.countedAt === undefined ? undefined : { units: good + scrap, at: run.countedAt };
    return [{ mode, quantity, scrap, start, end: run.end, counted: progress, isEstimate: !run.isCounted }];
  });
}

/** A step that starts on another machine, while its own is down or it may not be split, has taken its rest along. */
function handOver({ state }: Plant, step: Step, runs: ReportedRun[]): void {
  for (const [at, run] of runs.entries()) {
    const next = runs
      .slice(at + 1)
      .find(({ machine, seenAt }) => machine !== run.machine && seenAt >= (run.countedAt ?? run.seenAt));
    if (run.end !== undefined || !next) continue;
    const { outage, downtimes } = lookUp(state.machines, run.machine);
    const wasDown =
      (outage && outage.since <= next.seenAt) ||
      downtimes.some(({ from, to }) => from <= next.seenAt && next.seenAt <= to);
    if (wasDown || step.lots.max === 1) Object.assign(run, { end: next.seenAt, isCounted: true });
  }
}

/** Makes a step's lots cover what its consumers have used. */
function supply(step: Step, facts: Fact[][], current: readonly FloorLot[]): void {
  const own = facts[step.index];
  const uses = step.outputs.flatMap((input) =>
    facts[input.to.index].map((fact) => ({ fact, input, quantity: input.ratio * fact.quantity })),
  );
  let lacking = sum(uses, ({ quantity }) => quantity) - goodOf(own);
  if (!step.divisible) lacking = Math.ceil(lacking - 1e-6);
  const estimate = own.find(({ isEstimate }) => isEstimate);
  if (lacking > TOLERANCE && estimate) estimate.quantity += lacking;
  else if (lacking > TOLERANCE) {
    const planned = current.findLast((lot) => lot.step === step.id);
    const mode = (planned && step.modes.get(planned.machine)) ?? [...step.modes.values()][0];
    const end =
      own.length > 0 ? Math.max(...uses.map(({ fact }) => fact.start)) : least(uses, ({ fact }) => fact.start);
    own.push({
      mode,
      quantity: lacking,
      scrap: 0,
      start: startBefore(mode, runTime(mode, lacking), end),
      end,
      isEstimate: true,
    });
  }
  // A lot is over once more has been used, in closed production or by finished lots, than the finished ones made.
  let used = 0;
  for (const { fact, input, quantity } of uses.sort((a, b) => a.fact.start - b.fact.start)) {
    const by = input.transferLots === 1 ? fact.start : fact.end;
    if (by === undefined) continue;
    used += quantity;
    for (const open of own.filter(({ end }) => end === undefined)) {
      if (goodOf(own.filter(({ end }) => end !== undefined)) < used - TOLERANCE) open.end = Math.max(open.start, by);
    }
  }
}

function startBefore({ machine: { calendar } }: Mode, work: number, time: number): number {
  return Math.max(0, Math.min(time, calendar.startOf(Math.max(0, calendar.workAt(time) - work))));
}
