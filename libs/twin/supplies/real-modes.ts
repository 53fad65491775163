import { isWorking, workBetween } from "#model/calendar";
import { sum } from "#model/collections";
import { figuresOf, modeIn, modeWith, runTime, type Mode, type Step } from "#model/product";
import { exceedsPlant, type Need } from "#model/resource";
import type { Shop } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { workOf } from "#model/work";
import { hasBegun, type FloorLot, type OpenOrder } from "#simulation/state";
import { lastSpell, type Run } from "../shadow/runs.js";
import { presentWith } from "./skills.js";

// A real floor's reports name no mode, and do not ask whether anybody is there.

/** A lot that starts so many minutes before its people are due, or fewer, has them. */
const EARLY_MINUTES = 15;

/** The twin's lot for a run that it has heard of before. */
export function lotOfRun({ lots, past = [] }: OpenOrder, run: Run): FloorLot | undefined {
  const [{ seenAt }, { heardAt }] = [run.spells[0], lastSpell(run)];
  const there = [...lots, ...past].filter(
    (lot) => lot.step === run.step && lot.machine === run.machine && hasBegun(lot) && lot.totals,
  );
  return (
    there.find(({ start }) => start === seenAt) ??
    there.find(({ start, end, phase }) => start <= heardAt && (end > seenAt || end === heardAt || phase === "running"))
  );
}

/** The mode of a run that is new: as it was planned for that machine, and else the first that the plant can staff. */
export function modeOfNewRun(
  shop: Shop,
  { order, lots }: OpenOrder,
  step: Step,
  run: Run,
  modes: readonly Mode[],
): Mode {
  const there = lots.filter((lot) => lot.step === step.id && lot.machine === run.machine);
  const planned = there.sort((a, b) => Number(hasBegun(a)) - Number(hasBegun(b)) || a.start - b.start).at(0);
  const mode = (planned && modeIn(step, planned)) ?? modes.find((own) => !own.runNeeds.some(exceedsPlant)) ?? modes[0];
  const { details } = mode;
  if (!details) return mode;
  const { start } = run.spells[0];
  const length = runTime(mode, planned?.quantity ?? workOf(order, step).rest);
  const missing = mode.runNeeds.filter((need) => start !== undefined && isDoneWithout(shop, mode, need, start, length));
  // What an order's progress has under way has its materials.
  const uses = run.reportedIn === undefined && run.statedIn !== undefined ? [] : details.uses;
  if (missing.length === 0 && uses.length === details.uses.length) return mode;
  const needs = details.needs.filter(({ resource }) => !missing.some(({ skill }) => skill.id === resource));
  return modeWith({ ...figuresOf(mode), details: { ...details, needs, uses } }, step, mode.machine, shop.supplies);
}

/** The floor is right, so a lot that starts while its people are away, or long before their shift, has somebody else. */
function isDoneWithout(
  { clock, supplies }: Shop,
  { machine }: Mode,
  need: Need,
  start: number,
  length: number,
): boolean {
  const { skill, amount } = need;
  if (skill.isTool || presentWith(skill, start) >= amount - NOISE) return false;
  const staffed = supplies.calendarFor(machine.calendar, [need]);
  const wait = workBetween(machine.calendar, start, Math.max(start, staffed.startOf(staffed.workAt(start))));
  const onShift = sum(skill.resources, ({ calendar, count }) => (isWorking(calendar, start) ? count : 0));
  return wait > Math.max((EARLY_MINUTES * 60) / clock.secondsPerUnit, onShift >= amount - NOISE ? 0 : length);
}
