import { cached, countUpTo } from "#model/collections";
import { takenBy, type Material } from "#model/material";
import type { Mode } from "#model/product";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { OFF_LIST, type Bookings } from "./bookings.js";
import type { CapacityRule, Premises, Supply } from "./capacity.js";
import { layersFor } from "./layers.js";
import type { Placement } from "./placement.js";
import { Sequence } from "./sequence.js";

/** A lack of less than this is the rounding of sums. */
export const CRUMB = TOLERANCE / 10;
/** A lot that waits for a receipt might have had the share of one of so many lots ahead of it. */
const RIVALS = 6;

/** Materials. In a schedule, waiting helps only where there are receipts; whether there is enough in the end is for its budgets. */
export const stockRule: CapacityRule = ({ supplies }, lots, premises) => {
  if (supplies.materials.length === 0) return undefined;
  const stocks = new Map<Material, Stock>();
  const edited = new Set<Stock>();
  if (!premises.modes) {
    const columns = new StockColumns(lots, 0);
    const stockOf = (material: Material): Stock =>
      cached(stocks, material, () => new Stock(lots, columns, material, premises, edited));
    return { suppliesOf: ({ uses }) => uses.map(({ material }) => stockOf(material)) };
  }
  const mayBeLate = (material: Material): boolean =>
    material.receipts.length > 0 &&
    (premises.mostOf?.(material) ?? Infinity) > material.supplied[0] - premises.taken(material.id);
  const groups = premises.modes
    .filter(({ uses }) => uses.length > 0)
    .map(({ uses }) => uses.map(({ material }) => material).filter(mayBeLate));
  for (const [material, columns] of layersFor(groups, () => new StockColumns(lots, lots.status.length)))
    stocks.set(material, new Stock(lots, columns, material, premises, edited));
  if (stocks.size === 0) return undefined;
  return {
    suppliesOf: ({ uses }) => uses.flatMap(({ material }) => stocks.get(material) ?? []),
    catchUp: () => {
      if (edited.size === 0) return;
      for (const stock of edited) stock.catchUp();
      edited.clear();
    },
    rekey: () => stocks.forEach((stock) => stock.rekey()),
  };
};

/** What stocks keep by free lot. Those that no lot uses together can share one. */
class StockColumns {
  /** The stock whose sequence the lot is in, and its neighbours there. */
  readonly machine: Int32Array;
  readonly before: Int32Array;
  readonly after: Int32Array;
  readonly amount: Float64Array;
  /** What it takes together with the free lots ahead of it. */
  readonly total: Float64Array;
  /** How many receipts have come when it starts. */
  readonly stage: Int32Array;
  readonly hasWaited: Int32Array;
  stocks = 0;

  constructor(lots: Bookings, size: number) {
    this.machine = lots.ints(size, -1);
    this.before = lots.ints(size, OFF_LIST);
    this.after = lots.ints(size, OFF_LIST);
    this.amount = lots.floats(size);
    this.total = lots.floats(size);
    this.stage = lots.ints(size, 0);
    this.hasWaited = lots.ints(size, 0);
  }
}

/**
 * One material. A free lot starts once the receipts cover it and all lots ahead of it, and leave each fixed lot its share.
 * Time is counted in stages: stage n lasts from the n-th receipt to the next.
 */
class Stock implements Supply {
  private readonly index: number;
  private readonly sequence: Sequence;
  /** By stage: what the free lots take, and the fixed ones. Fixed lots are never part of a trial change. */
  private readonly drawn: Float64Array;
  private readonly fixedDrawn: Float64Array;
  private readonly fixed = new Map<number, { stage: number; amount: number }>();
  /** By stage: what the fixed lots leave from then on. Undefined after they have changed. */
  private left: number[] | undefined;
  /** 1 while new keys have left a lot that starts before its turn. It harms nobody until another moves up. */
  private readonly isOutOfTurn: Int32Array;
  /** The range of keys in which lots have come or gone since the totals were added up. */
  private editedFrom = Infinity;
  private editedTo = -Infinity;
  /** The placing in which it last put a lot off. */
  private putOffIn = -1;

