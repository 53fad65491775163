import { workBetween } from "#model/calendar";
import { groupBy, sum } from "#model/collections";
import type { Interval } from "#model/interval";
import type { Machine } from "#model/machine";
import { holdsOne, isWalkIn } from "#planner/capacity/kinds";
import type { FloorLot } from "#simulation/state";
import type { Plant } from "../plant.js";
import { jobsOf } from "../supplies/jobs.js";

/** The share of its machine that a lot takes, and when. */
export interface Occupation extends Interval {
  readonly lot: FloorLot;
  readonly machine: Machine;
  readonly amount: number;
}

/** A shared machine without a capacity is never full, so it has no load to speak of. */
export function canBeFull(machine: Machine): boolean {
  return !isWalkIn(machine) || machine.capacity < Infinity;
}

/** What the open orders still take of the machines, from `now` on. */
export function occupationsOf({ shop, state }: Plant, now: number): Occupation[] {
  const jobs = jobsOf(shop, state.orders.values()).filter(({ lot, mode }) => lot.end > now && canBeFull(mode.machine));
  const loads = groupBy(jobs, ({ lot, mode }) => (holdsOne(mode.machine) ? lot : `${lot.start} ${lot.machine}`));
  return [...loads.values()].flatMap((load) =>
    load.map(({ lot, mode: { machine, size } }) => ({
      lot,
      machine,
      amount: isWalkIn(machine) ? (lot.quantity * size) / machine.capacity : 1 / load.length,
      from: Math.max(now, lot.setupStart),
      to: lot.end,
    })),
  );
}

/** By machine: how long its planned work would last in its shifts, if it never stood idle. */
export function backlogsOf(plant: Plant, now: number): Map<Machine, number> {
  const byMachine = groupBy(occupationsOf(plant, now), ({ machine }) => machine);
  return new Map(
    [...byMachine].map(([machine, own]) => {
      const { calendar } = machine;
      const work = sum(own, ({ amount, from, to }) => amount * workBetween(calendar, from, to));
      return [machine, work > 0 ? calendar.endOf(calendar.workAt(now) + work) - now : 0];
    }),
  );
}
