import { interpret } from "#formats/document";
import { readScenarioDocument } from "#formats/files";
import type { ReadOptions } from "#formats/intake";
import { checkPlan } from "#model/check/check";
import type { Violation } from "#model/check/violation";
import { InputError } from "#model/input-error";
import { closedObject, parse } from "#model/parse";
import {
  METHODS,
  parsePlan,
  SEQUENCINGS,
  type Sequencing,
  type Decisions,
  type Method,
  type Plan,
  type Terms,
} from "#model/plan";
import { timeSchema, type ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { ImpossibleError } from "#planner/impossible-error";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import type { Learnt } from "#twin/learning/learn";
import { plantAtOutset } from "#twin/remedies/outset";
import type { RemedyReport } from "#twin/remedies/remedy";
import { simulate as simulateShop, type Run } from "#twin/runs/simulate";
import type { Policy } from "#twin/state";
import { parseChanges, settingsSchema, type ChangesInput } from "#twin/what-if/changes";
import { forkScenario } from "#twin/what-if/fork";
import type { WhatIfReport } from "#twin/what-if/report";
import { wallClock } from "#workers/limit";
import { planInParallel } from "#workers/plan";
import { noPlanError, threadsFor } from "#workers/planning";
import { WorkerPool } from "#workers/pool";
import { runWhatIf, threadExecutor } from "#workers/what-if";
import { z } from "zod";

/** A shop whose orders all have steps of their own needs no products. */
type GivenScenario = ScenarioInput | Omit<ScenarioInput, "products">;

export interface PlanOptions {
  /** Seconds of wall-clock time; 10 by default. */
  time?: number;
  /** Counts work instead of time, so that a seed always gives the same plan. 1000 is about a second. */
  effort?: number;
  method?: Method;
  /** Solves the whole problem as one MILP, stated in this way. All but "precedence" are for classic job shops. */
  formulation?: Sequencing;
  /** Threads. */
  workers?: number;
  seed?: number;
  /** Told of the first plan, and of better ones from time to time. */
  onPlan?: (plan: Plan) => void;
  /** Ends the search early, with the best plan so far. */
  signal?: AbortSignal;
}

export interface SimulateOptions {
  policy?: Policy;
  /** For each replan. */
  method?: Method;
  effort?: number;
  seed?: number;
  /** No order arrives after this time. */
  until?: number | string;
}

export interface WhatIfOptions {
  /** 30 by default. */
  runs?: number;
  /** The baseline's. */
  policy?: Policy;
  /** For each replan. */
  method?: Method;
  effort?: number;
  workers?: number;
  seed?: number;
  /** Cancels the what-if. The promise is rejected. */
  signal?: AbortSignal;
}

export interface LearnOptions extends Omit<ReadOptions, "from" | "origin"> {
  /** Only what had been booked by then is used. */
  until?: number | string;
}

export interface RemedyOptions {
  /** All late orders by default. */
  order?: string;
  /** The plan to start from. Without it, one is made. */
  plan?: Decisions;
  /** For making that plan; 1000 by default. */
  effort?: number;
  /** Cancels the search. The promise is rejected. */
  signal?: AbortSignal;
}

export interface CheckResult {
  valid: boolean;
  violations: Violation[];
  /** Missing without a plan, or with one that is too broken to be valued. */
  objective?: number;
  terms?: Terms;
}

// Callers without types get the same errors for a misspelt option as for a misspelt key.
const amount = z.number().min(0).optional();
const common = { method: z.enum(METHODS).optional(), effort: amount, seed: z.int().min(0).optional() };
const threads = { workers: z.int().min(1).max(64).optional(), signal: z.instanceof(AbortSignal).optional() };
const policy = z.enum(["rolling", ...PRIORITY_RULES]).optional();
const planSchema = closedObject({
  ...common,
  ...threads,
  time: amount,
  formulation: z.enum(SEQUENCINGS).optional(),
  onPlan: z.custom<PlanOptions["onPlan"]>((value) => typeof value === "function", "expected a function").optional(),
});
const simulateSchema = closedObject({ ...common, policy, until: timeSchema.optional() });
const whatIfSchema = closedObject({ ...common, ...threads, policy, runs: amount });
const remedySchema = closedObject({
  order: z.string().optional(),
  plan: z.unknown().optional(),
  effort: amount,
  signal: threads.signal,
});

/** Reads and checks a JSON or YAML file, a workbook, a folder of tables or a benchmark file. */
export async function readScenario(path: string, options: ReadOptions = {}): Promise<ScenarioInput> {
  const document = await readScenarioDocument(path, options);
  interpret(document, buildShop);
  const data = document.data as GivenScenario;
  return "products" in data ? data : { ...data, products: [] };
}

/** Plans all orders, on worker threads. */
export async function plan(scenario: GivenScenario, options: PlanOptions = {}): Promise<Plan> {
  const {
    time,
    effort,
    method = "auto",
    formulation,
    seed = 1,
    onPlan,
    signal,
  } = parse(planSchema, options, ["options"]);
  if (time !== undefined && effort !== undefined) throw new InputError(["options"], "give time or effort, not both");
  if (formulation && method === "search")
    throw new InputError(["options"], "a formulation is for the MILP, not the search");
  const limit = effort === undefined ? { until: wallClock() + (time ?? 10) } : { effort };
  const shop = buildShop(scenario);
  const solved = await onThreads(threadsFor(options), (pool) =>
    planInParallel(pool, shop.scenario, { limit, seed, method, formulation, onPlan, signal }),
  );
  if (solved.outcome !== "planned") throw noPlanError(solved, "time or effort");
  return solved.plan;
}

/** Judges a plan by the scenario's rules. A scenario that is not valid is an InputError. */
export function check(scenario: GivenScenario, plan?: Decisions): CheckResult {
  const shop = buildShop(scenario);
  if (plan === undefined) return { valid: true, violations: [] };
  const stated = parsePlan(shop, plan);
  const { violations, value } = checkPlan(shop, stated.orders, stated.plan);
  return { valid: violations.length === 0, ...value, violations };
}

/** Runs the floor until every order is complete. It keeps the calling thread busy meanwhile. */
export async function simulate(scenario: GivenScenario, options: SimulateOptions = {}): Promise<Run> {
  const { until, ...rest } = parse(simulateSchema, options, ["options"]);
  const shop = buildShop(scenario);
  const lastArrival = until === undefined ? undefined : shop.clock.time(until, ["options", "until"]);
  return simulateShop(shop, { ...rest, until: lastArrival, explain: true });
}

/** Compares a scenario with a changed one over many runs with the same luck, on worker threads. */
export async function whatIf(
  scenario: GivenScenario,
  changes: ChangesInput,
  options: WhatIfOptions = {},
): Promise<WhatIfReport> {
  const { workers, signal, policy, method, ...rest } = parse(whatIfSchema, options, ["options"]);
  const [settings, parsed] = [parse(settingsSchema, rest, ["options"]), parseChanges(changes)];
  const fork = forkScenario(buildShop(scenario), parsed, policy, method);
  return onThreads(threadsFor({ workers }), (pool) =>
    runWhatIf(threadExecutor(pool), { fork, changes: parsed, settings }, { signal }),
  );
}

/** Makes a scenario of a table of the floor's bookings, or corrects the one given. It keeps the calling thread busy meanwhile. */
export async function learn(
  path: string,
  scenario?: GivenScenario,
  options: LearnOptions = {},
): Promise<Omit<Learnt, "scenario"> & { scenario: ScenarioInput }> {
  const { until, ...reading } = options;
  const [{ readLog }, learning] = await Promise.all([import("#formats/learning"), import("#twin/learning/learn")]);
  const { base, bookings, timeOf } = await readLog(path, scenario && buildShop(scenario).scenario, reading);
  const place = ["options", "until"];
  return learning.learn(base, bookings, timeOf(parse(timeSchema.optional(), until, place), place));
}

/** Finds what would get a late order, or all, out on time, on a worker thread. */
export async function remedies(scenario: GivenScenario, options: RemedyOptions = {}): Promise<RemedyReport> {
  const { signal, plan: given, ...rest } = parse(remedySchema, options, ["options"]);
  const shop = buildShop(scenario);
  const plan = given === undefined ? undefined : parsePlan(shop, given).plan;
  const request = { ...rest, state: plantAtOutset(shop, plan), time: 0, plan };
  return (await onThreads(1, (pool) => pool.run("remedies", request, { signal }))).report;
}

async function onThreads<T>(count: number, work: (pool: WorkerPool) => Promise<T>): Promise<T> {
  const pool = new WorkerPool(count);
  try {
    return await work(pool);
  } catch (error) {
    // An error from a thread keeps only its name, and callers test for the class.
    throw error instanceof Error && error.name === "ImpossibleError" ? new ImpossibleError(error.message) : error;
  } finally {
    // A thread that has run HiGHS can take a second to end, which would come on top of the time asked for.
    void pool.close();
  }
}