  constructor(
    private readonly lots: Bookings,
    private readonly columns: StockColumns,
    private readonly material: Material,
    private readonly premises: Premises,
    private readonly edited: Set<Stock>,
  ) {
    const { machine, before, after } = columns;
    const index = (this.index = columns.stocks++);
    const [first, last] = [lots.ints(index + 1, -1), lots.ints(index + 1, -1)];
    this.sequence = new Sequence(lots, { machine, before, after, first, last }, index);
    this.drawn = lots.floats(material.supplied.length);
    this.fixedDrawn = new Float64Array(material.supplied.length);
    this.isOutOfTurn = lots.ints(1, 0);
  }

  earliest(lot: Placement): void {
    const { receipts } = this.material;
    const isNew = lot.slot < 0 || (lot.seeksGap && !this.sequence.has(lot.slot));
    const stage = isNew ? this.stageBesideAll(this.amountOfLoad(lot)) : this.stageFor(this.totalOf(lot));
    // A schedule keeps finite times, and counts the lack against its budgets.
    if (stage > receipts.length && lot.slot < 0) lot.isUnserved = true;
    const time = stage === 0 ? -Infinity : receipts[Math.min(stage, receipts.length) - 1];
    if (!(time > lot.start + NOISE)) return;
    lot.runFrom(time);
    this.putOffIn = lot.placing;
  }

  book(lot: number): void {
    const { lots, columns } = this;
    const [amount, stage] = [this.amountOf(lots.optionOf(lot).mode, lots.quantity[lot]), this.stageAt(lots.start[lot])];
    if (!lots.isFree(lot)) {
      if (this.premises.hasTaken(lot)) return;
      this.fixed.set(lot, { stage, amount });
      this.fixedDrawn[stage] += amount;
      this.left = undefined;
      return;
    }
    lots.setInt(columns.machine, lot, this.index);
    lots.set(columns.amount, lot, amount);
    lots.setInt(columns.stage, lot, stage);
    lots.set(this.drawn, stage, this.drawn[stage] + amount);
    this.sequence.insert(lot);
    this.noteEdit(lot);
  }

  rebook(lot: number, placed: Placement): void {
    const { lots, drawn } = this;
    const { amount, stage, hasWaited } = this.columns;
    const [waits, now] = [Number(this.putOffIn === placed.placing), this.stageAt(placed.start)];
    if (waits !== hasWaited[lot]) lots.setInt(hasWaited, lot, waits);
    if (now === stage[lot]) return;
    lots.set(drawn, stage[lot], drawn[stage[lot]] - amount[lot]);
    lots.set(drawn, now, drawn[now] + amount[lot]);
    lots.setInt(stage, lot, now);
    this.restoreTurns();
  }

  release(lot: number): void {
    const { lots, drawn, sequence } = this;
    const { amount, stage } = this.columns;
    if (sequence.has(lot)) {
      lots.set(drawn, stage[lot], drawn[stage[lot]] - amount[lot]);
      sequence.remove(lot);
      this.noteEdit(lot);
      return;
    }
    const booking = this.fixed.get(lot);
    if (!booking) return;
    this.fixed.delete(lot);
    this.fixedDrawn[booking.stage] -= booking.amount;
    this.left = undefined;
  }

  awaitedBy(lot: number): readonly number[] {
    const { key } = this.lots;
    const { before, hasWaited } = this.columns;
    const rivals: number[] = [];
    if (!this.sequence.has(lot) || !hasWaited[lot]) return rivals;
    for (let ahead = before[lot]; ahead >= 0 && rivals.length < RIVALS; ahead = before[ahead])
      if (key[ahead] < key[lot] && this.columns.stage[ahead] < this.columns.stage[lot]) rivals.push(ahead);
    return rivals;
  }

  /** A receipt comes when it does, whatever the other lots do. */
  causeOf(): number {
    return -1;
  }

