import { ALWAYS, type Calendar } from "#model/calendar";
import { InputError } from "#model/input-error";
import type { Interval } from "#model/interval";
import type { Order } from "#model/order";
import { modeIn, type Mode } from "#model/product";
import type { Need } from "#model/resource";
import { modeOf, productOf, type Shop } from "#model/shop";
import type { FloorLot, OpenOrder } from "#simulation/state";
import type { PlantState } from "../state.js";

/** A lot with the mode that it runs in. */
export interface Job {
  readonly lot: FloorLot;
  readonly mode: Mode;
}

/** A need of a lot's setup or run. It counts in the working time of `calendar`. */
export interface Claim extends Need, Interval {
  readonly lot: FloorLot;
  readonly calendar: Calendar;
}

export type Owner = Pick<OpenOrder, "order" | "lots" | "past">;

export function allOrders({ closed, orders }: PlantState): Owner[] {
  return [...closed.values(), ...orders.values()];
}

/** Undefined for a past lot whose product, step or machine is gone. */
export function modeIfKnown(shop: Shop, order: Order, lot: FloorLot): Mode | undefined {
  try {
    const step = shop.machineById.has(lot.machine) ? productOf(shop, order).stepById.get(lot.step) : undefined;
    return step && (lot.figures ?? modeIn(step, lot)) && modeOf(shop, order, lot);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** These orders' lots that have a place, past ones included; or just those of them that are wanted. */
export function jobsOf(shop: Shop, owners: Iterable<Owner>, isWanted: (lot: FloorLot) => boolean = () => true): Job[] {
  const jobs: Job[] = [];
  for (const { order, lots, past = [] } of owners) {
    for (const lot of [...past, ...lots]) {
      const mode = lot.phase === "unassigned" || !isWanted(lot) ? undefined : modeIfKnown(shop, order, lot);
      if (mode) jobs.push({ lot, mode });
    }
  }
  return jobs;
}

export function hasStarted({ phase }: FloorLot): boolean {
  return phase === "running" || phase === "finished";
}

/** People are claimed in working time only. A tool is held through the pauses too. */
export function claimsOf({ lot, mode }: Job): Claim[] {
  const claim = (needs: readonly Need[], calendar: Calendar, from: number, to: number): Claim[] =>
    needs.map((need) => ({ ...need, lot, from, to, calendar: need.skill.isTool ? ALWAYS : calendar }));
  const setups = claim(mode.setupNeeds, mode.setupCalendar, lot.setupStart, lot.start).map((own) =>
    hasStarted(lot) && !own.skill.isTool ? { ...own, to: Math.min(own.to, lot.setupEnd) } : own,
  );
  const runs = claim(mode.runNeeds, mode.pausable ? mode.calendar : ALWAYS, lot.start, lot.end);
  return [...setups, ...runs].filter(({ from, to }) => from < to);
}
