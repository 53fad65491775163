import { RunCheck } from "#model/check/run-check";
import { cached } from "#model/collections";
import type { Interval } from "#model/interval";
import type { Order } from "#model/order";
import { bySequence, type Decisions, type Flow, type Lot } from "#model/plan";
import type { Mode } from "#model/product";
import { modeOf, type Shop } from "#model/shop";
import { staffingOf, type TimedLot } from "#planner/staffing";
import { heldLots, type HeldLot } from "#planner/warnings";
import { servedAs } from "#simulation/holdings";
import type { LinkedLot } from "#simulation/linked";
import { flowsInto, plainLot, type FloorLot, type FloorMachine } from "#simulation/state";
import { addWaits } from "../analysis/bottlenecks.js";
import { explainOrder, waitsOf } from "../analysis/explain.js";
import type { Explanation } from "../analysis/explanation.js";
import { mayHold } from "../analysis/holds.js";
import { bindingAt, buy } from "../overtime/purchases.js";
import type { Plant } from "../plant.js";
import type { ClosedOrder } from "../state.js";

/** After how many orders the map of open lots is made anew, and up to which size that pays. */
const RENEWAL = { orders: 200, mostLots: 2000 };

export interface Wanted {
  /** Whether to keep the lots and their flows. */
  readonly lots: boolean;
  /** Whether to work out how long orders waited for each machine, and whether to keep where all their time went. */
  readonly bottlenecks: boolean;
  readonly explanations: boolean;
}

/** Checks and writes down a whole run as it goes, since a running plant forgets old orders and outages. */
export class Chronicle {
  check: RunCheck;
  /** As they closed. */
  readonly orders: Order[] = [];
  readonly explanations: Explanation[] = [];
  /** By machine: how long orders have waited for it. */
  readonly waiting = new Map<string, number>();
  readonly held: HeldLot[] = [];
  /** The first lot that ended where the clock does not reach. */
  far: Lot | undefined = undefined;
  /** As they finished. The flows into a lot lie between its bound and the next. */
  private readonly lots: Lot[] = [];
  private readonly flows: Flow[] = [];
  private readonly bounds = [0];
  private readonly served: TimedLot[] = [];
  private readonly downtimes = new Map<FloorMachine, Interval[]>();
  /** If orders wait for each other, for the same people or stock, or on purpose, their time can be explained only when all are there. */
  private readonly unexplained: ClosedOrder[] | undefined;
  /** Where there are offers, a run can be checked only once it is known which it has bought. */
  private readonly unchecked: (() => void)[] | undefined;

  constructor(
    private readonly plant: Plant,
    orders: readonly Order[],
    private readonly wanted: Wanted,
  ) {
    const { shop } = plant;
    this.check = this.checkOf(shop);
    this.unchecked = shop.overtime.isOffered ? [] : undefined;
    const areTied = !shop.supplies.isEmpty || orders.some(({ after }) => after) || mayHold(plant, orders);
    this.unexplained = wanted.bottlenecks && areTied ? [] : undefined;
  }

  finished({ lot, mode, owner }: LinkedLot): void {
    if (this.unchecked) this.unchecked.push(() => this.note(lot, modeOf(this.plant.shop, owner.order, lot)));
    else this.note(lot, mode);
    if (lot.end >= this.plant.shop.clock.end) this.far ??= lot;
  }

  private note(lot: FloorLot, mode: Mode): void {
    if (mode.setupNeeds.length + mode.runNeeds.length > 0) this.served.push(...servedAs(lot, mode));
    const plain = plainLot(lot);
    const inflows = flowsInto(lot);
    this.check.finished(plain, inflows);
    if (!this.wanted.lots) return;
    this.lots.push(plain);
    for (const flow of inflows) this.flows.push(flow);
    this.bounds.push(this.flows.length);
  }

  /** Gives the machine back all its outages. */
  repaired(machine: FloorMachine): void {
    const all = cached(this.downtimes, machine, () => []);
    all.push(machine.downtimes[machine.downtimes.length - 1]);
    machine.downtimes = all;
  }

  closed(own: ClosedOrder): void {
    this.orders.push(own.order);
    if (this.unchecked) this.unchecked.push(() => this.check.completed(own.order));
    else this.check.completed(own.order);
    if (this.unexplained) return void this.unexplained.push(own);
    this.explain(own);
    this.letGo(own);
  }

  /** Ends the chronicle, and gives the lots in sequence with the flows into them, and who served them. */
  close(): Decisions {
    const { lots, flows, bounds, unexplained, plant } = this;
    if (this.unchecked) {
      buy(
        plant,
        bindingAt(plant, plant.state.time).map(({ id }) => id),
      );
      this.check = this.checkOf(plant.shop);
      for (const catchUp of this.unchecked) catchUp();
    }
    if (unexplained) plant.state.closed = new Map(unexplained.map((own) => [own.order.id, own]));
    for (const own of unexplained ?? []) this.explain(own);
    const sequence = lots.map((_, at) => at).sort((a, b) => bySequence(lots[a], lots[b]));
    const decisions: Decisions = { lots: sequence.map((at) => lots[at]), flows: [] };
    for (const at of sequence)
      for (let flow = bounds[at]; flow < bounds[at + 1]; flow++) decisions.flows.push(flows[flow]);
    if (plant.shop.supplies.resources.length > 0) decisions.staffing = staffingOf(plant.shop, this.served);
    if (this.unchecked) decisions.overtime = plant.shop.overtime.ids;
    return decisions;
  }

  private checkOf(shop: Shop): RunCheck {
    return new RunCheck(shop, (complete, decisions) => this.held.push(...heldLots(shop, complete, decisions)));
  }

  private explain(own: ClosedOrder): void {
    if (!this.wanted.bottlenecks || this.far) return;
    const { plant } = this;
    const explanation = this.wanted.explanations ? explainOrder(plant, own, plant.state.time) : undefined;
    addWaits(this.waiting, explanation?.waits ?? waitsOf(plant, own, plant.state.time));
    if (explanation) this.explanations.push(explanation);
  }

  /**
   * Nothing can reopen an order in such a run, so its lots may die young, which makes them cheap to collect. A map that
   * has grown old stands in the way: its discarded tables lead to each other, and keep all that was in them.
   */
  private letGo({ lots }: ClosedOrder): void {
    const { state } = this.plant;
    lots.length = 0;
    if (this.orders.length % RENEWAL.orders === 0 && state.lots.size < RENEWAL.mostLots)
      state.lots = new Map(state.lots);
  }
}
