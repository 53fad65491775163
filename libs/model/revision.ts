import { z } from "zod";
import { Clock } from "./clock.js";
import { byId } from "./collections.js";
import { InputError, unknownName } from "./input-error.js";
import { closedObject } from "./parse.js";
import { idSchema, scenarioSchema, type OfferSpec, type Scenario, type StepSpec } from "./scenario.js";

const { shape } = scenarioSchema;
const workshop = shape.workshops.element;
const ids = z.array(idSchema).optional();

/** The data of `plant.revised`. What it leaves out stays, so nothing here has a default. null takes a key away. */
export const revisionSchema = closedObject({
  name: shape.name.nullable(),
  calendars: shape.calendars,
  workshops: z
    .array(closedObject({ ...workshop.shape, machines: z.array(workshop.shape.machines.element).optional() }))
    .optional(),
  resources: shape.resources,
  materials: shape.materials,
  overtime: shape.overtime,
  products: shape.products.unwrap().optional(),
  transport: shape.transport.unwrap().optional(),
  objective: shape.objective.unwrap().optional(),
  limits: shape.limits.nullable(),
  interest: shape.interest.nullable(),
  rolling: shape.rolling.nullable(),
  simulation: shape.simulation.unwrap().optional(),
  tables: shape.tables.nullable(),
  removed: closedObject({
    calendars: ids,
    workshops: ids,
    machines: ids,
    resources: ids,
    materials: ids,
    overtime: ids,
    products: ids,
  }).optional(),
});

export type Revision = z.output<typeof revisionSchema>;
type Workshop = Scenario["workshops"][number];

export const SETTINGS = [
  "name",
  "transport",
  "objective",
  "limits",
  "interest",
  "rolling",
  "simulation",
  "tables",
] as const;

/** Whether two pieces of plain data say the same, whatever the order of their keys. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b || Array.isArray(a) !== Array.isArray(b)) return false;
  const [one, other] = [a, b] as Record<string, unknown>[];
  for (const key in one) if (!isSame(one[key], other[key])) return false;
  for (const key in other) if (!(key in one) && other[key] !== undefined) return false;
  return true;
}

export function machinesOf({
  workshops,
}: Pick<Scenario, "workshops">): (Workshop["machines"][number] & { workshop: string })[] {
  return workshops.flatMap(({ id, machines }) => machines.map((machine) => ({ ...machine, workshop: id })));
}

export function placesOf(scenario: Pick<Scenario, "workshops">): Set<string> {
  return new Set([...scenario.workshops, ...machinesOf(scenario)].map(({ id }) => id));
}

/**
 * The scenario after a revision. What is removed also leaves the routes, steps and offers that the revision does not restate, so
 * a step can end up without machines. Logs hold revisions, so this must always give the same for one.
 */
export function revised(scenario: Scenario, revision: Revision): Scenario {
  const { removed = {} } = revision;
  const after: Scenario = { ...scenario, workshops: revisedWorkshops(scenario.workshops, revision) };
  for (const key of SETTINGS) {
    if (revision[key] === null) delete (after as Partial<Scenario>)[key];
    else if (revision[key] !== undefined) Object.assign(after, { [key]: revision[key] });
  }
  const places = placesOf(after);
  const gone = new Set([...placesOf(scenario)].filter((id) => !places.has(id)));
  const products = scenario.products.map((product) => ({
    ...withoutPlaces(product, gone),
    ...(product.alternatives && { alternatives: product.alternatives.map((own) => withoutPlaces(own, gone)) }),
  }));
  after.products = merged(products, revision.products, removed.products);
  if (scenario.calendars ?? revision.calendars)
    after.calendars = merged(scenario.calendars ?? [], revision.calendars, removed.calendars);
  if (scenario.resources ?? revision.resources)
    after.resources = merged(scenario.resources ?? [], revision.resources, removed.resources);
  if (scenario.materials ?? revision.materials)
    after.materials = merged(scenario.materials ?? [], revision.materials, removed.materials);
  if (scenario.overtime ?? revision.overtime) {
    const offers = offersWithout(scenario.overtime ?? [], new Set([...gone, ...(removed.resources ?? [])]));
    after.overtime = merged(offers, revision.overtime, removed.overtime);
  }
  const isLeft = ({ product }: { product?: string }): boolean => !removed.products?.includes(product ?? "");
  const { routes } = after.transport;
  if (routes && !revision.transport)
    after.transport = {
      ...after.transport,
      routes: routes.filter((route) => !gone.has(route.from) && !gone.has(route.to) && isLeft(route)),
    };
  const { demand, ...noise } = after.simulation;
  if (demand && !revision.simulation) {
    const left = demand.products.filter(isLeft);
    after.simulation = left.length > 0 ? { ...noise, demand: { ...demand, products: left } } : noise;
  }
  return after;
}

/** A routing without these machines and workshops; the same object if it names none. */
export function withoutPlaces<Routing extends { steps?: StepSpec[]; lags?: Scenario["products"][number]["lags"] }>(
  routing: Routing,
  gone: ReadonlySet<string>,
): Routing {
  const { steps = [], lags } = routing;
  const isOnGone = (lag: NonNullable<typeof lags>[number]): boolean =>
    gone.has(lag.fromMachine ?? "") || gone.has(lag.toMachine ?? "");
  const names = gone.size > 0 && steps.some(({ machines }) => Object.keys(machines).some((id) => gone.has(id)));
  if (!names && !lags?.some(isOnGone)) return routing;
  return {
    ...routing,
    steps: steps.map((step) => ({
      ...step,
      machines: Object.fromEntries(Object.entries(step.machines).filter(([id]) => !gone.has(id))),
    })),
    ...(lags && { lags: lags.filter((lag) => !isOnGone(lag)) }),
  };
}

