import { isFloorReport } from "#model/events";
import { InputError, type Path } from "#model/input-error";
import { requireLinks } from "#model/links";
import { buildOrder, releaseOf, type Order } from "#model/order";
import { whyUnmakeable } from "#planner/solve";
import { hasBegun, isCommitted, withUpstream, type FloorLot, type OpenOrder } from "#simulation/state";
import { freedByUnblocking } from "./blocks.js";
import { ConflictError } from "./conflict-error.js";
import type { Command, EventKey, Freed, PlantEvent } from "./events.js";
import { closeShort } from "./orders/close-short.js";
import { changed } from "./orders/lifecycle.js";
import { pinFor } from "./pins/pin-for.js";
import { comingOrder } from "./orders/waiting.js";
import type { Plant } from "./plant.js";
import type { ClosedOrder } from "./state.js";
import { admitReport, requireShadow } from "./shadow/admit.js";
import { findReport, isSameEvent } from "./shadow/journal.js";
import { observe } from "./shadow/observe.js";

/**
 * Checks commands against the plant as it will be once those checked before them have been carried out.
 * That lets a batch be accepted or refused as a whole, before anything changes.
 */
export class Admission {
  private readonly expected = new Map<string, Order>();
  private readonly ended = new Map<string, ClosedOrder["status"]>();
  private readonly reports: EventKey[] = [];
  /** The orders that have been given links, each with its place and the orders that it waited for already. */
  private readonly linked: { order: Order; path: Path; former: Order["after"] }[] = [];

  constructor(private readonly plant: Plant) {}

  /** Counts on the orders that are dated ahead, too. */
  withPending(): this {
    for (const { command } of this.plant.state.pending)
      if (command.type === "order.created") this.expected.set(command.data.id, command.data);
    return this;
  }

  /** Any order that a command may name, open or closed. */
  orderOf(id: string): Order | undefined {
    const { orders, closed } = this.plant.state;
    return this.expected.get(id) ?? (orders.get(id) ?? closed.get(id))?.order;
  }

  admit({ type, data }: Command, path: Path, event?: EventKey): void {
    const { state } = this.plant;
    if (event && isFloorReport(type)) this.reports.push(event);
    if (type === "order.created") {
      if (this.orderOf(data.id)) {
        throw new ConflictError(
          [...path, "id"],
          `the order "${data.id}" exists already; send order.changed to change it`,
        );
      }
      this.requirePlannable(data, path);
      this.expected.set(data.id, data);
      if (data.after) this.linked.push({ order: data, path, former: [] });
    } else if (type === "order.changed") {
      const { id, ...changes } = data;
      const before = this.openOrder(id, path);
      const after = buildOrder(changed(before, changes), this.plant.shop, path);
      if (after.product !== before.product && state.orders.get(id)?.lots.some(isCommitted)) {
        throw new ConflictError(
          [...path, "product"],
          `work on ${id} has begun; cancel it and create an order for ${after.product}`,
        );
      }
      if (after.quantity !== before.quantity || after.product !== before.product) this.requirePlannable(after, path);
      this.expected.set(id, after);
      if (changes.after) this.linked.push({ order: after, path, former: before.after });
    } else if (type === "order.cancelled") {
      this.openOrder(data.id, path);
      this.ended.set(data.id, "cancelled");
    } else if (type === "order.closed") {
      // An ERP closes every order in the end, also those that the floor has completed.
      if (this.statusOf(data.id) !== "completed") this.openOrder(data.id, path);
      this.ended.set(data.id, "completed");
    } else if (type === "event.retracted") {
      this.requireReport(data.event, path);
    } else if (type === "lot.pinned") pinFor(this.plant, data, path);
    else if (type === "lot.reported") admitReport(this.plant, this.orderOf(data.order), data, path);
  }

