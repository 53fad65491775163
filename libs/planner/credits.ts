import type { Contributions } from "#model/plan";

/** The figures of several plans, added up. */
export function joinContributions(a: Contributions | undefined, b: Contributions): Contributions {
  const add = <Own extends object>(first: Own | undefined, second: Own | undefined): Own | undefined =>
    first && second
      ? (Object.fromEntries(
          Object.entries(first).map(([key, value]) => [key, Number(value) + Number(second[key as keyof Own])]),
        ) as Own)
      : (first ?? second);
  const [search, milp] = [add(a?.search, b.search), add(a?.milp, b.milp)];
  return { start: (a?.start ?? 0) + b.start, ...(search && { search }), ...(milp && { milp }) };
}

/** Keeps track of which method lowered the objective of the best schedule, and by how much. */
export class Credits {
  private start = NaN;
  private objective = NaN;
  private search: Contributions["search"];
  private milp: Contributions["milp"];

  /** Lists the search, even if it comes to find nothing. */
  noteSearch(): void {
    this.search ??= { gain: 0, improvements: 0 };
  }

  /** Counts a model that goes to the solver. */
  noteModel(): void {
    (this.milp ??= { gain: 0, improvements: 0, models: 0 }).models++;
  }

  /** The best schedule has this objective now. The first is the start, and nobody's gain. */
  noteBest(objective: number, by: "search" | "milp", improves: boolean): void {
    const own = this[by];
    if (own && !Number.isNaN(this.start)) {
      own.gain += this.objective - objective;
      own.improvements += Number(improves);
    } else this.start = objective + (this.search?.gain ?? 0) + (this.milp?.gain ?? 0);
    this.objective = objective;
  }

  /** The best schedule has been taken over from a plan to which these methods contributed. */
  inherit({ search, milp }: Contributions): void {
    [this.search, this.milp] = [search && { ...search }, milp && { ...milp }];
    this.start = this.objective + (search?.gain ?? 0) + (milp?.gain ?? 0);
  }

  read(): Contributions {
    const { start, search, milp } = this;
    return { start, ...(search && { search: { ...search } }), ...(milp && { milp: { ...milp } }) };
  }
}
