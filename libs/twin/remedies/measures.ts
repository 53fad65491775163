import type { Clock } from "#model/clock";
import { byId, groupBy } from "#model/collections";
import type { Interval } from "#model/interval";
import { listOf, type OfferSpec, type StepSpec } from "#model/scenario";
import type { Shop } from "#model/shop";
import { shown, TOLERANCE } from "#model/tolerance";
import { holdsOne } from "#planner/capacity/kinds";
import { hasBegun, type OpenOrder } from "#simulation/state";
import { ConflictError } from "../intake/conflict-error.js";
import { routingOf } from "../orders/change.js";
import type { Plant } from "../plant.js";

/** A CloudEvent's type and data, as the API takes them. */
export interface BareEvent {
  type: string;
  data: object;
}

export interface Overtime extends Interval {
  kind: "overtime";
  /** Machines, workshops and crews. */
  for: string[];
  /** The scenario's offer that it buys. Without one its price is not known. */
  offer?: string;
}

export type StepMeasure = { order: string; step: string } & (
  | { kind: "mode" | "outside"; machine: string; mode: number }
  | { kind: "split"; lots: number }
  | { kind: "overlap"; transferLots: number }
);

/** One thing that a planner can do for a late order. Plain data. */
export type Measure =
  | Overtime
  | StepMeasure
  | { kind: "priority"; order: string }
  | { kind: "routing"; order: string; routing: string }
  | { kind: "delivery"; material: string; quantity: number; was: number; at: number };

export const MEASURE_KINDS = [
  "priority",
  "overtime",
  "routing",
  "mode",
  "outside",
  "split",
  "overlap",
  "delivery",
] as const satisfies Measure["kind"][];

/** The events that take the measures in the plant as it is now; a ConflictError if it is too late for one. */
export function eventsOf(plant: Plant, measures: readonly Measure[], now: number): BareEvent[] {
  const overtime = measures.flatMap((own) => (own.kind === "overtime" ? [agreed(plant.shop, own, now)] : []));
  const materials = structuredClone(plant.shop.scenario.materials ?? []);
  const hastened = new Set<(typeof materials)[number]>();
  for (const own of measures) {
    if (own.kind !== "delivery") continue;
    const { clock } = plant.shop;
    const spec = materials.find(({ id }) => id === own.material);
    const receipt = spec?.receipts?.find(
      ({ at, quantity }) => clock.time(at, []) === own.was && quantity === own.quantity,
    );
    if (!spec || !receipt) refuse(`no delivery of ${own.material} is expected at ${clock.show(own.was)} any more`);
    if (own.at < now) refuse(`${own.material} was to come at ${clock.show(own.at)}, which has passed`);
    receipt.at = own.at;
    hastened.add(spec);
  }
  const revision = { ...(overtime.length > 0 && { overtime }), ...(hastened.size > 0 && { materials: [...hastened] }) };
  const ofOrders = measures.flatMap((own) => ("order" in own && own.kind !== "priority" ? [own] : []));
  return [
    ...(Object.keys(revision).length > 0 ? [{ type: "shoptwin.plant.revised", data: revision }] : []),
    ...[...groupBy(ofOrders, ({ order }) => order)].map(([id, own]) => ({
      type: "shoptwin.order.changed",
      data: { id, ...rerouted(plant, openOrder(plant, id), own) },
    })),
  ];
}

export function openOrder({ state }: Plant, id: string): OpenOrder {
  const own = state.orders.get(id);
  if (!own || own.cancelled) refuse(`the order ${id} is no longer open`);
  return own;
}

function refuse(reason: string): never {
  throw new ConflictError([], reason);
}

function agreed({ scenario, clock }: Shop, measure: Overtime, now: number): OfferSpec {
  const { offer, from, to } = measure;
  if (from < now - TOLERANCE) refuse(`the overtime was to begin at ${clock.show(from)}, which has passed`);
  const offers = byId(scenario.overtime ?? []);
  if (offer === undefined) {
    let id = `${clock.show(from)} ${measure.for.join(", ")}`.slice(0, 150);
    while (offers.has(id)) id += "+";
    return { id, for: measure.for, from, to, cost: 0, agreed: true };
  }
  const spec = offers.get(offer);
  if (!spec || clock.time(spec.from, []) !== from || clock.time(spec.to, []) !== to)
    refuse(`the overtime ${offer} is no longer offered for that time`);
  return { ...spec, agreed: true };
}