  /** Checks `after`. That comes last, so that an order may name one further on in its batch. */
  requireLinks(): void {
    const { state } = this.plant;
    const { linked } = this;
    if (linked.length === 0) return;
    // A plant forgets closed orders in the end, and a link that it has accepted stays good.
    const gone = new Set([
      ...(state.omitted ?? []),
      ...linked.flatMap(({ former = [] }) => former.map(({ order }) => order)),
    ]);
    const known = {
      get: (id: string) => this.orderOf(id) ?? comingOrder(state, id)?.order ?? (gone.has(id) ? { id } : undefined),
      keys: () => [...state.orders.keys(), ...this.expected.keys(), ...state.closed.keys()],
    };
    requireLinks(
      linked.map(({ order }) => order),
      known,
      (index) => linked[index].path,
    );
  }

  /** Undefined for an order that is open, or unknown. */
  private statusOf(id: string): ClosedOrder["status"] | undefined {
    const { orders, closed } = this.plant.state;
    const own = orders.get(id);
    const status = own?.closing ? "completed" : own?.cancelled ? "cancelled" : closed.get(id)?.status;
    return this.ended.get(id) ?? status;
  }

  private openOrder(id: string, path: Path): Order {
    const [order, status] = [this.orderOf(id), this.statusOf(id)];
    if (!order) throw new InputError([...path, "id"], `unknown order "${id}"`);
    if (status) throw new ConflictError([...path, "id"], `the order "${id}" is ${status} already`);
    return order;
  }

  private requireReport(key: EventKey, path: Path): void {
    const { state } = this.plant;
    requireShadow(this.plant, path);
    const isAhead = state.pending.some(({ event, command }) => isSameEvent(event, key) && isFloorReport(command.type));
    if (isAhead || this.reports.some((own) => isSameEvent(own, key)) || findReport(state, key)) return;
    throw new InputError(
      [...path, "id"],
      `no floor report "${key.id}" from "${key.source}" is known, or its order was closed too long ago`,
    );
  }

  /** An order that merely cannot be placed for now is taken, and set aside. */
  private requirePlannable(order: Order, path: Path): void {
    const reason = whyUnmakeable(this.plant.shop, order);
    if (reason) throw new InputError([...path, "quantity"], reason);
  }
}

/** The event that carries out an admitted command now. An InputError if the commands before it have overtaken it. */
export function decide(plant: Plant, command: Command, now: number, dated = now): PlantEvent {
  const { type, data } = command;
  if (type === "lot.reported") return { type, data: observe(plant, data) };
  if (type === "lot.pinned") return { type, data: { lot: data.lot, ...pinFor(plant, data, []) } };
  if (type === "machine.unblocked") return { type, data: { ...data, freed: freedByUnblocking(plant, data) } };
  if (type === "order.closed") return { type, data: closeShort(plant, data.id, now, dated) };
  if (type !== "order.changed" && type !== "order.cancelled") return command as Extract<Command, PlantEvent>;
  const own = plant.state.orders.get(data.id);
  if (!own) throw new ConflictError([], `the order "${data.id}" is not open`);
  if (type === "order.cancelled")
    return { type, data: { id: data.id, freed: allBut(plant, own, hasBegun, `order ${data.id} was cancelled`) } };
  const { id, ...changes } = data;
  const [before, after] = [own.order, changed(own.order, changes)];
  const isHeldBack = own.lots.some((lot) => !hasBegun(lot) && lot.setupStart < releaseOf(after));
  const keepsLots = after.product === before.product && after.quantity === before.quantity && !isHeldBack;
  if (keepsLots && plant.state.policy === "rolling") return { type, data: { id, changes } };
  const freed = allBut(plant, own, isCommitted, `order ${id} changed`);
  return {
    type,
    data: { id, changes, freed: { ...freed, ...(after.product === before.product && { keepsPins: true }) } },
  };
}

/** The order's lots, except those that must stay and whatever feeds them. */
function allBut({ state }: Plant, { lots }: OpenOrder, stays: (lot: FloorLot) => boolean, reason: string): Freed {
  const kept = withUpstream(state, lots.filter(stays));
  return { lots: lots.filter((lot) => !kept.has(lot)).map(({ id }) => id), reason };
}
