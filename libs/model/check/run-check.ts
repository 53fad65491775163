import { cached, sum } from "../collections.js";
import type { Order } from "../order.js";
import { inSequence, type Assignment, type Decisions, type Flow, type Lot } from "../plan.js";
import type { Shop } from "../shop.js";
import { RULES, type Verdict } from "./check.js";
import { Layout } from "./layout.js";
import { demands } from "./lots.js";
import { addMachineTerms, addOrderTerms, limits, objectiveOf, transportCostOf, zeroTerms } from "./objective.js";
import { References } from "./references.js";
import { Row, RunTable } from "./run-table.js";
import { reportTo, type Violation } from "./violation.js";

/** Orders are checked together once they have this many lots: few enough to be still in the processor's cache. */
const LOTS_AT_A_TIME = 200;

/** Lots with the flows into them, and their rows in the table. */
interface Piece extends Decisions {
  readonly rows: number[];
}

/**
 * Holds a run against the rules of `checkPlan` while it goes on, so that nobody has to keep it. The rules for one order
 * are applied as orders complete, and the others at the end. The run has bought the overtime that its shop has.
 */
export class RunCheck {
  private readonly table: RunTable;
  /** By order id. */
  private readonly open = new Map<string, Piece>();
  private orders: Order[] = [];
  private unchecked: Piece = emptyPiece();
  private readonly terms = zeroTerms();
  /** By row: what each flow into that lot costs, unless that is nothing. */
  private readonly transportCosts = new Map<number, number[]>();
  /** What makes the run too broken to be valued, and by rule what else is wrong. */
  private readonly lost: Violation[] = [];
  private readonly found = RULES.map((): Violation[] => []);

  constructor(
    private readonly shop: Shop,
    /** Is shown each group of complete orders that has been checked. */
    private readonly onChecked: (orders: readonly Order[], decisions: Decisions) => void,
  ) {
    this.table = new RunTable(shop);
  }

  finished(lot: Lot, inflows: readonly Flow[]): void {
    const { lots, flows, rows } = cached(this.open, lot.order, emptyPiece);
    lots.push(lot);
    for (const flow of inflows) flows.push(flow);
    rows.push(this.table.add(lot));
  }

  completed(order: Order): void {
    this.orders.push(order);
    this.gather(order.id);
    if (this.unchecked.lots.length >= LOTS_AT_A_TIME) this.checkOrders();
  }

  /** Ends the check. */
  verdict(staffing: readonly Assignment[] = []): Verdict {
    const { shop, table, terms, found } = this;
    table.staffing = staffing;
    for (const id of this.open.keys()) this.gather(id);
    this.checkOrders();
    if (this.lost.length > 0) return { violations: this.lost };
    for (const machine of shop.machines) {
      const lots = table.lotsOn(machine);
      addMachineTerms(terms, lots);
      RULES.forEach(({ ofMachine }, at) => ofMachine?.(table, machine, lots, reportTo(found[at])));
    }
    RULES.forEach(({ ofShop }, at) => ofShop?.(table, reportTo(found[at])));
    // In the order of a plan's flows, so that the sum is the same to its last digit.
    const costly = [...this.transportCosts.keys()].sort((a, b) => a - b).map((row) => new Row(table, row));
    const costs = inSequence(costly).flatMap(({ row }) => this.transportCosts.get(row) ?? []);
    terms.transportCost = sum(costs, (cost) => cost);
    terms.overtimeCost = shop.overtime.offers.costOf(shop.overtime.ids);
    const violations = found.flat();
    limits(shop, terms, reportTo(violations));
    return { violations, value: { objective: objectiveOf(shop, terms), terms } };
  }

  private gather(order: string): void {
    const { lots, flows, rows } = this.open.get(order) ?? emptyPiece();
    this.open.delete(order);
    for (const lot of lots) this.unchecked.lots.push(lot);
    for (const flow of flows) this.unchecked.flows.push(flow);
    for (const row of rows) this.unchecked.rows.push(row);
    // A map's discarded tables would keep them alive until the next full collection of garbage.
    lots.length = flows.length = 0;
  }

  private checkOrders(): void {
    const { shop, table, orders, unchecked, lost } = this;
    this.orders = [];
    this.unchecked = emptyPiece();
    const references = new References(shop, orders, unchecked);
    for (const violation of references.violations) lost.push(violation);
    if (lost.length > 0) return;
    const layout = new Layout(references);
    demands(layout, reportTo(lost));
    if (lost.length > 0) return;
    RULES.forEach(({ ofOrders }, at) => ofOrders?.(layout, reportTo(this.found[at])));
    addOrderTerms(this.terms, layout);
    for (const order of orders) table.completed(order, layout.completion(order));
    references.lots.forEach((lot, at) => table.resolved(unchecked.rows[at], lot));
    for (const flow of layout.flows) {
      const cost = transportCostOf(flow);
      if (cost === 0) continue;
      cached(this.transportCosts, unchecked.rows[references.lots.indexOf(flow.target)], () => []).push(cost);
    }
    for (const { lastLots } of references.orders.values()) lastLots.length = 0;
    this.onChecked(orders, unchecked);
  }
}

function emptyPiece(): Piece {
  return { lots: [], flows: [], rows: [] };
}
