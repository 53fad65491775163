import { cached } from "#model/collections";
import { dateUnitIn } from "./bare-dates.js";
import { keyOf, type Choices } from "./mapping.js";
import { folded, MAX_COLUMNS, type SheetRow } from "./sheet.js";
import { measureIn, namesUnit, timeDescribedBy } from "./units.js";
import { namesOf, specOf, type TableName } from "./vocabulary.js";
import { roleOf, wordsOf } from "./words.js";

/** Titles and export details can push the header down, but not further than this. */
const ROWS_SEARCHED = 50;
const LONGEST_HEADER = 120;
/** A header that only describes a column comes after all that name it. */
const DESCRIBED = 900;

export interface Header {
  /** Its position among the sheet's rows. */
  readonly index: number;
  /** By column name, from 0. */
  readonly positions: Map<string, number>;
}

/** The row that names most of the table's columns. */
export function findHeader(rows: readonly SheetRow[], table: TableName, choices: Choices): Header {
  if (fits.size > TEXTS_KEPT) fits.clear();
  let best: Header | undefined;
  const required = Object.entries(specOf(table).columns).filter(([, spec]) => spec.required);
  const searched = rows.slice(0, ROWS_SEARCHED);
  for (const [index, row] of searched.entries()) {
    const positions = columnsIn(row, rows.at(index + 1), table, choices);
    if (positions.size > (best?.positions.size ?? 0)) best = { index, positions };
    // A title can name a column or two by chance, but not all that the table needs and more.
    if (positions.size > 2 && required.every(([column]) => positions.has(column))) break;
  }
  if (best) return best;
  // With no header known, the first full row is the likeliest, and the one to offer for mapping.
  const widths = searched.map(({ cells }) => cells.filter((cell) => cell?.text).length);
  return { index: widths.indexOf(Math.max(...widths)), positions: new Map() };
}

/** Gives each column the header that fits it best, and no header to two columns. */
function columnsIn(
  { cells }: SheetRow,
  below: SheetRow | undefined,
  table: TableName,
  choices: Choices,
): Map<string, number> {
  const matches: { column: string; position: number; rank: number }[] = [];
  const mapped = [...choices.meanings.keys()];
  cells.slice(0, MAX_COLUMNS).forEach((cell, position) => {
    if (!cell?.text || cell.text.length > LONGEST_HEADER) return;
    const meaning = mapped.length > 0 ? choices.meanings.get(keyOf(cell.text))?.column : undefined;
    if (meaning !== undefined) {
      if (Object.hasOwn(specOf(table).columns, meaning) && !choices.without.has(meaning))
        matches.push({ column: meaning, position, rank: -1 - mapped.indexOf(keyOf(cell.text)) });
      return;
    }
    // Odoo's "id" is a key of its database, which no other table refers to.
    if (below?.cells[position]?.text.startsWith("__export__.") || /^[\d.,:/-]+$/.test(cell.text)) return;
    for (const { column, rank } of cached(fits, `${table} ${cell.text}`, () => fitsOf(cell.text, table)))
      if (!choices.without.has(column)) matches.push({ column, position, rank });
  });
  const positions = new Map<string, number>();
  const taken = new Set<number>();
  for (const { column, position } of matches.sort((a, b) => a.rank - b.rank)) {
    if (positions.has(column) || taken.has(position)) continue;
    positions.set(column, position);
    taken.add(position);
  }
  return positions;
}

const TEXTS_KEPT = 5000;
/** The same cells are tried as headers for each delimiter, and in each upload. */
const fits = new Map<string, Fit[]>();

/** A column that a header may stand for. The lowest rank fits best. */
interface Fit {
  column: string;
  rank: number;
}

function fitsOf(header: string, table: TableName): Fit[] {
  const found: Fit[] = [];
  const readings = readingsOf(header);
  const described = timeDescribedBy(header);
  const tries = {
    duration: [...readings, withoutUnit(header)],
    date: [...readings, ...withoutDateUnit(header)],
  };
  Object.entries(specOf(table).columns).forEach(([column, { kind }], order) => {
    // A capacity is a load, not hours or a rate. An order's weight says how much it matters, not what it weighs.
    if (column === "capacity" && namesUnit(measureIn(header)) && !/\bm\d?\b|m[²³]/.test(header)) return;
    if (column === "weight" && /\b(kg|g|t|lbs?)\b/i.test(header)) return;
    // "Time (per lot)" is not the "time" that it would be without its brackets.
    if (
      column === "time_per_unit" &&
      described !== undefined &&
      described !== column &&
      !/^time.per.unit/i.test(header)
    )
      return;
    const ranks = ranksOf(table, column);
    const tried = kind === "duration" || kind === "date" ? tries[kind] : readings;
    const at = tried.findIndex((reading) => ranks.has(reading));
    if (at < 0 && described !== column) return;
    const rank = at < 0 ? DESCRIBED : (ranks.get(tried[at]) ?? 0) + (kind === "date" && at > 2 ? DESCRIBED / 2 : 0);
    // A column's own name goes first. But a lone "deadline" is the due date, and a lone "sequence" the step.
    const isOwnName = rank === 0 && !["deadline", "sequence", "position", "due_time"].includes(column);
    found.push({ column, rank: (isOwnName ? 0 : (order + 1) * 1000) + rank + at / 10 });
  });
  return found;
}

const rankings = new Map<string, Map<string, number>>();

function ranksOf(table: TableName, column: string): Map<string, number> {
  return cached(rankings, `${table}.${column}`, () => {
    const names = namesOf(column, specOf(table).columns[column]);
    return new Map(names.map((name, rank): [string, number] => [folded(name), rank]).reverse());
  });
}

/**
 * What a header may stand for, most literal first. ERPNext adds the child table in brackets, Odoo writes paths such as
 * "Operations/Work Center/Name", and SAP puts the database table in front.
 */
function readingsOf(header: string): string[] {
  const bare = header.replace(/\(.*?\)|\[.*?\]/g, "").replace(/^[A-Z]{4,5}[-~.](?=[A-Z\d]{5,6}$)/, "");
  const path = bare.replace(/\/(external id|display name|name|id)$/i, "").split("/");
  return [header, bare, path.length > 1 && !/^op|^work|^attend/i.test(path[0]) ? bare : (path.at(-1) ?? "")].map(
    folded,
  );
}

/** "Setup in hours", "setup_min" and "SetupHrs" are "setup". "Setup cost per hour" is not. */
function withoutUnit(header: string): string {
  const words = wordsOf(header);
  const unit = words.findIndex((word, at) => at > 0 && roleOf(word) === "unit");
  return unit < 0 ? "" : words.slice(0, ["in", "/"].includes(words[unit - 1]) ? unit - 1 : unit).join("");
}

/** "Due in days", "DueKW", "delivery week" and "Lieferwoche" are "due", "delivery date" and "Liefertermin". */
function withoutDateUnit(header: string): string[] {
  if (dateUnitIn(header) === undefined) return [];
  const stem = folded(header).replace(
    /(calendar|kalender)?(weeks?|wochen?|[ck]w|wk|days|tagen?|hours|stunden|min(utes|uten)?)$/,
    "",
  );
  return stem && stem !== folded(header) ? [stem, stem.replace(/in$/, ""), `${stem}date`, `${stem}termin`] : [];
}
