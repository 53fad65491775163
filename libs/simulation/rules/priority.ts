import { cached, least } from "#model/collections";
import type { Order } from "#model/order";
import { runTime, type Mode, type Step } from "#model/product";
import { workOf } from "#model/work";
import type { Part } from "#planner/capacity/company";
import type { LinkedLot } from "../linked.js";

export const PRIORITY_RULES = ["fifo", "edd", "spt", "atc"] as const;
export type PriorityRule = (typeof PRIORITY_RULES)[number];

/** A lot that waits for a machine, as one machine that could take it sees it. */
export interface Waiting extends Part {
  readonly linked: LinkedLot;
  readonly run: number;
  readonly since: number;
  /** From when its mode is worth its price. */
  readonly worthFrom: number;
  /** What it was last told: not before this time, unless what holds it back has changed since. */
  refusal: { until: number; easings: number; family: string | undefined; lastEnd: number } | undefined;
  /** Lower goes first. */
  readonly priority: number;
  /** For `atc`: the logarithm of its order's weight for each unit of run time. */
  readonly worth: number;
}

/** How many mean run times of slack it takes for a lot's urgency to fall to 1/e. */
const LOOK_AHEAD = 3;
/** A changed order is a new object, so nothing here goes stale. */
const timesAfter = new WeakMap<Order, Map<Step, number>>();

export function waitingFor(
  rule: PriorityRule,
  linked: LinkedLot,
  mode: Mode,
  since: number,
  worthFrom: number = since,
): Waiting {
  const { order } = linked.owner;
  const { quantity } = linked;
  const run = runTime(mode, quantity);
  const worth = rule === "atc" ? Math.log((order.weight + 1e-9) / (run + 1e-9)) : 0;
  return {
    linked,
    mode,
    quantity,
    run,
    since,
    worthFrom,
    refusal: undefined,
    priority: priorityOf(rule, order, mode.step, run, since),
    worth,
  };
}

/** The priority that a lot keeps while it waits. For `atc` it is the time at which the lot's slack runs out. */
function priorityOf(rule: PriorityRule, order: Order, step: Step, run: number, since: number): number {
  const due = Math.min(order.due ?? Number.MAX_VALUE, order.deadline ?? Infinity);
  switch (rule) {
    case "fifo":
      return since;
    case "edd":
      return due;
    case "spt":
      return run;
    case "atc":
      return due - run - timeAfter(step, order);
  }
}

/** Apparent tardiness cost, as a logarithm so that far due dates do not round to nothing. Higher goes first. */
export function urgency({ worth, priority }: Waiting, now: number, meanRun: number): number {
  return priority > 1e300 ? worth - 1e9 : worth - Math.max(0, priority - now) / (LOOK_AHEAD * meanRun + 1e-9);
}

/** The run time along the longest way from a step to the product. */
export function timeAfter(step: Step, order: Order): number {
  let known = timesAfter.get(order);
  if (!known) timesAfter.set(order, (known = new Map<Step, number>()));
  return cached(known, step, () => {
    let longest = 0;
    for (const { to } of step.outputs) {
      const run = least(to.modes.values(), (mode) => runTime(mode, workOf(order, to).rest));
      longest = Math.max(longest, run + timeAfter(to, order));
    }
    return longest;
  });
}

export function isAhead(a: Waiting, b: Waiting): boolean {
  if (a.priority !== b.priority) return a.priority < b.priority;
  if (a.since !== b.since) return a.since < b.since;
  if (a.linked === b.linked) return a.mode.index < b.mode.index;
  return (compareIds(a.linked.lot.order, b.linked.lot.order) || compareIds(a.linked.lot.id, b.linked.lot.id)) < 0;
}

/** Shorter ids go first, so that J2 goes before J10. */
function compareIds(a: string, b: string): number {
  return a.length - b.length || (a < b ? -1 : a > b ? 1 : 0);
}