/** Another of its product's routings, or steps of its own. The two are never asked for together. */
function rerouted(
  { shop }: Plant,
  { order, lots }: OpenOrder,
  measures: readonly (StepMeasure | Extract<Measure, { kind: "routing" }>)[],
): object {
  const { steps, lags } = structuredClone(routingOf(shop, order));
  for (const own of measures) {
    if (own.kind === "routing") return { routing: own.routing };
    const step = steps.find(({ id }) => id === own.step);
    if (!step) refuse(`${order.id} no longer has the step ${own.step}`);
    if (lots.some((lot) => lot.step === step.id && hasBegun(lot))) refuse(`step ${step.id} of ${order.id} has begun`);
    change(shop, step, own);
  }
  return { steps, lags };
}

function change({ machineById }: Shop, step: StepSpec, measure: StepMeasure): void {
  if (measure.kind === "split") {
    step.lots = { ...step.lots, min: measure.lots, max: Math.max(measure.lots, step.lots.max ?? 0) };
    // Sending a part out would be another measure.
    for (const [id, machine] of machineById) if (!holdsOne(machine)) delete step.machines[id];
  } else if (measure.kind === "overlap")
    for (const input of step.inputs ?? []) input.transferLots = Math.max(input.transferLots, measure.transferLots);
  else {
    const { machine } = measure;
    const mode = listOf(step.machines[machine] ?? step.machines[machineById.get(machine)?.workshop ?? ""] ?? [])[
      measure.mode
    ];
    if (!mode) refuse(`step ${step.id} of ${measure.order} can no longer run that way on ${machine}`);
    step.machines = { [machine]: mode };
  }
}

/** What is to be done, in the shop's words. Like measures share a line. */
export function wordsFor(plant: Plant, measures: readonly Measure[]): string[] {
  const alike = groupBy(measures, (own) => {
    if (own.kind === "priority") return own.kind;
    return own.kind === "overlap" ? `${own.kind} ${own.order}` : own;
  });
  return [...alike.values()].map((all) => {
    const [own, { clock, machineById, supplies, scenario }] = [all[0], plant.shop];
    const nameOf = (id: string): string => (machineById.get(id) ?? supplies.resourceById.get(id))?.name ?? id;
    switch (own.kind) {
      case "priority":
        return `Move ${listed(all.flatMap((one) => ("order" in one ? [one.order] : [])))} up in the queues`;
      case "overtime":
        return `Work ${spanOf(clock, own)} at ${listed(own.for.map(nameOf))}`;
      case "routing":
        return `Make ${own.order} by the routing ${own.routing}`;
      case "outside":
        return `Send step ${own.step} of ${own.order} out to ${nameOf(own.machine)}`;
      case "mode": {
        const { steps } = routingOf(plant.shop, openOrder(plant, own.order).order);
        const { machines = {} } = steps.find(({ id }) => id === own.step) ?? {};
        const modes = listOf(machines[own.machine] ?? machines[machineById.get(own.machine)?.workshop ?? ""] ?? []);
        const name = modes[own.mode]?.name ?? (modes.length > 1 ? `${own.mode + 1}` : undefined);
        return `Run step ${own.step} of ${own.order} on ${nameOf(own.machine)}${name ? ` in the mode ${name}` : ""}`;
      }
      case "split":
        return `Split step ${own.step} of ${own.order} over ${own.lots} machines`;
      case "overlap": {
        const steps = listed(all.flatMap((one) => ("step" in one ? [one.step] : [])));
        return `Start ${steps} of ${own.order} on the first parts, handed on in ${own.transferLots} loads`;
      }
      case "delivery": {
        const { name = own.material } = byId(scenario.materials ?? []).get(own.material) ?? {};
        return `Have ${shown(own.quantity)} ${name} delivered by ${clock.show(own.at)}, not ${clock.show(own.was)}`;
      }
    }
  });
}

function listed(names: readonly string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names[0];
}

function spanOf(clock: Clock, { from, to }: Interval): string {
  const [begins, ends] = [clock.show(from), clock.show(to)];
  const date = begins.slice(0, 10);
  const day = new Intl.DateTimeFormat("en", { weekday: "long", timeZone: "UTC" }).format(Date.parse(date));
  const isOneDay = clock.show(to - 1 / clock.secondsPerUnit).startsWith(date);
  return `${day} ${begins} to ${isOneDay ? ends.slice(11).replace("00:00", "24:00") : ends}`;
}
