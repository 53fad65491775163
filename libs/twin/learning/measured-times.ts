import { cached, groupBy, lookUp, sum } from "#model/collections";
import { routingSpecsOf } from "#model/routings";
import { listOf, MAIN_ROUTING, type ModeSpec, type StepSpec } from "#model/scenario";
import type { Shop } from "#model/shop";
import type { TimeFigure } from "./figures.js";
import { differFrom, mean, median, roughly } from "./samples.js";
import type { Stint } from "./stints.js";
import {
  correctedRates,
  fitted,
  ratesOf,
  ratiosTo,
  timeFor,
  withoutOddOnes,
  type Rates,
  type Sample,
} from "./time-fits.js";

/** A given figure gives way to this many bookings, or to this many lots if they plainly differ from it. */
export const ENOUGH = { bookings: 30, lots: 5 };
/** A step that has a setup on fewer of its lots than this has none. */
const SET_UP = 1 / 3;

export interface Measured {
  figures: TimeFigure[];
  /** For each time that rests on enough lots: how long each took, over that time. */
  scatter: number[][];
}

/** One entry of a step's machines. */
interface Entry {
  product: string;
  routing: string;
  step: StepSpec;
  place: string;
  mode: ModeSpec;
  isNew: boolean;
  /** Those of the step on any machine, and on this one. */
  anywhere: Stint[];
  own: Stint[];
}

/** Measures the times of the products' steps. `isNew` says which entries have none yet. */
export function measureTimes(
  shop: Shop,
  stints: readonly Stint[],
  isNew: (product: string, step: string, machine: string) => boolean = () => false,
): Measured {
  const meter = new Meter(shop, stints);
  const byStep = groupBy(stints, ({ product, routing, step }) => [product, routing, step].join("\n"));
  const routings = shop.scenario.products.flatMap((spec) =>
    routingSpecsOf(spec).map(({ id, steps }) => ({ product: spec.id, routing: id, steps })),
  );
  for (const { product, routing, steps } of routings) {
    for (const step of steps) {
      const anywhere = byStep.get([product, routing, step.id].join("\n")) ?? [];
      const byPlace = groupBy(anywhere, ({ machine }) =>
        Object.hasOwn(step.machines, machine) ? machine : lookUp(shop.machineById, machine).workshop,
      );
      for (const [place, modes] of Object.entries(step.machines)) {
        const [mode, other] = listOf(modes);
        const own = byPlace.get(place) ?? [];
        const isUntimed = routing === MAIN_ROUTING && isNew(product, step.id, place);
        const entry = { product, routing, step, place, mode, isNew: isUntimed, anywhere, own };
        // A booking does not say in which mode it ran, nor whether it stayed longer to fit a load.
        if (other || mode.maxTime) continue;
        meter.measureRun(entry);
        meter.measureSetup(entry);
      }
    }
  }
  return meter;
}

/** A floor without scatter needs no more than two. */
function areAlike(samples: readonly Sample[]): boolean {
  return samples.length > 1 && ratiosTo(ratesOf(samples), samples).every((ratio) => Math.abs(ratio - 1) < 0.01);
}

class Meter implements Measured {
  readonly figures: TimeFigure[] = [];
  readonly scatter: number[][] = [];
  /** By step id, whatever the product. */
  private readonly namesakes: Map<string, Stint[]>;
  private readonly usualRates = new Map<string, Rates>();

  constructor(
    private readonly shop: Shop,
    stints: readonly Stint[],
  ) {
    this.namesakes = groupBy(stints, ({ step }) => step);
  }

