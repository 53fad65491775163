import { WAITS } from "#model/machine";
import { cached, lookUp, sum } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import { readInputs } from "./inputs.js";
import { modeDetailsIn, StepModes } from "./modes.js";
import { isSingle, type Places } from "./places.js";
import { agreedValue, type Row } from "./row.js";
import { folded } from "./sheet.js";
import { Spellings } from "./spellings.js";
import { TimesReader, type StepTimes } from "./step-times.js";
import type { Stores } from "./stores.js";
import type { Table } from "./table.js";
import { isMeasure } from "./units.js";
import { specOf, type ColumnName } from "./vocabulary.js";

type Product = ScenarioInput["products"][number];
type Step = Product["steps"][number];
type Lag = NonNullable<Product["lags"]>[number];
export type StepRow = Row<"operations">;

export interface Routing extends Pick<Product, "steps" | "lags"> {
  /** The rows of each step. */
  rows: StepRow[][];
  /** All the rows that were meant for it, those that could not be read too. */
  sources?: StepRow[];
  /** The steps of an earlier routing, of which these are copies. */
  original?: Step[];
  /** Of a product's main routing: the others by id, and the name that the table gives this one. */
  alternatives?: Map<string, Routing>;
  name?: string;
  /** False if a fault has left it incomplete. */
  isSound: boolean;
}

/** What people write in the machine's place. */
export const NO_MACHINE = /^([-–—]|none|n\/a|NULL|keine?|ohne|wait(ing)?|warten|liegen|liegezeit)$/i;
export const OUTSIDE =
  /^(outside|external|extern|subcon(tract(ing|or|ed)?)?|outsourced|fremd|fremd(bearbeitung|leistung|vergabe|fertigung))$/i;
const TIMES = ["time_per_unit", "time_per_lot", "total_time"] as const;

/** Sorts the rows of one routing by step. A blank step repeats the row above. */
export class StepRows {
  readonly steps = new Map<string, StepRow[]>();
  readonly rows: StepRow[] = [];
  private readonly spellings = new Spellings();
  private last?: string;

  /** `follows` says that the row above belongs to the same routing. */
  add(row: StepRow, follows: boolean): void {
    const { steps } = this;
    this.rows.push(row);
    const isFirst = !follows || this.last === undefined;
    // A product or an order may have a row of its own, as a heading above its steps.
    if (isFirst && row.isBlank("step") && row.isBlank("machine") && TIMES.every((own) => row.isBlank(own))) return;
    let step = row.isBlank("step") && !isFirst ? this.last : this.spellings.of(row, "step", row.id("step"));
    if (step === undefined) return;
    const [number, earlier] = [row.cell("sequence")?.text, steps.get(step)?.[0].cell("sequence")?.text];
    if (number && earlier && number !== earlier) {
      step = `${step} (${number})`;
      row.note("step", "comes again under another sequence number, and so is a step of its own");
    } else if (steps.has(step) && this.last !== step) {
      if (row.table.name === "operations" && !number && Number.isNaN(Number(step))) {
        step = `${step} (${steps.size + 1})`;
        row.note("step", "comes again in its order, and so is a step of its own");
      } else
        row.note(
          "step",
          "is read as another machine for the step of this name further up; a new step needs a new name",
        );
    }
    this.last = step;
    cached(steps, step, () => []).push(row);
  }
}

/** Makes routings of a table's rows. */
export class StepReader {
  private readonly families = new Spellings();
  private readonly times: TimesReader;
  /** Of the columns that decide a routing. */
  private readonly positions: number[];
  /** By the text of their rows. Most orders of one part have the same steps. */
  private readonly known = new Map<string, { routing: Routing; ids: string[] }>();

