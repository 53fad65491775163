import type { Column, LinearModel, Programme, Row } from "./linear.js";

/** How far HiGHS lets a row be missed, whatever the size of its numbers. Beside 1e9 that is less than their rounding. */
export const FEASIBILITY = 1e-7;
/** Columns and rows are brought between 1 and this, where the tolerance is far above rounding and far below the data. */
const LARGEST = 2 ** 17;
/** A factor below this is lost in the tolerance. */
const LEAST_FACTOR = 1e-6;
const COSTS = { least: 1e-3, most: 2 ** 20 };

/** A relaxation of a model in numbers that HiGHS handles well. Its bounds, and its infeasibility, hold for the model. */
export interface Scaled extends Programme {
  /** Integers of too wide a range are continuous here, so they may come back as fractions. */
  originalValues(values: Float64Array): Float64Array;
  originalBound(bound: number): number;
}

/** All units are powers of two, so scaling itself rounds nothing. A model of everyday size keeps its numbers. */
export function scaled(model: LinearModel): Scaled {
  const sizes = sizesOf(model);
  const units = sizes.map((size, column) => (staysInteger(model.columns[column]) ? 1 : unitFor(size)));
  const columns = model.columns.map(({ name, low, high, hint }, column): Column => {
    const [unit, integer] = [units[column], staysInteger(model.columns[column])];
    return { name, low: low / unit, high: high / unit, integer, hint: integer ? hint : undefined };
  });

  /** The factors in the new units, without those below `least`; and the range of what these would have added. */
  const inUnits = (given: ReadonlyMap<number, number>, unit: number, least: number): Omit<Row, "name"> => {
    const rest = { factors: new Map<number, number>(), low: 0, high: 0 };
    for (const [column, own] of given) {
      const factor = (own * units[column]) / unit;
      const { low, high } = columns[column];
      if (Math.abs(factor) >= least && low !== high) rest.factors.set(column, factor);
      else {
        rest.low += Math.min(factor * low, factor * high);
        rest.high += Math.max(factor * low, factor * high);
      }
    }
    return rest;
  };

  const rows = model.rows.map(({ name, factors, low, high }): Row => {
    const unit = unitFor(largestTerm(factors, sizes));
    const rest = inUnits(factors, unit, LEAST_FACTOR);
    return { name, factors: rest.factors, low: low / unit - rest.high, high: high / unit - rest.low };
  });

  const { costs, offset } = model;
  const prices = [...costs].map(([column, cost]) => Math.abs(cost) * units[column]);
  const dearest = prices.reduce((most, price) => Math.max(most, price), 0);
  const isPlain = dearest <= COSTS.most && prices.every((price) => price >= COSTS.least);
  const costUnit = isPlain ? 1 : 2 ** Math.ceil(Math.log2(dearest / COSTS.most));
  const objective = inUnits(costs, costUnit, COSTS.least);
  // What the tolerance is worth in the model's own objective.
  let doubt = FEASIBILITY * costUnit;
  for (const [column, cost] of costs) if (units[column] > 1) doubt += FEASIBILITY * Math.abs(cost) * units[column];

  return {
    columns,
    rows,
    costs: objective.factors,
    offset: offset / costUnit + objective.low,
    originalValues: (values) => values.map((value, column) => value * units[column]),
    originalBound(bound) {
      const value = bound * costUnit;
      // Doubt in the digits that "optimal" does not vouch for is not worth spoiling a round figure.
      return doubt <= FEASIBILITY * Math.abs(value) ? value : value - doubt;
    },
  };
}

/** Among so many units one more or less hardly counts, and HiGHS would try them one by one. */
export function staysInteger({ integer, isRounded, low, high }: Column): boolean {
  return integer && !isRounded && Math.max(-low, high) <= LARGEST;
}

/** How large each column can get. One without a bound is as large as the rows that it stands in. */
function sizesOf({ columns, rows }: LinearModel): number[] {
  const bounds = columns.map(({ low, high }) => Math.max(Math.abs(low), Math.abs(high)));
  const bounded = bounds.map((size) => (size < Infinity ? size : 0));
  const sizes = [...bounded];
  for (const { factors } of rows) {
    for (const [column, factor] of factors) {
      if (bounds[column] < Infinity) continue;
      sizes[column] = Math.max(sizes[column], largestTerm(factors, bounded) / Math.abs(factor));
    }
  }
  return sizes;
}

function largestTerm(factors: ReadonlyMap<number, number>, sizes: readonly number[]): number {
  let largest = 0;
  for (const [column, factor] of factors) largest = Math.max(largest, Math.abs(factor) * sizes[column]);
  return largest;
}

function unitFor(size: number): number {
  if (size > LARGEST) return 2 ** Math.ceil(Math.log2(size / LARGEST));
  return size > 0 && size < 1 ? 2 ** Math.floor(Math.log2(size)) : 1;
}
