import type { Booking } from "#model/booking";
import { DAY_MS, type Clock } from "#model/clock";
import { greatest, groupBy, sum } from "#model/collections";
import { WEEKDAYS, type CalendarSpec } from "#model/scenario";

/** Half hours. */
const SLOTS = 48;
const SLOT_MS = DAY_MS / SLOTS;
/** A time of day, or a weekday, is worked if it has this share of the work of the busiest. */
const WORKED = { slot: 0.15, day: 0.2 };
/** A shorter gap in the work is no break. */
const LEAST_BREAK_SLOTS = 3;
/** With so many bookings, chance leaves no day short, and no time of this length without a start or an end. */
const PLENTY = { bookings: 100, silentSlots: 10 };

/**
 * The weekly shifts in which these bookings lie; undefined for all the time, or if they span less than a week. Bookings
 * may run through nights and weekends, so work counts only at times when some begin or end.
 */
export function shiftsOf(bookings: readonly Booking[], clock: Clock): CalendarSpec["shifts"] | undefined {
  const spans = bookings.map(({ start, end = start }) => [slotAt(clock, start), slotAt(clock, end)]);
  if (greatest(spans, ([, to]) => to) + greatest(spans, ([from]) => -from) < 6 * SLOTS) return undefined;
  const [work, edges] = [0, 1].map(() => Array.from({ length: 7 }, () => new Array<number>(SLOTS).fill(0)));
  const add = (grid: number[][], slot: number, amount: number): void =>
    void (grid[Math.floor(slot / SLOTS) % 7][slot % SLOTS] += amount);
  for (const [from, to] of spans) {
    for (const edge of [from, Math.max(from, to - 1e-3)]) add(edges, Math.floor(edge), 1);
    for (let slot = Math.floor(from); slot < Math.min(to, from + 7 * SLOTS); slot++)
      add(work, slot, Math.min(to, slot + 1) - Math.max(from, slot));
  }
  const isPlenty = bookings.length >= PLENTY.bookings;
  const bySlot = (grid: number[][]): number[] => grid[0].map((_, slot) => sum(grid, (day) => day[slot]));
  const byDay = (grid: number[][]): number[] => grid.map((day) => sum(day, (own) => own));
  const above = (amounts: number[], share: number): boolean[] =>
    amounts.map((amount) => amount > share * Math.max(...amounts));
  const isHeard = bridged(above(bySlot(edges), 0), PLENTY.silentSlots);
  const slots = bridged(above(bySlot(work), WORKED.slot), LEAST_BREAK_SLOTS).map(
    (isWorked, slot) => isWorked && (isHeard[slot] || !isPlenty),
  );
  const days = above(byDay(work), WORKED.day).map((isWorked, day) => isWorked && byDay(edges)[day] > 0);
  const week = days.map((isWorked, day) => {
    const isUsed = bridged(above(work[day], 0), PLENTY.silentSlots);
    return slots.map((isOpen, slot) => isWorked && isOpen && (isUsed[slot] || !isPlenty));
  });
  if (week.flat().every(Boolean) || !week.flat().some(Boolean)) return undefined;
  const stretches = week.flatMap((open, day) =>
    open.flatMap((isOpen, slot) =>
      isOpen && !open[slot - 1] ? [{ day, from: timeOf(slot), to: timeOf([...open, false].indexOf(false, slot)) }] : [],
    ),
  );
  return [...groupBy(stretches, ({ from, to }) => from + to).values()].map((alike) => ({
    days: alike.map(({ day }) => WEEKDAYS[day]),
    from: alike[0].from,
    to: alike[0].to,
  }));
}

/** Local time in slots since a Monday long ago. */
function slotAt(clock: Clock, time: number): number {
  // 1 January 1970 was a Thursday.
  return clock.wallOf(time) / SLOT_MS + 3 * SLOTS;
}

/** With the gaps filled that are shorter than this, round the clock. */
function bridged(isOn: readonly boolean[], length: number): boolean[] {
  const distance = (from: number, way: number): number => {
    let steps = 0;
    while (steps < SLOTS && !isOn[(from + way * steps + SLOTS) % SLOTS]) steps++;
    return steps;
  };
  return isOn.map((_, slot) => distance(slot, 1) + distance(slot, -1) <= length);
}

function timeOf(slot: number): string {
  return `${String(Math.floor(slot / 2)).padStart(2, "0")}:${slot % 2 ? "30" : "00"}`;
}
