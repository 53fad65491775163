import { greatest, least, lookUp } from "#model/collections";
import { isWhole, NOISE } from "#model/tolerance";
import type { Routing } from "../construct/inserter.js";
import type { Share } from "../construct/split.js";
import { dropIdleWaits, linkByTime } from "../schedule/decisions.js";
import { pushTargets } from "../schedule/keys.js";
import type { Choice } from "../schedule/task.js";
import type { Candidate } from "./candidates.js";
import type { Formulation } from "./formulation.js";

/** The lots and flows of a solution, in the schedule's slots. */
export interface Proposal extends Routing {
  readonly slots: ReadonlyMap<Candidate, number>;
}

export function proposalOf(model: Formulation, values: Float64Array): Proposal {
  const slots = new Map<Candidate, number>();
  const lots = new Map<number, Share>();
  const flows = new Map<number, number>();
  const clean = (quantity: number): number => (isWhole(quantity) ? Math.round(quantity) : quantity);
  for (const task of model.tasks) {
    const chosen = model.lotsOf(task).filter(({ inside, present }) => inside && present.valueIn(values) > 0.5);
    // A lot that stays on its machine keeps its slot, and so its id.
    const taken = new Set(chosen.map(({ current }) => current));
    let spare = task.firstFree;
    for (const lot of chosen) {
      while (lot.current < 0 && taken.has(spare)) spare++;
      const slot = lot.current < 0 ? spare++ : lot.current;
      const choice = task.choices.find(({ option }) => option === lot.option) as Choice;
      slots.set(lot, slot);
      lots.set(slot, { choice, quantity: clean(lot.quantity.valueIn(values)) });
    }
  }
  for (const { source, target, quantity } of model.junctions.flatMap(({ links }) => links)) {
    const [from, to] = [source, target].map((lot) => (lot.inside ? slots.get(lot) : lot.current));
    const amount = clean(quantity.valueIn(values));
    if (from !== undefined && to !== undefined && amount > 0)
      flows.set(model.schedule.network.flowBetween(from, to), amount);
  }
  return { slots, lots, flows };
}

/** Replaces the window by a solution's decisions, and rebuilds the exact times. It cannot be rolled back. */
export function adopt(model: Formulation, values: Float64Array): void {
  const { schedule, timing, window } = model;
  const { slots, lots, flows } = proposalOf(model, values);
  const squeeze = squeezeIntoWindow(
    model,
    [...slots.keys()].map(({ start }) => window.axis.startOf(start.valueIn(values))),
  );
  for (const lot of window.lots) schedule.remove(lot);
  for (const { task } of slots.keys()) schedule.take(task.job);
  for (const [candidate, lot] of slots) {
    schedule.assign(lot, candidate.option, lookUp(lots, lot).quantity);
    const [start, length] = [window.axis.startOf(candidate.start.valueIn(values)), candidate.length.valueIn(values)];
    schedule.set(schedule.start, lot, squeeze(start));
    schedule.set(schedule.end, lot, squeeze(start) + length);
    schedule.setWait(lot, Math.round(start * 1e9) / 1e9);
    if (length > schedule.run[lot] + 10 * NOISE)
      schedule.set(schedule.stay, lot, Math.min(length, candidate.option.mode.maxTime));
  }
  for (const [flow, quantity] of flows) schedule.setFlow(flow, quantity);
  const ranked = [...slots].sort(([a], [b]) => a.rank.valueIn(values) - b.rank.valueIn(values)).map(([, lot]) => lot);
  linkByTime(schedule, ranked);
  for (const lot of ranked) pushTargets(schedule, lot);
  timing.settle();
  schedule.commit();
  dropIdleWaits(timing, ranked);
}

/** Maps starts into the window's range of keys, so that its lots stay ahead of those that follow it. */
function squeezeIntoWindow({ schedule, window }: Formulation, starts: number[]): (start: number) => number {
  const [from, to] = [
    least(window.lots, (lot) => schedule.key[lot]),
    greatest(window.lots, (lot) => schedule.key[lot]),
  ];
  if (window.isWhole || to - from < 1e-2) return (start) => start;
  const [first, last] = [Math.min(from, ...starts), Math.max(to, ...starts)];
  return (start) => from + ((start - first) * (to - from)) / (last - first);
}
