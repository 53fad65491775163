import { unknownName } from "#model/input-error";
import { LARGEST } from "#model/scenario";
import { spanIn, type Span } from "./durations.js";
import type { Message, Place } from "./findings.js";
import { readingsOf } from "./numbers.js";
import { folded, quoted, type Cell, type SheetRow } from "./sheet.js";
import type { Table } from "./table.js";
import { isMeasure, measureIn, type Measure } from "./units.js";
import { specOf, type ColumnName, type TableName } from "./vocabulary.js";
import { isPieceUnit } from "./words.js";

const LONGEST_ID = 200;
const LARGEST_COUNT = 1e6;

interface Known {
  has(id: string): boolean;
  keys(): Iterable<string>;
}

/** One row's values by column. A value that is blank or wrong is undefined, and what is wrong is recorded. */
export class Row<Name extends TableName> {
  constructor(
    readonly table: Table<Name>,
    readonly own: SheetRow,
  ) {}

  get number(): number {
    return this.own.number;
  }

  place(column?: ColumnName<Name>): Place {
    return this.table.place(this.own, column);
  }

  fault(column: ColumnName<Name>, message: Message): undefined {
    return this.table.findings.fault(this.place(column), message);
  }

  note(column: ColumnName<Name>, message: string): void {
    this.table.findings.note(this.place(column), message);
  }

  /** Records that a part of the scenario comes from this row. */
  gives<Part extends object>(part: Part): Part {
    return this.table.reading.provenance.add(part, this);
  }

  isBlank(column: ColumnName<Name>): boolean {
    return this.table.cell(this.own, column).text === "";
  }

  cell(column: ColumnName<Name>): Cell | undefined {
    if (!this.table.has(column)) return undefined;
    const cell = this.table.cell(this.own, column);
    const { kind, required } = specOf(this.table.name).columns[column];
    if (cell.broken) return this.fault(column, cell.broken);
    // A dash is how people and accounting formats write "none", and NULL how databases do.
    const isBlank = cell.text === "" || cell.text === "NULL" || (kind !== "text" && /^[-–—]$/.test(cell.text));
    if (!isBlank) return cell;
    return required ? this.fault(column, "is empty") : undefined;
  }

  id(column: ColumnName<Name>): string | undefined {
    const text = this.cell(column)?.text;
    if (text === undefined || (/^[-–—]$/.test(text) && !specOf(this.table.name).columns[column].required))
      return undefined;
    return this.asId(column, text);
  }

  /** A cell's text, or a part of it, if that will do as an id. */
  asId(column: ColumnName<Name>, text: string): string | undefined {
    if (text.length > LONGEST_ID) return this.fault(column, `is longer than ${LONGEST_ID} characters`);
    if (text === "__proto__") return this.fault(column, '"__proto__" cannot be an id');
    if (/^\d([.,]\d+)?E\+\d\d$/.test(text))
      return this.fault(
        column,
        `a spreadsheet has cut this id down to ${text}; format the column as text and enter it again`,
      );
    return text;
  }

  /** An id that another table must list. */
  reference(column: ColumnName<Name>, what: string, known: Known | undefined): string | undefined {
    const id = this.id(column);
    if (id === undefined || !known || known.has(id)) return id;
    return this.fault(column, (isBrief) => (isBrief ? `unknown ${what} ${quoted(id)}` : unknownId(what, id, known)));
  }

  /** Not negative. */
  amount(column: ColumnName<Name>): number | undefined {
    const cell = this.cell(column);
    if (cell?.shows) return this.fault(column, `expected a number, found the date or time ${quoted(cell.text)}`);
    if (!cell) return undefined;
    if (cell.number !== undefined) return this.inRange(column, cell.number);
    const { unit } = readingsOf(cell.text);
    if (unit && !isPieceUnit(unit) && !/^([€$£]|eur|usd|chf|gbp)$/i.test(unit))
      return this.fault(column, `expected a number, found ${quoted(cell.text)}`);
    return this.factor(column, cell.text);
  }

  /** A number that is written in the cell, perhaps among other things. Not negative. */
  factor(column: ColumnName<Name>, digits: string): number | undefined {
    const value = this.numberIn(column, digits);
    return value === undefined ? undefined : this.inRange(column, value);
  }

  positive(column: ColumnName<Name>): number | undefined {
    const value = this.amount(column);
    return value === 0 ? this.fault(column, "must be greater than 0") : value;
  }

  count(column: ColumnName<Name>): number | undefined {
    const value = this.amount(column);
    if (value === undefined || (Number.isInteger(value) && value <= LARGEST_COUNT)) return value || undefined;
    return this.fault(column, `expected a whole number up to ${LARGEST_COUNT}, found ${value}`);
  }

  /** 0.8, "80 %", or a bare 80 if that is above `most`. */
  share(column: ColumnName<Name>, most: number): number | undefined {
    const cell = this.cell(column);
    if (!cell) return undefined;
    if (cell.unit === "%") return this.amount(column);
    const hasSign = cell.text.endsWith("%");
    const value = hasSign ? this.numberIn(column, cell.text.slice(0, -1).trim()) : this.amount(column);
    if (value === undefined) return undefined;
    return this.inRange(column, hasSign || value > most ? value / 100 : value);
  }

