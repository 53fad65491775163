import { isTarget, type Violation } from "#model/check/violation";
import { InputError } from "#model/input-error";
import { PLAN_FORMAT, type Method, type Plan } from "#model/plan";
import type { Order } from "#model/order";
import { whyByNoRouting } from "#model/routing-choice";
import { workOf } from "#model/work";
import type { Step } from "#model/product";
import { Random } from "#model/random";
import { productOf, withAllOvertime, type Shop } from "#model/shop";
import { quickBounds } from "./bounds.js";
import { Budget } from "./budget.js";
import { FREE, type Snapshot } from "./capacity/bookings.js";
import { construct, constructBest } from "./construct/construct.js";
import { offerFinding } from "./finding.js";
import { Incumbent } from "./incumbent.js";
import { explainConflict, explainRouting } from "./milp/conflict.js";
import { leastObjective } from "./objective.js";
import { requireStatable } from "./milp/sequencing/classic-shop.js";
import { beyondPrecision, boundObstacles, LARGEST_EXACT, sizeObstacles } from "./obstacles.js";
import { withBound } from "./optimality.js";
import { improveWithOffers, thinOut } from "./overtime/choose.js";
import { isRelaxation, Purchases } from "./overtime/purchases.js";
import { freshProblem, type Obstacle, type Problem } from "./problem.js";
import { horizonOf, reachObstacles, whyOutOfReach, type Outlook } from "./reach.js";
import { congestionCost } from "./relaxation/congestion.js";
import { BROKEN } from "./schedule/columns.js";
import { waitingLots } from "./schedule/decisions.js";
import { Network } from "./schedule/network.js";
import { largestLot, modesFor } from "./schedule/options.js";
import { Schedule } from "./schedule/schedule.js";
import { Timing } from "./schedule/timing.js";
import { isShortHanded, materialObstacles, overdrawnOrder } from "./shortages.js";
import { improve } from "./strategy.js";
import { checked, isExcused, isFact } from "./verdict.js";
import { blockWarnings } from "./warnings.js";

/** The most of a budget that goes into a better bound. */
const BOUND_SHARE = 0.03;

export interface SolveOptions {
  readonly budget: Budget;
  readonly seed: number;
  readonly method?: Method;
  /** Which of several independent runs this is. */
  readonly lane?: number;
  /** Told of each better plan. Reading one out and checking it takes time, so that happens only on request. */
  readonly onBetter?: (read: () => Plan | undefined) => void;
  /** Told how things stand before work that may not end on time, so that the caller can end it and lose nothing. */
  readonly onInterim?: (read: () => Solved) => void;
}

export interface Planned {
  readonly outcome: "planned";
  readonly plan: Plan;
  /** The deadlines, lags and limits that it misses, and what its fixed lots lack. Only a problem that `mayMiss` has any. */
  readonly misses: Violation[];
  /** Order ids for the next problem's `ranking`; none if the search did not get to rank them. */
  readonly ranking: string[];
  /** The share of the cost, with the price of changes, that has been saved since the first schedule. */
  readonly gain: number;
  /** The ids of the free lots that wait on purpose. */
  readonly held: string[];
}

export interface NoPlan {
  /** "impossible" is proven. */
  readonly outcome: "impossible" | "not-found";
  readonly reasons: string[];
  /** The orders that cannot be placed at all, whatever the others do. */
  readonly orders: string[];
}

export type Solved = Planned | NoPlan;

