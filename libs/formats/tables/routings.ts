import { cached, lookUp, sum } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import { readInputs } from "./inputs.js";
import type { Places } from "./machines.js";
import { rowsOf, tidy, type Row } from "./row.js";
import { folded } from "./sheet.js";
import { Spellings } from "./spellings.js";
import type { Table } from "./table.js";
import { isMeasure, namesUnit, type Measure } from "./units.js";
import type { ColumnName } from "./vocabulary.js";

type Product = ScenarioInput["products"][number];
type Step = Product["steps"][number];
type Mode = Step["machines"][string];
type RoutingRow = Row<"routings">;

export interface Routing {
  product: Product;
  /** The rows of each step. */
  rows: RoutingRow[][];
  /** False if a fault has left it incomplete. */
  isSound: boolean;
}

/** `ordered` has the products that orders ask for. */
export function readRoutings(
  table: Table<"routings">,
  places: Places | undefined,
  ordered: ReadonlySet<string>,
): Map<string, Routing> {
  table.keepIf("time_unit", isMeasure);
  // Steps that have numbers of their own need no other, and a column that merely counts the rows must not split them.
  if (folded(table.heading("step")) === "step" || table.rows.every((row) => /^\d*$/.test(table.cell(row, "step").text)))
    table.drop("sequence");
  if (!table.has("time_per_unit") && !table.has("time_per_lot"))
    table.lacks("time_per_unit", "is missing, and so is time_per_lot");
  const families = new Spellings();
  const routings = new Map<string, Routing>();
  for (const [id, steps] of groupRows(table, ordered)) {
    const before = table.findings.faultCount;
    const ids = inSequence(steps);
    const rows = ids.map((step) => lookUp(steps, step));
    const product = {
      id,
      steps: rows.map((own, at): Step => {
        const modes = modesOf(own, places);
        return own[0].gives({
          id: ids[at],
          ...modes,
          ...inputsOf(own, ids[at - 1], steps),
          ...detailsOf(own, modes, places, families),
        });
      }),
    };
    const late = ids.findIndex((step, at) => Number(step) < Number(ids[at - 1]) && rows[at][0].isBlank("inputs"));
    if (late > 0) rows[late][0].note("step", "follows the step above it, though its number is lower");
    routings.set(id, { product, rows, isSound: table.findings.faultCount === before && rows.length > 0 });
  }
  return routings;
}

/** By product, then by step. A blank product or step repeats the row above. */
function groupRows(table: Table<"routings">, ordered: ReadonlySet<string>): Map<string, Map<string, RoutingRow[]>> {
  const products = new Map<string, Map<string, RoutingRow[]>>();
  const spellings = new Spellings();
  const stepSpellings = new Map<string, Spellings>();
  const lastSteps = new Map<string, string>();
  let [product, step]: (string | undefined)[] = [];
  for (const row of rowsOf(table)) {
    const above: string | undefined = product;
    if (!row.isBlank("product") || !product)
      product = spellings.of(row, "product", row.id("product"), (id) => ordered.has(id));
    if (product === undefined) continue;
    const steps = cached(products, product, () => new Map<string, RoutingRow[]>());
    if (product !== above) step = undefined;
    // A product may have a row of its own, as a heading above its steps.
    if (!step && (["step", "machine", "time_per_unit", "time_per_lot"] as const).every((own) => row.isBlank(own)))
      continue;
    if (!row.isBlank("step") || !step)
      step = cached(stepSpellings, product, () => new Spellings()).of(row, "step", row.id("step"));
    if (step === undefined) continue;
    const [number, earlier] = [row, steps.get(step)?.[0]].map((own) => own?.cell("sequence")?.text);
    if (number && earlier && number !== earlier) {
      step = `${step} (${number})`;
      row.note("step", "comes again under another sequence number, and so is a step of its own");
    }
    if (steps.has(step) && lastSteps.get(product) !== step)
      row.note("step", "is read as another machine for the step of this name further up; a new step needs a new name");
    lastSteps.set(product, step);
    cached(steps, step, () => []).push(row);
  }
  for (const [id, steps] of products) if (steps.size === 0) table.findings.fault(table.place(), `"${id}" has no steps`);
  return products;
}

/** ERP systems name an operation in one column, and number it in another. */
function inSequence(steps: ReadonlyMap<string, readonly RoutingRow[]>): string[] {
  const numbered = [...steps].map(([id, [row]]) => ({ id, number: row.amount("sequence") ?? NaN }));
  if (numbered.every(({ number }) => number >= 0)) numbered.sort((a, b) => a.number - b.number);
  return numbered.map(({ id }) => id);
}

/** A cell may list several, as in "Lathe 1, Lathe 2". */
function placesIn(row: RoutingRow, places: Places | undefined): string[] {
  const text = row.table.cell(row.own, "machine").text;
  const listed = text.split(/[,;/|]/).map((part) => part.trim());
  if (!places?.has(text) && listed.every((id) => places?.has(id))) return listed;
  const place = row.reference("machine", "machine or workshop", places);
  return place === undefined ? [] : [place];
}

