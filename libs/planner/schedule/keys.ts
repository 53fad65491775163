import { loadLeader } from "../capacity/batch-machine.js";
import { OFF_LIST } from "../capacity/bookings.js";
import { runsLoads } from "../capacity/kinds.js";
import { justAfter } from "../capacity/sequence.js";
import type { Schedule } from "./schedule.js";

export function justBefore(key: number): number {
  return key - 1e-6 - Math.abs(key) * 1e-11;
}

/** The greatest key among a lot's sources. Its own must be greater. */
export function latestSourceKey({ network, flowQuantity, key }: Schedule, lot: number): number {
  let latest = -Infinity;
  for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
    if (flowQuantity[flow] > 0) latest = Math.max(latest, key[network.flowSource[flow]]);
  }
  return latest;
}

export function earliestTargetKey({ network, flowQuantity, key }: Schedule, lot: number): number {
  let earliest = Infinity;
  for (let at = network.outflowStart[lot]; at < network.outflowStart[lot + 1]; at++) {
    const flow = network.outflows[at];
    if (flowQuantity[flow] > 0) earliest = Math.min(earliest, key[network.flowTarget[flow]]);
  }
  return earliest;
}

/** Moves the lots downstream of this one back as far as it takes for their keys to follow its key. */
export function pushTargets(schedule: Schedule, lot: number): void {
  const { network, flowQuantity, key, start, end } = schedule;
  for (let at = network.outflowStart[lot]; at < network.outflowStart[lot + 1]; at++) {
    const target = network.flowTarget[network.outflows[at]];
    if (flowQuantity[network.outflows[at]] <= 0 || key[target] > key[lot]) continue;
    schedule.link(target, justAfter(key[lot] + Math.max(0, end[lot] - start[lot])));
    pushTargets(schedule, target);
  }
}

/** Moves the lots upstream of this one forward likewise. False if a fixed lot stands in the way. */
export function pullSources(schedule: Schedule, lot: number): boolean {
  const { network, flowQuantity, key, run } = schedule;
  for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
    const source = network.flowSource[flow];
    if (flowQuantity[flow] <= 0 || key[source] < key[lot]) continue;
    if (!schedule.isFree(source)) return false;
    schedule.link(source, justBefore(key[lot] - run[source]));
    if (!pullSources(schedule, source)) return false;
  }
  return true;
}

/**
 * Sets every key to its lot's start, or as near as keeps all sequences and loads as they are, and each lot behind
 * those whose people, tools or materials it waits for, so that keys can again be read as times. It cannot be rolled back.
 */
export function alignKeys(schedule: Schedule): void {
  const { key, start, before, option, capacities } = schedule;
  const leaderOf = new Int32Array(key.length);
  /** Pairs of a lot and one that it waits for. */
  const waits: number[] = [];
  for (let lot = 0; lot < key.length; lot++) {
    leaderOf[lot] = before[lot] >= 0 && runsLoads(schedule.optionOf(lot).machine) ? loadLeader(schedule, lot) : lot;
    if (capacities.hasOthers && option[lot] >= 0) for (const other of capacities.awaitedBy(lot)) waits.push(lot, other);
  }
  const raise = (lot: number, ahead: number): boolean => {
    const leader = leaderOf[lot];
    let least = schedule.isFree(lot) ? latestSourceKey(schedule, lot) : -Infinity;
    if (ahead >= 0 && leaderOf[ahead] !== leader) least = Math.max(least, key[ahead]);
    const wanted = Math.max(key[leader], key[lot], least >= key[leader] ? justAfter(least) : -Infinity);
    if (wanted === key[lot] && wanted === key[leader]) return false;
    key[lot] = key[leader] = wanted;
    return true;
  };
  key.set(start);
  for (let raised = true; raised;) {
    raised = false;
    for (const { sequence } of capacities.machines) {
      for (let lot = sequence.next(-1); lot >= 0; lot = sequence.after[lot])
        raised = raise(lot, sequence.before[lot]) || raised;
    }
    for (let lot = 0; lot < key.length; lot++) {
      if (option[lot] >= 0 && before[lot] === OFF_LIST) raised = raise(lot, -1) || raised;
    }
    for (let at = 0; at < waits.length; at += 2)
      if (key[waits[at]] <= key[waits[at + 1]]) raised = raise(waits[at], waits[at + 1]) || raised;
  }
  capacities.rekey();
  schedule.commit();
}
