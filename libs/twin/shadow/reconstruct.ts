import { least, lookUp, sum } from "#model/collections";
import { figuresOf, modeIn, modeWith, type Mode, type Step } from "#model/product";
import { modeOf, productOf, type Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { grossOf, workOf, yieldOf } from "#model/work";
import { largestLot } from "#planner/schedule/options";
import { hasBegun, type FloorLot, type OpenOrder } from "#simulation/state";
import type { Plant } from "../plant.js";
import { factsOf, goodOf, hasHadItsTime, startOf, type Fact } from "./facts.js";
import { lastSpell, type Run } from "./runs.js";
import { coverOf, unsettled } from "./settled.js";
import { supply } from "./supply.js";
import { isWaitStep, waitOf } from "./waits.js";
import { lotOfRun, modeOfNewRun } from "../supplies/real-modes.js";

export interface Reconstruction {
  /** By step index. */
  facts: Fact[][];
  /** Spells that are history only: they made nothing, or the order's progress has been restated since. */
  past: Fact[];
  /** By step index: the good units that the step's lots are to give. */
  needed: number[];
}

/** An order's begun lots, from all of its runs. Where those are silent, sizes come from the lots that the twin has now. */
export function reconstruct(plant: Plant, own: OpenOrder, runs: readonly Run[], now: number): Reconstruction {
  const { order } = own;
  const { steps } = productOf(plant.shop, order);
  const spells = steps.map((step) => spellsOf(plant, own, step, runs));
  const current = steps.map((step) => unsettled(plant, own, step, spells[step.index]));
  const isSettled = (fact: Fact): boolean => !current[fact.mode.step.index].includes(fact);
  // Scrap further on, beyond what its yield allows for, has to be made again here.
  const lost = (step: Step): number =>
    sum(step.outputs, ({ to, ratio }) => {
      const { rest, wanted, done } = workOf(order, to);
      const scrap = sum(current[to.index], ({ counted }) => counted.scrap);
      return ratio * (Math.max(0, scrap - (rest - wanted + done)) + lost(to));
    });
  const needed = steps.map((step) => workOf(order, step).wanted - workOf(order, step).done + lost(step));
  const facts: Fact[][] = [];
  for (const step of steps) {
    const all = current[step.index];
    if (all.length === 0 && !own.cancelled && isWaitStep(step))
      all.push(...waitOf(own, step, facts, needed[step.index], now));
    match(plant, own, step, all, needed[step.index]);
    estimate(step, all, needed[step.index], suppliedTo(own, step, facts, current));
    facts.push(all.filter(({ quantity }) => quantity > 0));
  }
  for (const step of steps.toReversed()) supply(plant, own, step, facts);
  const isBooked = (fact: Fact): boolean => fact.end !== undefined && (fact.quantity > 0 || startOf(fact) < fact.end);
  return { facts, needed, past: spells.flat().filter((fact) => (isSettled(fact) || !fact.quantity) && isBooked(fact)) };
}

function spellsOf(plant: Plant, own: OpenOrder, step: Step, runs: readonly Run[]): Fact[] {
  const { lots, past = [], closing } = own;
  const all = runs.filter((run) => run.step === step.id);
  const isOvertaken = ({ reportedIn, statedIn = Infinity, spells }: Run): boolean =>
    !reportedIn &&
    all.some((other) => (other.reportedIn ?? 0) > statedIn && other.spells[0].seenAt <= spells[0].seenAt);
  const mine = all.filter((run) => !isOvertaken(run)).sort((a, b) => a.spells[0].seenAt - b.spells[0].seenAt);
  const first = mine.find((run) => coverOf(plant, own, step, run, run.spells[0]) === "none");
  const facts = mine
    .flatMap((run) => {
      const machine = run.booked && !step.modesOn.has(run.machine) && plant.shop.machineById.get(run.machine);
      // What is booked has happened, even on a machine that the step does not list.
      if (machine)
        return factsOf(
          run,
          modeWith({ ...figuresOf(step.modes[0]), details: undefined }, step, machine, plant.shop.supplies),
          0,
        );
      // A lot keeps the figures that it began with.
      const kept = [...lots, ...past].findLast(
        (lot) => lot.figures && lot.step === step.id && lot.machine === run.machine,
      );
      const applies = kept && (!step.modesOn.has(run.machine) || run.spells[0].seenAt <= kept.end);
      if (!applies && !step.modesOn.has(run.machine)) return [];
      const mode = modeOfRun(plant.shop, own, step, run, applies ? kept : undefined);
      if (run.booked) return factsOf(run, mode, 0);
      const broughtAlong = carriedInto(own, step, run, mine);
      return factsOf(run, mode, (run === first ? progressIn(own, step, run) : 0) + broughtAlong);
    })
    .sort((a, b) => seenAt(a) - seenAt(b) || (a.mode.machine.id < b.mode.machine.id ? -1 : 1));
  for (const [at, fact] of facts.entries()) {
    if (fact.end !== undefined || !fact.spell) continue;
    const { heardAt } = fact.spell;
    const closedAt = closing && heardAt <= closing.at ? closing.at : undefined;
    const end = handOverOf(plant, step, fact, facts.slice(at + 1)) ?? closedAt;
    if (end !== undefined) Object.assign(fact, { end, isEstimate: false, isPaused: true, isAssumed: true });
  }
  return facts;
}

/** `kept` is a lot of the step on that machine whose figures still apply. */
function modeOfRun(shop: Shop, own: OpenOrder, step: Step, run: Run, kept: FloorLot | undefined): Mode {
  const modes = step.modesOn.get(run.machine) ?? [];
  if (!kept?.figures?.details && !modes.some(({ details }) => details))
    return kept ? modeOf(shop, own.order, kept) : modes[0];
  // Lots of one step on one machine can differ in their mode, their people and their materials.
  const known = lotOfRun(own, run);
  const lot = known && (known.figures ?? modeIn(step, known)) ? known : modes.length === 0 ? kept : undefined;
  return lot ? modeOf(shop, own.order, { ...lot, id: undefined }) : modeOfNewRun(shop, own, step, run, modes);
}

function seenAt({ spell }: Fact): number {
  return spell?.seenAt ?? 0;
}

/** The first lot after an order's `progress` may count from nothing or on from that. The nearer reading is taken. */
function progressIn({ order }: OpenOrder, step: Step, run: Run): number {
  const { done, wanted, rest } = workOf(order, step);
  const { good = 0 } = lastSpell(run);
  return good >= done && good > Math.max(wanted - done / 2, yieldOf(step, rest)) ? done : 0;
}

/** A lot that left another machine unfinished counts on from there if it has its name, or if that is the nearer reading. */
function carriedInto({ order }: OpenOrder, step: Step, run: Run, runs: readonly Run[]): number {
  const left = runs[runs.indexOf(run) - 1];
  if (!left || left.isFinished || left.machine === run.machine || lastSpell(left).heardAt > run.spells[0].seenAt)
    return 0;
  const [before, good] = [left, run].map(({ spells }) => spells.findLast((own) => own.good !== undefined)?.good ?? 0);
  const isNamedAlike = run.name !== undefined && run.name === left.name;
  const isNearer =
    (run.name ?? left.name) === (left.name ?? run.name) && good > workOf(order, step).wanted - before / 2;
  return good >= before && (isNamedAlike || isNearer) ? before : 0;
}

/** A step that starts on another machine, while its own is down or it may not be split, has taken its rest along. */
function handOverOf({ state }: Plant, step: Step, { mode, spell }: Fact, later: Fact[]): number | undefined {
  const next = later.find((other) => other.mode.machine !== mode.machine && seenAt(other) >= (spell?.heardAt ?? 0));
  if (!next) return undefined;
  const time = seenAt(next);
  const { outage, downtimes } = lookUp(state.machines, mode.machine.id);
  const wasDown = (outage && outage.since <= time) || downtimes.some(({ from, to }) => from <= time && time <= to);
  return wasDown || step.lots.max === 1 ? time : undefined;
}

/** Gives each spell the twin's lot that it most likely is, and the size that was intended for it. */
function match(plant: Plant, { lots }: OpenOrder, step: Step, facts: Fact[], needed: number): void {
  const { state } = plant;
  const rank = (lot: FloorLot): number => (hasBegun(lot) ? 0 : state.pins.has(lot.id) ? 2 : 1);
  const free = lots.filter((lot) => lot.step === step.id).sort((a, b) => rank(a) - rank(b) || a.start - b.start);
  const mayBeFinished = ({ spell }: Fact): boolean => spell?.isInterrupted === true && spell.countedAt === undefined;
  const sized = facts.filter((fact) => fact.quantity > 0 || fact.isEstimate);
  const doubtful = facts.filter((fact) => !sized.includes(fact) && mayBeFinished(fact));
  const pair = (some: Fact[], fits: (lot: FloorLot, fact: Fact) => boolean): void => {
    for (const fact of some) {
      const at = fact.former ? -1 : free.findIndex((lot) => fits(lot, fact));
      if (at >= 0) [fact.former] = free.splice(at, 1);
    }
  };
  const isThere = (lot: FloorLot, { mode }: Fact): boolean => lot.machine === mode.machine.id;
  const isIt = (lot: FloorLot, fact: Fact): boolean =>
    isThere(lot, fact) && hasBegun(lot) && (lot.start === fact.spell?.start || lot.end === fact.end);
  pair([...sized, ...doubtful], isIt);
  pair(sized, isThere);
  pair(sized, () => true);
  for (const fact of [...sized, ...doubtful]) {
    const { former, mode } = fact;
    const whole = Math.min(grossOf(step, needed), largestLot(mode));
    const isSized = former && (step.lots.max > 1 || (hasBegun(former) && !former.paused && !former.assumed));
    fact.intended = former?.intended ?? (isSized ? former.quantity : Math.max(whole, 0));
  }
  for (const fact of doubtful) {
    const rest = grossOf(step, needed - goodOf(facts.filter((other) => seenAt(other) < seenAt(fact))));
    const quantity = Math.min(fact.intended ?? rest, rest);
    if (quantity > 0 && hasHadItsTime(plant, fact, quantity, fact.end ?? 0))
      Object.assign(fact, { isEstimate: true, isPaused: false });
    else fact.former = undefined;
  }
}

/** The units that a step can make from its inputs, as far as the floor has said anything of those. */
function suppliedTo({ order }: OpenOrder, step: Step, facts: Fact[][], spells: Fact[][]): number {
  const known = step.inputs.filter(({ from }) => spells[from.index].length > 0 || workOf(order, from).atHand > 0);
  return least(known, ({ from, ratio }) => {
    const elsewhere = sum(from.outputs, (other) =>
      other.to === step ? 0 : other.ratio * sum(facts[other.to.index] ?? [], ({ quantity }) => quantity),
    );
    return (goodOf(facts[from.index]) + workOf(order, from).atHand - elsewhere) / ratio;
  });
}

/** Sizes the lots that have no final count: as intended, within what is still needed and what has been supplied. */
function estimate(step: Step, facts: Fact[], needed: number, supplied: number): void {
  const counted = facts.filter(({ isEstimate }) => !isEstimate);
  const estimates = facts.filter(({ isEstimate }) => isEstimate);
  let lacking = needed - goodOf(counted);
  supplied -= sum(counted, ({ quantity }) => quantity);
  for (const [at, fact] of estimates.entries()) {
    const { spell, counted: own, intended = 0, end = Infinity } = fact;
    // An end without a start or a count, for a step that is done, is a repeat.
    if (lacking <= TOLERANCE && spell?.start === undefined && spell?.countedAt === undefined && end < Infinity) {
      fact.former = undefined;
      continue;
    }
    const alongside = estimates.slice(at + 1).filter((other) => seenAt(other) < end);
    const planned = intended + sum(alongside, (other) => other.intended ?? 0);
    const share = intended * Math.min(1, grossOf(step, Math.max(0, lacking)) / (planned || 1));
    // A start proves no material, but a finish does.
    const guess = Math.min(share, supplied > TOLERANCE || end === Infinity ? supplied : Infinity);
    const size = step.divisible && guess > 10 * TOLERANCE ? guess : Math.max(1, Math.floor(guess + 1e-6));
    fact.quantity = Math.max(fact.quantity, size);
    fact.scrap = Math.max(own.scrap, Math.min(fact.quantity - own.good, fact.quantity - yieldOf(step, fact.quantity)));
    lacking -= fact.quantity - fact.scrap;
    supplied -= fact.quantity;
  }
}
