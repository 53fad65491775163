import { cached } from "#model/collections";
import type { Scenario, ScenarioInput } from "#model/scenario";

export type Workshop = ScenarioInput["workshops"][number];
export type Machine = Workshop["machines"][number];

/** One row of a machines table: a machine, or several alike. */
export interface WorkCentre {
  id: string;
  workshop?: string;
  count?: number;
  isOutside?: boolean;
  /** Makes each of its machines. */
  machine(id: string): Machine;
}

const DEFAULT_WORKSHOP = "shop";

/** The ids by which tables name where work is done: machines, workshops, and work centres of several machines. */
export class Places {
  /** The machines of the kind outside, which a scenario knows only as shared. */
  readonly outside = new Set<string>();
  private readonly members = new Map<string, Machine[]>();
  /** Work centres that are part of a workshop. A scenario has no id for them. */
  private readonly groups = new Set<string>();
  /** By name, with only the machines that were added here. */
  private readonly workshops = new Map<string, Workshop>();

  /** Those of a running plant. There, "Lathe" stands for "Lathe 1" and "Lathe 2". */
  static of({ workshops, tables }: Scenario): Places {
    const places = new Places();
    for (const { id, name, machines } of workshops) {
      places.members.set(id, [...machines]);
      places.workshops.set(id === `${name} (workshop)` ? (name ?? id) : id, {
        id,
        ...(name && { name }),
        machines: [],
      });
      for (const machine of machines) places.members.set(machine.id, [machine]);
    }
    for (const machine of workshops.flatMap(({ machines }) => machines)) {
      const centre = /^(.+) \d+$/.exec(machine.id)?.[1];
      if (centre === undefined || (places.has(centre) && !places.groups.has(centre))) continue;
      places.groups.add(centre);
      cached(places.members, centre, () => []).push(machine);
    }
    for (const id of tables?.outside ?? []) if (places.has(id)) places.outside.add(id);
    return places;
  }

  /** The workshops that have gained machines, with those. */
  get added(): Workshop[] {
    return [...this.workshops.values()].filter(({ machines }) => machines.length > 0);
  }

  /** Every machine, under its workshop's id. */
  get all(): Workshop[] {
    return [...this.workshops.values()].map(({ id }) => ({ id, machines: [...this.get(id)] }));
  }

  has(id: string): boolean {
    return this.members.has(id);
  }

  keys(): Iterable<string> {
    return this.members.keys();
  }

  get(id: string): readonly Machine[] {
    return this.members.get(id) ?? [];
  }

  /** The place as a scenario names it. */
  idsOf(id: string): string[] {
    return this.groups.has(id) ? this.get(id).map((machine) => machine.id) : [id];
  }

  /** Returns the workshops that needed another id, since a machine has their name. */
  add(centres: readonly WorkCentre[]): Workshop[] {
    const placed = centres.map((centre) => {
      const { id, count = 1, workshop = count > 1 ? id : DEFAULT_WORKSHOP } = centre;
      const machines = machineIdsOf(centre).map((own) => centre.machine(own));
      for (const machine of machines) {
        this.members.set(machine.id, [machine]);
        if (centre.isOutside) this.outside.add(machine.id);
      }
      if (count > 1 && workshop !== id) {
        this.members.set(id, machines);
        this.groups.add(id);
      }
      return { workshop, machines };
    });
    const renamed: Workshop[] = [];
    for (const { workshop: name, machines } of placed) {
      const workshop = cached(this.workshops, name, (): Workshop => {
        let id = name;
        // Machines and workshops share their ids, but a workshop is often called after its only machine.
        while (this.has(id) || (id !== name && placed.some((other) => other.workshop === id))) id += " (workshop)";
        this.members.set(id, []);
        return id === name ? { id, machines: [] } : renamed[renamed.push({ id, name, machines: [] }) - 1];
      });
      workshop.machines.push(...machines);
      this.members.get(workshop.id)?.push(...machines);
    }
    return renamed;
  }

  /** A place that holds any number of lots at any hour, for waits and for outside work. It is made on first use. */
  unlimited(name: string, workshop: string, isOutside: boolean): string {
    const fits = ({ kind, capacity, calendar }: Machine): boolean => kind === "shared" && !capacity && !calendar;
    let id = name;
    for (let number = 2; this.has(id) && !this.get(id).every(fits); number++) id = `${name} (${number})`;
    if (!this.has(id)) this.add([{ id, workshop, isOutside, machine: () => ({ id, kind: "shared" }) }]);
    return id;
  }
}

export function machineIdsOf({ id, count = 1 }: Pick<WorkCentre, "id" | "count">): string[] {
  return count > 1 ? Array.from({ length: count }, (_, at) => `${id} ${at + 1}`) : [id];
}

export function isSingle({ kind = "single" }: Machine): boolean {
  return kind === "single";
}
