import { completions, type FloorPlan } from "#formats/floor/lists";
import type { Plan, Terms } from "#model/plan";
import { TERMS } from "#model/scenario";
import type { Shop } from "#model/shop";
import { shown } from "#model/tolerance";
import { counted, table } from "./output.js";
import { locator } from "./places.js";

export function scenarioSummary({ scenario, machines, products, orders }: Shop): string {
  const parts = [
    counted(scenario.workshops.length, "workshop"),
    counted(machines.length, "machine"),
    counted(products.size, "product"),
    counted(orders.length, "order"),
  ];
  return `${scenario.id}: ${parts.join(", ")}`;
}

/** The terms that count or are not zero. */
export function termTable({ scenario: { objective, limits } }: Shop, terms: Terms): string[] {
  const listed = TERMS.filter((term) => objective[term] || limits?.[term] !== undefined || terms[term] > 0);
  const rows = listed.map((term) => [
    term,
    shown(terms[term]),
    String(objective[term] ?? ""),
    String(limits?.[term] ?? ""),
  ]);
  return table([["term", "value", "weight", limits ? "limit" : ""], ...rows]).map((line) => `  ${line}`);
}

export function warningLines({ warnings = [] }: Pick<Plan, "warnings">): string[] {
  return warnings.map((warning) => `Warning: ${locator.message(warning)}`);
}

const LATE_ORDERS_SHOWN = 5;

/** What a planner asks first. Nothing if no order has a due date. */
export function lateOrders(floor: FloorPlan): string[] {
  const { orders, shop } = floor;
  if (orders.every(({ due }) => due === undefined)) return [];
  const late = [...completions(floor)].filter(([, own]) => own.late > 0).sort(([, a], [, b]) => b.late - a.late);
  if (late.length === 0) return ["Every order is on time."];
  const hours = (time: number): string => ((time * shop.clock.secondsPerUnit) / 3600).toFixed(1);
  return [
    `Late: ${late.length} of ${counted(orders.length, "order")}`,
    ...late
      .slice(0, LATE_ORDERS_SHOWN)
      .map(([id, own]) => `  ${id} ends ${shop.clock.show(own.at)}, ${hours(own.late)} h late`),
    ...(late.length > LATE_ORDERS_SHOWN ? ["  --xlsx lists them all."] : []),
  ];
}
