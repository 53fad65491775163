import { InputError, type Path } from "#model/input-error";
import { buildOrder, releaseOf, type Order } from "#model/order";
import { whyUnplannable } from "#planner/solve";
import { hasBegun, isCommitted, withUpstream, type FloorLot, type OpenOrder } from "#simulation/state";
import { ConflictError } from "./conflict-error.js";
import { changed } from "./evolve.js";
import type { Command, Freed, PlantEvent } from "./events.js";
import { pinFor } from "./pin.js";
import type { Plant } from "./plant.js";
import { admitReport, observe } from "./shadow/observe.js";

/**
 * Checks commands against the plant as it will be once those checked before them have been carried out.
 * That lets a batch be accepted or refused as a whole, before anything changes.
 */
export class Admission {
  private readonly expected = new Map<string, Order | "cancelled">();

  constructor(private readonly plant: Plant) {}

  /** Counts on the orders that are dated ahead, too. */
  withPending(): this {
    for (const { command } of this.plant.state.pending)
      if (command.type === "order.created") this.expected.set(command.data.id, command.data);
    return this;
  }

  admit({ type, data }: Command, path: Path): void {
    const { state } = this.plant;
    if (type === "order.created") {
      if (this.expected.has(data.id) || state.orders.has(data.id) || state.closed.has(data.id)) {
        throw new ConflictError(
          [...path, "id"],
          `the order "${data.id}" exists already; send order.changed to change it`,
        );
      }
      this.requirePlannable(data, path);
      this.expected.set(data.id, data);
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
      this.requirePlannable(after, path);
      this.expected.set(id, after);
    } else if (type === "order.cancelled") {
      this.openOrder(data.id, path);
      this.expected.set(data.id, "cancelled");
    } else if (type === "lot.pinned") pinFor(this.plant, data, path);
    else if (type === "lot.reported") {
      const expected = this.expected.get(data.order);
      const order =
        typeof expected === "object" ? expected : (state.orders.get(data.order) ?? state.closed.get(data.order))?.order;
      admitReport(this.plant, order, data, path);
    }
  }

  private openOrder(id: string, path: Path): Order {
    const { orders, closed } = this.plant.state;
    const own = orders.get(id);
    const found = this.expected.get(id) ?? (own?.cancelled ? "cancelled" : own?.order) ?? closed.get(id)?.status;
    if (found === undefined) throw new InputError([...path, "id"], `unknown order "${id}"`);
    if (typeof found === "string") throw new ConflictError([...path, "id"], `the order "${id}" is ${found} already`);
    return found;
  }

  private requirePlannable(order: Order, path: Path): void {
    const reason = whyUnplannable(this.plant.shop, order);
    if (reason) throw new InputError([...path, "quantity"], reason);
  }
}

/** The event that carries out an admitted command now. An InputError if the commands before it have overtaken it. */
export function decide(plant: Plant, command: Command): PlantEvent {
  const { type, data } = command;
  if (type === "lot.reported") return { type, data: observe(plant, data) };
  if (type === "lot.pinned") return { type, data: { lot: data.lot, ...pinFor(plant, data, []) } };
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
  return { type, data: { id, changes, freed: allBut(plant, own, isCommitted, `order ${id} changed`) } };
}

/** The order's lots, except those that must stay and whatever feeds them. */
function allBut({ state }: Plant, { lots }: OpenOrder, stays: (lot: FloorLot) => boolean, reason: string): Freed {
  const kept = withUpstream(state, lots.filter(stays));
  return { lots: lots.filter((lot) => !kept.has(lot)).map(({ id }) => id), reason };
}
