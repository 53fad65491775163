import { byId, lookUp } from "#model/collections";
import type { IncomingEvent } from "#model/events";
import { InputError, requireUniqueIds } from "#model/input-error";
import { buildOrder } from "#model/order";
import { parse } from "#model/parse";
import { revised, revisionBetween } from "#model/revision";
import { orderSchema, type OrderSpec, type Scenario } from "#model/scenario";
import { buildShop, type Shop } from "#model/shop";
import { applyPatch, Pointer, type Operation } from "rfc6902";
import { z } from "zod";
import type { Proposal } from "../adoption/proposal.js";
import type { Plant } from "../plant.js";
import { prepareRevision } from "../revision/prepare.js";
import { revise } from "../revision/revise.js";
import type { Changes } from "./changes.js";

type Patchable = Scenario & { orders: OrderSpec[] };

/** Each copy of a part into itself doubles it, so thirty would fill any memory. */
const MOST_COPIED_MEGABYTES = 20;

const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Applies a JSON Patch to a forked plant's scenario. Changes to orders that have arrived come back as events. */
export function patchPlant(plant: Plant, orders: readonly OrderSpec[], patch: Changes["patch"]): IncomingEvent[] {
  const [before, after] = [patchable(plant, orders), patched(plant, orders, patch)];
  const withdraw = (id: string): boolean => {
    const { pending } = plant.state;
    const at = pending.findIndex(({ command }) => command.type === "order.created" && command.data.id === id);
    return at >= 0 && pending.splice(at, 1).length > 0;
  };
  try {
    if (!same({ ...before, orders: [] }, { ...after, orders: [] }))
      moveInto(plant, before, buildShop({ ...after, orders: undefined }));
    return same(before.orders, after.orders) ? [] : changeOrders(plant.shop, before.orders, after.orders, withdraw);
  } catch (error) {
    throw error instanceof InputError ? new InputError(["patch"], `after it, ${error.message}`) : error;
  }
}

/** A patch that fits the plant, as the events that a live plant would take for it. */
export function patchAsEvents(plant: Plant, orders: readonly OrderSpec[], patch: Changes["patch"]): Proposal {
  const [before, after] = [patchable(plant, orders), patched(plant, orders, patch)];
  const { scenario } = plant.state;
  const shop = buildShop({ ...after, orders: undefined });
  const revision = revisionBetween(before, shop.scenario);
  const events = [
    ...(Object.keys(revision).length > 0 ? [{ type: "plant.revised", data: revision }] : []),
    ...changeOrders(shop, before.orders, after.orders, () => false),
  ];
  return {
    events: events.map(({ type, data }) => ({ type: `shoptwin.${type}`, data })),
    replaced: revisionBetween(revised(scenario, revision), scenario),
  };
}

function patched(plant: Plant, orders: readonly OrderSpec[], patch: Changes["patch"]): Patchable {
  const after = patchable(plant, orders);
  let copied = 0;
  patch.forEach((operation, index) => {
    if (operation.op === "copy" && operation.from)
      copied += JSON.stringify(Pointer.fromJSON(operation.from).get(after) ?? null).length;
    if (copied > MOST_COPIED_MEGABYTES * 2 ** 20)
      throw new InputError(["patch", index], `the patch copies more than ${MOST_COPIED_MEGABYTES} MB`);
    const [failure] = applyPatch(after, [operation as Operation]);
    if (failure)
      throw new InputError(
        ["patch", index],
        operation.op === "test" ? "the test fails" : `the scenario has nothing at ${operation.from ?? operation.path}`,
      );
  });
  return after;
}

/** The scenario with the lists and settings that it may leave out, so that a patch can add to them. */
function patchable({ state: { scenario, rolling } }: Plant, orders: readonly OrderSpec[]): Patchable {
  const { calendars = [], resources = [], materials = [], overtime = [], limits = {}, transport, workshops } = scenario;
  const filled = workshops.map((workshop) => ({
    ...workshop,
    machines: workshop.machines.map((machine) => ({ blocked: [], ...machine })),
  }));
  return JSON.parse(
    JSON.stringify({
      interest: 0,
      ...scenario,
      calendars: calendars.map((calendar) => ({ extra: [], ...calendar })),
      resources: resources.map((resource) => ({ absent: [], ...resource })),
      materials: materials.map((material) => ({ receipts: [], ...material })),
      overtime,
      limits,
      rolling,
      transport: { routes: [], ...transport },
      workshops: filled,
      orders,
    }),
  ) as Patchable;
}

function moveInto(plant: Plant, before: Scenario, shop: Shop): void {
  const { state } = plant;
  if (!same(shop.scenario.clock, state.scenario.clock))
    throw new InputError(["clock"], "cannot be changed in a what-if");
  const { simulation, ...revision } = revisionBetween(before, shop.scenario);
  const luck = simulation && { simulation: { ...simulation, seed: state.scenario.simulation.seed } };
  revise(plant, prepareRevision(plant, { ...revision, ...luck }, state.time, []), false);
  const { resourceById, materialById } = shop.supplies;
  state.pending = state.pending.filter(({ command: { data } }) => {
    if ("resource" in data) return resourceById.has(data.resource);
    if ("material" in data) return materialById.has(data.material);
    return !("machine" in data) || shop.machineById.has(data.machine ?? "");
  });
}

/** What a patch has removed is taken away, and what it has left alone is not stated anew. */
function changesTo(before: OrderSpec, after: OrderSpec): Extract<IncomingEvent, { type: "order.changed" }>["data"] {
  const { steps, lags, progress = [], ...rest } = after;
  return {
    id: after.id,
    ...(before.due !== undefined && after.due === undefined && { due: null }),
    ...(before.deadline !== undefined && after.deadline === undefined && { deadline: null }),
    ...(before.routing !== undefined && after.routing === undefined && { routing: null }),
    ...(before.revenue && !after.revenue ? { revenue: 0 } : {}),
    ...(before.after && !after.after && { after: [] }),
    ...Object.fromEntries(Object.entries(rest).filter(([key, value]) => !same(value, before[key as keyof OrderSpec]))),
    ...(!same([steps, lags], [before.steps, before.lags]) && { steps, lags: lags ?? [] }),
    ...(!same(progress, before.progress ?? []) && { progress }),
  };
}

/** `withdraw` takes back an order that has not arrived, and says whether there was one. */
function changeOrders(
  shop: Shop,
  before: OrderSpec[],
  given: unknown,
  withdraw: (id: string) => boolean,
): IncomingEvent[] {
  const former = byId(before);
  const listed = parse(z.array(z.looseObject({ id: z.string() })), given ?? [], ["orders"]);
  requireUniqueIds(listed, ["orders"]);
  const events: IncomingEvent[] = [];
  const origin = (): { source: string; id: string } => ({ source: "patch", id: String(events.length) });
  listed.forEach((own, index) => {
    if (same(own, former.get(own.id))) return;
    const data = parse(orderSchema, own, ["orders", index]);
    buildOrder(data, shop, ["orders", index]);
    if (!former.has(data.id) || withdraw(data.id)) events.push({ ...origin(), type: "order.created", data });
    else events.push({ ...origin(), type: "order.changed", data: changesTo(lookUp(former, data.id), data) });
  });
  const kept = byId(listed);
  for (const { id } of before)
    if (!kept.has(id) && !withdraw(id)) events.push({ ...origin(), type: "order.cancelled", data: { id } });
  return events;
}
