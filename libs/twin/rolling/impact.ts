import { groupBy, lookUp } from "#model/collections";
import type { Decisions, Lot } from "#model/plan";
import { changesBetween, NOTICE_HOURS, noticeTime, type Change } from "#planner/changes";
import { byWeight, orderImpact, shiftOf } from "../impacts.js";
import type { Impact, LotImpact, MachineImpact, OrderImpact } from "../impacts.js";
import { completionOf } from "../orders/closing.js";
import type { Plant } from "../plant.js";

/** A summary names this many machines or orders, and counts the rest. */
const NAMED = 3;

/**
 * What a plan that is about to be adopted changes, and for whom. An order that it sets `aside` has no completion. With
 * `isAddition` it has only new lots, and leaves all others alone.
 */
export function impactOf(
  plant: Plant,
  time: number,
  plan: Decisions,
  reasons: readonly string[],
  { aside = () => false, isAddition = false }: { aside?: (order: string) => boolean; isAddition?: boolean },
): Impact {
  const { shop, state } = plant;
  const queued = [...state.machines.values()].flatMap(({ queue }) => queue.map((id) => lookUp(state.lots, id)));
  const lots = [...changesBetween(shop, isAddition ? [] : queued, plan.lots)]
    .map(([lot, change]) => lotImpact(lot, change))
    .sort((a, b) => a.at - b.at);
  const added = plan.lots.filter(({ id, order }) => !state.lots.has(id) && state.orders.has(order));
  const soonUntil = time + noticeTime(shop);
  const impact = {
    lots,
    added: added.length,
    soon: {
      lots: queued.filter(({ setupStart }) => setupStart < soonUntil).length,
      changed: lots.filter(({ at }) => at < soonUntil).length,
    },
    machines: machineImpacts(lots, added),
    orders: orderImpacts(plant, plan, aside),
  };
  const why = reasons.join("; ") || (state.plan ? "a routine search for a better plan" : "the first plan");
  const sentences = [why, ...lotSentences(impact), ...orderSentences(plant, impact.orders)];
  return { summary: sentences.map((text) => `${capitalised(text)}.`).join(" "), ...impact };
}

function lotImpact({ id, order, step, machine, quantity, setupStart }: Lot, change: Change): LotImpact {
  const own = { lot: id, order, step, machine, at: setupStart, kind: change.kind };
  switch (change.kind) {
    case "dropped":
      return { ...own, text: "is dropped" };
    case "machine": {
      const { machine: to, setupStart: from } = change.after;
      return { ...own, to: { machine: to, at: from }, text: `goes to ${to}` };
    }
    case "mode":
      return { ...own, text: "is run in another mode" };
    case "quantity":
      return { ...own, text: `makes ${rounded(change.after.quantity)} instead of ${rounded(quantity)}` };
    case "turn": {
      const place = change.next ? `before ${change.next.order} ${change.next.step}` : "last";
      return { ...own, text: `now comes ${place}` };
    }
  }
}

/** A lot that changes its machine concerns both. Those who have to know soonest come first. */
function machineImpacts(lots: readonly LotImpact[], added: readonly Lot[]): MachineImpact[] {
  const notes = [
    ...lots.flatMap(({ machine, at, to }) => [{ machine, at, isNew: false }, ...(to ? [{ ...to, isNew: false }] : [])]),
    ...added.map(({ machine, setupStart }) => ({ machine, at: setupStart, isNew: true })),
  ].sort((a, b) => a.at - b.at);
  return [...groupBy(notes, ({ machine }) => machine)].map(([id, own]) => {
    const fresh = own.filter(({ isNew }) => isNew).length;
    return { id, changed: own.length - fresh, added: fresh, from: own[0].at };
  });
}