  /** In clock units, with what it is for. `measures` is what the row and the column say of a bare number. */
  span(
    column: ColumnName<Name>,
    measures: readonly Measure[] = this.table.measuresOf(column),
  ): (Omit<Span, "minutes"> & { time: number }) | undefined {
    const cell = this.cell(column);
    const span = cell && spanIn(cell, measures, (digits) => this.numberIn(column, digits));
    if (typeof span !== "object") return span === undefined ? undefined : this.fault(column, span);
    const time = this.inRange(column, span.minutes / this.table.reading.minutesPerUnit);
    return time === undefined ? undefined : { time, basis: span.basis, per: span.per, isRate: span.isRate };
  }

  /** A time that does not depend on a quantity, in clock units. */
  duration(column: ColumnName<Name>, measures?: readonly Measure[]): number | undefined {
    const span = this.span(column, measures);
    return span?.basis === "unit"
      ? this.fault(column, "is given for each unit, but must be a time for the whole lot")
      : span?.time;
  }

  /** What a column of units says of the row's times. */
  measure(column: ColumnName<Name>): Measure {
    const text = this.id(column);
    if (!text) return {};
    return isMeasure(text)
      ? measureIn(text)
      : (this.fault(column, `expected s, min or h, found ${quoted(text)}`) ?? {});
  }

  flag(column: ColumnName<Name>): boolean | undefined {
    const text = this.cell(column)?.text;
    if (text === undefined) return undefined;
    if (/^(1|x|y|j|yes|ja|tru|wahr)$/.test(folded(text))) return true;
    if (/^(0|n|no|nein|false|falsch|)$/.test(folded(text))) return false;
    return this.fault(column, `expected yes or no, found ${quoted(text)}`);
  }

  private numberIn(column: ColumnName<Name>, text: string): number | undefined {
    const readings = readingsOf(text);
    const { point = readings.comma, comma = readings.point } = readings;
    if (point === undefined || comma === undefined)
      return this.fault(column, `expected a number, found ${quoted(text)}`);
    if (point === comma) return point;
    const { decimal, isDecimalAssumed, sheet, reading } = this.table;
    const value = decimal === "comma" ? comma : point;
    if (!decimal || (value === Math.min(point, comma) && this.mayBeThousands(column, value))) {
      const ways = `${point} (${reading.wording.decimal("point")}) or ${comma} (${reading.wording.decimal("comma")})`;
      return this.fault(column, `${text} is ambiguous: it can be ${ways}`);
    }
    // A point between commas is too ordinary to remark on.
    if (isDecimalAssumed && !(sheet.delimiter === "," && text.includes(".")))
      this.note(column, `read with a decimal ${decimal}, which is likely; ${reading.wording.decimal()} settles it`);
    return value;
  }

  /** People seldom count pieces to three decimals, whatever their mark is. Programs do, but then in every row. */
  private mayBeThousands(column: ColumnName<Name>, value: number): boolean {
    const { table } = this;
    const { kind } = specOf(table.name).columns[column];
    const isCount = (kind === "count" && Number.isInteger(value)) || column === "per" || column === "capacity";
    if (!isCount || table.reading.mapping.decimal) return false;
    return (
      (table.isDecimalAssumed && table.sheet.delimiter === ",") ||
      (Number.isInteger(value) && table.hasPlainNumbers(column))
    );
  }

  private inRange(column: ColumnName<Name>, value: number): number | undefined {
    if (value >= 0 && value <= LARGEST) return tidy(value);
    return this.fault(column, `${value < 0 ? "must not be negative" : `must be at most ${LARGEST}`}, found ${value}`);
  }
}

export function rowsOf<Name extends TableName>(table: Table<Name> | undefined): Row<Name>[] {
  return table?.rows.map((row) => new Row(table, row)) ?? [];
}

/** A value that any of the rows may give. Those that do must agree, and `why` says why. */
export function agreedValue<Name extends TableName, T>(
  rows: readonly Row<Name>[],
  column: ColumnName<Name>,
  read: (row: Row<Name>) => T | undefined,
  why: string,
): T | undefined {
  if (!rows[0].table.has(column)) return undefined;
  let first: { value: T; row: number; text: string } | undefined;
  for (const row of rows) {
    const { text } = row.table.cell(row.own, column);
    const value = text === "" || text === first?.text ? undefined : read(row);
    if (value === undefined) continue;
    if (!first) first = { value, row: row.number, text };
    else if (JSON.stringify(value) !== JSON.stringify(first.value))
      row.fault(column, `differs from row ${first.row}, but ${why}`);
  }
  return first?.value;
}

/** Without the noise of binary arithmetic, so that 0.9 for 100 is 0.009. */
export function tidy(value: number): number {
  return Number.isInteger(value) ? value + 0 : Number(value.toPrecision(15));
}

export function unknownId(what: string, id: string, known: Known): string {
  const bare = (text: string): string => text.replace(/^0+(?=\d)/, "");
  const twin = [...known.keys()].find((other) => bare(other) === bare(id));
  if (twin === undefined) return unknownName(what, id, known.keys());
  return `unknown ${what} "${id}"; did you mean "${twin}"? Format the column as text to keep leading zeros`;
}
