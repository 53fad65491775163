import { lookUp, sum } from "#model/collections";
import type { Machine } from "#model/machine";
import { runTime } from "#model/product";
import type { Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { total, ZERO, type Expr } from "../linear.js";
import { blockedIntervals, periodsOf } from "./blocked.js";
import { spanLimit } from "./busy.js";
import { minimalForbiddenSets } from "./forbidden-sets.js";
import { peakOf } from "./handing-on.js";
import { isAlwaysAhead, pairsOf } from "./pairs.js";

/** 1 only if both lots are present and the first ends before the second starts. */
type Precedes = (first: Candidate, second: Candidate) => Expr;

export function multiOrderMachines(model: Formulation): void {
  for (const machine of model.machinesOfKind("shared", "batch")) {
    const periods = periodsOf(model, machine);
    blockedIntervals(model, periods);
    spanLimit(model, machine, periods);
    // A lot of length zero joins no load.
    const lots = model.lotsOn(machine).filter(({ option, most }) => runTime(option.mode, most) > 0);
    if (model.lotsOn(machine).some((lot) => !lots.includes(lot) && lot.option.mode.maxTime > 0)) {
      model.approximations.add("lots of length zero that may stay in a batch machine");
      for (const lot of model.lotsOn(machine))
        if (!lots.includes(lot)) model.lp.equal(`no_stay(${lot.name})`, lot.length, 0);
    }
    const precedes = precedences(model, lots);
    separate(model, machine, lots, precedes);
    if (machine.kind === "batch") loads(model, machine, lots, precedes);
    else sharedCapacity(model, machine, lots, precedes);
    betweenNeighbours(model, machine, lots);
  }
}

/** start(j) ≥ end(i), if precedes(i, j) */
function precedences(model: Formulation, lots: readonly Candidate[]): Precedes {
  const { lp, schedule } = model;
  const flags = new Map(lots.map((lot) => [lot, new Map<Candidate, Expr>()]));
  return (first, second) => {
    const known = lookUp(flags, first).get(second);
    if (known) return known;
    if (isAlwaysAhead(second, first, lots)) return ZERO;
    const name = `${first.name},${second.name}`;
    const isNow =
      first.current >= 0 && second.current >= 0 && schedule.end[first.current] <= schedule.start[second.current] + 1e-6;
    const flag = lp.binary(`precedes(${name})`, model.hasHints ? isNow : undefined);
    lp.atMost(`precedes_if_present(${name})`, flag, first.present);
    lp.atMost(`follows_if_present(${name})`, flag, second.present);
    lp.atLeast(`apart(${name})`, second.start, first.end, [flag]);
    lookUp(flags, first).set(second, flag);
    return flag;
  };
}

function sizeOf({ quantity, option }: Candidate): Expr {
  return quantity.times(option.mode.size);
}

function exceedCapacity(machine: Machine, lots: readonly Candidate[], size: "least" | "most"): boolean {
  return sum(lots, (lot) => lot[size] * lot.option.mode.size) > machine.capacity + 1e-9;
}

/**
 * Lots that overlap two by two share a moment, so a forbidden set is avoided exactly when two of its lots are apart:
 * Σ precedes(i, j) ≥ 1, if all of the set are present
 */
function separate({ lp }: Formulation, machine: Machine, lots: readonly Candidate[], precedes: Precedes): void {
  const tooLarge = pairsOf(lots).filter((pair) => exceedCapacity(machine, pair, "least"));
  for (const set of [...minimalForbiddenSets(lots, ({ task }) => task.step, machine.forbidden), ...tooLarge]) {
    const apart = total(pairsOf(set), ([a, b]) => precedes(a, b).plus(precedes(b, a)));
    lp.atLeast(
      `separate(${set.map(({ name }) => name).join(",")})`,
      apart,
      1,
      set.map(({ present }) => present),
    );
  }
}

/**
 * together(i, j) + precedes(i, j) + precedes(j, i) ≥ 1, if both are present
 * start(i) = start(j) and end(i) = end(j), if together(i, j)
 * size(i) + Σ size(j) · together(i, j) ≤ capacity
 */
function loads({ lp }: Formulation, machine: Machine, lots: readonly Candidate[], precedes: Precedes): void {
  const company = new Map(lots.map((lot) => [lot, [sizeOf(lot)]]));
  const isTight = exceedCapacity(machine, lots, "most");
  for (const [a, b] of pairsOf(lots)) {
    const name = `${a.name},${b.name}`;
    const together = lp.binary(`together(${name})`);
    const related = together.plus(precedes(a, b)).plus(precedes(b, a));
    lp.atLeast(`together_or_apart(${name})`, related, 1, [a.present, b.present]);
    for (const [own, other] of [
      [a, b],
      [b, a],
    ]) {
      lp.atMost(`related_if_present(${own.name},${other.name})`, related, own.present);
      lp.atLeast(`same_start(${own.name},${other.name})`, own.start, other.start, [together]);
      lp.atLeast(`same_end(${own.name},${other.name})`, own.end, other.end, [together]);
      if (!isTight) continue;
      const largest = other.most * other.option.mode.size;
      const beside =
        other.least === other.most ? together.times(largest) : lp.real(`beside(${own.name},${other.name})`, 0, largest);
      if (other.least < other.most) lp.atLeast(`beside(${own.name},${other.name})`, beside, sizeOf(other), [together]);
      lookUp(company, own).push(beside);
    }
  }
  if (!isTight) return;
  for (const [lot, sizes] of company)
    lp.atMost(
      `capacity(${lot.name})`,
      total(sizes, (size) => size),
      machine.capacity,
    );
}

/** Room is handed on from lot to lot, and  Σ fresh room ≤ capacity */
function sharedCapacity({ lp }: Formulation, machine: Machine, lots: readonly Candidate[], precedes: Precedes): void {
  if (!exceedCapacity(machine, lots, "most")) return;
  const holders = lots.map((lot) => ({
    lot,
    name: lot.name,
    size: sizeOf(lot),
    largest: lot.most * lot.option.mode.size,
  }));
  const peak = peakOf(lp, holders, (first, second) => precedes(first.lot, second.lot));
  lp.atMost(`capacity(${machine.id})`, peak, machine.capacity);
}

/** The window's lots come after the machine's earlier lots and before its later ones. */
function betweenNeighbours(model: Formulation, machine: Machine, lots: readonly Candidate[]): void {
  const { lp, schedule, surroundings } = model;
  const moment = machine.kind === "batch" ? "end" : "start";
  const [front, follower] = [model.window.fronts.get(machine) ?? -1, surroundings.followerOn(machine)];
  for (const lot of lots) {
    if (front >= 0)
      lp.atLeast(`machine_free(${lot.name})`, lot.start, model.time(schedule[moment][front]), [lot.present]);
    if (follower >= 0) lp.atLeast(`follower(${lot.name})`, surroundings.readyOf(follower), lot[moment], [lot.present]);
  }
}
