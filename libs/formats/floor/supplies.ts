// What a plan asks of people, tools and materials.
import { workBetween } from "#model/calendar";
import { byId, greatest, groupBy, least, sum } from "#model/collections";
import { movementsAfter, suppliedBy, takenBy, type Material } from "#model/material";
import type { Lot } from "#model/plan";
import { modeIn, type Mode } from "#model/product";
import { attendance, type Need, type Resource } from "#model/resource";
import { modeOf, productOf } from "#model/shop";
import { shown, TOLERANCE } from "#model/tolerance";
import type { FloorPlan } from "./floor-plan.js";

/** A stretch in which a resource serves a lot, pauses included. */
export interface Duty {
  lot: Lot;
  resource: Resource;
  need: string;
  during: "setup" | "run";
  amount: number;
  from: number;
  to: number;
  /** How long it is taken up: people in working time only, and a tool throughout. */
  time: number;
}

export interface Movement {
  at: number;
  /** 0 for the stock at the outset. */
  change: number;
  stock: number;
  /** The one that takes it. */
  lot?: Lot;
}

/** By lot id. A running plant may still show a lot whose step or machine is gone, and that has none. */
export function modesOf({ shop, orders, plan }: FloorPlan): Map<string, Mode> {
  const orderById = byId(orders);
  return new Map(
    plan.lots.flatMap((lot): [string, Mode][] => {
      const order = orderById.get(lot.order);
      const step = order && productOf(shop, order).stepById.get(lot.step);
      const isKnown = step && shop.machineById.has(lot.machine) && (lot.figures ?? modeIn(step, lot));
      return isKnown ? [[lot.id, modeOf(shop, order, lot)]] : [];
    }),
  );
}

/** The plan's staffing, as far as the lots have those needs then. */
export function dutiesOf({ shop, plan }: FloorPlan, modes: ReadonlyMap<string, Mode>): Duty[] {
  const lots = byId(plan.lots);
  const duties = (plan.staffing ?? []).flatMap(({ lot: id, need, resource: name, amount, ...span }) => {
    const [lot, mode, resource] = [lots.get(id), modes.get(id), shop.supplies.resourceById.get(name)];
    if (!lot || !mode || !resource) return [];
    return phasesOf(lot, mode).flatMap(({ during, needs, calendar, ...phase }): Duty[] => {
      let [from, to] = [Math.max(span.from, phase.from), Math.min(span.to, phase.to)];
      const time = resource.kind === "tool" || to <= from ? to - from : workBetween(calendar, from, to);
      if (time <= TOLERANCE || !needs.some(({ skill }) => skill.id === need)) return [];
      if (resource.kind === "crew")
        [from, to] = [calendar.startOf(calendar.workAt(from)), calendar.endOf(calendar.workAt(to))];
      return [{ lot, resource, need, during, amount, from, to, time }];
    });
  });
  return duties.sort((a, b) => a.resource.index - b.resource.index || a.from - b.from);
}

function phasesOf(
  lot: Lot,
  mode: Mode,
): { during: Duty["during"]; needs: readonly Need[]; calendar: Mode["calendar"]; from: number; to: number }[] {
  return [
    { during: "setup", needs: mode.setupNeeds, calendar: mode.setupCalendar, from: lot.setupStart, to: lot.start },
    { during: "run", needs: mode.runNeeds, calendar: mode.calendar, from: lot.start, to: lot.end },
  ];
}

/** What the lists say of a lot beside its machine, such as "Setter (setup), Operators ×0.5 (run)" for its crew. */
export function suppliesInWords(
  floor: FloorPlan,
  modes: ReadonlyMap<string, Mode>,
): (lot: Lot) => Record<"mode" | "crew" | "tools" | "materials", string> {
  const duties = groupBy(dutiesOf(floor, modes), ({ lot }) => lot.id);
  return (lot) => {
    const mode = modes.get(lot.id);
    if (!mode?.details) return { mode: mode && hasChoice(mode) ? "1" : "", crew: "", tools: "", materials: "" };
    const phases = phasesOf(lot, mode).filter(({ from, to }) => to - from > TOLERANCE);
    const own = duties.get(lot.id)?.sort((a, b) => a.from - b.from) ?? [];
    const listed = (isTool: boolean): string => {
      const entries = phases.flatMap(({ during, needs }) =>
        needs
          .filter(({ skill }) => skill.isTool === isTool)
          .flatMap(({ skill, amount }) => {
            const serving = own.filter((duty) => duty.during === during && duty.need === skill.id);
            // Where the plan names nobody, as for work that is over, the skill stands in.
            const who = serving.length > 0 ? serving : [{ resource: { name: skill.id }, amount }];
            return who.map((one) => ({ during, text: one.resource.name + times(one.amount) }));
          }),
      );
      return [...groupBy(entries, ({ text }) => text)]
        .map(([text, all]) =>
          phases.every(({ during }) => all.some((one) => one.during === during)) ? text : `${text} (${all[0].during})`,
        )
        .join(", ");
    };
    return {
      mode: mode.details.name ?? (hasChoice(mode) ? String(mode.index + 1) : ""),
      crew: listed(false),
      tools: listed(true),
      materials: mode.uses.map((use) => `${use.material.name} ×${shown(takenBy(use, lot.quantity))}`).join(", "),
    };
  };
}

function times(amount: number): string {
  return amount === 1 ? "" : ` ×${shown(amount)}`;
}

function hasChoice({ step, machine }: Mode): boolean {
  return (step.modesOn.get(machine.id)?.length ?? 0) > 1;
}

/** For each resource, the time that the plan takes it up and the time that it is there, from the first lot to the last. */
export function loadsOf(floor: FloorPlan): { resource: Resource; busy: number; there: number }[] {
  const { shop, plan } = floor;
  const duties = groupBy(dutiesOf(floor, modesOf(floor)), ({ resource }) => resource);
  const [from, to] = [least(plan.lots, (lot) => lot.setupStart), greatest(plan.lots, (lot) => lot.end)];
  return shop.supplies.resources.map((resource) => ({
    resource,
    busy: sum(duties.get(resource) ?? [], ({ amount, time }) => amount * time),
    there: attendance(resource, { from, to }),
  }));
}

/** Each material's stock at the outset, and after each receipt and each lot that takes some. */
export function stockOf(floor: FloorPlan): { material: Material; movements: Movement[] }[] {
  const { shop, plan, past } = floor;
  const modes = modesOf(floor);
  const takings = groupBy(
    plan.lots
      .filter(({ start }) => !past || start > past.time)
      .flatMap((lot) => (modes.get(lot.id)?.uses ?? []).map((use) => ({ lot, use }))),
    ({ use }) => use.material.id,
  );
  const outset = past?.time ?? 0;
  return shop.supplies.materials.map((material) => {
    const stock = suppliedBy(material, outset) - (past?.taken?.get(material.id) ?? 0);
    const own = (takings.get(material.id) ?? []).map(({ lot, use }) => ({
      at: lot.start,
      change: -takenBy(use, lot.quantity),
      lot,
    }));
    return { material, movements: [{ at: outset, change: 0, stock }, ...movementsAfter(material, outset, stock, own)] };
  });
}
