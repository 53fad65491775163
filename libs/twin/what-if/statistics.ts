// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- jstat ships no types.
/// <reference path="./jstat.d.ts" />
import { sum } from "#model/collections";
import jStat from "jstat";

/** A mean with its 95 % confidence interval. One sample gives none. */
export interface Estimate {
  mean: number;
  low: number | null;
  high: number | null;
}

/** By Student's t. Equal samples give an interval of no width. */
export function estimate(samples: readonly number[]): Estimate {
  const count = samples.length;
  if (count === 1) return { mean: samples[0], low: null, high: null };
  if (samples.every((sample) => sample === samples[0])) return { mean: samples[0], low: samples[0], high: samples[0] };
  const mean = sum(samples, (sample) => sample) / count;
  const variance = sum(samples, (sample) => (sample - mean) ** 2) / (count - 1);
  const margin = jStat.studentt.inv(0.975, count - 1) * Math.sqrt(variance / count);
  return { mean, low: mean - margin, high: mean + margin };
}

/** The least sample that at least this share of them do not exceed. */
export function quantile(samples: readonly number[], share: number): number {
  return samples.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(share * samples.length - 1e-9) - 1)];
}
