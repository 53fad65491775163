import type { Clock } from "./clock.js";
import { InputError, type Path } from "./input-error.js";

export interface Interval {
  from: number;
  to: number;
}

/** Sorted, with those that overlap or touch joined. */
export function mergeIntervals(intervals: readonly Interval[]): Interval[] {
  const merged: Interval[] = [];
  for (const { from, to } of intervals.toSorted((a, b) => a.from - b.from)) {
    const last = merged.at(-1);
    if (last && from <= last.to) last.to = Math.max(last.to, to);
    else merged.push({ from, to });
  }
  return merged;
}

/** An interval as users write it. */
export function readInterval(given: Record<keyof Interval, number | string>, clock: Clock, path: Path): Interval {
  const [from, to] = [clock.time(given.from, [...path, "from"]), clock.time(given.to, [...path, "to"])];
  if (to <= from) throw new InputError([...path, "to"], `${given.to} is not after the interval's start ${given.from}`);
  return { from, to };
}

/** What is left of the intervals outside the cuts. Both must be sorted and disjoint. */
export function withoutIntervals(intervals: readonly Interval[], cuts: readonly Interval[]): Interval[] {
  const left: Interval[] = [];
  let first = 0;
  for (const interval of intervals) {
    let { from } = interval;
    while (first < cuts.length && cuts[first].to <= from) first++;
    for (let at = first; at < cuts.length && cuts[at].from < interval.to; at++) {
      if (cuts[at].from > from) left.push({ from, to: cuts[at].from });
      from = cuts[at].to;
    }
    if (from < interval.to) left.push({ from, to: interval.to });
  }
  return left;
}