  measureRun(entry: Entry): void {
    const { mode, isNew } = entry;
    const own = this.samplesOf(entry.own);
    const isAlone = !isNew || own.length >= ENOUGH.lots || areAlike(own);
    const samples = isAlone ? own : this.samplesOf(entry.anywhere);
    if (!isNew && samples.length === 0) return;
    const rates = isNew ? this.firstRates(entry, samples) : correctedRates(mode, samples);
    if (isAlone && samples.length >= ENOUGH.lots) this.scatter.push(ratiosTo(rates, samples));
    const isClear = timeFor(mode, 1) === 0 || differFrom(ratiosTo(mode, samples), 1);
    for (const figure of ["timePerUnit", "timePerLot"] as const)
      if (rates[figure] > 0 || mode[figure] > 0)
        this.add(
          entry,
          figure,
          rates[figure],
          sum(own, ({ runs }) => runs),
          samples.length,
          isClear,
        );
  }

  measureSetup(entry: Entry): void {
    const { step, mode, isNew } = entry;
    if (this.shop.machineById.get(entry.place)?.kind === "shared") return;
    // After its own family, or one that the changeovers list, a lot has another setup than the step's.
    const isPlain = ({ machine, before, family, runs }: Stint): boolean => {
      if (before?.family === undefined || family === undefined) return runs > 0;
      const listed = lookUp(this.shop.machineById, machine).changeovers.get(before.family)?.get(family)?.time;
      return runs > 0 && before.family !== family && listed === undefined;
    };
    const own = entry.own.filter(isPlain);
    const wider = entry.anywhere.length > 0 ? entry.anywhere : (this.namesakes.get(step.id) ?? []);
    const plain = isNew && own.length < ENOUGH.lots ? wider.filter(isPlain) : own;
    const set = plain.filter(({ setup }) => setup > 0);
    if (set.length === 0 || (mode.setup === 0 && set.length < SET_UP * plain.length)) return;
    const times = withoutOddOnes(set.map(({ setup }) => ({ units: 1, time: setup }))).map(({ time }) => time);
    // Where most setups take the same time, the others are changeovers that nobody has listed.
    const usual = median(times);
    const alike = times.filter((time) => Math.abs(time - usual) <= 0.02 * usual);
    const found = mean(2 * alike.length > times.length ? alike : times);
    const bookings = sum(own, ({ setups }) => setups);
    this.add(entry, "setup", found, bookings, times.length, differFrom(times, mode.setup));
  }

  /** A few lots cannot tell a time for each unit from one for each lot, so the step's other products decide that. */
  private firstRates({ step }: Entry, samples: readonly Sample[]): Rates {
    if (samples.length >= ENOUGH.lots || areAlike(samples)) return ratesOf(samples);
    const usual = cached(this.usualRates, step.id, () => {
      const all = this.namesakes.get(step.id) ?? [];
      const counted = this.samplesOf(all);
      // A single piece, such as a first-off or a repair, says nothing of how the time grows with more.
      return sum(counted, ({ units }) => units) > 1
        ? ratesOf(counted)
        : { timePerLot: mean(all.map(({ time }) => time)) || 0, timePerUnit: 0 };
    });
    return samples.length === 0 ? usual : fitted(samples, usual);
  }

  /** In the terms of the scenario, which divides its times by a machine's efficiency. */
  private samplesOf(stints: readonly Stint[]): (Sample & Pick<Stint, "runs">)[] {
    const samples = stints
      .filter(({ units, time }) => units > 0 && time > 0)
      .map(({ machine, units, time, runs }) => ({
        units,
        time: time * lookUp(this.shop.machineById, machine).efficiency,
        runs,
      }));
    return withoutOddOnes(samples);
  }

  private add(
    { product, routing, step, place, mode, isNew }: Entry,
    figure: TimeFigure["figure"],
    found: number,
    bookings: number,
    lots: number,
    differs: boolean,
  ): void {
    const isClear = differs && lots >= ENOUGH.lots;
    this.figures.push({
      figure,
      product,
      ...(routing !== MAIN_ROUTING && { routing }),
      step: step.id,
      machine: place,
      given: isNew ? null : mode[figure],
      found: roughly(found),
      bookings,
      lots,
      isClear,
      isTaken: isNew || isClear || (bookings >= ENOUGH.bookings && lots >= ENOUGH.lots),
    });
  }
}
