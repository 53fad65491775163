import { byId, lookUp } from "#model/collections";
import { lotId } from "#model/lot-id";
import { figuresOf, runTime } from "#model/product";
import { productOf } from "#model/shop";
import { holdsOne } from "#planner/capacity/kinds";
import { afterWork, paceOf } from "#simulation/progress";
import { floorLot, hasBegun, type FloorLot, type OpenOrder } from "#simulation/state";
import { asOpen } from "../orders/closing.js";
import { connect, intoBegun } from "../orders/connect.js";
import type { Observation, Restatement } from "../events.js";
import type { FloorReport } from "../commands.js";
import type { Plant } from "../plant.js";
import { doubtsAbout } from "./doubts.js";
import { startOf, workedOn, type Fact } from "./facts.js";
import { journalOf, withReport } from "./journal.js";
import { reconstruct } from "./reconstruct.js";
import { lastSpell, runsIn, type Run } from "./runs.js";

/** What a report means for its order's lots. */
export function observe(plant: Plant, report: FloorReport, now: number): Observation {
  const { order, step, kind, machine, scrap } = report;
  const reason = `the floor reported ${order}, step ${step} ${kind} on ${machine}${scrap ? ` with ${scrap} scrap` : ""}, which was not the plan`;
  const { order: _id, ...restatement } = restate(plant, asOpen(plant.state, order), reason, now, report);
  return { report, ...restatement };
}

/**
 * An order's lots as the journals have them, with `report` added. The plan stays if the floor has kept to it; if not,
 * the rest of the order is planned anew.
 */
export function restate(plant: Plant, own: OpenOrder, reason: string, now: number, report?: FloorReport): Restatement {
  const { order } = own;
  const runs = runsOf(plant, own, report);
  const found = reconstruct(plant, own, runs, now);
  const facts = found.facts.flat();
  const taken = new Set(facts.flatMap(({ former }) => former?.id ?? []));
  const pairs = facts.map((fact) => {
    const { former, mode } = fact;
    const id = former?.id ?? freeId(taken, (number) => lotId(order.id, mode.step.id, number));
    return { former, lot: lotFrom(plant, id, own, fact) };
  });
  const lots = byId(pairs.map(({ lot }) => lot));
  const unmatched = own.lots.filter((lot) => !facts.some(({ former }) => former === lot));
  const findings = { past: pastOf(plant, own, found.past, runs), alerts: doubtsAbout(plant, own, found, report) };
  if (unmatched.some(hasBegun) || !pairs.every(({ former, lot }) => former && keepsTo(former, lot, lots))) {
    connect(plant, order, [...lots.values()]);
    const freed = { lots: unmatched.map(({ id }) => id), reason, keepsPins: true } as const;
    return { order: order.id, lots: [...lots.values()], freed, findings };
  }
  for (const { former, lot } of pairs)
    lot.inflows = (former?.inflows ?? []).map((inflow) => intoBegun(inflow, lookUp(lots, inflow.from), lot));
  const changed = pairs.filter(({ former, lot }) => !former || gistOf(former) !== gistOf(lot));
  return { order: order.id, lots: changed.map(({ lot }) => lot), findings };
}

function runsOf(plant: Plant, { order, lots, past = [] }: OpenOrder, report?: FloorReport): Run[] {
  const { shop, state } = plant;
  const machines = new Set([
    ...productOf(shop, order).steps.flatMap(({ modesOn }) => [...modesOn.keys()]),
    ...[...lots, ...past].map(({ machine }) => machine),
    ...(state.booked?.keys() ?? []),
  ]);
  return [...machines].flatMap((machine) => {
    const known = journalOf(state, machine);
    const journal = report?.machine === machine ? withReport(known, report) : known;
    return journal.length === 0 ? [] : (runsIn(plant, machine, journal).get(order.id) ?? []);
  });
}

function freeId(taken: Set<string>, idOf: (number: number) => string): string {
  let number = 1;
  while (taken.has(idOf(number))) number++;
  taken.add(idOf(number));
  return idOf(number);
}

/** The spells that count for nothing any more, with those of steps and machines that are gone. */
function pastOf(plant: Plant, own: OpenOrder, facts: readonly Fact[], runs: readonly Run[]): FloorLot[] {
  const { order, past = [] } = own;
  const { stepById } = productOf(plant.shop, order);
  // A lot that was finished without a count keeps the size that it was taken to have.
  const sizeOf = (lot: FloorLot): Partial<FloorLot> => {
    const known = past.find(
      ({ step, machine, end }) => step === lot.step && machine === lot.machine && end === lot.end,
    );
    return known && lot.intended !== undefined ? { quantity: known.quantity, scrap: known.scrap } : {};
  };
  const lost = past.filter(
    ({ step, machine, booked }) => (!stepById.has(step) && !booked) || !plant.shop.machineById.has(machine),
  );
  const extra = runs.filter(({ step, booked, isFinished }) => booked && isFinished && !stepById.has(step));
  const lots = facts.map((fact) => lotFrom(plant, "", own, { ...fact, intended: fact.isEstimate ? 0 : undefined }));
  return asPast([
    ...lost,
    ...extra.map((run) => extraLot(plant, order.id, run)),
    ...lots.map((lot) => ({ ...lot, ...sizeOf(lot) })),
  ]);
}

