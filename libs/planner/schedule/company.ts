import type { Mode, Step } from "#model/product";
import { NOISE, TOLERANCE } from "#model/tolerance";
import type { Schedule } from "./schedule.js";

/** Whether the two steps' ranges have a common value for every condition. */
export function shareConditions(a: Step, b: Step): boolean {
  if (a.conditions.size === 0 || b.conditions.size === 0) return true;
  for (const [name, [low, high]] of a.conditions) {
    const other = b.conditions.get(name);
    if (other && (other[0] > high || other[1] < low)) return false;
  }
  return true;
}

/** Lots by number, as a Schedule has them. */
export interface SizedLots {
  readonly quantity: ArrayLike<number>;
  optionOf(lot: number): { readonly mode: Mode };
}

/** Whether the first `count` of these lots may be in their multi-order machine at once. */
export function fitTogether(schedule: SizedLots, lots: ArrayLike<number>, count: number): boolean {
  if (count < 2) return true;
  const { machine } = schedule.optionOf(lots[0]).mode;
  let load = 0;
  for (let at = 0; at < count; at++) {
    const { mode } = schedule.optionOf(lots[at]);
    load += mode.size * schedule.quantity[lots[at]];
    // Ranges on a line have a common value as soon as every two of them have.
    for (let other = 0; other < at && mode.step.conditions.size > 0; other++) {
      if (!shareConditions(mode.step, schedule.optionOf(lots[other]).mode.step)) return false;
    }
  }
  if (load > machine.capacity + TOLERANCE / 10) return false;
  for (const families of machine.forbidden) {
    let present = 0;
    for (const family of families) {
      let at = 0;
      while (at < count && schedule.optionOf(lots[at]).mode.step.family !== family) at++;
      if (at < count) present++;
    }
    if (present === families.length) return false;
  }
  return true;
}

/**
 * In a shared machine: `time` if the lot fits in with those up to `last` that are still inside then, or else when the
 * next of them leaves. `company` is room to work in.
 */
export function roomFrom(schedule: Schedule, lot: number, last: number, time: number, company: Int32Array): number {
  const { before, reach, end } = schedule;
  let count = 0;
  let leaves = Infinity;
  company[count++] = lot;
  for (let other = last; other >= 0 && reach[other] > time + NOISE; other = before[other]) {
    if (end[other] <= time + NOISE) continue;
    company[count++] = other;
    leaves = Math.min(leaves, end[other]);
  }
  return fitTogether(schedule, company, count) ? time : leaves;
}

/** The first lot of the load that this one is in. */
export function loadLeader({ before, key }: Schedule, lot: number): number {
  while (before[lot] >= 0 && key[before[lot]] === key[lot]) lot = before[lot];
  return lot;
}

/** Writes the lots of a load into `lots`, and returns how many they are. */
export function collectLoad(schedule: Schedule, member: number, lots: Int32Array): number {
  const { after, key } = schedule;
  let count = 0;
  for (let lot = loadLeader(schedule, member); lot >= 0 && key[lot] === key[member]; lot = after[lot])
    lots[count++] = lot;
  return count;
}
