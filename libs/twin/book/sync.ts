import { groupBy } from "#model/collections";
import { tidyId } from "#model/ids";
import { InputError, type Path } from "#model/input-error";
import { buildOrder, type Order } from "#model/order";
import { routingIdOf } from "#model/routings";
import type { OrderSpec } from "#model/scenario";
import { productOf } from "#model/shop";
import { workOf } from "#model/work";
import type { OpenOrder } from "#simulation/state";
import { Batch } from "../intake/batch.js";
import type { DataOf } from "../events.js";
import type { Command, OrderChanges } from "../commands.js";
import { asksForWork } from "../orders/change.js";
import { asOpen } from "../orders/closing.js";
import { changed } from "../orders/lifecycle.js";
import { keepsRouting } from "../orders/routing.js";
import type { Plant } from "../plant.js";
import { describeOrder } from "../revision/describe.js";
import { Comparer, type Statement } from "./compare.js";

export const MISSING_RULES = ["keep", "cancel", "close"] as const;

export interface Row {
  id: string;
  status: "open" | "cancelled" | "closed";
  spec?: Partial<OrderSpec>;
  /** The keys that are taken away unless `spec` has them; by default the book's. */
  blank?: (keyof OrderSpec)[];
}

/** All orders, as an ERP has them. Plain data. */
export interface Book {
  rows: Row[];
  blank: (keyof OrderSpec)[];
  /** The names of the labels that it has columns for. */
  labels: string[];
  /** The orders that it lists, but whose rows could not be read. */
  unread: string[];
  /** What becomes of the open orders that it does not list. */
  missing: (typeof MISSING_RULES)[number];
}

export type Verdict = "created" | "changed" | "cancelled" | "closed" | "unchanged" | "missing";

export interface RowFault {
  row: number;
  path: Path;
  reason: string;
}

/** What a book would do to a plant, its faulty rows aside. */
export interface Sync {
  ids: Record<Verdict, string[]>;
  changes: string[];
  notes: string[];
  faults: RowFault[];
  batch: Batch;
  exported: DataOf<"orders.exported">["orders"];
}

export function compareBook(plant: Plant, book: Book, now: number): Sync {
  // A row can be at fault only because another one is, which it waits for.
  for (const faults: RowFault[] = []; ;) {
    const sync = new Syncer(plant, book, now).run(new Set(faults.map(({ row }) => row)));
    faults.push(...sync.faults);
    if (sync.faults.length === 0) return { ...sync, faults: faults.sort((a, b) => a.row - b.row) };
  }
}

class Syncer {
  private readonly sync: Sync;
  private readonly comparer: Comparer;
  /** The orders that are dated ahead, as they will be once what waits with them is done; none if that ends them. */
  private readonly coming = new Map<string, Order | undefined>();
  /** The plant's ids by the form that tables give them. */
  private readonly untidy = new Map<string, string>();

  constructor(
    private readonly plant: Plant,
    private readonly book: Book,
    private readonly now: number,
  ) {
    const ids = { created: [], changed: [], cancelled: [], closed: [], unchanged: [], missing: [] };
    this.sync = { ids, changes: [], notes: [], faults: [], batch: new Batch(plant, now), exported: [] };
    this.comparer = new Comparer(plant);
    const { pending, orders, closed } = plant.state;
    for (const { command } of pending.toReversed()) {
      const order = "id" in command.data ? this.coming.get(command.data.id) : undefined;
      if (command.type === "order.created") this.coming.set(command.data.id, command.data);
      else if (order && command.type === "order.changed") this.coming.set(order.id, changed(order, command.data));
      else if (order) this.coming.set(order.id, undefined);
    }
    for (const id of [...orders.keys(), ...closed.keys(), ...this.coming.keys()]) this.untidy.set(tidyId(id), id);
  }

  run(skipped: ReadonlySet<number>): Sync {
    const { book, sync } = this;
    const fault = (row: number, error: unknown): void => {
      if (!(error instanceof InputError)) throw error;
      sync.faults.push({
        row,
        path: error.path.slice(Number(typeof error.path[0] === "number")),
        reason: error.reason,
      });
    };
    const rows = book.rows.map((row, index) => ({ ...row, id: this.idOf(row.id), index }));
    const byId = groupBy(rows, ({ id }) => id);
    for (const row of rows) {
      try {
        if (skipped.has(row.index)) continue;
        if ((byId.get(row.id)?.length ?? 0) > 1) throw new InputError(["id"], `the order "${row.id}" is listed twice`);
        sync.ids[this.take(row, [row.index])].push(row.id);
      } catch (error) {
        fault(row.index, error);
      }
    }
    for (const error of sync.faults.length === 0 ? sync.batch.linkFaults() : []) fault(error.path[0] as number, error);
    const unread = new Set(book.unread.map((id) => this.idOf(id)));
    for (const id of [...this.plant.state.orders.keys(), ...this.coming.keys()]) {
      if (byId.has(id) || unread.has(id) || !this.openOrder(id)) continue;
      sync.ids.missing.push(id);
      if (book.missing !== "keep")
        sync.ids[this.end(id, book.missing === "cancel" ? "cancelled" : "closed", [])].push(id);
    }
    return sync;
  }

