import { ALWAYS } from "#model/calendar";
import { groupBy } from "#model/collections";
import { runTime, type Mode } from "#model/product";
import { mayHaveSpareLot } from "../../schedule/task.js";
import type { Formulation } from "../formulation.js";

/**
 * Work that is under way is fixed at its earliest times, and the machines' rules put every candidate behind it. That
 * loses no better plan if it needs only a single machine and has that to itself, nothing can tie with it, and nothing is gained by delay.
 */
export function workUnderWay(model: Formulation): void {
  const { tasks } = model.schedule.network;
  const going = tasks.filter(({ work }) => work.underWay);
  for (const [machine, there] of groupBy(going, ({ work }) => (work.underWay as Mode).machine)) {
    const mayTie = model.lotsOn(machine).some(({ option, least }) => runTime(option.mode, least) === 0);
    const { calendar, runNeeds } = there[0].work.underWay as Mode;
    const isPlain =
      machine.kind === "single" &&
      calendar === ALWAYS &&
      runNeeds.length === 0 &&
      machine.blocked.length === 0 &&
      there.length === 1;
    if (!isPlain || mayTie || there[0].job.isTied || model.timing.ledger.rewardsWaiting)
      model.approximations.add("work under way");
  }
}

/** The time windows take every lot to end before its order is complete. */
export function spareLots(model: Formulation): void {
  if (model.tasks.some(mayHaveSpareLot)) model.approximations.add("steps with a yield and several lots");
}
