import { listOf, type ScenarioInput } from "#model/scenario";
import type { ModeInput } from "./modes.js";
import type { Reading } from "./reading.js";
import { tidy } from "./row.js";
import type { Settings } from "./settings.js";

/** Lateness counts most. A little weight on flow time keeps orders that have slack from lying about. */
const WITH_DUE_DATES = { tardiness: 1, flowTime: 0.05 };

/** Only the shop can say what time is worth, so costs count only once `costPerHourLate` does. */
export function objectiveOf(
  { products, orders = [], workshops }: Pick<ScenarioInput, "products" | "orders" | "workshops">,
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
      ...(interest ? { interestLoss: weight } : {}),
      ...(hasSetupCosts && { setupCost: weight }),
    };
  }
  if (interest)
    findings.note(
      { file: "" },
      `interest counts in the net present value, but the plan goes by time alone; in a settings table, cost_per_hour_late says what ${hour} costs you`,
    );
  const priceOf = ({ costPerUnit, costPerLot }: ModeInput): string => `${costPerUnit} ${costPerLot}`;
  const steps = [...products, ...orders].flatMap((own) => own.steps ?? []);
  const choice = steps.find(({ machines }) => new Set(Object.values(machines).flatMap(listOf).map(priceOf)).size > 1);
  if (choice)
    findings.warn(
      { file: "" },
      `the ways to do step "${choice.id}" differ in cost, but the plan chooses by time alone; in a settings table, cost_per_hour_late says what ${hour} costs you`,
    );
  return times;
}
