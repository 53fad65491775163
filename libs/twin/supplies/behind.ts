import { greatest } from "#model/collections";
import type { Order } from "#model/order";
import { openRoutings } from "#model/routing-choice";
import { productOf } from "#model/shop";
import { takeStock } from "#simulation/stock";
import type { Plant } from "../plant.js";
import { hasStarted, jobsOf } from "./jobs.js";

/** From when no planned lot wants the people or tools that these orders may need, and what all those lots take. */
export function behindThePlan(
  { shop, state }: Plant,
  orders: readonly Order[],
): { from: number; taken: Map<string, number> } {
  const taken = new Map(state.taken);
  if (shop.supplies.isEmpty) return { from: 0, taken };
  const routed = orders.flatMap((order) => openRoutings(shop, order));
  const modes = routed.flatMap((order) => productOf(shop, order).steps.flatMap((step) => step.modes));
  const wanted = new Set(
    modes.flatMap((mode) => [...mode.setupNeeds, ...mode.runNeeds]).flatMap(({ skill }) => skill.resources),
  );
  const rivals = new Set(shop.supplies.skills.filter(({ resources }) => resources.some((own) => wanted.has(own))));
  const jobs = jobsOf(shop, state.orders.values());
  for (const { lot, mode } of jobs) if (!hasStarted(lot)) takeStock({ taken }, mode, lot.quantity);
  const from = greatest(jobs, ({ lot, mode }) =>
    [...mode.setupNeeds, ...mode.runNeeds].some(({ skill }) => rivals.has(skill)) ? lot.end : 0,
  );
  return { from, taken };
}
