import { NOISE } from "./tolerance.js";

/**
 * When a machine works. "Work" is a reading of a clock that runs only during shifts, so the working time
 * between two moments is the difference of their readings.
 *
 * Every question has an answer: work for which the shifts leave no time ends at the clock's `end` or after it.
 */
export interface Calendar {
  /** No unbroken working time is longer. */
  readonly longestStretch: number;
  workAt(time: number): number;
  /** The last moment with this reading: where work that follows it begins. */
  startOf(work: number): number;
  /** The first moment with this reading: where work that leads up to it ends. */
  endOf(work: number): number;
  /** The first start, from `time` on, of an unbroken stretch of this length; Infinity if it exceeds `longestStretch`. */
  unbrokenFrom(time: number, duration: number): number;
  /** The next moment after `time` at which to look again whether the machine works. */
  nextChange(time: number): number;
  /** A time from which all weeks are alike until `end`. */
  settledBefore(end: number): number;
}

export const ALWAYS: Calendar = {
  longestStretch: Infinity,
  workAt: (time) => time,
  startOf: (work) => work,
  endOf: (work) => work,
  unbrokenFrom: (time) => time,
  nextChange: () => Infinity,
  settledBefore: () => 0,
};

export function workBetween(calendar: Calendar, from: number, to: number): number {
  return calendar.workAt(to) - calendar.workAt(from);
}

export function isWorking(calendar: Calendar, time: number): boolean {
  return calendar.startOf(calendar.workAt(time)) <= time + NOISE;
}
