import { greatest, least, sum } from "#model/collections";
import type { Step } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { hasBegun, type OpenOrder } from "#simulation/state";
import type { Plant } from "../plant.js";
import { goodOf, hasHadItsTime, startOf, type Fact } from "./facts.js";

/** Draws what follows for a step from its consumers' lots: they had their material, and a lot that was used up is over. */
export function supply(plant: Plant, own: OpenOrder, step: Step, facts: Fact[][]): void {
  const mine = facts[step.index];
  const { atHand } = workOf(own.order, step);
  const uses = step.outputs
    .flatMap((input) => facts[input.to.index].map((fact) => ({ fact, input, start: startOf(fact) })))
    .sort((a, b) => a.start - b.start);
  let lacking = sum(uses, ({ fact, input }) => input.ratio * fact.quantity) - goodOf(mine) - atHand;
  if (!step.divisible) lacking = Math.ceil(lacking - 1e-6);
  const estimate = mine.findLast(({ isEstimate }) => isEstimate);
  if (lacking > TOLERANCE && estimate) estimate.quantity += lacking;
  else if (lacking > TOLERANCE) {
    const end = (mine.length > 0 ? greatest : least)(uses, ({ start }) => start);
    mine.push(unreported(plant, own, step, mine, lacking, end));
  }

  let used = -atHand;
  for (const { fact, input, start } of uses) {
    used += input.ratio * (fact.end === undefined ? fact.counted.good + fact.counted.scrap : fact.quantity);
    const by = input.transferLots === 1 ? start : fact.end;
    if (by === undefined) continue;
    for (const open of mine.filter(({ end }) => end === undefined)) {
      const ended = goodOf(mine.filter(({ end }) => end !== undefined));
      const isUsedUp = used >= ended + goodOf([open]) - TOLERANCE;
      const isNeeded = ended < Math.max(used, 0) + TOLERANCE;
      if (isUsedUp || (isNeeded && hasHadItsTime(plant, open, open.quantity, by)))
        Object.assign(open, { end: Math.max(open.spell?.heardAt ?? 0, by), isAssumed: true });
    }
  }
}

function unreported(
  { state }: Plant,
  { lots }: OpenOrder,
  step: Step,
  mine: Fact[],
  quantity: number,
  end: number,
): Fact {
  const spare = lots.filter((lot) => lot.step === step.id && !mine.some(({ former }) => former === lot));
  const former = spare.find(hasBegun) ?? spare.find(({ id }) => !state.pins.has(id)) ?? spare.at(0);
  const mode =
    step.modesOn.get(former?.machine ?? mine.at(-1)?.mode.machine.id ?? "")?.[former?.mode ?? 0] ?? step.modes[0];
  const none = { good: 0, scrap: 0 };
  return {
    mode,
    former,
    counted: none,
    totals: none,
    isEstimate: true,
    quantity,
    scrap: 0,
    end,
    isPaused: false,
    isAssumed: true,
  };
}
