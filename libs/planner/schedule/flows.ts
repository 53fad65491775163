import type { Schedule } from "./schedule.js";
import type { Edge, Task } from "./task.js";

const DUST = 1e-7;

/** What a lot has made and not yet promised to anyone. */
function unsent({ network, quantity, flowQuantity }: Schedule, lot: number): number {
  let rest = quantity[lot] - network.scrap[lot];
  for (let at = network.outflowStart[lot]; at < network.outflowStart[lot + 1]; at++)
    rest -= flowQuantity[network.outflows[at]];
  return rest;
}

function disconnect(schedule: Schedule, edge: Edge): void {
  const { inflowStart, edgeOf } = schedule.network;
  for (let flow = inflowStart[edge.to.firstFree]; flow < inflowStart[edge.to.endLot]; flow++) {
    if (edgeOf[flow] === edge) schedule.setFlow(flow, 0);
  }
}

/** Supplies the edge's free lots, first come, first served: the earliest source feeds the earliest target. */
export function connect(schedule: Schedule, edge: Edge): void {
  const { key, network } = schedule;
  disconnect(schedule, edge);
  const byKey = (a: number, b: number): number => key[a] - key[b];
  const sources = schedule.lotsOf(edge.from).sort(byKey);
  for (const target of schedule.freeLotsOf(edge.to).sort(byKey)) {
    let needed = edge.input.ratio * schedule.quantity[target];
    for (const source of sources) {
      const passed = Math.min(needed, unsent(schedule, source));
      if (passed <= DUST) continue;
      schedule.setFlow(network.flowBetween(source, target), edge.input.from.divisible ? passed : Math.round(passed));
      needed -= passed;
    }
  }
}

/** Rebuilds the flows into and out of a task whose lots have changed. */
export function reconnect(schedule: Schedule, task: Task): void {
  for (const edge of task.inputs) connect(schedule, edge);
  for (const edge of task.outputs) disconnect(schedule, edge);
  for (const edge of task.outputs) connect(schedule, edge);
}
