import type { Plan } from "#model/plan";
import type { Scenario } from "#model/scenario";
import { withBound } from "#planner/optimality";
import type { Solved } from "#planner/solve";
import type { Method } from "#planner/strategy";
import { wallClock, type Limit } from "./limit.js";
import type { WorkerPool } from "./pool.js";

export interface PlanOptions {
  limit: Limit;
  seed: number;
  method: Method;
  /** Told of the first plan, and of better ones from time to time. */
  onPlan?: (plan: Plan) => void;
  /** Ends the search early, with the best plan so far. */
  signal?: AbortSignal;
}

/** How long a lane may take to hand in its plan once the time is up. */
const GRACE_SECONDS = 0.6;
const HEAD_START_SECONDS = 1.5;

/** Plans a scenario with one lane on each of the pool's threads, and returns the best result. */
export async function planInParallel(pool: WorkerPool, scenario: Scenario, options: PlanOptions): Promise<Solved> {
  const { limit, seed, method, onPlan, signal } = options;
  const [wrapUp, abandon] = [new AbortController(), new AbortController()];
  const results: Solved[] = [];
  let best: Plan | undefined;
  let isOverdue = false;
  const timers: NodeJS.Timeout[] = [];
  const hurry = (): void => {
    wrapUp.abort();
    // With no plan at all there is nothing to hand in yet, so the lanes are given until they have one.
    const giveUp = (): void => void ((isOverdue = true), best && abandon.abort());
    timers.push(setTimeout(giveUp, GRACE_SECONDS * 1000));
  };
  if ("until" in limit)
    timers.push(setTimeout(hurry, Math.min(2 ** 31 - 1, Math.max(0, limit.until - wallClock()) * 1000)));
  if (signal?.aborted) hurry();
  signal?.addEventListener("abort", hurry);

  // The first plan comes sooner if the other lanes do not compete with it for the cores.
  let letOthersStart = (): void => undefined;
  const headStart = new Promise<void>((resolve) =>
    timers.push(setTimeout((letOthersStart = resolve), HEAD_START_SECONDS * 1000)),
  );
  const onProgress = (plan: Plan): void => {
    if (!best || plan.objective < best.objective) {
      best = plan;
      onPlan?.(plan);
    }
    if (isOverdue) abandon.abort();
    letOthersStart();
  };
  const runLane = async (lane: number): Promise<void> => {
    try {
      if (lane > 0) await headStart;
      const input = { scenario, limit, seed, method, lane };
      const result = await pool.run("plan", input, { onProgress, wrapUp: wrapUp.signal, signal: abandon.signal });
      results[lane] = result;
      // Counted work must give the same bytes whichever lane is done first, and there lane 0 wins every tie.
      if (isProven(result) && (lane === 0 || !("effort" in limit))) abandon.abort();
    } catch (error) {
      if (!abandon.signal.aborted) throw error;
    } finally {
      letOthersStart();
    }
  };
  try {
    await Promise.all(Array.from({ length: pool.size }, (_, lane) => runLane(lane)));
  } finally {
    abandon.abort();
    for (const timer of timers) clearTimeout(timer);
    signal?.removeEventListener("abort", hurry);
  }
  const finished = results.filter(Boolean);
  const proven = finished.find(isProven);
  if (proven) return proven;
  const plans = [
    ...finished.flatMap((result) => (result.outcome === "planned" ? [result.plan] : [])),
    ...(best && finished.length < pool.size ? [best] : []),
  ];
  if (plans.length === 0) return finished[0];
  const winner = plans.reduce((a, b) => (b.objective < a.objective ? b : a));
  return {
    outcome: "planned",
    plan: withBound(winner, Math.max(...plans.map(({ bound }) => bound ?? 0))),
    misses: [],
    ranking: [],
  };
}

function isProven(result: Solved): boolean {
  return result.outcome === "planned" ? result.plan.status === "optimal" : result.outcome === "impossible";
}
