import { groupBy } from "#model/collections";
import type { ModeSpec, ProductSpec, StepSpec } from "#model/scenario";

/** Something that the bookings say of the shop. Times are clock units. */
export interface Figure {
  figure:
    | "timePerUnit"
    | "timePerLot"
    | "setup"
    | "yield"
    | "wait"
    | "mtbf"
    | "mttr"
    | "runTimeCv"
    | "hoursPerWeek"
    | "steps";
  product?: string;
  /** Only for one of the alternatives. */
  routing?: string;
  step?: string;
  /** A workshop, where the step names that. */
  machine?: string;
  /** null where the scenario had none. */
  given: number | null;
  found: number;
  /** Those of its own. A new figure that has too few leans on the step's other machines, or other products. */
  bookings: number;
  /** Whether the scenario now has what was found. */
  isTaken: boolean;
}

/** A step's time on a machine. */
export interface TimeFigure extends Figure {
  figure: "timePerUnit" | "timePerLot" | "setup";
  product: string;
  step: string;
  machine: string;
  /** The lots that the bookings were of, and whether their scatter rules out that the given time is right. */
  lots: number;
  isClear: boolean;
}

type Time = Pick<TimeFigure, "figure" | "product" | "routing" | "step" | "machine" | "found">;

/** The products that these figures are about, with the times that were found. */
export function withTimes(products: readonly ProductSpec[], figures: readonly Time[]): ProductSpec[] {
  const byProduct = groupBy(figures, ({ product }) => product);
  return products.flatMap((product) => {
    const own = byProduct.get(product.id);
    if (!own) return [];
    const timed = (steps: readonly StepSpec[], routing?: string): StepSpec[] =>
      steps.map((step) =>
        withStepTimes(
          step,
          own.filter((one) => one.routing === routing && one.step === step.id),
        ),
      );
    const alternatives = product.alternatives?.map((one) => ({ ...one, steps: timed(one.steps, one.id) }));
    return [{ ...product, steps: timed(product.steps), ...(alternatives && { alternatives }) }];
  });
}

function withStepTimes(step: StepSpec, figures: readonly Time[]): StepSpec {
  const machines = { ...step.machines };
  for (const { figure, machine, found } of figures.filter((own) => Object.hasOwn(machines, own.machine))) {
    const [mode, timed] = [machines[machine], (own: ModeSpec): ModeSpec => ({ ...own, [figure]: found })];
    machines[machine] = Array.isArray(mode) ? mode.map(timed) : timed(mode);
  }
  return { ...step, machines };
}
