import { productionCost } from "#model/product";
import type { Order } from "#model/order";
import type { StepSpec } from "#model/scenario";
import { NOISE } from "#model/tolerance";
import { canOverflow } from "#model/work";
import { weighsInterest } from "#planner/objective";
import type { Plant } from "../plant.js";
import type { Job } from "../supplies/jobs.js";
import { rivalsOf } from "../supplies/lacks.js";
import type { Cause, Stretch } from "./explanation.js";

// Which of a lot's waits are the plan's own choice: its machine is free, but an earlier start would do harm.

/** Whether a plan may hold back lots of these orders, or of any that name a product. */
export function mayHold({ shop: { scenario }, state }: Plant, orders: readonly Order[]): boolean {
  if (state.policy !== "rolling") return false;
  const routings = [...scenario.products.flatMap((own) => [own, ...(own.alternatives ?? [])]), ...orders];
  const isBuffered = ({ inputs }: StepSpec): boolean => inputs?.some(({ buffer }) => buffer !== undefined) ?? false;
  return weighsInterest(scenario) || routings.some(({ steps }) => steps?.some(isBuffered));
}

/** Why the plan would let this lot wait beside a free machine, if it would. */
export function whyHeld({ shop, state }: Plant, order: Order, { lot, mode }: Job): Cause | undefined {
  if (state.policy !== "rolling") return undefined;
  if (mode.step.outputs.some((input) => canOverflow(order, input))) return "waitingForBuffer";
  return weighsInterest(shop.scenario) && productionCost(mode, lot.quantity) > 0 ? "heldForInterest" : undefined;
}

/** A lot's stretches, with that cause where its machine is free. */
export function withHolds(plant: Plant, cause: Cause, stretches: readonly Stretch[]): readonly Stretch[] {
  const rivals = rivalsOf(plant);
  return stretches.flatMap((stretch) => {
    if (stretch.cause !== "waitingForMachine") return stretch;
    const parts: Stretch[] = [];
    for (let from = stretch.from, to; from < stretch.to; from = to) {
      const turn = rivals.nextTurn(stretch.machine, from + NOISE);
      to = turn < stretch.to - NOISE ? turn : stretch.to;
      const isTaken = rivals.isTaken(stretch.machine, (from + to) / 2);
      parts.push({ ...stretch, from, to, ...(!isTaken && { cause }) });
    }
    return parts;
  });
}
