import { buildProduct, type Places } from "./build-product.js";
import type { Calendar } from "./calendar.js";
import { Clock } from "./clock.js";
import { byId, groupBy, lookUp } from "./collections.js";
import { InputError, reading, requireUniqueIds, resolveId } from "./input-error.js";
import { requireLinks } from "./links.js";
import { buildMachine, type Machine } from "./machine.js";
import { buildOrder, fractionalStep, type Order } from "./order.js";
import { parse } from "./parse.js";
import { lotId } from "./lot-id.js";
import { modeWith, type Figures, type Mode, type Product } from "./product.js";
import { Routings, type Routed } from "./routings.js";
import { scenarioSchema, type DemandSpec, type Scenario } from "./scenario.js";
import { ShiftCalendar } from "./shift-calendar.js";
import { Supplies } from "./supplies.js";
import { Transport } from "./transport.js";
import { workOf } from "./work.js";

/** A valid scenario with every reference resolved. To send one to a thread, send its `scenario`. */
export interface Shop {
  readonly scenario: Scenario;
  readonly clock: Clock;
  readonly machines: readonly Machine[];
  readonly machineById: ReadonlyMap<string, Machine>;
  readonly supplies: Supplies;
  readonly products: ReadonlyMap<string, Product>;
  readonly routings: Routings;
  readonly transport: Transport;
  /** The orders that the scenario lists. */
  readonly orders: readonly Order[];
}

/** Throws an InputError unless the data is a valid scenario. */
export function buildShop(data: unknown): Shop {
  return reading(data, () => shopOf(parse(scenarioSchema, data)));
}

/** For a scenario whose shape is known to be right, such as that of another shop. */
export function shopOf(scenario: Scenario): Shop {
  const clock = new Clock(scenario.clock);
  const calendars = buildCalendars(scenario, clock);
  const machines = buildMachines(scenario, clock, calendars);
  const places: Places = new Map([...groupBy(machines, ({ id }) => id), ...groupBy(machines, (m) => m.workshop)]);
  const supplies = new Supplies(scenario, clock, calendars, places.keys());
  scenario.workshops.forEach((workshop, at) =>
    workshop.machines.forEach((spec, index) => supplies.require(spec, ["workshops", at, "machines", index])),
  );
  requireUniqueIds(scenario.products, ["products"]);
  const products = byId(
    scenario.products.map((spec, index) => buildProduct(spec, places, supplies, ["products", index])),
  );
  checkRoutes(scenario, places, products);
  if (scenario.simulation.demand) checkDemand(scenario.simulation.demand, products);
  requireUniqueIds(scenario.orders ?? [], ["orders"]);
  const routings = new Routings(products, places, supplies);
  const orders = (scenario.orders ?? []).map((spec, index) => buildOrder(spec, { clock, routings }, ["orders", index]));
  requireLinks(orders, byId(orders), (index) => ["orders", index]);
  const transport = new Transport(scenario.transport, machines.length);
  return { scenario, clock, machines, machineById: byId(machines), supplies, products, routings, transport, orders };
}

/** An order's routing: its own steps, or else its product's. */
export function productOf(shop: Shop, order: Routed): Product {
  return shop.routings.of(order);
}

/**
 * How a lot of the order runs, given that its step can run on its machine. Of a step that `progress` has under way,
 * the first lot is the one that is; any other makes up for scrap or a change, and runs as usual.
 */
export function modeOf(shop: Shop, order: Order, lot: Located): Mode {
  return routedMode(shop, productOf(shop, order), order, lot);
}

type Located = { id?: string; step: string; machine: string; mode?: number; figures?: Figures };

/** The same for those who have the order's routing at hand. */
export function routedMode(shop: Shop, { stepById }: Product, order: Order, lot: Located): Mode {
  const step = lookUp(stepById, lot.step);
  if (lot.figures) return modeWith(lot.figures, step, lookUp(shop.machineById, lot.machine), shop.supplies);
  const underWay = order.progress && workOf(order, step).underWay;
  if (underWay?.machine.id === lot.machine && lot.id === lotId(order.id, step.id, 1)) return underWay;
  return lookUp(step.modesOn, lot.machine)[lot.mode ?? 0];
}

function buildCalendars({ calendars: specs = [] }: Scenario, clock: Clock): Map<string, Calendar> {
  requireUniqueIds(specs, ["calendars"]);
  return new Map(specs.map((spec, index) => [spec.id, new ShiftCalendar(spec, clock, ["calendars", index])]));
}

function buildMachines({ workshops }: Scenario, clock: Clock, calendars: ReadonlyMap<string, Calendar>): Machine[] {
  const ids = new Set<string>();
  requireUniqueIds(workshops, ["workshops"], ids);
  const machines: Machine[] = [];
  workshops.forEach((workshop, at) => {
    const path = ["workshops", at, "machines"];
    requireUniqueIds(workshop.machines, path, ids);
    workshop.machines.forEach((spec, index) => {
      const position = { index: machines.length, workshop: workshop.id };
      machines.push(buildMachine(spec, position, clock, calendars, [...path, index]));
    });
  });
  return machines;
}

function checkRoutes({ transport }: Scenario, places: Places, products: ReadonlyMap<string, Product>): void {
  transport.routes?.forEach(({ from, to, product, minQuantity = 0, maxQuantity = Infinity }, index) => {
    const path = ["transport", "routes", index];
    resolveId(places, "machine or workshop", from, [...path, "from"]);
    resolveId(places, "machine or workshop", to, [...path, "to"]);
    if (product !== undefined) resolveId(products, "product", product, [...path, "product"]);
    if (maxQuantity > 0 && maxQuantity < minQuantity) {
      throw new InputError([...path, "maxQuantity"], `${maxQuantity} is less than minQuantity ${minQuantity}`);
    }
  });
}

function checkDemand(demand: DemandSpec, products: ReadonlyMap<string, Product>): void {
  demand.products.forEach(({ product: id, quantity: [min, max] }, index) => {
    const path = ["simulation", "demand", "products", index];
    const product = resolveId(products, "product", id, [...path, "product"]);
    if (max < min) throw new InputError([...path, "quantity"], `the range runs from ${min} down to ${max}`);
    const step = fractionalStep(product, min);
    if (step) throw new InputError([...path, "quantity", 0], `${min} gives step "${step.id}" a fractional demand`);
  });
}
