/** A linear expression over a model's columns. */
export class Expr {
  constructor(
    readonly terms: readonly (readonly [column: number, factor: number])[],
    readonly constant: number,
  ) {}

  plus(other: Expr | number): Expr {
    if (typeof other === "number") return new Expr(this.terms, this.constant + other);
    return new Expr([...this.terms, ...other.terms], this.constant + other.constant);
  }

  minus(other: Expr | number): Expr {
    return this.plus(typeof other === "number" ? -other : other.times(-1));
  }

  times(factor: number): Expr {
    if (factor === 0) return ZERO;
    return new Expr(
      this.terms.map(([column, own]) => [column, own * factor]),
      this.constant * factor,
    );
  }

  is(value: number): boolean {
    return this.terms.length === 0 && this.constant === value;
  }

  valueIn(solution: ArrayLike<number>): number {
    return this.terms.reduce((value, [column, factor]) => value + factor * solution[column], this.constant);
  }

  /** One factor for each column. */
  merged(): Map<number, number> {
    const factors = new Map<number, number>();
    for (const [column, factor] of this.terms) {
      const sum = (factors.get(column) ?? 0) + factor;
      // Terms that cancel leave only rounding. A factor that is small in itself is data.
      if (Math.abs(sum) <= 1e-14 * Math.abs(factor)) factors.delete(column);
      else factors.set(column, sum);
    }
    return factors;
  }
}

export function constant(value: number): Expr {
  return new Expr([], value);
}

export const ZERO = constant(0);
export const ONE = constant(1);

export function not(condition: Expr): Expr {
  return ONE.minus(condition);
}

export function total<T>(items: readonly T[], exprOf: (item: T, index: number) => Expr): Expr {
  const parts = items.map(exprOf);
  return new Expr(
    parts.flatMap(({ terms }) => terms),
    parts.reduce((value, part) => value + part.constant, 0),
  );
}

export interface Column {
  readonly name: string;
  readonly low: number;
  readonly high: number;
  readonly integer: boolean;
  /** An integer that is not worth branching on. It is rounded afterwards, so the model proves nothing. */
  readonly isRounded?: boolean;
  /** Its value in the plan that the solver starts from, where that is known. */
  readonly hint?: number;
}

export interface Row {
  readonly name: string;
  readonly factors: ReadonlyMap<number, number>;
  readonly low: number;
  readonly high: number;
}

/** What a solver is given: minimise Σ cost · column + offset. */
export interface Programme {
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
  readonly costs: ReadonlyMap<number, number>;
  readonly offset: number;
}

/** A mixed-integer programme that minimises `objective`. It knows no solver. */
export class LinearModel implements Programme {
  readonly columns: Column[] = [];
  readonly rows: Row[] = [];
  objective = ZERO;

  get costs(): Map<number, number> {
    return this.objective.merged();
  }

  get offset(): number {
    return this.objective.constant;
  }

  real(name: string, low: number, high: number): Expr {
    return this.add({ name, low, high: Math.max(low, high), integer: false });
  }

  integer(name: string, low: number, high: number, hint?: number): Expr {
    return this.add({ name, low, high, integer: true, hint });
  }

  rounded(name: string, low: number, high: number): Expr {
    return this.add({ name, low, high, integer: true, isRounded: true });
  }

  binary(name: string, hint?: boolean): Expr {
    return this.integer(name, 0, 1, hint === undefined ? undefined : Number(hint));
  }

  lowest(expr: Expr): number {
    let value = expr.constant;
    for (const [column, factor] of expr.merged()) value += factor * this.columns[column][factor > 0 ? "low" : "high"];
    return value;
  }

  highest(expr: Expr): number {
    return -this.lowest(expr.times(-1));
  }

  /**
   * left ≥ right, provided that every condition in `when` is 1.
   * The big M is the most by which the columns' bounds let left fall short.
   */
  atLeast(name: string, left: Expr, right: Expr | number, when: readonly Expr[] = []): void {
    const surplus = left.minus(right);
    const shortfall = -this.lowest(surplus);
    if (shortfall <= 1e-9 || when.some((condition) => condition.is(0))) return;
    const row = surplus.plus(total(when, (condition) => not(condition).times(shortfall)));
    this.rows.push({ name, factors: row.merged(), low: -row.constant, high: Infinity });
  }

  atMost(name: string, left: Expr, right: Expr | number, when: readonly Expr[] = []): void {
    this.atLeast(name, typeof right === "number" ? constant(right) : right, left, when);
  }

  equal(name: string, left: Expr, right: Expr | number): void {
    const row = left.minus(right);
    const factors = row.merged();
    if (factors.size > 0 || Math.abs(row.constant) > 1e-6)
      this.rows.push({ name, factors, low: -row.constant, high: -row.constant });
  }

  private add(column: Column): Expr {
    return new Expr([[this.columns.push(column) - 1, 1]], 0);
  }
}
