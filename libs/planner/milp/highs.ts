import highsModule, { type Highs, type ModelData } from "highs";
import type { Budget } from "../budget.js";
import type { LinearModel } from "./linear.js";

// The package's types describe its CommonJS build, whose default export sits one level deeper.
const highs = await (highsModule as unknown as () => Promise<Highs>)();
const { modelStatus, callbackType } = highs.constants;

/** Measured costs of HiGHS, in ticks: for a solve, for each entry of the matrix, and for each simplex iteration. */
const TICKS = { solve: 15_000, entry: 60, iteration: 300 };

export interface Outcome {
  /** "optimal" and "infeasible" are proven. */
  readonly status: "optimal" | "infeasible" | "unfinished";
  readonly values?: Float64Array;
  readonly bound: number;
}

export interface Limits {
  readonly budget: Budget;
  /** The relative gap at which to stop. */
  readonly gap: number;
}

export function solveModel(model: LinearModel, { budget, gap }: Limits): Outcome {
  const data = dataOf(model);
  if (model.rows.some(({ factors, low, high }) => factors.size === 0 && (low > 1e-6 || high < -1e-6))) {
    return { status: "infeasible", bound: Infinity };
  }
  if (data.numCols === 0) return { status: "optimal", values: new Float64Array(), bound: model.objective.constant };
  budget.spend(TICKS.solve + TICKS.entry * data.matrix.values.length);
  const perIteration = TICKS.iteration * Math.max(1, data.numRows / 500);
  return highs.withModel(data, (solver): Outcome => {
    solver.options.set({
      output_flag: false,
      mip_rel_gap: gap,
      mip_abs_gap: 1e-7,
      // Big M times this tolerance is a real overlap, and the bound is only as true as that is small.
      mip_feasibility_tolerance: 1e-7,
      time_limit: Math.max(0.001, Math.min(1e9, budget.secondsLeft)),
    });
    const hinted = [...model.columns.keys()].filter((column) => model.columns[column].hint !== undefined);
    if (hinted.length > 0)
      solver.setSolution({ indices: hinted, values: hinted.map((column) => model.columns[column].hint ?? 0) });
    const iterations = budget.ticksLeft / perIteration;
    const result = solver.run({
      [callbackType.mipInterrupt]: (event) => {
        if (Number(event.data.mip_total_lp_iterations) > iterations || budget.isStoppedNow) event.interrupt();
        return undefined;
      },
    });
    budget.spend(perIteration * Math.max(0, Number(solver.info.get("simplex_iteration_count"))));
    if (result.modelStatus === modelStatus.infeasible) return { status: "infeasible", bound: Infinity };
    const optimal = result.modelStatus === modelStatus.optimal;
    const isMixed = model.columns.some(({ integer }) => integer);
    const linearBound = optimal ? solver.getObjectiveValue() : -Infinity;
    const bound = isMixed ? Number(solver.info.get("mip_dual_bound")) : linearBound;
    const stopped = result.modelStatus === modelStatus.timeLimit || result.modelStatus === modelStatus.interrupted;
    const hasSolution = Number(solver.info.get("primal_solution_status")) === 2;
    return {
      status: optimal ? "optimal" : "unfinished",
      values: hasSolution ? polish(model, data, solver.getSolution().colValue) : undefined,
      bound: optimal || stopped ? bound : -Infinity,
    };
  });
}

/** Rounds the integers and solves for the rest again, so that no time leans on an integrality tolerance. */
function polish({ columns }: LinearModel, data: ModelData, values: Float64Array): Float64Array {
  const rounded = values.map((value, column) => (columns[column].integer ? Math.round(value) : value));
  const bounds = (side: "low" | "high"): number[] =>
    columns.map((own, column) => (own.integer ? rounded[column] : own[side]));
  return highs.withModel(
    { ...data, colLower: bounds("low"), colUpper: bounds("high"), integrality: undefined },
    (solver) => {
      solver.options.set({ output_flag: false });
      return solver.run().modelStatus === modelStatus.optimal ? solver.getSolution().colValue : rounded;
    },
  );
}

export function modelText(model: LinearModel, format: "lp" | "mps"): string {
  const named = { ...dataOf(model), colNames: fileNames(model.columns), rowNames: fileNames(model.rows) };
  return highs.withModel((solver) => {
    solver.options.set({ output_flag: false });
    solver.passModel(named);
    return format === "lp" ? solver.exportModel("lp") : new TextDecoder().decode(solver.exportModel("mps"));
  });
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

function dataOf({ columns, rows, objective }: LinearModel): ModelData {
  const colCost = new Float64Array(columns.length);
  for (const [column, factor] of objective.merged()) colCost[column] = factor;
  const starts = [0];
  for (const { factors } of rows) starts.push(starts[starts.length - 1] + factors.size);
  const size = { numCols: columns.length, numRows: rows.length };
  return {
    ...size,
    colCost,
    offset: objective.constant,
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
