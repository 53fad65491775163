import { releaseOf } from "#model/order";
import type { Step } from "#model/product";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import type { OpenOrder } from "#simulation/state";
import type { Plant } from "../plant.js";
import type { Fact } from "./facts.js";
import { isSameMoment } from "./moments.js";
import type { Run, Spell } from "./runs.js";

// Once an order's progress has been restated, it stands for the work before that. But reports of that work can be late.

/** Whether the order's progress stands for none of a spell's work, or may stand for some, or does for all. */
export function coverOf(plant: Plant, own: OpenOrder, step: Step, run: Run, spell: Spell): "none" | "some" | "all" {
  const { order, restatedAt = -Infinity, restatedIn = Infinity, unreported } = own;
  const { end = Infinity, endedIn = 0 } = spell;
  if (end > restatedAt) return "none";
  if (endedIn <= restatedIn || workOf(order, step).rest === 0) return "all";
  const isJustAfter = (run.firstIn ?? 0) > restatedIn && isSameMoment(plant, end, restatedAt);
  return isJustAfter || !unreported?.[step.id] ? "none" : "some";
}

/** A step's facts that count beside the order's progress. Late ones first account for what nobody had reported of that. */
export function unsettled(plant: Plant, own: OpenOrder, step: Step, facts: readonly Fact[]): Fact[] {
  const { order, unreported, made } = own;
  const { done, rest } = workOf(order, step);
  const room = {
    late: unreported?.[step.id] ?? 0,
    brought: done - (unreported?.[step.id] ?? 0) - (made?.[step.id] ?? 0),
  };
  // Bookings go back further than a plant does, and the progress that an order came with stands for those before it.
  const cameAt = Math.max(releaseOf(order), plant.state.books.since);
  return facts.filter((fact) => {
    const { run, spell, counted, end = Infinity } = fact;
    if (!run || !spell || spell.end === undefined) return end > (own.restatedAt ?? -Infinity);
    const cover = coverOf(plant, own, step, run, spell);
    const isEarlier = run.booked && end <= cameAt && room.brought > TOLERANCE;
    if (cover === "all" || (run.booked && rest === 0)) return false;
    if (cover === "none" && !isEarlier) return true;
    const part = isEarlier ? "brought" : "late";
    const covered = Math.min(room[part], counted.good);
    room[part] -= covered;
    if (counted.good - covered <= TOLERANCE) return false;
    Object.assign(fact, { quantity: fact.quantity - covered, counted: { ...counted, good: counted.good - covered } });
    return true;
  });
}
