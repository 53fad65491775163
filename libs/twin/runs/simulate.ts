import { checkPlan } from "#model/check/check";
import { isTarget, type Violation } from "#model/check/violation";
import { cached, lookUp } from "#model/collections";
import { InputError } from "#model/input-error";
import type { Interval } from "#model/interval";
import type { Order } from "#model/order";
import { inSequence, PLAN_FORMAT, type Lot, type Plan } from "#model/plan";
import type { Shop } from "#model/shop";
import { ImpossibleError } from "#planner/impossible-error";
import { whyUnplannable } from "#planner/solve";
import { blockWarnings } from "#planner/warnings";
import { isCertain } from "#simulation/luck";
import { plainLot, type FloorLot } from "#simulation/state";
import { bottlenecksOf, explainOrder, type Bottleneck } from "../analysis/explain.js";
import type { Explanation } from "../analysis/explanation.js";
import { kpisOf, type Kpis } from "../analysis/kpis.js";
import type { Plant } from "../plant.js";
import { DEFAULT_EFFORT } from "../rolling/replan.js";
import { decisionsFrom } from "../rolling/situation.js";
import { runToEnd } from "./run-to-end.js";
import type { ClosedOrder, Policy } from "../state.js";
import { foundingEntry, plantFrom, Twin } from "../twin.js";

export interface SimulateOptions {
  readonly policy?: Policy;
  /** For each replan. */
  readonly effort?: number;
  /** Replaces the scenario's. */
  readonly seed?: number;
  /** No order arrives after this. The run goes on until all that did are complete. */
  readonly until?: number;
  /** Whether to add where each order's time went, and the bottleneck. */
  readonly explain?: boolean;
  readonly onPlan?: (plan: { at: number; frozenUntil: number; lots: Lot[] }) => void;
  readonly onProgress?: (progress: { time: number; completed: number }) => void;
}

/** What happened, in the plan format. */
export interface Run extends Plan {
  orders: Order[];
  kpis: Kpis;
  /** The deadlines, lags and limits that the run missed. */
  misses: Violation[];
  explanations?: Explanation[];
  bottlenecks?: Bottleneck[];
}

export function simulate(given: Shop, options: SimulateOptions = {}): Run {
  const { seed, until, explain } = options;
  const shop =
    seed === undefined
      ? given
      : { ...given, scenario: { ...given.scenario, simulation: { ...given.scenario.simulation, seed } } };
  if (shop.scenario.simulation.demand && until === undefined) {
    throw new InputError(
      ["simulation", "demand"],
      "creates orders without end, so the run needs a time to stop taking them (--until)",
    );
  }
  const listed = shop.orders.filter(({ arrival }) => arrival <= (until ?? Infinity));
  for (const order of listed) {
    const reason = whyUnplannable(shop, order);
    if (reason) throw new ImpossibleError(reason);
  }
  const ordered = { ...shop, orders: listed };
  const { plant, closed, lots } = runTwin(ordered, options);
  const far = lots.find(({ end }) => end >= shop.clock.end);
  if (far)
    throw new ImpossibleError(
      `${far.order} cannot be placed: ${far.machine} has no working time left for step ${far.step}`,
    );
  const { time } = plant.state;
  const orders = closed.map(({ order }) => order);
  // A running plant forgets old orders, but the explanations of a whole run need them all.
  const { resources, materials } = shop.supplies;
  if (resources.length + materials.length > 0 || orders.some(({ after }) => after))
    plant.state.closed = new Map(closed.map((own) => [own.order.id, own]));
  const explanations = explain ? closed.map((own) => explainOrder(plant, own, time)) : undefined;
  const decisions = decisionsFrom(inSequence(lots));
  const { violations, value } = checkPlan(shop, orders, decisions);
  if (!value) throw new Error(`the run lost work: ${violations[0].message}`);
  // On an uncertain floor, times differ from the nominal ones by design.
  const isExact = isCertain(shop.scenario) && plant.state.vehicles.length === 0;
  const fault = isExact ? violations.find(({ rule }) => !isTarget(rule)) : undefined;
  if (fault) throw new Error(`the floor broke a rule: ${fault.message}`);
  const warnings = blockWarnings(shop, orders, decisions).map(({ message }) => message);
  return {
    format: PLAN_FORMAT,
    status: "feasible",
    ...value,
    bound: null,
    ...(warnings.length > 0 && { warnings }),
    ...decisions,
    orders: orders.sort((a, b) => a.arrival - b.arrival),
    kpis: kpisOf(plant, time),
    misses: violations.filter(({ rule }) => isTarget(rule)),
    ...(explanations && { explanations, bottlenecks: bottlenecksOf(plant, time, explanations) }),
  };
}

interface Aftermath {
  plant: Plant;
  closed: ClosedOrder[];
  lots: FloorLot[];
}

function runTwin(
  shop: Shop,
  { policy, effort = DEFAULT_EFFORT, until, onPlan, onProgress }: SimulateOptions,
): Aftermath {
  const plant = plantFrom(foundingEntry(shop, { policy }));
  const { state } = plant;
  const aftermath: Aftermath = { plant, closed: [], lots: [] };
  const downtimes = new Map<string, Interval[]>();
  const twin = new Twin(plant);
  twin.watcher = (entry, closed) => {
    if (entry.type === "lot.finished" && "subject" in entry) {
      aftermath.lots.push(entry.subject.lot);
    } else if (entry.type === "machine.repaired") {
      cached(downtimes, entry.data.machine, () => []).push(
        ...lookUp(state.machines, entry.data.machine).downtimes.slice(-1),
      );
    } else if (entry.type === "plan.adopted" && onPlan) {
      const unfinished = [...state.lots.values()].filter(({ phase }) => phase !== "finished");
      onPlan({ at: entry.data.at, frozenUntil: entry.data.frozenUntil, lots: inSequence(unfinished).map(plainLot) });
    }
    if (!closed) return;
    aftermath.closed.push(closed);
    onProgress?.({ time: state.time, completed: aftermath.closed.length });
  };
  twin.lastArrival = until ?? Infinity;
  runToEnd(twin, effort);
  // A running plant forgets old outages, but the explanations of a whole run need them all.
  for (const [machine, all] of downtimes) lookUp(state.machines, machine).downtimes = all;
  return aftermath;
}
