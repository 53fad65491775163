import { SCENARIO_FORMAT, type ScenarioInput } from "#model/scenario";
import type { Document } from "../document.js";
import type { ColumnOffer } from "../file-error.js";
import type { Source } from "../source.js";
import { mainRoutingsIn, readBook, type Book } from "./book.js";
import { addHolidays, readShifts } from "./calendars.js";
import { noteColumns } from "./column-notes.js";
import { gatherTables } from "./gather.js";
import { addChangeovers, addMaintenance, readMachines, readRoutes } from "./machines.js";
import { settleNotation } from "./notation.js";
import { objectiveOf, stepsIn } from "./objective.js";
import type { TableOptions } from "./options.js";
import { readOvertime } from "./overtime-table.js";
import { Places } from "./places.js";
import { inTableWords } from "./provenance.js";
import { beginReading } from "./reading.js";
import { assumedOrigin, readSettings, startDayOf, warnOfPastSetting } from "./settings.js";
import type { Routing } from "./steps.js";
import { Stores } from "./stores.js";
import { questionUnused } from "./unused.js";

/** Makes a scenario of CSV files and workbooks, or throws a FileError with all that is wrong in them. */
export async function importTables(
  sources: readonly Source[],
  label: string,
  options: TableOptions = {},
): Promise<{ scenario: ScenarioInput; notes: string[]; columns: ColumnOffer[]; tables: Document["tables"] }> {
  const reading = beginReading(options);
  const { findings } = reading;
  const tables = await gatherTables(sources, label, reading);
  settleNotation(tables.all, false);
  const settings = readSettings(tables.settings, options, reading);
  const { id, name, origin: givenOrigin, timeZone } = settings;
  Object.assign(reading, { timeZone, startDay: startDayOf(settings, tables.orders ?? tables.operations) });

  // Where a table could not be read, its ids are unknown, and references to them go unchecked.
  const calendars = tables.shifts || !tables.listed.has("shifts") ? readShifts(tables.shifts) : undefined;
  if (calendars) addHolidays(tables.holidays, calendars);
  const stores = Stores.read(tables, calendars);
  const { resources = [], materials = [] } = stores;
  // A list of operations brings its own machines, unless a table lists them.
  const bringsMachines = tables.listed.has("operations") && !tables.listed.has("machines");
  const places = bringsMachines ? new Places() : tables.machines && readMachines(tables.machines, calendars, stores);
  const usual = calendars?.size === 1 ? [...calendars.keys()][0] : undefined;
  const book = readBook(tables, {
    places,
    stores,
    newCentres: bringsMachines ? { calendars, calendar: usual } : undefined,
  });
  const orders = book.entries.flatMap(({ status, spec }) => (status === "open" && spec ? [spec] : []));
  const products = productsOf(book);
  const steps = stepsIn({ products, orders });
  const families =
    book.products || tables.operations ? new Set(steps.flatMap(({ family }) => family ?? [])) : undefined;
  const known = tables.operations || !bringsMachines ? places : undefined;
  addChangeovers(tables.changeovers, known, families);
  addMaintenance(tables.maintenance, known);
  const routes = readRoutes(tables.routes, known);
  const overtime = readOvertime(tables.overtime, stores.resources && known, resources);
  const workshops = places?.added ?? [];
  if (tables.operations && workshops.length === 0 && findings.faultCount === 0)
    findings.fault(tables.operations.place(), "has no open operations, and so no machines");
  tables.all.forEach(questionUnused);
  findings.throwFaults();

  for (const { status, rows } of book.entries) {
    const text = rows[0].cell("status")?.text;
    if (status !== "open")
      rows[0].note(text ? "status" : "order", `left out, being ${text && tables.orders ? `"${text}"` : status}`);
  }
  for (const table of tables.all) noteColumns(table, table === book.table ? book.labels : []);
  if (bringsMachines && !calendars?.size)
    findings.note(
      { file: "" },
      "the machines work around the clock; a table of shifts beside the list gives them their hours",
    );
  warnOfPastSetting(settings, reading);
  const machines = workshops.flatMap((workshop) => workshop.machines);
  const used = new Set([...machines, ...resources].map(({ calendar }) => calendar));
  for (const calendar of calendars?.keys() ?? [])
    if (!used.has(calendar))
      findings.note(tables.shifts?.place() ?? { file: label }, `no machine has the calendar "${calendar}"`);
  const receipts = materials.flatMap((own) => own.receipts ?? []);
  const times = [
    ...orders.flatMap(({ release, due, deadline }) => [release, due, deadline]),
    ...machines.flatMap(({ blocked = [] }) => blocked.map(({ from }) => from)),
    ...resources.flatMap(({ absent = [] }) => absent.map(({ from }) => from)),
    ...receipts.map(({ at }) => at),
    ...overtime.map(({ from }) => from),
  ];
  const hasDates = Boolean(calendars?.size) || times.some((time) => typeof time === "string");
  const origin = givenOrigin ?? (hasDates ? assumedOrigin(orders, reading) : undefined);
  for (const receipt of receipts.filter(({ at }) => typeof at === "string" && at < (origin ?? "").slice(0, 10)))
    findings.note(
      reading.provenance.placeOf(receipt, ["date"]) ?? { file: label },
      "lies before the plan's start, so it counts as in stock; if it is overdue, give its new date",
    );
  const mapping = reading.mapping.toData([...(places?.outside ?? [])], mainRoutingsIn(book.products));
  const scenario: ScenarioInput = {
    format: SCENARIO_FORMAT,
    id,
    ...(name && { name }),
    clock: { unit: options.plant?.clock.unit ?? "minute", ...(origin && { origin }), timeZone: timeZone ?? "UTC" },
    ...(calendars?.size && { calendars: [...calendars.values()] }),
    workshops,
    ...(routes.length > 0 && { transport: { routes } }),
    ...(resources.length > 0 && { resources: [...resources] }),
    ...(materials.length > 0 && { materials: [...materials] }),
    ...(overtime.length > 0 && { overtime }),
    products,
    orders,
    objective: objectiveOf({ products, orders, workshops, overtime }, settings, reading),
    ...(settings.interest ? { interest: settings.interest } : {}),
    ...(mapping && { tables: mapping }),
  };
  return {
    scenario,
    notes: findings.notes,
    columns: tables.all.map((table) => table.offer()),
    tables: { placeOf: (path) => reading.provenance.placeOf(scenario, path), reword: inTableWords },
  };
}

/** From a list of operations, each part gets the steps of its first order, so that new orders and quotes can name it. */
function productsOf({ products, entries }: Book): ScenarioInput["products"] {
  const routings = new Map(products);
  for (const { spec, routing } of products ? [] : entries)
    if (spec?.product && routing && !routings.has(spec.product)) routings.set(spec.product, routing);
  return [...routings].map((entry) => {
    const { alternatives } = entry[1];
    return { ...specOf(entry), ...(alternatives && { alternatives: [...alternatives].map(specOf) }) };
  });
}

function specOf([id, { steps, lags }]: [string, Routing]): Pick<Routing, "steps" | "lags"> & { id: string } {
  return { id, steps, ...(lags && { lags }) };
}