/** Work that was booked on a step which the order does not have, such as rework. */
function extraLot(plant: Plant, order: string, run: Run): FloorLot {
  const { start = 0, end = start, good = 0, scrap = 0 } = lastSpell(run);
  const lot = {
    id: "",
    order,
    step: run.step,
    machine: run.machine,
    quantity: good + scrap,
    setupStart: start,
    start,
    end,
  };
  return asBooked(plant, { ...floorLot(lot, [], "finished"), scrap, totals: { good, scrap } }, run);
}

/** A finished booking of a setup is a lot that is all setup, where its machine has such. */
function asBooked({ shop }: Plant, lot: FloorLot, run: Run | undefined): FloorLot {
  if (!run?.booked) return lot;
  const isSetup = run.booked === "setup" && run.isFinished && holdsOne(lookUp(shop.machineById, lot.machine));
  return { ...lot, booked: true, ...(isSetup && { start: lot.end, setupEnd: lot.end }) };
}

/** Lots as history keeps them: without flows, and with ids that no plan gives. */
export function asPast(lots: readonly FloorLot[]): FloorLot[] {
  const taken = new Set<string>();
  return lots.map((lot) => ({
    ...lot,
    id: freeId(taken, (number) => `${lotId(lot.order, lot.step, 0)}.${number}`),
    inflows: [],
    sent: 0,
  }));
}

/** Whether the lots planned around this one can stay as they are. */
function keepsTo(former: FloorLot, lot: FloorLot, begun: ReadonlyMap<string, FloorLot>): boolean {
  const takesBackMaterial = former.phase === "finished" && (lot.phase !== "finished" || lot.end > former.end);
  return (
    former.machine === lot.machine &&
    former.mode === lot.mode &&
    Math.abs(former.quantity - lot.quantity) < 1e-9 &&
    former.scrap === lot.scrap &&
    !takesBackMaterial &&
    former.inflows.every(({ from }) => begun.has(from))
  );
}

/** A running lot's `end` is left out, since plans move it. */
function gistOf({
  phase,
  start,
  end,
  done,
  since,
  inflows,
  paused,
  assumed,
  startAssumed,
  totals,
  passesAt,
}: FloorLot): string {
  const times = phase === "finished" ? [end] : [done.toFixed(6), since];
  const material = inflows.map(({ transfers }) => transfers.every((own) => own.phase === "arrived"));
  return JSON.stringify([phase, start, times, material, paused, assumed, startAssumed, totals, passesAt]);
}

function lotFrom(plant: Plant, id: string, { order }: OpenOrder, fact: Fact): FloorLot {
  const { state } = plant;
  const { mode, quantity, scrap, end, counted, spell, run, former } = fact;
  const machine = lookUp(state.machines, mode.machine.id);
  const start = startOf(fact);
  const units = counted.good + counted.scrap;
  const work = (units === 0 ? spell?.remaining : undefined) ?? runTime(mode, quantity);
  const countedAt = units > 0 ? Math.max(start, spell?.countedAt ?? start) : start;
  // As on a simulated floor, an outage moves the point from which work is counted.
  const since = Math.max(countedAt, machine.downtimes.at(-1)?.to ?? 0);
  const stoodAt = Math.max(since, machine.outage?.since ?? 0);
  const done = (units > 0 ? runTime(mode, units) : 0) + workedOn(machine, mode, countedAt, stoodAt);
  const times = { setupStart: start, start, end: end ?? afterWork(paceOf(mode, "running"), stoodAt, work - done) };
  const lot = { id, order: order.id, step: mode.step.id, machine: machine.id, mode: mode.index, quantity, ...times };
  const told: FloorLot = {
    ...floorLot(lot, [], end === undefined ? "running" : "finished"),
    work,
    ...(end === undefined ? { done, since, counted: counted.good } : { done: work, since: end }),
    scrap,
    sent: former?.sent ?? 0,
    ...(mode !== mode.step.modesOn.get(machine.id)?.[mode.index] && { figures: figuresOf(mode) }),
    ...(fact.isEstimate && run && { intended: fact.intended }),
    ...(run && { totals: fact.totals }),
    ...(run?.name !== undefined && { name: run.name }),
    ...(end === undefined && fact.passesAt !== undefined && { passesAt: fact.passesAt }),
    ...(!mode.pausable && { runsThrough: true }),
    ...(fact.isPaused && { paused: true }),
    ...(fact.isAssumed && { assumed: true }),
    ...(spell?.start === undefined && { startAssumed: true }),
  };
  return asBooked(plant, told, run);
}
