import { cached } from "#model/collections";
import { unknownName } from "#model/input-error";
import type { ColumnOffer } from "../file-error.js";
import { clockColumns } from "./clock-times.js";
import type { Findings, Place } from "./findings.js";
import { findHeader } from "./header.js";
import { sortRows } from "./layout.js";
import { IGNORE, keyOf, meaningsOf, type Choices } from "./mapping.js";
import type { DateOrder, DecimalMark } from "./options.js";
import type { Reading } from "./reading.js";
import { BLANK, columnLetter, folded, MAX_ROWS, quoted, type Cell, type Sheet, type SheetRow } from "./sheet.js";
import { unitsInTitles } from "./titles.js";
import { combined, measureIn, namesUnit, type Measure } from "./units.js";
import { specOf, type ColumnName, type TableName } from "./vocabulary.js";

/** A column that has values, but no meaning in its table. */
export interface OtherColumn {
  position: number;
  header: string;
  /** Those that are not blank. */
  cells: Cell[];
  /** The user has said what to do with it. */
  isMapped: boolean;
  isIgnored: boolean;
}

const SAMPLES_OFFERED = 3;
const HEADERS_OFFERED = 200;

/** A sheet whose header has been found: its columns by name, and the rows that hold data. */
export class Table<Name extends TableName = TableName> {
  rows: readonly SheetRow[] = [];
  /** How this table writes numbers and dates, where that is known. */
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** Whether the decimal mark is only likely. */
  isDecimalAssumed = false;
  /** By date column, the position of the column with its time of day. */
  clocks: ReadonlyMap<string, number> = new Map();
  private unitsRow?: SheetRow;
  private titleUnits: ReadonlyMap<string, Measure> = new Map();
  private readonly measures = new Map<string, Measure[]>();
  private readonly traits = new Map<string, boolean>();
  private filled?: Map<number, Cell[]>;

  private constructor(
    readonly name: Name,
    readonly sheet: Sheet,
    readonly reading: Reading,
    readonly header: SheetRow,
    private readonly positions: Map<string, number>,
    private readonly choices: Choices,
  ) {}

  /** Undefined, with the faults recorded, if the sheet does not have the columns that the table needs. Orders that have steps of their own need no product. */
  static of<Name extends TableName>(
    name: Name,
    sheet: Sheet,
    reading: Reading,
    hasOwnSteps = false,
  ): Table<Name> | undefined {
    const { findings, mapping } = reading;
    const place = { file: sheet.file, sheet: sheet.name };
    if (sheet.rows.length > MAX_ROWS) return findings.fault(place, `has more than ${MAX_ROWS} rows`);
    if (sheet.rows.length === 0) {
      findings[specOf(name).required || name === "operations" ? "fault" : "note"](place, "is empty");
      return undefined;
    }
    const choices = mapping.choicesFor(name);
    const { index, positions } = findHeader(sheet.rows, name, choices);
    const table = new Table(name, sheet, reading, sheet.rows[index], positions, choices);
    const waived = [
      ...(hasOwnSteps || (name === "routings" && positions.has("order")) ? ["product"] : []),
      ...(name === "shifts" && positions.has("date") ? ["days"] : []),
    ];
    if (!table.hasItsColumns(waived)) return undefined;
    const titles = sheet.rows.slice(0, index);
    for (const row of titles) findings.note(table.place(row), "skipped, being above the header");
    const { data, units, remarks } = sortRows(table, sheet.rows.slice(index + 1));
    [table.rows, table.unitsRow] = [data, units];
    table.readUnits([...titles, ...remarks]);
    table.clocks = clockColumns(table);
    if (sheet.isHidden) findings.note(place, "is hidden, and read like any other sheet");
    for (const row of data) if (row.isHidden) findings.note(table.place(row), "hidden, and read like any other row");
    return table;
  }

  get findings(): Findings {
    return this.reading.findings;
  }

  /** The name of its sheet, or else of its file. */
  get title(): string {
    return this.sheet.name ?? this.sheet.file.replace(/^.*[\\/]|\.\w+$/g, "");
  }

