import { unknownName } from "../input-error.js";
import type { Decisions, History } from "../plan.js";
import type { Shop } from "../shop.js";
import { broken, type Violation } from "./violation.js";

/** A plan buys only what is on offer, and all that is agreed. A running plant no longer lists what is long over. */
export function purchaseFaults({ overtime: { offers } }: Shop, { overtime }: Decisions, history: History): Violation[] {
  const listed = new Set(overtime);
  const unknown = [...listed].filter((id) => !offers.byId.has(id));
  const isRunning = history.time > -Infinity;
  const missing = offers.all.filter(({ id, isAgreed }) => isAgreed && !isRunning && !listed.has(id));
  return [
    ...unknown.map((id) => broken("reference", id, `the plan buys ${unknownName("overtime", id, offers.byId.keys())}`)),
    ...missing.map(({ id }) => broken("reference", id, `the overtime ${id} is agreed, but the plan does not list it`)),
  ];
}
