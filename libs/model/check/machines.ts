import { workBetween } from "../calendar.js";
import { greatest, least, sum } from "../collections.js";
import type { Machine } from "../machine.js";
import { setupTime } from "../product.js";
import { shown, TOLERANCE } from "../tolerance.js";
import { isPastCalendar, type LinkedLot, type Sequences } from "./layout.js";
import { broken, type Violation, type Violations } from "./violation.js";

export function* machines(layout: Sequences): Violations {
  for (const machine of layout.shop.machines) {
    yield* machine.kind === "single"
      ? singleMachine(layout, machine)
      : multiOrderMachine(machine, layout.lotsOn(machine));
  }
}

/** A lot that `progress` has under way comes first on its machine. */
export function* underWayFirst(layout: Sequences): Violations {
  if (!layout.orders.some(({ progress }) => progress)) return;
  for (const { id, mode, start } of layout.lots.filter((lot) => lot.mode.isUnderWay && !lot.begun)) {
    const ahead = layout
      .lotsOn(mode.machine)
      .find((other) => !other.begun && !other.mode.isUnderWay && other.start < start - TOLERANCE);
    if (ahead)
      yield broken("under-way", id, `lot ${id} is under way on ${mode.machine.id}, but ${ahead.id} goes first`);
  }
}

function* singleMachine(layout: Sequences, machine: Machine): Violations {
  let busy = 0;
  let latest: LinkedLot | undefined;
  for (const lot of layout.lotsOn(machine)) {
    const given = workBetween(lot.mode.setupCalendar, lot.setupStart, lot.start);
    busy += given + workBetween(lot.mode.calendar, lot.start, lot.end);
    if (!lot.begun) {
      if (latest && lot.setupStart < latest.end - TOLERANCE) {
        yield broken("overlap", lot.id, `lots ${latest.id} and ${lot.id} are on ${machine.id} at the same time`);
      }
      const needed = setupTime(lot.mode, lot.prepared);
      if (Math.abs(given - needed) > TOLERANCE && !isPastCalendar(lot, layout)) {
        yield broken("setup", lot.id, `lot ${lot.id} has a setup of ${shown(given)}, but needs ${shown(needed)}`);
      }
      if (machine.capacity < Infinity) yield* capacity(machine, [lot], `lot ${lot.id}`);
    }
    if (!latest || lot.end > latest.end) latest = lot;
  }
  if (busy < machine.minBusy - TOLERANCE) yield tooIdle(machine, `is busy for ${shown(busy)}`);
  if (busy > machine.maxBusy + TOLERANCE) yield tooBusy(machine, busy);
}

function* multiOrderMachine(machine: Machine, lots: LinkedLot[]): Violations {
  // What a machine holds grows only when a lot starts, so those are the moments to look at.
  let inside: LinkedLot[] = [];
  for (const lot of lots) {
    if (lot.start - lot.setupStart > TOLERANCE) {
      yield broken("setup", lot.id, `lot ${lot.id} has a setup, but ${machine.id} is a ${machine.kind} machine`);
    }
    const joinsLoad = lot.end - lot.start > TOLERANCE;
    if (joinsLoad) inside = [...inside.filter(({ end }) => end > lot.start + TOLERANCE), lot];
    if (!lot.begun) yield* together(machine, joinsLoad ? inside : [lot], lot);
  }
  const longest = Math.max(
    0,
    greatest(lots, ({ start, end }) => end - start),
  );
  if (longest < machine.minBusy - TOLERANCE) yield tooIdle(machine, `has no lot longer than ${shown(longest)}`);
  const [first, last] = [least(lots, ({ start }) => start), greatest(lots, ({ end }) => end)];
  const blocked = sum(machine.blocked, ({ from, to }) => Math.max(0, Math.min(to, last) - Math.max(from, first)));
  if (last - first - blocked > machine.maxBusy + TOLERANCE) yield tooBusy(machine, last - first - blocked);
}

function* together(machine: Machine, inside: LinkedLot[], newest: LinkedLot): Violations {
  const steps = inside.map(({ mode }) => mode.step);
  const who = `${inside.length > 1 ? "lots" : "lot"} ${inside.map(({ id }) => id).join(", ")} at ${shown(newest.start)}`;
  yield* capacity(machine, inside, who);
  for (const [name, [low, high]] of newest.mode.step.conditions) {
    const ranges = steps.map(({ conditions }) => conditions.get(name) ?? [low, high]);
    if (greatest(ranges, (range) => range[0]) > least(ranges, (range) => range[1])) {
      yield broken("conditions", machine.id, `no ${name} on ${machine.id} suits ${who}`);
    }
  }
  for (const families of machine.forbidden) {
    if (families.every((family) => steps.some((step) => step.family === family))) {
      yield broken("forbidden", machine.id, `${machine.id} may not hold ${families.join(" with ")}, but has ${who}`);
    }
  }
  const apart = (lot: LinkedLot): number =>
    Math.max(Math.abs(lot.start - newest.start), Math.abs(lot.end - newest.end));
  if (machine.kind === "batch" && greatest(inside, apart) > TOLERANCE) {
    yield broken("load", machine.id, `${who} overlap on ${machine.id}, but do not start and end together`);
  }
}

function* capacity(machine: Machine, lots: LinkedLot[], who: string): Violations {
  const load = sum(lots, ({ quantity, mode }) => quantity * mode.size);
  if (load > machine.capacity + TOLERANCE) {
    const message = `${machine.id} has a capacity of ${shown(machine.capacity)}, but holds ${shown(load)} with ${who}`;
    yield broken("capacity", machine.id, message);
  }
}

function tooIdle(machine: Machine, fact: string): Violation {
  return broken("busy", machine.id, `${machine.id} ${fact}, but its minBusy is ${shown(machine.minBusy)}`);
}

function tooBusy(machine: Machine, busy: number): Violation {
  return broken(
    "busy",
    machine.id,
    `${machine.id} is busy for ${shown(busy)}, but its maxBusy is ${shown(machine.maxBusy)}`,
  );
}
