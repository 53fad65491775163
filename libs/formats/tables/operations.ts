// A flat list, as ERP systems export it: one row for each operation of each work order.
import { cached, groupBy } from "#model/collections";
import { readWorkCentres } from "./machines.js";
import { readingsOf } from "./numbers.js";
import { orderIdsOf } from "./order-ids.js";
import { isOfOrders, statusIn, type Entry } from "./orders.js";
import type { Places } from "./places.js";
import { ALL, doneIn, type Done, type Good } from "./progress.js";
import { rowsOf } from "./row.js";
import { folded, type Cell } from "./sheet.js";
import { Spellings } from "./spellings.js";
import { saysPerUnit } from "./step-times.js";
import { NO_MACHINE, OUTSIDE, placesListedIn, placeTextIn, StepReader, StepRows, type StepRow } from "./steps.js";
import type { Stores } from "./stores.js";
import type { Table } from "./table.js";
import { combined } from "./units.js";

const RUNNING =
  /^(running|in (progress|process|work|arbeit|bearbeitung)|started|active|läuft|begonnen|gestartet|progress)$/i;
/** Minutes. If a list's middle operation would take longer than a working week, its times are hardly for each unit. */
const LONGEST_USUAL_RUN = 40 * 60;

/** Lists the orders with their rows and states. A blank order repeats the row above. */
export function listOperations(table: Table<"operations">, known: ReadonlySet<string>): Map<string, Entry> {
  const idOf = orderIdsOf(table, known);
  const entries = new Map<string, Entry>();
  const spellings = new Spellings();
  let id: string | undefined;
  for (const [at, row] of rowsOf(table).entries()) {
    if (at === 0 || !row.isBlank("order")) id = spellings.of(row, "order", idOf(row));
    const own = id;
    if (own !== undefined)
      cached(entries, own, (): Entry => ({ id: own, rows: [], status: "open", done: [] })).rows.push(row);
  }
  const all = [...entries.values()];
  // A bare "description" may be the part's.
  const isVague =
    table.has("step_name") && !table.isMapped("step_name") && !/op|step|gang/i.test(table.heading("step_name"));
  if (isVague && isOfOrders(all, table.positionOf("step_name"))) table.drop("step_name");
  // SAP calls the good units of an operation its yield.
  const areCounts = !table.isMapped("yield") && !table.has("done") && !/%/.test(table.heading("yield"));
  if (areCounts && table.rows.some((row) => /^(0|[2-9]|[1-9]\d+)$/.test(table.cell(row, "yield").text))) {
    const ways = `${table.reading.wording.column("operations", "done", table.heading("yield"))}, or add "(%)" to the header`;
    const place = { ...table.place(table.header, "yield"), columns: table.offer() };
    table.findings.fault(place, `can be the good units so far or a share of good units; ${ways}`);
    table.drop("yield");
  }
  for (const entry of all) entry.status = statusOf(entry.rows);
  return entries;
}

/** A state may be the order's, in all its rows or in the first, or each operation's own. */
function statusOf(rows: readonly StepRow[]): Entry["status"] {
  const whole = rows.map((row) => statusIn(row.cell("order_status")?.text ?? "")).find((own) => own !== "open");
  const operations = rows.filter((row) => !row.isBlank("step") || !row.isBlank("machine"));
  const heading = rows.find((row) => !operations.includes(row) && !row.isBlank("status"));
  const states = (heading ? [heading] : operations).map((row) => statusIn(row.cell("status")?.text ?? ""));
  if (whole || states.length === 0 || states.includes("open")) return whole ?? "open";
  return states.includes("closed") ? "closed" : "cancelled";
}

/** Adds the work centres that the open orders name and the plant lacks. `calendar` is for those whose rows name none. */
export function addWorkCentres(
  entries: Iterable<Entry>,
  places: Places,
  calendars: ReadonlyMap<string, unknown> | undefined,
  calendar: string | undefined,
): void {
  const rows = [...entries].flatMap((entry) => (entry.status === "open" ? entry.rows : []));
  const byText = groupBy(
    rows.filter((row) => !row.flag("outside")),
    placeTextIn,
  );
  const workshops = new Set(
    rows.flatMap((row) => {
      const [machine, workshop] = ["machine", "workshop"].map((column) => row.table.cell(row.own, column).text);
      return machine && machine !== workshop ? [workshop] : [];
    }),
  );
  const isKnown = (text: string): boolean => places.has(text) || byText.has(text);
  const isNew = (text: string): boolean =>
    text !== "" &&
    !places.has(text) &&
    !(workshops.has(text) && byText.get(text)?.every((row) => row.isBlank("machine"))) &&
    !NO_MACHINE.test(text) &&
    !OUTSIDE.test(text) &&
    !(/[,;/|]/.test(text) && placesListedIn(text).every(isKnown));
  const groups = [...byText].filter(([text]) => isNew(text)).map(([id, own]) => ({ id, rows: own }));
  readWorkCentres(groups, places, calendars, calendar);
}

