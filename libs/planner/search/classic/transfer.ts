import type { Incumbent } from "../../incumbent.js";
import type { Choice } from "../../schedule/task.js";
import type { Graph, Solution } from "./graph.js";

/** The lots by rising key, but none ahead of its sources. */
export function orderBy({ size, jobBefore, branches }: Graph, keys: Float64Array): Int32Array {
  for (let lot = 0; lot < size; lot++) {
    if (jobBefore[lot] < size) keys[lot] = Math.max(keys[lot], keys[jobBefore[lot]]);
    if (branches) for (const source of branches.sources[lot]) keys[lot] = Math.max(keys[lot], keys[source]);
  }
  return Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b] || a - b);
}

export function read({ timing: { schedule } }: Incumbent, graph: Graph): Omit<Solution, "makespan"> {
  const choice = Int32Array.from(schedule.machine, (machine, lot) =>
    graph.choiceMachine.indexOf(machine, graph.choiceStart[lot]),
  );
  return { order: orderBy(graph, schedule.key.slice()), choice };
}

/** Has the engine time a solution, and offers it. */
export function write(incumbent: Incumbent, graph: Graph, { order, choice }: Solution): void {
  const { schedule } = incumbent.timing;
  for (const lot of order) {
    const task = schedule.network.taskOf[lot];
    const { option } = task.choices.find(
      (own) => own.option.machine.index === graph.choiceMachine[choice[lot]],
    ) as Choice;
    schedule.assign(lot, option, task.open);
    schedule.setWait(lot, 0);
  }
  order.forEach((lot, position) => schedule.link(lot, position));
  incumbent.timing.settle();
  schedule.commit();
  incumbent.offer();
}
