import { workBetween } from "#model/calendar";
import { sum } from "#model/collections";
import type { Interval } from "#model/interval";
import { attendance, type Resource } from "#model/resource";
import { hasBegun } from "#simulation/state";
import type { Plant } from "../plant.js";
import { claimsOf, hasStarted, jobsOf, type Owner } from "./jobs.js";
import { isWithin, skillsShown } from "./skills.js";

/** Times are added up over people or tools: two for an hour make two hours. */
export interface CrewKpis {
  /** A skill. */
  id: string;
  kind: Resource["kind"];
  /** The time for which those who have it were there. */
  present: number;
  /** The time that lots have needed it, and that they have needed other skills which nobody else has. */
  busy: number;
  busyOtherwise: number;
  /** Both of these over `present`. */
  utilisation: number | null;
}

export function crewKpis(plant: Plant, time: number): CrewKpis[] {
  const { shop } = plant;
  if (shop.supplies.resources.length === 0) return [];
  const { served, attended } = crewTime(plant, time);
  return skillsShown(shop, served).map((skill) => {
    const others = shop.supplies.skills.filter((other) => other !== skill && isWithin(other, skill));
    const present = sum(skill.resources, ({ id }) => attended.get(id) ?? 0);
    const [busy, busyOtherwise] = [served.get(skill.id) ?? 0, sum(others, ({ id }) => served.get(id) ?? 0)];
    const utilisation = present > 0 ? (busy + busyOtherwise) / present : null;
    return { id: skill.id, kind: skill.resources[0].kind, present, busy, busyOtherwise, utilisation };
  });
}

/** By skill: the time that these orders have had of it by then. Nobody works at a machine that is down. */
export function servedTo({ shop, state }: Plant, owners: Iterable<Owner>, time: number): Map<string, number> {
  const served = new Map<string, number>();
  const begun = [...owners].map((own) => ({ ...own, lots: own.lots.filter(hasBegun) }));
  for (const { lot, mode } of jobsOf(shop, begun)) {
    const { downtimes = [], outage } = state.machines.get(lot.machine) ?? {};
    const down = [...downtimes, ...(outage ? [{ from: outage.since, to: time }] : [])];
    const start = hasStarted(lot) ? lot.start : Math.min(time, lot.start);
    const end = lot.phase === "finished" ? Math.min(time, lot.end) : hasStarted(lot) ? time : start;
    for (const { skill, amount, calendar, ...span } of claimsOf({ lot: { ...lot, start, end }, mode })) {
      const within = ({ from, to }: Interval): number =>
        from < span.to && span.from < to ? workBetween(calendar, Math.max(from, span.from), Math.min(to, span.to)) : 0;
      add(served, [[skill.id, amount * (within(span) - (skill.isTool ? 0 : sum(down, within)))]]);
    }
  }
  return served;
}

/** Does something that changes shifts, absences or needs, but not the time that has been worked by them. */
export function keepingCrewTime(plant: Plant, change: () => void): void {
  const { ledgers, time } = plant.state;
  const before = crewTime(plant, time);
  change();
  const after = crewTime(plant, time);
  for (const key of ["served", "attended"] as const) {
    add(ledgers[key], before[key]);
    add(ledgers[key], after[key], -1);
  }
}

export function add(totals: Map<string, number>, parts: Iterable<readonly [string, number]>, sign = 1): void {
  for (const [id, part] of parts) totals.set(id, (totals.get(id) ?? 0) + sign * part);
}

function crewTime(plant: Plant, time: number): Record<"served" | "attended", Map<string, number>> {
  const { ledgers, orders, books } = plant.state;
  const { resources } = plant.shop.supplies;
  const [served, attended] = [new Map(ledgers.served), new Map(ledgers.attended)];
  if (resources.length > 0) add(served, servedTo(plant, orders.values(), time));
  add(
    attended,
    resources.map((own) => [own.id, attendance(own, { from: books.since, to: time })]),
  );
  return { served, attended };
}
