import { ALWAYS, type Calendar } from "#model/calendar";
import { cached, groupBy, least } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Order } from "#model/order";
import { setupCost, setupTime, type Mode, type Product, type Step } from "#model/product";
import { openRoutings } from "#model/routing-choice";
import { withAlternatives } from "#model/routings";
import { productOf, type Shop } from "#model/shop";
import type { Option } from "../capacity/bookings.js";
import { staffable } from "../capacity/staffable.js";
import type { Problem } from "../problem.js";

/** By the products, which the variants of a shop that differ only in seed or orders share. */
const tables = new WeakMap<Shop["products"], Options>();

/** The options of some products, each built when first needed. */
export class Options {
  readonly all: Option[] = [];
  private readonly byMode = new Map<Mode, Option>();
  /** By length and value. */
  private readonly evenTables: Map<number, Float64Array>[] = [];
  private readonly families: Map<string | undefined, number>[];

  private constructor(shop: Shop, products: Iterable<Product>) {
    this.families = shop.machines.map(() => new Map([[undefined, 0]]));
    for (const { steps } of products) {
      for (const { modes, family } of steps) for (const { machine } of modes.values()) this.number(machine, family);
    }
  }

  /** A shop's own table if that will do. What belongs to single orders would only pile up in it. */
  static of({ shop, orders, history, fixed }: Problem): Options {
    const prepared = ({ id }: Machine): string | undefined => history.lastLots.get(id)?.family;
    if (orders.every(({ steps, progress }) => !steps && !progress) && !fixed.lots.some(({ figures }) => figures)) {
      const shared = cached(
        tables,
        shop.products,
        () => new Options(shop, [...shop.products.values()].flatMap(withAlternatives)),
      );
      if (shop.machines.every((machine) => shared.families[machine.index].has(prepared(machine)))) return shared;
    }
    const own = new Options(shop, routingsFor(shop, orders));
    for (const machine of shop.machines) own.number(machine, prepared(machine));
    return own;
  }

  familyOn(machine: Machine, family: string | undefined): number {
    return this.families[machine.index].get(family) ?? 0;
  }

  for(mode: Mode): Option {
    const known = this.byMode.get(mode);
    if (known) return known;
    const setupTimes = this.tableOf(mode, setupTime);
    let leastSetup = Infinity;
    for (let family = 0; family < setupTimes.length; family++) leastSetup = Math.min(leastSetup, setupTimes[family]);
    const option: Option = {
      index: this.all.length,
      mode,
      machine: mode.machine,
      family: this.familyOn(mode.machine, mode.step.family),
      setupTimes,
      setupCosts: this.tableOf(mode, setupCost),
      leastSetup,
    };
    this.all.push(option);
    this.byMode.set(mode, option);
    return option;
  }

  /** By the family that the machine is prepared for. Most tables hold one value throughout, and those are shared. */
  private tableOf(mode: Mode, valueOf: (mode: Mode, prepared: string | undefined) => number): Float64Array {
    const families = this.families[mode.machine.index];
    const first = valueOf(mode, undefined);
    const even = (this.evenTables[families.size] ??= new Map<number, Float64Array>());
    let table = even.get(first);
    if (!table) even.set(first, (table = new Float64Array(families.size).fill(first)));
    if (mode.step.family === undefined) return table;
    const shared = table;
    for (const [family, index] of families) {
      const value = valueOf(mode, family);
      if (value === first) continue;
      if (table === shared) table = shared.slice();
      table[index] = value;
    }
    return table;
  }

  private number({ index }: Machine, family: string | undefined): void {
    const known = this.families[index];
    if (!known.has(family)) known.set(family, known.size);
  }
}

/** Those that the orders are on, or may take. */
function routingsFor(shop: Shop, orders: readonly Order[]): Set<Product> {
  const all = shop.routings.haveAlternatives
    ? orders.flatMap((order) => [order, ...openRoutings(shop, order)])
    : orders;
  return new Set(all.map((order) => productOf(shop, order)));
}

/** The largest lot that fits the machine, the plant's people and tools and, if it may not pause, a shift. Below 0 if none does. */
export function largestLot(mode: Mode, setup: number = mode.setup): number {
  return isForbiddenAlone(mode) ? -1 : Math.min(mostByCapacity(mode), mostByShift(mode, setup));
}

/**
 * The setup that a mode must be able to staff. That is its own; but where nobody can do that, a plan from scratch may
 * still run it after a lot that spares it most of it.
 */
export function setupToStaff({ shop, orders, mayMiss }: Problem, mode: Mode): number {
  const isStaffed = (own: Mode): boolean => own.setup <= staffable(own).setup;
  if (mayMiss || mode.step.family === undefined || isStaffed(mode)) return mode.setup;
  const steps = [...routingsFor(shop, orders)].flatMap((product) => product.steps);
  const there = steps.flatMap((step) => step.modesOn.get(mode.machine.id) ?? []);
  const canBegin =
    there.some(isStaffed) ||
    orders.some(({ progress }) => progress?.some(({ machine }) => machine === mode.machine.id));
  return canBegin ? least(there, ({ step }) => setupTime(mode, step.family)) : mode.setup;
}

export function takesLot(mode: Mode, quantity: number): boolean {
  return largestLot(mode) >= quantity - 1e-9;
}

/** The ways in which a step can run a lot of this size. */
export function modesFor({ modes }: Step, quantity: number): Mode[] {
  const fitting: Mode[] = [];
  for (const mode of modes.values()) if (takesLot(mode, quantity)) fitting.push(mode);
  return fitting;
}

/** The calendar that most of these options work by. */
export function commonCalendar(options: readonly Option[]): Calendar {
  const groups = [...groupBy(options, ({ mode }) => mode.calendar)];
  return groups.sort((a, b) => b[1].length - a[1].length)[0]?.[0] ?? ALWAYS;
}

export function isForbiddenAlone({ machine, step }: Mode): boolean {
  for (const families of machine.forbidden) if (families.length === 1 && families[0] === step.family) return true;
  return false;
}

export function mostByCapacity({ machine, size }: Mode): number {
  return machine.capacity / size;
}

export function mostByShift(mode: Mode, setup: number = mode.setup): number {
  const { calendar, pausable, timePerLot, timePerUnit } = mode;
  const { run, setup: longestSetup } = staffable(mode);
  const room = (pausable ? run : Math.min(run, calendar.longestStretch)) - timePerLot;
  if (room < 0 || setup > longestSetup) return -1;
  return timePerUnit > 0 ? room / timePerUnit : Infinity;
}
