import type { Scenario } from "#model/scenario";
import type { Changes } from "#twin/what-if/changes";
import { entryFor, routesLike } from "../data/machine-edits";
import { withEachMode } from "../data/modes";

type Patch = Changes["patch"];

function pointer(...keys: (string | number)[]): string {
  return keys.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

function find(
  { workshops }: Scenario,
  id: string,
): { workshop: string; keys: (string | number)[]; spec: Scenario["workshops"][0]["machines"][0] } {
  for (const [at, { id: workshop, machines }] of workshops.entries()) {
    const index = machines.findIndex((machine) => machine.id === id);
    if (index >= 0) return { workshop, keys: ["workshops", at, "machines", index], spec: machines[index] };
  }
  throw new Error(`the plant has no machine "${id}"`);
}

/** Gives `target` an entry in every step that `machine` can run, with the run times divided by `speed`. */
function withModes(scenario: Scenario, machine: string, target: string, speed: number): Patch {
  const { workshop } = find(scenario, machine);
  const routings = scenario.products.flatMap(({ steps, alternatives = [] }, at) => [
    { steps, keys: ["products", at] },
    ...alternatives.map((own, index) => ({ steps: own.steps, keys: ["products", at, "alternatives", index] })),
  ]);
  return routings.flatMap(({ steps, keys }) =>
    steps.flatMap((spec, step): Patch => {
      const [{ machines }, key] = [spec, entryFor(spec, { id: machine, workshop })];
      if (key === undefined) return [];
      const value = withEachMode(machines[key], ({ timePerUnit, timePerLot, maxTime, ...mode }) => ({
        ...mode,
        timePerUnit: timePerUnit / speed,
        timePerLot: timePerLot / speed,
        maxTime: maxTime && maxTime / speed,
      }));
      return [{ op: "add", path: pointer(...keys, "steps", step, "machines", target), value }];
    }),
  );
}

/** A second machine like the first, with its steps and routes but without its maintenance. */
export function copyMachine(scenario: Scenario, machine: string, id: string): Patch {
  const {
    keys,
    spec: { blocked, name, ...spec },
  } = find(scenario, machine);
  return [
    { op: "add", path: pointer(...keys.slice(0, -1), "-"), value: { ...spec, id } },
    ...withModes(scenario, machine, id, 1),
    ...routesLike(scenario, machine, id).map((value): Patch[0] => ({ op: "add", path: "/transport/routes/-", value })),
  ];
}

export function changeSpeed(scenario: Scenario, machine: string, speed: number): Patch {
  return withModes(scenario, machine, machine, speed);
}

/** Without a calendar, the machine works around the clock. */
export function changeCalendar(scenario: Scenario, machine: string, calendar: string | undefined): Patch {
  const { keys, spec } = find(scenario, machine);
  const path = pointer(...keys, "calendar");
  if (calendar !== undefined) return [{ op: "add", path, value: calendar }];
  return spec.calendar === undefined ? [] : [{ op: "remove", path }];
}

export function changeDemand({ simulation: { demand } }: Scenario, factor: number): Patch {
  return demand
    ? [{ op: "replace", path: "/simulation/demand/meanInterarrival", value: demand.meanInterarrival / factor }]
    : [];
}
