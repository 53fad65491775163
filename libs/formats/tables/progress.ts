import { DAY_MS } from "#model/clock";
import type { Product, Step } from "#model/product";
import type { ProgressSpec } from "#model/scenario";
import { workOf } from "#model/work";
import { dateReadings, momentOfSerial } from "./dates.js";
import { readingsOf } from "./numbers.js";
import { orderNamedIn } from "./order-ids.js";
import type { Places } from "./places.js";
import { rowsOf, tidy, unknownId, type Row } from "./row.js";
import { folded, quoted } from "./sheet.js";
import type { Table } from "./table.js";
import { isMeasure } from "./units.js";
import type { ColumnName, TableName } from "./vocabulary.js";

/** A number of good units, or a share of all that are wanted. */
export type Good = number | { share: number };

/** What one row says is done of one step. */
export interface Done {
  readonly row: Row<"operations"> | Row<"progress">;
  /** By default the final one. */
  readonly step?: string;
  readonly good: Good;
  /** The order has come to this step, so those before it are finished. */
  readonly isReached?: boolean;
  readonly machine?: string;
  readonly remaining?: number;
}

export const ALL: Good = { share: 1 };
const YES = /^(x|y|j|yes|ja|tru|wahr|ok|all|alle|done|completed?|finished|fertig|erledigt)$/;
const NO = /^(n|no|nein|false|falsch|open|offen|)$/;

/** Whether the text is a count, a share, a yes or a no. */
export function isDoneText(text: string): boolean {
  const isNumber = readingsOf(text).point !== undefined || readingsOf(text).comma !== undefined;
  return isNumber ? Object.keys(dateReadings(text)).length === 0 : YES.test(folded(text)) || NO.test(folded(text));
}

/** Reads 40, "50 %", "yes", a tick, or the date on which the step was finished. */
export function doneIn<Name extends TableName>(row: Row<Name>, column: ColumnName<Name>): Good | undefined {
  const cell = row.cell(column);
  if (!cell || cell.text === "0") return cell && 0;
  const { table } = row;
  const captions = table.captionsOf(column).join(" ");
  if (/%|percent|prozent/i.test(captions) || cell.unit === "%" || cell.text.endsWith("%")) {
    const share = row.share(column, 0);
    return share === undefined ? undefined : { share: Math.min(1, share) };
  }
  if (cell.text === "1" && table.hasOnlyBits(column) && !/qty|quant|menge|good|pcs|stk|units/i.test(captions)) {
    if (/yes|ja/i.test(captions)) return ALL;
    return row.fault(column, '1 can be one unit or all of them; add "(pcs)" or "(yes/no)" to the header');
  }
  if (!cell.shows && /^\d+$/.test(cell.text) && cell.text.length !== 8) return row.amount(column);
  if (/^[✓✔☑]/.test(cell.text) || YES.test(folded(cell.text))) return ALL;
  if (NO.test(folded(cell.text))) return 0;
  const moments = cell.shows?.startsWith("date")
    ? [momentOfSerial(cell.number ?? 0)]
    : Object.values(dateReadings(cell.text));
  const today = Math.max(table.reading.startDay, Date.now() / DAY_MS) + 1;
  if (moments.some(({ day }) => day <= today)) return ALL;
  if (moments.length > 0)
    return row.fault(column, `${cell.text} lies ahead, so the work cannot have been finished then`);
  if (/\d/.test(cell.text)) return row.amount(column);
  return row.fault(column, `expected the number of good units, or yes or no, found ${quoted(cell.text)}`);
}

/** Adds the rows of a progress table to their orders. A blank order repeats the row above. */
export function readProgress(
  table: Table<"progress">,
  orders: ReadonlyMap<string, { done: Done[] }> | undefined,
  places: Places | undefined,
): void {
  table.keepIf("time_unit", isMeasure);
  let id: string | undefined;
  for (const [at, row] of rowsOf(table).entries()) {
    if (at === 0 || !row.isBlank("order")) id = orderNamedIn(row, orders);
    const step = row.id("step");
    const good = row.isBlank("good") && !row.isBlank("machine") ? 0 : doneIn(row, "good");
    const machine = row.reference("machine", "machine", places);
    const remaining = row.duration("remaining", [row.measure("time_unit"), ...table.measuresOf("remaining")]);
    // A faulty row is kept too, since its faults belong to its order.
    if (id !== undefined) orders?.get(id)?.done.push({ row, step: step ?? "", good: good ?? 0, machine, remaining });
  }
}

/** An order's `progress`, in the order of its steps. */
export function progressOf(done: readonly Done[], product: Product, quantity: number): ProgressSpec[] {
  const order = { quantity };
  const specs = new Map<Step, ProgressSpec>();
  const rows = new Map<Step, number>();
  for (const { row: given, step: id, good, isReached, machine, remaining } of done) {
    const row = given as Row<"progress">;
    const step = id === undefined ? product.steps.at(-1) : product.stepById.get(id);
    if (!step) {
      if (id) row.fault("step", () => unknownId("step", id, product.stepById));
      continue;
    }
    if (rows.has(step)) row.fault("step", `the step "${step.id}" of this order is in row ${rows.get(step)} already`);
    rows.set(step, row.number);
    const { wanted } = workOf(order, step);
    const share = typeof good === "number" ? good : tidy(good.share * wanted);
    const units = typeof good === "number" || step.divisible ? share : Math.floor(share);
    const underWay = units < wanted && { ...(machine && { machine }), ...(remaining !== undefined && { remaining }) };
    if (units > 0 || machine || remaining) specs.set(step, row.gives({ step: step.id, good: units, ...underWay }));
    const before = isReached ? upstreamOf(step) : [];
    if (before.length > 0) row.note("step", "is where the order stands, so the steps before it count as finished");
    for (const own of before) if (!specs.has(own)) specs.set(own, { step: own.id, good: workOf(order, own).wanted });
  }
  return product.steps.flatMap((step) => specs.get(step) ?? []);
}

function upstreamOf(step: Step): Step[] {
  const found = new Set([step]);
  for (const own of found) for (const { from } of own.inputs) found.add(from);
  return [...found].slice(1);
}