/** Plans a problem on the calling thread. Every plan that leaves here has passed the checker. */
export function solve(problem: Problem, options: SolveOptions): Solved {
  const { budget, seed, method = "auto", lane = 0, onBetter, onInterim } = options;
  const purchases = new Purchases(problem);
  const hasOffers = purchases.open.length > 0;
  const start = firstWithOvertime(purchases, onInterim);
  if ("outcome" in start) return start;
  const { timing, empty } = start;
  const incumbent = new Incumbent(timing, new Random("search", seed, lane));
  incumbent.offer();
  if (empty && problem.finding) offerFinding(incumbent, purchases, problem.finding, empty);
  if (purchases.basketOf(timing.schedule.network).length > purchases.start.length) thinOut(purchases, incumbent);
  if (hasOffers) incumbent.boundOfAll = incumbent.bound;
  let hasNews = true;
  incumbent.onImprovement = () => {
    hasNews = true;
    if (incumbent.isValid) onBetter?.(() => accepted(problem, judge(problem, incumbent))?.plan);
  };
  incumbent.onSolver = () => {
    if (hasNews) onInterim?.(() => resultOf(problem, incumbent));
    hasNews = false;
  };
  incumbent.onImprovement();
  // News gets its plan at once, and a bound only with the next search.
  if (problem.mayMiss && problem.previous.lots.length > 0 && budget.isSpent) return resultOf(problem, incumbent);
  const network = hasOffers ? new Network(purchases.atBest) : timing.schedule.network;
  const bounds = quickBounds(network);
  const isBounded = !hasOffers || (purchases.allows(purchases.open) && isRelaxation(network.problem));
  const outOfReach = problem.mayMiss || !isBounded ? [] : boundObstacles(network, bounds);
  if (outOfReach.length > 0) return { outcome: "impossible", reasons: outOfReach, orders: [] };
  if (isBounded) incumbent.raiseBound(bounds.objective);
  const first = bounds.terms.makespan > LARGEST_EXACT ? resultOf(problem, incumbent) : undefined;
  if (first && first.outcome !== "planned") return first;
  budget.spend(timing.takeTicks());
  if (lane === 0 && isBounded && !incumbent.isSettled)
    incumbent.raiseBound(bounds.objective + congestionCost(network, bounds.completions, budget.part(BOUND_SHARE)));

  if (hasOffers) improveWithOffers(purchases, incumbent, budget, method, lane);
  else improve(incumbent, budget, method, lane);
  incumbent.returnToBest();
  if (incumbent.isImpossible) {
    const crowdedOut = reachObstacles(incumbent.timing.schedule);
    if (crowdedOut.length > 0) return noPlan("impossible", crowdedOut);
    onInterim?.(() => ({ outcome: "impossible", reasons: ["Finding the cause takes more time."], orders: [] }));
    return { outcome: "impossible", reasons: [explainConflict(problem.shop, problem.orders, budget)], orders: [] };
  }
  return resultOf(problem, incumbent);
}

/** A first schedule, and for a finding the same before anything was in it. */
interface Start {
  readonly timing: Timing;
  readonly empty: Snapshot | undefined;
}

/** With the previous plan's overtime or, if some order has no place without more, with all. */
function firstWithOvertime(purchases: Purchases, onInterim: SolveOptions["onInterim"]): Start | NoPlan {
  const isLast = purchases.start.length === purchases.open.length;
  const first = firstSchedule(purchases.with(purchases.start), isLast ? onInterim : undefined);
  if (isLast || ("timing" in first && !first.timing.ledger.isBroken)) return first;
  const all = purchases.with(purchases.most);
  const last = firstSchedule(all, undefined);
  if ("outcome" in first) return "outcome" in last && !isRelaxation(all) ? { ...last, outcome: "not-found" } : last;
  return "timing" in last && last.timing.schedule.totals[BROKEN] < first.timing.schedule.totals[BROKEN] ? last : first;
}

function firstSchedule(problem: Problem, onInterim: SolveOptions["onInterim"]): Start | NoPlan {
  const network = new Network(problem);
  requireStatable(network);
  const tooLarge = sizeObstacles(network);
  if (tooLarge.length > 0) return noPlan("impossible", tooLarge);
  const lacking = materialObstacles(network);
  if (lacking.length > 0) return noPlan("impossible", lacking);
  const timing = new Timing(new Schedule(network));
  const empty = problem.finding && timing.schedule.snapshot();
  const unplaced = constructBest(timing);
  if (unplaced.length > 0) {
    const explaining = (count: number): NoPlan => ({
      outcome: unplaced.some(({ isProven }) => isProven) ? "impossible" : "not-found",
      reasons: unplaced.map(({ job }, at) =>
        at < count ? explainRouting(timing, job) : `${job.order.id} cannot be routed`,
      ),
      orders: unplaced.map(({ job }) => job.order.id),
    });
    onInterim?.(() => explaining(0));
    return explaining(5);
  }
  const tooFar = reachObstacles(timing.schedule).filter(({ isProven }) => isProven);
  return tooFar.length > 0 ? noPlan("impossible", tooFar) : { timing, empty };
}

function resultOf(problem: Problem, incumbent: Incumbent): Solved {
  const crowdedOut = reachObstacles(incumbent.timing.schedule);
  if (crowdedOut.length > 0) return noPlan("not-found", crowdedOut);
  const { schedule } = incumbent.timing;
  const overdrawn = schedule.budgets && overdrawnOrder(schedule);
  if (overdrawn) return noPlan("not-found", [overdrawn]);
  const judged = judge(problem, incumbent);
  const planned = accepted(problem, judged);
  if (planned) return planned;
  const fault = judged.misses.find((miss) => !isTarget(miss.rule) && !isFact(problem, miss));
  const inexact = fault && beyondPrecision(judged.plan);
  // More time would not help, so it is the input that is refused. A running plant goes on without the order.
  if (inexact && !problem.mayMiss) throw new InputError(["orders"], inexact.reason);
  if (inexact) return noPlan("not-found", [inexact]);
  if (fault && incumbent.isComplete) throw new Error(`the planner broke a rule: ${fault.message}`);
  const unstaffed = fault?.rule === "staffing" ? unstaffedOrder(schedule, fault) : undefined;
  if (unstaffed) return noPlan("not-found", [unstaffed]);
  return {
    outcome: "not-found",
    reasons: judged.misses.map(({ message }) => `in the closest plan, ${message}`),
    orders: [],
  };
}

