import { sum } from "#model/collections";

export function mean(values: readonly number[]): number {
  return sum(values, (value) => value) / values.length;
}

/** The value below which this share of them lies, read between the two nearest. */
export function percentile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const at = share * (sorted.length - 1);
  return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}

/** 0 for fewer than two. */
export function variance(values: readonly number[]): number {
  const middle = mean(values);
  return values.length < 2 ? 0 : sum(values, (value) => (value - middle) ** 2) / (values.length - 1);
}

/** Whether chance cannot explain that their mean is not this value: about Student's test at 95 %. */
export function differFrom(values: readonly number[], value: number): boolean {
  const margin = (2 + 3 / (values.length - 1)) * Math.sqrt(variance(values) / values.length);
  return values.length > 1 && Math.abs(mean(values) - value) > margin;
}

/**
 * The share of some spans that end by a limit. Of one that is cut off, only a least length is known (Kaplan and Meier).
 * Null if none was watched for long enough to tell.
 */
export function shareWithin(spans: readonly { length: number; isCutOff: boolean }[], limit: number): number | null {
  const sorted = spans.toSorted((a, b) => a.length - b.length || Number(a.isCutOff) - Number(b.isCutOff));
  const longest = sorted.at(-1);
  if (!longest || (longest.isCutOff && longest.length < limit)) return null;
  let longer = 1;
  sorted.forEach(({ length, isCutOff }, at) => {
    if (!isCutOff && length <= limit) longer *= 1 - 1 / (sorted.length - at);
  });
  return 1 - longer;
}

/** No figure from a floor is good to more digits. */
export function roughly(value: number): number {
  return Number(value.toPrecision(3));
}
