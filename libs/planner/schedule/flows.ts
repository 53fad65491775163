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
  disconnect(schedule, edge);
  const [source, target] = [
    onlyLot(schedule, edge.from.firstLot, edge.from.endLot),
    onlyLot(schedule, edge.to.firstFree, edge.to.endLot),
  ];
  if (source >= 0 && target >= 0)
    return void supply(schedule, edge, source, target, edge.input.ratio * schedule.quantity[target]);
  const byKey = (a: number, b: number): number => schedule.key[a] - schedule.key[b];
  const sources = schedule.lotsOf(edge.from).sort(byKey);
  for (const lot of schedule.freeLotsOf(edge.to).sort(byKey)) {
    let needed = edge.input.ratio * schedule.quantity[lot];
    for (const from of sources) needed -= supply(schedule, edge, from, lot, needed);
  }
}

/** The one slot of the range that is in use; -1 if there are more, or none. Most steps have one lot, and need no sorting. */
function onlyLot({ option }: Schedule, from: number, to: number): number {
  let only = -1;
  for (let lot = from; lot < to; lot++) {
    if (option[lot] < 0) continue;
    if (only >= 0) return -1;
    only = lot;
  }
  return only;
}

/** Passes on as much as is needed and there, and says how much that was. */
function supply(schedule: Schedule, { input }: Edge, source: number, target: number, needed: number): number {
  const passed = Math.min(needed, unsent(schedule, source));
  if (passed <= DUST) return 0;
  schedule.setFlow(schedule.network.flowBetween(source, target), input.from.divisible ? passed : Math.round(passed));
  return passed;
}

/** Rebuilds the flows into and out of a task whose lots have changed. */
export function reconnect(schedule: Schedule, task: Task): void {
  for (const edge of task.inputs) connect(schedule, edge);
  for (const edge of task.outputs) disconnect(schedule, edge);
  for (const edge of task.outputs) connect(schedule, edge);
}
