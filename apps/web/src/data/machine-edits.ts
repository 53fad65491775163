import type { MachineSpec, Scenario, StepSpec } from "#model/scenario";
import type { PlantEvent } from "../api/http";
import { revision } from "./revise";
import { rewritten, type Work } from "./step-edits";

export type Placed = MachineSpec & { workshop: string };

/** The entry by which a step runs on the machine: its own, or else its workshop's. */
export function entryFor(
  { machines }: StepSpec,
  { id, workshop }: Pick<Placed, "id" | "workshop">,
): string | undefined {
  return [id, workshop].find((key) => Object.hasOwn(machines, key));
}

/** The routes of one machine, for another. */
export function routesLike(
  { transport }: Scenario,
  machine: string,
  id: string,
): NonNullable<Scenario["transport"]["routes"]> {
  const renamed = (end: string): string => (end === machine ? id : end);
  return (transport.routes ?? [])
    .filter(({ from, to }) => from === machine || to === machine)
    .map((route) => ({ ...route, from: renamed(route.from), to: renamed(route.to) }));
}

/** Adds or replaces a machine. */
export function withMachine(scenario: Scenario, { workshop, ...machine }: Placed): Pick<Scenario, "workshops"> {
  const name = scenario.workshops.find(({ id }) => id === workshop)?.name;
  return { workshops: [{ id: workshop, name, machines: [machine] }] };
}

/** A new machine that may do whatever `like` may. */
export function addCopy(scenario: Scenario, work: Work, like: Placed, machine: Placed): PlantEvent[] {
  const { products, orders } = rewritten(scenario, work, (step) => {
    const entry = entryFor(step, like);
    if (entry === undefined || entry === entryFor(step, machine)) return step;
    return { ...step, machines: { ...step.machines, [machine.id]: step.machines[entry] } };
  });
  const routes = routesLike(scenario, like.id, machine.id);
  const transport = { ...scenario.transport, routes: [...(scenario.transport.routes ?? []), ...routes] };
  return [
    revision({ ...withMachine(scenario, machine), products, ...(routes.length > 0 && { transport }) }),
    ...orders,
  ];
}
