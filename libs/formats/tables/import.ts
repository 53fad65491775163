import { buildProduct } from "#model/build-product";
import { groupBy } from "#model/collections";
import { InputError } from "#model/input-error";
import { parse } from "#model/parse";
import type { Product } from "#model/product";
import { SCENARIO_FORMAT, scenarioSchema, type ScenarioInput } from "#model/scenario";
import { buildShop, type Shop } from "#model/shop";
import type { Document } from "../document.js";
import type { Source } from "../source.js";
import { addHolidays, readShifts } from "./calendars.js";
import { gatherTables, type Tables } from "./gather.js";
import { addChangeovers, addMaintenance, readMachines, readRoutes } from "./machines.js";
import { settleNotation } from "./notation.js";
import type { TableOptions } from "./options.js";
import { readOrders, type OrderRow } from "./orders.js";
import { inTableWords } from "./provenance.js";
import { beginReading } from "./reading.js";
import { readRoutings, type Routing } from "./routings.js";
import { assumedOrigin, readSettings, startDayOf, warnOfPastSetting } from "./settings.js";
import { questionUnused } from "./unused.js";
import { TABLE_NAMES } from "./vocabulary.js";

/** Lateness counts most. A little weight on flow time keeps orders that have slack from lying about. */
const OBJECTIVE_WITH_DUE_DATES = { tardiness: 1, flowTime: 0.05 };

/** Makes a scenario of CSV files and workbooks, or throws a FileError with all that is wrong in them. */
export async function importTables(
  sources: readonly Source[],
  label: string,
  options: TableOptions = {},
): Promise<{ scenario: ScenarioInput; notes: string[]; tables: Document["tables"] }> {
  const reading = beginReading(options);
  const { findings } = reading;
  const tables = await gatherTables(sources, TABLE_NAMES, label, reading);
  const all = TABLE_NAMES.flatMap((table) => tables[table] ?? []);
  settleNotation(all, tables.routings?.has("divisible") ?? false);
  const settings = readSettings(tables.settings, options, reading);
  const { id, name, origin: givenOrigin, timeZone } = settings;
  Object.assign(reading, { timeZone, startDay: startDayOf(settings, tables.orders) });

  // Where a table could not be read, its ids are unknown, and references to them go unchecked.
  const calendars = tables.shifts || !tables.listed.has("shifts") ? readShifts(tables.shifts) : undefined;
  if (calendars) addHolidays(tables.holidays, calendars);
  const { workshops = [], places } = tables.machines ? readMachines(tables.machines, calendars) : {};
  const routings = tables.routings && readRoutings(tables.routings, places, orderedProducts(tables));
  const products = [...(routings?.values() ?? [])].map(({ product }) => product);
  const families = routings && new Set(products.flatMap(({ steps }) => steps.flatMap(({ family }) => family ?? [])));
  addChangeovers(tables.changeovers, places, families);
  addMaintenance(tables.maintenance, places);
  const routes = readRoutes(tables.routes, places);
  const built = routings && buildProducts(routings, workshops);
  const orders = (tables.orders ? readOrders(tables.orders, built) : []).map(({ order }) => order);
  all.forEach(questionUnused);
  findings.throwFaults();

  for (const table of all) table.noteColumns();
  warnOfPastSetting(settings, reading);
  const machines = workshops.flatMap((workshop) => workshop.machines);
  const used = new Set(machines.map(({ calendar }) => calendar));
  for (const calendar of calendars?.keys() ?? [])
    if (!used.has(calendar))
      findings.note(tables.shifts?.place() ?? { file: label }, `no machine has the calendar "${calendar}"`);
  const times = [
    ...orders.flatMap(({ release, due, deadline }) => [release, due, deadline]),
    ...machines.flatMap(({ blocked = [] }) => blocked.map(({ from }) => from)),
  ];
  const hasDates = Boolean(calendars?.size) || times.some((time) => typeof time === "string");
  const origin = givenOrigin ?? (hasDates ? assumedOrigin(orders, reading) : undefined);
  const mapping = reading.mapping.toData();
  const scenario: ScenarioInput = {
    format: SCENARIO_FORMAT,
    id,
    ...(name && { name }),
    clock: { unit: options.plant?.clock.unit ?? "minute", ...(origin && { origin }), timeZone: timeZone ?? "UTC" },
    ...(calendars?.size && { calendars: [...calendars.values()] }),
    workshops,
    ...(routes.length > 0 && { transport: { routes } }),
    products,
    orders,
    objective: orders.some(({ due }) => due !== undefined) ? OBJECTIVE_WITH_DUE_DATES : { makespan: 1 },
    ...(mapping && { tables: mapping }),
  };
  return {
    scenario,
    notes: findings.notes,
    tables: { placeOf: (path) => reading.provenance.placeOf(scenario, path), reword: inTableWords },
  };
}

/** Reads a table of further orders for a plant. Its dates are local to that plant. */
export async function importOrders(
  source: Source,
  shop: Shop,
  options: TableOptions = {},
): Promise<{ orders: OrderRow[]; notes: string[] }> {
  const { clock } = shop.scenario;
  const reading = {
    ...beginReading({ ...options, plant: shop.scenario }),
    isRunning: true,
    timeZone: clock.timeZone,
    startDay: startDayOf(clock),
  };
  const { findings } = reading;
  const { orders: table } = await gatherTables([source], ["orders"], source.name, reading);
  const hasFractions = shop.scenario.products.some(({ steps }) => steps.some(({ divisible }) => divisible));
  if (table) settleNotation([table], hasFractions);
  const orders = table ? readOrders(table, shop.products) : [];
  if (table) questionUnused(table);
  findings.throwFaults();
  table?.noteColumns();
  return { orders, notes: findings.notes };
}

function orderedProducts({ orders }: Tables): Set<string> {
  return new Set(orders?.rows.map((row) => orders.cell(row, "product").text));
}

/** Has the model judge each routing by itself, so that every cycle and loose end is reported, and in its row. */
function buildProducts(
  routings: ReadonlyMap<string, Routing>,
  workshops: ScenarioInput["workshops"],
): Map<string, Product | undefined> {
  const bare = workshops.map((own) => ({ id: own.id, machines: own.machines.map(({ id }) => ({ id })) }));
  const machines =
    bare.length > 0 ? buildShop({ format: SCENARIO_FORMAT, id: "-", workshops: bare, products: [] }).machines : [];
  const places = new Map([...groupBy(machines, ({ id }) => id), ...groupBy(machines, ({ workshop }) => workshop)]);
  const build = ({ product, rows, isSound }: Routing): Product | undefined => {
    try {
      return isSound && places.size > 0
        ? buildProduct(parse(scenarioSchema.shape.products.unwrap().element, product), places, [])
        : undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [, step = rows.length - 1, key = "inputs"] = error.path;
      return rows[Number(step)][0].fault(
        key === "inputs" ? "inputs" : "step",
        `in "${product.id}", ${error.reason.replace(/^needs/, "the routing needs")}`,
      );
    }
  };
  return new Map([...routings].map(([id, routing]) => [id, build(routing)]));
}