  /** Machines, routings and orders are read by the code that reads a list of operations, which has all their columns. */
  widened(): Table<"operations"> {
    return this as Table as Table<"operations">;
  }

  /** The columns that it has. */
  get columns(): string[] {
    return [...this.positions.keys()];
  }

  has(column: ColumnName<Name>): boolean {
    return this.positions.has(column);
  }

  /** From 0; -1 if it has no such column. */
  positionOf(column: string): number {
    return this.positions.get(column) ?? -1;
  }

  /** Whether the user has said that the table is to be read without the column. */
  isWithout(column: string): boolean {
    return this.choices.without.has(column);
  }

  /** Whether the column goes by its own name, or the user has named its header. Otherwise its meaning is a guess. */
  isCertain(column: string): boolean {
    return folded(this.heading(column)) === folded(column) || this.isMapped(column);
  }

  isMapped(column: string): boolean {
    return this.choices.meanings.has(keyOf(this.heading(column)));
  }

  /** What the user has said that a header means. */
  meaningOf(header: string): string | undefined {
    return this.choices.meanings.get(keyOf(header))?.column;
  }

  cell(row: SheetRow, column: string): Cell {
    const position = this.positions.get(column);
    return position === undefined ? BLANK : (row.cells[position] ?? BLANK);
  }

  heading(column: string): string {
    return this.cell(this.header, column).text;
  }

  /** All that is written about a column, the most binding first: its mapping, its cell in a row of units, its header. */
  captionsOf(column: string): string[] {
    const heading = this.heading(column);
    const unit = this.unitsRow && this.cell(this.unitsRow, column).text;
    return [this.choices.meanings.get(keyOf(heading))?.unit ?? "", unit ?? "", heading].filter(Boolean);
  }

  /** What its captions, and then the titles, say of a time column's numbers. */
  measuresOf(column: string): Measure[] {
    return cached(this.measures, column, () => [
      ...this.captionsOf(column).map(measureIn),
      this.titleUnits.get(column) ?? {},
    ]);
  }

  place(row?: SheetRow, column?: string): Place {
    const position = this.positions.get(column ?? "");
    if (position !== undefined) return this.placeAt(position, row);
    const { file, name } = this.sheet;
    return {
      file,
      ...(name !== undefined && { sheet: name }),
      ...(row && { row: row.number }),
      ...(column && { column }),
    };
  }

  placeAt(position: number, row?: SheetRow): Place {
    const letter = columnLetter(position);
    return {
      ...this.place(row),
      column: this.header.cells[position]?.text || letter,
      ...(row && { cell: `${letter}${row.number}` }),
    };
  }

  /** Gives up a column that was matched by a vague header, such as "Type", if none of its values fits. */
  keepIf(column: ColumnName<Name>, fits: (text: string) => unknown): void {
    if (!this.has(column) || this.isCertain(column)) return;
    const texts = this.rows.map((row) => this.cell(row, column).text).filter(Boolean);
    if (texts.length > 0 && !texts.some(fits)) this.drop(column);
  }

  drop(column: ColumnName<Name>): void {
    this.positions.delete(column);
  }

  rename(column: ColumnName<Name>, to: ColumnName<Name>): void {
    this.positions.set(to, this.positionOf(column));
    this.measures.set(to, this.measuresOf(column));
    this.drop(column);
  }

  /** Whether all that the column holds is 0 or 1. */
  hasOnlyBits(column: string): boolean {
    return cached(this.traits, `bits ${column}`, () =>
      this.rows.every((row) => /^[01]?$/.test(this.cell(row, column).text)),
    );
  }

  /** Whether the column has a number above 0 without any mark in it. */
  hasPlainNumbers(column: string): boolean {
    return cached(this.traits, `plain ${column}`, () =>
      this.rows.some((row) => /^[1-9]\d*( ?\p{L}+\.?)?$/u.test(this.cell(row, column).text)),
    );
  }