function modesOf(rows: readonly RoutingRow[], places: Places | undefined): Pick<Step, "machines" | "size"> {
  const modes = new Map<string, Mode>();
  const sizes = rows.map((row) => row.amount("size"));
  const size = sizes.find((own) => own !== undefined);
  rows.forEach((row, at) => {
    const mode = { ...timesOf(row), ...(sizes[at] !== undefined && sizes[at] !== size && { size: sizes[at] }) };
    for (const place of placesIn(row, places)) {
      if (modes.has(place))
        row.fault("machine", `the step has a row for "${place}" already; a new step needs a new name`);
      if (mode.setup && places?.get(place)?.every(({ kind }) => kind))
        row.note("setup", "has no effect, since shared and batch machines have no setups; add it to time_per_lot");
      modes.set(place, mode);
    }
  });
  return { machines: Object.fromEntries(modes), ...(size !== undefined && { size }) };
}

function timesOf(row: RoutingRow): Mode {
  const { table } = row;
  const [unit, setupUnit] = [row.measure("time_unit"), row.measure("setup_unit")];
  // The row's unit is that of its time per unit. Other times take it only where their headers name none.
  const plain: Measure = unit.isRate ? {} : { minutes: unit.minutes };
  const around = (column: ColumnName<"routings">): Measure[] => {
    const captions = table.measuresOf(column);
    return captions.slice(0, -1).some(namesUnit) ? captions : [plain, ...captions];
  };
  const times = { unit: 0, lot: 0 };
  const first = row.span("time_per_unit", [unit, ...table.measuresOf("time_per_unit")]);
  const second = row.span("time_per_lot", around("time_per_lot"));
  const per = first?.time ? row.positive("per") : undefined;
  if (first?.per && per && per !== 1 && per !== first.per)
    row.fault("per", `is ${per}, but the time is given for ${first.per} units`);
  if (first && (first.basis === "lot" || row.flag("fixed_time"))) times.lot += first.time;
  else if (first) times.unit += first.time / (first.per ?? (first.isRate ? 1 : per) ?? 1);
  if (second) times[second.basis ?? "lot"] += second.time / (second.per ?? 1);
  const setup = row.duration("setup", [setupUnit, ...around("setup")]);
  if (row.isBlank("time_per_unit") && row.isBlank("time_per_lot")) row.note("machine", "has no time, so it takes none");
  return {
    ...(times.unit > 0 && { timePerUnit: tidy(times.unit) }),
    ...(times.lot > 0 && { timePerLot: tidy(times.lot) }),
    ...(setup && { setup }),
  };
}

/** A value of the step as a whole. Any of its rows may give it, and those that do must agree. */
function stepValue<T>(
  rows: readonly RoutingRow[],
  column: ColumnName<"routings">,
  read: (row: RoutingRow) => T | undefined,
): T | undefined {
  let first: { value: T; row: number } | undefined;
  for (const row of rows) {
    const value = row.isBlank(column) ? undefined : read(row);
    if (value === undefined) continue;
    first ??= { value, row: row.number };
    if (JSON.stringify(value) !== JSON.stringify(first.value))
      row.fault(column, `differs from row ${first.row}, but a step has one value for all of its machines`);
  }
  return first?.value;
}

function inputsOf(
  rows: readonly RoutingRow[],
  above: string | undefined,
  steps: ReadonlyMap<string, unknown>,
): Pick<Step, "inputs"> {
  const given = stepValue(rows, "inputs", (row) => readInputs(row, steps)) ?? (above ? [{ step: above }] : []);
  const transferLots = stepValue(rows, "transfer_lots", (row) => row.count("transfer_lots")) ?? 1;
  if (given.length === 0 && transferLots > 1) rows[0].note("transfer_lots", "has no effect on a step without inputs");
  const inputs = given.map((input) => ({ ...input, ...(transferLots > 1 && { transferLots }) }));
  return inputs.length > 0 ? { inputs } : {};
}

function detailsOf(
  rows: readonly RoutingRow[],
  { machines }: Pick<Step, "machines">,
  places: Places | undefined,
  families: Spellings,
): Pick<Step, "family" | "lots" | "divisible"> {
  const family = stepValue(rows, "family", (row) => families.of(row, "family", row.id("family")));
  const divisible = stepValue(rows, "divisible", (row) => row.flag("divisible"));
  const max = stepValue(rows, "max_lots", (row) => row.count("max_lots")) ?? 1;
  // More lots than machines can only mean several on one, as when an order takes three loads of an oven.
  const perMachine = Math.ceil(max / (sum(Object.keys(machines), (place) => places?.get(place)?.length ?? 1) || 1));
  return {
    ...(family && { family }),
    ...(divisible && { divisible }),
    ...(max > 1 && { lots: { max, ...(perMachine > 1 && { perMachine }) } }),
  };
}
