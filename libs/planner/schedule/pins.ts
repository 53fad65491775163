import type { Lot } from "#model/plan";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { isWalkIn } from "../capacity/kinds.js";
import type { Pin } from "../problem.js";
import { justBefore, latestSourceKey, pushTargets } from "./keys.js";
import { justAfter } from "../capacity/sequence.js";
import type { Schedule } from "./schedule.js";
import type { Timing } from "./timing.js";

/** How often the lots in a pinned lot's way are put back, since others then move up. */
const ROUNDS = 20;

export function keepsPin(lot: Pick<Lot, "machine" | "start">, { machine, start = lot.start }: Pin): boolean {
  return lot.machine === machine && Math.abs(lot.start - start) <= TOLERANCE;
}

/** Moves a pinned lot to its machine, and ahead of whatever would keep it from its start. It reads keys as times. */
export function moveToPin(schedule: Schedule, lot: number): boolean {
  const pin = schedule.network.pins.get(lot);
  const there = schedule.network.taskOf[lot].choices.filter(({ option }) => option.machine.id === pin?.machine);
  const choice =
    there.find(({ option }) => option.index === schedule.option[lot]) ??
    there.find(({ most }) => most >= schedule.quantity[lot] - NOISE) ??
    there.at(0);
  if (!pin || !choice || schedule.option[lot] < 0) return false;
  if (keepsPin({ machine: schedule.optionOf(lot).machine.id, start: schedule.start[lot] }, pin)) return false;
  schedule.assign(lot, choice.option, schedule.quantity[lot]);
  schedule.setWait(lot, 0);
  makeWay(schedule, lot, pin.start ?? schedule.start[lot], pin.start !== undefined);
  return true;
}

/** Puts back the lots whose people, tools or materials a lot needs for its pinned start, if that brings it nearer. */
export function supplyPin(timing: Timing, lot: number): void {
  const { schedule, ledger } = timing;
  const { pins, taskOf } = schedule.network;
  const { start = Infinity } = pins.get(lot) ?? {};
  const { job } = taskOf[lot];
  const isLate = (): boolean => schedule.option[lot] >= 0 && schedule.start[lot] > start + TOLERANCE;
  const before = ledger.fault;
  for (let round = 0; round < ROUNDS && isLate(); round++) {
    const own = job.tasks.slice(0, taskOf[lot].step.index + 1).flatMap((task) => schedule.freeLotsOf(task));
    const rivals = own.flatMap((waiting) => {
      const others = schedule.capacities
        .awaitedBy(waiting)
        .filter((other) => taskOf[other].job !== job && !pins.has(other));
      // The last of them gives way first, so that few lots move.
      const last = others.sort((a, b) => schedule.key[a] - schedule.key[b]).at(-1);
      return last === undefined ? [] : [[last, waiting]];
    });
    if (rivals.length === 0) break;
    for (const [rival, waiting] of rivals) {
      schedule.link(rival, Math.max(schedule.key[rival], justAfter(schedule.key[waiting])));
      pushTargets(schedule, rival);
    }
    timing.settle();
  }
  if (ledger.fault < before) schedule.commit();
  else timing.rollBack();
}

function makeWay(schedule: Schedule, lot: number, start: number, isUrgent: boolean): void {
  const { network, key, end, before } = schedule;
  for (let flow = network.inflowStart[lot]; isUrgent && flow < network.inflowStart[lot + 1]; flow++) {
    const source = network.flowSource[flow];
    if (schedule.flowQuantity[flow] <= 0 || !schedule.isFree(source) || end[source] + schedule.transit[flow] <= start)
      continue;
    schedule.setWait(source, 0);
    makeWay(schedule, source, start - schedule.transit[flow] - schedule.run[source], true);
  }
  schedule.unlink(lot);
  const { machine, setupTimes } = schedule.optionOf(lot);
  let own = start;
  for (
    let ahead = schedule.lastUpTo(machine.index, start);
    isUrgent && !isWalkIn(machine) && ahead >= 0;
    ahead = before[ahead]
  ) {
    if (!schedule.isFree(ahead) || end[ahead] + setupTimes[schedule.optionOf(ahead).family] <= start) break;
    own = justBefore(key[ahead]);
  }
  let fixed = schedule.last[machine.index];
  while (fixed >= 0 && schedule.isFree(fixed)) fixed = before[fixed];
  schedule.link(
    lot,
    justAfter(Math.max(own - 2e-6, latestSourceKey(schedule, lot), fixed < 0 ? -Infinity : key[fixed])),
  );
  pushTargets(schedule, lot);
}