/** Nobody cares for a shift of less than a minute. */
function orderImpacts(plant: Plant, plan: Decisions, aside: (order: string) => boolean): OrderImpact[] {
  const minute = 60 / plant.shop.clock.secondsPerUnit;
  const completions = completionsIn(plan);
  const impacts = [...plant.state.orders.values()].flatMap((own): OrderImpact[] => {
    const { id, due = own.order.deadline } = own.order;
    if (own.cancelled || !(aside(id) || completions.has(id))) return [];
    const [before, after] = [completionOf(plant, own), aside(id) ? null : lookUp(completions, id)];
    const impact = orderImpact({ id, before, after, due: due ?? null });
    return impact.becomes || shiftOf(impact) >= minute ? [impact] : [];
  });
  return impacts.sort(byWeight);
}

/** By order id: the last end among the lots of its final step, if the plan has that. */
function completionsIn({ lots, flows }: Decisions): Map<string, number> {
  const sources = new Set(flows.map(({ from }) => from));
  const completions = new Map<string, number>();
  for (const [order, own] of groupBy(lots, (lot) => lot.order)) {
    const feeding = new Set(own.filter(({ id }) => sources.has(id)).map(({ step }) => step));
    completions.set(order, Math.max(...own.map(({ step, end }) => (feeding.has(step) ? 0 : end))));
  }
  return completions;
}

function lotSentences({ lots, added, soon, machines }: Omit<Impact, "summary">): string[] {
  const concerned = machines.filter(({ changed }) => changed > 0).map(({ id }) => id);
  const when = `${soon.changed || "none"} of them in the next ${NOTICE_HOURS} hours`;
  return [
    ...(added > 0 ? [counted(added, "lot is new", "lots are new")] : []),
    lots.length > 0
      ? `${counted(lots.length, "lot changes", "lots change")} on ${listed(concerned)}, ${when}`
      : "no lot changes its machine, quantity or turn",
  ];
}

function orderSentences({ shop }: Plant, orders: readonly OrderImpact[]): string[] {
  const named = (own: readonly OrderImpact[], what: string): string[] =>
    own.length > 0 ? [`${own.length > 1 ? "orders" : "order"} ${listed(own.map(({ id }) => id))} ${what}`] : [];
  const becoming = (what: OrderImpact["becomes"]): OrderImpact[] =>
    orders.filter(({ becomes, before }) => becomes === what && before !== null);
  const fresh = orders.filter(({ before }) => before === null);
  const shifts = orders.flatMap(({ before, after }) => (before === null || after === null ? [] : [after - before]));
  const [later, sooner] = [shifts.filter((by) => by > 0).length, shifts.filter((by) => by < 0).length];
  const dated = ({ id, after, becomes }: OrderImpact): string =>
    `order ${id} is planned for ${shop.clock.show(after ?? 0)}${becomes === "late" ? ", which is late" : ""}`;
  const late = fresh.filter(({ becomes }) => becomes === "late").length;
  return [
    ...(fresh.length > NAMED
      ? [`${fresh.length} orders are planned, ${late || "none"} of them late`]
      : fresh.map(dated)),
    ...named(becoming("late"), "will now be late"),
    ...named(becoming("on-time"), "will now be on time"),
    ...named(
      orders.filter(({ after }) => after === null),
      "can no longer be planned",
    ),
    ...(later > 0 ? [`${counted(later, "order finishes", "orders finish")} later`] : []),
    ...(sooner > 0 ? [`${counted(sooner, "order finishes", "orders finish")} sooner`] : []),
  ];
}

function counted(count: number, one: string, several: string): string {
  return `${count} ${count === 1 ? one : several}`;
}

function listed(ids: readonly string[]): string {
  const names = ids.length > NAMED + 1 ? [...ids.slice(0, NAMED), `${ids.length - NAMED} others`] : ids;
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names[0];
}

/** A sentence that begins with an id keeps its spelling. */
function capitalised(text: string): string {
  return text.replace(/^(a|the|no|lots?|orders?) /, (word) => word[0].toUpperCase() + word.slice(1));
}

function rounded(quantity: number): number {
  return Number(quantity.toFixed(3));
}
