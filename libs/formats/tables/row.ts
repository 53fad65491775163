import { unknownName } from "#model/input-error";
import { LARGEST } from "#model/scenario";
import type { Place } from "./findings.js";
import { readingsOf } from "./numbers.js";
import { folded, quoted, type Cell, type SheetRow } from "./sheet.js";
import type { Table } from "./table.js";
import { isPieceUnit, minutesIn } from "./units.js";
import { specOf, type ColumnName, type TableName } from "./vocabulary.js";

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

  fault(column: ColumnName<Name>, message: string | (() => string)): undefined {
    return this.table.findings.fault(this.place(column), message);
  }

  note(column: ColumnName<Name>, message: string): void {
    this.table.findings.note(this.place(column), message);
  }

  isBlank(column: ColumnName<Name>): boolean {
    return this.table.cell(this.own, column).text === "";
  }

  cell(column: ColumnName<Name>): Cell | undefined {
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
    return this.fault(column, () => unknownId(what, id, known));
  }

  /** Not negative. */
  amount(column: ColumnName<Name>): number | undefined {
    const cell = this.cell(column);
    if (cell?.shows) return this.fault(column, `expected a number, found the date or time ${quoted(cell.text)}`);
    return (
      cell &&
      this.numberIn(column, cell, (unit) => (isPieceUnit(unit) || /^([€$£]|eur|usd)$/i.test(unit) ? 1 : undefined))
    );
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

  /** In minutes. A bare number counts the row's `unit`, or else the column's. */
  duration(column: ColumnName<Name>, unit: number | undefined = this.table.units.get(column)): number | undefined {
    const cell = this.cell(column);
    if (!cell) return undefined;
    if (cell.shows === "time") return this.inRange(column, Math.round((cell.number ?? 0) * 86_400_000) / 60_000);
    if (cell.shows) return this.fault(column, `expected minutes, found the date ${quoted(cell.text)}`);
    const clock = /^(\d+):([0-5]\d)(?::([0-5]\d))?$/.exec(cell.text);
    if (!clock) return this.numberIn(column, cell, minutesIn, unit);
    const [first, second, third] = clock.slice(1).map(Number);
    if (clock[3] !== undefined) return this.inRange(column, first * 60 + second + third / 60);
    if (unit === 1 || unit === 60) return this.inRange(column, (first + second / 60) * unit);
    const ways = 'add "(h)" or "(min)" to the header, or write minutes';
    return this.fault(column, `${cell.text} can be hours and minutes, or minutes and seconds; ${ways}`);
  }

  flag(column: ColumnName<Name>): boolean | undefined {
    const text = this.cell(column)?.text;
    if (text === undefined) return undefined;
    if (/^(1|x|y|j|yes|ja|tru|wahr)$/.test(folded(text))) return true;
    if (/^(0|n|no|nein|false|falsch|)$/.test(folded(text))) return false;
    return this.fault(column, `expected yes or no, found ${quoted(text)}`);
  }

  private numberIn(
    column: ColumnName<Name>,
    { text, number }: Cell,
    worthOf: (unit: string) => number | undefined,
    bareWorth = 1,
  ): number | undefined {
    if (number !== undefined) return this.inRange(column, number * bareWorth);
    const { unit, ...readings } = readingsOf(text);
    const { point = readings.comma, comma = readings.point } = readings;
    const worth = unit ? worthOf(unit) : bareWorth;
    if (point === undefined || comma === undefined || worth === undefined)
      return this.fault(column, `expected a number, found ${quoted(text)}`);
    const value = this.table.decimal === "comma" ? comma : point;
    // A point between commas is too ordinary to remark on.
    const isOrdinary = this.table.sheet.delimiter === "," && text.includes(".");
    if (point !== comma && this.table.decimal && this.table.isDecimalAssumed && !isOrdinary)
      this.note(column, `read with a decimal ${this.table.decimal}, which is likely; --decimal settles it`);
    if (point === comma || this.table.decimal) return this.inRange(column, value * worth);
    const ways = `${point} (--decimal point) or ${comma} (--decimal comma)`;
    return this.fault(column, `${text} is ambiguous: it can be ${ways}`);
  }

  private inRange(column: ColumnName<Name>, value: number): number | undefined {
    if (value >= 0 && value <= LARGEST) return tidy(value);
    return this.fault(column, `${value < 0 ? "must not be negative" : `must be at most ${LARGEST}`}, found ${value}`);
  }
}

export function rowsOf<Name extends TableName>(table: Table<Name> | undefined): Row<Name>[] {
  return table?.rows.map((row) => new Row(table, row)) ?? [];
}

/** Without the noise of binary arithmetic, so that 0.9 for 100 is 0.009. */
export function tidy(value: number): number {
  return Number(value.toPrecision(15)) + 0;
}

export function unknownId(what: string, id: string, known: Known): string {
  const bare = (text: string): string => text.replace(/^0+(?=\d)/, "");
  const twin = [...known.keys()].find((other) => bare(other) === bare(id));
  if (twin === undefined) return unknownName(what, id, known.keys());
  return `unknown ${what} "${id}"; did you mean "${twin}"? Format the column as text to keep leading zeros`;
}
