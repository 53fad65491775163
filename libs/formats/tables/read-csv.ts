import { cached, greatest } from "#model/collections";
import { CsvError, parse } from "csv-parse/sync";
import { FileError } from "../file-error.js";
import type { Source } from "../source.js";
import { decodeText } from "../text.js";
import type { Reading } from "./reading.js";
import { MAX_COLUMNS, MAX_ROWS, textCell, type Cell, type Sheet, type SheetRow } from "./sheet.js";

const VALUES_KEPT = 100_000;
const DELIMITERS = [",", ";", "\t", "|"];
/** The delimiter is told from this much of the file. */
const SAMPLE = { rows: 60, characters: 20_000 };

/** `rate` says how well rows hold the expected header. The delimiter that gives the best header is the file's. */
export function readCsv(
  source: Source,
  rate: (rows: readonly SheetRow[]) => number,
  { mapping, uploaded }: Reading,
): Sheet {
  const file = source.name;
  const whole = decodeText(source.bytes, file, mapping.encoding, uploaded);
  // Excel obeys a first line such as "sep=;", and does not count it as a row.
  const declared = /^"?sep=([^\n"])"?[,;\t ]*\n/i.exec(whole);
  const text = declared ? whole.slice(declared[0].length) : whole;
  const delimiter = declared?.[1] ?? delimiterOf(text, rate);
  requireModest(text, delimiter, file);
  try {
    return { file, delimiter, rows: rowsOf(text, delimiter, file) };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const message =
      error.code === "CSV_QUOTE_NOT_CLOSED"
        ? "a quote opens here and is never closed"
        : 'text follows a closing quote; inside quotes, write a quote as ""';
    throw new FileError([{ file, row: Number(error.records) + Number(error.empty_lines) + 1, message }]);
  }
}

function requireModest(text: string, delimiter: string, file: string): void {
  let [lines, cells] = [1, 1];
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "\n") [lines, cells] = [lines + 1, 1];
    else if (text[at] === delimiter) cells++;
    // Spreadsheets pad rows up to their own last column, which is the 16384th.
    if (cells > 20 * MAX_COLUMNS) throw new FileError([{ file, row: lines, message: "has too many columns" }]);
    if (lines > 3 * MAX_ROWS) throw new FileError(file, `has more than ${MAX_ROWS} rows`);
  }
}

function delimiterOf(text: string, rate: (rows: readonly SheetRow[]) => number): string {
  const lines = text.slice(0, SAMPLE.characters).split("\n", SAMPLE.rows);
  const tried = DELIMITERS.filter((delimiter, at) => at === 0 || lines.some((line) => line.includes(delimiter)));
  if (tried.length === 1) return tried[0];
  const scores = tried.map((delimiter) => {
    // Split without regard to quotes, so that a broken file still shows its delimiter.
    const rows = lines.map((line, at) => ({ number: at + 1, cells: line.split(delimiter, MAX_COLUMNS).map(textCell) }));
    return rate(rows) + greatest(rows, ({ cells }) => cells.length) / (MAX_COLUMNS + 1);
  });
  return tried[scores.indexOf(Math.max(...scores))];
}

function rowsOf(text: string, delimiter: string, file: string): SheetRow[] {
  const options = { delimiter, record_delimiter: "\n", relax_column_count: true, relax_quotes: true, ltrim: true };
  // Most exports have no quotes, and those split several times as fast.
  const records = text.includes('"') ? parse(text, options) : text.split("\n").map((line) => line.split(delimiter));
  // Most values come many times.
  const known = new Map<string, Cell>();
  // A quoted value that spaces follow comes with its quotes.
  const cellOf = (value: string): Cell => textCell(/^"[^]*" +$/.test(value) ? value.trim().slice(1, -1) : value);
  const rows: SheetRow[] = [];
  records.forEach((record, at) => {
    if (known.size > VALUES_KEPT) known.clear();
    if (record.some((value) => holdsRows(value, delimiter, record.length)))
      throw new FileError([{ file, row: at + 1, message: "a quote opens here and takes in the rows below it" }]);
    const cells = record.map((value) => known.get(value) ?? cached(known, value, () => cellOf(value)));
    if (cells.some((cell) => cell.text)) rows.push({ number: at + 1, cells });
  });
  return rows;
}

/** A stray quote is closed by the next one, however many rows further down, and those rows would be lost. */
function holdsRows(value: string, delimiter: string, width: number): boolean {
  if (!value.includes("\n")) return false;
  const lines = value.split("\n").slice(1);
  return lines.some((line) => line.split(delimiter).length >= Math.max(3, width));
}
