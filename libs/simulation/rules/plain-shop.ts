import { ALWAYS } from "#model/calendar";
import type { Order } from "#model/order";
import { demandOf } from "#model/work";
import { lotId } from "#model/lot-id";
import { runTime, type Mode, type Product } from "#model/product";
import { productOf, type Shop } from "#model/shop";
import { Heap } from "../heap.js";
import { Luck } from "../luck.js";
import { snap } from "../progress.js";
import { compareIds, priorityOf, type PriorityRule } from "./priority.js";

/**
 * Whether the floor is a plain queueing network: single machines that always work, one lot a step, no setups, no
 * transport, orders that are just products, and a rule under which a waiting lot keeps its priority.
 */
export function isPlainShop(
  { machines, products, scenario: { transport } }: Shop,
  orders: readonly Order[],
  rule: PriorityRule,
): boolean {
  const takesTime = ({ setup, setupCost, timePerLot, timePerUnit }: Mode): boolean =>
    setup + setupCost === 0 && timePerLot + timePerUnit > 0;
  return (
    rule !== "atc" &&
    transport.defaultTime === 0 &&
    !transport.routes?.length &&
    machines.every(
      (machine) =>
        machine.kind === "single" &&
        machine.calendar === ALWAYS &&
        machine.capacity === Infinity &&
        !machine.failures &&
        machine.blocked.length + machine.changeovers.size === 0,
    ) &&
    [...products.values()].every(
      ({ lags, steps }) =>
        lags.length === 0 &&
        steps.every(
          ({ lots, modes, allowsForScrap }) =>
            lots.min === 1 && !allowsForScrap && [...modes.values()].every(takesTime),
        ),
    ) &&
    orders.every(
      ({ arrival, release, steps, after, progress }) =>
        arrival >= Math.max(0, release) && !steps && !after && !progress,
    )
  );
}

/** A step as the run needs it. */
interface Operation {
  readonly modes: readonly Mode[];
  readonly inputs: number;
  /** The steps that it feeds, counted from itself. */
  readonly feeds: readonly number[];
  /** Its place among the product's steps where priorities tie. */
  readonly turn: number;
}

interface Waiting {
  readonly lot: number;
  readonly mode: Mode;
  readonly priority: number;
}

/**
 * Runs a plain shop as the Floor would, but with lots as numbers and without a log, which is many times faster.
 * The lots of `orders[o]` are numbered from `firstLot[o]` on, in the order of its product's steps.
 */
export class PlainRun {
  readonly firstLot: Int32Array;
  readonly orderOf: Int32Array;
  readonly machine: Int32Array;
  readonly start: Float64Array;
  readonly end: Float64Array;
  /** The lots in the order in which they ended. */
  readonly finished: Int32Array;
  private readonly operations: Operation[] = [];
  private readonly missingInputs: Int32Array;
  private readonly since: Float64Array;
  /** By machine: its waiting lots, and the lot in it or -1. */
  private readonly queues: Heap<Waiting>[];
  private readonly running: Int32Array;
  /** The busy machines, by when they are done; and the idle ones that may find a lot waiting. */
  private readonly busy: Heap<number>;
  private readonly turns = new Heap<number>((a, b) => a < b);
  private readonly luck: Luck;

  /** `orders` must be sorted by arrival. */
  constructor(
    shop: Shop,
    private readonly orders: readonly Order[],
    private readonly rule: PriorityRule,
  ) {
    const byProduct = new Map([...shop.products.values()].map((product) => [product, operationsOf(product)]));
    this.firstLot = new Int32Array(orders.length + 1);
    orders.forEach(
      (order, at) => (this.firstLot[at + 1] = this.operations.push(...(byProduct.get(productOf(shop, order)) ?? []))),
    );
    const lots = this.operations.length;
    this.orderOf = new Int32Array(lots);
    for (let at = 0; at < orders.length; at++) this.orderOf.fill(at, this.firstLot[at], this.firstLot[at + 1]);
    this.machine = new Int32Array(lots).fill(-1);
    this.start = new Float64Array(lots);
    this.end = new Float64Array(lots);
    this.finished = new Int32Array(lots);
    this.missingInputs = new Int32Array(lots);
    this.since = new Float64Array(lots);
    this.queues = shop.machines.map(() => new Heap((a, b) => this.isAhead(a, b)));
    this.running = new Int32Array(shop.machines.length).fill(-1);
    const { end, running } = this;
    this.busy = new Heap((a, b) => (end[running[a]] === end[running[b]] ? a < b : end[running[a]] < end[running[b]]));
    this.luck = new Luck(shop.scenario.simulation);
    this.run();
  }

  private run(): void {
    const { orders, busy, running, end, operations, missingInputs, turns } = this;
    for (let arrived = 0, done = 0; done < operations.length;) {
      const now = Math.min(
        arrived < orders.length ? orders[arrived].arrival : Infinity,
        busy.first === undefined ? Infinity : end[running[busy.first]],
      );
      for (; arrived < orders.length && orders[arrived].arrival <= now; arrived++) {
        for (let lot = this.firstLot[arrived]; lot < this.firstLot[arrived + 1]; lot++) {
          if ((missingInputs[lot] = operations[lot].inputs) === 0) this.offer(lot, now);
        }
      }
      while (busy.first !== undefined && end[running[busy.first]] <= now) {
        const machine = busy.pop() as number;
        const lot = (this.finished[done++] = running[machine]);
        running[machine] = -1;
        turns.push(machine);
        for (const ahead of operations[lot].feeds) if (--missingInputs[lot + ahead] === 0) this.offer(lot + ahead, now);
      }
      for (let machine = turns.pop(); machine !== undefined; machine = turns.pop())
        if (running[machine] < 0) this.take(machine, now);
    }
  }

  private offer(lot: number, now: number): void {
    const order = this.orders[this.orderOf[lot]];
    this.since[lot] = now;
    for (const mode of this.operations[lot].modes) {
      const { index } = mode.machine;
      this.queues[index].push({
        lot,
        mode,
        priority: priorityOf(this.rule, demandOf(order, mode.step), order, mode, now),
      });
      if (this.running[index] < 0) this.turns.push(index);
    }
  }

  private take(machine: number, now: number): void {
    let next = this.queues[machine].pop();
    while (next && this.machine[next.lot] >= 0) next = this.queues[machine].pop();
    if (!next) return;
    const { lot, mode } = next;
    const order = this.orders[this.orderOf[lot]];
    const run = runTime(mode, demandOf(order, mode.step));
    this.machine[lot] = machine;
    this.start[lot] = now;
    this.end[lot] = snap(now + run * this.luck.runFactor({ order: order.id, step: mode.step.id }), now + run);
    this.running[machine] = lot;
    this.busy.push(machine);
  }

  private isAhead({ lot: a, priority }: Waiting, { lot: b, priority: other }: Waiting): boolean {
    const { since, orderOf, orders, operations } = this;
    if (priority !== other) return priority < other;
    if (since[a] !== since[b]) return since[a] < since[b];
    return (compareIds(orders[orderOf[a]].id, orders[orderOf[b]].id) || operations[a].turn - operations[b].turn) < 0;
  }
}

function operationsOf({ steps }: Product): Operation[] {
  const inTurn = steps.toSorted((a, b) => compareIds(lotId("", a.id, 1), lotId("", b.id, 1)));
  return steps.map((step) => ({
    modes: [...step.modes.values()],
    inputs: step.inputs.length,
    feeds: step.outputs.map(({ to }) => to.index - step.index),
    turn: inTurn.indexOf(step),
  }));
}