  private idOf(id: string): string {
    const { orders, closed } = this.plant.state;
    return orders.has(id) || closed.has(id) || this.coming.has(id) ? id : (this.untidy.get(tidyId(id)) ?? id);
  }

  private openOrder(id: string): OpenOrder | undefined {
    const [own, order] = [this.plant.state.orders.get(id), this.coming.get(id)];
    return order ? { order, lots: [], cancelled: false, amended: false } : own?.cancelled ? undefined : own;
  }

  private take({ id, status, spec = {}, blank = this.book.blank }: Row, path: Path): Verdict {
    const { shop, state } = this.plant;
    const open = this.openOrder(id);
    if (status !== "open" && !open) return "unchanged";
    if (status !== "open" && open)
      return status === "closed" && this.finish(open, spec, path) ? status : this.end(id, status, path);
    const closed = state.closed.get(id);
    if (!open && !closed) {
      if (state.orders.has(id) || this.coming.has(id) || state.forgotten.has(id)) return "unchanged";
      if (spec.quantity === undefined) throw new InputError(["quantity"], "is missing");
      const order = buildOrder({ ...spec, arrival: spec.arrival ?? this.now, id, quantity: spec.quantity }, shop, []);
      this.sync.batch.add({ type: "order.created", data: order }, path, Math.max(this.now, order.arrival));
      return "created";
    }
    if (closed?.status === "cancelled") this.sync.notes.push(`order ${id} is open in the book, but stays cancelled`);
    // Only a greater quantity is news about an order that the floor has completed.
    const mayGrow = closed?.status === "completed" && !closed.closing;
    if (closed && !(mayGrow && asksForWork(closed.order, { quantity: spec.quantity }))) return "unchanged";
    const own = open ?? asOpen(state, id);
    const statement = { spec, blank, labels: this.book.labels };
    const work = this.comparer.workChanges(own, statement);
    const others = { ...this.comparer.plainChanges(own.order, statement), ...work.changes };
    const changes = { ...others, ...this.routingChange(own, statement, others) };
    const isChanged = Object.keys(changes).length > 0;
    const command: Command = { type: "order.changed", data: { id, ...changes }, isFromBook: true };
    if (isChanged) this.sync.batch.add(command, path);
    if (work.exported) this.sync.exported.push({ id, ...work.exported });
    if (!isChanged) return "unchanged";
    const before = { ...own.order, ...(changes.progress && { progress: this.comparer.progressNow(own) }) };
    this.sync.changes.push(...describeOrder(before, changed(own.order, changes), shop.clock));
    return "changed";
  }

  /** An export lags behind the floor, so a routing that comes too late is no fault of its row. */
  private routingChange(own: OpenOrder, statement: Statement, others: OrderChanges): OrderChanges {
    const change = this.comparer.routingChange(own, statement, others);
    const [{ id, steps }, taken] = [own.order, routingIdOf(own.order)];
    const isOther = change.routing && change.routing !== taken && !steps && others.product === undefined;
    if (!isOther || !keepsRouting(own, others)) return change;
    this.sync.notes.push(`order ${id} has the routing ${change.routing} in the book, but has begun by ${taken}`);
    return {};
  }

  /** Takes the last counts of an order that the book closes. True if they complete it. */
  private finish(own: OpenOrder, spec: Partial<OrderSpec>, path: Path): boolean {
    const { steps, stepById } = productOf(this.plant.shop, own.order);
    const given = spec.progress?.filter(({ step }) => stepById.has(step)).map(({ step, good }) => ({ step, good }));
    const { progress } = this.comparer.workChanges(own, { spec: { progress: given }, blank: [], labels: [] }).changes;
    if (!progress) return false;
    this.sync.batch.add({ type: "order.changed", data: { id: own.order.id, progress }, isFromBook: true }, path);
    return workOf({ ...own.order, progress }, steps[steps.length - 1]).rest === 0;
  }

  private end(id: string, status: "cancelled" | "closed", path: Path): Verdict {
    this.sync.batch.add({ type: `order.${status}`, data: { id } } as Command, path);
    return status;
  }
}
