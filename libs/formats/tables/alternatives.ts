// The `routing` columns: a product's alternatives in the routings, and the one that an order takes.
import { cached } from "#model/collections";
import type { Product } from "#model/product";
import { withAlternatives } from "#model/routings";
import { MAIN_ROUTING } from "#model/scenario";
import type { Done } from "./progress.js";
import { unknownId } from "./row.js";
import { Spellings } from "./spellings.js";
import { StepRows, type StepRow } from "./steps.js";

/** Sorts the rows of one product by routing. */
export class ProductRows {
  private readonly byName = new Map<string, StepRows>();
  private readonly spellings = new Spellings();

  /**
   * The routing that a row belongs to. `above` is that of the row above, if that is of this product. A blank cell goes on
   * with that if the product or step is blank too, and otherwise means the main routing.
   */
  routingOf(row: StepRow, above: StepRows | undefined): StepRows {
    const given = row.id("routing");
    if (given === undefined && above && (row.isBlank("product") || row.isBlank("step"))) return above;
    const name = given === undefined || isMain(given) ? MAIN_ROUTING : this.spellings.of(row, "routing", given);
    const own = cached(this.byName, name ?? MAIN_ROUTING, () => new StepRows());
    if (given === undefined && above && own !== above)
      row.note("routing", "is empty, so the row belongs to the main routing, and not to the one above it");
    return own;
  }

  /** By name. The main one comes first: that without a name, or else the first that is listed. */
  get routings(): [name: string, rows: StepRows][] {
    const all = [...this.byName].filter(([, { steps }]) => steps.size > 0);
    const isUnnamed = ([name]: [string, StepRows]): number => Number(name === MAIN_ROUTING);
    return all.length > 0 ? all.sort((a, b) => isUnnamed(b) - isUnnamed(a)) : [...this.byName].slice(0, 1);
  }
}

function isMain(name: string): boolean {
  return name.toLowerCase() === MAIN_ROUTING;
}

/**
 * The routing that an order's row names; undefined if it names none, and null after a fault. `mainName` is what the
 * routings table calls the main one.
 */
export function routingNamedIn(row: StepRow, main: Product, mainName: string | undefined): Product | null | undefined {
  const name = row.id("routing");
  if (name === undefined) return undefined;
  const known = new Map(withAlternatives(main).map((own) => [own.routing, own]));
  if (mainName !== undefined && !known.has(mainName)) known.set(mainName, main);
  if (isMain(name) || known.has(name)) return known.get(name) ?? main;
  // An export names the routing of every part, also of those that have only one.
  if (main.alternatives.length === 0) return undefined;
  return row.fault("routing", () => `for "${main.id}", ${unknownId("routing", name, known)}`) ?? null;
}

/** The routing that has all the steps, on their machines, of which some work is done: `usual` if that has. */
export function routingOfWork(done: readonly Done[], main: Product, usual: Product): Product {
  const fits = ({ stepById }: Product): boolean =>
    done.every(
      ({ step, machine }) => !step || (machine ? stepById.get(step)?.modesOn.has(machine) : stepById.has(step)),
    );
  return [usual, ...withAlternatives(main)].find(fits) ?? usual;
}
