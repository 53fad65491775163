import { runTime } from "#model/product";
import type { Task } from "../../schedule/task.js";
import type { Candidate } from "../candidates.js";

export function pairsOf<T>(items: readonly T[]): [T, T][] {
  return items.flatMap((first, at) => items.slice(at + 1).map((second): [T, T] => [first, second]));
}

/** Whether the first lot cannot follow the second: it is an earlier copy of the same step, or feeds all of its step. */
export function isAlwaysAhead(first: Candidate, second: Candidate, candidates: readonly Candidate[]): boolean {
  // Two lots that take no time can run at the same moment in either order, even if one feeds the other.
  const takeTime = [first, second].some(({ option, least }) => runTime(option.mode, least) > 0);
  if (first.task !== second.task) return takeTime && endsBefore(first.task, second.task);
  // Lots in different modes can come in either order, if the step has room for both.
  if (first.option !== second.option && first.task.maxLots > 1) return false;
  // Lots that a window keeps are no copies of each other: each has a size of its own.
  return !second.present.is(1) && candidates.indexOf(first) < candidates.indexOf(second);
}

function endsBefore(earlier: Task, later: Task): boolean {
  if (earlier.job !== later.job || earlier.step.index >= later.step.index || earlier.endLot - earlier.firstLot > 1)
    return false;
  const reached = new Set([earlier]);
  for (const task of reached) {
    // What a step on the way has made already goes on without waiting.
    if (task !== earlier && task.firstFree > task.firstLot) continue;
    for (const { input, to } of task.outputs) if (input.transferLots === 1) reached.add(to);
  }
  return reached.has(later);
}