  /** Without `places`, which could not be read, references to machines go unchecked. */
  constructor(
    private readonly table: Table<"operations">,
    private readonly places: Places | undefined,
    private readonly stores: Stores,
  ) {
    table.keepIf("time_unit", isMeasure);
    table.keepIf("outside", (text) => /^(x|y|j|1|yes|ja|tru|wahr)$/.test(folded(text)));
    // Planners also speak of a buffer of some hours or days.
    if (!table.isMapped("buffer") && table.measuresOf("buffer").some(({ minutes, unclear }) => minutes ?? unclear))
      table.drop("buffer");
    // Steps that have numbers of their own need no other, and a column that merely counts the rows must not split them.
    if (
      folded(table.heading("step")) === "step" ||
      table.rows.every((row) => /^\d*$/.test(table.cell(row, "step").text))
    )
      table.drop("sequence");
    if (!TIMES.some((column) => table.has(column))) table.lacks("time_per_unit", "is missing, and so is time_per_lot");
    this.times = new TimesReader(table);
    const { columns } = specOf("routings");
    const isSteps = (column: string): boolean =>
      (column in columns && !["order", "product", "position", "routing"].includes(column)) ||
      ["workshop", "total_time", "step_name"].includes(column);
    this.positions = table.columns.filter(isSteps).map((column) => table.positionOf(column));
  }

  /** `quantity` is that of the order, if the steps are one order's. */
  read(byStep: ReadonlyMap<string, StepRow[]>, quantity?: number): Routing {
    let key = this.table.has("total_time") ? String(quantity) : "";
    for (const [step, rows] of byStep)
      for (const { own } of rows) {
        key += `\n${step}`;
        for (const at of this.positions)
          key += `\t${own.cells[at]?.number ?? ""}|${own.cells[at]?.text ?? ""}${own.cells[at]?.unit ?? ""}`;
      }
    const known = this.known.get(key);
    if (!known) {
      const routing = this.readAfresh(byStep, quantity);
      const ids = new Map([...byStep].map(([id, rows]) => [rows, id]));
      if (routing.isSound) this.known.set(key, { routing, ids: routing.rows.map((rows) => lookUp(ids, rows)) });
      return routing;
    }
    const rows = known.ids.map((id) => lookUp(byStep, id));
    const steps = known.routing.steps.map((step, at) => rows[at][0].gives({ ...step }));
    return { ...known.routing, steps, rows, original: known.routing.steps };
  }

  private readAfresh(byStep: ReadonlyMap<string, StepRow[]>, quantity: number | undefined): Routing {
    const before = this.table.findings.faultCount;
    const ids = this.inSequence(byStep);
    const rows = ids.map((step) => lookUp(byStep, step));
    const steps = rows.map((own, at): Step => {
      const modes = this.modesOf(own, quantity);
      const step = { id: ids[at], ...modes, ...inputsOf(own, ids[at - 1], byStep) };
      return own[0].gives(Object.assign(step, this.detailsOf(own, Object.keys(modes.machines))));
    });
    const late = ids.findIndex((step, at) => Number(step) < Number(ids[at - 1]) && rows[at][0].isBlank("inputs"));
    if (late > 0) rows[late][0].note("step", "follows the step above it, though its number is lower");
    const lags = this.table.has("wait_after") ? this.addWaits(steps, rows) : [];
    const isSound = this.table.findings.faultCount === before && rows.length > 0;
    return { steps, ...(lags.length > 0 && { lags }), rows, isSound };
  }

  /** ERP systems name an operation in one column, and number it in another. Their lists come sorted in any way. */
  private inSequence(steps: ReadonlyMap<string, readonly StepRow[]>): string[] {
    const isList = this.table.name === "operations" || this.table.has("order");
    const numbered = [...steps].map(([id, [row]]) => ({
      id,
      number: row.amount("sequence") ?? (isList ? Number(/^(?:op ?|ag ?)?(\d+(?:\.\d+)?)$/i.exec(id)?.[1]) : NaN),
    }));
    if (numbered.every(({ number }) => number >= 0)) numbered.sort((a, b) => a.number - b.number);
    return numbered.map(({ id }) => id);
  }

