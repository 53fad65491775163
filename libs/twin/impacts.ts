import type { Lot } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import type { Change } from "#planner/changes";

/** A lot that a new plan gives another machine, mode, quantity or turn in its queue, or drops. */
export interface LotImpact extends Pick<Lot, "order" | "step" | "machine"> {
  lot: string;
  /** When it was to begin on `machine`. */
  at: number;
  kind: Change["kind"];
  to?: { machine: string; at: number };
  /** What happens to it, in words that follow its name. */
  text: string;
}

/** A machine whose list of work is different `from` some time on. */
export interface MachineImpact {
  id: string;
  changed: number;
  added: number;
  from: number;
}

/** An order whose planned completion has changed. It is null while the order is in no plan. */
export interface OrderImpact {
  id: string;
  before: number | null;
  after: number | null;
  due: number | null;
  becomes?: "late" | "on-time";
}

/** Why a plan came, and what it changes for whom. In each list, what matters most comes first. */
export interface Impact {
  summary: string;
  lots: LotImpact[];
  /** How many lots are new. */
  added: number;
  /** The lots that were to begin in the next eight hours, and how many of them are among `lots`. */
  soon: { lots: number; changed: number };
  machines: MachineImpact[];
  orders: OrderImpact[];
}

export function orderImpact({ id, before, after, due }: OrderImpact): OrderImpact {
  const isLate = (time: number | null): boolean => time !== null && time > (due ?? Infinity) + TOLERANCE;
  const turns = after !== null && isLate(after) !== isLate(before);
  return { id, before, after, due, ...(turns && { becomes: isLate(after) ? "late" : "on-time" }) };
}

/** Orders that gain or lose their date come first, and then the greatest shifts. */
export function byWeight(a: OrderImpact, b: OrderImpact): number {
  return Number(!a.becomes) - Number(!b.becomes) || shiftOf(b) - shiftOf(a);
}

/** How far its completion moves, either way. Nothing is further than into a plan or out of it. */
export function shiftOf({ before, after }: OrderImpact): number {
  if (before === after) return 0;
  return before === null || after === null ? Number.MAX_VALUE : Math.abs(after - before);
}