  /** Adds the totals up again, and wakes the lots that now draw on another receipt. */
  catchUp(): void {
    const { lots, sequence } = this;
    const { amount, total, after, before } = this.columns;
    let ahead = sequence.lastUpTo(this.editedFrom);
    while (ahead >= 0 && lots.key[ahead] >= this.editedFrom) ahead = before[ahead];
    let sum = ahead < 0 ? 0 : total[ahead];
    for (let lot = sequence.next(ahead); lot >= 0; lot = after[lot]) {
      sum += amount[lot];
      lots.work += 0.05;
      if (Math.abs(sum - total[lot]) < NOISE / 100 && lots.key[lot] > this.editedTo) break;
      if (this.stageFor(sum) !== this.stageFor(total[lot])) lots.wake(lot);
      lots.set(total, lot, sum);
    }
    [this.editedFrom, this.editedTo] = [Infinity, -Infinity];
    this.restoreTurns();
  }

  rekey(): void {
    const { lots, sequence } = this;
    const { amount, total, after } = this.columns;
    const all: number[] = [];
    for (let lot = sequence.next(-1); lot >= 0; lot = after[lot]) all.push(lot);
    sequence.lineUp(all.sort((a, b) => lots.key[a] - lots.key[b] || lots.machine[a] - lots.machine[b]));
    let sum = 0;
    for (const lot of all) total[lot] = sum += amount[lot];
    this.isOutOfTurn[0] = Number(all.some((lot) => this.startsTooSoon(lot)));
  }

  private restoreTurns(): void {
    const { lots, sequence } = this;
    if (!this.isOutOfTurn[0]) return;
    lots.setInt(this.isOutOfTurn, 0, 0);
    for (let lot = sequence.next(-1); lot >= 0; lot = sequence.after[lot]) if (this.startsTooSoon(lot)) lots.wake(lot);
  }

  private startsTooSoon(lot: number): boolean {
    const { stage, total } = this.columns;
    return stage[lot] < Math.min(this.material.receipts.length, this.stageFor(total[lot]));
  }

  private noteEdit(lot: number): void {
    this.editedFrom = Math.min(this.editedFrom, this.lots.key[lot]);
    this.editedTo = Math.max(this.editedTo, this.lots.key[lot]);
    this.edited.add(this);
  }

  private amountOf({ uses }: Mode, quantity: number): number {
    for (const use of uses) if (use.material === this.material) return takenBy(use, quantity);
    return 0;
  }

  private amountOfLoad({ option, quantity, mates }: Placement): number {
    let amount = this.amountOf(option.mode, quantity);
    for (let at = 0; at < mates.size; at++) amount += this.amountOf(mates.modes[at], mates.quantities[at]);
    return amount;
  }

  /** The total up to a booked lot, or up to the last of its load. */
  private totalOf({ slot, key, option, mates }: Placement): number {
    const { lots } = this;
    const { total, before } = this.columns;
    if (mates.size === 0) return total[slot];
    let last = this.sequence.lastUpTo(key);
    while (last >= 0 && lots.key[last] === key && lots.machine[last] !== option.machine.index) last = before[last];
    return last >= 0 && lots.key[last] === key ? total[last] : -Infinity;
  }

  private stageAt(time: number): number {
    return countUpTo(this.material.receipts, time + NOISE);
  }

  /** The first stage from which the fixed lots leave this much; one past the last if they never do. */
  private stageFor(total: number): number {
    return countUpTo((this.left ??= this.leftByFixed()), total - CRUMB);
  }

  private leftByFixed(): number[] {
    let taken = this.taken;
    const left = this.material.supplied.map((supplied, stage) => supplied - (taken += this.fixedDrawn[stage]));
    for (let stage = left.length - 2; stage >= 0; stage--) left[stage] = Math.min(left[stage], left[stage + 1]);
    return left;
  }

  /** Likewise for what all booked lots leave. */
  private stageBesideAll(amount: number): number {
    const { supplied } = this.material;
    let taken = this.taken + amount;
    let first = 0;
    for (let stage = 0; stage < supplied.length; stage++) {
      taken += this.drawn[stage] + this.fixedDrawn[stage];
      if (taken >= supplied[stage] + CRUMB) first = stage + 1;
    }
    return first;
  }

  private get taken(): number {
    return this.premises.taken(this.material.id);
  }
}
