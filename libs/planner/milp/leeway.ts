import type { Calendar } from "#model/calendar";
import { greatest, least } from "#model/collections";
import { NOISE } from "#model/tolerance";
import type { Schedule } from "../schedule/schedule.js";

/** How far a time may move: `low` ≤ 0 ≤ `high`. */
export interface Leeway {
  readonly low: number;
  readonly high: number;
}

/**
 * How far a lot's start, with its setup, and its end may move, up to `reach`, before one of them leaves its shift or
 * meets a blocked interval. Within that, working time and elapsed time change alike under any calendar.
 */
export function leewayOf(schedule: Schedule, lot: number, reach: number): { start: Leeway; end: Leeway } {
  const { mode, machine } = schedule.optionOf(lot);
  const [setupStart, start, end] = [schedule.setupStart[lot], schedule.start[lot], schedule.end[lot]];
  const blockEnd = greatest(machine.blocked, ({ to }) => (to <= setupStart + NOISE ? to : -Infinity));
  const blockStart = least(machine.blocked, ({ from }) => (from >= end - NOISE ? from : Infinity));
  const running = inShift(mode.calendar, start + NOISE, reach);
  const ending = inShift(mode.calendar, end - NOISE, reach);
  const settingUp = setupStart < start ? inShift(mode.setupCalendar, setupStart + NOISE, reach) : running;
  const opening = Math.max(blockEnd, schedule.earliest[lot]) - setupStart;
  const waiting = schedule.wait[lot] - start;
  return {
    start: {
      low: Math.min(0, Math.max(running.low, settingUp.low, opening, waiting)),
      high: Math.min(running.high, settingUp.high),
    },
    end: { low: ending.low, high: Math.max(0, Math.min(ending.high, blockStart - end)) },
  };
}

function inShift(calendar: Calendar, time: number, reach: number): Leeway {
  let from = time - reach;
  for (let turn = calendar.nextChange(from); turn <= time; turn = calendar.nextChange(turn)) from = turn;
  const to = Math.min(time + reach, calendar.nextChange(time));
  return { low: Math.min(0, from - time + NOISE), high: Math.max(0, to - time - NOISE) };
}
