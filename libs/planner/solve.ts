import { checkPlan } from "#model/check/check";
import { isTarget, type Violation } from "#model/check/violation";
import { PLAN_FORMAT, type Plan } from "#model/plan";
import type { Order } from "#model/order";
import { demandOf } from "#model/work";
import type { Step } from "#model/product";
import { Random } from "#model/random";
import { productOf, type Shop } from "#model/shop";
import { quickBounds } from "./bounds.js";
import { Budget } from "./budget.js";
import { construct } from "./construct/construct.js";
import { Incumbent } from "./incumbent.js";
import { explainConflict, explainRouting } from "./milp/conflict.js";
import { boundObstacles, sizeObstacles } from "./obstacles.js";
import { withBound } from "./optimality.js";
import { freshProblem, type Problem } from "./problem.js";
import { decisionsOf } from "./schedule/decisions.js";
import { Network } from "./schedule/network.js";
import { Options } from "./schedule/options.js";
import { Schedule } from "./schedule/schedule.js";
import { Timing } from "./schedule/timing.js";
import { improve, type Method } from "./strategy.js";

export interface SolveOptions {
  readonly budget: Budget;
  readonly seed: number;
  readonly method?: Method;
  /** Which of several independent runs this is. */
  readonly lane?: number;
  /** Told of each better plan. Reading one out and checking it takes time, so that happens only on request. */
  readonly onBetter?: (read: () => Plan | undefined) => void;
}

export interface Planned {
  readonly outcome: "planned";
  readonly plan: Plan;
  /** The deadlines, lags and limits that it misses. Only a problem that `mayMiss` has any. */
  readonly misses: Violation[];
  /** Order ids for the next problem's `ranking`; none if the search did not get to rank them. */
  readonly ranking: string[];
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
export function solve(problem: Problem, { budget, seed, method = "auto", lane = 0, onBetter }: SolveOptions): Solved {
  const network = new Network(problem);
  const tooLarge = sizeObstacles(network);
  if (tooLarge.length > 0) {
    return {
      outcome: "impossible",
      reasons: tooLarge.map(({ reason }) => reason),
      orders: tooLarge.map(({ order }) => order),
    };
  }
  const timing = new Timing(new Schedule(network));
  const unplaced = construct(timing);
  if (unplaced.length > 0) {
    return {
      outcome: unplaced.some(({ isProven }) => isProven) ? "impossible" : "not-found",
      reasons: unplaced.map(({ job }, at) =>
        at < 5 ? explainRouting(timing, job) : `${job.order.id} cannot be routed`,
      ),
      orders: unplaced.map(({ job }) => job.order.id),
    };
  }
  const incumbent = new Incumbent(timing, new Random("search", seed, lane));
  incumbent.onImprovement = () => {
    if (incumbent.isValid) onBetter?.(() => accepted(problem, judge(problem, incumbent))?.plan);
  };
  incumbent.offer();
  const bounds = quickBounds(network);
  const outOfReach = problem.mayMiss ? [] : boundObstacles(network, bounds);
  if (outOfReach.length > 0) return { outcome: "impossible", reasons: outOfReach, orders: [] };
  incumbent.raiseBound(bounds.objective);
  budget.spend(timing.takeTicks());

  improve(incumbent, budget, method, lane);
  if (incumbent.isImpossible) {
    return { outcome: "impossible", reasons: [explainConflict(problem.shop, problem.orders, budget)], orders: [] };
  }
  incumbent.returnToBest();
  const judged = judge(problem, incumbent);
  const planned = accepted(problem, judged);
  if (planned) return planned;
  const fault = judged.misses.find(({ rule }) => !isTarget(rule));
  if (fault && incumbent.isComplete) throw new Error(`the planner broke a rule: ${fault.message}`);
  return {
    outcome: "not-found",
    reasons: judged.misses.map(({ message }) => `in the closest plan, ${message}`),
    orders: [],
  };
}

function accepted({ mayMiss }: Problem, judged: Planned): Planned | undefined {
  return judged.misses.every(({ rule }) => mayMiss && isTarget(rule)) ? judged : undefined;
}

/** The schedule as a plan, with the checker's figures and findings. */
function judge({ shop, orders, history, previous }: Problem, incumbent: Incumbent): Planned {
  const decisions = decisionsOf(incumbent.timing.schedule);
  const { violations, value } = checkPlan(shop, orders, decisions, history);
  if (!value) throw new Error(`the planner left a plan incomplete: ${violations[0].message}`);
  const bound = violations.length === 0 && previous.lots.length + history.begun.size === 0 ? incumbent.bound : null;
  return {
    outcome: "planned",
    plan: withBound({ format: PLAN_FORMAT, status: "feasible", ...value, bound, ...decisions }, bound),
    misses: violations,
    ranking: incumbent.ranking.map(({ order }) => order.id),
  };
}

/** Why an order cannot be made even with the shop to itself and no dates to keep; undefined if it can. */
export function whyUnplannable(shop: Shop, order: Order): string | undefined {
  const fitsWhole = (step: Step): boolean =>
    step.lots.min === 1 && Options.of(shop).modesFor(step, demandOf(order, step)).length > 0;
  if (!shop.transport.hasLimits && productOf(shop, order).steps.every(fitsWhole)) return undefined;
  const solved = solve({ ...freshProblem(shop, [order]), mayMiss: true }, { budget: Budget.ofEffort(0), seed: 0 });
  return solved.outcome === "planned" ? undefined : solved.reasons[0];
}
