import { isWhole, TOLERANCE } from "#model/tolerance";
import highsModule, { type Highs, type Model, type ModelData } from "highs";
import type { Budget } from "../budget.js";
import type { LinearModel, Programme } from "./linear.js";
import { FEASIBILITY, scaled, staysInteger, type Scaled } from "./scaling.js";

// The package's types describe its CommonJS build, whose default export sits one level deeper.
const load = highsModule as unknown as () => Promise<Highs>;
let highs: Highs | undefined = await load();
const { constants, errors } = highs;
const { modelStatus, callbackType } = constants;

/**
 * Measured costs of HiGHS, in ticks: for a solve, for each entry of the matrix, for each simplex iteration, and for
 * each time that it asks whether to go on. It can branch for minutes without one iteration, but not without asking.
 */
const TICKS = { solve: 15_000, entry: 60, iteration: 300, question: 300 };

/**
 * These heuristics solve MILPs of their own and ask nothing meanwhile, so counted work can only be charged afterwards.
 * Windows gain much by them, and there they are brief unless an integer has more than a few values.
 */
const WITHOUT_INNER_SOLVES = {
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
};
const FEW_VALUES = 1000;

/** After so many ticks and this share of its budget, a proof goes on only while its gap is below `gap` × the share left. */
const HOPE = { ticks: 750_000, share: 0.2, gap: 0.4 };

/** HiGHS drops factors below this range, and refuses those above it. */
export const WRITABLE = { least: 1e-12, most: 1e15 };

export interface Outcome {
  /** "optimal" and "infeasible" are proven. With "failed", HiGHS could not work on the model at all. */
  readonly status: "optimal" | "infeasible" | "unfinished" | "failed";
  readonly values?: Float64Array;
  readonly bound: number;
}

export interface Limits {
  readonly budget: Budget;
  /** The relative gap at which to stop. */
  readonly gap: number;
  /** Whether the model is a small part of a schedule. */
  readonly isWindow?: boolean;
  /** Whether to give up once the gap is too wide to be closed in what is left of the budget. */
  readonly mayGiveUp?: boolean;
}

const INFEASIBLE: Outcome = { status: "infeasible", bound: Infinity };
const FAILED: Outcome = { status: "failed", bound: -Infinity };

/** Never throws for a fault of the solver's. */
export function solveModel(model: LinearModel, limits: Limits): Outcome {
  const programme = scaled(model);
  if (programme.rows.some(({ factors, low, high }) => factors.size === 0 && (low > 1e-6 || high < -1e-6)))
    return INFEASIBLE;
  if (model.columns.length === 0) return { status: "optimal", values: new Float64Array(), bound: model.offset };
  const outcome = withSolver(dataOf(programme), (solver) => branch(solver, programme, limits)) ?? FAILED;
  return { ...outcome, values: outcome.values && polish(model, outcome.values, limits.budget) };
}

function branch(solver: Model, programme: Scaled, { budget, gap, isWindow, mayGiveUp }: Limits): Outcome {
  const { columns, rows } = programme;
  const hasFewValues = columns.every(({ integer, low, high }) => !integer || high - low <= FEW_VALUES);
  budget.spend(TICKS.solve + TICKS.entry * rows.reduce((entries, { factors }) => entries + factors.size, 0));
  const { ticksLeft } = budget;
  const ticksOf = (iterations: unknown, questions: number): number =>
    sizeFactor(programme) * Math.max(TICKS.iteration * Number(iterations), TICKS.question * questions);
  solver.options.set({
    mip_rel_gap: gap,
    mip_abs_gap: FEASIBILITY,
    // Big M times this tolerance is a real overlap, and the bound is only as true as that is small.
    mip_feasibility_tolerance: FEASIBILITY,
    time_limit: Math.max(0.001, Math.min(1e9, budget.secondsLeft)),
    ...(budget.secondsLeft === Infinity && !(isWindow && hasFewValues) && WITHOUT_INNER_SOLVES),
  });
  const hinted = [...columns.keys()].filter((column) => columns[column].hint !== undefined);
  if (hinted.length > 0)
    solver.setSolution({ indices: hinted, values: hinted.map((column) => columns[column].hint ?? 0) });
  let questions = 0;
  const { modelStatus: status } = solver.run({
    [callbackType.mipInterrupt]: (event) => {
      const ticks = ticksOf(event.data.mip_total_lp_iterations, ++questions);
      const used = Math.max(budget.used, ticks / ticksLeft);
      const isHopeless = ticks > HOPE.ticks && used > HOPE.share && Number(event.data.mip_gap) > HOPE.gap * (1 - used);
      if (!(used < 1) || (mayGiveUp && isHopeless)) event.interrupt();
      return undefined;
    },
  });
  budget.spend(ticksOf(solver.info.get("simplex_iteration_count"), questions));
  if (status === modelStatus.infeasible) return INFEASIBLE;
  const optimal = status === modelStatus.optimal;
  if (!optimal && status !== modelStatus.timeLimit && status !== modelStatus.interrupted) return FAILED;
  const linearBound = optimal ? solver.getObjectiveValue() : -Infinity;
  const bound = columns.some(({ integer }) => integer) ? Number(solver.info.get("mip_dual_bound")) : linearBound;
  const hasSolution = Number(solver.info.get("primal_solution_status")) === 2;
  return {
    status: optimal ? "optimal" : "unfinished",
    values: hasSolution ? programme.originalValues(solver.getSolution().colValue) : undefined,
    bound: programme.originalBound(bound),
  };
}

