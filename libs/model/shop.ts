import { buildProduct, type Places } from "./build-product.js";
import { Clock } from "./clock.js";
import { byId, cached, groupBy, lookUp } from "./collections.js";
import { InputError, reading, requireUniqueIds, resolveId } from "./input-error.js";
import { requireLinks } from "./links.js";
import { buildMachine, type Machine } from "./machine.js";
import { buildOrder, fractionalStep, type Order } from "./order.js";
import { Offers, Overtime } from "./overtime.js";
import { parse } from "./parse.js";
import { lotId } from "./lot-id.js";
import { modeWith, type Figures, type Mode, type Product } from "./product.js";
import { Routings, type Routed } from "./routings.js";
import { scenarioSchema, type DemandSpec, type Scenario } from "./scenario.js";
import { Supplies } from "./supplies.js";
import { Transport } from "./transport.js";
import { workOf } from "./work.js";

/** A valid scenario with every reference resolved. To send one to a thread, send its `scenario`. */
export interface Shop {
  readonly scenario: Scenario;
  readonly clock: Clock;
  /** Its machines and crews work the overtime that is bought here. `withOvertime` gives the shop of other purchases. */
  readonly overtime: Overtime;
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
export function shopOf(scenario: Scenario, bought?: readonly string[]): Shop {
  return assemble(scenario, new Overtime(new Offers(scenario, new Clock(scenario.clock)), bought));
}

const VARIANTS_KEPT = 12;
/** By the ids of what is bought, the one used last at the end. */
const variants = new WeakMap<Offers, Map<string, Shop>>();

/** The same shop with just these offers bought, and those that are agreed. */
export function withOvertime(shop: Shop, ids: Iterable<string> = []): Shop {
  if (!shop.overtime.isOffered) return shop;
  const { scenario, orders, transport } = shop;
  const overtime = new Overtime(shop.overtime.offers, ids);
  const key = JSON.stringify(overtime.ids);
  if (key === JSON.stringify(shop.overtime.ids)) return shop;
  const known = cached(variants, overtime.offers, () => new Map<string, Shop>());
  const variant = known.get(key) ?? assemble({ ...scenario, orders: undefined }, overtime);
  known.delete(key);
  if (known.set(key, variant).size > VARIANTS_KEPT) known.delete([...known.keys()][0]);
  return { ...variant, scenario, orders, transport };
}

/** The shop with all offers bought. What it has no time for, no plan has. */
export function withAllOvertime(shop: Shop): Shop {
  return withOvertime(shop, shop.overtime.offers.byId.keys());
}

function assemble(scenario: Scenario, overtime: Overtime): Shop {
  const { clock } = overtime.offers;
  const machines = buildMachines(scenario, clock, overtime);
  const places: Places = new Map([...groupBy(machines, ({ id }) => id), ...groupBy(machines, (m) => m.workshop)]);
  const supplies = new Supplies(scenario, clock, overtime, places.keys());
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
  const machineById = byId(machines);
  return { scenario, clock, overtime, machines, machineById, supplies, products, routings, transport, orders };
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

function buildMachines({ workshops }: Scenario, clock: Clock, overtime: Overtime): Machine[] {
  const ids = new Set<string>();
  requireUniqueIds(workshops, ["workshops"], ids);
  const machines: Machine[] = [];
  workshops.forEach((workshop, at) => {
    const path = ["workshops", at, "machines"];
    requireUniqueIds(workshop.machines, path, ids);
    workshop.machines.forEach((spec, index) => {
      const position = { index: machines.length, workshop: workshop.id };
      machines.push(buildMachine(spec, position, clock, overtime, [...path, index]));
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
