import { sum } from "#model/collections";
import { mean, median, variance } from "./samples.js";

/** The time that some units took. */
export interface Sample {
  units: number;
  time: number;
}

export interface Rates {
  timePerLot: number;
  timePerUnit: number;
}

const [NONE, BY_UNIT, BY_LOT] = [
  { timePerLot: 0, timePerUnit: 0 },
  { timePerLot: 0, timePerUnit: 1 },
  { timePerLot: 1, timePerUnit: 0 },
];
/** A time this many times the usual, or as small a part of it, is a forgotten terminal or a slip. */
const ODD = 6;
/** Beyond this scatter, small lots would outweigh the large ones that fill the machine. */
const WILD_CV = 0.5;
/** A time for each lot is believed from this many lots on, and if it fits this much better (a likelihood ratio). */
const SECOND_RATE = { lots: 8, gain: 9 };

export function timeFor({ timePerLot, timePerUnit }: Rates, units: number): number {
  return timePerLot + timePerUnit * units;
}

/** Each sample's time over what the rates give it. */
export function ratiosTo(rates: Rates, samples: readonly Sample[]): number[] {
  return samples.map(({ units, time }) => time / timeFor(rates, units));
}

export function withoutOddOnes<Own extends Sample>(samples: Own[]): Own[] {
  if (samples.length < 5) return samples;
  const [byUnit, byLot] = [BY_UNIT, BY_LOT].map((rates) => {
    const ratios = ratiosTo(rates, samples);
    const usual = median(ratios);
    return ratios.map((ratio) => ratio < ODD * usual && ratio > usual / ODD);
  });
  return samples.filter((_, at) => byUnit[at] || byLot[at]);
}

/** The given rates, corrected in whichever way fits best: both alike, or one of them. */
export function correctedRates(given: Rates, samples: readonly Sample[]): Rates {
  if (timeFor(given, 1) === 0) return ratesOf(samples);
  const hasBoth = given.timePerLot > 0 && given.timePerUnit > 0;
  const single = [
    fitted(samples, BY_UNIT, { ...given, timePerUnit: 0 }),
    fitted(samples, BY_LOT, { ...given, timePerLot: 0 }),
  ].filter((own) => hasBoth && own.timePerLot > 0 && own.timePerUnit > 0);
  return [fitted(samples, given), ...single].reduce((a, b) => (misfit(b, samples) < misfit(a, samples) ? b : a));
}

/** A time for each unit, unless the samples plainly show one for each lot, or both. */
export function ratesOf(samples: readonly Sample[]): Rates {
  const gain = (better: Rates, worse: Rates): number =>
    samples.length * Math.log((misfit(worse, samples) + 1e-4) / (misfit(better, samples) + 1e-4));
  const [byUnit, byLot] = [fitted(samples, BY_UNIT), fitted(samples, BY_LOT)];
  const plain = gain(byLot, byUnit) > SECOND_RATE.gain ? byLot : byUnit;
  if (samples.length < SECOND_RATE.lots) return plain;
  // The time for each lot, as a number of units, from far less than the usual lot to far more.
  const usual = median(samples.map(({ units }) => units));
  const mixed = Array.from({ length: 61 }, (_, at) =>
    fitted(samples, { timePerLot: usual * 1.12 ** (at - 35), timePerUnit: 1 }),
  )
    .map((rates) => ({ rates, misfit: misfit(rates, samples) }))
    .reduce((a, b) => (b.misfit < a.misfit ? b : a)).rates;
  return gain(mixed, plain) > SECOND_RATE.gain ? mixed : plain;
}

/** `base`, and as much of `shape` as fits. Where times scatter in proportion to their size, each lot counts the same. */
export function fitted(samples: readonly Sample[], shape: Rates, base: Rates = NONE): Rates {
  const ratesBy = (weightOf: (units: number) => number): Rates => {
    const scale =
      sum(samples, ({ units, time }) => weightOf(units) * (time - timeFor(base, units))) /
      sum(samples, ({ units }) => weightOf(units) * timeFor(shape, units));
    return {
      timePerLot: base.timePerLot + scale * shape.timePerLot,
      timePerUnit: base.timePerUnit + scale * shape.timePerUnit,
    };
  };
  const byHours = ratesBy(() => 1);
  const ratios = ratiosTo(byHours, samples);
  const isWild = !(Math.sqrt(variance(ratios)) < WILD_CV * mean(ratios));
  return isWild ? byHours : ratesBy((units) => timeFor(shape, units) / timeFor(byHours, units) ** 2);
}

/** The scatter of the logarithms, whatever the scale. */
function misfit(rates: Rates, samples: readonly Sample[]): number {
  return variance(ratiosTo(rates, samples).map(Math.log));
}
