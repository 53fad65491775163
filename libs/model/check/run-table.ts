import { lookUp } from "../collections.js";
import type { Machine } from "../machine.js";
import type { Order } from "../order.js";
import { inSequence, NO_HISTORY, type Assignment, type Lot } from "../plan.js";
import type { Mode } from "../product.js";
import type { Shop } from "../shop.js";
import { goodOf } from "../work.js";
import { markPrepared, type Sequences } from "./layout.js";
import { LinkedLot, type LinkedOrder } from "./parts.js";

const [QUANTITY, SETUP_START, START, END, FIGURES] = [0, 1, 2, 3, 4];
const UNRESOLVED = undefined as never;

/**
 * What the rules that span orders need of a whole run, in columns: objects for millions of lots would cost more to keep
 * than the run took. A lot becomes an object again, without its flows, only while a rule looks at it.
 */
export class RunTable implements Sequences {
  readonly history = NO_HISTORY;
  readonly isRunning = false;
  readonly orders: Order[] = [];
  staffing: readonly Assignment[] = [];
  // By row, which is the lots' order where their times tie.
  figures = new Float64Array(FIGURES * 1024);
  readonly ids: string[] = [];
  readonly modes: Mode[] = [];
  readonly owners: LinkedOrder[] = [];
  /** By the machine's index. */
  private readonly rowsOn: number[][];
  private readonly completions = new Map<string, { order: Order; time: number }>();
  private all: readonly LinkedLot[] | undefined = undefined;

  constructor(readonly shop: Shop) {
    this.rowsOn = shop.machines.map(() => []);
  }

  /** Gives a lot the next row, which is whole once it is `resolved`. */
  add({ id, machine, quantity, setupStart, start, end }: Lot): number {
    const row = this.ids.push(id) - 1;
    this.modes.push(UNRESOLVED);
    this.owners.push(UNRESOLVED);
    this.rowsOn[lookUp(this.shop.machineById, machine).index].push(row);
    if (FIGURES * row === this.figures.length) {
      const former = this.figures;
      this.figures = new Float64Array(2 * former.length);
      this.figures.set(former);
    }
    this.figures[FIGURES * row + QUANTITY] = quantity;
    this.figures[FIGURES * row + SETUP_START] = setupStart;
    this.figures[FIGURES * row + START] = start;
    this.figures[FIGURES * row + END] = end;
    return row;
  }

  resolved(row: number, { mode, owner }: LinkedLot): void {
    this.modes[row] = mode;
    this.owners[row] = owner;
  }

  completed(order: Order, time: number): void {
    this.orders.push(order);
    this.completions.set(order.id, { order, time });
  }

  get lots(): readonly LinkedLot[] {
    return (this.all ??= inSequence(this.ids.map((_, row) => this.linked(row))));
  }

  lotsOn(machine: Machine): LinkedLot[] {
    const lots = inSequence(this.rowsOn[machine.index].map((row) => this.linked(row)));
    markPrepared(machine, lots, undefined);
    return lots;
  }

  orderWith(id: string): Order | undefined {
    return this.completions.get(id)?.order;
  }

  completion({ id }: Order): number {
    return lookUp(this.completions, id).time;
  }

  private linked(row: number): LinkedLot {
    const lot = new Row(this, row);
    const mode = this.modes[row];
    return new LinkedLot(lot, this.owners[row], mode, false, goodOf(mode.step, lot.quantity));
  }
}

export class Row implements Lot {
  constructor(
    private readonly table: RunTable,
    readonly row: number,
  ) {}

  get id(): string {
    return this.table.ids[this.row];
  }
  get order(): string {
    return this.table.owners[this.row].order.id;
  }
  get step(): string {
    return this.table.modes[this.row].step.id;
  }
  get machine(): string {
    return this.table.modes[this.row].machine.id;
  }
  get quantity(): number {
    return this.table.figures[FIGURES * this.row + QUANTITY];
  }
  get setupStart(): number {
    return this.table.figures[FIGURES * this.row + SETUP_START];
  }
  get start(): number {
    return this.table.figures[FIGURES * this.row + START];
  }
  get end(): number {
    return this.table.figures[FIGURES * this.row + END];
  }
}
