import { isWorking } from "#model/calendar";
import { lookUp } from "#model/collections";
import { InputError, type Path } from "#model/input-error";
import { takenBy } from "#model/material";
import { releaseOf } from "#model/order";
import { modeIn, runTime, type Mode } from "#model/product";
import { exceedsPlant } from "#model/resource";
import { shown, TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { holdsOne } from "#planner/capacity/kinds";
import { Occupancy } from "#planner/capacity/occupancy";
import type { Pin } from "#planner/problem";
import { largestLot } from "#planner/schedule/options";
import { transitTime } from "#simulation/transport";
import { hasBegun, isCommitted, modeAt, type FloorLot } from "#simulation/state";
import { awaitedLots } from "#simulation/waits";
import { ConflictError } from "../intake/conflict-error.js";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { reachOf } from "../rolling/stranded.js";
import { coveredFrom } from "../supplies/projection.js";
import { nameOf, presentWith } from "../supplies/skills.js";
import { movedTo } from "./keeping.js";

/** The pin that a planner asks for, or an error that names the rule against it. With no place given, the lot stays put. */
export function pinFor(plant: Plant, asked: { lot: string; machine?: string; start?: number }, path: Path): Pin {
  const lot = plant.state.lots.get(asked.lot);
  if (!lot) throw new InputError([...path, "lot"], `the plan has no lot "${asked.lot}"`);
  if (lot.phase !== "planned")
    throw new ConflictError([...path, "lot"], `lot ${lot.id} ${hasBegun(lot) ? "has begun" : "is in no plan"}`);
  if (modeAt(plant, lot).isUnderWay) throw new ConflictError([...path, "lot"], `lot ${lot.id} is under way`);
  const { machine = lot.machine, start = asked.machine === undefined ? lot.start : undefined } = asked;
  const moved = movedTo(plant, lot, machine);
  const againstMachine = machine === lot.machine ? undefined : whyNotThere(plant, lot, machine);
  if (againstMachine) throw new ConflictError([...path, "machine"], againstMachine);
  const againstStart = start === undefined ? undefined : whyNotThen(plant, moved, start);
  if (againstStart) throw new ConflictError([...path, "start"], againstStart);
  return { machine, quantity: lot.quantity, ...(start !== undefined && { start }) };
}

function whyNotThere(plant: Plant, lot: FloorLot, machine: string): string | undefined {
  const { shop, state } = plant;
  const { step } = modeAt(plant, lot);
  const mode = modeIn(step, movedTo(plant, lot, machine));
  if (!mode) return `${machine} cannot run step ${step.id}; it runs on ${[...step.modesOn.keys()].join(", ")}`;
  const lacking = [...mode.setupNeeds, ...mode.runNeeds].find(exceedsPlant);
  if (lacking)
    return `${machine} needs ${shown(lacking.amount)} ${nameOf(lacking.skill)} for it, and the plant has fewer`;
  if (isCommitted(lot)) return `material for lot ${lot.id} has already left for ${lot.machine}`;
  if (lot.quantity > largestLot(mode) + TOLERANCE)
    return `${shown(lot.quantity)} units exceed the capacity or the longest shift of ${machine}`;
  const { order, lots } = lookUp(state.orders, lot.order);
  if (lot.quantity < Math.min(mode.minQuantity, workOf(order, step).rest) - TOLERANCE)
    return `${machine} takes lots of at least ${mode.minQuantity}`;
  if (lots.filter((other) => other.step === lot.step && other.machine === machine).length >= step.lots.perMachine) {
    return `step ${step.id} may have only ${step.lots.perMachine} of its lots on ${machine} (lots.perMachine)`;
  }
  for (const target of lots) {
    for (const { from, quantity } of target.inflows.filter((inflow) => target === lot || inflow.from === lot.id)) {
      const [a, b] = [lookUp(state.lots, from), target].map((own) =>
        lookUp(shop.machineById, own === lot ? machine : own.machine),
      );
      const { minQuantity, maxQuantity } = shop.transport.route(order.product, a, b);
      if (quantity < minQuantity || quantity > maxQuantity)
        return `the route from ${a.id} to ${b.id} does not take ${shown(quantity)} units`;
    }
  }
  return undefined;
}

function whyNotThen(plant: Plant, lot: FloorLot, start: number): string | undefined {
  const { shop, state } = plant;
  const mode = modeAt(plant, lot);
  const { machine } = mode;
  const show = (time: number): string => shop.clock.show(time);
  const current = lookUp(state.lots, lot.id);
  if (current.machine === lot.machine && Math.abs(current.start - start) <= TOLERANCE) return undefined;
  if (start < state.time) return `${show(start)} is in the past`;
  if (start >= reachOf(plant)) return `${show(start)} is too far ahead to be planned`;
  for (const use of mode.uses) {
    const { id, name } = use.material;
    const from = coveredFrom(use.material, (state.taken.get(id) ?? 0) + takenBy(use, lot.quantity));
    if (from > start + TOLERANCE)
      return from < Infinity ? `${name} arrives only at ${show(from)}` : `there is not enough ${name}`;
  }
  const [busy, empty] = [lotsInside(plant), new Occupancy(shop)];
  const earliest = earliestTimes(plant, busy, lot).start;
  if (start < earliest - TOLERANCE) {
    return `lot ${lot.id} cannot start before ${show(earliest)}: its release, its material, the orders that it waits for, its setup and the work in ${machine.id} come first`;
  }
  const next = timesFrom(empty, lot, mode, 0, start);
  if (next.start > start + TOLERANCE) {
    const block = machine.blocked.find(({ from, to }) => to > start - mode.setup && from < next.start);
    const needs = isWorking(machine.calendar, start) ? [...mode.runNeeds, ...mode.setupNeeds] : [];
    const away = needs.find(({ skill, amount }) => presentWith(skill, start) < amount - TOLERANCE);
    const lack = away ? nameOf(away.skill) : "shift";
    const cause = block ? `is blocked from ${show(block.from)} to ${show(block.to)}` : `has no ${lack} for it then`;
    return `${machine.id} ${cause}; the next possible start is ${show(next.start)}`;
  }
  for (const [id, pin] of holdsOne(machine) ? state.pins : []) {
    const other = state.lots.get(id);
    if (!other || id === lot.id || pin.machine !== machine.id || pin.start === undefined) continue;
    const { end } = timesFrom(empty, other, modeAt(plant, movedTo(plant, other, pin.machine)), 0, pin.start);
    if (pin.start < next.end && start < end)
      return `lot ${id} is pinned on ${machine.id} from ${show(pin.start)} to ${show(end)}`;
  }
  return undefined;
}

type Run = Pick<FloorLot, "start" | "end">;

/** At best, the machine is prepared for the lot's own family. */
function timesFrom(occupancy: Occupancy, { quantity }: FloorLot, mode: Mode, from: number, ready: number): Run {
  occupancy.prepare(mode.machine, mode.step.family, 0);
  const { start, end } = occupancy.earliest([{ mode, quantity }], runTime(mode, quantity), from, ready);
  return { start, end };
}

/** The capacities with nothing on them but the lots that have begun. */
function lotsInside(plant: Plant): Occupancy {
  const { lots, machines } = plant.state;
  const occupancy = new Occupancy(plant.shop);
  const inside = [...machines.values()].flatMap(({ active }) => active.map((id) => lookUp(lots, id)));
  for (const lot of inside.sort((a, b) => a.end - b.end))
    occupancy.book({ mode: modeAt(plant, lot), quantity: lot.quantity }, lot.setupStart, lot.start, lot.end);
  return occupancy;
}

/** When the lot could run if it and all that feeds it went ahead of everything that has not begun. */
function earliestTimes(plant: Plant, occupancy: Occupancy, lot: FloorLot): Run {
  if (hasBegun(lot)) return lot;
  const { state } = plant;
  const [own, mode] = [lookUp(state.machines, lot.machine), modeAt(plant, lot)];
  const release = releaseOf(lookUp(state.orders, lot.order).order);
  const free = Math.max(state.time, release, own.outage ? backAt(plant, own) : 0);
  const arrivals = lot.inflows.map(({ from, transfers }) => {
    const source = lookUp(state.lots, from);
    if (transfers[0].phase !== "planned") return transfers[0].arrive;
    const times = earliestTimes(plant, occupancy, source);
    const isOpen = mode.step.inputs.some((input) => input.from.id === source.step && input.transferLots > 1);
    return Math.max(state.time, isOpen ? times.start : times.end) + transitTime(plant, source, lot);
  });
  const awaited = awaitedLots(plant, lot).map((other) => earliestTimes(plant, occupancy, other).end);
  return timesFrom(occupancy, lot, mode, free, Math.max(free, ...arrivals, ...awaited));
}
