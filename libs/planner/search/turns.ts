import { NOISE } from "#model/tolerance";
import { justAfter } from "../capacity/sequence.js";
import { earliestTargetKey, justBefore, latestSourceKey, pullSources, pushTargets } from "../schedule/keys.js";
import type { Schedule } from "../schedule/schedule.js";

/** Gives a lot the turn behind another on its machine, or for -1 the first. False if a fixed lot stands in the way. */
export function insertAfter(schedule: Schedule, lot: number, ahead: number): boolean {
  linkAfter(schedule, lot, ahead);
  return straighten(schedule, lot);
}

/**
 * Links the lot after another, with a key that lies between its sources' and targets' if that can be had.
 * Deliberate waiting stays with the place in the queue, not with the lot.
 */
export function linkAfter(schedule: Schedule, lot: number, ahead: number): void {
  const { key, after, wait } = schedule;
  if (wait[lot] > 0) {
    if (
      after[lot] >= 0 &&
      wait[after[lot]] === 0 &&
      schedule.isFree(after[lot]) &&
      isDirectlyBehind(schedule, after[lot])
    )
      schedule.setWait(after[lot], wait[lot]);
    schedule.setWait(lot, 0);
  }
  schedule.unlink(lot);
  let next = ahead < 0 ? schedule.first[schedule.machine[lot]] : after[ahead];
  while (ahead >= 0 && next >= 0 && key[next] === key[ahead]) next = after[next];
  const low = ahead < 0 ? -Infinity : key[ahead];
  const high = next < 0 ? Infinity : key[next];
  const from = Math.max(low, latestSourceKey(schedule, lot));
  const to = Math.min(high, earliestTargetKey(schedule, lot));
  let chosen: number;
  if (from >= high) chosen = Math.max(justBefore(high), (low + high) / 2);
  else if (to <= low) chosen = Math.min(justAfter(low), (low + high) / 2);
  else if (from === -Infinity) chosen = Math.min(key[lot], to - 1);
  else if (to === Infinity) chosen = Math.max(key[lot], from + 1);
  else chosen = (from + to) / 2;
  schedule.link(lot, chosen);
}

/** Moves the lot's sources and targets as far as it takes to keep them before and after it. */
export function straighten(schedule: Schedule, lot: number): boolean {
  if (!pullSources(schedule, lot)) return false;
  pushTargets(schedule, lot);
  return true;
}

/** Whether the machine is not idle between the lot and the one ahead of it. */
export function isDirectlyBehind({ before, setupStart, end }: Schedule, lot: number): boolean {
  return before[lot] >= 0 && setupStart[lot] <= end[before[lot]] + NOISE;
}
