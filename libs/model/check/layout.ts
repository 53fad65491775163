import { ALWAYS } from "../calendar.js";
import { lookUp } from "../collections.js";
import type { Machine } from "../machine.js";
import { releaseOf, type Order } from "../order.js";
import { inSequence, type Assignment, type History, type LastLot } from "../plan.js";
import { finalStep, type Moment, type Step } from "../product.js";
import type { Shop } from "../shop.js";
import { TOLERANCE } from "../tolerance.js";
import { workOf } from "../work.js";
import type { LinkedFlow, LinkedLot, LinkedOrder } from "./parts.js";
import type { References } from "./references.js";

export type { LinkedFlow, LinkedLot };

/** Whether the lot lies where its machine's shifts are no longer laid out. In a running plant, an outage can put it there. */
export function isPastCalendar({ end, mode }: LinkedLot, { shop }: Sequences): boolean {
  return mode.calendar !== ALWAYS && end >= shop.clock.end;
}

/** A plan's lots, as the rules that span orders see them. In a long run, `lots` takes time to put together. */
export interface Sequences {
  readonly shop: Shop;
  readonly history: History;
  /** Whether the plan is one of a running plant. */
  readonly isRunning: boolean;
  readonly orders: readonly Order[];
  readonly lots: readonly LinkedLot[];
  readonly staffing: readonly Assignment[];
  /** The machine's unfinished lots, in sequence. */
  lotsOn(machine: Machine): LinkedLot[];
  orderWith(id: string): Order | undefined;
  completion(order: Order): number;
}

/** A plan whose references all resolve, indexed for the rules. */
export class Layout implements Sequences {
  readonly shop: Shop;
  readonly history: History;
  readonly orders: readonly Order[];
  /** The orders that must be completed. */
  readonly wanted: readonly Order[];
  readonly lots: readonly LinkedLot[];
  readonly flows: readonly LinkedFlow[];
  readonly staffing: readonly Assignment[];
  readonly overtime: ReadonlySet<string>;
  private readonly orderById: ReadonlyMap<string, LinkedOrder>;
  /** Rules go through an order step by step. */
  private lastAsked: LinkedOrder | undefined = undefined;
  private byMachine: LinkedLot[][] | undefined = undefined;

  constructor({ shop, history, orders, lots, flows, decisions, violations }: References) {
    if (violations.length > 0) throw new Error(violations[0].message);
    this.shop = shop;
    this.history = history;
    this.orderById = orders;
    this.orders = Array.from(orders.values(), ({ order }) => order);
    this.wanted = this.orders.filter(({ id }) => !history.cancelled.has(id));
    this.lots = inSequence(lots);
    this.flows = flows;
    this.staffing = decisions.staffing ?? [];
    this.overtime = new Set(decisions.overtime);
    for (const lot of this.lots) {
      lot.previousOfStep = lot.owner.lastLots[lot.mode.step.index];
      lot.owner.lastLots[lot.mode.step.index] = lot;
    }
  }

  orderWith(id: string): Order | undefined {
    return this.orderById.get(id)?.order;
  }

  /** Whether the order's lots must match its demand exactly. */
  isExact(order: Order): boolean {
    return this.linked(order).isExact;
  }

  get isRunning(): boolean {
    return this.history.time > -Infinity;
  }

  lotsOf(order: Order, step: Step): LinkedLot[] {
    const last = this.linked(order).lastLots[step.index];
    if (!last) return [];
    const lots = [last];
    for (let lot = last.previousOfStep; lot; lot = lot.previousOfStep) lots.push(lot);
    return lots.length > 1 ? lots.reverse() : lots;
  }

  lotsOn(machine: Machine): LinkedLot[] {
    return (this.byMachine ??= this.sequences())[machine.index];
  }

  /** A step's first start or last end. What `progress` has done counts as done at the order's release. */
  moment(order: Order, step: Step, moment: Moment): number {
    const last = this.linked(order).lastLots[step.index];
    if (!last || (moment === "start" && order.progress && workOf(order, step).hasBegun)) return releaseOf(order);
    let time = last[moment];
    for (let lot = last.previousOfStep; lot; lot = lot.previousOfStep)
      time = moment === "start" ? Math.min(time, lot.start) : Math.max(time, lot.end);
    return time;
  }

  completion(order: Order): number {
    return this.moment(order, finalStep(this.linked(order).product), "end");
  }

  private linked(order: Order): LinkedOrder {
    return this.lastAsked?.order === order ? this.lastAsked : (this.lastAsked = lookUp(this.orderById, order.id));
  }

  private sequences(): LinkedLot[][] {
    const { shop, history } = this;
    const sequences = shop.machines.map((): LinkedLot[] => []);
    for (const lot of this.lots)
      if (!lot.begun || !history.begun.get(lot.id)?.finished) sequences[lot.mode.machine.index].push(lot);
    for (const machine of shop.machines)
      markPrepared(machine, sequences[machine.index], history.lastLots.get(machine.id));
    return sequences;
  }
}

/** Tells each lot of a machine's sequence which family it finds the machine prepared for. */
export function markPrepared(machine: Machine, sequence: readonly LinkedLot[], last: LastLot | undefined): void {
  let { family, end } = last ?? { end: 0 };
  for (const lot of sequence) {
    lot.prepared = isReset(machine, end, lot.setupStart) ? undefined : family;
    family = lot.mode.step.family;
    end = lot.end;
  }
}

/** Whether a blocked interval leaves the machine unprepared between a lot's end and the next setup. */
function isReset({ blocked }: Machine, end: number, setupStart: number): boolean {
  for (const { to } of blocked) if (end < to - TOLERANCE && to <= setupStart + TOLERANCE) return true;
  return false;
}
