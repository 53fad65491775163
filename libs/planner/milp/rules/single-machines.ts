import type { Machine } from "#model/machine";
import { setupStartOf, type Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { constant, not, ZERO, type Expr } from "../linear.js";
import { byPeriods } from "../sequencing/by-periods.js";
import { byPositions } from "../sequencing/by-positions.js";
import { blockedIntervals, periodsOf } from "./blocked.js";
import { changeovers } from "./changeovers.js";
import { isAlwaysAhead, pairsOf } from "./pairs.js";

export function singleMachines(model: Formulation): void {
  const { lp, schedule } = model;
  const formulation = model.window.isWhole && schedule.network.problem.formulation;
  // These two are only for classic job shops, where a sequence is all that there is to a machine.
  if (formulation === "periods") return byPeriods(model);
  if (formulation === "positions") return byPositions(model);
  for (const machine of model.machinesOfKind("single")) {
    const lots = model.lotsOn(machine);
    const front = model.window.fronts.get(machine) ?? -1;
    const capacity = schedule.capacities.machines[machine.index];
    const [free, family] = [model.time(capacity.endOf(front)), capacity.familyOf(front)];
    const periods = periodsOf(model, machine);
    if (setupsDependOnSequence(lots, family)) changeovers(model, lots, periods, { free, family });
    else oneAtATime(model, lots);
    blockedIntervals(model, periods);
    for (const lot of lots) lp.atLeast(`machine_free(${lot.name})`, setupStartOf(lot), free, [lot.present]);
    beforeFollower(model, machine, constant(free), family);
  }
}

function setupsDependOnSequence(lots: readonly Candidate[], initial: number): boolean {
  return lots.some((lot) => {
    const { setupTimes, setupCosts } = lot.option;
    const families = [initial, ...lots.filter((other) => other !== lot).map(({ option }) => option.family)];
    return families.some((family) => setupTimes[family] !== setupTimes[0] || setupCosts[family] !== setupCosts[0]);
  });
}

/** Of two present lots, one ends before the other's setup starts:  start(j) − setup(j) ≥ end(i), if ahead(i, j) */
function oneAtATime(model: Formulation, lots: readonly Candidate[]): void {
  const { lp } = model;
  for (const lot of lots) {
    lot.setup = lot.present.times(lot.option.setupTimes[0]);
    lot.isSetUp = lot.option.setupTimes[0] > 0 ? lot.present : ZERO;
    lot.setupCost = lot.present.times(lot.option.setupCosts[0]);
  }
  for (const [a, b] of pairsOf(lots)) {
    let ahead: Expr;
    if (isAlwaysAhead(a, b, lots)) ahead = constant(1);
    else if (isAlwaysAhead(b, a, lots)) ahead = constant(0);
    else ahead = lp.binary(`ahead(${a.name},${b.name})`, model.isAhead(a, b));
    model.noteTurn(a, b, ahead);
    model.noteTurn(b, a, not(ahead));
    lp.atLeast(`apart(${a.name},${b.name})`, setupStartOf(b, b.option.setupTimes[0]), a.end, [
      ahead,
      a.present,
      b.present,
    ]);
    lp.atLeast(`apart(${b.name},${a.name})`, setupStartOf(a, a.option.setupTimes[0]), b.end, [
      not(ahead),
      a.present,
      b.present,
    ]);
  }
}

/** The first lot after the window waits for every lot in it. */
function beforeFollower(model: Formulation, machine: Machine, free: Expr, family: number): void {
  const follower = model.surroundings.followerOn(machine);
  if (follower < 0) return;
  const ready = model.surroundings.readyOf(follower);
  const { setupTimes } = model.schedule.optionOf(follower);
  model.lp.atLeast(`follower(${machine.id})`, ready, free.plus(setupTimes[family]));
  for (const { name, end, option, present } of model.lotsOn(machine)) {
    model.lp.atLeast(`follower(${name})`, ready, end.plus(setupTimes[option.family]), [present]);
  }
}