function noPlan(outcome: NoPlan["outcome"], obstacles: readonly Obstacle[]): NoPlan {
  return { outcome, reasons: obstacles.map(({ reason }) => reason), orders: obstacles.map(({ order }) => order) };
}

/** The order of a lot that finds its people at no time. */
function unstaffedOrder({ network, lotFault }: Schedule, { message }: Violation): Obstacle | undefined {
  const lot = lotFault.findIndex((fault, slot) => fault > 0 && network.status[slot] === FREE);
  if (lot < 0) return undefined;
  const { job, step } = network.taskOf[lot];
  const reason = `no time was found at which step ${step.id} of ${job.order.id} has all its people and tools: in the closest plan, ${message}`;
  return { order: job.order.id, reason };
}

function accepted(problem: Problem, judged: Planned): Planned | undefined {
  return judged.misses.every((miss) => isExcused(problem, miss)) ? judged : undefined;
}

/** The schedule as a plan, with the checker's figures and findings. */
function judge(problem: Problem, incumbent: Incumbent): Planned {
  const { orders, history, fixed, previous, now } = problem;
  const { shop } = incumbent.timing.schedule.network.problem;
  const { decisions, violations, value } = checked(problem, incumbent.timing.schedule);
  if (!value) throw new Error(`the planner left a plan incomplete: ${violations[0].message}`);
  // A running plant's bound holds only with its fixed lots as they are, so it proves no optimum of the scenario.
  const isRunning = previous.lots.length + history.begun.size > 0 || fixed.lots.length > 0;
  const hasBound =
    violations.length === 0 && incumbent.provenBound > (isRunning ? leastObjective(shop.scenario) : -Infinity);
  const bound = hasBound ? Math.min(incumbent.provenBound, value.objective) : null;
  const warnings = blockWarnings(shop, orders, decisions, now).map(({ message }) => message);
  warnings.push(...(incumbent.timing.ledger.interest?.warnings() ?? []));
  const contributions = incumbent.credits.read();
  const notes = warnings.length > 0 ? { warnings } : {};
  return {
    outcome: "planned",
    plan: withBound(
      { format: PLAN_FORMAT, status: "feasible", ...value, bound, contributions, ...notes, ...decisions },
      isRunning ? null : bound,
      incumbent.noise,
    ),
    misses: violations,
    held: waitingLots(incumbent.timing.schedule),
    ranking: incumbent.ranking.map(({ order }) => order.id),
    gain: incumbent.gain,
  };
}

/**
 * Why an order cannot be made even with the shop to itself, all overtime and no dates to keep; undefined if it can. It must end
 * before the clock does or, given a running plant's outlook, before `horizonOf(shop, outlook.now)`.
 */
export function whyUnplannable(given: Shop, order: Order, outlook?: Outlook): string | undefined {
  const shop = withAllOvertime(given);
  const horizon = outlook ? horizonOf(shop, outlook.now) : shop.clock.end;
  return whyByNoRouting(
    shop,
    order,
    (own) => whyOutOfReach(shop, own, outlook ?? { now: 0 }, horizon) ?? whyNoLots(shop, own) ?? whyShort(shop, own),
  );
}

function whyShort(shop: Shop, order: Order): string | undefined {
  if (shop.supplies.materials.length === 0) return undefined;
  return materialObstacles(new Network(freshProblem(shop, [order]))).at(0)?.reason;
}

/** Why an order's quantities fit no machines and routes, whatever the time, and whoever and whatever may yet come. */
export function whyUnmakeable(given: Shop, order: Order): string | undefined {
  const shop = withAllOvertime(given);
  const lacksPeople = (step: Step): boolean => step.modes.some((mode) => isShortHanded(mode, workOf(order, step).rest));
  return whyByNoRouting(shop, order, (own) => {
    const reason = whyNoLots(shop, own);
    return reason && productOf(shop, own).steps.some(lacksPeople) ? undefined : reason;
  });
}

function whyNoLots(shop: Shop, order: Order): string | undefined {
  const fitsWhole = (step: Step): boolean => {
    const { rest, underWay } = workOf(order, step);
    if (underWay) return largestLot(underWay) >= rest;
    return rest === 0 || (step.lots.min === 1 && modesFor(step, rest).length > 0);
  };
  if (!shop.transport.hasLimits && productOf(shop, order).steps.every(fitsWhole)) return undefined;
  const network = new Network({ ...freshProblem(shop, [order]), mayMiss: true });
  return sizeObstacles(network).at(0)?.reason ?? whyUnrouted(new Timing(new Schedule(network)));
}

function whyUnrouted(timing: Timing): string | undefined {
  const unplaced = construct(timing).at(0);
  return unplaced && explainRouting(timing, unplaced.job);
}
