import { lookUp } from "#model/collections";
import { buildOrder, releaseOf } from "#model/order";
import type { OrderSpec } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import { Budget } from "#planner/budget";
import { ImpossibleError } from "#planner/impossible-error";
import type { Situation } from "#planner/problem";
import { isCertain } from "#simulation/luck";
import { completionOf } from "../closing.js";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { replan } from "../rolling/replan.js";
import type { PlantState } from "../state.js";
import { Twin } from "../twin.js";
import { copyPlant, seedOfRun } from "./run.js";
import { quantile } from "./statistics.js";

/** Plain data. */
export interface QuoteRequest {
  readonly state: PlantState;
  readonly time: number;
  readonly order: OrderSpec;
}

export interface Quote {
  order: string;
  /** When a plan that includes the order completes it. */
  completion: number;
  /** The completions that hold with 50 % and 90 % probability if the floor follows that plan. */
  p50: number;
  p90: number;
  /** The chance of keeping its due date; null without one. */
  onTime: number | null;
  runs: number;
  /** The orders that this plan completes later than the current one does, the longest delay first. */
  delays: { id: string; before: number; after: number; delay: number; becomesLate: boolean }[];
}

const EFFORT = 250;
/** The runs simulate about this many lots in all, within the limits on their number. */
const LOTS_SIMULATED = 12_000;
const RUNS = { least: 20, most: 100 };
/** A quote should show what the order displaces, and not what else a search might rearrange. */
const EXTRA_STABILITY = 10;

/** Plans the order into a copy of the plant, and lets an uncertain floor follow that plan many times. */
export function quote({ state, time, order: spec }: QuoteRequest): Quote {
  const { seed } = state.scenario.simulation;
  const plant = copyPlant({ ...state, mode: "simulate", pending: [], closed: new Map(), reports: new Map() }, seed);
  plant.state.rolling.stability *= EXTRA_STABILITY;
  const twin = standing(plant, time);
  const before = new Map<string, number>();
  // With nothing to gain for the other orders, or by hedging, they are delayed only for this one's sake.
  const plan = (effort: number): void => {
    const request = twin.replanRequest();
    const situation: Situation = { ...request.situation, hedging: "none", goodEnough: before };
    twin.adopt(request, replan(plant.shop, { ...request, situation }, Budget.ofEffort(effort)));
  };
  // What the floor has lost since the last plan is not the new order's doing.
  plan(0);
  for (const [id, own] of plant.state.orders) {
    const completion = completionOf(plant, own);
    if (completion !== null) before.set(id, completion);
  }
  // An order that arrives later is planned now, to begin then.
  const order = buildOrder({ arrival: time, ...spec }, plant.shop, []);
  twin.submit(
    [{ source: "quote", id: "1", type: "order.created", data: { ...order, arrival: time, release: releaseOf(order) } }],
    () => [],
  );
  plan(EFFORT);
  const completion = completionOf(plant, lookUp(plant.state.orders, order.id));
  if (completion === null) throw new ImpossibleError(`${order.id} could not be planned`);

  const runs = isCertain(state.scenario)
    ? 1
    : Math.round(Math.min(RUNS.most, Math.max(RUNS.least, LOTS_SIMULATED / plant.state.lots.size)));
  const completions = Array.from({ length: runs }, (_, run) =>
    completionIn(copyPlant(plant.state, seedOfRun(seed, run), plant.shop), time, order.id),
  );
  const delays = [...plant.state.orders].flatMap(([id, own]) => {
    const [former, after] = [before.get(id) ?? Infinity, completionOf(plant, own) ?? -Infinity];
    const due = (own.order.due ?? own.order.deadline ?? Infinity) + TOLERANCE;
    return after > former + TOLERANCE
      ? [{ id, before: former, after, delay: after - former, becomesLate: former <= due && after > due }]
      : [];
  });
  const due = order.due ?? order.deadline;
  return {
    order: order.id,
    completion,
    p50: quantile(completions, 0.5),
    p90: quantile(completions, 0.9),
    onTime: due === undefined ? null : completions.filter((own) => own <= due + TOLERANCE).length / runs,
    runs,
    delays: delays.sort((a, b) => b.delay - a.delay),
  };
}

/** A twin to which no further order comes. */
function standing(plant: Plant, time: number): Twin {
  return Object.assign(new Twin(plant), { time, lastArrival: -Infinity });
}

function completionIn(plant: Plant, time: number, order: string): number {
  const { machines } = plant.state;
  for (const machine of machines.values()) if (machine.outage) machine.outage.expectedUntil = backAt(plant, machine);
  const twin = standing(plant, time);
  while (!plant.state.closed.has(order) && twin.nextTime < Infinity) twin.step();
  return lookUp(plant.state.closed, order).at;
}