  private modesOf(rows: readonly StepRow[], quantity: number | undefined): Pick<Step, "machines" | "size"> {
    const modes = new StepModes(this.places);
    const sizes = rows.map((row) => row.amount("size"));
    const size = sizes.find((own) => own !== undefined);
    rows.forEach((row, at) => {
      const isWait = this.isWait(row);
      const named = isWait ? [] : this.placesIn(row);
      const isAway = isWait || named.some((id) => this.places?.get(id).some((own) => this.places?.outside.has(own.id)));
      const mode = this.times.read(row, isAway, quantity);
      if (isWait) named.push(...this.waitIn(row, mode, rows.length));
      else if (!mode.timePerUnit && !mode.timePerLot && TIMES.every((column) => row.isBlank(column)))
        row.note("machine", "has no time, so it takes none");
      if (sizes[at] !== undefined && sizes[at] !== size) Object.assign(mode, { size: sizes[at] });
      Object.assign(mode, modeDetailsIn(row, this.stores));
      for (const place of named) {
        if (mode.setup && this.places && !this.places.get(place).some(isSingle))
          row.note("setup", "has no effect, since shared and batch machines have no setups; add it to time_per_lot");
        modes.add(row, place, mode);
      }
    });
    return { machines: modes.machines, ...(size !== undefined && { size }) };
  }

  private isWait(row: StepRow): boolean {
    const text = placeTextIn(row);
    return (text === "" || (!this.places?.has(text) && NO_MACHINE.test(text))) && !row.flag("outside");
  }

  /** A step without a machine is a wait, unless it looks like work whose machine was forgotten. */
  private waitIn(row: StepRow, { timePerUnit, timePerLot, setup }: StepTimes, rowCount: number): string[] {
    const isWork = timePerUnit || setup || (!timePerLot && row.isBlank("wait_after"));
    if (rowCount > 1) row.fault("machine", "is empty, though the step has other rows");
    else if (row.isBlank("machine") && isWork)
      row.fault("machine", 'is empty; name one, or for a wait write "-" and give its time in time_per_lot');
    else {
      row.note("machine", "names no machine, so the step is a wait");
      return [this.waitingPlace()];
    }
    return [];
  }

  private waitingPlace(): string {
    return this.places?.unlimited(WAITS.machine, WAITS.workshop, false) ?? WAITS.machine;
  }

  /** A cell may list several, as in "Lathe 1, Lathe 2". */
  private placesIn(row: StepRow): string[] {
    const { places } = this;
    const text = placeTextIn(row);
    if (places && (row.flag("outside") || (!places.has(text) && OUTSIDE.test(text)))) {
      if (places.has(text) && places.get(text).every(({ id }) => places.outside.has(id))) return [text];
      const isNamed = text !== "" && !NO_MACHINE.test(text) && !places.has(text);
      return [places.unlimited((isNamed && row.id("machine")) || "Outside", "Outside work", true)];
    }
    if (places?.has(text)) return [text];
    const listed = placesListedIn(text);
    if (listed.every((id) => places?.has(id))) return [...new Set(listed)];
    const place = row.reference(row.isBlank("machine") ? "workshop" : "machine", "machine or workshop", places);
    return place === undefined ? [] : [place];
  }

