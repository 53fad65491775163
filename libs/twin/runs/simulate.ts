import type { Booking } from "#model/booking";
import { isTarget, type Violation } from "#model/check/violation";
import { lookUp } from "#model/collections";
import { InputError } from "#model/input-error";
import { presentValueOf } from "#model/interest";
import type { Order } from "#model/order";
import { inSequence, PLAN_FORMAT, type Contributions, type Lot, type Method, type Plan } from "#model/plan";
import { asStated, routingsIn } from "#model/routing-choice";
import type { Shop } from "#model/shop";
import { joinContributions } from "#planner/credits";
import { ImpossibleError } from "#planner/impossible-error";
import { whyUnplannable } from "#planner/solve";
import { warningsOf } from "#planner/warnings";
import { isCertain } from "#simulation/luck";
import { plainLot } from "#simulation/state";
import { bottlenecksOf, type Bottleneck } from "../analysis/bottlenecks.js";
import type { Explanation } from "../analysis/explanation.js";
import { kpisOf, type Kpis } from "../analysis/kpis.js";
import { bookingsBy } from "../learning/own-floor.js";
import type { Plant } from "../plant.js";
import { DEFAULT_EFFORT } from "../rolling/replan.js";
import { Chronicle, type Wanted } from "./chronicle.js";
import { runToEnd } from "./run-to-end.js";
import type { Policy } from "../state.js";
import { foundingEntry, plantFrom, Twin } from "../twin.js";

export interface SimulateOptions {
  readonly policy?: Policy;
  /** For each replan. */
  readonly method?: Method;
  readonly effort?: number;
  /** Replaces the scenario's. */
  readonly seed?: number;
  /** No order arrives after this. The run goes on until all that did are complete. */
  readonly until?: number;
  /** Whether to add where each order's time went, and the bottleneck. */
  readonly explain?: boolean;
  readonly onPlan?: (plan: { at: number; frozenUntil: number; lots: Lot[] }) => void;
  /** Told of each lot's bookings when it ends, and of each breakdown's. */
  readonly onBookings?: (bookings: Booking[]) => void;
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

/** A run without what grows with each lot. */
export type RunSummary = Omit<Run, "lots" | "flows" | "explanations">;

export function simulate(shop: Shop, options: SimulateOptions = {}): Run {
  const { explain = false } = options;
  return runWith(shop, options, { lots: true, bottlenecks: explain, explanations: explain });
}

/** The same run, checked in the same way, for those who would not look at its lots. */
export function summarise(shop: Shop, options: SimulateOptions = {}): RunSummary {
  const wanted = { lots: false, bottlenecks: options.explain ?? false, explanations: false };
  const { lots, flows, ...summary } = runWith(shop, options, wanted);
  return summary;
}

function runWith(given: Shop, options: SimulateOptions, wanted: Wanted): Run {
  const { seed, until } = options;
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
  const plant = plantFrom(
    foundingEntry({ ...shop, orders: listed }, { policy: options.policy, method: options.method }),
  );
  const chronicle = new Chronicle(plant, listed, wanted);
  const contributions = run(plant, chronicle, options);
  const { far, orders, explanations, waiting } = chronicle;
  if (far)
    throw new ImpossibleError(
      `${far.order} cannot be placed: ${far.machine} has no working time left for step ${far.step}`,
    );
  const { time } = plant.state;
  const decisions = chronicle.close();
  const { violations, value } = chronicle.check.verdict(decisions.staffing);
  if (!value) throw new Error(`the run lost work: ${violations[0].message}`);
  // On an uncertain floor, times differ from the nominal ones by design.
  const isExact = isCertain(shop.scenario) && plant.state.vehicles.length === 0;
  const fault = isExact ? violations.find(({ rule }) => !isTarget(rule)) : undefined;
  if (fault) throw new Error(`the floor broke a rule: ${fault.message}`);
  const warnings = warningsOf(shop, inSequence(chronicle.held)).map(({ message }) => message);
  return {
    format: PLAN_FORMAT,
    status: "feasible",
    ...value,
    ...presentValueOf(orders, value.terms),
    bound: null,
    ...(contributions && { contributions }),
    ...(warnings.length > 0 && { warnings }),
    ...decisions,
    ...routingsIn(shop, orders),
    orders: orders.map(asStated).sort((a, b) => a.arrival - b.arrival),
    kpis: kpisOf(plant, time),
    misses: violations.filter(({ rule }) => isTarget(rule)),
    ...(wanted.explanations && { explanations }),
    ...(wanted.bottlenecks && { bottlenecks: bottlenecksOf(plant, time, waiting) }),
  };
}

/** Returns what the methods did in all replans together. */
function run(plant: Plant, chronicle: Chronicle, options: SimulateOptions): Contributions | undefined {
  const { effort = DEFAULT_EFFORT, until = Infinity, onPlan, onProgress } = options;
  const { state } = plant;
  const twin = new Twin(plant);
  twin.lastArrival = until;
  let contributions: Contributions | undefined;
  twin.watcher = (event, closed) => {
    if (event.type === "plan.adopted" && event.data.contributions)
      contributions = joinContributions(contributions, event.data.contributions);
    if (event.type === "lot.finished" && "subject" in event) chronicle.finished(event.subject);
    else if (event.type === "machine.repaired") chronicle.repaired(lookUp(state.machines, event.data.machine));
    else if (event.type === "plan.adopted" && onPlan) {
      const unfinished = [...state.lots.values()].filter(({ phase }) => phase !== "finished");
      onPlan({ at: event.data.at, frozenUntil: event.data.frozenUntil, lots: inSequence(unfinished).map(plainLot) });
    }
    options.onBookings?.(bookingsBy(plant, event));
    if (!closed) return;
    chronicle.closed(closed);
    onProgress?.({ time: state.time, completed: chronicle.orders.length });
  };
  runToEnd(twin, effort);
  return contributions;
}
