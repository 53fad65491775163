import { greatest, groupBy, lookUp } from "#model/collections";
import { runsLoads } from "#planner/capacity/kinds";
import { keepsPin } from "#planner/schedule/pins";
import { shareLoad } from "#simulation/progress";
import { hasBegun, isCommitted, modeAt, withUpstream, type FloorLot, type FloorMachine } from "#simulation/state";
import { awaitedLots } from "#simulation/waits";
import type { Freed } from "../events.js";
import type { Plant } from "../plant.js";
import { waitersOf } from "./links.js";
import { movedTo } from "../pins/keeping.js";
import type { Hold } from "../supplies/losses.js";

/** How a replan treats the lots on the floor. All three lists are in sequence on each machine. */
export interface Division {
  readonly fixed: FloorLot[];
  /** The lots that the planner starts from and may move. */
  readonly movable: FloorLot[];
  readonly freed: Freed[];
}

/**
 * When a machine that is down should be back.
 * An overdue or unknown repair is taken to last a typical while longer, or as long again.
 */
export function backAt({ shop, state }: Plant, { id, outage }: FloorMachine): number {
  if (outage?.expectedUntil !== undefined && outage.expectedUntil >= state.time) return outage.expectedUntil;
  const typical = lookUp(shop.machineById, id).failures?.mttr || state.rolling.frozen + 2 * state.rolling.interval;
  return state.time + Math.max(typical, state.time - (outage?.since ?? state.time));
}

/**
 * Decides what is fixed for a plan that takes effect at `now`, with the frozen window ending at `frozenUntil`. The
 * `stranded` lots are given up, each for its reason, and the `held` ones lack their people, tools or stock.
 */
export function divideLots(
  plant: Plant,
  now: number,
  frozenUntil: number,
  stranded: ReadonlyMap<FloorLot, string>,
  held: ReadonlyMap<FloorLot, Hold>,
): Division {
  const { state } = plant;
  const ahead = new Map<FloorLot, FloorLot>();
  const planned: FloorLot[] = [];
  for (const { queue } of state.machines.values()) {
    const lots = queue.map((id) => lookUp(state.lots, id)).filter((lot) => !stranded.has(lot));
    lots.forEach((lot, at) => {
      planned.push(lot);
      if (at > 0) ahead.set(lot, lots[at - 1]);
    });
  }
  const begun = [...state.lots.values()].filter((lot) => hasBegun(lot) && !stranded.has(lot));
  const committed = withUpstream(state, [...begun, ...planned.filter(isCommitted)]);
  const waiters = waitersOf(plant);
  const stalled = stalledLots(
    plant,
    frozenUntil,
    waiters,
    [...held].filter(([lot]) => !stranded.has(lot)),
  );
  const displaced = displacedByPins(plant, waiters);
  const isDue = (lot: FloorLot): boolean =>
    lot.setupStart < frozenUntil || lot.inflows.some(({ transfers }) => transfers.some(({ depart }) => depart < now));
  const frozen = new Set([
    ...committed,
    ...planned.filter((lot) => isDue(lot) && !stalled.has(lot) && !displaced.has(lot)),
  ]);
  // A frozen lot keeps its times only if all that those depend on is frozen too.
  for (const lot of frozen) {
    for (const { from } of lot.inflows) frozen.add(lookUp(state.lots, from));
    for (const awaited of awaitedLots(plant, lot)) frozen.add(awaited);
    for (const other of openSiblings(plant, lot)) if (!stalled.has(other) && !stranded.has(other)) frozen.add(other);
    if (hasBegun(lot) || stalled.has(lot)) continue;
    let before = ahead.get(lot);
    while (before && stalled.has(before)) before = ahead.get(before);
    if (before) frozen.add(before);
    if (!runsLoads(modeAt(plant, lot).machine)) continue;
    const queue = lookUp(state.machines, lot.machine).queue.map((id) => lookUp(state.lots, id));
    for (const mate of queue) if (shareLoad(lot, mate) && !stalled.has(mate) && !stranded.has(mate)) frozen.add(mate);
  }
  const inSequence = planned.toSorted((a, b) => a.start - b.start);
  // A stalled lot that must keep its machine steps back there, so that it holds up nobody.
  const fixed = inSequence
    .filter((lot) => frozen.has(lot))
    .sort((a, b) => Number(stalled.has(a)) - Number(stalled.has(b)));
  const free = inSequence.filter((lot) => !frozen.has(lot));
  const clogged = new Set(fixed.filter((lot) => stalled.has(lot)).map(({ machine }) => machine));
  // The previous plan holds many replans' worth of search, so only a long outage makes orders start over, and only those that it meets.
  const outages = [...state.machines.values()].filter(({ outage }) => outage);
  const longUntil = Math.max(
    greatest(outages, (machine) => backAt(plant, machine)),
    greatest(held, ([lot, { until }]) => (stranded.has(lot) ? 0 : until)),
  );
  const isHit = ({ machine, start }: FloorLot): boolean =>
    start < longUntil && (clogged.has(machine) || outages.some(({ id }) => id === machine));
  const startOver = new Set(
    longUntil > now + state.rolling.interval ? free.filter(isHit).map(({ order }) => order) : [],
  );
  for (const [{ order }, { until }] of held) if (until > now + state.rolling.interval) startOver.add(order);
  for (const order of state.appended) startOver.add(order);
  for (const id of state.pins.keys()) startOver.delete(state.lots.get(id)?.order ?? "");
  const whyFreed = (lot: FloorLot): string | undefined =>
    isDue(lot) ? (stranded.get(lot) ?? stalled.get(lot) ?? displaced.get(lot)) : undefined;
  return {
    fixed: [...begun, ...fixed],
    movable: free.filter(({ order }) => !startOver.has(order)),
    freed: [...groupBy([...free, ...stranded.keys()], whyFreed)].flatMap(([reason, lots]) =>
      reason ? [{ reason, lots: lots.map(({ id }) => id) }] : [],
    ),
  };
}

