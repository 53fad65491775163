import { sum } from "#model/collections";
import type { Method, Plan, Sequencing } from "#model/plan";
import { routingSpecsOf } from "#model/routings";
import type { Scenario } from "#model/scenario";
import { meetsBound, withBound } from "#planner/optimality";
import type { NoPlan, Solved } from "#planner/solve";
import type { LaneInput } from "./jobs.js";
import { wallClock, type Limit } from "./limit.js";
import type { WorkerPool } from "./pool.js";

export interface PlanOptions {
  limit: Limit;
  seed: number;
  method: Method;
  /** With one, the first lane gives the whole problem to the MILP. Under "milp" there is no other. */
  formulation?: Sequencing;
  /** Told of the first plan, and of better ones from time to time. */
  onPlan?: (plan: Plan) => void;
  /** Ends the search early, with the best plan so far. */
  signal?: AbortSignal;
  /** Seconds after the limit that the caller can spare, if a lane needs them. */
  spare?: number;
}

/** How long a lane may take to hand in its plan once the time is up: a share of that time, within these seconds. */
const GRACE = { share: 0.05, least: 0.05, most: 0.6 };
const HEAD_START_SECONDS = 1.5;

/** Each lane holds the whole problem, at some kilobytes for a step. There are only as many as hold this many in all. */
const MOST_STEPS = 150_000;

/** A scenario's data as it was read. The first lane starts on it while the caller finds out whether it is valid. */
export interface Unchecked {
  readonly data: unknown;
  /** Throws if it is not. */
  check(): Scenario;
}

/** Plans a scenario with one lane on each of the pool's threads, as far as memory allows, and returns the best result. */
export async function planInParallel(
  pool: WorkerPool,
  given: Scenario | Unchecked,
  options: PlanOptions,
): Promise<Solved> {
  const { limit, seed, method, formulation, onPlan, signal, spare = 0 } = options;
  const [wrapUp, abandon] = [new AbortController(), new AbortController()];
  const results: Solved[] = [];
  let best: Plan | undefined;
  let bound = -Infinity;
  let failure: NoPlan | undefined;
  let isOverdue = false;
  const timers: NodeJS.Timeout[] = [];
  // Until a lane has said how things stand there is nothing to hand in, so the lanes are given that long.
  const giveUpIfOverdue = (): void => void (isOverdue && (best ?? failure) && abandon.abort());
  const hurry = (grace: number): void => {
    wrapUp.abort();
    timers.push(setTimeout(() => ((isOverdue = true), giveUpIfOverdue()), Math.min(GRACE.most, grace) * 1000));
  };
  const onInterrupt = (): void => hurry(GRACE.most);
  if ("until" in limit) {
    const seconds = Math.max(0, limit.until - wallClock());
    const grace = Math.max(GRACE.least, GRACE.share * seconds, spare);
    timers.push(setTimeout(() => hurry(grace), Math.min(2 ** 31 - 1, seconds * 1000)));
  }
  if (signal?.aborted) onInterrupt();
  signal?.addEventListener("abort", onInterrupt);

  // The first plan comes sooner if the other lanes do not compete with it for the cores.
  let letOthersStart = (): void => undefined;
  const headStart = new Promise<void>((resolve) =>
    timers.push(setTimeout((letOthersStart = resolve), HEAD_START_SECONDS * 1000)),
  );
  const onProgress = (news: Plan | NoPlan): void => {
    if ("outcome" in news) failure = failure?.outcome === "impossible" ? failure : news;
    else {
      bound = Math.max(bound, news.bound ?? -Infinity);
      if (!best || news.objective < best.objective) {
        best = news;
        onPlan?.(news);
      }
    }
    giveUpIfOverdue();
    letOthersStart();
  };
  const runLane = async (lane: number, scenario: LaneInput["scenario"]): Promise<void> => {
    try {
      if (lane > 0) await headStart;
      const input = { scenario, limit, seed, method, formulation, lane };
      const result = await pool.run("plan", input, { onProgress, wrapUp: wrapUp.signal, signal: abandon.signal });
      results[lane] = result;
      if (result.outcome === "not-found") onProgress(result);
      // Counted work must give the same bytes whichever lane is done first, and there lane 0 wins every tie.
      if (isProven(result) && (lane === 0 || !("effort" in limit))) abandon.abort();
    } catch (error) {
      if (!abandon.signal.aborted) throw error;
    } finally {
      letOthersStart();
    }
  };
  const lanes = [runLane(0, "check" in given ? { unchecked: given.data } : given)];
  try {
    const scenario = "check" in given ? given.check() : given;
    while (
      lanes.length <
      Math.min(formulation && method === "milp" ? 1 : pool.size, Math.floor(MOST_STEPS / stepsIn(scenario)))
    )
      lanes.push(runLane(lanes.length, scenario));
    await Promise.all(lanes);
  } finally {
    abandon.abort();
    for (const timer of timers) clearTimeout(timer);
    signal?.removeEventListener("abort", onInterrupt);
  }
  const finished = results.filter(Boolean);
  const proven = finished.find(isProven);
  if (proven) return proven;
  const wasCutShort = finished.length < lanes.length;
  const plans = [
    ...finished.flatMap((result) => (result.outcome === "planned" ? [result.plan] : [])),
    ...(best && wasCutShort ? [{ ...best, bound }] : []),
  ];
  if (plans.length === 0) return (wasCutShort && failure) || finished[0];
  const winner = plans.reduce((a, b) => (b.objective < a.objective ? b : a));
  // A bound that another lane's plan has beaten was a numerical failure, and proves nothing.
  const bounds = plans.map((plan) => plan.bound ?? -Infinity).filter((own) => meetsBound(own, winner.objective));
  return {
    outcome: "planned",
    plan: withBound(winner, Math.max(-Infinity, ...bounds)),
    misses: [],
    ranking: [],
    gain: 0,
    held: [],
  };
}

function stepsIn({ products, orders = [] }: Scenario): number {
  const lengths = new Map(products.map((own) => [own.id, sum(routingSpecsOf(own), ({ steps }) => steps.length)]));
  return sum(orders, ({ steps, product = "" }) => steps?.length ?? lengths.get(product) ?? 0);
}

function isProven(result: Solved): boolean {
  return result.outcome === "planned" ? result.plan.status === "optimal" : result.outcome === "impossible";
}
