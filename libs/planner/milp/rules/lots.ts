import { groupBy } from "#model/collections";
import { SLIVER } from "../../schedule/task.js";
import { taskName } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { total } from "../linear.js";

/**
 * Σ quantity = demand · takes(routing)
 * lots.min · takes(routing) ≤ Σ present ≤ lots.max
 * least · present ≤ quantity ≤ most · present
 *
 * `most` covers the machine's capacity, and a machine has `perMachine` candidates.
 */
export function lotSizes(model: Formulation): void {
  const { lp } = model;
  for (const task of model.window.tasks) {
    const name = taskName(task);
    const lots = model.lotsOf(task).filter(({ inside }) => inside);
    const takes = model.takes(task.job);
    const count = total(lots, ({ present }) => present);
    if (task.maxLots === 1 && task.minLots === 1) {
      lp.equal(`one_machine(${name})`, count, takes);
      continue;
    }
    const slots = task.endLot - task.firstFree;
    if (slots < task.maxLots) model.approximations.add(`steps of more than ${slots} lots`);
    if (lots.some(({ least }) => least === SLIVER)) model.approximations.add("divisible lots without a least size");
    lp.equal(
      `demand(${name})`,
      total(lots, ({ quantity }) => quantity),
      takes.times(task.open),
    );
    lp.atLeast(`min_lots(${name})`, count, takes.times(task.minLots));
    lp.atMost(`max_lots(${name})`, count, Math.min(slots, task.maxLots));
    for (const { name: lot, quantity, present, least, most } of lots) {
      lp.atLeast(`least_size(${lot})`, quantity, present.times(least));
      lp.atMost(`greatest_size(${lot})`, quantity, present.times(most));
    }
    for (const [machine, there] of groupBy(lots, ({ option }) => option.machine)) {
      const choice = task.choices.find(({ option }) => option.machine === machine);
      if (choice && there.length > choice.maxLots)
        lp.atMost(
          `per_machine(${name}@${machine.id})`,
          total(there, ({ present }) => present),
          choice.maxLots,
        );
    }
    // A step's lots on one machine are interchangeable, so they are used, and started, in order.
    for (const copies of groupBy(lots, ({ option }) => option).values()) {
      copies.slice(1).forEach((copy, at) => {
        lp.atMost(`use_in_order(${copy.name})`, copy.present, copies[at].present);
        lp.atLeast(`start_in_order(${copy.name})`, copy.start, copies[at].start, [copy.present]);
      });
    }
  }
}
