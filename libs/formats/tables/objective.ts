import { listOf, type ScenarioInput } from "#model/scenario";
import type { ModeInput } from "./modes.js";
import type { Reading } from "./reading.js";
import { tidy } from "./row.js";
import type { Settings } from "./settings.js";

/** Lateness counts most. A little weight on flow time keeps orders that have slack from lying about. */
const WITH_DUE_DATES = { tardiness: 1, flowTime: 0.05 };

type StepInput = ScenarioInput["products"][number]["steps"][number];

/** Those of all routings. */
export function stepsIn({ products, orders = [] }: Pick<ScenarioInput, "products" | "orders">): StepInput[] {
  const alternatives = products.flatMap((own) => own.alternatives ?? []);
  return [...products, ...alternatives, ...orders].flatMap((own) => own.steps ?? []);
}

/** Only the shop can say what time is worth, so costs count only once `costPerHourLate` does. */
export function objectiveOf(
  {
    products,
    orders = [],
    workshops,
    overtime = [],
  }: Pick<ScenarioInput, "products" | "orders" | "workshops" | "overtime">,
  { costPerHourLate, interest }: Settings,
  { findings, minutesPerUnit }: Reading,
): ScenarioInput["objective"] {
  const hasDueDates = orders.some(({ due }) => due !== undefined);
  const times = hasDueDates ? WITH_DUE_DATES : { makespan: 1 };
  const hour = hasDueDates ? "an order that is one hour late" : "a plan that takes one hour longer";
  if (costPerHourLate !== undefined) {
    const weight = tidy(60 / minutesPerUnit / costPerHourLate);
    const hasSetupCosts = workshops.some(({ machines }) =>
      machines.some(({ changeovers }) => changeovers?.some(({ cost }) => cost)),
    );
    findings.note({ file: "" }, `costs count in the objective: ${costPerHourLate} weighs as much as ${hour}`);
    return {
      ...times,
      productionCost: weight,
      ...(overtime.length > 0 && { overtimeCost: weight }),
      ...(interest ? { interestLoss: weight } : {}),
      ...(hasSetupCosts && { setupCost: weight }),
    };
  }
  if (interest)
    findings.note(
      { file: "" },
      `interest counts in the net present value, but the plan goes by time alone; in a settings table, cost_per_hour_late says what ${hour} costs you`,
    );
  if (overtime.some(({ cost, agreed }) => cost > 0 && !agreed))
    findings.warn(
      { file: "" },
      `overtime has a cost, but the plan buys it wherever it saves time; in a settings table, cost_per_hour_late says what ${hour} costs you`,
    );
  const priceOf = ({ costPerUnit, costPerLot }: ModeInput): string => `${costPerUnit} ${costPerLot}`;
  const pricesOf = ({ machines }: StepInput): string[] => Object.values(machines).flatMap(listOf).map(priceOf);
  const step = stepsIn({ products, orders }).find((own) => new Set(pricesOf(own)).size > 1);
  const hasPrice = (own: StepInput): boolean => pricesOf(own).some((price) => price !== priceOf({}));
  const product = products.find((own) => own.alternatives && stepsIn({ products: [own] }).some(hasPrice));
  const choice = step ? `do step "${step.id}"` : product && `make "${product.id}"`;
  if (choice)
    findings.warn(
      { file: "" },
      `the ways to ${choice} differ in cost, but the plan chooses by time alone; in a settings table, cost_per_hour_late says what ${hour} costs you`,
    );
  return times;
}