/** The lots that wait, directly or not, for a machine that is down past the frozen window, or for a lot that is `held`. */
function stalledLots(
  plant: Plant,
  frozenUntil: number,
  waiters: ReadonlyMap<FloorLot, FloorLot[]>,
  held: readonly [FloorLot, Hold][],
): Map<FloorLot, string> {
  const { state, shop } = plant;
  const stalled = new Map<FloorLot, string>();
  const stall = (lot: FloorLot, reason: string): void => void (stalled.has(lot) || stalled.set(lot, reason));
  const stallMachine = ({ active, queue }: FloorMachine, reason: string): void => {
    for (const id of [...active, ...queue]) stall(lookUp(state.lots, id), reason);
  };
  for (const machine of state.machines.values()) {
    const back = machine.outage ? backAt(plant, machine) : 0;
    if (back > frozenUntil) stallMachine(machine, `${machine.id} is down until ${shop.clock.show(back)}`);
  }
  for (const [lot, { reason }] of held) stall(lot, reason);
  for (const [lot, reason] of stalled) {
    if (hasBegun(lot)) stallMachine(lookUp(state.machines, lot.machine), reason);
    for (const other of lookUp(state.orders, lot.order).lots)
      if (other.inflows.some(({ from }) => from === lot.id)) stall(other, reason);
    for (const other of waiters.get(lot) ?? []) stall(other, reason);
  }
  return stalled;
}

/** The lots that a pin which is not yet kept has to move: the pinned lot, those in its way, and all that follows them. */
function displacedByPins({ shop, state }: Plant, waiters: ReadonlyMap<FloorLot, FloorLot[]>): Map<FloorLot, string> {
  const displaced = new Map<FloorLot, string>();
  for (const [id, pin] of state.pins) {
    const lot = state.lots.get(id);
    if (lot?.phase !== "planned" || keepsPin(lot, pin)) continue;
    const begins = (pin.start ?? Infinity) - modeAt({ shop, state }, movedTo({ shop, state }, lot, pin.machine)).setup;
    const inTheWay = lookUp(state.machines, pin.machine)
      .queue.map((other) => lookUp(state.lots, other))
      .filter(({ end }) => end > begins);
    // To start sooner, the lots that feed it may have to overtake others too.
    const feeding =
      (pin.start ?? Infinity) < lot.start
        ? [...withUpstream(state, [lot])].filter((own) => own !== lot && !hasBegun(own))
        : [];
    const overtaken = feeding.map(({ machine }) => lookUp(state.lots, lookUp(state.machines, machine).queue[0]));
    for (const own of [lot, ...inTheWay, ...overtaken]) displaced.set(own, `lot ${id} was pinned`);
  }
  for (const [lot, reason] of displaced) {
    const { queue } = lookUp(state.machines, lot.machine);
    const behind = queue.slice(queue.indexOf(lot.id) + 1).map((other) => lookUp(state.lots, other));
    const fed = lookUp(state.orders, lot.order).lots.filter(({ inflows }) =>
      inflows.some(({ from }) => from === lot.id),
    );
    for (const other of [...behind, ...fed, ...(waiters.get(lot) ?? [])])
      if (other.phase === "planned" && !displaced.has(other)) displaced.set(other, reason);
  }
  return displaced;
}

/** The other lots that a lot's sources feed in open production. They share out the sources' units as these are made. */
function openSiblings(plant: Plant, lot: FloorLot): FloorLot[] {
  const { lots, orders } = plant.state;
  const sources = lot.inflows
    .map(({ from }) => lookUp(lots, from))
    .filter(
      (source) =>
        source.phase !== "finished" && modeAt(plant, source).step.outputs.some(({ transferLots }) => transferLots > 1),
    );
  if (sources.length === 0) return [];
  return lookUp(orders, lot.order).lots.filter(({ inflows }) =>
    inflows.some(({ from }) => sources.some(({ id }) => id === from)),
  );
}
