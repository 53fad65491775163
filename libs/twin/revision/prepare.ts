import { groupBy, lookUp } from "#model/collections";
import { fieldName, InputError, type Path } from "#model/input-error";
import { buildOrder, fractionalStep, type Order } from "#model/order";
import { isSame, machinesOf, placesOf, requireCoherent, revised, withoutPlaces, type Revision } from "#model/revision";
import { routingIdOf, routingSpecOf, routingSpecsOf } from "#model/routings";
import { MAIN_ROUTING, type Scenario } from "#model/scenario";
import { productOf, shopOf, withOvertime, type Shop } from "#model/shop";
import type { FloorLot, OpenOrder } from "#simulation/state";
import { ConflictError } from "../intake/conflict-error.js";
import type { DataOf, Refit } from "../events.js";
import { refit, shapeOf } from "../orders/refit.js";
import { isOnTheFloor } from "../orders/routing.js";
import { keptPurchases } from "../overtime/purchases.js";
import type { Plant } from "../plant.js";
import { rollingOf } from "../rolling/settings.js";
import type { ClosedOrder, PlantState } from "../state.js";
import { describeRevision } from "./describe.js";
import { stillNeeded } from "../supplies/removals.js";

const ORDERS_NAMED = 5;

/** A revision is prepared to admit it, and mostly carried out right after. */
const prepared = new WeakMap<
  Revision,
  { state: PlantState; seq: number; now: number; data: DataOf<"plant.revised"> }
>();

/** The entry for a revision, with all that follows from it for the orders; an InputError if the plant cannot take it. */
export function prepareRevision(plant: Plant, revision: Revision, now: number, path: Path): DataOf<"plant.revised"> {
  const { state } = plant;
  const known = prepared.get(revision);
  if (known?.state === state && known.seq === state.seq && known.now === now) return known.data;
  const data = workOut(plant, revision, now, path);
  prepared.set(revision, { state, seq: state.seq, now, data });
  return data;
}

function workOut(plant: Plant, revision: Revision, now: number, path: Path): DataOf<"plant.revised"> {
  const { state } = plant;
  const before = state.scenario;
  within(path, () => requireCoherent(before, revision));
  const scenario = revised(before, revision);
  const places = placesOf(scenario);
  const gone = new Set([...placesOf(before)].filter((id) => !places.has(id)));
  const coming = state.pending.flatMap(({ command }) => (command.type === "order.created" ? [command.data] : []));
  // An order that is only planned on an alternative needs it no more than any other.
  const needing = [...state.orders.values()].map((own) => (mayLeave(own) ? withoutChoice(own.order) : own.order));
  requireUnneeded(plant, scenario, gone, [...needing, ...coming], [...path, "removed"]);
  const shop = withOvertime(builtShop(scenario, revision, path), keptPurchases(plant, scenario));
  requireSameKinds(plant, shop, path);
  for (const order of coming) forOrder(order, path, () => buildOrder(order, shop, []));

  const changes = describeRevision(before, scenario, shop.clock);
  if (changes.length === 0) return { revision, changes, refits: [], sealed: [] };

  const isUpset = upsetBy(plant, shop);
  const refits = [...state.orders.values()].flatMap((own): Refit[] =>
    forOrder(own.order, path, () => {
      if (mayLeave(own) && !isStillOpen(shop, own.order)) {
        buildOrder(withoutChoice(own.order), shop, []);
        return [{ order: own.order.id, lots: [], freed: own.lots.map(({ id }) => id), losesChoice: true }];
      }
      const order = withoutPlaces(own.order, gone);
      const { steps, lags } = buildOrder({ ...order, progress: undefined }, shop, []);
      const found = refit(plant, own, { shop, order, now, isUpset });
      if (order === own.order) return found ? [found] : [];
      return [{ order: order.id, lots: [], freed: [], ...found, routing: { steps, lags: lags ?? [] } }];
    }),
  );
  const rolling = revision.rolling === undefined ? undefined : rollingOf({ ...shop, orders: needing });
  return {
    revision,
    changes,
    refits,
    sealed: [...state.closed.values()]
      .filter((own) => !own.isSealed && !stillFits(plant.shop, shop, own))
      .map(({ order }) => order.id),
    ...(rolling && { rolling }),
  };
}

function mayLeave(own: OpenOrder): boolean {
  return own.order.chosen !== undefined && !own.order.progress && !isOnTheFloor(own);
}

function withoutChoice({ chosen: _chosen, ...order }: Order): Order {
  return order;
}

function isStillOpen(shop: Shop, order: Order): boolean {
  const taken = shop.routings.allOf(order).find(({ routing }) => routing === order.chosen);
  return taken !== undefined && !fractionalStep(taken, order.quantity);
}

function within<T>(path: Path, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError([...path, ...error.path], error.reason) : error;
  }
}

function forOrder<T>({ id }: Order, path: Path, fit: () => T): T {
  try {
    return fit();
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof ConflictError) throw error;
    throw new ConflictError(path, `order ${id} would no longer fit: ${error.reason}`);
  }
}