/** An offer goes with the last of those that it is for. */
function offersWithout(offers: readonly OfferSpec[], gone: ReadonlySet<string>): OfferSpec[] {
  return offers.flatMap((offer) => {
    const left = offer.for.filter((id) => !gone.has(id));
    return left.length > 0 ? [{ ...offer, for: left }] : [];
  });
}

function merged<T extends { id: string }>(items: readonly T[], given: readonly T[] = [], removed: string[] = []): T[] {
  return [...byId([...items, ...given]).values()].filter(({ id }) => !removed.includes(id));
}

/** A machine that is listed under another workshop moves there. A workshop goes with its last machine. */
function revisedWorkshops(before: readonly Workshop[], { workshops = [], removed = {} }: Revision): Workshop[] {
  const homes = new Map(workshops.flatMap(({ id, machines = [] }) => machines.map((machine) => [machine.id, id])));
  const [known, given] = [byId(before), byId(workshops)];
  return merged<{ id: string }>(before, workshops, removed.workshops)
    .map(({ id }): Workshop => {
      const staying = known.get(id)?.machines.filter((machine) => (homes.get(machine.id) ?? id) === id) ?? [];
      const machines = merged(staying, given.get(id)?.machines, removed.machines);
      return { ...known.get(id), ...given.get(id), id, machines };
    })
    .filter(({ id, machines }) => machines.length > 0 || !known.has(id));
}

export function requireSameClock({ clock: before }: Scenario, { clock: after }: Scenario): void {
  const differing = (["unit", "timeZone"] as const).find((key) => before[key] !== after[key]);
  const [was, is] = [before, after].map((clock) => clock.origin && new Clock(clock).timeOfInstant(0));
  const key = differing ?? (was === is ? undefined : "origin");
  if (key)
    throw new InputError(["clock", key], `cannot change in a running plant, where it is ${before[key] ?? "not set"}`);
}

/** Refuses a revision that lists something twice, or removes what is not there. */
export function requireCoherent(scenario: Scenario, revision: Revision): void {
  const listed = {
    calendars: revision.calendars ?? [],
    workshops: revision.workshops ?? [],
    machines: revision.workshops?.flatMap(({ machines = [] }) => machines) ?? [],
    resources: revision.resources ?? [],
    materials: revision.materials ?? [],
    overtime: revision.overtime ?? [],
    products: revision.products ?? [],
  };
  const known = { ...scenario, machines: machinesOf(scenario) };
  for (const key of Object.keys(listed) as (keyof typeof listed)[]) {
    const [what, seen] = [key.replace(/s$/, ""), new Set<string>()];
    for (const { id } of listed[key]) {
      if (seen.has(id))
        throw new InputError([key === "machines" ? "workshops" : key], `the ${what} "${id}" is listed twice`);
      seen.add(id);
    }
    const there = known[key]?.map(({ id }) => id) ?? [];
    revision.removed?.[key]?.forEach((id, at) => {
      if (seen.has(id)) throw new InputError(["removed", key, at], `the ${what} "${id}" is both given and removed`);
      if (!there.includes(id)) throw new InputError(["removed", key, at], unknownName(what, id, there));
    });
  }
}

/** The least revision that turns one scenario into the other, their clocks and orders aside. Empty if they are alike. */
export function revisionBetween(before: Scenario, after: Scenario): Revision {
  const differing = <T extends { id: string }>(former: readonly T[] = [], items: readonly T[] = []): T[] => {
    const known = byId(former);
    return items.filter((item) => !isSame(item, known.get(item.id)));
  };
  const lost = (former: readonly { id: string }[] = [], items: readonly { id: string }[] = []): string[] => {
    const kept = byId(items);
    return former.map(({ id }) => id).filter((id) => !kept.has(id));
  };
  const known = byId(before.workshops);
  const workshops = after.workshops.flatMap(({ machines: all, ...own }) => {
    const machines = differing(known.get(own.id)?.machines, all);
    const isRenamed = own.name !== undefined && own.name !== known.get(own.id)?.name;
    return machines.length > 0 || isRenamed ? [{ ...own, machines }] : [];
  });
  const filled = <T extends Record<string, unknown[]>>(lists: T): Partial<T> =>
    Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length > 0)) as Partial<T>;
  const removed = filled({
    calendars: lost(before.calendars, after.calendars),
    workshops: lost(before.workshops, after.workshops),
    machines: lost(machinesOf(before), machinesOf(after)),
    resources: lost(before.resources, after.resources),
    materials: lost(before.materials, after.materials),
    overtime: lost(before.overtime, after.overtime),
    products: lost(before.products, after.products),
  });
  const settings = SETTINGS.filter((key) => !isSame(before[key], after[key])).map((key) => [key, after[key] ?? null]);
  return {
    ...filled({
      calendars: differing(before.calendars, after.calendars),
      workshops,
      resources: differing(before.resources, after.resources),
      materials: differing(before.materials, after.materials),
      overtime: differing(before.overtime, after.overtime),
      products: differing(before.products, after.products),
    }),
    ...(Object.fromEntries(settings) as Revision),
    ...(Object.keys(removed).length > 0 && { removed }),
  };
}
