import { unknownName } from "#model/input-error";
import { distance } from "fastest-levenshtein";
import type { Findings, Place } from "./findings.js";
import { findHeader } from "./header.js";
import { sortRows } from "./layout.js";
import type { DateOrder, DecimalMark } from "./options.js";
import { BLANK, columnLetter, folded, MAX_ROWS, quoted, type Cell, type Sheet, type SheetRow } from "./sheet.js";
import { minutesUnder } from "./units.js";
import { specOf, type ColumnName, type TableName } from "./vocabulary.js";

/** A sheet whose header has been found: its columns by name, and the rows that hold data. */
export class Table<Name extends TableName = TableName> {
  rows: readonly SheetRow[] = [];
  /** How this table writes numbers and dates, where that is known. */
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** Whether the decimal mark is only likely. */
  isDecimalAssumed = false;
  /** By column, the minutes that its numbers count, if its heading says. */
  readonly units = new Map<string, number>();

  private constructor(
    readonly name: Name,
    readonly sheet: Sheet,
    readonly findings: Findings,
    readonly header: SheetRow,
    private readonly positions: Map<string, number>,
  ) {}

  /** Undefined, with the faults recorded, if the sheet does not have the columns that the table needs. */
  static of<Name extends TableName>(
    name: Name,
    sheet: Sheet,
    chosen: ReadonlyMap<string, string>,
    findings: Findings,
  ): Table<Name> | undefined {
    const place = { file: sheet.file, sheet: sheet.name };
    if (sheet.rows.length > MAX_ROWS) return findings.fault(place, `has more than ${MAX_ROWS} rows`);
    if (sheet.rows.length === 0) {
      findings[specOf(name).required ? "fault" : "note"](place, "is empty");
      return undefined;
    }
    const { index, positions } = findHeader(sheet.rows, name, chosen);
    const table = new Table(name, sheet, findings, sheet.rows[index], positions);
    if (!table.hasItsColumns(chosen)) return undefined;
    for (const row of sheet.rows.slice(0, index)) findings.note(table.place(row), "skipped, being above the header");
    const { data, units } = sortRows(table, sheet.rows.slice(index + 1));
    table.rows = data;
    table.readUnits(units);
    return table;
  }

  /** The columns that it has. */
  get columns(): string[] {
    return [...this.positions.keys()];
  }

  has(column: ColumnName<Name>): boolean {
    return this.positions.has(column);
  }

  cell(row: SheetRow, column: string): Cell {
    return row.cells[this.positions.get(column) ?? -1] ?? BLANK;
  }

  heading(column: string): string {
    return this.cell(this.header, column).text;
  }

  place(row?: SheetRow, column?: string): Place {
    const position = this.positions.get(column ?? "");
    return {
      file: this.sheet.file,
      ...(this.sheet.name !== undefined && { sheet: this.sheet.name }),
      ...(row && { row: row.number }),
      ...(column && { column: this.heading(column) || column }),
      ...(row && position !== undefined && { cell: `${columnLetter(position)}${row.number}` }),
    };
  }

  /** Gives up a column that was matched by a vague header, such as "Type", if none of its values fits. */
  keepIf(column: ColumnName<Name>, fits: (text: string) => unknown): void {
    const texts = this.rows.map((row) => this.cell(row, column).text).filter(Boolean);
    if (folded(this.heading(column)) !== folded(column) && texts.length > 0 && !texts.some(fits)) this.drop(column);
  }

  drop(column: ColumnName<Name>): void {
    this.positions.delete(column);
  }

  /** Says which headers were taken for which columns, and which hold values that nothing uses. */
  noteColumns(): void {
    const renamed = [...this.positions]
      .sort(([, a], [, b]) => a - b)
      .filter(([column]) => folded(this.heading(column)) !== folded(column))
      .map(([column]) => `${quoted(this.heading(column))} as ${column}`);
    if (renamed.length > 0) this.findings.note(this.place(), `read ${renamed.join(", ")}`);
    const filled = new Set<number>();
    for (const { cells } of this.rows) cells.forEach((cell, position) => cell?.text && filled.add(position));
    for (const position of this.positions.values()) filled.delete(position);
    const unused = [...filled]
      .sort((a, b) => a - b)
      .map((at) => (this.header.cells[at]?.text ? quoted(this.header.cells[at].text) : `column ${columnLetter(at)}`));
    if (unused.length > 0) this.findings.note(this.place(), `not used: ${unused.join(", ")}`);
    for (const column of Object.keys(specOf(this.name).columns).filter((own) => !this.positions.has(own))) {
      const slip = unused.find((header) => distance(folded(header), folded(column)) <= (column.length > 4 ? 2 : 1));
      if (slip) this.findings.note(this.place(), `if ${slip} means ${column}, correct the header`);
    }
  }

  private hasItsColumns(chosen: ReadonlyMap<string, string>): boolean {
    const before = this.findings.faultCount;
    const headers = this.header.cells.flatMap((cell) => (cell?.text ? [cell.text] : []));
    const free = headers.filter((text) => !this.columns.some((column) => this.heading(column) === text));
    for (const [column, { required }] of Object.entries(specOf(this.name).columns)) {
      const fault = (message: string): void => this.findings.fault({ ...this.place(this.header), column }, message);
      const wanted = chosen.get(column);
      if (this.positions.has(column)) {
        if (this.isRepeated(column)) fault(`two columns are headed ${quoted(this.heading(column))}; rename one`);
      } else if (wanted) fault(`--column names an ${unknownName("header", wanted, headers)}`);
      else if (required) {
        const others = free.length > 0 ? `; the headers left are ${free.slice(0, 12).map(quoted).join(", ")}` : "";
        fault(`is missing${others}; if it has another name, add --column ${this.name}.${column}=NAME`);
      }
    }
    return this.findings.faultCount === before;
  }

  /** Whether another column has the same header and other values. */
  private isRepeated(column: string): boolean {
    const name = folded(this.heading(column)) || this.heading(column);
    const differs = (at: number): boolean =>
      this.sheet.rows.some(
        (row) =>
          row.number > this.header.number && row.cells[at]?.text && row.cells[at].text !== this.cell(row, column).text,
      );
    return this.header.cells.some((cell, at) => cell && folded(cell.text) === name && differs(at));
  }

  private readUnits(unitsRow: SheetRow | undefined): void {
    for (const column of this.positions.keys()) {
      if (specOf(this.name).columns[column].kind !== "duration") continue;
      const minutes =
        minutesUnder(unitsRow ? this.cell(unitsRow, column).text : "") ?? minutesUnder(this.heading(column));
      if (minutes) this.units.set(column, minutes);
      if (minutes && minutes !== 1) this.findings.note(this.place(undefined, column), "converted to minutes");
    }
  }
}
