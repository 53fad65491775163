import { cached } from "#model/collections";
import type { ColumnOffer } from "../file-error.js";
import type { Findings, Place } from "./findings.js";
import { IGNORE, keyOf, meaningsOf, type Choices } from "./mapping.js";
import type { DateOrder, DecimalMark } from "./options.js";
import type { Reading } from "./reading.js";
import { BLANK, columnLetter, folded, type Cell, type Sheet, type SheetRow } from "./sheet.js";
import { measureIn, type Measure } from "./units.js";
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
  /** The row below the header that gives the units, if there is one. */
  unitsRow?: SheetRow;
  private titleUnits: ReadonlyMap<string, Measure> = new Map();
  private readonly measures = new Map<string, Measure[]>();
  private readonly traits = new Map<string, boolean>();
  private filled?: Map<number, Cell[]>;

  constructor(
    readonly name: Name,
    readonly sheet: Sheet,
    readonly reading: Reading,
    readonly header: SheetRow,
    private readonly positions: Map<string, number>,
    readonly choices: Choices,
  ) {}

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

  /** What the titles say of the time columns. */
  useTitleUnits(units: ReadonlyMap<string, Measure>): void {
    this.titleUnits = units;
    this.measures.clear();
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
}
