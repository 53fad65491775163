import type { Terms } from "#model/plan";
import { TERMS } from "#model/scenario";
import type { Shop } from "#model/shop";
import { shown } from "#model/tolerance";
import { counted, table } from "./output.js";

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
