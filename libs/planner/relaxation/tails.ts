import type { Network } from "../schedule/network.js";
import { mayHaveSpareLot, type Task } from "../schedule/task.js";

/** Whether some of the task's new lots may have nothing to send on, or be done with that before they end. */
export function maySpare({ problem, isFromScratch }: Network, task: Task): boolean {
  const { step, job, outputs, firstLot, firstFree } = task;
  if (mayHaveSpareLot(task)) return true;
  if (step.yield < 1 && outputs.some(({ input }) => input.transferLots > 1)) return true;
  const hasFixed = !isFromScratch && firstFree > firstLot && outputs.length > 0;
  return hasFixed && (step.yield < 1 || problem.history.amended.has(job.order.id));
}

/**
 * The least time from the end of any new lot of a task to its order's completion, if no lot runs for less than `runOf`.
 * A task is missing if it has a lot that may end after that: a spare one, or one that feeds it.
 */
export function tailsOf(network: Network, runOf: (task: Task) => number): Map<Task, number> {
  const tails = new Map<Task, number>();
  for (const task of network.allTasks.toReversed()) {
    const outputs = task.outputs.filter(({ to }) => to.open > 0);
    if (task.open <= 0 || maySpare(network, task) || outputs.some(({ to }) => !tails.has(to))) continue;
    if (outputs.length === 0 && task.outputs.length > 0) continue;
    const onward = outputs.map(({ to, input }) => (input.transferLots > 1 ? 0 : (tails.get(to) ?? 0) + runOf(to)));
    tails.set(task, onward.length > 0 ? Math.min(...onward) : 0);
  }
  return tails;
}
