import { setupStartOf } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { constant } from "../linear.js";
import { startOf } from "./closed-production.js";

/** start − setup ≥ the later of the order's arrival and release */
export function releases(model: Formulation): void {
  for (const lot of model.candidates)
    model.lp.atLeast(`release(${lot.name})`, setupStartOf(lot), model.time(lot.task.job.earliest));
}

/** start ≥ end of each final lot of an order that the lot waits for */
export function waits(model: Formulation): void {
  const { lp, schedule } = model;
  // A task lists only its waits with the routings that are taken now.
  const inside = schedule.network.waits.filter(
    ({ from, to }) => model.windowTasks.has(from) && model.windowTasks.has(to),
  );
  for (const { from, to } of new Set([...model.tasks.flatMap((task) => [...task.waits, ...task.waiters]), ...inside])) {
    for (const target of model.lotsOf(to).filter(({ inside, current }) => inside || schedule.isFree(current))) {
      for (const source of model.lotsOf(from).filter(({ inside }) => inside || target.inside)) {
        lp.atLeast(`after(${source.name},${target.name})`, startOf(model, target), source.end, [
          source.present,
          target.present,
        ]);
      }
    }
  }
}

/** completion ≤ deadline */
export function deadlines(model: Formulation): void {
  const { clock } = model.schedule.network.problem.shop;
  for (const job of model.wanted) {
    const { id, deadline } = job.order;
    if (deadline === undefined) continue;
    const remedy = (miss: number): string => `it needs ${clock.show(deadline + miss)}`;
    const requirement = {
      kind: "deadline",
      name: `the deadline ${clock.show(deadline)} of ${id}`,
      order: id,
      remedy,
    } as const;
    model.require(requirement, `deadline(${id})`, constant(model.time(deadline)), model.completion(job));
  }
}
