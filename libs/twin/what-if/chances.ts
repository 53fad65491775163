import { lookUp } from "#model/collections";
import { TOLERANCE } from "#model/tolerance";
import { isCertain } from "#simulation/luck";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import type { PlantState } from "../state.js";
import { Twin, type Watcher } from "../twin.js";
import { copyPlant, seedOfRun } from "./run.js";

/** By order id. */
export type Completions = ReadonlyMap<string, number>;

/** An order that one plan completes later than another. */
export interface Delay {
  id: string;
  before: number;
  after: number;
  delay: number;
  becomesLate: boolean;
}

/** The runs simulate about this many lots in all, within the limits on their number. */
const LOTS_SIMULATED = 12_000;
const RUNS = { least: 20, most: 100 };

/** A simulated copy of a plant, without its past and without what is dated ahead. */
export function detached(state: PlantState): Plant {
  const omitted = [
    ...state.closed.keys(),
    ...state.pending.flatMap(({ command }) => (command.type === "order.created" ? [command.data.id] : [])),
  ];
  return copyPlant(
    { ...state, mode: "simulate", pending: [], closed: new Map(), journals: new Map(), omitted },
    state.scenario.simulation.seed,
  );
}

/** A twin to which no further order comes. */
export function standing(plant: Plant, time: number, watcher?: Watcher): Twin {
  return Object.assign(new Twin(plant), { watcher, time, lastArrival: -Infinity });
}

/** For each order, its completions in runs in which the floor of a `detached` plant follows its plan, or its rule. */
export function completionsInRuns({ state, shop }: Plant, time: number, orders: readonly string[]): number[][] {
  const count = Math.round(Math.min(RUNS.most, Math.max(RUNS.least, LOTS_SIMULATED / state.lots.size)));
  const runs = Array.from({ length: isCertain(state.scenario) ? 1 : count }, (_, run) => {
    const plant = copyPlant(state, seedOfRun(state.scenario.simulation.seed, run), shop);
    const { machines, closed } = plant.state;
    for (const machine of machines.values()) if (machine.outage) machine.outage.expectedUntil = backAt(plant, machine);
    const ends = new Map([...closed].map(([id, { at }]) => [id, at]));
    const twin = standing(plant, time, (_event, own) => own && void ends.set(own.order.id, own.at));
    for (const id of orders) while (!ends.has(id) && twin.nextTime < Infinity) twin.step();
    return ends;
  });
  return orders.map((id) => runs.map((ends) => lookUp(ends, id)));
}

export function shareBy(completions: readonly number[], due: number): number {
  return completions.filter((own) => own <= due + TOLERANCE).length / completions.length;
}

/** The longest first. */
export function delaysBetween({ orders }: PlantState, earlier: Completions, later: Completions): Delay[] {
  const delays = [...orders].flatMap(([id, { order }]) => {
    const [before, after] = [earlier.get(id) ?? Infinity, later.get(id) ?? -Infinity];
    const due = (order.due ?? order.deadline ?? Infinity) + TOLERANCE;
    return after > before + TOLERANCE
      ? [{ id, before, after, delay: after - before, becomesLate: before <= due && after > due }]
      : [];
  });
  return delays.sort((a, b) => b.delay - a.delay);
}