/** Gives each open order its steps, and what is done of them. */
export function readOperations(
  table: Table<"operations">,
  entries: Iterable<Entry>,
  places: Places | undefined,
  stores: Stores,
): void {
  const reader = new StepReader(table, places, stores);
  const taken = new Set<string>();
  for (const entry of entries) {
    if (entry.status !== "open") continue;
    const grouped = new StepRows();
    for (const row of entry.rows) {
      if (statusIn(row.cell("status")?.text ?? "") !== "cancelled") grouped.add(row, true);
      else row.note("status", "the operation is left out, being cancelled");
    }
    if (grouped.steps.size === 0) entry.rows[0].fault("step", `the order "${entry.id}" has no operations`);
    entry.routing = reader.read(grouped.steps, entry.spec?.quantity);
    const running = [...grouped.steps.values()].flatMap((rows) => rows.filter(isRunning));
    // "In progress" in every row is said of the order, and tells nothing of where it is.
    const current = running.length === 1 ? running[0] : undefined;
    for (const [step, rows] of grouped.steps) {
      const done = doneOf(step, rows, entry.spec?.quantity ?? 0);
      const machine = current && rows.includes(current) ? machineOf(current, places, taken) : undefined;
      if (done.good || machine) entry.done.push({ ...done, machine });
    }
  }
}

function isRunning(row: StepRow): boolean {
  return RUNNING.test(row.cell("status")?.text ?? "");
}

/** The machine that an operation is under way on, if the row leaves no doubt and no other has claimed it. */
function machineOf(row: StepRow, places: Places | undefined, taken: Set<string>): string | undefined {
  const [machine, other] = places?.get(placeTextIn(row)) ?? [];
  if (machine && !other && !taken.has(machine.id) && machine.kind !== "batch") {
    if (machine.kind !== "shared") taken.add(machine.id);
    return machine.id;
  }
  row.note("status", "does not settle which machine has the operation now, so its rest is planned afresh");
  return undefined;
}

function doneOf(step: string, rows: readonly StepRow[], quantity: number): Done {
  const goodIn = (row: StepRow): Good => {
    if (statusIn(row.cell("status")?.text ?? "") === "closed") return ALL;
    const open = row.table.has("done") ? undefined : row.amount("open");
    return open === undefined ? (doneIn(row, "done") ?? 0) : open === 0 ? ALL : Math.max(0, quantity - open);
  };
  const goods = rows.map(goodIn);
  const share = goods.find((good) => typeof good === "object");
  // The machines of one operation each count their own units, but what is open is the operation's.
  const counts = goods.filter((good) => typeof good === "number");
  const units = rows[0].table.has("done") ? counts.reduce((a, b) => a + b, 0) : Math.max(0, ...counts);
  return { row: rows[0], step, good: share ?? units };
}

/**
 * In such a list, "run time" may be for a unit or for the order's whole quantity. Two orders of one part show which, and
 * the plant remembers it.
 */
export function settleTimeBasis(table: Table<"operations">, entries: Iterable<Entry>): void {
  if (!table.has("time_per_unit") || table.has("total_time") || saysPerUnit(table)) return;
  const numberIn = ({ number, text }: Cell): number =>
    number ?? readingsOf(text)[table.decimal ?? "point"] ?? readingsOf(text).comma ?? 0;
  const samples = [...entries].flatMap(({ rows }) => {
    const of = (column: string): Cell | undefined =>
      rows.map((row) => table.cell(row.own, column)).find(({ text }) => text);
    const [product, quantity] = [of("product")?.text, numberIn(of("quantity") ?? { text: "" })];
    return rows.flatMap(({ own }) => {
      const [step, machine, time] = ["step", "machine", "time_per_unit"].map((column) => table.cell(own, column));
      const isWork =
        machine.text !== "" && !/\/|\b(per|pro|je)\b/.test(time.text) && numberIn(time) > 0 && quantity > 0;
      return isWork
        ? [{ key: product && `${product}\n${step.text}\n${machine.text}`, quantity, time: numberIn(time) }]
        : [];
    });
  });
  if (samples.every(({ quantity }) => quantity === 1)) return;
  const votes = { time_per_unit: 0, total_time: 0 };
  for (const [key, [first, ...others]] of groupBy(samples, (sample) => sample.key))
    for (const { quantity, time } of key ? others.filter((own) => own.quantity !== first.quantity) : []) {
      if (time === first.time) votes.time_per_unit++;
      else if (Math.abs((time / quantity) * (first.quantity / first.time) - 1) < 0.02) votes.total_time++;
    }
  const [header, { findings, mapping, wording }] = [table.heading("time_per_unit"), table.reading];
  const place = table.place(table.header, "time_per_unit");
  if (votes.time_per_unit + votes.total_time > 0) {
    const column = votes.total_time > votes.time_per_unit ? "total_time" : "time_per_unit";
    if (column === "total_time") table.rename("time_per_unit", column);
    return mapping.remember("operations", header, column);
  }
  const runs = samples.map(({ quantity, time }) => quantity * time).sort((a, b) => a - b);
  const usual = runs[runs.length >> 1] * (combined(table.measuresOf("time_per_unit")).minutes ?? 1);
  const asTotal = `if it is for the whole quantity, ${wording.column("operations", "total_time", header)}`;
  if (/run|machine|process|bearbeitung|maschine|lauf/.test(folded(header)) && usual <= LONGEST_USUAL_RUN)
    return findings.note(place, `is read as the time for one unit; ${asTotal}`);
  const asUnit = `if it is for one unit, ${wording.column("operations", "time_per_unit", header)}`;
  findings.fault({ ...place, columns: table.offer() }, `does not say what its times are for: ${asUnit}; ${asTotal}`);
}
