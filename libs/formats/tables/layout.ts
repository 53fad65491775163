import type { Cell, SheetRow } from "./sheet.js";
import type { Table } from "./table.js";
import { bareTotals } from "./totals.js";
import { isMeasure } from "./units.js";
import { specOf, type TableName } from "./vocabulary.js";
import { isPieceUnit } from "./words.js";

const TOTAL = /^((grand|sub) ?)?(totals?|sum|summe|gesamt(summe)?|zwischensumme|(gesamt)?ergebnis)\b|^\*+$/i;
const RULED_LINE = /^[-=_+: ]*$/;
const [FOOTER, COMMENT, UNREAD] = ["it is a footer", "it is a comment", "it has nothing in the columns that are read"];

/** Tells the rows below a header that hold data from those that are there for the reader, and notes the latter. */
export function sortRows(
  table: Table,
  given: readonly SheetRow[],
): { data: SheetRow[]; units?: SheetRow; remarks: SheetRow[] } {
  const rows = given.filter((row) => !row.cells.every((cell) => RULED_LINE.test(cell?.text ?? "")));
  const units = rows.length > 0 && holdsUnits(table, rows[0]) ? rows[0] : undefined;
  const footer = footerOf(table.name, rows);
  const positions = table.columns.map((column) => table.positionOf(column));
  const reasons = new Map<SheetRow, string>();
  for (const row of rows) {
    const reason = row === units ? "it holds units" : footer.has(row) ? FOOTER : whyNoData(table, row, positions);
    if (reason) reasons.set(row, reason);
  }
  const rest = rows.filter((row) => !reasons.has(row));
  for (const row of bareTotals(table, rest)) reasons.set(row, "it holds the sum of a column");
  const isPadded = rows.every(({ cells }) => cells.length === rows[0].cells.length && !cells.at(-1)?.text);
  for (const row of rows) {
    if (reasons.has(row)) table.findings.note(table.place(row), `skipped, since ${reasons.get(row)}`);
    else if (overflows(table, row, isPadded)) {
      const way = `put quotes around a value with ${JSON.stringify(table.sheet.delimiter)} in it`;
      table.findings.fault(table.place(row), `has more values than the header has columns; ${way}`);
    }
  }
  const remarks = rows.filter((row) => [FOOTER, COMMENT, UNREAD].includes(reasons.get(row) ?? ""));
  return { data: rows.filter((row) => !reasons.has(row)), units, remarks };
}

/** The row's values in the columns that are read. A "key" is text that every row must have. */
function valuesIn(table: Table, row: SheetRow): { column: string; text: string; isText: boolean; isKey: boolean }[] {
  return table.columns.map((column) => {
    const { kind, required = false } = specOf(table.name).columns[column];
    return { column, text: table.cell(row, column).text, isText: kind === "text", isKey: kind === "text" && required };
  });
}

function holdsUnits(table: Table, row: SheetRow): boolean {
  const filled = valuesIn(table, row).filter(({ text }) => text);
  const isUnit = (text: string): boolean =>
    /^[[(].*[\])]$|^-$|^(kg|mm|m|%|€|eur|usd|text|date|datum|kw|cw)$/i.test(text) ||
    isPieceUnit(text) ||
    isMeasure(text);
  if (filled.every(({ isText }) => isText)) return false;
  // A row without any id can only be units, whatever they are called.
  return (
    filled.every(({ text }) => isUnit(text)) || filled.every(({ text, isText }) => !isText && /^\D{1,20}$/.test(text))
  );
}

/** Lines of text at the end, set off by a blank row. Where one cell makes a whole row, nothing can be taken for one. */
function footerOf(table: TableName, rows: readonly SheetRow[]): Set<SheetRow> {
  const isLine = ({ cells }: SheetRow): boolean =>
    /\S \S/.test(cells[0]?.text ?? "") && !cells.slice(1).some((cell) => cell?.text);
  const first = rows.findLastIndex((row) => !isLine(row)) + 1;
  const isSetOff = first > 0 && first < rows.length && rows[first].number > rows[first - 1].number + 1;
  const needed = Object.values(specOf(table).columns).filter(({ required }) => required);
  return new Set(isSetOff && needed.length > 2 ? rows.slice(first) : []);
}

function whyNoData(table: Table, row: SheetRow, positions: readonly number[]): string | undefined {
  const first = row.cells.find((cell) => cell?.text)?.text ?? "";
  const ownValues = positions.filter(
    (at) => row.cells[at]?.text && row.cells[at].text !== table.header.cells[at]?.text,
  );
  // Nearly every row is plainly data.
  if (ownValues.length > 1 && !TOTAL.test(first)) return undefined;
  const values = valuesIn(table, row);
  const filled = values.filter(({ text }) => text);
  if (filled.length === 0) return UNREAD;
  if (values.every(({ column, text }) => text === table.heading(column))) return "it repeats the header";
  if (filled.length === 1 && /^(# |\/\/)/.test(first)) return COMMENT;
  if (filled.length === 1 && /^(\* ?)?(all|alle) .* in \p{L}+\.?$|^(times|zeiten) in \p{L}+\.?$/iu.test(first))
    return COMMENT;
  if (!TOTAL.test(first)) return undefined;
  const names = filled.filter(
    ({ column, text, isKey }) => (isKey || column === "workshop" || column === "kind") && text !== first,
  );
  // Whoever adds up every column adds up the step numbers too.
  const areSums = values.some(({ text, isKey }) => isKey && !text) && names.every(({ text }) => /^[\d.,]+$/.test(text));
  return names.length === 0 || areSums ? "it holds totals" : undefined;
}

/** A delimiter inside a value shifts the rest of its row. Where the last cells are blank, only the length shows it. */
function overflows({ header, sheet }: Table, { cells }: SheetRow, isPadded: boolean): boolean {
  const width = header.cells.length;
  if (sheet.delimiter === undefined || cells.length <= width) return false;
  if (cells.slice(width).some((cell) => cell?.text)) return true;
  const isDigits = (cell: Cell | undefined): boolean => /^\d+$/.test(cell?.text ?? "");
  return sheet.delimiter === "," && !isPadded && cells.some((cell, at) => isDigits(cell) && isDigits(cells[at + 1]));
}