  private detailsOf(rows: readonly StepRow[], ids: readonly string[]): Partial<Step> {
    const { places } = this;
    const family = stepValue(rows, "family", (row) => this.families.of(row, "family", row.id("family")));
    const divisible = stepValue(rows, "divisible", (row) => row.flag("divisible"));
    const max = stepValue(rows, "max_lots", (row) => row.count("max_lots")) ?? 1;
    const share = stepValue(rows, "yield", yieldIn) ?? 1;
    // More lots than machines can only mean several on one, as when an order takes three loads of an oven.
    const perMachine = Math.ceil(max / (sum(ids, (place) => places?.get(place).length ?? 1) || 1));
    // Work may pause outside as on a single machine, but one value holds for all the step's machines.
    const others = places?.outside.size ? ids.flatMap((id) => places.get(id)).filter((own) => !isSingle(own)) : [];
    const isOutside = others.length > 0 && others.every(({ id }) => places?.outside.has(id));
    const pausable = stepValue(rows, "pausable", (row) => row.flag("pausable")) ?? (isOutside || undefined);
    const name = rows[0].cell("step_name")?.text;
    return {
      ...(name && { name }),
      ...(family && { family }),
      ...(divisible && { divisible }),
      ...(max > 1 && { lots: { max, ...(perMachine > 1 && { perMachine }) } }),
      ...(pausable !== undefined && { pausable }),
      ...(share < 1 && { yield: share }),
    };
  }

  /** A wait is a lag to the steps that follow. After the final step it is a step, so that the order ends with it. */
  private addWaits(steps: Step[], rows: StepRow[][]): Lag[] {
    return [...steps].flatMap(({ id: from, divisible }, at): Lag[] => {
      const min = stepValue(rows[at], "wait_after", (row) => this.times.waitAfter(row));
      if (!min) return [];
      const consumers = steps.filter(({ inputs }) => inputs?.some(({ step }) => step === from));
      if (consumers.length === 0) {
        const machines = { [this.waitingPlace()]: { timePerLot: min } };
        const wait = { id: `${from} (wait)`, machines, inputs: [{ step: from }], ...(divisible && { divisible }) };
        steps.push(rows[at][0].gives(wait));
        rows.push(rows[at]);
      }
      return consumers.map(({ id: to }) => rows[at][0].gives({ from, to, type: "end-start", min }));
    });
  }
}

/** A list may have a work centre for every operation, and a machine only for some. */
export function placeTextIn({ table, own }: StepRow): string {
  const { text } = table.cell(own, "machine");
  return text || (/^(work ?c|arbeitsplatz)/i.test(table.heading("workshop")) ? table.cell(own, "workshop").text : "");
}

export function placesListedIn(text: string): string[] {
  return text.split(/[,;/|]/).map((part) => part.trim());
}

/** A value of the step as a whole. Any of its rows may give it, and those that do must agree. */
function stepValue<T>(
  rows: readonly StepRow[],
  column: ColumnName<"operations">,
  read: (row: StepRow) => T | undefined,
): T | undefined {
  return agreedValue(rows, column, read, "a step has one value for all of its machines");
}

function yieldIn(row: StepRow): number | undefined {
  const share = row.share("yield", 1);
  if (share === undefined || (share >= 0.001 && share <= 1)) return share;
  return row.fault("yield", `expected the share of good units, such as 0.95 or 95 %, found ${row.cell("yield")?.text}`);
}

function inputsOf(
  rows: readonly StepRow[],
  above: string | undefined,
  steps: ReadonlyMap<string, unknown>,
): Pick<Step, "inputs"> {
  const given = stepValue(rows, "inputs", (row) => readInputs(row, steps)) ?? (above ? [{ step: above }] : []);
  const transferLots = stepValue(rows, "transfer_lots", (row) => row.count("transfer_lots")) ?? 1;
  if (given.length === 0 && transferLots > 1) rows[0].note("transfer_lots", "has no effect on a step without inputs");
  const buffer = stepValue(rows, "buffer", (row) => row.amount("buffer"));
  if (given.length === 0 && buffer !== undefined)
    rows[0].note("buffer", "has no effect on a step without inputs; it limits what waits in front of a step");
  const supply = { ...(transferLots > 1 && { transferLots }), ...(buffer !== undefined && { buffer }) };
  const inputs = given.map((input) => ({ ...input, ...supply }));
  return inputs.length > 0 ? { inputs } : {};
}
