import type { Order } from "../order.js";
import type { Flow, Lot, Transfer } from "../plan.js";
import type { Mode, Product } from "../product.js";
import type { Route } from "../transport.js";

// A plan's orders, lots and flows, with what their ids name. A run can have millions, so they read the plan's own
// figures in place, and chain their lists through each other. Every chain runs from the last item to the first.

export class LinkedOrder {
  /** By the index of their step. */
  readonly lastLots: (LinkedLot | undefined)[];

  constructor(
    readonly order: Order,
    readonly product: Product,
    /** Whether its lots must match its demand exactly. */
    readonly isExact: boolean,
  ) {
    this.lastLots = new Array<LinkedLot | undefined>(product.steps.length);
  }
}

export class LinkedLot {
  /** The family that its setup finds its machine prepared for. */
  prepared: string | undefined = undefined;
  previousOfStep: LinkedLot | undefined = undefined;
  lastInflow: LinkedFlow | undefined = undefined;
  lastOutflow: LinkedFlow | undefined = undefined;

  constructor(
    private readonly stated: Lot,
    readonly owner: LinkedOrder,
    readonly mode: Mode,
    readonly begun: boolean,
    /** Its quantity less the scrap that it has made or is planned to make. */
    readonly good: number,
  ) {}

  get id(): string {
    return this.stated.id;
  }
  get order(): string {
    return this.stated.order;
  }
  get step(): string {
    return this.stated.step;
  }
  get machine(): string {
    return this.stated.machine;
  }
  get quantity(): number {
    return this.stated.quantity;
  }
  get setupStart(): number {
    return this.stated.setupStart;
  }
  get start(): number {
    return this.stated.start;
  }
  get end(): number {
    return this.stated.end;
  }

  get inflows(): LinkedFlow[] {
    const flows: LinkedFlow[] = [];
    for (let flow = this.lastInflow; flow; flow = flow.previousIn) flows.push(flow);
    return flows.reverse();
  }

  get outflows(): LinkedFlow[] {
    const flows: LinkedFlow[] = [];
    for (let flow = this.lastOutflow; flow; flow = flow.previousOut) flows.push(flow);
    return flows.reverse();
  }
}

export class LinkedFlow {
  /** The flows listed before it into its target, and out of its source. */
  readonly previousIn: LinkedFlow | undefined;
  readonly previousOut: LinkedFlow | undefined;

  constructor(
    private readonly stated: Flow,
    readonly source: LinkedLot,
    readonly target: LinkedLot,
    readonly route: Route,
  ) {
    this.previousIn = target.lastInflow;
    this.previousOut = source.lastOutflow;
    target.lastInflow = source.lastOutflow = this;
  }

  get quantity(): number {
    return this.stated.quantity;
  }
  get transfers(): readonly Transfer[] {
    return this.stated.transfers;
  }
}
