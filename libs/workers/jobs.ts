import { cached } from "#model/collections";
import type { Method, Plan, Sequencing } from "#model/plan";
import type { Scenario } from "#model/scenario";
import { buildShop, shopOf, type Shop } from "#model/shop";
import { Budget } from "#planner/budget";
import { freshProblem } from "#planner/problem";
import { solve, type NoPlan, type Solved } from "#planner/solve";
import type { Rehearsal, RehearsalRequest } from "#twin/adoption/adoption";
import type { Proposal } from "#twin/adoption/proposal";
import type { FoundRemedies, RemedyRequest } from "#twin/remedies/find";
import type { Effect, EffectsRequest } from "#twin/what-if/effects";
import type { Quote, QuoteRequest } from "#twin/what-if/quote";
import type { RunPair, WhatIfJob } from "#twin/what-if/run";
import { wallClock, type Limit } from "./limit.js";
import { packResult, unpackRequest, type PackedRequest, type PackedResult } from "./packed.js";

export interface JobContext<Progress> {
  isStopped(): boolean;
  report(progress: Progress): void;
}

export interface LaneInput {
  readonly scenario: Scenario | { readonly unchecked: unknown };
  readonly limit: Limit;
  readonly seed: number;
  readonly method: Method;
  readonly formulation?: Sequencing;
  readonly lane: number;
}

export interface ReplanInput {
  readonly request: PackedRequest;
  readonly limit: Limit;
  readonly ticksPerLot?: number;
}

/** Reading a plan out may take this share of a lane's time, and happens at most so often. */
const REPORTING_SHARE = 0.03;
const REPORTING_SECONDS = 0.25;

/** What a worker thread can be asked to do. Inputs and results are plain data. `plan` waits for no code but its own. */
export const jobs = {
  /** One lane of `plan`. It reports its first plan at once, better ones from time to time, and how things stand before HiGHS runs. */
  plan(input: LaneInput, context: JobContext<Plan | NoPlan>): Solved {
    const { scenario, limit, formulation, ...options } = input;
    let [nextReport, reading] = [0, 0];
    const report = (read: () => Plan | NoPlan | undefined): void => {
      const began = wallClock();
      const news = read();
      if (!news) return;
      context.report(news);
      reading = wallClock() - began;
      nextReport = wallClock() + Math.max(REPORTING_SECONDS, reading / REPORTING_SHARE);
    };
    const shop = "unchecked" in scenario ? buildShop(scenario.unchecked) : shopOf(scenario);
    return solve(
      { ...freshProblem(shop), formulation },
      {
        ...options,
        // The last plan has to be read out in time too, and then written.
        budget: budgetOf(limit, context, () => wallClock() + 2 * reading),
        onBetter: (read) => wallClock() >= nextReport && report(read),
        onInterim: (read) =>
          report(() => {
            const solved = read();
            return solved.outcome === "planned" ? solved.plan : solved;
          }),
      },
    );
  },

  async replan({ request, limit, ticksPerLot }: ReplanInput, context: JobContext<never>): Promise<PackedResult> {
    const { replan } = await import("#twin/rolling/replan");
    const shop = keptShop(request.scenario);
    return packResult(replan(shop, unpackRequest(request, shop.scenario), budgetOf(limit, context), ticksPerLot));
  },

  /** For a replan that is about to be asked for. */
  keepShop(scenario: string, _context: JobContext<never>): void {
    keptShop(scenario);
  },

  async whatIfRun(job: WhatIfJob, _context: JobContext<never>): Promise<RunPair> {
    return (await import("#twin/what-if/run")).runPair(job, keptShop(JSON.stringify(job.fork.state.scenario)));
  },

  async quote(request: QuoteRequest, _context: JobContext<never>): Promise<Quote & { proposal: Proposal }> {
    return (await import("#twin/what-if/quote")).quote(request);
  },

  async remedies(request: RemedyRequest, _context: JobContext<never>): Promise<FoundRemedies> {
    return (await import("#twin/remedies/find")).findRemedies(request);
  },

  async rehearse(request: RehearsalRequest, _context: JobContext<never>): Promise<Rehearsal> {
    return (await import("#twin/adoption/adoption")).rehearse(request);
  },

  async effects(request: EffectsRequest, _context: JobContext<never>): Promise<Effect[]> {
    return (await import("#twin/what-if/effects")).effectsOf(request);
  },
};

export type Jobs = typeof jobs;

function budgetOf(
  limit: Limit,
  { isStopped }: Pick<JobContext<never>, "isStopped">,
  clock: () => number = wallClock,
): Budget {
  if ("effort" in limit) return Budget.ofEffort(limit.effort, isStopped);
  return Budget.ofSeconds("until" in limit ? limit.until - wallClock() : limit.seconds, clock, isStopped);
}

const SHOPS_KEPT = 8;
const shops = new Map<string, Shop>();

/** A plant replans, and a what-if runs, with the same scenario again and again, and its calendars and routes are worth keeping. */
function keptShop(json: string): Shop {
  if (!shops.has(json) && shops.size === SHOPS_KEPT) shops.clear();
  return cached(shops, json, () => shopOf(JSON.parse(json) as Scenario));
}
