import { ALWAYS } from "../calendar.js";
import { byId, greatest, groupBy, least, lookUp } from "../collections.js";
import { lotId } from "../lot-id.js";
import type { Machine } from "../machine.js";
import { releaseOf, type Order } from "../order.js";
import { inSequence, type Assignment, type Decisions, type Flow, type History, type Lot } from "../plan.js";
import { finalStep, modeIn, underWayIn, type Mode, type Moment, type Step } from "../product.js";
import { modeOf, productOf, type Shop } from "../shop.js";
import { TOLERANCE } from "../tolerance.js";
import type { Route } from "../transport.js";
import { goodOf, workOf } from "../work.js";

export interface LinkedLot extends Omit<Lot, "mode"> {
  mode: Mode;
  begun: boolean;
  /** Its quantity less the scrap that it has made or is planned to make. */
  good: number;
  inflows: LinkedFlow[];
  outflows: LinkedFlow[];
}

export interface LinkedFlow extends Flow {
  source: LinkedLot;
  target: LinkedLot;
  route: Route;
}

/** Whether the lot lies where its machine's shifts are no longer laid out. In a running plant, an outage can put it there. */
export function isPastCalendar({ end, mode }: LinkedLot, { shop }: Layout): boolean {
  return mode.calendar !== ALWAYS && end >= shop.clock.end;
}

/** A plan whose references all resolve, indexed for the rules. */
export class Layout {
  readonly lots: LinkedLot[];
  readonly flows: LinkedFlow[];
  readonly staffing: readonly Assignment[];
  readonly orderById: Map<string, Order>;
  private readonly byOrder = new Map<string, Map<string, LinkedLot[]>>();
  private readonly byMachine: Map<string, LinkedLot[]>;

  constructor(
    readonly shop: Shop,
    readonly orders: readonly Order[],
    decisions: Decisions,
    readonly history: History,
  ) {
    this.staffing = decisions.staffing ?? [];
    this.orderById = byId(orders);
    const underWay = this.lotsUnderWay(decisions.lots);
    this.lots = inSequence(decisions.lots).map((lot) => {
      const { id, order, step, machine, quantity, setupStart, start, end } = lot;
      const own = lookUp(this.orderById, order);
      const mode = lot.figures
        ? modeOf(shop, own, lot)
        : (underWay.get(lot) ?? (modeIn(lookUp(productOf(shop, own).stepById, step), lot) as Mode));
      const [begun, good] = [history.begun.has(id), goodOf(mode.step, quantity, history.begun.get(id))];
      return {
        id,
        order,
        step,
        machine,
        quantity,
        setupStart,
        start,
        end,
        mode,
        begun,
        good,
        inflows: [],
        outflows: [],
      };
    });
    const lotById = byId(this.lots);
    this.flows = decisions.flows.map(({ from, to, quantity, transfers }) => {
      const [source, target] = [lookUp(lotById, from), lookUp(lotById, to)];
      const { product } = lookUp(this.orderById, source.order);
      const route = shop.transport.route(product, source.mode.machine, target.mode.machine);
      const flow = { from, to, quantity, transfers, source, target, route };
      source.outflows.push(flow);
      target.inflows.push(flow);
      return flow;
    });
    for (const [order, lots] of groupBy(this.lots, (lot) => lot.order)) {
      this.byOrder.set(
        order,
        groupBy(lots, (lot) => lot.step),
      );
    }
    const unfinished = this.lots.filter(({ id }) => !history.begun.get(id)?.finished);
    this.byMachine = groupBy(unfinished, (lot) => lot.machine);
  }

  /** The orders that must be completed. */
  get wanted(): Order[] {
    return this.orders.filter(({ id }) => !this.history.cancelled.has(id));
  }

  /** Whether the order's lots must match its demand exactly. */
  isExact(order: string): boolean {
    return !this.history.amended.has(order) && !this.history.cancelled.has(order);
  }

  /** Whether the plan is one of a running plant. */
  get isRunning(): boolean {
    return this.history.time > -Infinity;
  }

  lotsOf(order: Order, step: Step): LinkedLot[] {
    return this.byOrder.get(order.id)?.get(step.id) ?? [];
  }

  /** The machine's unfinished lots, in sequence. */
  lotsOn(machine: Machine): LinkedLot[] {
    return this.byMachine.get(machine.id) ?? [];
  }

  /** A step's first start or last end. What `progress` has done counts as done at the order's release. */
  moment(order: Order, step: Step, moment: Moment): number {
    const lots = this.lotsOf(order, step);
    if (lots.length === 0 || (moment === "start" && order.progress && workOf(order, step).hasBegun))
      return releaseOf(order);
    return moment === "start" ? least(lots, (lot) => lot.start) : greatest(lots, (lot) => lot.end);
  }

  completion(order: Order): number {
    return this.moment(order, finalStep(productOf(this.shop, order)), "end");
  }

  /** Each unfinished lot of a single machine, with the family that it finds the machine prepared for. */
  *preparations(machine: Machine): Iterable<[LinkedLot, string | undefined]> {
    let last = this.history.lastLots.get(machine.id);
    for (const lot of this.lotsOn(machine)) {
      const since = last?.end ?? 0;
      const reset = machine.blocked.some(({ to }) => since < to - TOLERANCE && to <= lot.setupStart + TOLERANCE);
      yield [lot, reset ? undefined : last?.family];
      last = { family: lot.mode.step.family, end: lot.end };
    }
  }

  /** The lots that `progress` has under way, with their modes. Only an amended order has further lots of such a step. */
  private lotsUnderWay(lots: readonly Lot[]): Map<Lot, Mode> {
    const found = new Map<Lot, Mode>();
    for (const lot of lots) {
      const order = lookUp(this.orderById, lot.order);
      if (!order.progress) continue;
      const { underWay } = workOf(order, lookUp(productOf(this.shop, order).stepById, lot.step));
      const isFirst = this.isExact(order.id) || lot.id === lotId(lot.order, lot.step, 1);
      if (underWay?.machine.id !== lot.machine || !isFirst) continue;
      const { remaining } = order.progress.find(({ step }) => step === lot.step) ?? {};
      found.set(lot, underWayIn(modeIn(underWay.step, lot) ?? underWay, remaining));
    }
    return found;
  }
}
