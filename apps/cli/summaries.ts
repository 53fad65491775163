import type { FloorPlan } from "#formats/floor/floor-plan";
import { completions } from "#formats/floor/lists";
import { loadsOf, stockOf } from "#formats/floor/supplies";
import { least, sum } from "#model/collections";
import type { Contribution, Plan } from "#model/plan";
import { MAIN_ROUTING, TERMS } from "#model/scenario";
import type { Shop } from "#model/shop";
import { shown } from "#model/tolerance";
import { counted, table } from "./output.js";
import { locator } from "./places.js";

export function scenarioSummary({ scenario, machines, supplies, overtime, products, orders }: Shop): string {
  const tools = supplies.resources.filter(({ kind }) => kind === "tool").length;
  const others = { crew: supplies.resources.length - tools, tool: tools, material: supplies.materials.length };
  const parts = [
    counted(scenario.workshops.length, "workshop"),
    counted(machines.length, "machine"),
    ...Object.entries(others).flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : [])),
    ...(overtime.isOffered ? [`${counted(overtime.offers.all.length, "offer")} of overtime`] : []),
    counted(products.size, "product"),
    counted(orders.length, "order"),
  ];
  return `${scenario.id}: ${parts.join(", ")}`;
}

/** The terms that count or are not zero, and what the plan is worth. */
export function termTable(
  { scenario: { objective, limits } }: Shop,
  { terms, netPresentValue }: Pick<Plan, "terms" | "netPresentValue">,
): string[] {
  const listed = TERMS.filter((term) => objective[term] || limits?.[term] !== undefined || terms[term] !== 0);
  const rows = listed.map((term) => [
    term,
    shown(terms[term]),
    String(objective[term] ?? ""),
    String(limits?.[term] ?? ""),
  ]);
  const lines = table([["term", "value", "weight", limits ? "limit" : ""], ...rows]).map((line) => `  ${line}`);
  return netPresentValue === undefined ? lines : [...lines, `Net present value ${netPresentValue.toFixed(2)}`];
}

/** What the methods did, after a lead-in. Nothing if none ran. */
export function contributionLines(lead: string, { contributions }: Pick<Plan, "contributions">): string[] {
  const { search, milp } = contributions ?? {};
  const change = ({ gain }: Contribution): string => (gain < 0 ? `gave up ${shown(-gain)}` : `gained ${shown(gain)}`);
  const parts = [
    ...(search ? [`the search ${change(search)}`] : []),
    ...(milp
      ? [`the MILP ${change(milp)} (${milp.improvements} of ${counted(milp.models, "model")} gave a better plan)`]
      : []),
  ];
  return parts.length > 0 ? [`${lead}, ${parts.join(" and ")}`] : [];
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
  return [
    `Late: ${late.length} of ${counted(orders.length, "order")}`,
    ...late
      .slice(0, LATE_ORDERS_SHOWN)
      .map(([id, own]) => `  ${id} ends ${shop.clock.show(own.at)}, ${hours(shop, own.late)} h late`),
    ...(late.length > LATE_ORDERS_SHOWN ? ["  --xlsx lists them all."] : []),
  ];
}

const PURCHASES_SHOWN = 8;

/** What is bought. Nothing in a plant without offers. */
export function overtimeLines({ clock, overtime }: Shop, plan: Pick<Plan, "overtime">): string[] {
  if (!overtime.isOffered) return [];
  const { all } = overtime.offers;
  const rows = all.flatMap(({ id, names, from, to, cost }) =>
    plan.overtime?.includes(id)
      ? [[id, names.join(", "), `${clock.show(from)} to ${clock.show(to)}`, shown(cost)]]
      : [],
  );
  const more = rows.length > PURCHASES_SHOWN ? [`and ${rows.length - PURCHASES_SHOWN} more`] : [];
  return [
    `Overtime: ${rows.length} of ${counted(all.length, "offer")} bought`,
    ...[...(rows.length > 0 ? table(rows.slice(0, PURCHASES_SHOWN)) : []), ...more].map((line) => `  ${line}`),
  ];
}

const REROUTED_SHOWN = 8;

/** Nothing unless some order's product has alternatives. */
export function routingLines({ routings = {} }: Pick<Plan, "routings">): string[] {
  const all = Object.entries(routings);
  if (all.length === 0) return [];
  const others = all.filter(([, id]) => id !== MAIN_ROUTING).map(([order, id]) => `  ${order} by ${id}`);
  return [
    `Other routings: ${others.length} of ${counted(all.length, "order")} whose product has any`,
    ...others.slice(0, REROUTED_SHOWN),
    ...(others.length > REROUTED_SHOWN ? [`  and ${others.length - REROUTED_SHOWN} more`] : []),
  ];
}

const SUPPLIES_SHOWN = 8;

/** The busiest crews and tools, and the materials that run lowest. Nothing in a plant without them. */
export function supplyLines(floor: FloorPlan): string[] {
  const { shop } = floor;
  const { resources, materials } = shop.supplies;
  const loads = (resources.length > 0 ? loadsOf(floor) : [])
    .map((own) => ({ ...own, share: own.there > 0 ? own.busy / own.there : 0 }))
    .sort((a, b) => b.share - a.share)
    .map(({ resource, busy, there, share }) => [
      ...[resource.name, hours(shop, busy), hours(shop, there)],
      `${(100 * share).toFixed(0)} %`,
    ]);
  const stocks = (materials.length > 0 ? stockOf(floor) : [])
    .map(({ material, movements }) => ({
      material,
      taken: sum(movements, ({ lot, change }) => (lot ? -change : 0)),
      lowest: least(movements, ({ stock }) => stock),
      left: movements[movements.length - 1].stock,
    }))
    .filter(({ taken }) => taken > 0)
    .sort((a, b) => a.lowest / a.taken - b.lowest / b.taken)
    .map(({ material, taken, lowest, left }) => [material.name, ...[taken, lowest, left].map(shown)]);
  const listed = (header: string[], rows: string[][]): string[] =>
    [
      ...(rows.length > 0 ? table([header, ...rows.slice(0, SUPPLIES_SHOWN)]) : []),
      ...(rows.length > SUPPLIES_SHOWN ? [`and ${rows.length - SUPPLIES_SHOWN} more`] : []),
    ].map((line) => `  ${line}`);
  return [
    ...listed(["crew or tool", "hours busy", "hours there", "load"], loads),
    ...listed(["material", "taken", "lowest stock", "left"], stocks),
  ];
}

function hours({ clock }: Shop, time: number): string {
  return ((time * clock.secondsPerUnit) / 3600).toFixed(1);
}
