import { isWhole } from "#model/tolerance";
import type { Schedule } from "./schedule.js";
import type { Edge, Task } from "./task.js";

const DUST = 1e-7;

/** What a lot has made and not yet promised to anyone. */
function unsent(schedule: Schedule, lot: number): number {
  const { network, flowQuantity } = schedule;
  let rest = schedule.goodOf(lot);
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

/** Supplies the edge's free lots, first come, first served: the stock or the earliest source feeds the earliest target. */
export function connect(schedule: Schedule, edge: Edge): void {
  const { key } = schedule;
  const { from, to } = edge;
  const isPair = from.endLot - from.firstLot === 1 && to.endLot - to.firstLot === 1 && to.firstFree === to.firstLot;
  disconnect(schedule, edge);
  if (isPair) {
    if (schedule.option[from.firstLot] >= 0 && schedule.option[to.firstLot] >= 0)
      supply(schedule, edge, from.firstLot, to.firstLot, edge.input.ratio * schedule.quantity[to.firstLot]);
    return;
  }
  const byKey = (a: number, b: number): number => key[a] - key[b];
  const { stock, firstLot } = edge.from;
  const sources = schedule.lotsOf(edge.from, stock === undefined ? firstLot : firstLot + 1).sort(byKey);
  if (stock !== undefined) sources.unshift(firstLot);
  for (const target of schedule.freeLotsOf(edge.to).sort(byKey)) {
    let needed = edge.input.ratio * schedule.quantity[target];
    for (const source of sources) needed -= supply(schedule, edge, source, target, needed);
  }
}

/** Passes as much of what the target needs as the source has left, and returns that. */
function supply(schedule: Schedule, edge: Edge, source: number, target: number, needed: number): number {
  const passed = Math.min(needed, unsent(schedule, source));
  if (passed <= DUST) return 0;
  // A real floor's counts can leave a unit partly used.
  const isExact = !edge.input.from.divisible && isWhole(passed);
  schedule.setFlow(schedule.network.flowBetween(source, target), isExact ? Math.round(passed) : passed);
  return passed;
}

/** A plan does not list what its lots take from stock: that is whatever their flows leave them short of. */
export function drawFromStock(schedule: Schedule, lot: number): void {
  const { network, flowQuantity, quantity } = schedule;
  for (const edge of network.taskOf[lot].inputs) {
    if (edge.from.stock === undefined) continue;
    let short = edge.input.ratio * quantity[lot];
    for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
      if (network.edgeOf[flow] === edge) short -= flowQuantity[flow];
    }
    if (short > DUST) schedule.setFlow(network.flowBetween(edge.from.firstLot, lot), short);
  }
}

/** Rebuilds the flows into and out of a task whose lots have changed. */
export function reconnect(schedule: Schedule, task: Task): void {
  for (const edge of task.inputs) connect(schedule, edge);
  for (const edge of task.outputs) disconnect(schedule, edge);
  for (const edge of task.outputs) connect(schedule, edge);
}