  otherColumns(): OtherColumn[] {
    if (!this.filled) {
      const filled = (this.filled = new Map<number, Cell[]>());
      for (const { cells } of this.rows)
        cells.forEach((cell, at) => cell?.text && cached(filled, at, () => []).push(cell));
    }
    const used = new Set([...this.positions.values(), ...this.clocks.values()]);
    return [...this.filled]
      .filter(([position]) => !used.has(position))
      .sort(([a], [b]) => a - b)
      .map(([position, cells]) => {
        const header = this.header.cells[position]?.text ?? "";
        const meaning = this.meaningOf(header);
        return { position, header, cells, isMapped: meaning !== undefined, isIgnored: meaning === IGNORE };
      });
  }

  /** What a form needs to let the user say which header means what. */
  offer(): ColumnOffer {
    const below = this.sheet.rows.filter(({ number }) => number > this.header.number).slice(0, 20);
    const meanings = new Map([...this.positions].map(([column, position]) => [position, column]));
    const headers = this.header.cells.flatMap((cell, at) => {
      if (!cell?.text) return [];
      const meaning = meanings.get(at) ?? this.meaningOf(cell.text);
      const texts = new Set(below.flatMap(({ cells }) => cells[at]?.text.slice(0, 60) || []));
      return [{ header: cell.text, ...(meaning && { meaning }), samples: [...texts].slice(0, SAMPLES_OFFERED) }];
    });
    const { columns } = specOf(this.name);
    const required = Object.keys(columns).filter((column) => columns[column].required);
    return { table: this.name, headers: headers.slice(0, HEADERS_OFFERED), meanings: meaningsOf(this.name), required };
  }

  /** Records that the table cannot do without this column. */
  lacks(column: string, message: string): void {
    const way = `if it has another name, ${this.reading.wording.column(this.name, column)}`;
    this.findings.fault({ ...this.place(this.header), column, columns: this.offer() }, `${message}; ${way}`);
  }

  private hasItsColumns(waived: readonly string[]): boolean {
    const before = this.findings.faultCount;
    const headers = this.header.cells.flatMap((cell) => (cell?.text ? [cell.text] : []));
    const free = headers.filter((text) => !this.columns.some((column) => this.heading(column) === text));
    const fault = (column: string, message: string): void =>
      this.findings.fault({ ...this.place(this.header), column, columns: this.offer() }, message);
    for (const [column, wanted] of this.choices.demanded)
      if (!headers.some((header) => keyOf(header) === keyOf(wanted)))
        fault(column, `${this.reading.wording.option("column")} names an ${unknownName("header", wanted, headers)}`);
    for (const [column, { required }] of Object.entries(specOf(this.name).columns)) {
      if (this.positions.has(column)) {
        if (this.isRepeated(column))
          fault(column, `two columns are headed ${quoted(this.heading(column))}; rename one`);
      } else if (required && !this.choices.demanded.has(column) && !waived.includes(column)) {
        const others = free.length > 0 ? `; the headers left are ${free.slice(0, 12).map(quoted).join(", ")}` : "";
        this.lacks(column, `is missing${others}`);
      }
    }
    return this.findings.faultCount === before;
  }

  /** Whether another column has the same header and other values. */
  private isRepeated(column: string): boolean {
    const name = keyOf(this.heading(column));
    const differs = (at: number): boolean =>
      at !== this.positions.get(column) &&
      this.sheet.rows.some(
        (row) =>
          row.number > this.header.number && row.cells[at]?.text && row.cells[at].text !== this.cell(row, column).text,
      );
    return this.header.cells.some((cell, at) => cell && keyOf(cell.text) === name && differs(at));
  }

  private readUnits(titles: readonly SheetRow[]): void {
    const times = this.columns.filter((column) => specOf(this.name).columns[column].kind === "duration");
    this.titleUnits = unitsInTitles(this, times, titles);
    this.measures.clear();
    for (const column of times) {
      const { minutes = 1, isRate, per } = combined(this.measuresOf(column));
      const source = !this.measuresOf(column).slice(0, -1).some(namesUnit) ? ", in the unit that a title names" : "";
      if (isRate) this.findings.note(this.place(undefined, column), "read as a rate, and converted to minutes a unit");
      else if (minutes !== 1 || per) this.findings.note(this.place(undefined, column), `converted to minutes${source}`);
    }
  }
}
