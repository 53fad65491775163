import { workBetween } from "../calendar.js";
import { greatest, least, sum } from "../collections.js";
import type { Machine } from "../machine.js";
import { setupTime } from "../product.js";
import { shown, TOLERANCE } from "../tolerance.js";
import { isPastCalendar, type LinkedLot, type Sequences } from "./layout.js";
import type { Report } from "./violation.js";

export function machineRules(layout: Sequences, machine: Machine, lots: readonly LinkedLot[], report: Report): void {
  if (machine.kind === "single") singleMachine(layout, machine, lots, report);
  else multiOrderMachine(machine, lots, report);
}

/** A lot that `progress` has under way comes first on its machine. */
export function underWayFirst(layout: Sequences, report: Report): void {
  if (!layout.orders.some(({ progress }) => progress)) return;
  for (const { id, mode, start } of layout.lots.filter((lot) => lot.mode.isUnderWay && !lot.begun)) {
    const ahead = layout
      .lotsOn(mode.machine)
      .find((other) => !other.begun && !other.mode.isUnderWay && other.start < start - TOLERANCE);
    if (ahead) report("under-way", id, `lot ${id} is under way on ${mode.machine.id}, but ${ahead.id} goes first`);
  }
}

function singleMachine(layout: Sequences, machine: Machine, lots: readonly LinkedLot[], report: Report): void {
  let busy = 0;
  let latest: LinkedLot | undefined;
  for (const lot of lots) {
    const given = workBetween(lot.mode.setupCalendar, lot.setupStart, lot.start);
    busy += given + workBetween(lot.mode.calendar, lot.start, lot.end);
    if (!lot.begun) {
      if (latest && lot.setupStart < latest.end - TOLERANCE) {
        report("overlap", lot.id, `lots ${latest.id} and ${lot.id} are on ${machine.id} at the same time`);
      }
      const needed = setupTime(lot.mode, lot.prepared);
      if (Math.abs(given - needed) > TOLERANCE && !isPastCalendar(lot, layout)) {
        report("setup", lot.id, `lot ${lot.id} has a setup of ${shown(given)}, but needs ${shown(needed)}`);
      }
      if (machine.capacity < Infinity) capacity(machine, [lot], () => `lot ${lot.id}`, report);
    }
    if (!latest || lot.end > latest.end) latest = lot;
  }
  if (busy < machine.minBusy - TOLERANCE) tooIdle(machine, `is busy for ${shown(busy)}`, report);
  if (busy > machine.maxBusy + TOLERANCE) tooBusy(machine, busy, report);
}

function multiOrderMachine(machine: Machine, lots: readonly LinkedLot[], report: Report): void {
  // What a machine holds grows only when a lot starts, so those are the moments to look at.
  let inside: LinkedLot[] = [];
  for (const lot of lots) {
    if (lot.start - lot.setupStart > TOLERANCE) {
      report("setup", lot.id, `lot ${lot.id} has a setup, but ${machine.id} is a ${machine.kind} machine`);
    }
    const joinsLoad = lot.end - lot.start > TOLERANCE;
    if (joinsLoad) inside = [...inside.filter(({ end }) => end > lot.start + TOLERANCE), lot];
    if (!lot.begun) together(machine, joinsLoad ? inside : [lot], lot, report);
  }
  const longest = Math.max(
    0,
    greatest(lots, ({ start, end }) => end - start),
  );
  if (longest < machine.minBusy - TOLERANCE) tooIdle(machine, `has no lot longer than ${shown(longest)}`, report);
  const [first, last] = [least(lots, ({ start }) => start), greatest(lots, ({ end }) => end)];
  const blocked = sum(machine.blocked, ({ from, to }) => Math.max(0, Math.min(to, last) - Math.max(from, first)));
  if (last - first - blocked > machine.maxBusy + TOLERANCE) tooBusy(machine, last - first - blocked, report);
}

function together(machine: Machine, inside: LinkedLot[], newest: LinkedLot, report: Report): void {
  const steps = inside.map(({ mode }) => mode.step);
  const who = (): string =>
    `${inside.length > 1 ? "lots" : "lot"} ${inside.map(({ id }) => id).join(", ")} at ${shown(newest.start)}`;
  capacity(machine, inside, who, report);
  for (const [name, [low, high]] of newest.mode.step.conditions) {
    const ranges = steps.map(({ conditions }) => conditions.get(name) ?? [low, high]);
    if (greatest(ranges, (range) => range[0]) > least(ranges, (range) => range[1])) {
      report("conditions", machine.id, `no ${name} on ${machine.id} suits ${who()}`);
    }
  }
  for (const families of machine.forbidden) {
    if (families.every((family) => steps.some((step) => step.family === family))) {
      report("forbidden", machine.id, `${machine.id} may not hold ${families.join(" with ")}, but has ${who()}`);
    }
  }
  const apart = (lot: LinkedLot): number =>
    Math.max(Math.abs(lot.start - newest.start), Math.abs(lot.end - newest.end));
  if (machine.kind === "batch" && greatest(inside, apart) > TOLERANCE) {
    report("load", machine.id, `${who()} overlap on ${machine.id}, but do not start and end together`);
  }
}

function capacity(machine: Machine, lots: LinkedLot[], who: () => string, report: Report): void {
  const load = sum(lots, ({ quantity, mode }) => quantity * mode.size);
  if (load > machine.capacity + TOLERANCE) {
    const message = `${machine.id} has a capacity of ${shown(machine.capacity)}, but holds ${shown(load)} with ${who()}`;
    report("capacity", machine.id, message);
  }
}

function tooIdle(machine: Machine, fact: string, report: Report): void {
  report("busy", machine.id, `${machine.id} ${fact}, but its minBusy is ${shown(machine.minBusy)}`);
}

function tooBusy(machine: Machine, busy: number, report: Report): void {
  report("busy", machine.id, `${machine.id} is busy for ${shown(busy)}, but its maxBusy is ${shown(machine.maxBusy)}`);
}
