import { cached, sum } from "./collections.js";
import { modeIn, underWayIn, type Input, type Lag, type Mode, type Step } from "./product.js";
import type { ProgressSpec } from "./scenario.js";
import { isWhole } from "./tolerance.js";

/** As much of an order as decides its quantities. */
export interface Ordered {
  readonly quantity: number;
  readonly progress?: readonly ProgressSpec[];
}

/** What an order asks of one of its steps, and how much of that its `progress` has done. Lots play no part in it. */
export interface Work {
  /** The good units that the step must give in all. */
  readonly wanted: number;
  /** The units that this takes, scrap included. */
  readonly demand: number;
  /** The good units that are made already: as `progress` says, or as far as later steps must have used them. */
  readonly done: number;
  /** What its lots add up to: the units that it takes to give `wanted − done`. 0 for a finished step. */
  readonly rest: number;
  /** The part of `done` that no later step has used. It is at hand on every machine. */
  readonly atHand: number;
  /** How its rest runs, if that is under way on a machine: in the first of its modes there. */
  readonly underWay: Mode | undefined;
  readonly hasBegun: boolean;
}

/** A changed order is a new object, so nothing here goes stale. */
const known = new WeakMap<Ordered, WeakMap<Step, Work>>();

export function workOf(order: Ordered, step: Step): Work {
  if (!order.progress && !step.allowsForScrap) {
    const demand = demandOf(order, step);
    return { wanted: demand, demand, done: 0, rest: demand, atHand: 0, underWay: undefined, hasBegun: false };
  }
  return knownWork(order, step);
}

function knownWork(order: Ordered, step: Step): Work {
  const byStep = cached(known, order, () => new WeakMap<Step, Work>());
  return cached(byStep, step, () => workOut(order, step));
}

/** The units that a step makes for an order, scrap and finished work included. */
export function demandOf(order: Ordered, step: Step): number {
  return step.allowsForScrap ? workOf(order, step).demand : tidy(step, order.quantity * step.perProduct);
}

/** Whether an input's buffer is too small for all that the order needs of it. */
export function canOverflow(order: Ordered, { buffer, ratio, to }: Input): boolean {
  return buffer < Infinity && buffer < ratio * demandOf(order, to);
}

/** The units that a step must make to give this many good ones. */
export function grossOf(step: Step, good: number): number {
  if (step.yield === 1) return good;
  return step.divisible ? good / step.yield : Math.max(0, roundUp(good / step.yield));
}

/** The most good units that a lot of this size is planned to give. */
export function yieldOf(step: Step, quantity: number): number {
  if (step.yield === 1) return quantity;
  return step.divisible ? quantity * step.yield : roundUp(quantity * step.yield);
}

/** The good units that a lot can pass on: what is left after its scrap once that is known, and else its yield or count. */
export function goodOf(
  step: Step,
  quantity: number,
  begun?: { finished: boolean; scrap: number; counted?: number },
): number {
  return begun && (begun.finished || begun.scrap > 0)
    ? quantity - begun.scrap
    : Math.max(yieldOf(step, quantity), begun?.counted ?? 0);
}

/** Those of the lags that still bind: none to a step that has begun, from its start, or from a finished step. */
export function bindingLags(order: Ordered, lags: readonly Lag[]): readonly Lag[] {
  if (!order.progress) return lags;
  return lags.filter(({ from, to, fromMoment }) => {
    const { rest, hasBegun } = workOf(order, from);
    return !workOf(order, to).hasBegun && rest > 0 && !(hasBegun && fromMoment === "start");
  });
}

function workOut(order: Ordered, step: Step): Work {
  const consumers = step.outputs.map(({ to, ratio }) => ({ ratio, ...workOf(order, to) }));
  const wanted = tidy(step, consumers.length > 0 ? sum(consumers, (own) => own.ratio * own.demand) : order.quantity);
  // A step that is under way has all its inputs.
  const used = tidy(
    step,
    sum(consumers, ({ ratio, demand, rest, underWay }) => ratio * (demand - (underWay ? 0 : rest))),
  );
  const { good = 0, machine, remaining } = order.progress?.find((own) => own.step === step.id) ?? {};
  const made = Math.max(used, good);
  const done = made > wanted * (1 - 1e-12) ? wanted : made;
  const mode = machine === undefined || done === wanted ? undefined : modeIn(step, { machine });
  return {
    wanted,
    demand: grossOf(step, wanted),
    done,
    rest: grossOf(step, wanted - done),
    atHand: consumers.length > 0 ? Math.max(0, done - used) : 0,
    underWay: mode && underWayIn(mode, remaining),
    hasBegun: done > 0 || mode !== undefined,
  };
}

function tidy({ divisible }: Step, quantity: number): number {
  return !divisible && isWhole(quantity) ? Math.round(quantity) : quantity;
}

function roundUp(quantity: number): number {
  return Math.ceil(quantity - 1e-9);
}