function sizeFactor({ rows }: Programme): number {
  return Math.max(1, rows.length / 500);
}

/**
 * Rounds the integers and solves for the rest again in the model's own numbers, so that no time or quantity leans on a
 * tolerance. Those that scaling made continuous are rounded one by one. Undefined if no true solution comes of it.
 */
function polish(model: LinearModel, found: Float64Array, budget: Budget): Float64Array | undefined {
  const { columns } = model;
  const whole = (values: Float64Array): Float64Array =>
    values.map((value, column) => (columns[column].integer ? Math.round(value) : value));
  const rounded = whole(found);
  const bounds = (side: "low" | "high"): number[] =>
    columns.map((own, column) => (staysInteger(own) ? rounded[column] : own[side]));
  const data = { ...dataOf(model), colLower: bounds("low"), colUpper: bounds("high"), integrality: undefined };
  const polished = withSolver(data, (solver) => {
    solver.options.set({ simplex_iteration_limit: 20 * (data.numCols + data.numRows) });
    const open = new Set([...columns.keys()].filter((column) => columns[column].integer));
    const isSolved = (): boolean => solver.run().modelStatus === modelStatus.optimal;
    const allows = (column: number, value: number): boolean => {
      solver.changeColBounds(column, value, value);
      budget.spend(TICKS.iteration * sizeFactor(model));
      return isSolved();
    };
    if (!isSolved()) return undefined;
    for (;;) {
      const values = solver.getSolution().colValue;
      const fraction = [...open].find((column) => !isWhole(values[column]));
      if (fraction === undefined) return whole(values);
      open.delete(fraction);
      const nearest = Math.round(values[fraction]);
      if (!allows(fraction, nearest) && !allows(fraction, nearest + Math.sign(values[fraction] - nearest)))
        return undefined;
    }
  });
  return [polished, rounded].find((values) => values && keepsRows(model, values));
}

function keepsRows({ rows }: Programme, values: Float64Array): boolean {
  return rows.every(({ factors, low, high }) => {
    let [sum, size] = [0, 0];
    for (const [column, factor] of factors) {
      sum += factor * values[column];
      size += Math.abs(factor * values[column]);
    }
    return Math.max(low - sum, sum - high) <= TOLERANCE / 10 + 4 * Number.EPSILON * size;
  });
}

/** Undefined if HiGHS refuses the model or breaks down on it. */
function withSolver<T>(
  data: ModelData,
  work: (solver: Model) => T,
  options: Record<string, number> = {},
): T | undefined {
  try {
    return highs?.withModel((solver) => {
      solver.options.set({ output_flag: false, ...options });
      solver.passModel(data);
      return work(solver);
    });
  } catch (error) {
    if (error instanceof errors.HighsError) return undefined;
    // A crash, as when its memory is full, leaves it in no state to prove anything. A later job gets a new one.
    highs = undefined;
    load().then(
      (fresh) => (highs = fresh),
      () => undefined,
    );
    return undefined;
  }
}

/** The model in its own numbers. Undefined if HiGHS cannot write it. */
export function modelText(model: LinearModel, format: "lp" | "mps"): string | undefined {
  const named = { ...dataOf(model), colNames: fileNames(model.columns), rowNames: fileNames(model.rows) };
  const write = (solver: Model): string =>
    format === "lp" ? solver.exportModel("lp") : new TextDecoder().decode(solver.exportModel("mps"));
  return withSolver(named, write, { small_matrix_value: WRITABLE.least });
}

/** Unique names in the characters that both file formats allow. */
function fileNames(items: readonly { name: string }[]): string[] {
  const uses = new Map<string, number>();
  return items.map(({ name }) => {
    const plain = name
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/[^\w(),.]/g, "_")
      .slice(0, 240);
    uses.set(plain, (uses.get(plain) ?? 0) + 1);
    return uses.get(plain) === 1 ? plain : `${plain}#${uses.get(plain)}`;
  });
}

function dataOf({ columns, rows, costs, offset }: Programme): ModelData {
  const colCost = new Float64Array(columns.length);
  for (const [column, factor] of costs) colCost[column] = factor;
  const starts = [0];
  for (const { factors } of rows) starts.push(starts[starts.length - 1] + factors.size);
  const size = { numCols: columns.length, numRows: rows.length };
  return {
    ...size,
    colCost,
    offset,
    colLower: columns.map(({ low }) => low),
    colUpper: columns.map(({ high }) => high),
    integrality: Int32Array.from(columns, ({ integer }) => Number(integer)),
    rowLower: rows.map(({ low }) => low),
    rowUpper: rows.map(({ high }) => high),
    matrix: {
      ...size,
      format: "csr",
      starts,
      indices: rows.flatMap(({ factors }) => [...factors.keys()]),
      values: rows.flatMap(({ factors }) => [...factors.values()]),
    },
  };
}
