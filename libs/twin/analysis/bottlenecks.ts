import { lookUp } from "#model/collections";
import type { Plant } from "../plant.js";
import type { Explanation } from "./explanation.js";
import { kpisOf } from "./kpis.js";
import { backlogsOf } from "./occupation.js";

export interface Bottleneck {
  machine: string;
  workshop: string;
  /** How long its planned work would last, if it never stood idle. */
  backlog: number;
  /** How long the orders' deciding lots waited for it, in all. */
  waiting: number;
  utilisation: number | null;
}

/** Adds an order's waits to how long orders have waited for each machine. */
export function addWaits(waiting: Map<string, number>, waits: Explanation["waits"]): void {
  for (const { machine, time } of waits) waiting.set(machine, (waiting.get(machine) ?? 0) + time);
}

/**
 * The machines, the worst bottleneck first: the one with the longest backlog or, with none left, the busiest of those that
 * orders waited for. The waits alone mislead, since a plan keeps an order at its first machine until the bottleneck can take it.
 */
export function bottlenecksOf(plant: Plant, now: number, waiting: ReadonlyMap<string, number>): Bottleneck[] {
  const backlogs = backlogsOf(plant, now);
  const pressure = ({ waiting, utilisation }: Bottleneck): number => Number(waiting > 0) + (utilisation ?? 0);
  return kpisOf(plant, now)
    .machines.map(({ id, utilisation }) => {
      const machine = lookUp(plant.shop.machineById, id);
      const backlog = backlogs.get(machine) ?? 0;
      return { machine: id, workshop: machine.workshop, backlog, waiting: waiting.get(id) ?? 0, utilisation };
    })
    .sort((a, b) => b.backlog - a.backlog || pressure(b) - pressure(a) || b.waiting - a.waiting);
}
