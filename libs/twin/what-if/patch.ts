import { byId, lookUp } from "#model/collections";
import type { IncomingEvent } from "#model/events";
import { InputError, requireUniqueIds } from "#model/input-error";
import { buildOrder } from "#model/order";
import { parse } from "#model/parse";
import { revisionBetween } from "#model/revision";
import { orderSchema, type OrderSpec, type Scenario } from "#model/scenario";
import { buildShop, type Shop } from "#model/shop";
import { applyPatch, Pointer, type Operation } from "rfc6902";
import { z } from "zod";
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
  const before = patchable(plant, orders);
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
  try {
    if (!same({ ...before, orders: [] }, { ...after, orders: [] }))
      moveInto(plant, before, buildShop({ ...after, orders: undefined }));
    return same(before.orders, after.orders) ? [] : changeOrders(plant, before.orders, after.orders);
  } catch (error) {
    throw error instanceof InputError ? new InputError(["patch"], `after it, ${error.message}`) : error;
  }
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

/** What a patch has removed is taken away, and steps or progress that it has left alone are not stated anew. */
function changesTo(before: OrderSpec, after: OrderSpec): Extract<IncomingEvent, { type: "order.changed" }>["data"] {
  const { steps, lags, progress = [], ...rest } = after;
  return {
    due: null,
    deadline: null,
    ...(before.after && { after: [] }),
    ...(before.routing !== undefined && { routing: null }),
    ...(before.revenue ? { revenue: 0 } : {}),
    ...rest,
    ...(!same([steps, lags], [before.steps, before.lags]) && { steps, lags: lags ?? [] }),
    ...(!same(progress, before.progress ?? []) && { progress }),
  };
}

function changeOrders({ shop, state }: Plant, before: OrderSpec[], patched: unknown): IncomingEvent[] {
  const former = byId(before);
  const listed = parse(z.array(z.looseObject({ id: z.string() })), patched ?? [], ["orders"]);
  requireUniqueIds(listed, ["orders"]);
  const events: IncomingEvent[] = [];
  const origin = (): { source: string; id: string } => ({ source: "patch", id: String(events.length) });
  const withdraw = (id: string): boolean => {
    const at = state.pending.findIndex(({ command }) => command.type === "order.created" && command.data.id === id);
    return at >= 0 && state.pending.splice(at, 1).length > 0;
  };
  listed.forEach((given, index) => {
    if (same(given, former.get(given.id))) return;
    const data = parse(orderSchema, given, ["orders", index]);
    buildOrder(data, shop, ["orders", index]);
    if (!former.has(data.id) || withdraw(data.id)) events.push({ ...origin(), type: "order.created", data });
    else events.push({ ...origin(), type: "order.changed", data: changesTo(lookUp(former, data.id), data) });
  });
  const kept = byId(listed);
  for (const { id } of before)
    if (!kept.has(id) && !withdraw(id)) events.push({ ...origin(), type: "order.cancelled", data: { id } });
  return events;
}
