import { TOLERANCE } from "#model/tolerance";
import type { Schedule } from "./schedule.js";

/** A lot on another machine, or of another size, misses its pin by this many typical lot times. */
const ELSEWHERE = 1000;

/** How far the pinned lots are from where they are wanted. */
export function pinMiss(schedule: Schedule): number {
  const { pins, typicalTime } = schedule.network;
  let miss = 0;
  for (const [lot, { machine, quantity, start, loose }] of pins) {
    const isThere = schedule.option[lot] >= 0 && schedule.optionOf(lot).machine.id === machine;
    if (!isThere || (!loose && Math.abs(schedule.quantity[lot] - quantity) > TOLERANCE))
      miss += ELSEWHERE * typicalTime;
    else if (start !== undefined) miss += Math.abs(schedule.start[lot] - start);
  }
  return miss;
}
