import { isFloorReport } from "#model/events";
import { InputError, resolveId, type Path } from "#model/input-error";
import { requireLinks } from "#model/links";
import type { Order } from "#model/order";
import { whyUnmakeable } from "#planner/solve";
import { ConflictError } from "./conflict-error.js";
import type { Command, EventKey } from "../commands.js";
import { asksForWork, orderAfter, requireBegunSteps, requireSameRouting } from "../orders/change.js";
import { asOpen } from "../orders/closing.js";
import { pinFor } from "../pins/pin-for.js";
import { comingOrder } from "../orders/waiting.js";
import type { Plant } from "../plant.js";
import { prepareRevision } from "../revision/prepare.js";
import type { ClosedOrder } from "../state.js";
import { admitReport, requireCorrectable, requireShadow } from "../shadow/admit.js";
import { findReport, isOfLot, isSameEvent } from "../shadow/journal.js";
import { requireResource } from "../supplies/absences.js";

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

  constructor(
    private readonly plant: Plant,
    private readonly now: number,
  ) {}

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

  admit(command: Command, path: Path, event?: EventKey): void {
    const { type, data } = command;
    const { shop } = this.plant;
    if ("machine" in data && data.machine !== undefined)
      resolveId(shop.machineById, "machine", data.machine, [...path, "machine"]);
    if ("resource" in data) requireResource(shop, data, path);
    if ("material" in data) resolveId(shop.supplies.materialById, "material", data.material, [...path, "material"]);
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
      this.admitChange(command, path);
    } else if (type === "order.cancelled") {
      this.openOrder(data.id, path);
      this.ended.set(data.id, "cancelled");
    } else if (type === "order.closed") {
      // An ERP closes every order in the end, also those that the floor has completed.
      if (this.statusOf(data.id) !== "completed") this.openOrder(data.id, path);
      this.ended.set(data.id, "completed");
    } else if (type === "event.retracted") {
      this.requireReport(data.event, path);
    } else if (type === "plant.revised") prepareRevision(this.plant, data, this.now, path);
    else if (type === "lot.pinned") pinFor(this.plant, data, path);
    else if (type === "lot.reported") admitReport(this.plant, this.orderOf(data.order), data, path);
  }

  private admitChange({ data, isFromBook }: Extract<Command, { type: "order.changed" }>, path: Path): void {
    const { plant } = this;
    const { id, ...changes } = data;
    const closed = plant.state.closed.get(id);
    const reopens =
      closed?.status === "completed" && !closed.closing && !this.ended.has(id) && asksForWork(closed.order, changes);
    if (reopens) requireCorrectable(plant, id, [...path, "id"]);
    const before =
      reopens || (closed && this.expected.has(id) && !this.ended.has(id))
        ? (this.orderOf(id) as Order)
        : this.openOrder(id, path);
    const after = orderAfter(plant, before, changes, path);
    const isOtherWork = after.product !== before.product || changes.steps !== undefined;
    if (isOtherWork && (closed || plant.state.orders.has(id)))
      requireBegunSteps(plant, asOpen(plant.state, id), after, isFromBook === true, path);
    if (closed || plant.state.orders.has(id)) requireSameRouting(asOpen(plant.state, id), after, changes, path);
    if (isOtherWork || changes.routing || after.quantity !== before.quantity) this.requirePlannable(after, path);
    this.expected.set(id, after);
    if (changes.after) this.linked.push({ order: after, path, former: before.after });
  }

  /** Checks `after`. That comes last, so that an order may name one further on in its batch. */
  linkFaults(): InputError[] {
    const { state } = this.plant;
    const { linked } = this;
    if (linked.length === 0) return [];
    // A plant forgets closed orders in the end, and a link that it has accepted stays good.
    const gone = new Set([...linked.flatMap(({ former = [] }) => former.map(({ order }) => order))]);
    const known = {
      get: (id: string) =>
        this.orderOf(id) ??
        comingOrder(state, id)?.order ??
        (gone.has(id) || state.forgotten.has(id) || state.omitted?.includes(id) ? { id } : undefined),
      keys: () => [...state.orders.keys(), ...this.expected.keys(), ...state.closed.keys()],
    };
    const faultOf = (some: typeof linked): InputError[] => {
      try {
        requireLinks(
          some.map(({ order }) => order),
          known,
          (index) => some[index].path,
        );
        return [];
      } catch (error) {
        if (error instanceof InputError) return [error];
        throw error;
      }
    };
    return faultOf(linked).length === 0 ? [] : linked.flatMap((one) => faultOf([one]));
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
    const found = findReport(state, key)?.report;
    if (found && isOfLot(found)) requireCorrectable(this.plant, found.order, [...path, "id"]);
    if (isAhead || found || this.reports.some((own) => isSameEvent(own, key))) return;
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
