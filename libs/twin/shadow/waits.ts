import { greatest, least, lookUp } from "#model/collections";
import { isWait } from "#model/machine";
import { releaseOf } from "#model/order";
import { runTime, type Step } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { afterWork } from "#simulation/progress";
import type { FloorLot, OpenOrder } from "#simulation/state";
import type { Plant } from "../plant.js";
import { factsOf, goodOf, type Fact } from "./facts.js";

// Nobody reports that paint is drying. A wait begins when its material is made, and passes by itself.

export function isWaitStep({ modes }: Step): boolean {
  return [...modes.values()].every(({ machine }) => isWait(machine));
}

/** The wait of what the step's inputs have finished so far, if anything. `facts` are those of the steps before it. */
export function waitOf(
  { order, restatedAt = 0 }: OpenOrder,
  step: Step,
  facts: Fact[][],
  needed: number,
  now: number,
): Fact[] {
  const [mode] = step.modes.values();
  const endedOf = ({ index }: Step): Fact[] => facts[index].filter(({ end }) => end !== undefined);
  const supplied = least(
    step.inputs,
    ({ from, ratio }) => (goodOf(endedOf(from)) + workOf(order, from).atHand) / ratio,
  );
  const good = step.divisible ? Math.min(needed, supplied) : Math.floor(Math.min(needed, supplied) + 1e-6);
  const sources = step.inputs.flatMap(({ from }) => endedOf(from));
  const start =
    sources.length > 0
      ? Math.max(
          restatedAt,
          greatest(sources, ({ end = 0 }) => end),
        )
      : Math.max(restatedAt, releaseOf(order));
  if (good <= TOLERANCE || start > now || (order.after && step.inputs.length === 0)) return [];
  const passesAt = afterWork(mode.machine.calendar, start, runTime(mode, good));
  const spell = { start, notBefore: 0, seenAt: start, heardAt: start, ...(passesAt <= now && { end: passesAt, good }) };
  const run = {
    step: step.id,
    machine: mode.machine.id,
    spells: [spell],
    isFinished: passesAt <= now,
    isCounted: true,
  };
  const isAssumed = sources.some((source) => source.isAssumed && !source.isPaused);
  return [
    { ...factsOf(run, mode, 0)[0], quantity: good, isEstimate: false, isAssumed, ...(passesAt > now && { passesAt }) },
  ];
}

/** The wait that is over first. */
export function nextWait({ shop, state }: Plant): FloorLot | undefined {
  let next: FloorLot | undefined;
  for (const machine of state.mode === "shadow" ? shop.machines : []) {
    if (!isWait(machine)) continue;
    for (const lot of lookUp(state.machines, machine.id).active.map((id) => lookUp(state.lots, id)))
      if ((lot.passesAt ?? Infinity) < (next?.passesAt ?? Infinity)) next = lot;
  }
  return next;
}