/** Refuses to remove a product or supplies that orders need, or a machine that has a lot in it or is a step's only one. */
function requireUnneeded(
  plant: Plant,
  scenario: Scenario,
  gone: ReadonlySet<string>,
  orders: Order[],
  path: Path,
): void {
  const { shop, state } = plant;
  const refuse = (what: string, needs: string[]): void => {
    if (needs.length === 0) return;
    const more = needs.length > ORDERS_NAMED ? ` and ${needs.length - ORDERS_NAMED} more` : "";
    throw new ConflictError(path, `${what} is still needed for ${needs.slice(0, ORDERS_NAMED).join(", ")}${more}`);
  };
  const products = new Map(scenario.products.map((product) => [product.id, product]));
  for (const id of shop.products.keys()) {
    const ordered = products.has(id) ? [] : orders.filter(({ product, steps }) => !steps && product === id);
    refuse(
      `the product ${id}`,
      ordered.map((order) => `order ${order.id}`),
    );
  }
  const routingOf = (order: Order): ReturnType<typeof routingSpecOf> =>
    routingSpecOf(products.get(order.product), order);
  const unrouted = groupBy(
    orders.filter((order) => !routingOf(order)),
    (order) => `the routing ${routingIdOf(order)} of ${order.product}`,
  );
  for (const [what, own] of unrouted)
    refuse(
      what,
      own.map((order) => `order ${order.id}`),
    );
  for (const [what, needs] of stillNeeded(plant, scenario, orders)) refuse(what, needs);
  const lost = shop.machines.filter(({ id }) => gone.has(id));
  const bare = (lost.length > 0 ? orders : []).flatMap((order) =>
    (routingOf(withoutPlaces(order, gone))?.steps ?? [])
      .filter(({ machines }) => Object.keys(machines).length === 0)
      .map(({ id }) => ({ order, step: lookUp(productOf(shop, order).stepById, id) })),
  );
  for (const { id } of lost) {
    const inside = lookUp(state.machines, id).active.map((lot) => lookUp(state.lots, lot));
    const isInside = ({ order, step }: (typeof bare)[number]): boolean =>
      inside.some((lot) => lot.order === order.id && lot.step === step.id);
    refuse(`the machine ${id}`, [
      ...inside.map(({ order, step }) => `order ${order} (step ${step} is under way on it)`),
      ...bare
        .filter((own) => own.step.modesOn.has(id) && !isInside(own))
        .map(({ order, step }) => `order ${order.id} (step ${step.id})`),
    ]);
  }
}

/** A fault is placed in the revision if that is where it lies, and otherwise named by its ids. */
function builtShop(scenario: Scenario, revision: Revision, path: Path): Shop {
  if (scenario.workshops.length === 0) throw new InputError([...path, "removed"], "a plant needs at least one machine");
  for (const { id, machines } of scenario.workshops)
    if (machines.length === 0) throw new InputError([...path, "workshops"], `the new workshop ${id} needs a machine`);
  for (const product of scenario.products) {
    for (const { id, steps } of revision.products?.includes(product) ? [] : routingSpecsOf(product)) {
      const step = steps.find(({ machines }) => Object.keys(machines).length === 0);
      const [within, what] = id === MAIN_ROUTING ? ["", "the product"] : [`, routing ${id},`, "that routing"];
      if (step)
        throw new ConflictError(
          [...path, "removed"],
          `step ${step.id} of the product ${product.id}${within} has no other machine; change or remove ${what} too`,
        );
    }
  }
  try {
    return shopOf(scenario);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const [key, at, ...rest] = error.path;
    if (key === "workshops" && rest[0] === "machines") {
      const { id } = scenario.workshops[at as number].machines[rest[1] as number];
      const workshop = revision.workshops?.findIndex(({ machines }) => machines?.some((own) => own.id === id)) ?? -1;
      const index = revision.workshops?.[workshop]?.machines?.findIndex((own) => own.id === id) ?? -1;
      const place = index < 0 ? [] : [key, workshop, "machines", index, ...rest.slice(2)];
      throw new InputError([...path, ...place], `for the machine ${id}, ${error.reason}`);
    }
    if (key !== "products" && key !== "calendars" && key !== "resources" && key !== "materials" && key !== "overtime")
      throw new InputError([...path, ...error.path], error.reason);
    const index = (revision[key] as unknown[] | undefined)?.indexOf(scenario[key]?.[at as number]) ?? -1;
    if (index >= 0) throw new InputError([...path, key, index, ...rest], error.reason);
    throw new InputError(path, `${fieldName(error.path, scenario)}: ${error.reason}`);
  }
}

function requireSameKinds({ shop, state }: Plant, after: Shop, path: Path): void {
  for (const { id, kind } of machinesOf(after.scenario)) {
    const [lot] = state.machines.get(id)?.active ?? [];
    if (lot !== undefined && kind !== shop.machineById.get(id)?.kind)
      throw new ConflictError(
        [...path, "workshops"],
        `${id} cannot become a ${kind} machine while lot ${lot} is in it`,
      );
  }
}

/** Whether a planned lot's flows rest on routes that are different now. */
function upsetBy({ shop, state }: Plant, after: Shop): (lot: FloorLot) => boolean {
  const homes = ({ machines }: Shop): string[] => machines.map(({ id, workshop }) => `${id} ${workshop}`);
  if (isSame([shop.scenario.transport, homes(shop)], [after.scenario.transport, homes(after)])) return () => false;
  return ({ order, machine, inflows }) =>
    inflows.some(({ from }) => {
      const { product } = lookUp(state.orders, order).order;
      const [was, is] = [shop, after].map(({ transport, machineById }) => {
        const [source, target] = [machineById.get(lookUp(state.lots, from).machine), machineById.get(machine)];
        return source && target && transport.route(product, source, target);
      });
      return !isSame(was, is);
    });
}

/** Whether late reports could still correct a closed order. */
function stillFits(before: Shop, after: Shop, { order, lots, past = [] }: ClosedOrder): boolean {
  try {
    const product = productOf(after, order);
    const runsThere = ({ step, machine, figures }: FloorLot): boolean =>
      figures ? after.machineById.has(machine) : product.stepById.get(step)?.modesOn.has(machine) === true;
    return (
      shapeOf(product) === shapeOf(productOf(before, order)) &&
      lots.every(runsThere) &&
      past.every(({ machine }) => after.machineById.has(machine))
    );
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
